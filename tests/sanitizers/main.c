// usage: PROGRAM SCENARIO [fences]     "fences" does without membarrier
#include "mutex/condition.h"
#include "mutex/rwlock/rwlock.h"
#include "tests/sanitizers/scenario.h"

#include <pthread.h>
#include <string.h>

static void (*thread_body)(unsigned number);

static void *start_thread(void *number)
{
    thread_body((unsigned)(uintptr_t)number);
    return NULL;
}

void run_threads(void (*body)(unsigned number))
{
    pthread_t threads[THREADS];
    thread_body = body;
    for (uintptr_t number = 0; number < THREADS; number++)
        require(pthread_create(&threads[number], NULL, start_thread, (void *)number) == 0);
    for (unsigned number = 0; number < THREADS; number++)
        require(pthread_join(threads[number], NULL) == 0);
}

void add_one(unsigned *counter)
{
    unsigned seen = *counter;
    if (seen % 256 == 0)
        nanosleep(&(struct timespec){.tv_nsec = 20L * SPIN_NS}, NULL); // until waiters sleep
    *counter = seen + 1;
}

static void broken_lock_guards_data(const struct lock *unused)
{
    (void)unused;
    algorithm_guards_data(&broken_lock);
}

static const struct scenario {
    const char *name;
    void (*run)(const struct lock *lock);
    enum { ONCE, EACH_PLAIN_LOCK, EACH_FAST_LOCK, EACH_LOCK } repeat;
} scenarios[] = {
    {"algorithms", algorithm_guards_data, EACH_PLAIN_LOCK},
    {"broken_lock", broken_lock_guards_data, ONCE},
    {"grid", grid_cells_guard_data, ONCE},
    {"indices", indices_guard_data, ONCE},
    {"mutex", mutex_guards_data, EACH_LOCK},
    {"bias", bias_guards_data, EACH_FAST_LOCK},
    {"freed_mutex", last_user_frees_mutex, EACH_LOCK},
    {"condition", condition_hands_data_over, EACH_LOCK},
    {"rwlock", rwlock_guards_data, EACH_LOCK},
};

static void run(const struct scenario *scenario)
{
    if (scenario->repeat == ONCE) {
        scenario->run(NULL);
        return;
    }
    for (const struct lock *lock = lock_table; lock->algorithm; lock++) {
        if (scenario->repeat == (lock->fast ? EACH_PLAIN_LOCK : EACH_FAST_LOCK))
            continue;
        fprintf(stderr, "%s\n", lock->name);
        scenario->run(lock);
    }
}

int main(int argc, char **argv)
{
    mutex_start(WAIT_PARK, argc < 3);
    conditions_start();
    rwlocks_start();
    for (size_t i = 0; argc > 1 && i < sizeof scenarios / sizeof scenarios[0]; i++) {
        if (strcmp(argv[1], scenarios[i].name) == 0) {
            run(&scenarios[i]);
            return 0;
        }
    }
    fprintf(stderr, "usage: %s SCENARIO [fences]\n", argv[0]);
    return 2;
}
