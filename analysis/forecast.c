#include "analysis/forecast.h"

#include "analysis/replay.h"
#include "base/glob.h"
#include "profiler/entries.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

// Beyond this a speedup says only that the threads did little but wait.
static const double MOST_SAVING = 0.999;
// Spells that fill less of the active time are hiccups, and those that fill more of the run are it.
static const double FEWEST_SPELLS = 0.05, MOST_SPELLS = 0.8;
static const double NOTABLE = 0.1;
enum { MOST_REPLAYS = 64 };

struct study {
    struct forecast *forecast;
    struct replay replay;
    bool *is_chosen; // by an actor's index
    bool *counts;    // by a delay's: whether it is in a spell
    double *lanes;   // what the last replay saved the chosen threads in each
};

const char *name_of_actor(const struct history *history, const struct actor *actor)
{
    return *actor->name ? actor->name : history->program;
}

static bool is_named(const char *globs, const char *name)
{
    char *copy = text_of("%s", globs), *rest = copy, *glob;
    while ((glob = strsep(&rest, ",")) && !glob_matches(glob, name))
        continue;
    bool found = glob != NULL;
    free(copy);
    return found;
}

static void choose_threads(struct study *study, const char *threads)
{
    struct forecast *forecast = study->forecast;
    const struct history *history = forecast->history;
    forecast->focus = threads && history->has_log         ? NAMED_THREADS
                      : has_critical_path(&study->replay) ? RUNS_END
                                                          : ALL_THREADS;
    uint64_t from_ns = history->length_ns, to_ns = 0;
    for (size_t i = 0; i < history->actors.list.count; i++) {
        const struct actor *actor = actor_at(history, i);
        study->is_chosen[i] =
            forecast->focus == NAMED_THREADS
                ? is_named(threads, name_of_actor(history, actor))
                : forecast->focus == ALL_THREADS || study->replay.parts[i].is_on_path;
        if (study->is_chosen[i]) {
            forecast->threads++;
            from_ns = MIN(from_ns, actor->born_ns);
            to_ns = MAX(to_ns, actor->ended_ns);
        }
    }
    forecast->basis_ns =
        (double)(forecast->focus == NAMED_THREADS ? less(to_ns, from_ns) : history->length_ns);
}

static void consider_spells(struct study *study)
{
    struct forecast *forecast = study->forecast;
    const struct time_axis *axis = &forecast->axis;
    forecast->is_of_spells = forecast->focus != RUNS_END && axis->spells_ns > 0 &&
                             axis->spells_ns >= FEWEST_SPELLS * axis->active_ns &&
                             axis->spells_ns < MOST_SPELLS * forecast->basis_ns;
    if (!forecast->is_of_spells)
        return;
    const struct history *history = forecast->history;
    forecast->basis_ns = axis->spells_ns;
    study->counts = allocate(history->delays.count, sizeof *study->counts);
    for (size_t i = 0; i < history->delays.count; i++)
        study->counts[i] = is_in_spell(axis, delay_at(history, i));
}

// After a replay: the mean over the lanes, each weighed by its own loss, so that idle ones do not
// dilute it. Threads that follow one another so count as one.
static double loss_of_lanes(const struct study *study, bool chosen)
{
    const struct history *history = study->forecast->history;
    for (unsigned lane = 0; lane < history->lanes; lane++)
        study->lanes[lane] = 0;
    for (size_t i = 0; i < history->actors.list.count; i++) {
        const struct actor *actor = actor_at(history, i);
        double gained_ns =
            study->forecast->focus == NAMED_THREADS ? time_gained(&study->replay, actor) : 0;
        if (study->is_chosen[i] == chosen)
            study->lanes[actor->lane] += fmax(time_spared(&study->replay, actor), gained_ns);
    }
    double sum = 0, squares = 0;
    for (unsigned lane = 0; lane < history->lanes; lane++) {
        sum += study->lanes[lane];
        squares += study->lanes[lane] * study->lanes[lane];
    }
    return sum > 0 ? squares / sum : 0;
}

// After loss_of_lanes: the longest that the lanes which gain would still spend in any other lock,
// one at a time.
static double next_bottleneck(const struct study *study, const struct gain *fixed, double loss_ns)
{
    const struct history *history = study->forecast->history;
    double later_lanes_ns = 0, longest_ns = 0;
    for (unsigned lane = OWN_SHARDS; lane < history->lanes; lane++)
        later_lanes_ns = fmax(later_lanes_ns, study->lanes[lane]);
    for (size_t i = 0; i < history->tenures.count; i++)
        ((struct tenure *)history->tenures.items[i])->row->gain.serial_ns = 0;
    for (size_t i = 0; i < history->tenures.count; i++) {
        const struct tenure *tenure = history->tenures.items[i];
        struct gain *other = &tenure->row->gain;
        double lanes_ns =
            tenure->lane < history->lanes ? study->lanes[tenure->lane] : later_lanes_ns;
        if (other == fixed || tenure->row->tally.mutexes != 1 || lanes_ns < NOTABLE * loss_ns)
            continue;
        other->serial_ns += (double)tenure->hold_ns;
        longest_ns = fmax(longest_ns, other->serial_ns - other->inner_ns);
    }
    return longest_ns;
}

static double saving_by(struct study *study, const struct gain *fixed)
{
    struct forecast *forecast = study->forecast;
    run_replay(&study->replay, fixed, forecast->is_of_spells ? study->counts : NULL);
    double loss_ns = loss_of_lanes(study, true);
    double saved_ns = forecast->focus == RUNS_END ? time_saved_by_run(&study->replay) : loss_ns;
    double idle_ns = idle_time(&forecast->axis, forecast->is_of_spells);
    if (fixed) {
        double room_ns = forecast->basis_ns - next_bottleneck(study, fixed, loss_ns);
        saved_ns = fmin(saved_ns, fmax(room_ns, 0));
    } else {
        forecast->lost_ns = fmin(loss_ns, forecast->basis_ns);
        forecast->lacks_processors = idle_ns < saved_ns;
    }
    return fmin(fmin(saved_ns, idle_ns), MOST_SAVING * forecast->basis_ns);
}

// After a replay without any lock's waits.
static void find_bystanders(const struct study *study)
{
    struct forecast *forecast = study->forecast;
    const struct history *history = forecast->history;
    double length_ns = (double)MAX(history->length_ns, 1);
    // The path is less sure where it runs through wakings: the waker may have answered this thread.
    bool on_path = forecast->saved_ns < NOTABLE * length_ns &&
                   study->replay.forfeited_ns >= NOTABLE * length_ns &&
                   forecast->lost_ns > loss_of_lanes(study, false);
    double share = fmin(loss_of_lanes(study, on_path) / length_ns, 1);
    double busy = (double)less(history->cpu_ns, history->spun_ns) / length_ns / history->processors;
    if (forecast->focus != RUNS_END || fmin(share, 1 - busy) < NOTABLE)
        return;
    forecast->bystanders_share = share;
    for (size_t i = 0; i < history->delays.count; i++) {
        const struct delay *delay = delay_at(history, i), *worst = forecast->bystanders_wait;
        if (delay->gain && study->is_chosen[delay->waiter->index] == on_path &&
            study->lanes[delay->waiter->lane] >= NOTABLE * length_ns &&
            (!worst || delay->amount_ns > worst->amount_ns))
            forecast->bystanders_wait = delay;
    }
}

struct candidate {
    struct gain *gain;
    double wait_ns;
};

static int by_waiting(const void *first, const void *second)
{
    const struct candidate *a = *(void *const *)first, *b = *(void *const *)second;
    return (a->wait_ns < b->wait_ns) - (a->wait_ns > b->wait_ns);
}

static void add_gains(struct study *study)
{
    const struct history *history = study->forecast->history;
    struct catalogue candidates = {0};
    for (size_t i = 0; i < history->delays.count; i++) {
        const struct delay *delay = delay_at(history, i);
        if (!delay->gain)
            continue;
        struct candidate *candidate =
            item_for(&candidates, sizeof *candidate, "%p", (void *)delay->gain);
        *candidate = (struct candidate){delay->gain, candidate->wait_ns + (double)delay->amount_ns};
    }
    sort_list(&candidates.list, by_waiting);
    for (size_t i = 0; i < MIN(candidates.list.count, MOST_REPLAYS); i++) {
        struct gain *gain = ((struct candidate *)candidates.list.items[i])->gain;
        gain->saved_ns += fmin(saving_by(study, gain), study->forecast->saved_ns);
    }
    free_catalogue(&candidates);
}

struct forecast *forecast_for(const struct history *history, const char *threads)
{
    struct forecast *forecast = allocate(1, sizeof *forecast);
    forecast->history = history;
    struct study study = {forecast, prepare_replay(history),
                          allocate(history->actors.list.count, sizeof(bool)),
                          .lanes = allocate(history->lanes, sizeof(double))};
    choose_threads(&study, threads);
    forecast->axis = time_axis_of(history, study.is_chosen);
    double whole_ns = forecast->basis_ns;
    consider_spells(&study);
    forecast->saved_ns = saving_by(&study, NULL);
    if (forecast->is_of_spells && forecast->saved_ns < NOTABLE * forecast->basis_ns) {
        forecast->is_of_spells = false; // a different thread was held up in each slice
        forecast->basis_ns = whole_ns;
        forecast->saved_ns = saving_by(&study, NULL);
    }
    find_bystanders(&study);
    add_gains(&study);
    free_replay(&study.replay);
    free(study.is_chosen);
    free(study.counts);
    free(study.lanes);
    return forecast;
}

void free_forecast(struct forecast *forecast)
{
    free_time_axis(&forecast->axis);
    free(forecast);
}
