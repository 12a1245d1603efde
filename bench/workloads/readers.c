// The workload for a reader-writer lock, compiled once for each peer that has one. A writer raises
// one counter before its work and another after, so a reader beside it finds them unequal.
#include "bench/workloads/team.h"
#include "bench/workloads/work.h"

#include PEER

#include <stdlib.h>
#include <string.h>

enum { MILLION = 1000000 };

// Of so many holders that may stall, one naps and a few yield.
enum { STALL_ODDS = 4096, YIELDS = 8, NAP_NS = 100000 };
enum stall { NO_STALL, YIELD, NAP };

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

static inline enum stall random_stall(uint64_t *seed)
{
    uint64_t lot = random_below(seed, STALL_ODDS);
    if (lot > YIELDS)
        return NO_STALL;
    return lot == 0 ? NAP : YIELD;
}

static inline uint64_t hold(uint64_t chain, uint64_t steps, enum stall stall)
{
    if (stall == YIELD)
        sched_yield();
    else if (stall == NAP)
        nanosleep(&(struct timespec){.tv_nsec = NAP_NS}, NULL);
    return work(chain, steps);
}

static inline uint64_t read_cell(struct cell *cell, uint64_t chain, uint64_t steps,
                                 enum stall stall)
{
    peer_read_lock(&cell->lock);
    uint64_t ended = cell->ended;
    chain = hold(chain + ended, steps, stall);
    if (cell->begun != ended)
        shared.torn = true;
    peer_read_unlock(&cell->lock);
    return chain;
}

static inline uint64_t write_cell(struct cell *cell, uint64_t chain, uint64_t steps,
                                  enum stall stall)
{
    peer_write_lock(&cell->lock);
    uint64_t begun = ++cell->begun;
    chain = hold(chain + begun, steps, stall);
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
            read_cell(cell, 0, 0, NO_STALL);
    } else {
        for (; current_phase() != FINISHED; publish_count(worker, ++acquisitions))
            write_cell(cell, 0, 0, NO_STALL);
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
        enum stall stall = plan.stalls ? random_stall(&seed) : NO_STALL;
        if (random_below(&seed, MILLION) < plan.writes_per_million) {
            chain = write_cell(cell, chain, inside, stall);
            writes++;
        } else {
            chain = read_cell(cell, chain, inside, stall);
        }
        publish_count(worker, ++acquisitions);
        chain = work(chain, outside);
    }
    shared.writes += writes;
}

static void visit(void)
{
    read_cell(shared.cells, 0, 0, NO_STALL);
}

const char *measure(const struct plan *plan, struct outcome *outcome)
{
    shared.plan = plan;
    shared.writes = 0;
    shared.cells = allocate(plan->mutexes, sizeof *shared.cells);
    for (unsigned i = 0; i < plan->mutexes; i++) {
        peer_rwlock *lock = &shared.cells[i].lock;
        peer_rwlock_init(lock);
        if (strcmp(plan->type, "normal") != 0 && !peer_rwlock_retype(lock, plan->type))
            return "this lock has no such type";
    }

    bool bare = plan->mutexes == 1 && plan->inside == 0 && plan->outside == 0 && !plan->stalls &&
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
