// Scenes in which it is known who is to blame.
#include "tests/profile/hosts/staging.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { RIVALS = 3, LONG_HOLD_US = 30000, SHORT_HOLDS = 500000, DEEP = 40 };

static pthread_mutex_t store_lock, shards[DEEP];
static pthread_rwlock_t config_lock = PTHREAD_RWLOCK_INITIALIZER;
static struct rival rivals[RIVALS];

APART static void get(void)
{
    pthread_mutex_lock(&store_lock);
    require(pthread_mutex_unlock(&store_lock) == 0);
}

static void keep_waiting(void (*work)(void))
{
    for (int i = 0; i < RIVALS; i++)
        start_rival(&rivals[i], work);
    usleep(LONG_HOLD_US);
}

static void join_rivals(void)
{
    for (int i = 0; i < RIVALS; i++)
        join_rival(&rivals[i]);
}

// The compiler makes this unlock a jump, so the function is on no stack by then.
APART static void update(bool slowly)
{
    pthread_mutex_lock(&store_lock); // line: update
    if (slowly)
        keep_waiting(get);
    pthread_mutex_unlock(&store_lock);
}

// Two callers at one depth, which only the stack tells apart.
APART static void compact(void)
{
    update(true);
    require(true);
}

APART static void put(void)
{
    update(false);
    require(true);
}

static void needle(char **unused)
{
    (void)unused;
    for (int i = 0; i < 2 * SHORT_HOLDS; i++)
        (i == SHORT_HOLDS ? compact : put)();
    join_rivals();
}

// Nobody waits, and the long hold has the very stack of the short ones.
static void lonely(char **unused)
{
    (void)unused;
    for (int i = 0; i < 2 * SHORT_HOLDS; i++) {
        pthread_mutex_lock(&store_lock);
        if (i == SHORT_HOLDS)
            usleep(LONG_HOLD_US);
        pthread_mutex_unlock(&store_lock);
    }
}

APART static void read_config(void)
{
    pthread_rwlock_rdlock(&config_lock);
    require(pthread_rwlock_unlock(&config_lock) == 0);
}

APART static void write_config(void)
{
    pthread_rwlock_wrlock(&config_lock);
    require(pthread_rwlock_unlock(&config_lock) == 0);
}

static void slow_writer(char **unused)
{
    (void)unused;
    pthread_rwlock_wrlock(&config_lock);
    keep_waiting(read_config);
    pthread_rwlock_unlock(&config_lock);
    join_rivals();
}

static void slow_reader(char **unused)
{
    (void)unused;
    pthread_rwlock_rdlock(&config_lock);
    keep_waiting(write_config);
    for (int i = 0; i < 1000; i++)
        read_config();
    pthread_rwlock_unlock(&config_lock);
    join_rivals();
}

static void *unlock_store(void *unused)
{
    pthread_mutex_unlock(&store_lock);
    return unused;
}

// Holds that do not end as they began: in another thread, out of order, or not at all.
static void untidy(char **unused)
{
    pthread_t thread;
    for (int i = 0; i < DEEP; i++) {
        pthread_mutex_lock(&store_lock);
        require(pthread_create(&thread, NULL, unlock_store, unused) == 0);
        pthread_join(thread, NULL);
    }
    for (int i = 0; i < 2 * DEEP; i++)
        (i < DEEP ? pthread_mutex_lock : pthread_mutex_unlock)(&shards[i % DEEP]);
    for (int i = 0; i < DEEP; i++) {
        pthread_mutex_lock(&store_lock);
        pthread_mutex_init(&store_lock, NULL);
    }
    get();
    usleep(LONG_HOLD_US);
}

static void forks(char **unused)
{
    (void)unused;
    get();
    for (int i = 0; i < 200; i++) {
        if (fork() == 0) {
            prctl(PR_SET_NAME, "child");
            put();
            _exit(0);
        }
        wait(NULL);
    }
}

// Is slow for each line of its input, and says when it has been.
static void serve(char **unused)
{
    (void)unused;
    for (int byte = '\n'; byte != EOF; byte = getchar()) {
        if (byte != '\n')
            continue;
        compact();
        join_rivals();
        puts("done");
        fflush(stdout);
    }
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {
        {"needle", needle}, {"lonely", lonely}, {"writer", slow_writer}, {"reader", slow_reader},
        {"untidy", untidy}, {"forks", forks},   {"serve", serve},        {0}};
    return play(scenes, argc, argv);
}
