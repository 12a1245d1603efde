// Turns what a thread does into operations. This code runs on the thread's own stack.
//
// Atomic accesses come from the stand-in for <stdatomic.h>. Plain ones come from the calls that
// -fsanitize=thread puts before each; the sanitizer's own library is not linked. Real memory is
// only a scratch pad for those: a read finds there what the explorer has just put, and a write is
// collected from there at the thread's next operation.
#include "explorer/engine/hooks.h"

#include "explorer/engine/locations.h"
#include "explorer/engine/support.h"
#include "explorer/engine/threads.h"

enum { LARGEST_ACCESS = 128 };

extern const char __executable_start[], __data_start[];

static struct {
    unsigned char *address;
    size_t size;
    const void *code;
    unsigned char before[LARGEST_ACCESS];
} unfinished_write;

// Not memcpy, which is hooked below.
static void copy(volatile void *to, const volatile void *from, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((volatile unsigned char *)to)[i] = ((const volatile unsigned char *)from)[i];
}

static void finish_write(void);

static void observe(const struct operation *operation)
{
    if (running->observing)
        return;
    if (check.observe && operation->kind <= OP_PAUSE) {
        running->observing = true;
        check.observe(running->number, operation);
        if (unfinished_write.size)
            finish_write();
        running->observing = false;
    }
    if (running->owes_a_pause) {
        running->owes_a_pause = false;
        perform(OP_PAUSE, NULL, 0, 0, 0, NULL);
    }
}

static void refuse_stray(const volatile void *address, const void *code)
{
    enum { NULL_PAGES = 1 << 16 };
    bool is_null = (uintptr_t)address < NULL_PAGES;
    if (!is_null && !is_stray(address))
        return;
    submit(&(struct operation){.kind = OP_MARK,
                               .site = is_null ? "follows a null pointer" : "reaches too far",
                               .code = code});
    require(false, is_null ? "null pointer" : "out of bounds");
}

// One operation for each location that the access covers.
static void transfer(enum operation_kind kind, const unsigned char *address, unsigned char *bytes,
                     size_t size, const void *code)
{
    for (size_t done = 0; done < size;) {
        struct operation operation = {
            .kind = kind, .size = size - done, .address = address + done, .code = code};
        if (kind == OP_PLAIN_WRITE)
            copy(&operation.operand, bytes + done, size - done < 8 ? size - done : 8);
        uint64_t value = suspend(&operation);
        if (kind == OP_PLAIN_READ)
            copy(bytes + done, &value, bytes_done);
        done += bytes_done;
        observe(&operation);
    }
}

__attribute__((noinline)) static void finish_write(void)
{
    size_t size = unfinished_write.size;
    unsigned char bytes[LARGEST_ACCESS];
    copy(bytes, unfinished_write.address, size);
    if (!is_on_own_stack(unfinished_write.address)) // whose frame may be another's by now
        copy(unfinished_write.address, unfinished_write.before, size);
    unfinished_write.size = 0;
    transfer(OP_PLAIN_WRITE, unfinished_write.address, bytes, size, unfinished_write.code);
}

static bool is_explored(const void *address, size_t size, const void *code)
{
    const char *byte = address;
    if (!on_a_thread ||
        (is_on_own_stack(address) && !(check.shares_locals && touches_a_location(address, size))) ||
        (byte >= __executable_start && byte < __data_start) ||
        (byte >= (const char *)&check && byte < (const char *)(&check + 1)))
        return false;
    refuse_stray(address, code);
    require(size <= LARGEST_ACCESS, "the explorer cannot follow so large an access");
    if (unfinished_write.size)
        finish_write();
    return true;
}

__attribute__((noinline)) static void before_read(void *address, size_t size, const void *code)
{
    if (!is_explored(address, size, code))
        return;
    unsigned char bytes[LARGEST_ACCESS];
    transfer(OP_PLAIN_READ, address, bytes, size, code);
    copy(address, bytes, size);
}

static void before_write(void *address, size_t size, const void *code)
{
    if (!is_explored(address, size, code))
        return;
    unfinished_write.address = address;
    unfinished_write.size = size;
    unfinished_write.code = code;
    copy(unfinished_write.before, address, size);
}

#define HOOK(name, action, size)                                                                   \
    void name(void *address);                                                                      \
    void name(void *address)                                                                       \
    {                                                                                              \
        action(address, size, __builtin_return_address(0));                                        \
    }
#define HOOKS(size)                                                                                \
    HOOK(__tsan_read##size, before_read, size)                                                     \
    HOOK(__tsan_write##size, before_write, size)                                                   \
    HOOK(__tsan_unaligned_read##size, before_read, size)                                           \
    HOOK(__tsan_unaligned_write##size, before_write, size)

HOOKS(1)
HOOKS(2)
HOOKS(4)
HOOKS(8)
HOOKS(16)

void __tsan_init(void)
{
}

void __tsan_read_range(void *address, size_t size)
{
    // gcc announces both sides of an assignment before it makes either.
    require(unfinished_write.size != size || is_on_own_stack(address),
            "the explorer cannot follow a copy from one shared struct to another");
    before_read(address, size, __builtin_return_address(0));
}

void __tsan_write_range(void *address, size_t size)
{
    before_write(address, size, __builtin_return_address(0));
}

// clang leaves whole structs to these two.
void *__wrap_memcpy(void *to, const void *from, size_t size)
{
    if (on_a_thread) {
        before_read((void *)from, size, __builtin_return_address(0));
        before_write(to, size, __builtin_return_address(0));
    }
    return __real_memcpy(to, from, size);
}

void *__wrap_memset(void *to, int byte, size_t size)
{
    if (on_a_thread)
        before_write(to, size, __builtin_return_address(0));
    return __real_memset(to, byte, size);
}

uint64_t value_written(const struct operation *operation, uint64_t old)
{
    switch (operation->kind) {
    case OP_FETCH_ADD:
        return old + operation->operand;
    case OP_FETCH_AND:
        return old & operation->operand;
    case OP_FETCH_XOR:
        return old ^ operation->operand;
    case OP_FETCH_OR:
        return old | operation->operand;
    default:
        return operation->operand;
    }
}

bool writes(const struct operation *operation, uint64_t old)
{
    if (operation->kind == OP_COMPARE_AND_SWAP)
        return old == operation->expected;
    return operation->kind == OP_PLAIN_WRITE ||
           (operation->kind >= OP_STORE && operation->kind <= OP_FETCH_OR);
}

// For the setup, which has the memory to itself.
__attribute__((noinline)) static uint64_t perform_at_once(const struct operation *operation)
{
    if (operation->kind == OP_FAIL || operation->kind == OP_FUTEX_COMPARE)
        give_up("the setup of %s failed: %s", check.name,
                operation->kind == OP_FAIL ? operation->site : "it would sleep");
    uint64_t old = 0;
    copy(&old, operation->address, operation->size);
    uint64_t value = value_written(operation, old);
    if (writes(operation, old))
        copy((void *)operation->address, &value, operation->size);
    return old;
}

uint64_t submit(const struct operation *operation)
{
    if (!on_a_thread)
        return perform_at_once(operation);
    if (unfinished_write.size)
        finish_write();
    if (operation->size)
        refuse_stray(operation->address, operation->code);
    uint64_t result = suspend(operation);
    observe(operation);
    return result;
}

uint64_t perform(enum operation_kind kind, const volatile void *address, size_t size,
                 uint64_t operand, int order, const char *site)
{
    struct operation operation = {.kind = kind,
                                  .order = order,
                                  .size = size,
                                  .address = address,
                                  .operand = operand,
                                  .site = site,
                                  .code = size ? __builtin_return_address(0) : NULL};
    return submit(&operation);
}

bool submit_swap(struct operation *swap, void *expected)
{
    before_read(expected, swap->size, swap->code);
    copy(&swap->expected, expected, swap->size);
    uint64_t found = submit(swap);
    if (found == swap->expected)
        return true;
    before_write(expected, swap->size, swap->code);
    copy(expected, &found, swap->size);
    return false;
}

bool perform_swap(const volatile void *address, void *expected, size_t size, uint64_t value,
                  int orders, const char *site)
{
    struct operation operation = {.kind = OP_COMPARE_AND_SWAP,
                                  .order = (uint8_t)orders,
                                  .failure_order = orders >> 8,
                                  .size = size,
                                  .address = address,
                                  .operand = value,
                                  .site = site,
                                  .code = __builtin_return_address(0)};
    return submit_swap(&operation, expected);
}

void require(bool condition, const char *otherwise)
{
    if (!condition)
        perform(OP_FAIL, NULL, 0, 0, 0, otherwise);
}

unsigned choose(unsigned count)
{
    return perform(OP_CHOOSE, NULL, 0, count, 0, NULL);
}

void step(const char *what)
{
    perform(OP_STEP, NULL, 0, 0, 0, what);
}

void mark(const char *what)
{
    perform(OP_MARK, NULL, 0, 0, 0, what);
}

void progress(void)
{
    perform(OP_PROGRESS, NULL, 0, 0, 0, NULL);
}

void begin_lending_frames(void)
{
    running->dead_below = 0;
}

void end_lending_frames(void)
{
    if (!check.shares_locals)
        return;
    if (unfinished_write.size)
        finish_write();
    running->dead_below = (uintptr_t)__builtin_dwarf_cfa();
}

void call_below_dead_frames(void (*function)(void *), void *argument)
{
    volatile uint64_t gap[2 * LENT_FRAMES_SIZE / sizeof(uint64_t)];
    for (size_t i = 0; i < COUNT(gap); i++)
        gap[i] = 0;
    function(argument);
    (void)gap[0]; // or the call would be a jump, with the gap gone
}
