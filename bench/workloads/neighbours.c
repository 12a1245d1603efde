#include "bench/workloads/neighbours.h"

#include "bench/workloads/work.h"

#include <err.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static pid_t neighbours[CPU_SETSIZE];
static unsigned started;

_Noreturn static void keep_busy(pid_t parent)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() == parent)
        work(3, UINT64_MAX);
    _exit(EXIT_SUCCESS);
}

void start_neighbours(unsigned count)
{
    pid_t parent = getpid();
    while (started < count) {
        pid_t child = fork();
        if (child < 0)
            err(EXIT_FAILURE, "cannot start a neighbour");
        if (child == 0)
            keep_busy(parent);
        neighbours[started++] = child;
    }
}

void stop_neighbours(void)
{
    for (unsigned i = 0; i < started; i++)
        kill(neighbours[i], SIGKILL);
    while (started > 0)
        waitpid(neighbours[--started], NULL, 0);
}
