#include "tests/contract/support/suspension.h"

#include "tests/contract/support/check.h"

#include <errno.h>
#include <signal.h>

static sem_t has_stopped, may_go_on, has_gone_on;
static int stopped_threads;

__attribute__((constructor)) static void init_semaphores(void)
{
    OK(sem_init(&has_stopped, 0, 0));
    OK(sem_init(&may_go_on, 0, 0));
    OK(sem_init(&has_gone_on, 0, 0));
}

static void stay_until_resumed(int signal)
{
    (void)signal;
    int interrupted_errno = errno;
    OK(sem_post(&has_stopped));
    take(&may_go_on);
    OK(sem_post(&has_gone_on));
    errno = interrupted_errno;
}

void suspend(struct task *task)
{
    struct sigaction stay = {.sa_handler = stay_until_resumed};
    sigfillset(&stay.sa_mask);
    OK(sigaction(SIGUSR2, &stay, NULL));
    OK(pthread_kill(task->thread, SIGUSR2));
    take(&has_stopped);
    stopped_threads++;
}

void resume(void)
{
    for (int i = 0; i < stopped_threads; i++)
        OK(sem_post(&may_go_on));
    for (; stopped_threads > 0; stopped_threads--)
        take(&has_gone_on);
}
