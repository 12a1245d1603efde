// For `doorway show grid`: threads that take their indices from idmap/ at the same time.
//
//   usage: walkers THREADS
//
// A real walk lasts nanoseconds, and seldom meets another. So the linker puts a slower one in its
// place, over the same Bouncers, which dawdles before each store and notes each answer.
#include "base/kernel.h"
#include "base/tuning.h"
#include "idmap/indices.h"
#include "kit/records.h"

static void dawdle(void);
#undef store_relaxed
#define store_relaxed(reg, value) (dawdle(), store_release(reg, value))
#include "idmap/grid.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

_Static_assert(MOST_THREADS <= (int)GRID_SIDE, "nobody may walk off the edge");

enum { SHORTEST_PAUSE_US = 100, PAUSE_SPREAD_US = 900, MOST_PAUSES = 4 };

static struct walk walks[MOST_THREADS];
static _Thread_local struct walk *my_walk;
static pthread_barrier_t together;

// Below the limit.
static uint64_t chance(uint64_t limit)
{
    return (now_ns(CLOCK_MONOTONIC) * UINT64_C(0x9e3779b97f4a7c15) >> 32) % limit;
}

static void dawdle(void)
{
    usleep(SHORTEST_PAUSE_US + chance(PAUSE_SPREAD_US));
}

int __wrap_grid_walk(struct bouncer cells[], unsigned side, uint32_t id);
int __wrap_grid_walk(struct bouncer cells[], unsigned side, uint32_t id)
{
    (void)side;
    for (unsigned diagonal = 0, row = 0;; diagonal++) {
        struct visit *visit = &my_walk->visits[my_walk->length++];
        visit->cell = GRID_CELLS(diagonal) + row;
        for (uint64_t pauses = chance(MOST_PAUSES); pauses > 0; pauses--)
            dawdle();
        visit->began = now_ns(CLOCK_MONOTONIC);
        enum direction direction = bouncer_visit(&cells[visit->cell], id);
        visit->answer = direction == STOP ? STOPS : direction == RIGHT ? GOES_RIGHT : GOES_DOWN;
        visit->ended = now_ns(CLOCK_MONOTONIC);
        row += direction == DOWN;
        if (direction == STOP) {
            pthread_barrier_wait(&together); // so that no cell is reopened and used again
            return (int)visit->cell;
        }
    }
}

static void *walk(void *argument)
{
    my_walk = argument;
    my_walk->thread_id = kernel_thread_id();
    pthread_barrier_wait(&together);
    my_walk->started = now_ns(CLOCK_MONOTONIC);
    my_walk->index = index_take(my_walk->thread_id);
    my_walk->indexed = now_ns(CLOCK_MONOTONIC);
    pthread_barrier_wait(&together); // the index of a thread that has ended would be used again
    return NULL;
}

int main(int argc, char **argv)
{
    unsigned count = argc == 2 ? strtoul(argv[1], NULL, 10) : 0;
    if (count == 0 || count > MOST_THREADS)
        return EXIT_FAILURE;
    indices_start();
    pthread_barrier_init(&together, NULL, count);
    pthread_t threads[MOST_THREADS];
    for (unsigned k = 0; k < count; k++)
        if (pthread_create(&threads[k], NULL, walk, &walks[k]) != 0)
            return EXIT_FAILURE;
    for (unsigned k = 0; k < count; k++)
        pthread_join(threads[k], NULL);
    fwrite(walks, sizeof *walks, count, stdout);
    return EXIT_SUCCESS;
}
