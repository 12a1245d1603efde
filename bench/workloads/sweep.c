// One thread takes each of many mutexes `batch` times in a row, which biases them to it. While it
// goes on running, another takes each of them once. Only that sweep is timed.
#include "bench/workloads/team.h"
#include "bench/workloads/work.h"

#include <stdlib.h>

static struct object {
    pthread_mutex_t mutex;
    uint64_t uses;
} * objects;

static void use(struct object *object)
{
    pthread_mutex_lock(&object->mutex);
    object->uses++;
    pthread_mutex_unlock(&object->mutex);
}

static void *fill(void *argument)
{
    const struct plan *plan = argument;
    for (unsigned i = 0; i < plan->mutexes; i++)
        for (unsigned uses = 0; uses < plan->batch; uses++)
            use(&objects[i]);
    stopwatch.phase = MEASURING;
    while (current_phase() != FINISHED)
        continue;
    return NULL;
}

const char *measure(const struct plan *plan, struct outcome *outcome)
{
    objects = allocate(plan->mutexes, sizeof *objects);
    pthread_t filler;
    if (pthread_create(&filler, NULL, fill, (void *)plan) != 0)
        return "cannot start a thread";
    while (stopwatch.phase != MEASURING)
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);

    uint64_t start = clock_ns(CLOCK_MONOTONIC), cpu_start = clock_ns(CLOCK_THREAD_CPUTIME_ID);
    for (unsigned i = 0; i < plan->mutexes; i++)
        use(&objects[i]);
    *outcome = (struct outcome){
        .cpu_seconds = (double)(clock_ns(CLOCK_THREAD_CPUTIME_ID) - cpu_start) / 1e9,
        .acquisitions = plan->mutexes,
        .least_share = 1,
    };
    outcome->seconds = (double)(clock_ns(CLOCK_MONOTONIC) - start) / 1e9;

    stopwatch.phase = FINISHED;
    pthread_join(filler, NULL);
    free(objects);
    return NULL;
}
