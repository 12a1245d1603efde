#include "tests/contract/support/circumstances.h"

#include "tests/contract/support/random.h"
#include "tests/contract/support/support.h"

const char *const circumstance_names[CIRCUMSTANCES] = {"", ", in a handler", ", without memory",
                                                       ", in a child"};

enum circumstance random_circumstance(uint64_t *seed)
{
    unsigned pick = random_below(seed, 32);
    return pick == 0    ? IN_A_CHILD
           : pick <= 4  ? IN_A_HANDLER
           : pick <= 10 ? WITHOUT_MEMORY
                        : PLAINLY;
}

static struct task errand;
static sem_t errand_is_done;

static void run_errand(int signal)
{
    (void)signal;
    int interrupted_errno = errno;
    errand.result = errand.run(errand.argument);
    OK(sem_post(&errand_is_done));
    errno = interrupted_errno;
}

int call_in_handler_of(pthread_t thread, action *run, void *argument)
{
    errand.run = run;
    errand.argument = argument;
    OK(sem_init(&errand_is_done, 0, 0));
    on_signal(SIGUSR1, run_errand);
    OK(pthread_kill(thread, SIGUSR1));
    take(&errand_is_done);
    return errand.result;
}

static int call_without_memory(action *run, void *argument)
{
    withhold_memory();
    int result = run(argument);
    restore_memory();
    return result;
}

static int call_in_a_child(action *run, void *argument)
{
    pid_t child = fork_child();
    if (child == 0)
        _exit(run(argument));
    return status_of_child(child);
}

int call_in(enum circumstance circumstance, action *run, void *argument)
{
    switch (circumstance) {
    case IN_A_HANDLER:
        return call_in_handler_of(pthread_self(), run, argument);
    case WITHOUT_MEMORY:
        return call_without_memory(run, argument);
    case IN_A_CHILD:
        return call_in_a_child(run, argument);
    default:
        return run(argument);
    }
}
