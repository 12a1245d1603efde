#include "cli/compare/runner.h"

#include "cli/compare/keeper.h"
#include "cli/support/errors.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static sigset_t awaited, inherited_mask;

void begin_trials(void)
{
    struct sigaction hangup;
    sigaction(SIGHUP, NULL, &hangup);
    sigemptyset(&awaited);
    if (hangup.sa_handler != SIG_IGN) // as under nohup
        sigaddset(&awaited, SIGHUP);
    sigaddset(&awaited, SIGINT);
    sigaddset(&awaited, SIGTERM);
    sigaddset(&awaited, SIGCHLD);
    signal(SIGCHLD, SIG_DFL); // if it were ignored, there would be no status to wait for
    sigprocmask(SIG_BLOCK, &awaited, &inherited_mask);
}

static int await_keeper(pid_t keeper)
{
    int interruption = 0;
    while (waitpid(keeper, NULL, WNOHANG) == 0) {
        int received = sigwaitinfo(&awaited, NULL);
        if (received > 0 && received != SIGCHLD) {
            interruption = received;
            kill(keeper, SIGTERM);
        }
    }
    return interruption;
}

int run_trial(const struct trial *trial, struct outcome *outcome)
{
    struct outcome *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED)
        fail("out of memory");
    fflush(NULL);
    pid_t command = getpid(), keeper = fork();
    if (keeper == 0)
        keep(trial, command, &inherited_mask, shared);
    int interruption = 0;
    if (keeper > 0)
        interruption = await_keeper(keeper);
    else
        note("cannot start a process: %s", strerror(errno));
    *outcome = *shared;
    munmap(shared, sizeof *shared);
    return interruption;
}

void die_by(int signal_number)
{
    fflush(NULL);
    signal(signal_number, SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &awaited, NULL);
    raise(signal_number);
    exit(128 + signal_number);
}
