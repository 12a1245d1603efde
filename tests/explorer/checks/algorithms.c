// The algorithms on their own: what each row of the table promises, then what is special to some.
#include "explorer/entrants.h"
#include "locks/l_exclusion.h"
#include "locks/peterson.h"
#include "locks/table.h"
#include "tests/explorer/catalogue.h"

static const struct check for_every_row[] = {
    // clang-format off
    {"*/two", "safe", "LL|LL", {ALL, ALL, ALL}},
    {"*/two-asleep", "safe with sleepers, as n grows",
     "LL|LL", {UP_TO(3), UP_TO(2), UP_TO(2)}, .options = SLEEPING | GROWING},
    {"*/two-withdraw", "safe with sleepers and withdrawal",
     "DL|EL", {ALL, UP_TO(2), UP_TO(2)}, .options = SLEEPING},
    {"*/two-unannounced", "safe when a caller gives up that was not expected to",
     "UL|L", {ALL, UP_TO(2), UP_TO(2)}, .options = SLEEPING},
    {"*/two-patient", "safe with sleepers that could withdraw",
     "CL|LC", {UP_TO(3), UP_TO(2), UP_TO(2)}, .options = SLEEPING},
    {"*/three", "safe", "L|L|L", {ALL, ALL, UP_TO(2)}},
    {"*/three-arrive", "safe as n grows", "L|L|L", {ALL, ALL, UP_TO(2)}, .options = GROWING},
    {"*/three-asleep", "safe with sleepers, as n grows",
     "L|L|L", {UP_TO(2), UP_TO(1), UP_TO(1)}, .options = SLEEPING | GROWING},
    {"*/three-withdraw", "safe with sleepers and withdrawal",
     "L|D|EL", {UP_TO(2), UP_TO(1), UP_TO(1)}, .options = SLEEPING},
    {"*/three-patient", "safe with sleepers that could withdraw",
     "C|L|C", {UP_TO(2), UP_TO(1), UP_TO(1)}, .options = SLEEPING},
    // clang-format on
};

static const struct check for_first_come_first_served[] = {
    // clang-format off
    {"*/order-of-two", "first come, first served",
     "LL|LL", {ALL, ALL, ALL}, .observe = watch_doorways},
    {"*/order-of-three", "first come, first served, as n grows",
     "L|L|L", {UP_TO(2), UP_TO(2), UP_TO(2)}, .observe = watch_doorways, .options = GROWING},
    // clang-format on
};

static const struct check for_no_starvation[] = {
    // clang-format off
    {"*/two-for-ever", "no starvation", "L+|L+", {ALL, ALL, ALL}, .nobody_starves = true},
    {"*/three-for-ever", "no starvation, as n grows",
     "L+|L+|L+", {ALL, ALL, UP_TO(1)}, .nobody_starves = true, .options = GROWING},
    // clang-format on
};

static void add_for_rows(const struct check checks[], unsigned count, int promise)
{
    for (unsigned i = 0; i < count; i++)
        for (const struct lock *lock = lock_table; lock->algorithm; lock++)
            if (!lock->fast && (promise < 0 || (int)lock->algorithm->promise == promise))
                add_check(with_entrants(checks[i], lock->algorithm), lock->name);
}

// Peterson and l-exclusion, in the shape of a row.

static bool lock_peterson(void *state, const struct caller *caller)
{
    return peterson_lock(state, caller->index, caller->waiter);
}

static void unlock_peterson(void *state, const struct caller *caller)
{
    peterson_unlock(state, caller->index);
}

static const struct algorithm peterson = {.fixed_size = sizeof(struct peterson),
                                          .lock = lock_peterson,
                                          .unlock = unlock_peterson,
                                          .withdraw = unlock_peterson};

static bool enter_two(void *state, const struct caller *caller)
{
    return l_exclusion_enter(&(struct l_exclusion){check.threads, 2, state}, caller->index,
                             caller->waiter);
}

static void leave_two(void *state, const struct caller *caller)
{
    l_exclusion_leave(&(struct l_exclusion){check.threads, 2, state}, caller->index);
}

static const struct algorithm two_exclusion = {.size_per_thread = sizeof(struct l_exclusion_entry),
                                               .lock = enter_two,
                                               .unlock = leave_two,
                                               .withdraw = leave_two};

// A thread that announces a level has passed those below it.
static void watch_levels(unsigned me, const struct operation *operation)
{
    static GHOST uint8_t passed[MAX_THREADS];
    if (!is_store_to(operation, ".level"))
        return;
    unsigned n = check.threads;
    passed[me] = operation->operand ? (operation->operand < n ? operation->operand : n) - 1 : 0;
    for (unsigned level = 1; level < n; level++) {
        unsigned past = 0;
        for (unsigned k = 0; k < n; k++)
            past += passed[k] >= level;
        require(past <= n - level, "more than n-L threads are past level L");
    }
}

#define OVERTAKEN_OFTEN "a waiter has been overtaken ten times"

// Thread 0 waits from its first pause until it announces that it is above all levels.
static void count_overtakers(unsigned me, const struct operation *operation)
{
    static GHOST bool waiting;
    static GHOST uint8_t overtakers;
    bool enters = is_store_to(operation, ".level") && operation->operand >= check.threads;
    if (me == 0 && (enters || operation->kind == OP_PAUSE))
        waiting = !enters;
    else if (enters && waiting)
        require(++overtakers < 10, OVERTAKEN_OFTEN);
}

// For three threads or four.
static void count_nodes(unsigned me, const struct operation *operation)
{
    static GHOST uint8_t nodes[MAX_THREADS];
    if (is_store_to(operation, "victim"))
        nodes[me]++;
    if (is_store_to(operation, "summit") && operation->operand) {
        require(nodes[me] == 2, "an entry did not take log2 n nodes");
        nodes[me] = 0;
    }
}

// Its number is in a ticket's top bits. A thread that never gives up has nothing but a colour
// below.
static void watch_numbers(unsigned me, const struct operation *operation)
{
    if (!is_store_to(operation, "ticket"))
        return;
    require(operation->operand >> 46 <= check.threads, "a number exceeds n");
    bool has_fraction = operation->operand << 18 >> 19;
    require(!has_fraction || script_of(me)[1] == 'E', "a number would have exceeded n");
}

static const struct {
    const struct algorithm *algorithm;
    struct check check;
} special[] = {
    // clang-format off
    {&peterson, {"peterson/two-asleep", "safe with sleepers and withdrawal",
     "DL|LL", {ALL, ALL, UP_TO(3)}, .options = SLEEPING}},
    {&peterson, {"peterson/two-for-ever", "no starvation",
     "L+|L+", {ALL, ALL, ALL}, .nobody_starves = true}},
    {&filter_algorithm, {"filter/levels", "at most n−L threads are past level L",
     "L+|L+|L+", {ALL}, .observe = watch_levels}},
    {&filter_algorithm, {"filter/overtaking", "a waiter is overtaken ten times",
     "L|L+|L+", {ALL}, .observe = count_overtakers, .finds = OVERTAKEN_OFTEN}},
    {&filter_algorithm, {"filter/four-arrive", "safe with sleepers, as n grows",
     "L|L|L|L", {UP_TO(1), NOT_RUN, NOT_RUN}, .options = SLEEPING | GROWING}},
    {&tree_algorithm, {"tree/four-arrive", "safe with sleepers, as n grows",
     "L|L|L|L", {UP_TO(1), NOT_RUN, UP_TO(1)}, .options = SLEEPING | GROWING}},
    {&tree_algorithm, {"tree/nodes", "an entry takes ⌈log₂ n⌉ nodes",
     "L+|L+|L+", {ALL}, .observe = count_nodes}},
    {&bounded_bakery_algorithm,
     {"bounded-bakery/numbers-of-two", "no number exceeds n; no starvation",
     "LE+|L+", {ALL, ALL, ALL}, .observe = watch_numbers, .nobody_starves = true}},
    {&bounded_bakery_algorithm,
     {"bounded-bakery/numbers-of-three", "no number exceeds n; no starvation",
     "L+|L+|L+", {ALL, NOT_RUN, NOT_RUN}, .observe = watch_numbers, .nobody_starves = true}},
    {&bounded_bakery_algorithm, {"bounded-bakery/guests", "safe among callers that may give up",
     "D|D|D", {ALL, UP_TO(2), UP_TO(2)}, .options = GROWING}},
    {&onebit_algorithm, {"onebit/three-for-ever", "no deadlock or livelock",
     "L+|L+|L+", {ALL, ALL, ALL}}},
    {&onebit_algorithm, {"onebit/starvation", "a thread starves under a fair schedule",
     "L+|L+", {ALL}, .nobody_starves = true, .finds = "starvation"}},
    {&onebit_algorithm, {"onebit/too-few-bits", "two inside, with two bits for three threads",
     "L|L|L", {ALL}, .options = ONE_TOO_FEW, .finds = TWO_INSIDE}},
    {&mcs_algorithm, {"mcs/out-of-nodes", "safe when a guest has abandoned both of its nodes",
     "LL|EECL", {UP_TO(4), UP_TO(3), UP_TO(3)}, .options = SLEEPING}},
    {&two_exclusion,
     {"l-exclusion/three", "ℓ = 2: at most two inside, with sleepers and withdrawal",
     "LL|L|DL", {UP_TO(2), UP_TO(2), UP_TO(2)}, .options = ADMITS_TWO | SLEEPING}},
    {&two_exclusion, {"l-exclusion/four", "ℓ = 2: at most two inside, with sleepers",
     "L|L|L|L", {UP_TO(2), UP_TO(1), UP_TO(1)}, .options = ADMITS_TWO | SLEEPING}},
    {&two_exclusion, {"l-exclusion/one-halts", "ℓ = 2: no starvation while one has halted inside",
     "H|L+|L+", {ALL, ALL, UP_TO(2)}, .options = ADMITS_TWO, .nobody_starves = true}},
    {&two_exclusion, {"l-exclusion/two-inside", "ℓ = 2: two can be inside",
     "L|L|L", {ALL}, .finds = TWO_INSIDE}},
    {&two_exclusion, {"l-exclusion/two-halt", "ℓ = 2: two that halt inside shut out the third",
     "H|H|L", {ALL}, .options = ADMITS_TWO | SLEEPING, .finds = "deadlock"}},
    // clang-format on
};

void add_algorithm_checks(void)
{
    add_for_rows(for_every_row, COUNT(for_every_row), -1);
    add_for_rows(for_first_come_first_served, COUNT(for_first_come_first_served),
                 PROMISE_FIRST_COME_FIRST_SERVED);
    add_for_rows(for_no_starvation, COUNT(for_no_starvation), PROMISE_NO_STARVATION);
    for (unsigned i = 0; i < COUNT(special); i++)
        add_check(with_entrants(special[i].check, special[i].algorithm), NULL);
}
