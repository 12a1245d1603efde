#include "analysis/wait_points.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    DEEPEST_LOOP = 16,    // frames under which a pool's worker waits for work
    AT_ONCE_NS = 100000,  // a thread that waits again so soon was woken in vain
    LEAST_WAKINGS = 8,    // fewer may be a program's start and end
    LEAST_LOSS_PART = 20, // of the run, for which a blocked thread gives pause
};

// One call stack that waits. Its role rests on how much of its logged waiting was of each sort.
struct wait_path {
    enum entry_type type;
    const struct trace *trace;
    struct tally tally;
    struct wait_point *point;

    double woken_ns;     // ended by another thread
    double by_rival_ns;  // by one that waits here too, or had taken this semaphore
    double in_turn_ns;   // so, and one thread went on, where a barrier lets all go
    double amid_work_ns; // under a lock, or below a place at which the thread waits for work
    double elsewhere_ns; // the time that its waiters spent on other things
    double most_ns;      // that one of them waited here
    double worst_share;  // of the run, that one of them did before it was woken
    size_t wakings;
};

// One thread's waits at one path.
struct visits {
    double wait_ns, woken_ns;
    const struct delay *last_broadcast; // by a rival, if that ended the last wait
    bool has_rival;
};

struct wait_path *add_waits(struct wait_points *points, enum entry_type type,
                            const struct trace *trace, const struct tally *tally)
{
    struct wait_path *path =
        item_for(&points->paths, sizeof *path, "%d %p", type, (const void *)trace);
    path->type = type;
    path->trace = trace;
    add_tally(&path->tally, tally);
    return path;
}

const struct wait_point *point_of(const struct delay *delay)
{
    return delay->path ? delay->path->point : NULL;
}

static struct visits *visits_of(struct catalogue *all, const struct actor *actor,
                                const struct wait_path *path)
{
    return item_for(all, sizeof(struct visits), "%p %p", (const void *)actor, (const void *)path);
}

static bool *has_awaited(struct catalogue *all, const struct actor *actor, uint64_t address)
{
    return item_for(all, sizeof(bool), "%p=%" PRIx64, (const void *)actor, address);
}

// Programs make a condition variable for each waiter, and wait for any semaphore in one function.
static bool is_woken_by_rival(struct catalogue *all, const struct delay *delay)
{
    if (delay->path->type == SEMAPHORE_SITE)
        return delay->waking == GAVE_BACK || *has_awaited(all, delay->waker, delay->address);
    return delay->path->type == CONDITION_SITE &&
           visits_of(all, delay->waker, delay->path)->wait_ns > 0;
}

static void weigh(struct catalogue *all, const struct delay *delay, size_t shallowest)
{
    struct wait_path *path = delay->path;
    struct visits *visits = visits_of(all, delay->waiter, path);
    const struct delay *last = visits->last_broadcast;
    double amount_ns = (double)delay->amount_ns;
    if (last && delay->began_ns < last->ended_ns + AT_ONCE_NS)
        path->in_turn_ns += 2 * (double)last->amount_ns; // and as much for the thread that went on
    visits->last_broadcast = NULL;
    path->most_ns = MAX(path->most_ns, visits->wait_ns);
    if (!delay->waker)
        return;
    path->wakings++;
    path->woken_ns += amount_ns;
    visits->woken_ns += amount_ns;
    if (delay->outer || path->trace->depth > MIN(shallowest, DEEPEST_LOOP))
        path->amid_work_ns += amount_ns;
    if (!is_woken_by_rival(all, delay))
        return;
    visits->has_rival = true;
    path->by_rival_ns += amount_ns;
    if (delay->waking == WOKE_ALL)
        visits->last_broadcast = delay;
    else
        path->in_turn_ns += amount_ns;
}

static void weigh_history(struct catalogue *all, const struct history *history)
{
    size_t *shallowest = allocate(history->actors.list.count, sizeof *shallowest);
    for (size_t i = 0; i < history->delays.count; i++) {
        const struct delay *delay = delay_at(history, i);
        if (!delay->path || delay->path->type == JOIN_SITE)
            continue;
        struct visits *visits = visits_of(all, delay->waiter, delay->path);
        delay->path->elsewhere_ns += visits->wait_ns > 0 ? 0 : (double)life_of(delay->waiter);
        delay->path->elsewhere_ns -= (double)delay->amount_ns;
        visits->wait_ns += (double)MAX(delay->amount_ns, 1);
        if (delay->path->type == SEMAPHORE_SITE)
            *has_awaited(all, delay->waiter, delay->address) = true;
        size_t *least = &shallowest[delay->waiter->index], depth = delay->path->trace->depth;
        *least = *least ? MIN(*least, depth) : depth;
    }
    for (size_t i = 0; i < history->delays.count; i++) {
        const struct delay *delay = delay_at(history, i);
        if (!delay->path || delay->path->type == JOIN_SITE)
            continue;
        weigh(all, delay, shallowest[delay->waiter->index]);
        double share = visits_of(all, delay->waiter, delay->path)->woken_ns /
                       (double)MAX(history->length_ns, 1);
        delay->path->worst_share = MAX(delay->path->worst_share, share);
    }
    free(shallowest);
}

// CPython's own code has no other condition variable, and is known even when it is stripped.
static bool is_gil(const struct wait_path *path)
{
    const struct trace *trace = path->trace;
    for (size_t i = 0; path->type == CONDITION_SITE && i < trace->depth &&
                       trace->returns[i].binary == trace->returns[0].binary;
         i++) {
        const char *name =
            call_at(trace->returns[i].binary, trace->returns[i].offset)->symbol.mangled;
        if (name && (strcmp(name, "take_gil") == 0 || strstr(name, "PyEval_")))
            return true;
    }
    return false;
}

// While threads wait for a lock, one of them is always elsewhere. A pool may all be waiting.
static bool has_rivals(const struct wait_path *path)
{
    return path->by_rival_ns > path->woken_ns / 2 &&
           (path->type == SEMAPHORE_SITE || path->elsewhere_ns >= path->most_ns / 2);
}

static enum role role_of(const struct wait_path *path)
{
    if (path->type == SPIN_SITE || is_gil(path) ||
        (has_rivals(path) && path->in_turn_ns > path->by_rival_ns / 2))
        return QUEUED;
    if (path->type == JOIN_SITE || has_rivals(path) || path->amid_work_ns > path->woken_ns / 2)
        return BLOCKED;
    return IDLE;
}

static void join_point(struct wait_points *points, struct wait_path *path)
{
    const struct frame *place = path->trace->place;
    enum role role = role_of(path);
    bool gil = role == QUEUED && is_gil(path);
    struct wait_point *point = item_for(&points->all, sizeof *point, "%d %d %s:%d", path->type,
                                        role, gil ? "" : place->name, gil ? 0 : place->line);
    if (!point->trace || path->tally.wait_ns > point->traces_wait_ns) {
        point->trace = path->trace;
        point->traces_wait_ns = path->tally.wait_ns;
    }
    point->type = path->type;
    point->role = role;
    point->is_gil = gil;
    point->has_rivals |= has_rivals(path);
    point->may_be_lock |= role == BLOCKED && path->wakings >= LEAST_WAKINGS &&
                          path->worst_share * LEAST_LOSS_PART >= 1;
    point->gain = (struct gain){.speedup = 1, .fault = 1};
    add_tally(&point->tally, &path->tally);
    path->point = point;
}

static void settle_delay(struct catalogue *all, struct delay *delay)
{
    struct wait_point *point = delay->path->point;
    // Python's main thread joins the others in the very function in which they queue.
    if (point->role == QUEUED &&
        (point->type != SEMAPHORE_SITE || visits_of(all, delay->waiter, delay->path)->has_rival))
        delay->gain = &point->gain;
    if (!delay->waker)
        return;
    const struct frame *place = delay->wakers_trace ? delay->wakers_trace->place : NULL;
    struct ender *ender =
        item_for(&point->enders, sizeof *ender, "%s:%d", place ? place->name : delay->waker->name,
                 place ? place->line : 0);
    ender->trace = delay->wakers_trace;
    ender->actor = delay->waker;
    add_capped(&ender->wait_ns, delay->amount_ns);
}

void settle_wait_points(struct wait_points *points, const struct list *histories)
{
    struct catalogue all = {0};
    for (size_t i = 0; i < histories->count; i++)
        weigh_history(&all, histories->items[i]);
    for (size_t i = 0; i < points->paths.list.count; i++)
        join_point(points, points->paths.list.items[i]);
    for (size_t i = 0; i < histories->count; i++) {
        const struct history *history = histories->items[i];
        for (size_t k = 0; k < history->delays.count; k++)
            if (delay_at(history, k)->path)
                settle_delay(&all, delay_at(history, k));
    }
    free_catalogue(&all);
}

static int by_waiting_ended(const void *first, const void *second)
{
    const struct ender *a = *(void *const *)first, *b = *(void *const *)second;
    return (a->wait_ns < b->wait_ns) - (a->wait_ns > b->wait_ns);
}

static int by_importance(const void *first, const void *second)
{
    const struct wait_point *a = *(void *const *)first, *b = *(void *const *)second;
    int order = (int)b->role - (int)a->role;
    order = order ? order : gain_in_percent(&b->gain) - gain_in_percent(&a->gain);
    return order ? order
                 : (a->tally.wait_ns < b->tally.wait_ns) - (a->tally.wait_ns > b->tally.wait_ns);
}

void sort_wait_points(struct wait_points *points)
{
    sort_list(&points->all.list, by_importance);
    for (size_t i = 0; i < points->all.list.count; i++)
        sort_list(&((struct wait_point *)points->all.list.items[i])->enders.list, by_waiting_ended);
}

void free_wait_points(struct wait_points *points)
{
    for (size_t i = 0; i < points->all.list.count; i++)
        free_catalogue(&((struct wait_point *)points->all.list.items[i])->enders);
    free_catalogue(&points->all);
    free_catalogue(&points->paths);
}
