// The workloads for a mutex, compiled once for each lock in peers/. Every acquisition reads a
// counter, works, and writes the counter back, so that two owners at once lose an update.
#include "bench/workloads/team.h"
#include "bench/workloads/work.h"

#include PEER

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/single_threaded.h>

#define INLINE __attribute__((always_inline)) static inline

enum { QUEUE_CAPACITY = 16, RELAY_LEG = 1000, RELAY_SPINS = 4096 };

struct cell {
    _Alignas(APART) peer_mutex mutex;
    uint64_t updates;
    unsigned queued; // items or requests
};

// What a client and its server wait on.
struct desk {
    _Alignas(APART) peer_condition asked;
    peer_condition answered;
};

static struct {
    _Alignas(APART) const struct plan *plan;
    struct cell *cells;
    struct desk *desks; // one for each cell
    _Alignas(APART) peer_condition not_empty;
    _Alignas(APART) peer_condition not_full;
    _Alignas(APART) atomic_uint baton;
} shared;

// A worker's own state. Everything that takes it is inlined.
struct stride {
    bool bare; // no work and no timing
    struct worker *worker;
    struct waits *waits;
    uint64_t inside_steps;
    uint64_t outside_steps;
    uint64_t chain;
    uint64_t acquisitions;
    uint64_t waited_ns;
};

INLINE struct stride stride_of(struct worker *worker)
{
    return (struct stride){.bare = !worker->waits && !shared.plan->inside && !shared.plan->outside,
                           .worker = worker,
                           .waits = worker->waits,
                           .inside_steps = steps_for(shared.plan, shared.plan->inside),
                           .outside_steps = steps_for(shared.plan, shared.plan->outside)};
}

INLINE void enter(struct stride *stride, struct cell *cell, peer_node *node)
{
    uint64_t start = stride->waits ? clock_ns(CLOCK_MONOTONIC) : 0;
    peer_lock(&cell->mutex, node);
    if (stride->waits)
        stride->waited_ns = clock_ns(CLOCK_MONOTONIC) - start;
}

// The work depends on the counter, so it cannot start before the cache line has arrived.
INLINE void update(struct stride *stride, struct cell *cell)
{
    uint64_t updates = cell->updates;
    stride->chain = work(stride->chain + updates, stride->inside_steps);
    cell->updates = updates + 1;
}

INLINE void count(struct stride *stride)
{
    publish_count(stride->worker, ++stride->acquisitions);
}

// Time in unlock is part of the wait, since a lock may make a thread step aside there. A wait that
// the end of the run cuts short still counts: it may be the longest.
INLINE void leave(struct stride *stride, struct cell *cell, peer_node *node)
{
    uint64_t start = stride->waits ? clock_ns(CLOCK_MONOTONIC) : 0;
    peer_unlock(&cell->mutex, node);
    count(stride);
    if (stride->waits && current_phase() != WARMING_UP)
        waits_add(stride->waits, stride->waited_ns + clock_ns(CLOCK_MONOTONIC) - start);
    stride->chain = work(stride->chain, stride->outside_steps);
}

// One acquisition. Without work it takes a few ns, and even the tests for work would show.
INLINE void pass(struct stride *stride, struct cell *cell)
{
    peer_node node;
    if (__builtin_expect(stride->bare, 1)) {
        peer_lock(&cell->mutex, &node);
        cell->updates++;
        peer_unlock(&cell->mutex, &node);
        count(stride);
    } else {
        enter(stride, cell, &node);
        update(stride, cell);
        leave(stride, cell, &node);
    }
}

// Worker i keeps to mutex i, modulo their number.
static void run_fixed(struct worker *worker)
{
    struct stride stride = stride_of(worker);
    struct cell *cell = &shared.cells[worker->number % shared.plan->mutexes];
    while (current_phase() != FINISHED)
        pass(&stride, cell);
}

// The same, inside a mutex of the worker's own, such as that of a database connection.
static void run_nested(struct worker *worker)
{
    peer_mutex own;
    peer_node node;
    peer_init(&own);
    peer_lock(&own, &node);
    run_fixed(worker);
    peer_unlock(&own, &node);
    peer_destroy(&own);
}

static void run_random(struct worker *worker)
{
    struct stride stride = stride_of(worker);
    uint64_t mutexes = shared.plan->mutexes;
    for (uint64_t seed = worker->number; current_phase() != FINISHED;)
        pass(&stride, &shared.cells[random_below(&seed, mutexes)]);
}

static void run_fresh(struct worker *worker)
{
    struct stride stride = stride_of(worker);
    struct cell *cell = shared.cells;
    while (current_phase() != FINISHED) {
        peer_destroy(&cell->mutex);
        peer_init(&cell->mutex);
        pass(&stride, cell);
    }
}

// Workers take turns at a run of acquisitions, and so never contend.
static void run_relay(struct worker *worker)
{
    struct stride stride = stride_of(worker);
    for (unsigned spins = 1; current_phase() != FINISHED; spins++) {
        if (shared.baton == worker->number) {
            for (unsigned i = 0; i < RELAY_LEG; i++)
                pass(&stride, shared.cells);
            shared.baton = (worker->number + 1) % shared.plan->threads;
        } else if (spins % RELAY_SPINS == 0) {
            sched_yield();
        }
    }
}

// The holder sleeps through its time inside.
static void run_sleeping(struct worker *worker)
{
    struct stride stride = stride_of(worker);
    struct cell *cell = shared.cells;
    peer_node node;
    while (current_phase() != FINISHED) {
        enter(&stride, cell, &node);
        uint64_t updates = cell->updates;
        struct timespec left = timespec_of(shared.plan->inside);
        while (current_phase() != FINISHED && nanosleep(&left, &left) != 0)
            continue;
        cell->updates = updates + 1;
        leave(&stride, cell, &node);
    }
}

// Even workers produce and odd ones consume. The timed wait is for the mutex, not for the queue.
static void run_queue(struct worker *worker)
{
    struct stride stride = stride_of(worker);
    struct cell *cell = shared.cells;
    bool produces = worker->number % 2 == 0;
    peer_condition *mine = produces ? &shared.not_full : &shared.not_empty;
    peer_condition *theirs = produces ? &shared.not_empty : &shared.not_full;
    peer_node node;
    for (;;) {
        enter(&stride, cell, &node);
        while (cell->queued == (produces ? QUEUE_CAPACITY : 0) && current_phase() != FINISHED)
            peer_wait(mine, &cell->mutex, &node);
        if (current_phase() == FINISHED)
            break;
        cell->queued += produces ? 1 : -1;
        update(&stride, cell);
        peer_signal(theirs);
        leave(&stride, cell, &node);
    }
    // Each leaver wakes one of either kind, and so in the end everyone.
    peer_signal(mine);
    peer_signal(theirs);
    peer_unlock(&cell->mutex, &node);
}

INLINE void ask(struct stride *stride, struct cell *cell, struct desk *desk)
{
    peer_node node;
    peer_lock(&cell->mutex, &node);
    cell->queued = 1;
    peer_signal(&desk->asked);
    while (cell->queued && current_phase() != FINISHED)
        peer_wait(&desk->answered, &cell->mutex, &node);
    cell->updates++;
    peer_unlock(&cell->mutex, &node);
    count(stride);
    if (shared.plan->pause) {
        struct timespec pause = timespec_of(shared.plan->pause);
        nanosleep(&pause, NULL);
    }
}

INLINE void answer(struct stride *stride, struct cell *cell, struct desk *desk)
{
    peer_node node;
    peer_lock(&cell->mutex, &node);
    while (!cell->queued && current_phase() != FINISHED)
        peer_wait(&desk->asked, &cell->mutex, &node);
    peer_unlock(&cell->mutex, &node);

    stride->chain = work(stride->chain, stride->outside_steps);

    peer_lock(&cell->mutex, &node);
    cell->queued = 0;
    update(stride, cell);
    peer_signal(&desk->answered);
    peer_unlock(&cell->mutex, &node);
    count(stride);
}

// Each even worker is a client, and the next its server. A pair has a mutex to itself.
static void run_requests(struct worker *worker)
{
    struct stride stride = stride_of(worker);
    struct cell *cell = &shared.cells[worker->number / 2];
    struct desk *desk = &shared.desks[worker->number / 2];
    while (current_phase() != FINISHED) {
        if (worker->number % 2 == 0)
            ask(&stride, cell, desk);
        else
            answer(&stride, cell, desk);
    }
    peer_node node;
    peer_lock(&cell->mutex, &node);
    peer_signal(&desk->asked);
    peer_signal(&desk->answered);
    peer_unlock(&cell->mutex, &node);
}

// The time to the next arrival of a Poisson process.
static uint64_t random_gap(uint64_t *seed, double mean)
{
    enum { GRAINS = 1 << 30 };
    return (uint64_t)(-mean * log((double)(random_below(seed, GRAINS) + 1) / GRAINS));
}

// An open loop: requests arrive on a schedule of their own, however late the worker is. What is
// timed is a request's delay, from its arrival to the end of its last acquisition.
static void run_server(struct worker *worker)
{
    struct stride stride = stride_of(worker);
    stride.waits = NULL;
    prctl(PR_SET_TIMERSLACK, 1);
    uint64_t seed = worker->number, due = clock_ns(CLOCK_MONOTONIC);
    while (current_phase() != FINISHED) {
        due += random_gap(&seed, shared.plan->pause);
        struct timespec arrival = timespec_of(due);
        while (clock_ns(CLOCK_MONOTONIC) < due)
            clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &arrival, NULL);
        bool counts = worker->waits && current_phase() == MEASURING;
        for (unsigned i = 0; i < shared.plan->batch; i++)
            pass(&stride, shared.cells);
        if (counts)
            waits_add(worker->waits, clock_ns(CLOCK_MONOTONIC) - due);
    }
}

static void visit(void)
{
    struct worker visitor = {0};
    struct stride stride = stride_of(&visitor);
    pass(&stride, shared.cells);
}

static const struct workload {
    const char *name;
    struct job job;
    bool one_thread;
} workloads[] = {
    {"fixed", {run_fixed, visit, false}, false},
    {"threadless", {run_fixed, visit, true}, true},
    {"nested", {run_nested, visit, false}, false},
    {"random", {run_random, visit, false}, false},
    {"fresh", {run_fresh, visit, false}, true},
    {"relay", {run_relay, visit, false}, false},
    {"sleeping", {run_sleeping, visit, false}, false},
    {"queue", {run_queue, visit, false}, false},
    {"requests", {run_requests, visit, false}, false},
    {"server", {run_server, visit, false}, false},
};

static const struct workload *find_workload(const char *name)
{
    for (size_t i = 0; i < sizeof workloads / sizeof workloads[0]; i++)
        if (strcmp(workloads[i].name, name) == 0)
            return &workloads[i];
    return NULL;
}

static const char *flaw_in(const struct plan *plan, const struct workload *workload)
{
    if (!workload)
        return "no such workload; choose from fixed, threadless, nested, random, fresh, relay, "
               "sleeping, queue, requests, server";
    if (workload->one_thread && plan->threads > 1)
        return "this workload is for one thread";
    if (workload->job.run == run_fresh && strcmp(plan->type, "normal") != 0)
        return "fresh mutexes are of the normal type";
    if (workload->job.run == run_queue && plan->threads < 2)
        return "a queue needs a producer and a consumer";
    if (workload->job.run == run_requests && plan->threads != 2 * plan->mutexes)
        return "requests need two threads for each mutex";
    if (workload->job.run == run_server && (plan->pause == 0 || plan->batch == 0))
        return "a server needs a pause and a batch";
    return NULL;
}

const char *measure(const struct plan *plan, struct outcome *outcome)
{
    const struct workload *workload = find_workload(plan->workload);
    const char *flaw = flaw_in(plan, workload);
    if (flaw)
        return flaw;

    memset(&shared, 0, sizeof shared); // which also makes every peer's conditions ready for use
    shared.plan = plan;
    shared.cells = allocate(plan->mutexes, sizeof *shared.cells);
    for (unsigned i = 0; i < plan->mutexes; i++) {
        peer_init(&shared.cells[i].mutex);
        if (strcmp(plan->type, "normal") != 0 && !peer_retype(&shared.cells[i].mutex, plan->type))
            return "this lock has no such type";
    }
    if (workload->job.run == run_requests)
        shared.desks = allocate(plan->mutexes, sizeof *shared.desks);

    uint64_t acquisitions = run_team(plan, &workload->job, outcome);

    uint64_t updates = 0;
    for (unsigned i = 0; i < plan->mutexes; i++) {
        updates += shared.cells[i].updates;
        peer_destroy(&shared.cells[i].mutex);
    }
    free(shared.cells);
    free(shared.desks);
    if (workload->job.threadless && !__libc_single_threaded)
        return "the process has had a second thread";
    return updates == acquisitions ? NULL : "updates were lost: the lock let two threads in";
}
