#include "bench/simulation/cores.h"

#include <err.h>
#include <link.h>
#include <setjmp.h>
#include <string.h>
#include <ucontext.h>

enum {
    STACK_SIZE = 64 * 1024,
    LOCALS_LIMIT = 256,
    START_NS = 1000000000, // to the locks, a time of zero means never
};

static struct core {
    uint64_t clock, turn_began_ns;
    bool started, asleep, idle, disturbed;
    jmp_buf resume;            // swapcontext would make a system call at each switch
    char locals[LOCALS_LIMIT]; // while it is not running
    ucontext_t start;
} cores[CORE_LIMIT];

// When each core next runs, and a tournament over that: node k holds the earlier of nodes 2k and
// 2k+1, the leaves are the cores, and so node 1 is the next to run.
static uint64_t due[CORE_LIMIT];
static uint16_t earliest[2 * CORE_LIMIT];

// The program's thread-local variables, which are swapped at each switch.
static void *locals;
static size_t locals_size;

static void (*body_of_a_core)(void);
static jmp_buf watcher;
static uint64_t stop_ns = START_NS;

unsigned core_count, current_core;
bool is_on_a_core;

static void set_due(unsigned core, uint64_t ns)
{
    due[core] = ns;
    earliest[core_count + core] = core;
    for (unsigned node = (core_count + core) / 2; node > 0; node /= 2) {
        unsigned left = earliest[2 * node], right = earliest[2 * node + 1];
        earliest[node] = due[right] < due[left] ? right : left;
    }
}

static _Noreturn void run_earliest(void)
{
    current_core = earliest[1];
    struct core *core = &cores[current_core];
    if (due[current_core] >= stop_ns)
        _longjmp(watcher, 1);
    memcpy(locals, core->locals, locals_size);
    if (core->started)
        _longjmp(core->resume, 1);
    core->started = true;
    setcontext(&core->start);
    err(1, "cannot start a coroutine");
}

static void resume_at(uint64_t ns)
{
    set_due(current_core, ns);
    if (earliest[1] != current_core || ns >= stop_ns) {
        memcpy(cores[current_core].locals, locals, locals_size);
        if (!_setjmp(cores[current_core].resume))
            run_earliest();
    }
    cores[current_core].clock = cores[current_core].turn_began_ns = due[current_core];
}

static void live(void)
{
    body_of_a_core();
    core_sleep_until(NEVER);
}

static int find_locals(struct dl_phdr_info *program, size_t size, void *unused)
{
    (void)size;
    (void)unused;
    locals = program->dlpi_tls_data;
    for (unsigned i = 0; i < program->dlpi_phnum; i++)
        if (program->dlpi_phdr[i].p_type == PT_TLS)
            locals_size = program->dlpi_phdr[i].p_memsz;
    if (!locals || locals_size > LOCALS_LIMIT)
        errx(1, "expected from 1 to %d bytes of thread-local variables", LOCALS_LIMIT);
    return 1; // the libraries come after the program
}

static void prepare(struct core *core, void *stack)
{
    memcpy(core->locals, locals, locals_size);
    getcontext(&core->start);
    core->start.uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_SIZE};
    makecontext(&core->start, live, 0);
}

void cores_start(unsigned count, void (*body)(void))
{
    static char stacks[CORE_LIMIT][STACK_SIZE];
    core_count = count;
    body_of_a_core = body;
    dl_iterate_phdr(find_locals, NULL);
    for (unsigned core = 0; core < count; core++) {
        prepare(&cores[core], stacks[core]);
        cores[core].clock = START_NS + core;
        set_due(core, cores[core].clock);
    }
}

void cores_run_for(uint64_t ns)
{
    stop_ns += ns;
    is_on_a_core = true;
    if (!_setjmp(watcher))
        run_earliest();
    is_on_a_core = false;
}

unsigned cores_awake(void)
{
    unsigned awake = 0;
    for (unsigned core = 0; core < core_count; core++)
        awake += !cores[core].asleep;
    return awake;
}

uint64_t core_clock(void)
{
    return is_on_a_core ? cores[current_core].clock : stop_ns;
}

void core_spend(uint64_t ns)
{
    cores[current_core].clock += ns;
}

void core_take_turn(void)
{
    if (is_on_a_core)
        resume_at(core_clock());
}

void core_keep_pace(uint64_t ns)
{
    if (cores[current_core].clock >= cores[current_core].turn_began_ns + ns)
        core_take_turn();
}

void core_sleep_until(uint64_t ns)
{
    cores[current_core].asleep = true;
    resume_at(ns > core_clock() ? ns : core_clock());
    cores[current_core].asleep = false;
}

void core_wake_at(unsigned core, uint64_t ns)
{
    if (ns < due[core])
        set_due(core, ns > cores[core].clock ? ns : cores[core].clock);
}

void core_interrupt(unsigned core, uint64_t ns)
{
    if (!cores[core].asleep && !cores[core].idle)
        set_due(core, due[core] + ns);
}

void core_idle(uint64_t alarm_ns)
{
    struct core *core = &cores[current_core];
    core->idle = !core->disturbed && alarm_ns > core->clock;
    resume_at(core->idle ? alarm_ns : core->clock);
    core->idle = core->disturbed = false;
}

void core_disturb(unsigned core)
{
    cores[core].disturbed = true;
    if (cores[core].idle)
        core_wake_at(core, core_clock());
}
