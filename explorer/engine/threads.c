#include "explorer/engine/threads.h"

#include "explorer/engine/locations.h"
#include "explorer/engine/support.h"

#include <link.h>
#include <string.h>
#include <sys/mman.h>

enum { SAVED_REGISTERS = 6 };
enum { MOST_POINTS = 400000 }; // for a lock of a user's, whose spin may count its rounds

// The steps taken from one point.
static struct branch {
    uint64_t result;
    uint32_t point;
    uint32_t next; // 0 ends the list
} * branches;
static uint32_t branch_count;

static uintptr_t end_of_setup;
static struct set stacks;
struct point *points;
struct coroutine *running;
bool on_a_thread;
unsigned bytes_done;
volatile unsigned long resumptions;
size_t thread_locals_size;
static unsigned char *real_thread_pointer;

// These pass between the two sides of a switch.
static void *explorer_stack, *thread_stack;
static const struct operation *request;
static uint64_t reply;

void switch_stacks(void **from, void *to);

// Code that runs on a thread is built to call __fentry__ first in every function. It clears the
// coming frame, so that what earlier calls left there does not make equal states differ.
__asm__(".text\n"
        "switch_stacks:\n"
        "  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
        "  mov %rsp, (%rdi)\n"
        "  mov %rsi, %rsp\n"
        "  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp\n"
        "  ret\n"
        ".globl __fentry__\n"
        "__fentry__:\n"
        "  pxor %xmm15, %xmm15\n"
        "  mov $-512, %r11\n"
        "1:movups %xmm15, (%rsp,%r11)\n"
        "  add $16, %r11\n"
        "  jnz 1b\n"
        "  ret\n");

uint64_t suspend(const struct operation *operation)
{
    request = operation;
    switch_stacks(&thread_stack, explorer_stack);
    return reply;
}

static void thread_main(void)
{
    static const struct operation finished = {.kind = OP_FINISHED};
    check.run(running->number);
    submit(&finished);
}

static unsigned char *end_of(unsigned thread)
{
    return (unsigned char *)(&spaces[thread].coroutine + 1);
}

// Code that is built with -mno-tls-direct-seg-refs finds its thread-local variables by this word.
void set_on_a_thread(bool on)
{
    on_a_thread = on;
    if (thread_locals_size) {
        const void *pointer = on ? spaces[running->number].stack : real_thread_pointer;
        __asm__ volatile("mov %0, %%fs:0" : : "r"(pointer) : "memory");
    }
}

static uint32_t run_to_next_point(unsigned thread, void *stack)
{
    running = &spaces[thread].coroutine;
    resumptions++;
    set_on_a_thread(true);
    switch_stacks(&explorer_stack, stack);
    set_on_a_thread(false);

    uint32_t known = stacks.count;
    size_t size = end_of(thread) - (unsigned char *)thread_stack;
    // Nothing is left of a finished thread.
    uint32_t point = set_add(&stacks, thread_stack, request->kind == OP_FINISHED ? 0 : size);
    if (point == known) {
        points[point] =
            (struct point){.operation = *request, .dead_below = running->dead_below % SPACE_SIZE};
        if (check.finds_spins && point > MOST_POINTS)
            points[point].operation = (struct operation){.kind = OP_FAIL, .site = no_room};
        else if (request->kind <= OP_FUTEX_COMPARE)
            points[point].location = find_location(thread, &points[point].operation);
    }
    return point;
}

uint32_t first_point(unsigned thread)
{
    struct space *space = &spaces[thread];
    memset(space->stack, 0, sizeof space->stack);
    space->coroutine = (struct coroutine){.number = thread};
    // As switch_stacks would have left it, and aligned as after a call.
    void **return_address = (void **)&space->coroutine - 2;
    *return_address = (void *)thread_main;
    return run_to_next_point(thread, return_address - SAVED_REGISTERS);
}

static uint32_t resume(unsigned thread, uint32_t point, uint64_t result, bool owes_a_pause)
{
    size_t size;
    const void *saved = set_member(&stacks, point, &size);
    void *stack = memcpy(end_of(thread) - size, saved, size);
    spaces[thread].coroutine.owes_a_pause |= owes_a_pause;
    reply = result;
    bytes_done = locations[points[point].location].size;
    return run_to_next_point(thread, stack);
}

static bool ends_a_spin(uint32_t point)
{
    enum operation_kind kind = points[point].operation.kind;
    return kind == OP_PAUSE || kind == OP_PROGRESS;
}

// Whether known steps lead from one point to the other, with neither a pause nor progress.
static bool leads_to(uint32_t from, uint32_t goal)
{
    static uint32_t *open, visit;
    open = open ? open : reserve(SET_LIMIT, sizeof *open);
    points[from].visit = ++visit;
    open[0] = from;
    for (uint32_t count = 1; count > 0;) {
        uint32_t point = open[--count];
        if (ends_a_spin(point))
            continue;
        if (point == goal)
            return true;
        for (uint32_t i = points[point].first_branch; i; i = branches[i].next) {
            if (points[branches[i].point].visit != visit)
                open[count++] = branches[i].point;
            points[branches[i].point].visit = visit;
        }
    }
    return false;
}

// The step that would close a loop with no pause in it is given one. So every loop has its pause.
uint32_t next_point(unsigned thread, uint32_t point, uint64_t result)
{
    for (uint32_t i = points[point].first_branch; i; i = branches[i].next)
        if (branches[i].result == result)
            return branches[i].point;

    uint32_t next = resume(thread, point, result, false);
    if (check.finds_spins && !ends_a_spin(point) && leads_to(next, point))
        next = resume(thread, point, result, true);

    if (++branch_count == SET_LIMIT)
        give_up("too many states");
    branches[branch_count] = (struct branch){result, next, points[point].first_branch};
    points[point].first_branch = branch_count;
    return next;
}

void forget_points(void)
{
    set_clear(&stacks);
    branch_count = 0;
}

bool is_in_a_dead_frame(const struct point *point, const void *address)
{
    return point->operation.kind == OP_FINISHED ||
           point->dead_below - 1 - (uintptr_t)address % SPACE_SIZE < LENT_FRAMES_SIZE;
}

// The program itself comes first.
static int copy_thread_locals(struct dl_phdr_info *program, size_t size, void *unused)
{
    (void)size, (void)unused;
    real_thread_pointer = __builtin_thread_pointer();
    const unsigned char *first = program->dlpi_tls_data;
    size_t bytes = first ? real_thread_pointer - first : 0;
    if (bytes > THREAD_LOCALS_SIZE)
        give_up("the explorer cannot follow more than %d thread-local bytes", THREAD_LOCALS_SIZE);
    for (unsigned thread = 0; first && thread < MAX_THREADS; thread++)
        memcpy(spaces[thread].thread_locals + THREAD_LOCALS_SIZE - bytes, first, bytes);
    thread_locals_size = bytes;
    return true;
}

void threads_set_up(void)
{
    if (mmap(spaces, (MAX_THREADS + 1) * sizeof *spaces, PROT_READ | PROT_WRITE,
             MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) != spaces)
        give_up("cannot map the threads' memory");
    points = reserve(SET_LIMIT, sizeof *points);
    branches = reserve(SET_LIMIT, sizeof *branches);
    running = &spaces[MAX_THREADS].coroutine;
    if (check.setup)
        check.setup();
    if (check.shares_locals)
        dl_iterate_phdr(copy_thread_locals, NULL);
}

bool is_on_own_stack(const volatile void *address)
{
    return (uintptr_t)running - (uintptr_t)address <= STACK_SIZE - ALIGNMENT;
}

bool is_stray(const volatile void *address)
{
    const uint64_t furthest = UINT64_C(1) << 40; // a 32-bit index into an array of structs
    return (end_of_setup && (uintptr_t)address - end_of_setup < furthest) ||
           (check.is_in_no_variable && check.is_in_no_variable(address));
}

void *thread_allocate(size_t size)
{
    struct space *space = &spaces[on_a_thread ? running->number : MAX_THREADS];
    void *memory = space->heap + running->allocated;
    running->allocated += (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    require(running->allocated <= sizeof space->heap, "out of memory");
    if (!on_a_thread)
        end_of_setup = (uintptr_t)memory + size;
    return memory;
}
