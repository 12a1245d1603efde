#include "symbols/stack.h"

#include "base/hash.h"
#include "base/kernel.h"
#include "base/memo.h"
#include "symbols/frame_rule.h"
#include "symbols/objects.h"
#include "symbols/readable.h"

#include <sys/syscall.h>

enum { OWN_PAGE_LIMIT = 64 };

struct walk {
    uintptr_t code, stack_pointer, frame_pointer;
    struct object object;         // the one that holds `code`
    uintptr_t readable_page;      // the last that was found so
    struct trail *trail;          // may be null
    uintptr_t frame_pointer_from; // the address at which it was saved
};

#if defined(__x86_64__)
__attribute__((always_inline)) static inline void start_here(struct walk *walk)
{
    __asm__ volatile("mov %%rbp, %0\n mov %%rsp, %1\n lea 0(%%rip), %2"
                     : "=a"(walk->frame_pointer), "=c"(walk->stack_pointer), "=d"(walk->code));
}

static uintptr_t without_signature(uintptr_t address)
{
    return address;
}
#else
__attribute__((always_inline)) static inline void start_here(struct walk *walk)
{
    __asm__ volatile("mov %0, x29\n mov %1, sp\n adr %2, ."
                     : "=r"(walk->frame_pointer), "=r"(walk->stack_pointer), "=r"(walk->code));
}

static uintptr_t without_signature(uintptr_t address)
{
    register uintptr_t link __asm__("x30") = address;
    __asm__("hint 7" : "+r"(link)); // xpaclri, where there is pointer authentication
    return link;
}
#endif

static bool is_main_thread(void)
{
    return system_call(SYS_gettid, 0, 0, 0, 0, 0, 0) == system_call(SYS_getpid, 0, 0, 0, 0, 0, 0);
}

// The stack of any thread but the main one runs down from its thread pointer, and stays mapped. So
// those pages are probed only once: the probes would be most of a profile's cost.
static bool is_on_own_stack(uintptr_t page)
{
    static __attribute__((tls_model("initial-exec"))) _Thread_local unsigned pages_probed;
    uintptr_t top = (uintptr_t)__builtin_thread_pointer() / SMALLEST_PAGE;
    if (top - page >= OWN_PAGE_LIMIT || (pages_probed == 0 && is_main_thread()))
        return false;
    for (unsigned below = pages_probed; below <= top - page; pages_probed = ++below)
        if (!is_readable(top - below))
            return false;
    return true;
}

// Hand-written code and coroutines can have wrong tables, and that must not crash the host.
static bool read_word(struct walk *walk, uintptr_t address, uintptr_t *word)
{
    if (address < walk->stack_pointer || address % sizeof *word)
        return false;
    uintptr_t page = address / SMALLEST_PAGE;
    if (page != walk->readable_page && !is_on_own_stack(page) && !is_readable(page))
        return false;
    walk->readable_page = page;
    *word = *(const uintptr_t *)address;
    return true;
}

// A return address may lie just past its function, so the byte before it is looked up.
static uint64_t locate(struct walk *walk)
{
    if (walk->code <= walk->object.start || walk->code > walk->object.end)
        find_object(walk->code - 1, &walk->object);
    return hash_word(walk->object.id, walk->code);
}

static struct frame_rule rule_for(const struct walk *walk, uint64_t key)
{
    static struct memo rules;
    union {
        struct frame_rule rule;
        uint64_t word;
    } packed;
    if (!memo_find(&rules, key, &packed.word)) {
        packed.rule = find_frame_rule(walk->object.unwind_table, walk->code - 1);
        memo_keep(&rules, key, packed.word);
    }
    return packed.rule;
}

static uintptr_t position_of(const struct trail *trail, uintptr_t address)
{
    return (address - (uintptr_t)trail->anchor) / sizeof(uintptr_t);
}

// Words below the anchor belong to this walk's own frames.
static void leave_footprint(struct trail *trail, uintptr_t address, uintptr_t value)
{
    if (address >= (uintptr_t)trail->anchor)
        trail->footprints[trail->count++].bits =
            value << POSITION_BITS | position_of(trail, address);
}

// A trail ends before a frame that is out of its reach, and before one that is in no file, to which
// a wrong table may have led.
static bool extend_trail(struct walk *walk, struct frame_rule rule, uintptr_t return_address_at,
                         uintptr_t site)
{
    struct trail *trail = walk->trail;
    locate(walk);
    if ((!walk->object.id && walk->code != site) ||
        (return_address_at >= (uintptr_t)trail->anchor &&
         position_of(trail, return_address_at) > UINT16_MAX))
        return false;
    if (rule.base == BASE_FRAME_POINTER)
        leave_footprint(trail, walk->frame_pointer_from,
                        walk->frame_pointer - (uintptr_t)trail->anchor);
    leave_footprint(trail, return_address_at, walk->code);
    return true;
}

static bool step_out(struct walk *walk, uint64_t key, uintptr_t site)
{
    const intptr_t word = sizeof(uintptr_t);
    struct frame_rule rule = rule_for(walk, key);
    uintptr_t base = rule.base == BASE_FRAME_POINTER ? walk->frame_pointer : walk->stack_pointer;
    uintptr_t cfa = base + rule.cfa_offset;
    uintptr_t return_address_at = cfa + rule.return_address_at * word;
    if (rule.base == BASE_UNKNOWN || !read_word(walk, return_address_at, &walk->code))
        return false;
    walk->code = without_signature(walk->code);
    if (walk->code == 0 || (walk->trail && !extend_trail(walk, rule, return_address_at, site)))
        return false;
    if (rule.frame_pointer_at != NOT_SAVED) {
        walk->frame_pointer_from = cfa + rule.frame_pointer_at * word;
        if (rule.frame_pointer_at == OUT_OF_REACH ||
            !read_word(walk, walk->frame_pointer_from, &walk->frame_pointer))
            walk->frame_pointer = 0; // from which no later frame can be read
    }
    walk->stack_pointer = cfa;
    return true;
}

static bool leave_library(struct walk *walk, uintptr_t site)
{
    for (unsigned frame = 0; frame < OWN_FRAME_LIMIT && step_out(walk, locate(walk), site); frame++)
        if (walk->code == site)
            return true;
    return false;
}

void capture_trail(struct stack *stack, const void *site, unsigned depth, struct trail *trail)
{
    struct walk walk = {.trail = trail};
    start_here(&walk);
    walk.readable_page = walk.stack_pointer / SMALLEST_PAGE;
    bool can_go_on = leave_library(&walk, (uintptr_t)site);
    walk.code = (uintptr_t)site;

    stack->hash = 0;
    stack->depth = 0;
    uint64_t key;
    do {
        key = locate(&walk);
        stack->hash = hash_word(stack->hash, key);
        stack->returns[stack->depth++] = walk.code;
    } while (can_go_on && stack->depth < depth && step_out(&walk, key, 0));
}

void capture_stack(struct stack *stack, const void *site)
{
    capture_trail(stack, site, SHALLOW_DEPTH, NULL);
}
