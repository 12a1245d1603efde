// Threads are left waiting for ever, and their object's memory is cleared, unmapped or made a new
// lock. POSIX leaves that undefined, but programs do it on their way out, and on glibc the threads
// just sleep on.
#include "tests/contract/support/exclusive.h"
#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/support.h"

#include <string.h>

enum { WAITERS = 4, OTHERS = 1 << 17, QUIET_US = 20000 };

static long times_woken(const struct task *task)
{
    char text[8192];
    read_about_task(task, "status", text, sizeof text);
    const char *field = "\nvoluntary_ctxt_switches:";
    const char *line = strstr(text, field);
    CHECK(line);
    return strtol(line + strlen(field), NULL, 10);
}

static long times_all_were_woken(struct task *tasks[])
{
    long sum = 0;
    for (int i = 0; i < WAITERS; i++) {
        await_blocked(tasks[i]);
        sum += times_woken(tasks[i]);
    }
    return sum;
}

// A waiter's first sleeps may be short ones, though shorter than the quiet that we wait for.
static void await_deep_sleep(struct task *tasks[])
{
    for (long before = -1, now; (now = times_all_were_woken(tasks)) != before; before = now)
        usleep(QUIET_US);
}

// So many that some share every hash with the abandoned ones.
static void use_other_objects(void)
{
    pthread_mutex_t *mutexes = map_pages(OTHERS * sizeof *mutexes, MAP_PRIVATE);
    pthread_cond_t *conditions = map_pages(OTHERS * sizeof *conditions, MAP_PRIVATE);
    for (int i = 0; i < OTHERS; i++) {
        OK(pass(&mutexes[i]));
        OK(pthread_cond_broadcast(&conditions[i]));
    }
    count_in_threads(3, 200);
}

static void abandon_waiters(bool unmap)
{
    struct monitor *monitor = map_pages(sizeof *monitor, MAP_PRIVATE);
    struct task *waiters[WAITERS] = {spawn_waiter(monitor)};
    OK(lock(&monitor->mutex));
    for (int i = 1; i < WAITERS; i++)
        waiters[i] = spawn_blocked(i % 2 ? pass : pass_within_ages, &monitor->mutex);
    await_deep_sleep(waiters);

    if (unmap) // as good as munmap, and nothing else can come to lie there
        OK(mprotect(monitor, sizeof *monitor, PROT_NONE));
    else
        memset(monitor, 0, sizeof *monitor);
    use_other_objects();
    await_deep_sleep(waiters);
}

BEHAVIOUR(abandoned, waiters_sleep_on_when_their_memory_is_cleared)
{
    abandon_waiters(false);
}

BEHAVIOUR(abandoned, waiters_sleep_on_when_their_memory_is_unmapped)
{
    abandon_waiters(true);
}

BEHAVIOUR(abandoned, writers_sleep_on_when_their_reader_turns_to_other_locks)
{
    static pthread_rwlock_t others[256];
    pthread_rwlock_t *rwlock = map_pages(sizeof *rwlock, MAP_PRIVATE);
    struct task *writers[WAITERS];
    OK(rdlock(rwlock));
    for (int i = 0; i < WAITERS; i++)
        writers[i] = spawn_blocked(write_once, rwlock);
    await_deep_sleep(writers);
    OK(mprotect(rwlock, sizeof *rwlock, PROT_NONE));
    for (size_t i = 0; i < COUNT_OF(others); i++)
        OK(read_once(&others[i]));
    await_deep_sleep(writers);
}

static void abandon_to_a_new_lock(struct exclusive *lock)
{
    struct task *waiters[WAITERS];
    OK(enter(lock));
    for (int i = 0; i < WAITERS; i++) {
        bool reads = lock->sort >= DEFAULT_RWLOCK && i >= 2;
        waiters[i] = spawn_blocked(reads ? rdlock : i % 2 ? enter : enter_within_ages, lock);
    }
    await_deep_sleep(waiters);
    init_again(lock);
    OK(enter_and_leave(lock));
    await_deep_sleep(waiters);
    OK(try_to_enter(lock));
}

BEHAVIOUR(abandoned, waiters_do_not_take_a_new_lock_in_the_same_memory)
{
    for_each_sort(abandon_to_a_new_lock);
}

BEHAVIOUR(abandoned, writers_behind_readers_do_not_take_a_new_lock)
{
    static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
    struct task *writers[WAITERS];
    OK(rdlock(&rwlock));
    OK(rdlock(&rwlock));
    for (int i = 0; i < WAITERS; i++)
        writers[i] = spawn_blocked(wrlock, &rwlock);
    await_deep_sleep(writers);
    init_rwlock(&rwlock, 0);
    OK(rdlock(&rwlock));
    OK(read_once(&rwlock));
    OK(rwunlock(&rwlock));
    OK(write_once(&rwlock));
    await_deep_sleep(writers);
    OK(trywrlock(&rwlock));
}
