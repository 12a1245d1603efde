// Reader-writer locks.
#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/support.h"

// Runs the test on a new lock of the kind, and on a well read one. Each must end up free.
static void for_each_rwlock(int kind, void (*test)(pthread_rwlock_t *))
{
    for (int used = 0; used < 2; used++) {
        in_case(used ? "well read" : "new");
        pthread_rwlock_t rwlock;
        init_rwlock(&rwlock, kind);
        if (used)
            OK(read_often(&rwlock));
        test(&rwlock);
        OK(elsewhere(try_to_write, &rwlock));
        OK(try_to_read(&rwlock));
        OK(pthread_rwlock_destroy(&rwlock));
    }
}

static void exclude(pthread_rwlock_t *rwlock)
{
    OK(rdlock(rwlock));
    OK(elsewhere(try_to_read, rwlock));
    CHECK_EQUAL(elsewhere(try_to_write, rwlock), EBUSY);
    CHECK_EQUAL(write_in_a_moment(rwlock), ETIMEDOUT);
    OK(rwunlock(rwlock));

    OK(wrlock(rwlock));
    CHECK_EQUAL(rdlock(rwlock), EDEADLK);
    CHECK_EQUAL(wrlock(rwlock), EDEADLK);
    CHECK_EQUAL(tryrdlock(rwlock), EBUSY);
    CHECK_EQUAL(trywrlock(rwlock), EBUSY);
    CHECK_EQUAL(elsewhere(read_in_a_moment, rwlock), ETIMEDOUT);
    struct task *waiters[] = {spawn_blocked(read_once, rwlock), spawn_blocked(write_once, rwlock)};
    OK(rwunlock(rwlock));
    OK(join(waiters[0]));
    OK(join(waiters[1]));
}

BEHAVIOUR(rwlock, readers_share_and_writers_exclude)
{
    for (int kind = 0; kind <= WRITERS_FIRST; kind++)
        for_each_rwlock(kind, exclude);
}

static int read_many_times(void *rwlock)
{
    for (int i = 0; i < 50000; i++) // minutes, if each held back for the writer
        OK(read_once(rwlock));
    return 0;
}

static void pass_a_writer(pthread_rwlock_t *rwlock)
{
    OK(rdlock(rwlock));
    struct task *writer = spawn_blocked(write_once, rwlock);
    OK(read_once(rwlock));
    OK(elsewhere(try_to_read, rwlock));
    OK(elsewhere(read_in_a_moment, rwlock));
    OK(elsewhere(read_many_times, rwlock));
    suspend(writer);
    OK(elsewhere(read_once, rwlock));
    resume();
    CHECK(!writer->done);
    OK(rwunlock(rwlock));
    OK(join(writer));
}

BEHAVIOUR(rwlock, readers_pass_a_waiting_or_stopped_writer)
{
    for_each_rwlock(PTHREAD_RWLOCK_PREFER_READER_NP, pass_a_writer);
    for_each_rwlock(PTHREAD_RWLOCK_PREFER_WRITER_NP, pass_a_writer);
}

static atomic_int writes_seen;

static int write_and_say_so(void *rwlock)
{
    OK(wrlock(rwlock));
    writes_seen++;
    return rwunlock(rwlock);
}

static int read_after_a_write(void *rwlock)
{
    OK(rdlock(rwlock));
    CHECK_EQUAL(writes_seen, 1);
    return rwunlock(rwlock);
}

BEHAVIOUR(rwlock, readers_wait_behind_a_writer_in_the_kind_that_says_so)
{
    action *holds[] = {rdlock, wrlock};
    for (size_t i = 0; i < COUNT_OF(holds); i++) {
        pthread_rwlock_t rwlock = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
        writes_seen = 0;
        OK(holds[i](&rwlock));
        struct task *writer = spawn_blocked(write_and_say_so, &rwlock);
        CHECK_EQUAL(elsewhere(try_to_read, &rwlock), EBUSY);
        struct task *reader = spawn_blocked(read_after_a_write, &rwlock);
        OK(rwunlock(&rwlock));
        OK(join(writer));
        OK(join(reader));
    }
}

static atomic_int first_in;

static int read_in_the_race(void *rwlock)
{
    OK(rdlock(rwlock));
    atomic_compare_exchange_strong(&first_in, &(int){0}, 'r');
    return rwunlock(rwlock);
}

static int write_in_the_race(void *rwlock)
{
    OK(wrlock(rwlock));
    atomic_compare_exchange_strong(&first_in, &(int){0}, 'w');
    return rwunlock(rwlock);
}

static int first_after_a_writer(int kind, bool reader_comes_first)
{
    pthread_rwlock_t rwlock;
    init_rwlock(&rwlock, kind);
    first_in = 0;
    OK(wrlock(&rwlock));
    action *racers[] = {read_in_the_race, write_in_the_race};
    struct task *early = spawn_blocked(racers[!reader_comes_first], &rwlock);
    struct task *late = spawn_blocked(racers[reader_comes_first], &rwlock);
    OK(rwunlock(&rwlock));
    OK(join(early));
    OK(join(late));
    return first_in;
}

// A reader that the scheduler keeps from its turn may lose it, so one miss is excused.
BEHAVIOUR(rwlock, kind_says_who_goes_after_a_writer)
{
    int misses = 0;
    for (int round = 0; round < 4; round++) {
        misses += first_after_a_writer(PTHREAD_RWLOCK_PREFER_READER_NP, round % 2) != 'r';
        CHECK_EQUAL(first_after_a_writer(PTHREAD_RWLOCK_PREFER_WRITER_NP, round % 2), 'w');
        CHECK_EQUAL(first_after_a_writer(WRITERS_FIRST, round % 2), 'w');
    }
    CHECK(misses <= 1);
}

BEHAVIOUR(rwlock, waiting_reader_goes_before_a_writer_that_comes_after_the_unlock)
{
    for (int kind = 0; kind <= WRITERS_FIRST; kind++) {
        pthread_rwlock_t rwlock;
        init_rwlock(&rwlock, kind);
        OK(wrlock(&rwlock));
        struct task *reader = spawn_blocked(rdlock, &rwlock);
        OK(rwunlock(&rwlock));
        CHECK_EQUAL(trywrlock(&rwlock), EBUSY);
        OK(join(reader));
        OK(rwunlock(&rwlock));
        OK(try_to_write(&rwlock));
    }
}

BEHAVIOUR(rwlock, null_deadline_waits_for_as_long_as_it_takes)
{
    int (*volatile timed)(pthread_rwlock_t *, clockid_t, const struct timespec *) =
        pthread_rwlock_clockwrlock;
    pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
    OK(timed(&rwlock, CLOCK_BOOTTIME, NULL));
    CHECK_EQUAL(timed(&rwlock, CLOCK_REALTIME, NULL), EDEADLK);
}

BEHAVIOUR(rwlock, thread_may_hold_any_number_of_read_locks)
{
    enum { MANY = 100000 };
    pthread_rwlock_t *rwlocks = calloc(MANY, sizeof *rwlocks);
    CHECK(rwlocks);
    for (int i = 0; i < MANY; i++) {
        OK(rdlock(&rwlocks[0]));
        OK(rdlock(&rwlocks[i]));
    }
    for (int i = MANY; i-- > 0;) {
        OK(rwunlock(&rwlocks[0]));
        CHECK_EQUAL(trywrlock(&rwlocks[i]), EBUSY);
        OK(rwunlock(&rwlocks[i]));
        OK(try_to_write(&rwlocks[i]));
    }
    free(rwlocks);
}

static void hand_over(pthread_rwlock_t *rwlock)
{
    OK(elsewhere(rdlock, rwlock));
    OK(elsewhere(read_once, rwlock)); // probably with the same index
    OK(rdlock(rwlock));
    struct task *writer = spawn_blocked(write_once, rwlock);
    OK(elsewhere(rwunlock, rwlock));
    await_blocked(writer);
    OK(elsewhere(rwunlock, rwlock));
    OK(join(writer));

    OK(rdlock(rwlock));
    OK(elsewhere(rwunlock, rwlock));
    pthread_rwlock_t moved = *rwlock;
    OK(rdlock(&moved));
    OK(try_to_write(rwlock));
    CHECK_EQUAL(trywrlock(&moved), EBUSY);
    OK(rwunlock(&moved));
    OK(try_to_write(&moved));
}

BEHAVIOUR(rwlock, read_lock_outlasts_its_thread_and_another_may_release_it)
{
    for_each_rwlock(0, hand_over);
}

static void renew(pthread_rwlock_t *rwlock)
{
    for (int i = 0; i < 100; i++) {
        OK(i % 5 ? rdlock(rwlock) : wrlock(rwlock));
        *rwlock = (pthread_rwlock_t)PTHREAD_RWLOCK_INITIALIZER;
        OK(read_once(rwlock));
        OK(try_to_write(rwlock));
    }
}

BEHAVIOUR(rwlock, held_lock_may_be_overwritten_with_an_initialiser)
{
    for_each_rwlock(0, renew);
}

static void release_and_write(void *rwlock)
{
    CHECK_EQUAL(trywrlock(rwlock), EBUSY);
    OK(rwunlock(rwlock));
    OK(try_to_write(rwlock));
}

static void fork_while_reading(pthread_rwlock_t *rwlock)
{
    OK(rdlock(rwlock));
    in_child(release_and_write, rwlock);
    release_and_write(rwlock);
}

BEHAVIOUR(rwlock, child_of_a_fork_may_release_a_read_lock)
{
    for_each_rwlock(0, fork_while_reading);
}

static void wait_to_write(void *rwlock)
{
    OK(write_once(rwlock));
}

static int write_in_a_child(void *rwlock)
{
    in_child(wait_to_write, rwlock);
    return 0;
}

BEHAVIOUR(rwlock, process_shared_lock_is_shared)
{
    pthread_rwlock_t *rwlock = map_pages(sizeof *rwlock, MAP_SHARED);
    pthread_rwlockattr_t attribute;
    OK(pthread_rwlockattr_init(&attribute));
    OK(pthread_rwlockattr_setpshared(&attribute, PTHREAD_PROCESS_SHARED));
    OK(pthread_rwlock_init(rwlock, &attribute));
    OK(read_often(rwlock));
    OK(rdlock(rwlock));
    CHECK(rwlock->__data.__readers != 0);
    struct task *parent = spawn_blocked(write_in_a_child, rwlock);
    OK(rwunlock(rwlock));
    OK(join(parent));
}

static pthread_rwlock_t shared = PTHREAD_RWLOCK_INITIALIZER;
static atomic_bool stop;
static atomic_int handled;

static int read_until_stopped(void *rwlock)
{
    while (!stop)
        OK(read_once(rwlock));
    return 0;
}

static void read_in_a_handler(int signal)
{
    (void)signal;
    OK(read_once(&shared));
    handled++;
}

BEHAVIOUR(rwlock, handler_may_read_at_any_instruction)
{
    on_signal(SIGUSR1, read_in_a_handler);
    OK(read_once(&shared));
    struct task *reader = spawn(read_until_stopped, &shared);
    for (int i = 1; i <= 100; i++) {
        OK(pthread_kill(reader->thread, SIGUSR1));
        await_count(&handled, i);
    }
    stop = true;
    OK(join(reader));
    OK(try_to_write(&shared));
}

static int write_slowly_until_stopped(void *rwlock)
{
    while (!stop) {
        OK(wrlock(rwlock));
        writes_seen++;
        nap();
        OK(rwunlock(rwlock));
    }
    return 0;
}

BEHAVIOUR(rwlock, writer_that_comes_straight_back_does_not_starve_a_reader)
{
    for (int kind = 0; kind <= WRITERS_FIRST; kind++) {
        init_rwlock(&shared, kind);
        stop = false;
        struct task *writer = spawn(write_slowly_until_stopped, &shared);
        for (int i = 0; i < 5; i++) {
            await_count(&writes_seen, writes_seen + 1);
            OK(read_once(&shared));
        }
        stop = true;
        OK(join(writer));
    }
}

static int contend_until_stopped(void *rwlock)
{
    while (!stop) {
        struct timespec soon = from_now(CLOCK_REALTIME, 5);
        CHECK_EQUAL(pthread_rwlock_timedwrlock(rwlock, &soon), ETIMEDOUT);
        OK(read_once(rwlock));
    }
    return 0;
}

BEHAVIOUR(rwlock, thread_that_is_stopped_anywhere_holds_up_no_reader)
{
    OK(rdlock(&shared));
    struct task *task = spawn(contend_until_stopped, &shared);
    for (int i = 0; i < 40; i++) {
        nap();
        suspend(task);
        OK(try_to_read(&shared));
        OK(elsewhere(read_once, &shared));
        resume();
    }
    stop = true;
    OK(join(task));
}
