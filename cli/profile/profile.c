// doorway profile: runs the program with DOORWAY_PROFILE, and reports when it ends.
#include "cli/arguments/client.h"
#include "cli/arguments/routes.h"
#include "cli/arguments/values.h"
#include "cli/commands.h"
#include "cli/launch/child.h"
#include "cli/launch/library.h"
#include "cli/launch/spawn.h"
#include "cli/profile/documents.h"
#include "cli/profile/folder.h"
#include "cli/profile/served.h"
#include "cli/profile/watch.h"
#include "cli/support/errors.h"

#include <stdlib.h>
#include <sys/wait.h>

enum {
    OUTPUT = PRESENTATION_OPTION_COUNT,
    EXACT_COUNTS,
    ORDER,
    LOCK,
    WAIT,
    ROUTE,
    PATTERN,
    FIRST_CLIENT
};

static const struct command_option options[] = {
    PRESENTATION_OPTIONS,
    [OUTPUT] = {"output", "DIR", "keep the records, for `doorway report`"},
    [EXACT_COUNTS] = {"exact", NULL, "estimate nothing, even for very hot locks; it costs more"},
    [ORDER] = {"lock-order", NULL, "find deadlocks that have not happened yet; implies --exact"},
    [LOCK] = {"lock", "LOCK",
              "a name from `doorway list`, or a C file (default: " DEFAULT_LOCK ")"},
    [WAIT] = {"wait", "POLICY", "how threads wait: park (default), yield or spin"},
    [ROUTE] = ROUTE_OPTION,
    [PATTERN] = {"metric", "REGEX", "a figure in the client's output, to give beside its time"},
    CLIENT_OPTIONS(FIRST_CLIENT),
    {0},
};

struct request {
    struct presentation presentation;
    struct launch launch;
    struct routes routes;
    const char *output;
    struct trial service; // if there is a client
};

static void take_option(struct request *request, int option, const char *value)
{
    switch (option) {
    case OUTPUT:
        request->output = value;
        break;
    case EXACT_COUNTS:
        request->launch.exact = "1";
        break;
    case ORDER:
        request->launch.lock_order = "1";
        break;
    case LOCK:
        request->launch.lock = parse_lock("--lock", value);
        break;
    case WAIT:
        request->launch.wait = parse_wait_policy("--wait", value);
        break;
    case ROUTE:
        add_routes(&request->routes, value);
        break;
    case PATTERN:
        request->service.metric = compile_metric(value);
        break;
    default:
        if (option >= FIRST_CLIENT)
            take_client_option(&request->service.client, option - FIRST_CLIENT, value);
        else
            take_presentation_option(&request->presentation, option, value);
    }
}

// Returns false if the results could not be had, or not be saved.
static bool report(const struct request *request, const char *folder, struct ending ending)
{
    static struct ranking ranking;
    struct list records = records_in(folder);
    bool recorded = records.count > 0;
    ranking.brief = (struct brief){request->presentation.brief.threads, ending.left_processes};
    char *fault = rank_records(&ranking, &records);
    if (fault)
        fail("%s", fault);
    free_list_and_items(&records);
    if (!request->output)
        remove_folder(folder);
    accept_signals();
    if (!recorded) {
        note("the program left no record, so it did not start with the preload");
        return ending.status != 0; // which then says more than ours would
    }

    if (WIFSIGNALED(ending.status))
        fputc('\n', stderr); // after a ^C
    if (request->output && !ending.left_processes)
        keep_document(folder, &ranking);
    // Standard output is the program's.
    return present(&request->presentation, &ranking, stderr);
}

static void on_tick(void *watch)
{
    keep_watch(watch);
}

static struct ending run_watched(const struct program *program, const struct request *request)
{
    static char *folders[2];
    static struct watch watch;
    folders[0] = (char *)request->launch.profile;
    watch = (struct watch){&request->presentation, folders, stderr, .owns_records = true};
    start_watch(&watch);
    struct ending ending = run_child_watched(program, &request->launch, on_tick, &watch);
    end_watch(&watch);
    return ending;
}

static int profile_server(const struct program *program, struct request *request)
{
    static struct served served;
    request->service.program = program;
    request->service.launch = request->launch;
    serve(&served, &request->presentation, &request->service);
    report_idle_routes(&request->routes);
    if (!request->output)
        remove_folder(request->launch.profile);
    else if (is_worth_reporting(&served))
        keep_document(request->launch.profile, &served.ranking);
    release_signals();
    bool saved =
        is_worth_reporting(&served) && present(&request->presentation, &served.ranking, stderr);
    tell_of_client(&served, &request->service);
    if (served.interruption)
        die_by(served.interruption);
    return served.status || saved ? served.status : EXIT_OWN_ERROR;
}

static int profile(struct arguments *arguments)
{
    static struct request request;
    for (int option; (option = next_option(arguments)) >= 0;)
        take_option(&request, option, arguments->value);
    if (!request.launch.lock)
        request.launch.lock = inherited_lock();
    settle_client(&request.service.client, 0);
    if (request.service.metric && !request.service.client.command)
        fail("--metric needs --client, in whose output it is sought");
    inherit_routes(&request.routes);
    struct program program = find_program(program_of(arguments));
    check_results(&request.presentation);
    protect_from_results(&request.presentation, program.path);
    protect_from_results(&request.presentation, request.launch.lock->name); // it may be a file
    preload_library();
    request.launch.profile = prepare_folder(request.output);
    request.launch.routes = request.routes.text;
    watch_routes(&request.routes);
    if (request.service.client.command)
        return profile_server(&program, &request);

    struct ending ending = run_watched(&program, &request);
    report_idle_routes(&request.routes);
    if (!report(&request, request.launch.profile, ending))
        return EXIT_OWN_ERROR;
    end_like(ending);
}

const struct command profile_command = {
    .name = "profile",
    .summary = "say whether a program is lock-bound, and who is to blame",
    .usage = "[OPTION]... -- PROGRAM [ARGUMENT]...",
    .description = "Runs a program, then says on standard error whether it is lock-bound, whose\n"
                   "holds made other threads wait, and what to do. A deadlock is named while the\n"
                   "program hangs. Stop a server with Ctrl-C: the report comes however the\n"
                   "program ends.\n",
    .options = options,
    .examples =
        "  doorway profile -- memcached -l 127.0.0.1\n"
        "  doorway profile --ready 'memcping -s 127.0.0.1' --client 'memcslap -s 127.0.0.1' \\\n"
        "      -- memcached -l 127.0.0.1\n"
        "  doorway profile --lock-order -- make check\n"
        "  doorway profile --lock glibc --html pigz.html -- pigz -k -f big.log\n",
    .runs_program = true,
    .main = profile,
};
