// Programs with a planted lock, whose work is sleep. A further argument names a lock to fix: the
// work that it guarded is then done after the unlock. Each prints how many seconds it took.
#include "tests/profile/hosts/staging.h"

#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { WORKERS = 4, ROUNDS = 15, MOST_THREADS = 16 };

static pthread_mutex_t store_lock, index_lock, stats_lock, queue_lock;
static pthread_cond_t changed;
static sem_t ticket;
static const char *fixed = "";
static atomic_bool stopping;
static int jobs, done;

static void work(int milliseconds)
{
    usleep(1000 * (useconds_t)milliseconds);
}

#define WORK_UNDER(lock, milliseconds)                                                             \
    do {                                                                                           \
        bool is_fixed = strcmp(fixed, #lock) == 0;                                                 \
        pthread_mutex_lock(&(lock));                                                               \
        if (!is_fixed)                                                                             \
            work(milliseconds);                                                                    \
        pthread_mutex_unlock(&(lock));                                                             \
        if (is_fixed)                                                                              \
            work(milliseconds);                                                                    \
    } while (0)

struct team {
    pthread_t threads[MOST_THREADS];
    int size;
};

static void hire(struct team *team, int count, const char *name, void *(*routine)(void *))
{
    for (; count > 0; count--, team->size++) {
        require(pthread_create(&team->threads[team->size], NULL, routine, NULL) == 0);
        pthread_setname_np(team->threads[team->size], name);
    }
}

static void join(struct team *team)
{
    for (int i = 0; i < team->size; i++)
        pthread_join(team->threads[i], NULL);
}

static void run_workers(void *(*routine)(void *))
{
    struct team team = {0};
    hire(&team, WORKERS, "worker", routine);
    join(&team);
}

APART static void *store(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        WORK_UNDER(store_lock, 8);
        work(2);
    }
    return unused;
}

static void one_lock(char **unused)
{
    (void)unused;
    run_workers(store);
}

// Half of the run is serial anyway.
static void two_phases(char **unused)
{
    (void)unused;
    for (int i = 0; i < 50; i++)
        work(10);
    run_workers(store);
}

static void *plod(void *unused)
{
    for (int i = 0; i < 70; i++)
        work(10);
    return unused;
}

// The workers are done before another thread is.
static void slack(char **unused)
{
    (void)unused;
    struct team team = {0};
    hire(&team, WORKERS, "worker", store);
    hire(&team, 1, "plodder", plod);
    join(&team);
}

APART static void *store_and_index(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        WORK_UNDER(store_lock, 8);
        WORK_UNDER(index_lock, 5);
    }
    return unused;
}

// The second lock has no waiters until the first is fixed.
static void second_lock(char **unused)
{
    (void)unused;
    run_workers(store_and_index);
}

APART static void *push_metrics(void *unused)
{
    while (!stopping) {
        WORK_UNDER(stats_lock, 4);
        work(1);
    }
    return unused;
}

static bool take_job(void)
{
    pthread_mutex_lock(&queue_lock);
    bool has_one = jobs-- > 0;
    pthread_mutex_unlock(&queue_lock);
    return has_one;
}

APART static void *serve(void *unused)
{
    while (take_job())
        WORK_UNDER(store_lock, 8);
    return unused;
}

// Workers share out jobs, while more threads wait longer for a lock that does not matter.
static void background(char **unused)
{
    (void)unused;
    struct team reporters = {0};
    jobs = 120;
    hire(&reporters, 6, "metrics", push_metrics);
    run_workers(serve);
    stopping = true;
    join(&reporters);
}

static void count_one(int *counter)
{
    pthread_mutex_lock(&queue_lock);
    ++*counter;
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&queue_lock);
}

APART static void *produce(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        WORK_UNDER(store_lock, 8);
        count_one(&jobs);
    }
    return unused;
}

APART static void *consume(void *unused)
{
    for (; done < WORKERS * ROUNDS; done++) {
        pthread_mutex_lock(&queue_lock);
        while (jobs == done)
            pthread_cond_wait(&changed, &queue_lock);
        pthread_mutex_unlock(&queue_lock);
        work(4);
    }
    return unused;
}

// The consumer takes no contended lock, and is the limit once the producers are fixed.
static void pipeline(char **unused)
{
    (void)unused;
    struct team team = {0};
    hire(&team, 1, "consumer", consume);
    hire(&team, WORKERS, "producer", produce);
    join(&team);
}

APART static void *checkpoint(void *unused)
{
    while (!stopping) {
        WORK_UNDER(index_lock, 20);
        work(10);
    }
    return unused;
}

// The one thread that matters waits for a holder that does not.
static void slow_holder(char **unused)
{
    (void)unused;
    struct team team = {0};
    hire(&team, 1, "checkpoint", checkpoint);
    for (int i = 0; i < 60; i++) {
        pthread_mutex_lock(&index_lock);
        pthread_mutex_unlock(&index_lock);
        work(4);
    }
    stopping = true;
    join(&team);
}

APART static void *take_tickets(void *unused)
{
    bool is_fixed = *fixed;
    for (int i = 0; i < ROUNDS; i++) {
        sem_wait(&ticket);
        work(is_fixed ? 0 : 8);
        sem_post(&ticket);
        work(is_fixed ? 12 : 4);
    }
    return unused;
}

static void semaphore(char **unused)
{
    (void)unused;
    sem_init(&ticket, 0, 1);
    run_workers(take_tickets);
}

APART static void lock_row(void)
{
    pthread_mutex_lock(&queue_lock);
    while (jobs > 0)
        pthread_cond_wait(&changed, &queue_lock);
    jobs = 1;
    pthread_mutex_unlock(&queue_lock);
}

APART static void unlock_row(void)
{
    pthread_mutex_lock(&queue_lock);
    jobs = 0;
    pthread_cond_signal(&changed);
    require(pthread_mutex_unlock(&queue_lock) == 0);
}

static void *update_row(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        lock_row();
        work(*fixed ? 0 : 8);
        unlock_row();
        work(*fixed ? 12 : 4);
    }
    return unused;
}

// A lock of the program's own making, as databases have.
static void hot_row(char **unused)
{
    (void)unused;
    run_workers(update_row);
}

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {{"one_lock", one_lock},
                                          {"two_phases", two_phases},
                                          {"slack", slack},
                                          {"second_lock", second_lock},
                                          {"background", background},
                                          {"pipeline", pipeline},
                                          {"slow_holder", slow_holder},
                                          {"semaphore", semaphore},
                                          {"hot_row", hot_row},
                                          {0}};
    fixed = argc > 2 ? argv[2] : "";
    double began = seconds();
    int status = play(scenes, argc, argv);
    printf("%f\n", seconds() - began);
    return status;
}
