// The whole mutex, with its pool, its fast path and its condition variable.
#include "mutex/condition.h"
#include "mutex/mutex.h"
#include "tests/sanitizers/scenario.h"

enum { MUTEXES = 3, BIASED_MUTEXES = 8, FREED_MUTEXES = 200, HANDOVERS = 50 };

struct guarded {
    struct mutex mutex;
    struct condition changed;
    unsigned counter;
};

static const struct lock *lock_in_use;
static struct guarded *guarded;

static void take(struct guarded *item)
{
    require(mutex_lock(&item->mutex, lock_in_use, this_thread(), NULL));
}

static void count_in(struct guarded *item)
{
    take(item);
    add_one(&item->counter);
    mutex_unlock(&item->mutex);
}

static struct deadline in_a_moment(void)
{
    uint64_t ns = now_ns(CLOCK_MONOTONIC) + 10L * SPIN_NS;
    return (struct deadline){CLOCK_MONOTONIC, {(time_t)(ns / 1000000000), (long)(ns % 1000000000)}};
}

// Runs the threads on `count` new mutexes, whose counters must then add up to `total`.
static void run_on_new_mutexes(const struct lock *lock, unsigned count, void (*body)(unsigned),
                               unsigned total)
{
    lock_in_use = lock;
    guarded = calloc(count, sizeof *guarded);
    require(guarded);
    run_threads(body);
    for (unsigned i = 0; i < count; i++)
        total -= guarded[i].counter;
    require(total == 0);
    free(guarded);
}

static bool try_to_take(struct guarded *item, bool timed)
{
    struct deadline deadline = in_a_moment();
    return timed ? mutex_lock(&item->mutex, lock_in_use, this_thread(), &deadline)
                 : mutex_trylock(&item->mutex, lock_in_use, this_thread());
}

static void lock_in_every_way(unsigned number)
{
    unsigned seed = number;
    for (unsigned round = 0; round < ROUNDS; round++) {
        struct guarded *item = &guarded[rand_r(&seed) % MUTEXES];
        unsigned way = rand_r(&seed) % 3;
        if (way == 0 || !try_to_take(item, way == 1))
            take(item);
        add_one(&item->counter);
        mutex_unlock(&item->mutex);
    }
}

void mutex_guards_data(const struct lock *lock)
{
    run_on_new_mutexes(lock, MUTEXES, lock_in_every_way, THREADS * ROUNDS);
}

// Relaxed, so that it steers the threads and orders nothing.
static reg32 biased_so_far;

static void wait_to_pass(const reg32 *progress, unsigned mark)
{
    while (load_relaxed(progress) <= mark)
        nanosleep(&(struct timespec){.tv_nsec = 5L * SPIN_NS}, NULL);
}

// Thread 0 earns a bias, and goes on using it while the others take it away.
static void earn_or_revoke(unsigned number)
{
    for (unsigned i = 0; i < BIASED_MUTEXES; i++) {
        if (number == 0) {
            for (unsigned round = 0; round < 2 * BIAS_STREAK; round++)
                count_in(&guarded[i]);
            while (wait_settings.membarrier && !load_relaxed(&guarded[i].mutex.bias)) {
                take(&guarded[i]); // none is granted for a while after the last revocation
                mutex_unlock(&guarded[i].mutex);
            }
            store_relaxed(&biased_so_far, i + 1);
        }
        wait_to_pass(&biased_so_far, i);
        for (unsigned round = 0; round < BIAS_STREAK; round++)
            count_in(&guarded[i]);
    }
}

void bias_guards_data(const struct lock *lock)
{
    store_relaxed(&biased_so_far, 0);
    run_on_new_mutexes(lock, BIASED_MUTEXES, earn_or_revoke,
                       BIASED_MUTEXES * (2 + THREADS) * BIAS_STREAK);
}

static struct guarded *shared_items[FREED_MUTEXES];

static void drop_references(unsigned number)
{
    for (unsigned i = 0; i < FREED_MUTEXES; i++) {
        struct guarded *item = shared_items[i];
        take(item);
        if (i % (8 * THREADS) == number) // dawdle, so that the others catch up and queue
            nanosleep(&(struct timespec){.tv_nsec = 20L * SPIN_NS}, NULL);
        bool last = ++item->counter == THREADS;
        mutex_unlock(&item->mutex);
        if (last) {
            free(item);
            shared_items[i] = NULL;
        }
    }
}

void last_user_frees_mutex(const struct lock *lock)
{
    lock_in_use = lock;
    for (unsigned i = 0; i < FREED_MUTEXES; i++) {
        shared_items[i] = calloc(1, sizeof *shared_items[i]);
        require(shared_items[i]);
    }
    run_threads(drop_references);
    for (unsigned i = 0; i < FREED_MUTEXES; i++)
        require(!shared_items[i]);
}

// Not inlined, so that the waiter's frame is dead as soon as it has left.
__attribute__((noinline)) static void wait_for_change(struct guarded *item, bool timed)
{
    struct condition_waiter waiter;
    struct deadline deadline = in_a_moment();
    condition_join(&waiter, &item->changed, &item->mutex, this_thread());
    mutex_unlock(&item->mutex);
    condition_sleep(&waiter, timed ? &deadline : NULL);
    condition_leave(&waiter);
    take(item);
}

static void take_turns(unsigned number)
{
    for (unsigned round = 0; round < HANDOVERS; round++) {
        take(guarded);
        while (guarded->counter % THREADS != number)
            wait_for_change(guarded, number == 0);
        add_one(&guarded->counter);
        if (round % 2 == 0)
            condition_broadcast(&guarded->changed, this_thread()->thread_id);
        mutex_unlock(&guarded->mutex);
        if (round % 2 == 1)
            condition_broadcast(&guarded->changed, this_thread()->thread_id);
    }
}

void condition_hands_data_over(const struct lock *lock)
{
    run_on_new_mutexes(lock, 1, take_turns, THREADS * HANDOVERS);
}
