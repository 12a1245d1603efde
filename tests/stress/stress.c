// stress [SECONDS [SEED]]
//
// Workers mix every way to take a mutex with condition waits, cancellation, signals, thread churn
// and fork, while a collector keeps stopping them all. It fails if two threads are ever inside, an
// update is lost, or a thread stalls. The seed fixes what each thread does; the scheduler decides
// how they interleave.
#include "tests/contract/support/random.h"
#include "tests/contract/support/support.h"

#include <inttypes.h>
#include <sched.h>
#include <stdio.h>
#include <sys/time.h>

enum { WORKERS = 6, SIGNAL_EVERY_US = 700, COLLECT_WITHIN_US = 40000 };
enum { HOT_WORKERS = 4, HOT_WITHIN_US = 40000 };
enum { STALL_SECONDS = 60, MILLION = 1000000 };

static struct room {
    pthread_mutex_t mutex;
    pthread_cond_t condition;
    bool recursive, any_thread_unlocks;
    atomic_int occupants; // relaxed, so that the check adds no fence that could hide a fault
    volatile long visits; // guarded by the mutex alone
    atomic_long true_visits;
    atomic_int waiting_guests; // threads that wait on the variable, and that no collector stops
} rooms[] =
    {
        {PTHREAD_MUTEX_INITIALIZER, .any_thread_unlocks = true},
        {PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP, .recursive = true},
        {PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP, .recursive = false},
        {PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP, .any_thread_unlocks = true},
},
  handlers_room;

static struct worker {
    struct task *task;
    uint64_t seed;
    struct room *room; // for the current step
    atomic_long steps;
} workers[WORKERS];

static atomic_bool stop;

static void visit(struct room *room, unsigned length)
{
    CHECK_EQUAL(atomic_fetch_add_explicit(&room->occupants, 1, memory_order_relaxed), 0);
    long seen = room->visits;
    for (volatile unsigned i = 0; i < length; i++)
        continue;
    room->visits = seen + 1;
    atomic_fetch_add_explicit(&room->true_visits, 1, memory_order_relaxed);
    CHECK_EQUAL(atomic_fetch_sub_explicit(&room->occupants, 1, memory_order_relaxed), 1);
}

static unsigned roll(struct worker *worker, unsigned bound)
{
    return random_below(&worker->seed, bound);
}

static void visit_and_leave(struct worker *worker)
{
    visit(worker->room, roll(worker, 100));
    if (roll(worker, 200) == 0)
        sched_yield();
    OK(unlock(&worker->room->mutex));
}

static void lock_once(struct worker *worker)
{
    OK(lock(&worker->room->mutex));
    visit_and_leave(worker);
}

// Long enough to earn a bias, which another worker must then revoke.
static void lock_many_times(struct worker *worker)
{
    for (unsigned left = roll(worker, 1000); left > 0; left--)
        lock_once(worker);
}

static void visit_unless(int error, int allowed, struct worker *worker)
{
    if (error == 0)
        visit_and_leave(worker);
    else
        CHECK_EQUAL(error, allowed);
}

static void try_once(struct worker *worker)
{
    visit_unless(trylock(&worker->room->mutex), EBUSY, worker);
}

static void lock_by_a_deadline(struct worker *worker)
{
    clockid_t clock = roll(worker, 2) ? CLOCK_MONOTONIC : CLOCK_REALTIME;
    struct timespec deadline = from_now(clock, roll(worker, 200));
    visit_unless(pthread_mutex_clocklock(&worker->room->mutex, clock, &deadline), ETIMEDOUT,
                 worker);
}

// Always in the order of the array.
static void nest(struct worker *worker)
{
    struct room *outer = worker->room;
    OK(lock(&outer->mutex));
    for (struct room *inner = outer + !outer->recursive; inner < rooms + COUNT_OF(rooms); inner++) {
        worker->room = inner;
        lock_once(worker);
    }
    worker->room = outer;
    visit_and_leave(worker);
}

static void wait_a_little(struct worker *worker)
{
    struct room *room = worker->room;
    struct timespec deadline = from_now(CLOCK_REALTIME, roll(worker, 200));
    OK(lock(&room->mutex));
    int error = pthread_cond_timedwait(&room->condition, &room->mutex, &deadline);
    CHECK(error == 0 || error == ETIMEDOUT);
    visit_and_leave(worker);
}

static void wake_waiters(struct worker *worker)
{
    OK((roll(worker, 4) ? pthread_cond_signal : pthread_cond_broadcast)(&worker->room->condition));
}

// Nobody else signals this variable, so a lost wake-up is a stall.
static void hand_over_a_token(struct worker *worker)
{
    struct monitor monitor = MONITOR_INITIALIZER;
    struct task *taker = spawn(take_token, &monitor);
    for (unsigned left = roll(worker, 20); left > 0 && monitor.arrivals == 0; left--)
        sched_yield();
    OK(give_token(&monitor));
    OK(join(taker));
    OK(pthread_mutex_destroy(&monitor.mutex));
}

static int lock_as_a_guest(void *worker)
{
    lock_once(worker);
    return 0;
}

static void start_a_short_thread(struct worker *worker)
{
    OK(elsewhere(lock_as_a_guest, worker));
}

static void unlock_from_another_thread(struct worker *worker)
{
    struct room *room = worker->room;
    OK(lock(&room->mutex));
    CHECK_EQUAL(elsewhere(unlock, &room->mutex), room->any_thread_unlocks ? 0 : EPERM);
    if (!room->any_thread_unlocks)
        visit_and_leave(worker);
}

// A thread that is cancelled inside the handler would keep the handler's mutex.
static void block_the_timer(void)
{
    sigset_t alarm;
    sigemptyset(&alarm);
    sigaddset(&alarm, SIGALRM);
    OK(pthread_sigmask(SIG_BLOCK, &alarm, NULL));
}

static void cancel_soon(struct worker *worker, action *victim)
{
    struct task *task = spawn(victim, worker->room);
    usleep(roll(worker, 300));
    OK(pthread_cancel(task->thread));
    CHECK_EQUAL(join(task), CANCELLED);
}

static void visit_on_the_way_out(void *argument)
{
    struct room *room = argument;
    visit(room, 0);
    OK(unlock(&room->mutex));
}

static int wait_for_ever(void *argument)
{
    struct room *room = argument;
    block_the_timer();
    OK(lock(&room->mutex));
    pthread_cleanup_push(visit_on_the_way_out, room);
    while (pthread_cond_wait(&room->condition, &room->mutex) == 0)
        visit(room, 0);
    pthread_cleanup_pop(true);
    return EINVAL;
}

static void cancel_a_condition_waiter(struct worker *worker)
{
    worker->room->waiting_guests++;
    cancel_soon(worker, wait_for_ever);
    worker->room->waiting_guests--;
}

static int lock_cancellably(void *argument)
{
    struct room *room = argument;
    block_the_timer();
    OK(pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL));
    return lock(&room->mutex);
}

static void cancel_a_mutex_waiter(struct worker *worker)
{
    OK(lock(&worker->room->mutex));
    cancel_soon(worker, lock_cancellably);
    visit_and_leave(worker);
}

static void go_on_in_the_child(void *argument)
{
    struct worker *worker = argument;
    if (worker->room->any_thread_unlocks)
        visit_and_leave(worker);
    else
        OK(pthread_mutex_init(&worker->room->mutex, NULL));
    start_a_short_thread(worker);
    lock_many_times(worker);
}

static void fork_while_holding(struct worker *worker)
{
    OK(lock(&worker->room->mutex));
    in_child(go_on_in_the_child, worker);
    visit_and_leave(worker);
}

static struct room *_Atomic hot_room;

static void visit_the_hot_room(void)
{
    for (struct room *room; (room = hot_room);) {
        OK(lock(&room->mutex));
        visit_on_the_way_out(room);
    }
}

// Some workers do nothing else for long enough to start taking slices, while the rest go on.
static void heat_a_room(struct worker *worker)
{
    if (worker < workers + HOT_WORKERS)
        return;
    hot_room = worker->room;
    usleep(roll(worker, HOT_WITHIN_US));
    fork_while_holding(worker);
    hot_room = NULL;
}

static const struct step {
    void (*run)(struct worker *);
    unsigned one_in; // of the times that it is picked
} steps[] = {
    {lock_once, 1},
    {try_once, 1},
    {lock_by_a_deadline, 1},
    {nest, 2},
    {wake_waiters, 2},
    {wait_a_little, 16},
    {lock_many_times, 256},
    {hand_over_a_token, 128},
    {start_a_short_thread, 128},
    {unlock_from_another_thread, 256},
    {cancel_a_condition_waiter, 256},
    {cancel_a_mutex_waiter, 512},
    {fork_while_holding, 1024},
    {heat_a_room, 512},
};

static int work(void *argument)
{
    struct worker *worker = argument;
    while (!stop) {
        if (worker < workers + HOT_WORKERS)
            visit_the_hot_room();
        const struct step *step = &steps[roll(worker, COUNT_OF(steps))];
        if (roll(worker, step->one_in) > 0)
            continue;
        worker->room = &rooms[roll(worker, COUNT_OF(rooms))];
        step->run(worker);
        worker->steps++;
    }
    return 0;
}

static void on_timer(int signal)
{
    (void)signal;
    OK(lock(&handlers_room.mutex));
    visit_on_the_way_out(&handlers_room);
}

static void suspend_workers(void)
{
    for (int i = 0; i < WORKERS; i++)
        suspend(workers[i].task);
}

// Whatever the workers were doing, tries return, and objects that they do not use work.
static void stop_the_world(struct worker *collector)
{
    static struct room own_room;
    suspend_workers();
    try_once(collector);
    collector->room = &own_room;
    wait_a_little(collector);
    wake_waiters(collector);
    resume();
}

// The handlers' mutex is taken too, or a thread that goes on could be stuck behind its holder.
static void stop_the_waiters_of_a_room(struct worker *collector)
{
    OK(lock(&collector->room->mutex));
    OK(lock(&handlers_room.mutex));
    suspend_workers();
    OK(unlock(&handlers_room.mutex));
    visit_and_leave(collector);
    if (collector->room->waiting_guests == 0) // one may need a stopped signaller to finish
        lock_once(collector);
    resume();
}

static atomic_bool stop_collecting;

static int collect(void *argument)
{
    struct worker *collector = argument;
    for (; !stop_collecting; collector->steps++) {
        usleep(roll(collector, COLLECT_WITHIN_US));
        collector->room = &rooms[roll(collector, COUNT_OF(rooms))];
        if (stopped_waiters_are_passed() && roll(collector, 2))
            stop_the_waiters_of_a_room(collector);
        else
            stop_the_world(collector);
    }
    return 0;
}

static void watch(const struct worker *worker)
{
    long before = worker->steps;
    struct timespec patience = from_now(CLOCK_MONOTONIC, (long)STALL_SECONDS * MILLION);
    while (worker->steps == before && !worker->task->done) {
        bool stalled = has_passed(CLOCK_MONOTONIC, patience);
        CHECK(!stalled);
        usleep(10 * MOMENT_US);
    }
}

static void see_out(const struct worker *worker)
{
    while (!worker->task->done)
        watch(worker);
    OK(join(worker->task));
}

static long checked_visits(const struct room *room)
{
    CHECK_EQUAL(room->visits, room->true_visits);
    return room->visits;
}

static void run_for(double seconds, uint64_t seed)
{
    on_signal(SIGALRM, on_timer);
    for (int i = 0; i < WORKERS; i++) {
        workers[i].seed = seed * WORKERS + i;
        workers[i].task = spawn(work, &workers[i]);
    }
    block_the_timer();
    struct worker collector = {.seed = ~seed};
    collector.task = spawn(collect, &collector);
    struct timeval period = {0, SIGNAL_EVERY_US};
    OK(setitimer(ITIMER_REAL, &(struct itimerval){period, period}, NULL));

    struct timespec end = from_now(CLOCK_MONOTONIC, (long)(seconds * MILLION));
    for (unsigned i = 0; i < WORKERS || !has_passed(CLOCK_MONOTONIC, end); i++)
        watch(&workers[i % WORKERS]);
    stop_collecting = true;
    see_out(&collector);
    stop = true;
    for (int i = 0; i < WORKERS; i++)
        see_out(&workers[i]);
}

int main(int argc, char **argv)
{
    char *after_seconds = "";
    char *after_seed = "";
    double seconds = argc > 1 ? strtod(argv[1], &after_seconds) : 1;
    uint64_t seed = argc > 2 ? strtoull(argv[2], &after_seed, 10) : (uint64_t)time(NULL);
    if (argc > 3 || *after_seconds || *after_seed || !(seconds > 0 && seconds < 1e9)) {
        fprintf(stderr, "usage: %s [SECONDS [SEED]]\n", argv[0]);
        return 2;
    }
    check_provider();
    printf("seed %" PRIu64 "\n", seed);
    OK(fflush(stdout));

    run_for(seconds, seed);
    long visits = 0;
    for (size_t i = 0; i < COUNT_OF(rooms); i++) {
        visits += checked_visits(&rooms[i]);
        OK(pthread_mutex_destroy(&rooms[i].mutex));
    }
    printf("%ld visits, and %ld from signal handlers; never two inside\n", visits,
           checked_visits(&handlers_room));
    return 0;
}
