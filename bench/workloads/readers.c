// The workload for a reader-writer lock, compiled once for each peer that has one. A writer raises
// one counter before its work and another after, so a reader beside it finds them unequal.
#include "bench/workloads/team.h"
#include "bench/workloads/work.h"

#include PEER

#include <stdlib.h>

enum { MILLION = 1000000 };

struct cell {
    _Alignas(APART) peer_rwlock lock;
    uint64_t begun;
    uint64_t ended;
};

static struct {
    _Alignas(APART) const struct plan *plan;
    struct cell *cells;
    _Alignas(APART) _Atomic uint64_t writes;
    atomic_bool torn;
} shared;

static inline uint64_t read_cell(struct cell *cell, uint64_t chain, uint64_t steps)
{
    peer_read_lock(&cell->lock);
    uint64_t ended = cell->ended;
    chain = work(chain + ended, steps);
    if (cell->begun != ended)
        shared.torn = true;
    peer_read_unlock(&cell->lock);
    return chain;
}

static inline uint64_t write_cell(struct cell *cell, uint64_t chain, uint64_t steps)
{
    peer_write_lock(&cell->lock);
    uint64_t begun = ++cell->begun;
    chain = work(chain + begun, steps);
    cell->ended = begun;
    peer_write_unlock(&cell->lock);
    return chain;
}

// Without work an acquisition takes a few ns, and even drawing random numbers would show.
static void run_bare(struct worker *worker)
{
    struct cell *cell = shared.cells;
    uint64_t acquisitions = 0;
    if (shared.plan->writes_per_million == 0) {
        for (; current_phase() != FINISHED; publish_count(worker, ++acquisitions))
            read_cell(cell, 0, 0);
    } else {
        for (; current_phase() != FINISHED; publish_count(worker, ++acquisitions))
            write_cell(cell, 0, 0);
        shared.writes += acquisitions;
    }
}

static void run_mixed(struct worker *worker)
{
    const struct plan plan = *shared.plan;
    uint64_t inside = steps_for(&plan, plan.inside), outside = steps_for(&plan, plan.outside);
    uint64_t seed = worker->number, chain = 0, acquisitions = 0, writes = 0;
    while (current_phase() != FINISHED) {
        struct cell *cell = shared.cells;
        if (plan.mutexes > 1)
            cell += random_below(&seed, plan.mutexes);
        if (random_below(&seed, MILLION) < plan.writes_per_million) {
            chain = write_cell(cell, chain, inside);
            writes++;
        } else {
            chain = read_cell(cell, chain, inside);
        }
        publish_count(worker, ++acquisitions);
        chain = work(chain, outside);
    }
    shared.writes += writes;
}

static void visit(void)
{
    read_cell(shared.cells, 0, 0);
}

const char *measure(const struct plan *plan, struct outcome *outcome)
{
    shared.plan = plan;
    shared.writes = 0;
    shared.cells = allocate(plan->mutexes, sizeof *shared.cells);
    for (unsigned i = 0; i < plan->mutexes; i++)
        peer_rwlock_init(&shared.cells[i].lock);

    bool bare = plan->mutexes == 1 && plan->inside == 0 && plan->outside == 0 &&
                plan->writes_per_million % MILLION == 0;
    run_team(plan, &(struct job){bare ? run_bare : run_mixed, visit, false}, outcome);

    uint64_t updates = 0;
    for (unsigned i = 0; i < plan->mutexes; i++) {
        updates += shared.cells[i].ended;
        peer_rwlock_destroy(&shared.cells[i].lock);
    }
    free(shared.cells);
    if (shared.torn)
        return "a read was torn: the lock let a reader in beside a writer";
    return updates == shared.writes ? NULL : "updates were lost: the lock let two writers in";
}
