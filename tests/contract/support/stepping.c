#include "tests/contract/support/stepping.h"

#include "tests/contract/support/check.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/syscall.h>

enum { BLOCKED_AFTER_US = 50000, PLACE_LIMIT = 1 << 14 };

static uintptr_t places[PLACE_LIMIT]; // at which it has stopped
static sem_t has_stopped, may_go_on;
static atomic_bool is_stepping;

static void (*at_each_stop)(void);

static void stop_here(void)
{
    int interrupted_errno = errno;
    at_each_stop();
    errno = interrupted_errno;
}

#ifdef __x86_64__
enum { TRAP_FLAG = 0x100, VDSO_BYTES = 8192 };

static bool is_first_visit(uintptr_t place)
{
    size_t slot = place % PLACE_LIMIT;
    while (places[slot] && places[slot] != place)
        slot = (slot + 1) % PLACE_LIMIT;
    bool is_first = !places[slot];
    places[slot] = place;
    return is_first;
}

// A trap that is blocked would kill the process.
static void keep_traps_unblocked(const greg_t registers[])
{
    sigset_t *mask = (sigset_t *)registers[REG_RSI];
    if (memcmp((void *)registers[REG_RIP], "\x0f\x05", 2) == 0 && // syscall
        registers[REG_RAX] == SYS_rt_sigprocmask && registers[REG_RDI] == SIG_SETMASK && mask)
        sigdelset(mask, SIGTRAP);
}

static void on_trap(int signal, siginfo_t *information, void *argument)
{
    (void)signal, (void)information;
    ucontext_t *context = argument;
    greg_t *registers = context->uc_mcontext.gregs;
    registers[REG_EFL] = (registers[REG_EFL] & ~TRAP_FLAG) | (is_stepping ? TRAP_FLAG : 0);
    keep_traps_unblocked(registers);
    // The kernel's code for the clock starts again if it is held up.
    bool reads_the_clock = registers[REG_RIP] - getauxval(AT_SYSINFO_EHDR) < VDSO_BYTES;
    if (is_stepping && !reads_the_clock && !sigismember(&context->uc_sigmask, SIGUSR2) &&
        is_first_visit(registers[REG_RIP]))
        stop_here();
}
#else
static void on_trap(int signal, siginfo_t *information, void *context)
{
    (void)signal, (void)information, (void)context;
    stop_here();
}
#endif

static void prepare_to_step(void (*stop)(void))
{
    memset(places, 0, sizeof places);
    at_each_stop = stop;
    OK(sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO},
                 NULL));
    is_stepping = true;
}

void interrupt_everywhere(action *run, void *argument, void (*in_handler)(void))
{
    prepare_to_step(in_handler);
    OK(raise(SIGTRAP));
    int result = run(argument);
    is_stepping = false;
    OK(result);
}

static void wait_for_the_caller(void)
{
    OK(sem_post(&has_stopped));
    take(&may_go_on);
}

static int run_in_steps(void *argument)
{
    const struct task *plan = argument;
    OK(raise(SIGTRAP));
    int result = plan->run(plan->argument);
    is_stepping = false;
    OK(sem_post(&has_stopped));
    return result;
}

void step_through(action *run, void *argument, void (*while_stopped)(void),
                  void (*while_blocked)(void))
{
    OK(sem_init(&has_stopped, 0, 0));
    OK(sem_init(&may_go_on, 0, 0));
    prepare_to_step(wait_for_the_caller);
    struct task plan = {.run = run, .argument = argument};
    struct task *task = spawn(run_in_steps, &plan);
    while (is_stepping) {
        struct timespec patience = from_now(CLOCK_REALTIME, BLOCKED_AFTER_US);
        if (sem_timedwait(&has_stopped, &patience) == 0) {
            while_stopped();
            OK(sem_post(&may_go_on));
        } else if (while_blocked) {
            while_blocked();
        }
    }
    OK(join(task));
}
