#include "cli/own/capture.h"

#include "cli/support/errors.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

// Above the standard three, any of which may be closed.
static int new_file(void)
{
    int low = memfd_create("doorway", MFD_CLOEXEC);
    int file = low < 0 ? low : fcntl(low, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (file < 0)
        fail("cannot open a file: %s", strerror(errno));
    close(low);
    return file;
}

static char *take_contents(int file, size_t *length)
{
    *length = (size_t)lseek(file, 0, SEEK_END);
    char *contents = allocate(*length + 1, 1);
    if (pread(file, contents, *length, 0) != (ssize_t)*length)
        fail("cannot read a helper's output: %s", strerror(errno));
    close(file);
    return contents;
}

static void set_limits(const struct helper *helper)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    signal(SIGPROF, SIG_DFL);
    signal(SIGALRM, SIG_DFL);
    long microseconds = (long)(helper->processor_seconds * 1e6);
    struct itimerval timer = {.it_value = {microseconds / 1000000, microseconds % 1000000}};
    setitimer(ITIMER_PROF, &timer, NULL);
    alarm(helper->wall_seconds);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    prctl(PR_SET_PDEATHSIG, SIGKILL);
}

static _Noreturn void become_helper(const struct helper *helper, int output, int errors)
{
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(output, STDOUT_FILENO);
    if (helper->keep_errors)
        dup2(errors, STDERR_FILENO);
    set_limits(helper);
    if (helper->become)
        helper->become(helper);
    execvp(helper->argv[0], helper->argv);
    _exit(EXIT_NOT_FOUND);
}

static double in_seconds(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

struct capture capture(const struct helper *helper)
{
    int output = new_file(), errors = new_file();
    sighandler_t on_child = signal(SIGCHLD, SIG_DFL); // if ignored, there would be no status
    fflush(NULL);
    pid_t child = fork();
    if (child == 0)
        become_helper(helper, output, errors);
    struct capture result = {0};
    struct rusage usage;
    if (child < 0 || wait4(child, &result.status, 0, &usage) < 0)
        fail("cannot start a process: %s", strerror(errno));
    signal(SIGCHLD, on_child);

    size_t ignored;
    result.output = take_contents(output, &result.output_length);
    result.errors = take_contents(errors, &ignored);
    result.processor_seconds = in_seconds(usage.ru_utime) + in_seconds(usage.ru_stime);
    return result;
}

void free_capture(struct capture *capture)
{
    free(capture->output);
    free(capture->errors);
}
