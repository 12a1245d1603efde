#include "cli/launch/spawn.h"

#include "cli/support/errors.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/time.h>
#include <unistd.h>

static struct {
    bool is_known;
    sigset_t mask;
    sighandler_t on_child;
} inherited;

static void take_over_signals(void)
{
    if (inherited.is_known)
        return;
    inherited.is_known = true;
    sigprocmask(SIG_SETMASK, NULL, &inherited.mask);
    inherited.on_child = signal(SIGCHLD, SIG_DFL); // if ignored, there would be no status
}

void hold_signals(const sigset_t *signals)
{
    take_over_signals();
    sigprocmask(SIG_BLOCK, signals, NULL);
}

void release_signals(void)
{
    take_over_signals();
    sigprocmask(SIG_SETMASK, &inherited.mask, NULL);
}

static void make_fatal(int signal_number)
{
    sigset_t fatal;
    sigemptyset(&fatal);
    sigaddset(&fatal, signal_number);
    signal(signal_number, SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &fatal, NULL);
}

void die_by(int signal_number)
{
    fflush(NULL);
    prctl(PR_SET_DUMPABLE, 0); // our core would replace the program's
    make_fatal(signal_number);
    raise(signal_number);
    exit(128 + signal_number);
}

pid_t fork_bound(int death_signal)
{
    take_over_signals();
    fflush(NULL);
    pid_t parent = getpid(), child = fork();
    if (child < 0)
        fail("cannot start a process: %s", strerror(errno));
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, death_signal);
        if (getppid() != parent)
            _exit(EXIT_OWN_ERROR);
    }
    return child;
}

static void limit_helper(const struct child *child)
{
    make_fatal(SIGPROF);
    make_fatal(SIGALRM);
    long microseconds = (long)(child->processor_seconds * 1e6);
    struct itimerval timer = {.it_value = {microseconds / 1000000, microseconds % 1000000}};
    setitimer(ITIMER_PROF, &timer, NULL);
    alarm(child->wall_seconds);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
}

static void redirect(int file, int standard)
{
    if (file)
        dup2(file, standard);
}

pid_t spawn(const struct child *child)
{
    pid_t process = fork_bound(SIGKILL);
    if (process > 0)
        return process;
    if (child->own_group)
        setpgid(0, 0);
    redirect(child->input, STDIN_FILENO);
    redirect(child->output, STDOUT_FILENO);
    redirect(child->errors, STDERR_FILENO);
    signal(SIGCHLD, child->is_helper ? SIG_DFL : inherited.on_child);
    release_signals();
    if (child->is_helper)
        limit_helper(child);
    if (child->launch)
        exec_program(child->program, child->launch);
    if (!child->is_helper)
        become(child->program);
    execvp(child->program->path, child->program->argv);
    _exit(EXIT_NOT_FOUND); // the caller knows better what to say
}

int file_for_child(int file)
{
    int moved = file < 0 ? file : fcntl(file, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (moved < 0)
        fail("cannot open a file: %s", strerror(errno));
    close(file);
    return moved;
}

double seconds_of(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}
