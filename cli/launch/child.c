#include "cli/launch/child.h"

#include "base/kernel.h"
#include "cli/launch/spawn.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TICK_NS = 100000000 };

static sigset_t awaited;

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
    // Those of job control are left to stop the command together with the program.
    sigfillset(&awaited);
    sigdelset(&awaited, SIGTSTP);
    sigdelset(&awaited, SIGTTIN);
    sigdelset(&awaited, SIGTTOU);
    hold_signals(&awaited);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    return await(spawn(&(struct child){.program = program, .launch = launch}), tick, data);
}

void accept_signals(void)
{
    while (sigtimedwait(&awaited, NULL, &(struct timespec){0}) > 0)
        continue;
    release_signals();
}

void end_like(struct ending ending)
{
    if (WIFEXITED(ending.status))
        exit(WEXITSTATUS(ending.status));
    die_by(WTERMSIG(ending.status));
}
