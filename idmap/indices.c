#include "idmap/indices.h"

#include "base/kernel.h"
#include "base/tuning.h"
#include "idmap/lobby.h"

enum { FREE = 0 };

// Written inside the lobby only.
static struct indices {
    reg32 bound;
    reg32 peak;
    unsigned first_gap; // no index below it is free
    unsigned sweep_at;  // look for dead threads before the bound grows past this
} * indices;

static struct table holders = {sizeof(uint32_t), FIRST_THREADS, .wiped_on_fork = true};
static struct table *users_records;

void indices_start(struct table *records)
{
    lobby_start();
    indices = map_wiped_on_fork(sizeof *indices);
    table_start(&holders);
    users_records = records;
}

// A kernel thread id, or FREE.
static uint32_t *holder_of(unsigned index)
{
    return table_entry(&holders, index);
}

unsigned index_bound(void)
{
    return load_acquire(&indices->bound);
}

unsigned index_peak(void)
{
    return load_relaxed(&indices->peak);
}

static void release(unsigned index)
{
    *holder_of(index) = FREE;
    if (index < indices->first_gap)
        indices->first_gap = index;
    unsigned bound = index_bound();
    while (bound > 0 && *holder_of(bound - 1) == FREE)
        bound--;
    store_release(&indices->bound, bound);
}

// A thread that locks after its last destructor dies with an index. Asking the kernel about every
// holder is slow, so it is done only when their number has doubled.
static void sweep_the_dead(void)
{
    unsigned alive = 0;
    for (unsigned index = index_bound(); index-- > 0;) {
        if (thread_is_alive(*holder_of(index)))
            alive++;
        else
            release(index);
    }
    indices->sweep_at = 2 * alive < THREAD_LIMIT ? 2 * alive : THREAD_LIMIT;
}

static unsigned lowest_free(void)
{
    while (indices->first_gap < index_bound() && *holder_of(indices->first_gap) != FREE)
        indices->first_gap++;
    return indices->first_gap;
}

unsigned index_take(uint32_t thread_id)
{
    unsigned cell = lobby_enter(thread_id);
    unsigned index = lowest_free();
    if (index == index_bound() && index >= indices->sweep_at) {
        sweep_the_dead();
        index = lowest_free();
    }
    if (index == THREAD_LIMIT)
        fatal("too many threads: at most 32768 that use mutexes can be alive at once");
    if (!table_reach(&holders, index) || (users_records && !table_reach(users_records, index)))
        fatal("out of memory for the record of another thread");

    *holder_of(index) = thread_id;
    if (index >= index_bound())
        store_release(&indices->bound, index + 1);
    if (index >= index_peak())
        store_relaxed(&indices->peak, index + 1);
    lobby_leave(cell);
    return index;
}

void index_give_back(uint32_t thread_id, unsigned index)
{
    unsigned cell = lobby_enter(thread_id);
    release(index);
    lobby_leave(cell);
}
