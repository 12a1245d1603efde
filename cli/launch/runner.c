#include "cli/launch/runner.h"

#include "cli/launch/keeper.h"
#include "cli/launch/spawn.h"
#include "cli/support/errors.h"

#include <sys/mman.h>
#include <sys/wait.h>

static sigset_t awaited;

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
    hold_signals(&awaited);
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
    pid_t keeper = fork_bound(SIGTERM);
    if (keeper == 0)
        keep(trial, shared);
    int interruption = await_keeper(keeper);
    *outcome = *shared;
    munmap(shared, sizeof *shared);
    return interruption;
}
