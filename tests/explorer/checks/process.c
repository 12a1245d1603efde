#include "tests/explorer/checks/process.h"

#include "mutex/take.h"
#include "tests/explorer/catalogue.h"

struct mutex *mutexes;
struct thread *records[MAX_THREADS];

static void lock_and_unlock(unsigned thread, const struct lock *lock)
{
    mutex_lock(mutexes, lock, records[thread], NULL);
    mutex_unlock(mutexes);
}

static void enrol(unsigned thread)
{
    static struct thread nobody;
    act_as(thread);
    records[thread] = thread_enrol();
    cached_thread = &nobody;
}

static void start_threads(const struct lock *lock)
{
    unsigned early = check.threads;
    if (check.options & LATECOMER)
        tuning.queue_threads = --early;
    for (unsigned thread = 0; thread < early; thread++)
        enrol(thread);
    for (unsigned thread = 0; check.options & USED && thread < early; thread++) {
        struct borrower *borrower = &records[thread]->borrower;
        pool_return(pool_borrow(mutexes, lock->algorithm, borrower, thread), borrower, !lock->fast);
        join_roster(thread);
    }
    if (check.options & LATECOMER)
        enrol(early);
}

static void tune(void)
{
    if (check.options & WATCHFUL)
        tuning.stall = 0;
    if (check.options & HASTY)
        tuning.grace = 1;
    if (check.options & PRUNING)
        tuning.looks_per_pruning = 1;
    if (check.options & (NO_MEMORY | SOME_MEMORY))
        tuning.memory = check.options & NO_MEMORY ? FULL_MEMORY : FICKLE_MEMORY;
    tuning.rations_may_run_out = check.options & RATIONED;
}

void set_up_process(void)
{
    const struct lock *lock = check.subject;
    mutex_start(check.options & SLEEPING ? WAIT_PARK : WAIT_YIELD,
                !(check.options & NO_MEMBARRIER));
    mutexes = map_memory(2 * sizeof *mutexes);
    start_threads(lock);
    if (check.options & (QUICK_BIAS | BIASED | WAS_BIASED))
        tuning.bias_streak = 1;
    while (check.options & (BIASED | WAS_BIASED) && !load_relaxed(&mutexes->bias))
        lock_and_unlock(0, lock);
    if (check.options & WAS_BIASED) {
        lock_and_unlock(1, lock);
        require(load_relaxed(&mutexes->revoking) && !load_relaxed(&mutexes->bias), "no revocation");
    }
    if (check.options & COPIED)
        mutexes[1] = mutexes[0];
    if (check.options & RENEWED)
        mutexes[0] = (struct mutex){0};
    if (check.options & TIED)
        store_relaxed(&mutexes->shut, records[0]->badge);
    if (check.options & STARVING)
        store_relaxed(&mutexes->starving, true);
    if (check.options & HELD) {
        store_relaxed(&mutexes->shut, true);
        store_relaxed(&mutexes->held, UINT32_MAX);
    }
    tune();
}

static bool take(char kind, struct mutex *mutex, struct thread *self)
{
    const struct lock *lock = check.subject;
    if (kind == 'T')
        return mutex_trylock(mutex, lock, self);
    if (kind == 'B')
        return mutex_take_at_once(mutex, lock, self);
    if (kind == 'D' || kind == 'E')
        return mutex_lock(mutex, lock, self, kind == 'D' ? &soon : &long_ago);
    if (kind == 'I' && (take_by_bias(mutex, self) || (lock->fast && take_by_bouncer(mutex, self))))
        return true;
    require(mutex_lock(mutex, lock, self, NULL), "a lock without a deadline gave up");
    return true;
}

bool call(char kind, struct mutex *mutex, struct thread *self)
{
    bool taken = take(kind, mutex, self);
    reset_clock();
    return taken;
}

char any_of(const char *letters)
{
    unsigned count = 0;
    while (letters[count])
        count++;
    return letters[choose(count)];
}

// A futex's comparison is half of one system call.
bool can_be_signalled_after(const struct operation *operation)
{
    return takes_signals() && operation->kind != OP_FUTEX_COMPARE;
}

bool is_among(const struct lock *lock, unsigned locks)
{
    const struct algorithm *algorithm = lock->algorithm;
    bool is_yardstick = algorithm == &ticket_algorithm || algorithm == &mcs_algorithm;
    return locks & (lock->fast ? FAST : PLAIN) &&
           !(locks & (is_yardstick ? LOADS_AND_STORES : YARDSTICKS)) &&
           (!(locks & ORDERED) || algorithm->promise == PROMISE_FIRST_COME_FIRST_SERVED) &&
           (!(locks & FIRST_ROW) || algorithm == lock_table[0].algorithm);
}

void add_scenarios(const struct scenario scenarios[], unsigned count, void (*run)(unsigned me))
{
    for (unsigned i = 0; i < count; i++)
        for (const struct lock *lock = lock_table; lock->algorithm; lock++) {
            struct check new_check = scenarios[i].check;
            new_check.setup = new_check.setup ? new_check.setup : set_up_process;
            new_check.run = run;
            new_check.subject = lock;
            if (is_among(lock, scenarios[i].locks))
                add_check(new_check, lock->name);
        }
}
