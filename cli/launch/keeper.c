#include "cli/launch/keeper.h"

#include "analysis/memory.h"
#include "cli/launch/descendants.h"
#include "cli/launch/spawn.h"
#include "cli/support/errors.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { OUTPUT, ERRORS, SIGNALS, SOURCE_COUNT };

struct keeper {
    pid_t program;
    double start;
    struct pollfd sources[SOURCE_COUNT];
    struct stream streams[SIGNALS];
};

static int must(int result, const char *call)
{
    if (result < 0)
        fail("cannot start the program: %s: %s", call, strerror(errno));
    return result;
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

// Returns the end to write to.
static int open_pipe(struct pollfd *source)
{
    int ends[2];
    must(pipe2(ends, O_CLOEXEC), "pipe");
    int to_write = file_for_child(ends[1]);
    *source = (struct pollfd){.fd = file_for_child(ends[0]), .events = POLLIN};
    must(fcntl(source->fd, F_SETFL, O_NONBLOCK), "fcntl");
    return to_write;
}

// Where a file on standard input stands, so that each run can read the same. Otherwise -1.
static off_t input_position(void)
{
    struct stat input;
    bool is_file = fstat(STDIN_FILENO, &input) == 0 && S_ISREG(input.st_mode);
    return is_file ? lseek(STDIN_FILENO, 0, SEEK_CUR) : -1;
}

static void start_program(struct keeper *keeper, const struct trial *trial)
{
    int null = file_for_child(open("/dev/null", O_RDWR));
    keeper->sources[OUTPUT].fd = -1;
    struct child child = {
        .program = trial->program,
        .launch = &trial->launch,
        .input = input_position() < 0 ? null : 0,
        .output = trial->reads_output ? open_pipe(&keeper->sources[OUTPUT]) : null,
        .errors = open_pipe(&keeper->sources[ERRORS]),
        .own_group = true,
    };
    keeper->start = now();
    keeper->program = spawn(&child);
}

static bool read_some(struct keeper *keeper, int source)
{
    char bytes[1 << 16];
    ssize_t length = read(keeper->sources[source].fd, bytes, sizeof bytes);
    if (length > 0)
        add_to_stream(&keeper->streams[source], bytes, (size_t)length);
    return length > 0;
}

static bool has_ended(const struct keeper *keeper, struct outcome *outcome)
{
    struct rusage usage;
    pid_t ended;
    do
        ended = wait4(-1, &outcome->status, WNOHANG, &usage);
    while (ended > 0 && ended != keeper->program);
    if (ended <= 0)
        return false;
    double *values = outcome->values;
    values[WALL] = now() - keeper->start;
    values[USER] = seconds_of(usage.ru_utime);
    values[SYSTEM] = seconds_of(usage.ru_stime);
    values[CPU] = values[USER] + values[SYSTEM];
    values[SWITCHES] = (double)(usage.ru_nvcsw + usage.ru_nivcsw);
    values[MEMORY] = 1024.0 * (double)usage.ru_maxrss;
    return true;
}

static int watch(struct keeper *keeper, double timeout, struct outcome *outcome)
{
    for (;;) {
        double left = keeper->start + timeout - now();
        if (timeout > 0 && left <= 0)
            return has_ended(keeper, outcome) ? ENDED : TIMED_OUT;
        if (poll(keeper->sources, SOURCE_COUNT, timeout > 0 ? (int)ceil(left * 1e3) : -1) <= 0)
            continue;

        struct signalfd_siginfo received;
        if (read(keeper->sources[SIGNALS].fd, &received, sizeof received) > 0) {
            if (received.ssi_signo == SIGTERM)
                return NEVER_ENDED;
            if (has_ended(keeper, outcome))
                return ENDED;
        }
        for (int source = OUTPUT; source <= ERRORS; source++)
            if (keeper->sources[source].revents)
                read_some(keeper, source);
    }
}

static struct stream_notes finish_reading(struct keeper *keeper, int source)
{
    while (read_some(keeper, source))
        continue;
    end_stream(&keeper->streams[source]);
    return keeper->streams[source].notes;
}

void keep(const struct trial *trial, struct outcome *outcome)
{
    setsid();
    must(prctl(PR_SET_CHILD_SUBREAPER, 1), "prctl");

    struct keeper *keeper = allocate(1, sizeof *keeper);
    keeper->streams[OUTPUT].metric = keeper->streams[ERRORS].metric = trial->metric;
    off_t input = input_position();
    start_program(keeper, trial);

    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGCHLD);
    sigaddset(&signals, SIGTERM);
    keeper->sources[SIGNALS] = (struct pollfd){
        .fd = must(signalfd(-1, &signals, SFD_NONBLOCK), "signalfd"), .events = POLLIN};

    outcome->ending = watch(keeper, trial->timeout, outcome);
    end_descendants();
    outcome->output = finish_reading(keeper, OUTPUT);
    outcome->errors = finish_reading(keeper, ERRORS);
    if (input >= 0)
        lseek(STDIN_FILENO, input, SEEK_SET);
    _exit(EXIT_SUCCESS);
}
