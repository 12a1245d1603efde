#include "cli/profile/served.h"

#include "cli/launch/runner.h"
#include "cli/output/units.h"
#include "cli/profile/watch.h"
#include "cli/profile/window.h"
#include "cli/support/errors.h"

#include <math.h>
#include <stdlib.h>
#include <sys/wait.h>

struct service {
    struct watch watch;
    struct window window;
    struct ranking *ranking;
    bool is_open;
};

static void on_client_start(void *data)
{
    struct service *service = data;
    end_watch(&service->watch);
    open_window(&service->window, service->watch.folders);
    start_watch(&service->watch);
    service->is_open = true;
}

static void on_client_end(void *data)
{
    struct service *service = data;
    end_watch(&service->watch);
    close_window(&service->window, service->ranking);
    service->is_open = false;
}

static void on_tick(void *data)
{
    struct service *service = data;
    if (service->is_open || !service->watch.presentation->every_ns)
        keep_watch(&service->watch);
}

void serve(struct served *served, const struct presentation *presentation, struct trial *trial)
{
    static char *folders[2];
    static struct service service;
    served->ranking.brief = presentation->brief;
    folders[0] = (char *)trial->launch.profile;
    service = (struct service){{presentation, folders, stderr, .owns_records = true},
                               .ranking = &served->ranking};
    trial->observer = (struct observer){on_client_start, on_client_end, on_tick, &service};
    trial->output = SHOW_OUTPUT;
    begin_trials();
    served->interruption = run_trial(trial, &served->outcome);
    if (served->interruption)
        return;
    served->failure = failure_of(trial, &served->outcome);
    served->ranking.client.seconds = served->failure ? 0 : served->outcome.values[WALL];
    served->ranking.client.metric = trial->metric ? served->outcome.values[METRIC] : NAN;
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
    if (outcome->server_was_killed)
        note("the server did not end on SIGTERM, and was killed");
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
