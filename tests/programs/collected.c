// Threads allocate, share a list and wait on condition variables, while Boehm's collector keeps
// stopping them. Its marker threads use mutexes and condition variables meanwhile.
#define GC_THREADS
#include <gc.h>

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MUTATORS = 3, CELLS = 2000, COLLECTIONS = 40 };

static struct cell {
    struct cell *next;
    long value;
} * list;
static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_int collections;

static void *allocate(size_t size)
{
    void *memory = GC_MALLOC(size);
    if (!memory)
        abort();
    return memory;
}

static void push(long value)
{
    struct cell *cell = allocate(sizeof *cell);
    pthread_mutex_lock(&list_lock);
    *cell = (struct cell){list, value};
    list = cell;
    pthread_mutex_unlock(&list_lock);
}

static void *mutate(void *unused)
{
    pthread_mutex_t own = PTHREAD_MUTEX_INITIALIZER;
    for (long round = 0; round < CELLS || collections < COLLECTIONS; round++) {
        if (round < CELLS)
            push(round);
        pthread_cond_t *condition = allocate(sizeof *condition);
        pthread_cond_init(condition, NULL);
        pthread_mutex_lock(&own);
        pthread_cond_timedwait(condition, &own, &(struct timespec){-1, 0});
        pthread_mutex_unlock(&own);
    }
    return unused;
}

int main(void)
{
    GC_INIT();
    pthread_t mutators[MUTATORS];
    for (int i = 0; i < MUTATORS; i++)
        if (pthread_create(&mutators[i], NULL, mutate, NULL) != 0)
            abort();
    if (!GC_get_parallel()) {
        fputs("the collector does not mark in parallel; set GC_MARKERS=2\n", stderr);
        return 1;
    }
    for (; collections < COLLECTIONS; collections++) {
        GC_gcollect();
        usleep(100);
    }
    for (int i = 0; i < MUTATORS; i++)
        pthread_join(mutators[i], NULL);

    long cells = 0, sum = 0;
    for (const struct cell *cell = list; cell; cell = cell->next, cells++)
        sum += cell->value;
    printf("%ld cells, with a sum of %ld\n", cells, sum);
    return cells != MUTATORS * CELLS;
}
