// For `doorway show order`: threads that take one pthread mutex again and again, and note when.
//
//   usage: contenders THREADS ENTRIES
//
// A thread that is preempted between noting its arrival and finishing its doorway would seem to be
// overtaken under any lock. So nobody arrives until the last to arrive is seen to wait or enter.
//
// Locks differ most when a waiter is not running. So the last thread is paused during its first
// wait, as preemption would pause it, until the others have had some turns or have come to a stop.
#include "kit/records.h"

#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    HOLD_US = 1000,
    STANDSTILL_NS = 5000000,
    LOOK_AGAIN_US = 20,
    SPINNING_NS = 2000000, // more processor time than any doorway takes
};

static struct contender {
    pthread_t thread;
    sem_t may_start;
    int stat_file;
    clockid_t clock;
    _Atomic uint64_t clock_at_arrival;
    _Atomic enum { COMING, ARRIVING, SETTLED } stage;
} contenders[MOST_THREADS];

static unsigned thread_count, entry_count;
static pthread_barrier_t enrolled;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct turn turns[MOST_THREADS * MOST_ENTRIES];
static atomic_uint turn_count; // atomic, since a user's lock may fail

static atomic_bool occupied;
static _Atomic uint64_t paused, resumed;

static uint64_t read_clock(clockid_t clock)
{
    struct timespec time = {0};
    clock_gettime(clock, &time);
    return time.tv_sec * UINT64_C(1000000000) + time.tv_nsec;
}

static bool is_waiting(struct contender *contender)
{
    char stat[128] = "";
    const char *after_name =
        pread(contender->stat_file, stat, sizeof stat - 1, 0) > 0 ? strrchr(stat, ')') : NULL;
    return !after_name || after_name[2] == 'S' ||
           read_clock(contender->clock) - contender->clock_at_arrival > SPINNING_NS;
}

// For the holder.
static void let_settle(struct contender *contender)
{
    while (contender->stage != SETTLED) {
        if (contender->stage == ARRIVING && is_waiting(contender))
            contender->stage = SETTLED;
        else
            usleep(LOOK_AGAIN_US);
    }
}

static void pause_a_while(int signal_number)
{
    (void)signal_number;
    uint64_t last_busy = read_clock(CLOCK_MONOTONIC);
    paused = last_busy;
    while (turn_count <= 2 * thread_count &&
           read_clock(CLOCK_MONOTONIC) - last_busy < STANDSTILL_NS) {
        poll(NULL, 0, 1);
        if (occupied)
            last_busy = read_clock(CLOCK_MONOTONIC);
    }
    resumed = read_clock(CLOCK_MONOTONIC);
}

// For the first holder.
static void let_the_others_arrive(void)
{
    for (unsigned k = 1; k < thread_count; k++) {
        contenders[k].stage = COMING;
        sem_post(&contenders[k].may_start);
        let_settle(&contenders[k]);
    }
    if (thread_count > 1 && turn_count == 1) {
        pthread_kill(contenders[thread_count - 1].thread, SIGUSR1);
        while (!paused)
            usleep(LOOK_AGAIN_US);
    }
}

static void take_a_turn(struct contender *me, bool comes_back)
{
    me->clock_at_arrival = read_clock(me->clock);
    uint64_t arrived = read_clock(CLOCK_MONOTONIC);
    me->stage = ARRIVING;
    pthread_mutex_lock(&mutex);
    me->stage = SETTLED;
    occupied = true;
    struct turn *turn = &turns[turn_count++];
    *turn = (struct turn){
        .thread = me - contenders, .arrived = arrived, .entered = read_clock(CLOCK_MONOTONIC)};
    if (turn->thread == thread_count - 1 && arrived < paused) {
        turn->paused = paused;
        turn->resumed = resumed;
    }

    if (turn == turns)
        let_the_others_arrive();
    for (unsigned k = 0; k < thread_count; k++)
        let_settle(&contenders[k]);
    usleep(HOLD_US);

    me->stage = comes_back ? COMING : SETTLED;
    turn->left = read_clock(CLOCK_MONOTONIC);
    occupied = false;
    pthread_mutex_unlock(&mutex);
}

static void *contend(void *argument)
{
    struct contender *me = argument;
    me->stat_file = open("/proc/thread-self/stat", O_RDONLY);
    pthread_getcpuclockid(pthread_self(), &me->clock);
    // A thread's first call takes its index, and may sleep for that.
    pthread_mutex_t warm_up = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&warm_up);
    pthread_mutex_unlock(&warm_up);
    pthread_barrier_wait(&enrolled);

    sem_wait(&me->may_start);
    for (unsigned entry = 1; entry <= entry_count; entry++)
        take_a_turn(me, entry < entry_count);
    return NULL;
}

int main(int argc, char **argv)
{
    thread_count = argc == 3 ? strtoul(argv[1], NULL, 10) : 0;
    entry_count = argc == 3 ? strtoul(argv[2], NULL, 10) : 0;
    if (thread_count == 0 || thread_count > MOST_THREADS || entry_count > MOST_ENTRIES)
        return EXIT_FAILURE;

    signal(SIGUSR1, pause_a_while);
    // One at a time, so that thread k has index k.
    pthread_barrier_init(&enrolled, NULL, 2);
    for (unsigned k = 0; k < thread_count; k++) {
        sem_init(&contenders[k].may_start, false, 0);
        if (pthread_create(&contenders[k].thread, NULL, contend, &contenders[k]) != 0)
            return EXIT_FAILURE;
        pthread_barrier_wait(&enrolled);
    }
    sem_post(&contenders[0].may_start);
    for (unsigned k = 0; k < thread_count; k++)
        pthread_join(contenders[k].thread, NULL);
    fwrite(turns, sizeof *turns, turn_count, stdout);
    return EXIT_SUCCESS;
}
