// What doorway's reader-writer locks do that glibc's do not.
#include "base/tuning.h"
#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/support.h"

#include <setjmp.h>

static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static atomic_int entries;
static atomic_bool stop;

// Each waits inside, for a moment at most, until the next has entered: the lock is seldom free.
static int read_in_relay(void *unused)
{
    (void)unused;
    while (!stop) {
        OK(rdlock(&rwlock));
        struct timespec limit = from_now(CLOCK_MONOTONIC, MOMENT_US / 4);
        for (int mine = ++entries; entries == mine && !has_passed(CLOCK_MONOTONIC, limit);)
            nap();
        OK(rwunlock(&rwlock));
    }
    return 0;
}

BEHAVIOUR(rwlock, short_readers_do_not_starve_a_writer)
{
    struct task *readers[4];
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        readers[i] = spawn(read_in_relay, NULL);
    for (int i = 0; i < 10; i++) {
        await_count(&entries, entries + 8);
        OK(write_once(&rwlock));
    }
    stop = true;
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        OK(join(readers[i]));
}

static bool sleeps_to_read(void)
{
    long before = times_slept();
    OK(read_once(&rwlock));
    return times_slept() > before;
}

static int read_and_stay(void *other)
{
    OK(read_once(other));
    entries++;
    return pause();
}

// Among many readers the first read is in the lock's count, and among few in a slot.
BEHAVIOUR(rwlock, nested_read_never_holds_back)
{
    static pthread_rwlock_t other = PTHREAD_RWLOCK_INITIALIZER;
    int sleeps = 0;
    for (int threads = 1; threads <= 2 * FEW_READERS; threads++) {
        spawn(read_and_stay, &other);
        await_count(&entries, threads);
        if (threads % 4)
            continue;
        init_rwlock(&rwlock, threads / 4 % 2);
        OK(rdlock(&rwlock));
        struct task *writer = spawn_blocked(write_once, &rwlock);
        OK(read_once(&rwlock));
        usleep(3 * MOMENT_US); // a reader sleeps only for a writer that has been passed for a while
        sleeps += sleeps_to_read();
        OK(rwunlock(&rwlock));
        OK(join(writer));
    }
    CHECK(sleeps <= 1); // a page may have had to be read
}

BEHAVIOUR(rwlock, readers_stop_holding_back_where_that_does_not_help)
{
    OK(elsewhere(rdlock, &rwlock));
    spawn(read_and_stay, &rwlock); // it takes over that thread's slot, which we must not have
    await_count(&entries, 1);
    struct task *writer = spawn_blocked(write_once, &rwlock);
    int sleeps = 0;
    for (struct timespec end = from_now(CLOCK_MONOTONIC, 150 * MOMENT_US);
         !has_passed(CLOCK_MONOTONIC, end); usleep(MOMENT_US))
        sleeps += sleeps_to_read();
    CHECK(sleeps <= 4);
    OK(rwunlock(&rwlock));
    OK(join(writer));
}

// Only a plain lock makes a writer wait behind a stopped one while nobody holds the lock.
BEHAVIOUR(rwlock, writer_that_arrives_between_two_holders_keeps_readers_out)
{
    for (int kind = 1; kind <= WRITERS_FIRST && !stopped_waiters_are_passed(); kind++) {
        init_rwlock(&rwlock, kind);
        OK(wrlock(&rwlock));
        struct task *first = spawn_blocked(wrlock, &rwlock);
        suspend(first);
        OK(rwunlock(&rwlock));
        struct task *second = spawn_blocked(wrlock, &rwlock);
        resume();
        while (!first->done && !second->done)
            nap();
        suspend(first->done ? second : first);
        OK(rwunlock(&rwlock));
        CHECK_EQUAL(tryrdlock(&rwlock), EBUSY);
        resume();
        OK(join(first));
        OK(join(second));
    }
}

BEHAVIOUR(rwlock, stopped_reader_loses_its_turn)
{
    OK(wrlock(&rwlock));
    struct task *reader = spawn_blocked(read_once, &rwlock);
    suspend(reader);
    OK(rwunlock(&rwlock));
    OK(write_once(&rwlock));
    OK(try_to_write(&rwlock));
    resume();
    OK(join(reader));
}

BEHAVIOUR(rwlock, readers_write_nothing_in_the_lock)
{
    size_t page = (size_t)getpagesize();
    pthread_rwlock_t *paged = map_pages(page, MAP_PRIVATE);
    OK(read_often(paged));
    OK(mprotect(paged, page, PROT_READ));
    in_threads(2, read_often, paged);
}

BEHAVIOUR(rwlock, stopped_writer_does_not_inherit_the_lock)
{
    OK(rdlock(&rwlock));
    struct task *writer = spawn_blocked(write_once, &rwlock);
    suspend(writer);
    OK(rwunlock(&rwlock));
    OK(try_to_read(&rwlock));
    OK(read_once(&rwlock));
    resume();
    OK(join(writer));
}

static void release_and_use(void *unused)
{
    (void)unused;
    OK(rwunlock(&rwlock));
    OK(read_once(&rwlock));
    OK(write_once(&rwlock));
}

BEHAVIOUR(rwlock, child_of_a_fork_skips_the_lost_waiters)
{
    action *holds[] = {rdlock, wrlock};
    for (int round = 0; round < 6; round++) {
        init_rwlock(&rwlock, round / 2);
        OK(holds[round % 2](&rwlock));
        struct task *first = spawn_blocked(write_once, &rwlock);
        struct task *second = spawn_blocked(round % 2 ? read_once : write_once, &rwlock);
        in_child(release_and_use, NULL);
        OK(rwunlock(&rwlock));
        OK(join(first));
        OK(join(second));
    }
}

static int write_cancellably(void *unused)
{
    (void)unused;
    OK(pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL)); // NOLINT(*-asynchronous,cert-*)
    return write_once(&rwlock);
}

BEHAVIOUR(rwlock, cancelled_writer_withdraws)
{
    action *holds[] = {rdlock, wrlock};
    for (size_t i = 0; i < COUNT_OF(holds); i++) {
        init_rwlock(&rwlock, WRITERS_FIRST);
        OK(holds[i](&rwlock));
        struct task *writer = spawn_blocked(write_cancellably, NULL);
        OK(pthread_cancel(writer->thread));
        CHECK_EQUAL(join(writer), CANCELLED);
        CHECK_EQUAL(trywrlock(&rwlock), EBUSY);
        release_and_use(NULL);
    }
}

static sigjmp_buf way_out;

static void jump_out(int signal)
{
    siglongjmp(way_out, signal);
}

static int write_unless_signalled(void *unused)
{
    (void)unused;
    if (sigsetjmp(way_out, true))
        return EINTR;
    return write_once(&rwlock);
}

BEHAVIOUR(rwlock, writer_that_jumps_out_of_its_wait_withdraws)
{
    action *holds[] = {rdlock, wrlock};
    on_signal(SIGUSR1, jump_out);
    for (int round = 0; round < 4; round++) {
        init_rwlock(&rwlock, round < 2 ? 0 : WRITERS_FIRST);
        OK(holds[round % 2](&rwlock));
        struct task *writer = spawn_blocked(write_unless_signalled, NULL);
        OK(pthread_kill(writer->thread, SIGUSR1));
        CHECK_EQUAL(join(writer), EINTR);
        CHECK_EQUAL(trywrlock(&rwlock), EBUSY);
        release_and_use(NULL);
    }
}

static int read_last_and_unmap(void *paged)
{
    while (tryrdlock(paged) != 0)
        sched_yield();
    OK(rwunlock(paged));
    return munmap(paged, sizeof(pthread_rwlock_t));
}

BEHAVIOUR(rwlock, lock_may_be_unmapped_as_soon_as_it_is_unlocked)
{
    for (int i = 0; i < 50; i++) {
        pthread_rwlock_t *paged = map_pages(sizeof *paged, MAP_PRIVATE);
        OK(wrlock(paged));
        struct task *last = spawn(read_last_and_unmap, paged);
        nap();
        OK(rwunlock(paged));
        OK(join(last));
    }
}

// Run only where an option sends the lock to glibc, which counts readers in its first word.
BEHAVIOUR(remedy, rwlock_goes_to_glibc)
{
    OK(rdlock(&rwlock));
    CHECK_EQUAL(rwlock.__data.__readers, 8);
    OK(rwunlock(&rwlock));
    OK(wrlock(&rwlock));
    CHECK_EQUAL(rwlock.__data.__cur_writer, gettid());
}
