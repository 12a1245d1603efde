// With no address space left, locks still work.
#include "tests/contract/support/exclusive.h"
#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/support.h"

#include <sys/resource.h>

enum { MUTEXES = 10000, THREADS = 80 };

static void use_up_the_address_space(void)
{
    OK(setrlimit(RLIMIT_AS, &(struct rlimit){0}));
    CHECK(mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == MAP_FAILED);
}

static void use_in_every_way(struct monitor *monitor)
{
    OK(pass(&monitor->mutex));
    OK(try_to_pass(&monitor->mutex));
    OK(pass_within_ages(&monitor->mutex));
    use_often(&monitor->mutex);
    OK(lock(&monitor->mutex));
    OK(pthread_cond_signal(&monitor->condition));
    CHECK_EQUAL(pthread_cond_timedwait(&monitor->condition, &monitor->mutex, &(struct timespec){0}),
                ETIMEDOUT);
    OK(unlock(&monitor->mutex));
}

BEHAVIOUR(full_memory, first_mutex_works)
{
    use_up_the_address_space();
    use_in_every_way(&(struct monitor)MONITOR_INITIALIZER);
    use_in_every_way(&(struct monitor){.mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP});
}

BEHAVIOUR(full_memory, first_reader_writer_lock_works)
{
    pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
    use_up_the_address_space();
    OK(read_often(&rwlock));
    OK(write_once(&rwlock));
    OK(read_once(&rwlock));
}

BEHAVIOUR(full_memory, many_mutexes_may_be_held_at_once)
{
    static pthread_mutex_t mutexes[MUTEXES];
    use_up_the_address_space();
    for (int i = 0; i < MUTEXES; i++)
        OK(lock(&mutexes[i]));
    for (int i = 0; i < MUTEXES; i++) {
        CHECK_EQUAL(trylock(&mutexes[i]), EBUSY);
        OK(unlock(&mutexes[i]));
    }
}

static pthread_barrier_t together;

static void use_it_up_once_all_have_started(void)
{
    int place = pthread_barrier_wait(&together);
    if (place == PTHREAD_BARRIER_SERIAL_THREAD)
        use_up_the_address_space();
    pthread_barrier_wait(&together);
}

static int use_a_mutex_of_its_own(void *unused)
{
    (void)unused;
    use_it_up_once_all_have_started();
    use_in_every_way(&(struct monitor)MONITOR_INITIALIZER);
    pthread_barrier_wait(&together); // an exit would free memory
    return 0;
}

BEHAVIOUR(full_memory, new_threads_may_use_mutexes_of_their_own)
{
    OK(pthread_barrier_init(&together, NULL, THREADS));
    in_threads(THREADS, use_a_mutex_of_its_own, NULL);
}

static int count_when_memory_is_full(void *counter)
{
    use_it_up_once_all_have_started();
    return count_up(counter);
}

BEHAVIOUR(full_memory, contended_mutex_still_excludes)
{
    enum { RIVALS = 4, ROUNDS = 500 };
    struct counter counter = {PTHREAD_MUTEX_INITIALIZER, ROUNDS, 0};
    OK(pthread_barrier_init(&together, NULL, RIVALS));
    in_threads(RIVALS, count_when_memory_is_full, &counter);
    CHECK_EQUAL(counter.value, RIVALS * ROUNDS);
}

static pthread_rwlock_t guard = PTHREAD_RWLOCK_INITIALIZER;

static int read_and_write_when_memory_is_full(void *argument)
{
    struct counter *counter = argument;
    use_it_up_once_all_have_started();
    for (int i = 0; i < counter->rounds; i++) {
        OK(i % 2 ? rdlock(&guard) : wrlock(&guard));
        long seen = counter->value;
        sched_yield();
        CHECK_EQUAL(counter->value, seen);
        if (i % 2 == 0)
            counter->value = seen + 1;
        OK(rwunlock(&guard));
    }
    return 0;
}

BEHAVIOUR(full_memory, contended_reader_writer_lock_still_excludes)
{
    enum { RIVALS = 4, ROUNDS = 40 };
    struct counter counter = {.rounds = ROUNDS};
    OK(pthread_barrier_init(&together, NULL, RIVALS));
    in_threads(RIVALS, read_and_write_when_memory_is_full, &counter);
    CHECK_EQUAL(counter.value, RIVALS * ROUNDS / 2);
}

static int pass_when_memory_is_full(void *mutex)
{
    pthread_barrier_wait(&together);
    return pass(mutex);
}

BEHAVIOUR(full_memory, well_used_mutex_may_go_to_another_thread)
{
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    OK(pthread_barrier_init(&together, NULL, 2));
    struct task *heir = spawn(pass_when_memory_is_full, &mutex);
    use_up_the_address_space();
    use_often(&mutex);
    pthread_barrier_wait(&together);
    OK(join(heir));
}

static int enter_for_a_while(void *lock)
{
    static atomic_int inside;
    pthread_barrier_wait(&together);
    for (struct timespec end = from_now(CLOCK_MONOTONIC, 5 * MOMENT_US);
         !has_passed(CLOCK_MONOTONIC, end);) {
        for (int i = 0; i < 100; i++) {
            OK(enter(lock));
            CHECK_EQUAL(inside++, 0);
            inside--;
            OK(leave(lock));
        }
    }
    return 0;
}

static void use_without_memory_and_then_with(struct exclusive *lock)
{
    withhold_memory();
    for (int i = 0; i < 600; i++)
        OK(enter_and_leave(lock));
    restore_memory();
    OK(pthread_barrier_init(&together, NULL, 2));
    struct task *rival = spawn(enter_for_a_while, lock);
    OK(enter_for_a_while(lock));
    OK(join(rival));
}

BEHAVIOUR(full_memory, lock_still_excludes_once_memory_is_back)
{
    for_each_sort(use_without_memory_and_then_with);
}
