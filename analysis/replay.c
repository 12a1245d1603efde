#include "analysis/replay.h"

#include "analysis/wait_points.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

// Shares of a thread's life.
static const double TOGETHER = 0.05, PROMPTLY = 0.02, LONGEST_ROUND = 0.25, SELDOM = 0.1;
static const double LEAST_CPU = 0.05;
enum {
    LEAST_ROUNDS = 4,
    LEAST_SLEEPS = 6,
    SLOWEST_SLEEP_NS = 80000000,
    SHORTEST_LOOP_NS = 100000000
};

// What happens, in the order of the replay. A lock's wait is spared as it begins, so that a crew
// has it by the time that any member ends.
struct step {
    uint64_t time_ns;
    enum { BIRTH, LOCK_WAIT, JOIN_BEGINS, EXIT, TIME_OUT, WAKING, JOIN_ENDS } kind;
    const struct actor *actor;
    size_t delay; // its index
};

// What the inferences need to know of a thread.
struct traits {
    uint64_t delays, joins, longest_lock_wait_ns, other_wait_ns;
    bool has_met; // another at a lock
    uint64_t last_join_ns;
    const struct actor *exited, *next_exited; // its threads that have, since it last waited
};

static struct part *part_of(const struct replay *replay, const struct actor *actor)
{
    return &replay->parts[actor->index];
}

static bool is_join(const struct delay *delay)
{
    return point_of(delay) && point_of(delay)->type == JOIN_SITE;
}

static int by_time(const void *first, const void *second)
{
    const struct step *a = first, *b = second;
    int order = (a->time_ns > b->time_ns) - (a->time_ns < b->time_ns);
    return order ? order : (int)a->kind - (int)b->kind;
}

static void list_steps(struct replay *replay)
{
    const struct history *history = replay->history;
    struct step *step = replay->steps =
        allocate(2 * (history->actors.list.count + history->delays.count), sizeof *step);
    for (size_t i = 0; i < history->actors.list.count; i++) {
        const struct actor *actor = actor_at(history, i);
        if (actor->creator)
            *step++ = (struct step){actor->born_ns, BIRTH, actor, 0};
        if (actor->has_exited && actor->creator)
            *step++ = (struct step){actor->ended_ns, EXIT, actor, 0};
    }
    for (size_t i = 0; i < history->delays.count; i++) {
        const struct delay *delay = delay_at(history, i);
        if (delay->gain) {
            *step++ = (struct step){delay->began_ns, LOCK_WAIT, delay->waiter, i};
        } else if (is_join(delay)) {
            *step++ = (struct step){delay->began_ns, JOIN_BEGINS, delay->waiter, i};
            *step++ = (struct step){delay->ended_ns, JOIN_ENDS, delay->waiter, i};
        } else if (delay->waker) {
            *step++ = (struct step){delay->woken_ns, WAKING, delay->waiter, i};
        } else {
            *step++ = (struct step){delay->ended_ns, TIME_OUT, delay->waiter, i};
        }
    }
    replay->step_count = (size_t)(step - replay->steps);
    qsort(replay->steps, replay->step_count, sizeof *step, by_time);
}

static struct traits *traits_of(const struct history *history)
{
    struct traits *all = allocate(history->actors.list.count, sizeof *all);
    for (size_t i = 0; i < history->delays.count; i++) {
        const struct delay *delay = delay_at(history, i);
        struct traits *traits = &all[delay->waiter->index];
        traits->delays++;
        traits->joins += is_join(delay);
        if (!delay->gain) {
            add_capped(&traits->other_wait_ns, delay->amount_ns);
            continue;
        }
        traits->longest_lock_wait_ns = MAX(traits->longest_lock_wait_ns, delay->length_ns);
        traits->has_met = all[(delay->waker ? delay->waker : delay->waiter)->index].has_met = true;
    }
    return all;
}

static struct part *crew_of(struct part *part)
{
    while (part->crew != part)
        part = part->crew = part->crew->crew;
    return part;
}

// A stack that was made at an unlock has the function, but perhaps not the line.
static bool is_same_code(const struct delay *delay)
{
    const struct frame *a = delay->trace->place, *b = delay->wakers_trace->place;
    return !delay->row || (strcmp(a->name, b->name) == 0 &&
                           (a->line == b->line || delay->row->tally.skipped_holds > 0));
}

static bool are_crewmates(const struct delay *delay, const struct traits *all)
{
    const struct actor *a = delay->waiter, *b = delay->waker;
    if (!delay->gain || !b || !delay->trace || !delay->wakers_trace)
        return false;
    double life_ns = (double)life_of(a);
    return is_same_code(delay) &&
           fabs((double)a->born_ns - (double)b->born_ns) <= 2 * TOGETHER * life_ns &&
           fabs((double)a->ended_ns - (double)b->ended_ns) <= TOGETHER * life_ns &&
           (double)MAX(all[a->index].other_wait_ns, all[b->index].other_wait_ns) <=
               SELDOM * life_ns;
}

static void find_crews(struct replay *replay, const struct traits *all)
{
    const struct history *history = replay->history;
    for (size_t i = 0; i < history->actors.list.count; i++)
        replay->parts[i].crew = &replay->parts[i];
    for (size_t i = 0; i < history->delays.count; i++) {
        const struct delay *delay = delay_at(history, i);
        if (are_crewmates(delay, all)) {
            struct part *crew = crew_of(part_of(replay, delay->waker));
            crew_of(part_of(replay, delay->waiter))->crew = crew;
        }
    }
    for (size_t i = 0; i < history->actors.list.count; i++) {
        struct part *crew = crew_of(&replay->parts[i]);
        replay->parts[i].crew = crew;
        crew->crew_size++;
    }
}

// How long a thread that is told to stop may take to notice.
static double time_to_stop(const struct actor *actor, const struct traits *traits)
{
    double life_ns = (double)life_of(actor);
    double round_ns = (actor->sleeps >= LEAST_ROUNDS ? life_ns / (double)actor->sleeps : 0) +
                      (double)traits->longest_lock_wait_ns;
    if (life_ns < SHORTEST_LOOP_NS) // it has had one task
        round_ns = 0;
    return fmin(2 * round_ns + PROMPTLY * life_ns, LONGEST_ROUND * life_ns);
}

static void find_followers(struct replay *replay, struct traits *all)
{
    for (const struct step *step = replay->steps; step < replay->steps + replay->step_count;
         step++) {
        const struct actor *actor = step->actor;
        struct traits *traits = &all[actor->index];
        if (step->kind == EXIT) {
            struct traits *creators = &all[actor->creator->index];
            part_of(replay, actor)->is_follower =
                (double)(step->time_ns - creators->last_join_ns) <= time_to_stop(actor, traits);
            traits->next_exited = creators->exited;
            creators->exited = actor;
        } else if (step->kind == JOIN_BEGINS) {
            for (const struct actor *gone = traits->exited; gone;
                 gone = all[gone->index].next_exited)
                part_of(replay, gone)->is_follower |=
                    (double)(step->time_ns - gone->ended_ns) <= PROMPTLY * (double)life_of(gone);
            traits->last_join_ns = step->time_ns;
            traits->exited = NULL;
        } else if (step->kind == WAKING || step->kind == JOIN_ENDS) {
            traits->exited = NULL;
        }
    }
}

static bool is_active(const struct actor *actor, const struct traits *traits)
{
    uint64_t sleeps = less(MAX(actor->sleeps, traits->delays), traits->joins);
    return (double)actor->cpu_ns >= LEAST_CPU * (double)life_of(actor) ||
           (sleeps >= LEAST_SLEEPS && life_of(actor) / sleeps <= SLOWEST_SLEEP_NS);
}

static bool depends_on_waker(const struct replay *replay, const struct delay *delay)
{
    return delay->waker && !(is_join(delay) && part_of(replay, delay->waker)->is_follower);
}

static void find_path(struct replay *replay)
{
    const struct history *history = replay->history;
    if (!history->ender)
        return;
    part_of(replay, history->ender)->is_on_path = true;
    for (const struct step *step = replay->steps + replay->step_count; step-- > replay->steps;) {
        struct part *part = part_of(replay, step->actor);
        if (step->kind == EXIT && !part->is_follower)
            part->is_on_path |= part_of(replay, step->actor->creator)->is_on_path;
        else if ((step->kind == WAKING || step->kind == JOIN_ENDS) && part->is_on_path &&
                 depends_on_waker(replay, delay_at(history, step->delay)))
            part_of(replay, delay_at(history, step->delay)->waker)->is_on_path = true;
    }
    for (size_t i = 0; i < history->actors.list.count; i++)
        replay->parts[i].crew->is_on_path |= replay->parts[i].is_on_path;
    for (size_t i = 0; i < history->actors.list.count; i++)
        replay->parts[i].is_on_path |= replay->parts[i].crew->is_on_path;
}

struct replay prepare_replay(const struct history *history)
{
    struct replay replay = {history,
                            .parts = allocate(history->actors.list.count, sizeof(struct part))};
    struct traits *traits = traits_of(history);
    list_steps(&replay);
    find_crews(&replay, traits);
    find_followers(&replay, traits);
    find_path(&replay);
    for (size_t i = 0; i < history->actors.list.count; i++) {
        const struct actor *actor = actor_at(history, i);
        replay.parts[i].is_working =
            is_active(actor, &traits[i]) || (traits[i].has_met && actor != history->ender);
    }
    free(traits);
    return replay;
}

void free_replay(struct replay *replay)
{
    free(replay->parts);
    free(replay->steps);
}

bool has_critical_path(const struct replay *replay)
{
    const struct history *history = replay->history;
    if (!history->ender)
        return false;
    uint64_t dependent_ns = 0;
    for (size_t i = 0; i < history->delays.count; i++) {
        const struct delay *delay = delay_at(history, i);
        if (delay->waiter == history->ender &&
            (delay->gain || (depends_on_waker(replay, delay) &&
                             (is_join(delay) || part_of(replay, delay->waker)->is_working))))
            add_capped(&dependent_ns, delay->amount_ns);
    }
    return part_of(replay, history->ender)->is_working || dependent_ns >= history->length_ns / 2;
}

static double lead_of(const struct part *part)
{
    return part->own_ns + part->crew->shared_ns;
}

static void set_lead(struct part *part, double lead_ns)
{
    part->own_ns = lead_ns - part->crew->shared_ns;
}

// Another lock's holds shrink if they wait for the fixed one. Waits for it are then both shorter
// and rarer.
static double share_spared(const struct delay *delay, const struct gain *fixed)
{
    if (!fixed || delay->gain == fixed)
        return delay->gain->fault;
    uint64_t hold_ns = delay->row ? delay->row->tally.hold_ns : 0;
    double left = hold_ns > 0 ? 1 - fmin(delay->gain->inner_ns / (double)hold_ns, 1) : 1;
    return 1 - left * left;
}

static void raise_floor(struct part *joiner, const struct actor *actor, const struct part *part)
{
    if (!part->is_follower)
        joiner->floor_ns = fmax(joiner->floor_ns, (double)actor->ended_ns - lead_of(part));
}

static void end_join(const struct replay *replay, const struct delay *delay)
{
    struct part *part = part_of(replay, delay->waiter);
    double spared_ns = 0;
    if (delay->waker) {
        const struct part *joined = part_of(replay, delay->waker);
        raise_floor(part, delay->waker, joined);
        spared_ns = (double)delay->amount_ns;
        if (joined->is_follower) // its last round is shorter by as much as the others were
            spared_ns *= fmin(joined->crew->shared_ns / fmax((double)life_of(delay->waker), 1), 1);
    }
    set_lead(part, fmin(lead_of(part) + spared_ns, (double)delay->ended_ns - part->floor_ns));
}

// A waker that hardly works is behind only because what woke it has left no trace.
static void wake(struct replay *replay, const struct delay *delay)
{
    struct part *part = part_of(replay, delay->waiter), *waker = part_of(replay, delay->waker);
    double lead_ns =
        fmin(lead_of(part) + part->timed_out_ns + (double)delay->amount_ns, lead_of(waker));
    if (!waker->is_working && delay->amount_ns < (uint64_t)(SELDOM * (double)life_of(delay->waker)))
        lead_ns = fmax(lead_ns, lead_of(part));
    replay->forfeited_ns += fmax(lead_of(part) - lead_ns, 0);
    part->timed_out_ns = 0;
    set_lead(part, lead_ns);
}

static void take_step(struct replay *replay, const struct step *step, const struct gain *fixed)
{
    struct part *part = part_of(replay, step->actor);
    if (step->kind == BIRTH) { // the last of a crew still shares in waits that have begun
        const struct part *creator = part_of(replay, step->actor->creator);
        part->own_ns = part->start_ns =
            creator->crew == part->crew ? creator->own_ns : lead_of(creator);
        return;
    }
    if (step->kind == EXIT) {
        raise_floor(part_of(replay, step->actor->creator), step->actor, part);
        return;
    }
    const struct delay *delay = delay_at(replay->history, step->delay);
    double amount_ns = (double)delay->amount_ns;
    if (step->kind == LOCK_WAIT)
        part->crew->shared_ns +=
            amount_ns * share_spared(delay, fixed) / (double)part->crew->crew_size;
    else if (step->kind == TIME_OUT)
        part->timed_out_ns += amount_ns;
    else if (step->kind == WAKING)
        wake(replay, delay);
    else if (step->kind == JOIN_ENDS)
        end_join(replay, delay);
}

static void find_inner_waits(const struct history *history, const struct gain *fixed)
{
    for (size_t i = 0; i < history->delays.count; i++) {
        const struct delay *delay = delay_at(history, i);
        if (delay->outer)
            delay->outer->gain.inner_ns = 0;
        if (delay->gain)
            delay->gain->inner_ns = 0;
    }
    for (size_t i = 0; fixed && i < history->delays.count; i++) {
        const struct delay *delay = delay_at(history, i);
        if (delay->gain == fixed && delay->outer)
            delay->outer->gain.inner_ns += fixed->fault * (double)delay->amount_ns;
    }
}

void run_replay(struct replay *replay, const struct gain *fixed, const bool *counts)
{
    for (struct part *part = replay->parts;
         part < replay->parts + replay->history->actors.list.count; part++)
        part->shared_ns = part->own_ns = part->start_ns = part->floor_ns = part->timed_out_ns = 0;
    replay->forfeited_ns = 0;
    find_inner_waits(replay->history, fixed);
    for (const struct step *step = replay->steps; step < replay->steps + replay->step_count; step++)
        if (step->kind != LOCK_WAIT || !counts || counts[step->delay])
            take_step(replay, step, fixed);
}

double time_spared(const struct replay *replay, const struct actor *actor)
{
    return part_of(replay, actor)->crew->shared_ns;
}

double time_gained(const struct replay *replay, const struct actor *actor)
{
    return lead_of(part_of(replay, actor)) - part_of(replay, actor)->start_ns;
}

double time_saved_by_run(const struct replay *replay)
{
    const struct part *ender = part_of(replay, replay->history->ender);
    return fmax(fmin(lead_of(ender), (double)replay->history->length_ns - ender->floor_ns), 0);
}
