// differential FIRST_SEED SEEDS
//
// Makes random calls on mutexes of every type, from several threads in a fixed schedule, and prints
// what each returned. Some are made in a signal handler, without memory or in the child of a fork.
// The output must be the same bare and preloaded.
//
// The driver keeps track of who holds what, only to know which calls will block and to avoid those
// that are undefined. A mutex has one blocked caller at most, so the lock has no choice to make.
#include "tests/contract/support/circumstances.h"
#include "tests/contract/support/random.h"
#include "tests/contract/support/support.h"

#include <stdio.h>
#include <threads.h>

enum { WORKERS = 4, SUBJECTS = 3, STEPS = 400, NOBODY = 0 };

static struct subject {
    pthread_mutex_t homes[2];
    pthread_mutex_t *mutex; // one of its homes
    int type;
    int owner, levels;
    struct worker *blocked;
} subjects[SUBJECTS];

static struct worker {
    struct task *task;
    int name; // a new thread gets a new one
    sem_t ordered, answered;
    action *call; // null to exit
    pthread_mutex_t *mutex;
    enum circumstance circumstance;
    int answer;
    bool busy;
} workers[WORKERS];

static uint64_t seed;

static int lock_by_zero(void *mutex)
{
    return pthread_mutex_timedlock(mutex, &(struct timespec){0});
}

static int lock_by_negative_time(void *mutex)
{
    return pthread_mutex_clocklock(mutex, CLOCK_MONOTONIC, &(struct timespec){-1, -1});
}

static int lock_by_bad_time(void *mutex)
{
    return pthread_mutex_timedlock(mutex, &(struct timespec){1, -1});
}

static int lock_by_bad_clock(void *mutex)
{
    return pthread_mutex_clocklock(mutex, CLOCK_BOOTTIME, &(struct timespec){0});
}

static int lock_soon(void *mutex)
{
    struct timespec deadline = from_now(CLOCK_MONOTONIC, 100);
    return pthread_mutex_clocklock(mutex, CLOCK_MONOTONIC, &deadline);
}

static int lock_some_day(void *mutex)
{
    struct timespec deadline = from_now(CLOCK_REALTIME, AGES_US);
    return pthread_mutex_timedlock(mutex, &deadline);
}

static int wait_until_zero(void *mutex)
{
    static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
    return pthread_cond_timedwait(&condition, mutex, &(struct timespec){0});
}

static int try_often(void *mutex)
{
    int error = 0;
    for (int i = 0; i < 300 && !error; i++)
        error = try_to_pass(mutex);
    return error;
}

static int destroy(void *mutex)
{
    return pthread_mutex_destroy(mutex);
}

// On glibc a mtx_t is a pthread_mutex_t.
static int c11_lock(void *mutex)
{
    return mtx_lock(mutex);
}

static int c11_trylock(void *mutex)
{
    return mtx_trylock(mutex);
}

static int c11_lock_by_zero(void *mutex)
{
    return mtx_timedlock(mutex, &(struct timespec){0});
}

static int c11_unlock(void *mutex)
{
    return mtx_unlock(mutex);
}

static const struct call {
    const char *name;
    action *run;
    unsigned weight;
    enum { TAKES, TAKES_OR_BLOCKS, RELEASES, WAITS, KEEPS_THE_OWNER } effect;
} calls[] = {
    {"lock", lock, 4, TAKES_OR_BLOCKS},
    {"lock some day", lock_some_day, 2, TAKES_OR_BLOCKS},
    {"trylock", trylock, 3, TAKES},
    {"lock soon", lock_soon, 1, TAKES},
    {"lock by zero", lock_by_zero, 1, TAKES},
    {"lock by a negative time", lock_by_negative_time, 1, TAKES},
    {"lock by a bad time", lock_by_bad_time, 1, TAKES},
    {"lock by a bad clock", lock_by_bad_clock, 1, TAKES},
    {"mtx_lock", c11_lock, 1, TAKES_OR_BLOCKS},
    {"mtx_trylock", c11_trylock, 1, TAKES},
    {"mtx_timedlock by zero", c11_lock_by_zero, 1, TAKES},
    {"mtx_unlock", c11_unlock, 3, RELEASES},
    {"unlock", unlock, 16, RELEASES},
    {"wait", wait_until_zero, 3, WAITS},
    {"try often", try_often, 2, KEEPS_THE_OWNER},
    {"destroy", destroy, 1, KEEPS_THE_OWNER},
};

static const struct call *random_call(void)
{
    unsigned total = 0;
    for (size_t i = 0; i < COUNT_OF(calls); i++)
        total += calls[i].weight;
    const struct call *call = calls;
    for (unsigned pick = random_below(&seed, total); pick >= call->weight; call++)
        pick -= call->weight;
    return call;
}

static int obey(void *argument)
{
    struct worker *worker = argument;
    for (take(&worker->ordered); worker->call; take(&worker->ordered)) {
        worker->answer = call_in(worker->circumstance, worker->call, worker->mutex);
        OK(sem_post(&worker->answered));
    }
    return 0;
}

static void hire(struct worker *worker)
{
    static int names;
    *worker = (struct worker){.name = ++names};
    OK(sem_init(&worker->ordered, 0, 0));
    OK(sem_init(&worker->answered, 0, 0));
    worker->task = spawn(obey, worker);
}

static void order(struct worker *worker, action *call, pthread_mutex_t *mutex,
                  enum circumstance circumstance)
{
    worker->call = call;
    worker->circumstance = circumstance;
    worker->mutex = mutex;
    worker->busy = true;
    OK(sem_post(&worker->ordered));
}

static void dismiss(struct worker *worker)
{
    order(worker, NULL, NULL, PLAINLY);
    OK(join(worker->task));
}

static int collect(struct worker *worker, const char *call, const struct subject *subject)
{
    take(&worker->answered);
    worker->busy = false;
    printf("thread %d, mutex %td of type %d%s: %s = %d\n", worker->name, subject - subjects,
           subject->type, circumstance_names[worker->circumstance], call, worker->answer);
    return worker->answer;
}

static void renew(struct subject *subject)
{
    *subject = (struct subject){.mutex = subject->homes, .type = (int)random_below(&seed, 4)};
    init_with(subject->mutex, pthread_mutexattr_settype, subject->type);
}

static void move(struct subject *subject)
{
    pthread_mutex_t *other = &subject->homes[subject->mutex == subject->homes];
    *other = *subject->mutex;
    subject->mutex = other;
}

static bool checks_its_owner(const struct subject *subject)
{
    return subject->type == PTHREAD_MUTEX_RECURSIVE || subject->type == PTHREAD_MUTEX_ERRORCHECK;
}

static void note_taken(struct subject *subject, const struct worker *worker)
{
    subject->owner = worker->name;
    subject->levels++;
}

static void note_released(struct subject *subject)
{
    if (--subject->levels > 0)
        return;
    subject->owner = NOBODY;
    if (subject->blocked && collect(subject->blocked, "blocked lock", subject) == 0)
        note_taken(subject, subject->blocked);
    subject->blocked = NULL;
}

static struct worker *idle_owner(const struct subject *subject)
{
    for (struct worker *worker = workers; worker < workers + WORKERS; worker++)
        if (worker->name == subject->owner && !worker->busy)
            return worker;
    return NULL;
}

static void block(struct worker *worker, struct subject *subject, const struct call *call,
                  enum circumstance circumstance)
{
    subject->blocked = worker;
    if (circumstance == WITHOUT_MEMORY)
        withhold_memory();
    order(worker, call->run, subject->mutex, PLAINLY);
    if (circumstance != PLAINLY)
        nap(); // as a rule it is waiting by then
    if (circumstance == WITHOUT_MEMORY)
        restore_memory();
    if (circumstance == IN_A_HANDLER)
        printf("thread %d, in a handler while it waits: trylock = %d\n", worker->name,
               call_in_handler_of(worker->task->thread, trylock, subject->mutex));
}

static void make_call(struct worker *worker, struct subject *subject, const struct call *call)
{
    enum circumstance circumstance = random_circumstance(&seed);
    bool held = subject->owner != NOBODY;
    bool needs_it_held = call->effect == RELEASES || call->effect == WAITS;
    if ((needs_it_held && !held && !checks_its_owner(subject)) ||
        (call->effect == WAITS && subject->blocked))
        return;
    if (call->effect == TAKES_OR_BLOCKS && held &&
        !(checks_its_owner(subject) && subject->owner == worker->name)) {
        // Only its owner can release a checked mutex, so wait only for one that can act.
        if (!subject->blocked && (!checks_its_owner(subject) || idle_owner(subject)))
            block(worker, subject, call, circumstance);
        return;
    }
    if (circumstance == IN_A_CHILD && call->effect == TAKES_OR_BLOCKS && held)
        return; // the child is not the owner, and would block
    order(worker, call->run, subject->mutex, circumstance);
    int answer = collect(worker, call->name, subject);
    if (circumstance == IN_A_CHILD)
        return;
    if (answer == 0 && (call->effect == TAKES || call->effect == TAKES_OR_BLOCKS))
        note_taken(subject, worker);
    else if (answer == 0 && call->effect == RELEASES)
        note_released(subject);
    else if (answer == ETIMEDOUT && call->effect == WAITS)
        subject->owner = worker->name;
}

static void step(void)
{
    struct subject *subject = &subjects[random_below(&seed, SUBJECTS)];
    struct worker *worker = &workers[random_below(&seed, WORKERS)];
    if (random_below(&seed, 2) && idle_owner(subject))
        worker = idle_owner(subject);
    if (worker->busy)
        return;
    unsigned pick = random_below(&seed, 64);
    if (pick == 0) {
        dismiss(worker);
        hire(worker);
    } else if (pick <= 4 && !subject->blocked) {
        renew(subject);
    } else if (pick <= 8 && subject->owner == NOBODY) {
        move(subject);
    } else {
        make_call(worker, subject, random_call());
    }
}

// In a process of its own, since it may end with threads blocked for good.
static void run_schedule(void *unused)
{
    (void)unused;
    printf("seed %llu\n", (unsigned long long)seed);
    for (int i = 0; i < WORKERS; i++)
        hire(&workers[i]);
    for (int i = 0; i < SUBJECTS; i++)
        renew(&subjects[i]);
    for (int i = 0; i < STEPS; i++)
        step();
    OK(fflush(stdout));
}

int main(int argc, char **argv)
{
    CHECK_EQUAL(argc, 3);
    check_provider();
    seed = strtoull(argv[1], NULL, 10);
    for (long left = strtol(argv[2], NULL, 10); left > 0; left--, seed++)
        in_child(run_schedule, NULL);
    return 0;
}
