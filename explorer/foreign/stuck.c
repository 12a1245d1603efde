#include "explorer/foreign/stuck.h"

#include "explorer/engine/support.h"
#include "explorer/engine/threads.h"

#include <signal.h>
#include <string.h>
#include <sys/time.h>

enum { LOOK_MICROSECONDS = 4000, MOST_LOOKS = 100, RED_ZONE = 128 };
enum { ENOUGH_MATCHES = 3 }; // two signals may come with no instruction between them

// At the first look that found it running.
static struct {
    unsigned long resumptions;
    unsigned looks, matches;
    greg_t registers[REG_EFL + 1];
    struct _libc_fpstate floats;
    unsigned char stack[STACK_SIZE];
} seen;

static void wait_for_ever(const char *code)
{
    for (;;)
        submit(&(struct operation){.kind = OP_PAUSE, .code = code + 1}); // as a return address
}

static void remember(const mcontext_t *context)
{
    seen.resumptions = resumptions;
    seen.looks = seen.matches = 0;
    memcpy(seen.registers, context->gregs, sizeof seen.registers);
    memcpy(&seen.floats, context->fpregs, sizeof seen.floats);
    memcpy(seen.stack, spaces[running->number].stack, sizeof seen.stack);
}

static bool is_as_it_was(const mcontext_t *context)
{
    return memcmp(seen.registers, context->gregs, sizeof seen.registers) == 0 &&
           memcmp(seen.floats._xmm, context->fpregs->_xmm, sizeof seen.floats._xmm) == 0 &&
           memcmp(seen.stack, spaces[running->number].stack, sizeof seen.stack) == 0;
}

static void look(int signal_number, siginfo_t *information, void *interrupted)
{
    (void)signal_number, (void)information;
    mcontext_t *context = &((ucontext_t *)interrupted)->uc_mcontext;
    greg_t *registers = context->gregs;
    if (!is_on_own_stack((const void *)registers[REG_RSP]) || !on_a_thread)
        return;
    set_on_a_thread(false);
    if (seen.resumptions != resumptions) {
        remember(context);
    } else if (is_as_it_was(context) && ++seen.matches == ENOUGH_MATCHES) {
        registers[REG_RDI] = registers[REG_RIP];
        registers[REG_RIP] = (greg_t)wait_for_ever;
        registers[REG_RSP] = ((registers[REG_RSP] - RED_ZONE) & -16) - 8; // as after a call
    } else if (++seen.looks == MOST_LOOKS) {
        give_up("a loop that touches no register does not end");
    }
    set_on_a_thread(true);
}

// The handler keeps off the threads' stacks, whose every byte counts.
void watch_for_stuck_threads(void)
{
    static char stack[1 << 16];
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    struct sigaction action = {.sa_sigaction = look,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART};
    sigaction(SIGVTALRM, &action, NULL);
    struct timeval period = {.tv_usec = LOOK_MICROSECONDS};
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){period, period}, NULL);
}
