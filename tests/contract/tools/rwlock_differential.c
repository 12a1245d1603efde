// rwlock_differential FIRST_SEED SEEDS
//
// Makes random calls on a reader-writer lock, one at a time from threads that come and go, and
// prints what each returned. Some are made in a signal handler, without memory or in the child of a
// fork. The output must be the same bare and preloaded.
//
// The driver counts the holders, only to know which calls will block and to avoid those that are
// undefined. At most one caller is blocked, so the lock has no choice to make.
#include "tests/contract/support/circumstances.h"
#include "tests/contract/support/random.h"
#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/support.h"

#include <stdio.h>

enum { STEPS = 300 };

static uint64_t seed;
static pthread_rwlock_t homes[2], *rwlock = homes;
static int kind, reads;
static bool written; // by the main thread
static struct task *blocked;
static enum circumstance circumstance; // of the present step

static int lock_by_odd_time(void *unused)
{
    (void)unused;
    static const struct timespec times[] = {{0, 0}, {-1, 0}, {1, -1}, {1, 1000000000}};
    static const clockid_t clocks[] = {CLOCK_REALTIME, CLOCK_MONOTONIC, CLOCK_BOOTTIME};
    const struct timespec *time = &times[random_below(&seed, COUNT_OF(times))];
    clockid_t clock = clocks[random_below(&seed, COUNT_OF(clocks))];
    int error = random_below(&seed, 2) ? pthread_rwlock_clockrdlock(rwlock, clock, time)
                                       : pthread_rwlock_clockwrlock(rwlock, clock, time);
    return error ? error : rwunlock(rwlock);
}

static int destroy_a_copy(void *unused)
{
    (void)unused;
    pthread_rwlock_t copy = *rwlock;
    return pthread_rwlock_destroy(&copy);
}

static const struct call {
    const char *name;
    action *run;
} harmless_calls[] = {
    {"try to read", try_to_read},
    {"try to write", try_to_write},
    {"read often", read_often},
    {"lock by an odd time", lock_by_odd_time},
    {"lock by an odd time", lock_by_odd_time}, // twice as often, since it has the most answers
    {"read in a moment", read_in_a_moment},
    {"write in a moment", write_in_a_moment},
    {"destroy", destroy_a_copy},
};

static int report(const char *name, int answer)
{
    printf("kind %d, %d reading, %d writing, %d blocked%s: %s = %d\n", kind, reads, written,
           blocked != NULL, circumstance_names[circumstance], name, answer);
    return answer;
}

static int call_in_the_circumstance(void *run)
{
    return call_in(circumstance, *(action **)run, rwlock);
}

static int call_anywhere(const char *name, action *run)
{
    return report(name, random_below(&seed, 2) ? call_in_the_circumstance(&run)
                                               : elsewhere(call_in_the_circumstance, &run));
}

static void release(void)
{
    OK(written ? report("unlock", rwunlock(rwlock)) : call_anywhere("unlock", rwunlock));
    reads -= !written;
    written = false;
    if (blocked && reads == 0) {
        report("blocked lock", join(blocked));
        blocked = NULL;
    }
}

static void renew(void)
{
    kind = (int)random_below(&seed, 3);
    init_rwlock(rwlock, kind);
    reads = written = 0;
}

static void step(void)
{
    bool held = written || reads > 0;
    unsigned pick = random_below(&seed, 32);
    circumstance = random_circumstance(&seed);
    // A child's calls must change nothing, and on glibc it would wait for the thread that is gone.
    if (circumstance == IN_A_CHILD && (pick < 22 || blocked))
        circumstance = PLAINLY;
    if (pick < 9 && held) {
        release();
    } else if (pick < 14) {
        reads += call_anywhere("tryrdlock", tryrdlock) == 0;
    } else if (pick < 17 && reads == 0) {
        written |= report("wrlock", wrlock(rwlock)) == 0;
    } else if (pick < 19 && held && !blocked) {
        blocked = spawn_blocked(written && pick % 2 ? read_once : write_once, rwlock);
    } else if (pick == 19 && !blocked) {
        renew();
    } else if (pick < 22 && !held) {
        pthread_rwlock_t *other = &homes[rwlock == homes];
        *other = *rwlock;
        rwlock = other;
    } else {
        const struct call *call = &harmless_calls[random_below(&seed, COUNT_OF(harmless_calls))];
        if (blocked && circumstance == IN_A_HANDLER)
            report(call->name, call_in_handler_of(blocked->thread, call->run, rwlock));
        else
            call_anywhere(call->name, call->run);
    }
}

static void run_schedule(void *unused)
{
    (void)unused;
    printf("seed %llu\n", (unsigned long long)seed);
    renew();
    for (int i = 0; i < STEPS; i++)
        step();
    circumstance = PLAINLY;
    while (written || reads > 0)
        release();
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
