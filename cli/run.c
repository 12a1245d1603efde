// doorway run: checks what it can, then becomes the program, which so keeps its process id,
// descriptors, signals and exit status. With routes it stays, to say which of them matched nothing.
#include "cli/arguments/routes.h"
#include "cli/arguments/values.h"
#include "cli/commands.h"
#include "cli/launch/child.h"
#include "cli/launch/library.h"

enum { LOCK, WAIT, ROUTE, VERBOSE };

static const struct command_option options[] = {
    [LOCK] = {"lock", "LOCK",
              "a name from `doorway list`, or a C file (default: " DEFAULT_LOCK ")"},
    [WAIT] = {"wait", "POLICY", "how threads wait: park (default), yield or spin"},
    [ROUTE] = ROUTE_OPTION,
    [VERBOSE] = {"verbose", NULL, "at exit, print the lock in use and its acquisitions"},
    {0},
};

static int run(struct arguments *arguments)
{
    struct launch launch = {0};
    static struct routes routes;
    for (int option; (option = next_option(arguments)) >= 0;) {
        switch (option) {
        case LOCK:
            launch.lock = parse_lock("--lock", arguments->value);
            break;
        case WAIT:
            launch.wait = parse_wait_policy("--wait", arguments->value);
            break;
        case ROUTE:
            add_routes(&routes, arguments->value);
            break;
        case VERBOSE:
            launch.verbose = "1";
            break;
        }
    }
    if (!launch.lock)
        launch.lock = inherited_lock();
    inherit_routes(&routes);
    struct program program = find_program(program_of(arguments));
    launch.routes = routes.text;
    if (!launch.routes)
        exec_program(&program, &launch);

    preload_library();
    watch_routes(&routes);
    struct ending ending = run_child(&program, &launch);
    report_idle_routes(&routes);
    end_like(ending);
}

const struct command run_command = {
    .name = "run",
    .summary = "run a program on one of the locks",
    .usage = "[OPTION]... -- PROGRAM [ARGUMENT]...",
    .description = "Runs a program with its pthread mutexes replaced. The program keeps its\n"
                   "arguments, input, output, signals and exit status.\n",
    .options = options,
    .examples = "  doorway run -- pigz -k big.log\n"
                "  doorway run --lock bakery --verbose -- python3 server.py\n"
                "  doorway run --lock glibc --route queue_lock=bakery -- ./server\n",
    .runs_program = true,
    .main = run,
};
