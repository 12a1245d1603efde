// The bounded timestamps. Each T in a script takes a label, and + starts again.
#include "locks/timestamps.h"
#include "tests/explorer/catalogue.h"

#define CYCLE "three labels form a cycle"

static reg64 labels[MAX_THREADS];
static GHOST uint64_t live[MAX_THREADS];

static void note_label(unsigned me, const struct operation *operation)
{
    (void)me;
    if (operation->kind == OP_STORE)
        live[(const reg64 *)operation->address - labels] = operation->operand;
}

static bool is_before(unsigned a, unsigned b)
{
    return timestamp_compare(live[a], live[b]) < 0;
}

static void require_no_cycle(unsigned n)
{
    for (unsigned a = 0; a < n; a++)
        for (unsigned b = a + 1; b < n; b++)
            for (unsigned c = a + 1; c < n; c++)
                require(!(is_before(a, b) && is_before(b, c) && is_before(c, a)), CYCLE);
}

static void take_latest(unsigned n, unsigned i)
{
    require(timestamp_take(labels, n, i), CYCLE);
    for (unsigned k = 0; k < n; k++)
        require(k == i || is_before(k, i), "a new label is not the latest");
    require_no_cycle(n);
    progress();
}

static void take_for_anyone(unsigned me)
{
    (void)me;
    for (;;)
        take_latest(MAX_THREADS, choose(MAX_THREADS));
}

// Nothing but time orders the takers, so the fence in timestamp_take has to.
static void take_in_turn(unsigned me)
{
    static GHOST bool taking;
    for (;;) {
        step("looks for a turn");
        if (!taking) {
            taking = true;
            take_latest(check.threads, me);
            taking = false;
        }
    }
}

static void take_at_once(unsigned me)
{
    for (const char *next = script_of(me); !is_end(next); next++) {
        require(timestamp_take(labels, check.threads, me), CYCLE);
        require_no_cycle(check.threads);
    }
}

static const struct check checks[] = {
    // clang-format off
    {"timestamps/any-order", "T⁴, one at a time in any order: a total order, the newest last",
     "T+", {ALL}, .run = take_for_anyone, .observe = note_label},
    {"timestamps/in-turn", "T³, one thread at a time: the same",
     "T+|T+|T+", {ALL, ALL}, .run = take_in_turn, .observe = note_label},
    {"timestamps/cycle", "T³: concurrent takers form a cycle",
     "TT|TT|TT", {ALL}, .run = take_at_once, .observe = note_label, .finds = CYCLE},
    // clang-format on
};

void add_timestamp_checks(void)
{
    for (unsigned i = 0; i < COUNT(checks); i++)
        add_check(checks[i], NULL);
}
