// For `doorway show grid`: threads that take their indices from idmap/ at the same time.
//
//   usage: walkers THREADS SEED
//
// A real walk lasts nanoseconds, and seldom meets another. So the linker puts another in its place,
// over the same Bouncers, in which the seed says whose turn it is at each load and store.
#include "base/hash.h"
#include "base/kernel.h"
#include "base/registers.h"
#include "base/tuning.h"
#include "idmap/indices.h"
#include "kit/records.h"

static void take_a_step(void);

static uint32_t load_in_turn(reg32 *reg)
{
    take_a_step();
    return load_acquire(reg);
}

#undef load_relaxed
#undef load_acquire
#undef store_relaxed
#define load_relaxed load_in_turn
#define load_acquire load_in_turn
#define store_relaxed(reg, value) (take_a_step(), store_release(reg, value))
#include "idmap/grid.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>

_Static_assert(MOST_THREADS <= (int)GRID_SIDE, "nobody may walk off the edge");

enum { DRAWS_AN_ARRIVAL = 3 };

static struct walk walks[MOST_THREADS];
static _Thread_local unsigned me;
static sem_t turns[MOST_THREADS];
static pthread_barrier_t all_indexed;

// Only the thread whose turn it is touches these.
static unsigned thread_count, stop_count, index_count;
static unsigned stopped[MOST_THREADS]; // in the order of stopping
static bool has_stopped[MOST_THREADS];
static uint64_t seed, draws, steps;

// No cell is reopened and used again until all have stopped. Then they take their indices in turn.
static void pass_the_turn(void)
{
    if (stop_count == thread_count) {
        if (index_count < thread_count)
            sem_post(&turns[stopped[index_count++]]);
        return;
    }
    unsigned next;
    do { // they arrive one by one, since of a crowd that comes at once hardly any would stop
        uint64_t arrived = 2 + ++draws / DRAWS_AN_ARRIVAL;
        next = hash_word(seed, draws) % arrived;
    } while (next >= thread_count || has_stopped[next]);
    sem_post(&turns[next]);
}

static void await_my_turn(void)
{
    while (sem_wait(&turns[me]) != 0)
        continue;
}

static void take_a_step(void)
{
    pass_the_turn();
    await_my_turn();
    struct visit *visit = &walks[me].visits[walks[me].length - 1];
    if (!visit->ended)
        visit->began = steps;
    visit->ended = ++steps;
}

int __wrap_grid_walk(struct bouncer cells[], unsigned side, uint32_t id);
int __wrap_grid_walk(struct bouncer cells[], unsigned side, uint32_t id)
{
    (void)side;
    await_my_turn();
    for (unsigned diagonal = 0, row = 0;; diagonal++) {
        struct visit *visit = &walks[me].visits[walks[me].length++];
        visit->cell = GRID_CELLS(diagonal) + row;
        enum direction direction = bouncer_visit(&cells[visit->cell], id);
        visit->answer = direction == STOP ? STOPS : direction == RIGHT ? GOES_RIGHT : GOES_DOWN;
        row += direction == DOWN;
        if (direction == STOP) {
            has_stopped[me] = true;
            stopped[stop_count++] = me;
            pass_the_turn();
            await_my_turn();
            return (int)visit->cell;
        }
    }
}

static void *walk(void *argument)
{
    me = (unsigned)((struct walk *)argument - walks);
    walks[me].index = index_take(kernel_thread_id());
    pass_the_turn();
    pthread_barrier_wait(&all_indexed); // the index of a thread that has ended would be used again
    return NULL;
}

int main(int argc, char **argv)
{
    thread_count = argc == 3 ? strtoul(argv[1], NULL, 10) : 0;
    if (thread_count == 0 || thread_count > MOST_THREADS)
        return EXIT_FAILURE;
    seed = strtoull(argv[2], NULL, 10);
    indices_start(NULL);
    pthread_barrier_init(&all_indexed, NULL, thread_count);
    static pthread_t threads[MOST_THREADS];
    for (unsigned k = 0; k < thread_count; k++) {
        sem_init(&turns[k], false, 0);
        if (pthread_create(&threads[k], NULL, walk, &walks[k]) != 0)
            return EXIT_FAILURE;
    }
    pass_the_turn();
    for (unsigned k = 0; k < thread_count; k++)
        pthread_join(threads[k], NULL);
    fwrite(walks, sizeof *walks, thread_count, stdout);
    return EXIT_SUCCESS;
}
