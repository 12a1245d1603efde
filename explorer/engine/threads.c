#include "explorer/engine/threads.h"

#include "explorer/engine/locations.h"
#include "explorer/engine/support.h"

#include <string.h>
#include <sys/mman.h>

enum { STACK_SIZE = 1 << 16, HEAP_SIZE = 1 << 20, ALIGNMENT = 64, SAVED_REGISTERS = 6 };

// At a fixed address, since the library hashes addresses. The last is the setup's.
static struct space {
    unsigned char heap[HEAP_SIZE - STACK_SIZE];
    unsigned char stack[STACK_SIZE - ALIGNMENT];
    _Alignas(ALIGNMENT) struct coroutine coroutine;
} *const spaces = (struct space *)(UINT64_C(1) << 36);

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

static uint32_t run_to_next_point(unsigned thread, void *stack)
{
    running = &spaces[thread].coroutine;
    on_a_thread = true;
    switch_stacks(&explorer_stack, stack);
    on_a_thread = false;

    uint32_t known = stacks.count;
    size_t size = end_of(thread) - (unsigned char *)thread_stack;
    // Nothing is left of a finished thread.
    uint32_t point = set_add(&stacks, thread_stack, request->kind == OP_FINISHED ? 0 : size);
    if (point == known) {
        points[point] = (struct point){.operation = *request};
        if (request->kind <= OP_FUTEX_COMPARE)
            points[point].location = find_location(thread, request);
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

uint32_t next_point(unsigned thread, uint32_t point, uint64_t result)
{
    for (uint32_t i = points[point].first_branch; i; i = branches[i].next)
        if (branches[i].result == result)
            return branches[i].point;

    size_t size;
    const void *saved = set_member(&stacks, point, &size);
    reply = result;
    bytes_done = locations[points[point].location].size;
    uint32_t next = run_to_next_point(thread, memcpy(end_of(thread) - size, saved, size));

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
}

bool is_on_own_stack(const volatile void *address)
{
    return (uintptr_t)running - (uintptr_t)address <= STACK_SIZE - ALIGNMENT;
}

bool is_stray(const volatile void *address)
{
    const uint64_t furthest = UINT64_C(1) << 40; // a 32-bit index into an array of structs
    return end_of_setup && (uintptr_t)address - end_of_setup < furthest;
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
