#include "cli/launch/child.h"

#include "base/kernel.h"
#include "cli/support/errors.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TICK_NS = 100000000 };

static sigset_t awaited, inherited_mask;

// Those of job control are left to stop the command together with the program.
static void hold_signals(void)
{
    sigfillset(&awaited);
    sigdelset(&awaited, SIGTSTP);
    sigdelset(&awaited, SIGTTIN);
    sigdelset(&awaited, SIGTTOU);
    sigprocmask(SIG_BLOCK, &awaited, &inherited_mask);
}

// A terminal signals the whole process group, program and all, but hangs up on a leader alone.
static bool has_missed(pid_t child, const siginfo_t *received)
{
    if (received->si_code == SI_KERNEL)
        return received->si_signo == SIGALRM ||
               (received->si_signo == SIGHUP && getsid(0) == getpid());
    return received->si_signo != SIGCHLD && received->si_pid != child;
}

static struct ending await(pid_t child, void (*tick)(void *), void *data)
{
    const struct timespec pause = {.tv_nsec = TICK_NS};
    uint64_t next_tick_ns = 0;
    struct ending ending = {0};
    for (bool ended = false; !ended;) {
        siginfo_t received;
        if (sigtimedwait(&awaited, &received, tick ? &pause : NULL) > 0 &&
            has_missed(child, &received))
            kill(child, received.si_signo);
        int status;
        pid_t reaped;
        while ((reaped = waitpid(-1, &status, WNOHANG)) > 0) {
            if (reaped == child) {
                ending.status = status;
                ended = true;
            }
        }
        ending.left_processes = reaped == 0;
        if (tick && !ended && now_ns(CLOCK_MONOTONIC) >= next_tick_ns) {
            next_tick_ns = now_ns(CLOCK_MONOTONIC) + TICK_NS;
            tick(data);
        }
    }
    return ending;
}

struct ending run_child(const struct program *program, const struct launch *launch)
{
    return run_child_watched(program, launch, NULL, NULL);
}

struct ending run_child_watched(const struct program *program, const struct launch *launch,
                                void (*tick)(void *data), void *data)
{
    hold_signals();
    sighandler_t on_child = signal(SIGCHLD, SIG_DFL); // if ignored, there would be no status
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    fflush(NULL);
    pid_t command = getpid(), child = fork();
    if (child > 0)
        return await(child, tick, data);
    if (child < 0) {
        note("cannot start a process: %s", strerror(errno));
        return (struct ending){W_EXITCODE(EXIT_OWN_ERROR, 0), false};
    }

    prctl(PR_SET_PDEATHSIG, SIGKILL); // the one signal that cannot be passed on
    if (getppid() != command)
        raise(SIGKILL);
    signal(SIGCHLD, on_child);
    sigprocmask(SIG_SETMASK, &inherited_mask, NULL);
    exec_program(program, launch);
}

void accept_signals(void)
{
    while (sigtimedwait(&awaited, NULL, &(struct timespec){0}) > 0)
        continue;
    sigprocmask(SIG_SETMASK, &inherited_mask, NULL);
}

void end_like(struct ending ending)
{
    fflush(NULL);
    if (WIFEXITED(ending.status))
        exit(WEXITSTATUS(ending.status));
    int number = WTERMSIG(ending.status);
    sigset_t fatal;
    sigemptyset(&fatal);
    sigaddset(&fatal, number);
    prctl(PR_SET_DUMPABLE, 0); // our core would replace the program's
    signal(number, SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &fatal, NULL);
    raise(number);
    exit(128 + number);
}
