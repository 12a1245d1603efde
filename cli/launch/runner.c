#include "cli/launch/runner.h"

#include "cli/launch/keeper.h"
#include "cli/launch/spawn.h"
#include "cli/support/errors.h"

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TICK_NS = 100000000 };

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
    sigaddset(&awaited, OBSERVER_SIGNAL);
    hold_signals(&awaited);
}

static void call(void (*function)(void *), void *data)
{
    if (function)
        function(data);
}

static int await_keeper(pid_t keeper, const struct observer *observer)
{
    const struct timespec tick = {.tv_nsec = TICK_NS};
    int interruption = 0;
    for (bool started = false; waitpid(keeper, NULL, WNOHANG) == 0;) {
        siginfo_t details;
        int received = sigtimedwait(&awaited, &details, observer->tick ? &tick : NULL);
        if (received < 0) {
            call(observer->tick, observer->data);
        } else if (received == OBSERVER_SIGNAL && details.si_pid == keeper) {
            call(started ? observer->client_ends : observer->client_starts, observer->data);
            started = true;
            kill(keeper, OBSERVER_SIGNAL);
        } else if (received != SIGCHLD) {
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
    pid_t command = getpid(), keeper = fork_bound(SIGTERM);
    if (keeper == 0)
        keep(trial, command, shared);
    int interruption = await_keeper(keeper, &trial->observer);
    *outcome = *shared;
    munmap(shared, sizeof *shared);
    return interruption;
}
