#include "cli/profile/served.h"

#include "cli/launch/runner.h"
#include "cli/output/units.h"
#include "cli/profile/folder.h"
#include "cli/profile/watch.h"
#include "cli/support/errors.h"

#include <stdlib.h>
#include <sys/wait.h>

struct window {
    struct watch watch;
    struct catalogue at_start; // snapshots, by path
    struct ranking *ranking;
    bool is_open;
};

// Each record's snapshot takes the place of the one before, and refers to it.
static struct list take_snapshots(struct window *window)
{
    end_watch(&window->watch);
    struct list paths = records_in(window->watch.folders[0]), snapshots = {0};
    for (size_t i = 0; i < paths.count; i++) {
        char *fault;
        struct snapshot **last =
            item_for(&window->at_start, sizeof(struct snapshot *), "%s", (char *)paths.items[i]);
        struct snapshot *snapshot = take_snapshot(paths.items[i], &fault);
        free(fault);
        if (!snapshot)
            continue;
        snapshot->earlier = *last;
        *last = snapshot;
        if (!snapshot->earlier || snapshot->earlier->record.is_live)
            append(&snapshots, snapshot);
    }
    free_list_and_items(&paths);
    return snapshots;
}

static void on_client_start(void *data)
{
    struct window *window = data;
    free(take_snapshots(window).items);
    start_watch(&window->watch);
    window->is_open = true;
}

static void on_client_end(void *data)
{
    struct window *window = data;
    struct list snapshots = take_snapshots(window);
    rank_snapshots(window->ranking, &snapshots, 50000000);
    free(snapshots.items);
    window->is_open = false;
}

static void on_tick(void *data)
{
    struct window *window = data;
    if (window->is_open || !window->watch.presentation->every_ns)
        keep_watch(&window->watch);
}

void serve(struct served *served, const struct presentation *presentation, struct trial *trial)
{
    static char *folders[2];
    static struct window window;
    folders[0] = (char *)trial->launch.profile;
    window = (struct window){{presentation, folders, stderr, .owns_records = true},
                             .ranking = &served->ranking};
    trial->observer = (struct observer){on_client_start, on_client_end, on_tick, &window};
    trial->output = SHOW_OUTPUT;
    begin_trials();
    served->interruption = run_trial(trial, &served->outcome);
    if (served->interruption)
        return;
    served->failure = failure_of(trial, &served->outcome);
    int status = served->outcome.ending == ENDED ? served->outcome.measured.status : 0;
    served->status = WEXITSTATUS(status) ? WEXITSTATUS(status) : served->failure != NULL;
}

bool is_worth_reporting(const struct served *served)
{
    return served->ranking.processes.count > 0 && (!served->failure || hangs(&served->ranking));
}

void tell_of_client(const struct served *served, const struct trial *trial)
{
    const struct outcome *outcome = &served->outcome;
    struct figure time = as_duration(outcome->values[WALL]);
    if (served->failure)
        note("the %s", served->failure);
    else if (!outcome->client_ran)
        note("interrupted before the client started");
    else if (served->ranking.processes.count == 0)
        note("no server with the preload was running while the client was");
    else if (served->interruption)
        note("the client was interrupted after %s", time.text);
    else if (trial->metric)
        fprintf(stderr, "The client ran for %s, and its metric was %s.\n", time.text,
                as_number(outcome->values[METRIC]).text);
    else
        fprintf(stderr, "The client ran for %s.\n", time.text);
}
