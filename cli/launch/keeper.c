#include "cli/launch/keeper.h"

#include "cli/launch/descendants.h"
#include "cli/launch/spawn.h"
#include "cli/launch/ward.h"
#include "cli/support/errors.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const double READY_PAUSE = 0.05; // between tries
static const double GRACE = 10;         // for a server, between SIGTERM and SIGKILL

enum { PROGRAM, CLIENT, WARD_COUNT }; // the client's place serves `ready` first

struct keeper {
    const struct trial *trial;
    struct outcome *outcome;
    struct ward wards[WARD_COUNT];
    pid_t command;
    int signals;
    bool is_dismissed, is_answered; // by the command
    bool has_children;
    struct usage of_the_dead;       // all but the client
    double last_death, peak_memory; // of those
};

static void reap(struct keeper *keeper)
{
    int status;
    struct rusage usage;
    pid_t ended;
    while ((ended = wait4(-1, &status, WNOHANG, &usage)) > 0) {
        if (ended != keeper->wards[CLIENT].id) {
            keeper->last_death = seconds_now();
            keeper->of_the_dead.user += seconds_of(usage.ru_utime);
            keeper->of_the_dead.system += seconds_of(usage.ru_stime);
            keeper->of_the_dead.switches += (double)(usage.ru_nvcsw + usage.ru_nivcsw);
            keeper->peak_memory = fmax(keeper->peak_memory, 1024.0 * (double)usage.ru_maxrss);
        }
        for (struct ward *ward = keeper->wards; ward < keeper->wards + WARD_COUNT; ward++) {
            if (ward->id == ended) {
                ward->id = 0;
                ward->status = status;
                ward->usage = usage;
                ward->end = seconds_now();
            }
        }
    }
    keeper->has_children = ended == 0;
}

// Waits for something to happen, and deals with it. Returns false if there is no more to wait for.
static bool attend(struct keeper *keeper, double deadline)
{
    enum { SIGNALS = WARD_COUNT * PIPE_COUNT };
    double left = deadline - seconds_now();
    if (left <= 0 || keeper->is_dismissed) {
        reap(keeper);
        return false;
    }
    struct pollfd sources[SIGNALS + 1] = {[SIGNALS] = {.fd = keeper->signals, .events = POLLIN}};
    for (int i = 0; i < SIGNALS; i++) {
        int pipe = keeper->wards[i / PIPE_COUNT].pipes[i % PIPE_COUNT];
        sources[i] = (struct pollfd){.fd = pipe ? pipe : -1, .events = POLLIN};
    }
    poll(sources, SIGNALS + 1, isinf(left) ? -1 : (int)ceil(left * 1e3));
    for (struct signalfd_siginfo received;
         sources[SIGNALS].revents && read(keeper->signals, &received, sizeof received) > 0;) {
        keeper->is_dismissed |= received.ssi_signo == SIGTERM;
        keeper->is_answered |= received.ssi_signo == OBSERVER_SIGNAL;
        reap(keeper);
    }
    for (int i = 0; i < SIGNALS; i++)
        if (sources[i].revents)
            read_from_ward(&keeper->wards[i / PIPE_COUNT], i % PIPE_COUNT);
    return true;
}

// One that exits well may have left a daemon, or have been shut down by its client.
static bool server_is_gone(const struct keeper *keeper)
{
    const struct ward *server = &keeper->wards[PROGRAM];
    return !server->id && (server->status != 0 || !keeper->has_children);
}

static void await_ward(struct keeper *keeper, const struct ward *ward, double deadline)
{
    while (ward->id && !server_is_gone(keeper) && attend(keeper, deadline))
        continue;
}

// Runs the clock on the program, or on its client.
static void time_ward(struct keeper *keeper, const struct ward *ward)
{
    double timeout = keeper->trial->timeout;
    await_ward(keeper, ward, timeout > 0 ? ward->start + timeout : INFINITY);
    keeper->outcome->ending = keeper->is_dismissed ? NEVER_ENDED : ward->id ? TIMED_OUT : ENDED;
    keeper->outcome->values[WALL] = (ward->id ? seconds_now() : ward->end) - ward->start;
}

static void run_alone(struct keeper *keeper)
{
    struct ward *program = &keeper->wards[PROGRAM];
    time_ward(keeper, program);
    end_descendants();
    keeper->outcome->measured = dismiss_ward(program);
    double *values = keeper->outcome->values;
    values[USER] = seconds_of(program->usage.ru_utime);
    values[SYSTEM] = seconds_of(program->usage.ru_stime);
    values[SWITCHES] = (double)(program->usage.ru_nvcsw + program->usage.ru_nivcsw);
    values[MEMORY] = 1024.0 * (double)program->usage.ru_maxrss;
}

// With no preload, even if the command has inherited one.
static void start_shell(struct keeper *keeper, const char *command)
{
    start_ward(&keeper->wards[CLIENT], &(struct program)SHELL_COMMAND(command),
               &(struct launch){.lock = NULL});
    keeper->has_children = true;
}

static bool await_readiness(struct keeper *keeper)
{
    const struct client *client = &keeper->trial->client;
    struct ward *probe = &keeper->wards[CLIENT];
    double deadline = seconds_now() + client->patience;
    while (!server_is_gone(keeper) && !keeper->is_dismissed && seconds_now() < deadline) {
        start_shell(keeper, client->ready);
        await_ward(keeper, probe, deadline);
        if (probe->id)
            break;
        keeper->outcome->measured = dismiss_ward(probe);
        if (probe->status == 0)
            return !server_is_gone(keeper);
        if (WEXITSTATUS(probe->status) == EXIT_NOT_FOUND ||
            WEXITSTATUS(probe->status) == EXIT_CANNOT_RUN)
            break;
        for (double next = seconds_now() + READY_PAUSE; attend(keeper, next);)
            continue;
    }
    return false;
}

// A command that has interrupted the trial still answers. One that has died has dismissed us.
static void consult_observer(struct keeper *keeper)
{
    bool was_dismissed = keeper->is_dismissed;
    keeper->is_answered = false;
    if (getppid() == keeper->command)
        kill(keeper->command, OBSERVER_SIGNAL);
    while (!keeper->is_answered && getppid() == keeper->command) {
        keeper->is_dismissed = false;
        attend(keeper, INFINITY);
        was_dismissed |= keeper->is_dismissed;
    }
    keeper->is_dismissed = was_dismissed;
}

static struct usage usage_of_server(struct keeper *keeper)
{
    reap(keeper);
    struct usage living = usage_of_descendants(), dead = keeper->of_the_dead;
    return (struct usage){living.user + dead.user, living.system + dead.system,
                          living.switches + dead.switches};
}

// Returns the server's usage before the client.
static struct usage run_client(struct keeper *keeper)
{
    const struct trial *trial = keeper->trial;
    struct ward *client = &keeper->wards[CLIENT];
    client->metric = trial->metric;
    client->drops_output = trial->output == DROP_OUTPUT;
    client->shows_output = trial->output == SHOW_OUTPUT;

    struct usage before = usage_of_server(keeper);
    consult_observer(keeper);
    keeper->outcome->client_ran = true;
    start_shell(keeper, trial->client.command);
    time_ward(keeper, client);
    consult_observer(keeper);
    struct usage after = usage_of_server(keeper);
    keeper->outcome->values[USER] = fmax(after.user - before.user, 0);
    keeper->outcome->values[SYSTEM] = fmax(after.system - before.system, 0);
    return before;
}

// A second interruption cuts the grace short. Returns false if the server had to be killed.
static bool stop_server(struct keeper *keeper)
{
    keeper->is_dismissed = false;
    ask_descendants_to_end();
    for (double deadline = seconds_now() + GRACE; keeper->has_children && attend(keeper, deadline);)
        continue;
    pid_t stubborn = keeper->wards[PROGRAM].id;
    if (stubborn && kill(stubborn, SIGKILL) == 0) {
        waitid(P_PID, (id_t)stubborn, &(siginfo_t){0}, WEXITED | WNOWAIT);
        reap(keeper);
    }
    end_descendants();
    return !stubborn;
}

static void run_as_server(struct keeper *keeper)
{
    struct outcome *outcome = keeper->outcome;
    struct ward *server = &keeper->wards[PROGRAM];
    struct usage before = {0};
    if (!keeper->trial->client.ready || await_readiness(keeper))
        before = run_client(keeper);
    else
        outcome->ending = server_is_gone(keeper) ? SERVER_FAILED : NEVER_READY;
    // A client may shut its server down, but not long before its own end.
    bool left_early = outcome->client_ran && !keeper->has_children &&
                      keeper->last_death < keeper->wards[CLIENT].start + outcome->values[WALL] / 2;
    bool failed = server->status != 0 || left_early;
    bool heeded = stop_server(keeper);
    outcome->server_was_killed = !heeded;
    // Servers answer SIGTERM with all kinds of status, but a crash is a crash.
    if (failed || (heeded && WIFSIGNALED(server->status) && WTERMSIG(server->status) != SIGTERM))
        outcome->ending = SERVER_FAILED;

    outcome->server = dismiss_ward(server);
    if (outcome->client_ran)
        outcome->measured = dismiss_ward(&keeper->wards[CLIENT]);
    // Threads that ended with the client's connections are counted only in the server's last sum.
    outcome->values[SWITCHES] = fmax(keeper->of_the_dead.switches - before.switches, 0);
    outcome->values[MEMORY] = keeper->peak_memory;
}

// Where a file on standard input stands, so that each run can read the same. Otherwise -1.
static off_t input_position(void)
{
    struct stat input;
    bool is_file = fstat(STDIN_FILENO, &input) == 0 && S_ISREG(input.st_mode);
    return is_file ? lseek(STDIN_FILENO, 0, SEEK_CUR) : -1;
}

static int open_signals(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGCHLD);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, OBSERVER_SIGNAL);
    sigaddset(&signals, SIGPIPE); // the reader of output that we show may have gone
    hold_signals(&signals);
    return file_for_child(signalfd(-1, &signals, SFD_NONBLOCK));
}

void keep(const struct trial *trial, pid_t command, struct outcome *outcome)
{
    setsid();
    if (prctl(PR_SET_CHILD_SUBREAPER, 1) != 0)
        fail("cannot adopt the program's orphans: %s", strerror(errno));
    struct keeper *keeper = allocate(1, sizeof *keeper);
    keeper->trial = trial;
    keeper->outcome = outcome;
    keeper->command = command;
    keeper->signals = open_signals();
    keeper->has_children = true;

    off_t input = input_position();
    struct ward *program = &keeper->wards[PROGRAM];
    bool is_server = trial->client.command;
    program->metric = is_server ? NULL : trial->metric;
    program->drops_output = is_server || trial->output == DROP_OUTPUT;
    program->shows_output = trial->output == SHOW_OUTPUT;
    program->has_input = input >= 0;
    start_ward(program, trial->program, &trial->launch);
    (is_server ? run_as_server : run_alone)(keeper);

    outcome->values[CPU] = outcome->values[USER] + outcome->values[SYSTEM];
    outcome->values[METRIC] = reading_of(outcome)->value;
    if (input >= 0)
        lseek(STDIN_FILENO, input, SEEK_SET);
    _exit(EXIT_SUCCESS);
}
