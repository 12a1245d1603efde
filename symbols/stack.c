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
    bool is_whole;                // it has reached the outermost frame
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

// Direct, or through a register or memory.
static bool follows_a_call(const uint8_t *code)
{
    bool follows = code[-5] == 0xe8;
    for (int length = 2; length <= 7; length++)
        follows |= code[-length] == 0xff && (code[1 - length] & 0x38) == 0x10;
    return follows;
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

static bool follows_a_call(const uint8_t *code)
{
    return code[-1] >> 2 == 0x25 || (code[-1] >> 1 == 0x6b && code[-2] == 0x3f); // bl, blr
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
    if (!address || address < walk->stack_pointer || address % sizeof *word)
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

// A rule as it fits the memo. Those of huge frames do not, and are looked up each time.
union packed_rule {
    struct {
        int64_t cfa_offset : 24, return_address_at : 18, frame_pointer_at : 18;
        uint64_t base : 4;
    };
    uint64_t word;
};

static struct frame_rule unpack(union packed_rule packed)
{
    return (struct frame_rule){packed.cfa_offset, packed.return_address_at, packed.frame_pointer_at,
                               packed.base};
}

static struct frame_rule rule_for(const struct walk *walk, uint64_t key)
{
    static struct memo rules;
    union packed_rule packed;
    if (memo_find(&rules, key, &packed.word))
        return unpack(packed);
    struct frame_rule rule = find_frame_rule(walk->object.unwind_table, walk->code - 1);
    packed = (union packed_rule){
        {rule.cfa_offset, rule.return_address_at, rule.frame_pointer_at, rule.base}};
    if (packed.cfa_offset == rule.cfa_offset &&
        packed.return_address_at == rule.return_address_at &&
        packed.frame_pointer_at == rule.frame_pointer_at)
        memo_keep(&rules, key, packed.word);
    return rule;
}

// Words below the anchor belong to this walk's own frames.
static void leave_footprint(struct walk *walk, uintptr_t address, uintptr_t value)
{
    const uint64_t never_in_place = (uint64_t)0x7eadfeeddead << POSITION_BITS;
    struct trail *trail = walk->trail;
    if (!trail || address < (uintptr_t)trail->anchor)
        return;
    uintptr_t position = (address - (uintptr_t)trail->anchor) / sizeof(uintptr_t);
    bool fits = position <= UINT16_MAX &&
                trail->count + 1 < sizeof trail->footprints / sizeof *trail->footprints;
    trail->footprints[trail->count++].bits =
        fits ? value << POSITION_BITS | position : never_in_place;
    if (!fits)
        walk->trail = NULL;
}

static void leave_pointers_footprint(struct walk *walk, uintptr_t address, uintptr_t pointer)
{
    if (walk->trail)
        leave_footprint(walk, address, pointer - (uintptr_t)walk->trail->anchor);
}

// Zero if it cannot be found.
static uintptr_t find_cfa(struct walk *walk, struct frame_rule rule)
{
    if (rule.base == BASE_STACK_POINTER)
        return walk->stack_pointer + (uintptr_t)rule.cfa_offset;
    uintptr_t cfa = walk->frame_pointer + (uintptr_t)rule.cfa_offset;
    if (rule.base == BASE_REALIGNED)
        return read_word(walk, cfa, &cfa) ? cfa : 0;
    return rule.base == BASE_FRAME_POINTER ? cfa : 0;
}

// A wrong table or a wrong guess leads anywhere, so a caller must at least be in a file.
static bool is_plausible(struct walk *walk, bool is_guess)
{
    enum { LONGEST_CALL = 8 };
    locate(walk);
    if (!walk->object.id || !is_guess)
        return walk->object.id;
    return is_readable((walk->code - LONGEST_CALL) / SMALLEST_PAGE) &&
           is_readable((walk->code - 1) / SMALLEST_PAGE) &&
           follows_a_call((const uint8_t *)walk->code);
}

static bool step_out(struct walk *walk, uint64_t key, uintptr_t site)
{
    const intptr_t word = sizeof(uintptr_t);
    struct frame_rule rule = rule_for(walk, key);
    bool is_guess = rule.base == BASE_NO_TABLE && walk->object.id;
    if (is_guess) // that the code keeps a frame pointer
        rule = (struct frame_rule){2 * word, -1, -2, BASE_FRAME_POINTER};
    walk->is_whole = rule.base == BASE_OUTERMOST;
    uintptr_t cfa = find_cfa(walk, rule);
    uintptr_t return_address_at = cfa + (uintptr_t)(rule.return_address_at * word);
    if (cfa <= walk->stack_pointer || !read_word(walk, return_address_at, &walk->code))
        return false;
    walk->code = without_signature(walk->code);
    walk->is_whole = walk->code == 0 && !is_guess;
    if (walk->code == 0 || (walk->code != site && !is_plausible(walk, is_guess)))
        return false;

    if (rule.base != BASE_STACK_POINTER)
        leave_pointers_footprint(walk, walk->frame_pointer_from, walk->frame_pointer);
    if (rule.base == BASE_REALIGNED)
        leave_pointers_footprint(walk, walk->frame_pointer + (uintptr_t)rule.cfa_offset, cfa);
    leave_footprint(walk, return_address_at, walk->code);
    if (rule.frame_pointer_at != NOT_SAVED) {
        walk->frame_pointer_from = rule.frame_pointer_at == AT_FRAME_POINTER ? walk->frame_pointer
                                   : rule.frame_pointer_at <= OUT_OF_REACH
                                       ? 0
                                       : cfa + (uintptr_t)(rule.frame_pointer_at * word);
        if (!read_word(walk, walk->frame_pointer_from, &walk->frame_pointer))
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
    } while (can_go_on && step_out(&walk, key, 0) && stack->depth + 1 < depth);
    if (!can_go_on || !walk.is_whole) {
        stack->hash = hash_word(stack->hash, STACK_CUT);
        stack->returns[stack->depth++] = STACK_CUT;
    }
}

void capture_stack(struct stack *stack, const void *site)
{
    capture_trail(stack, site, SHALLOW_DEPTH, NULL);
}
