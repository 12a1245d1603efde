#include "cli/check/plan.h"

const char *const model_names[] = {"sc", "x86", "c11", NULL};
const char *const property_names[] = {"exclusion",  "no-deadlock", "promise",
                                      "withdrawal", "sleeping",    NULL};

// clang-format off
#define ALL {ANY_NUMBER, ANY_NUMBER, ANY_NUMBER}

static const struct scenario exclusion[] = {
    {"L|L", NULL, ALL, {"may-hang"}},
    {"LL|LL", NULL, ALL, {"may-hang"}},
    {"LL|LL", "2×2", ALL, {"may-hang", "growing"}},
    {"L|L|L", NULL, {2, 2, 2}, {"may-hang"}},
    {"L|L|L", "3×1", {ANY_NUMBER, ANY_NUMBER, 2}, {"may-hang", "growing"}},
    {0},
};

static const struct scenario no_deadlock[] = {
    {"L", NULL, ALL, {"admits-all"}},
    {"L|L", NULL, ALL, {"admits-all"}},
    {"LL|LL", "2×2", ALL, {"admits-all", "growing"}},
    {"L|L|L", "3×1", {ANY_NUMBER, ANY_NUMBER, 2}, {"admits-all", "growing"}},
    {0},
};

static const struct scenario no_starvation[] = {
    {"L+|L+", "2×∞", ALL, {"admits-all", "nobody-starves"}},
    {"L+|L+|L+", "3×∞", {ANY_NUMBER, ANY_NUMBER, 1}, {"admits-all", "nobody-starves", "growing"}},
    {0},
};

static const struct scenario first_come_first_served[] = {
    {"L|L", NULL, ALL, {"admits-all", "may-hang", "in-order"}},
    {"LL|LL", "2×2", ALL, {"admits-all", "may-hang", "in-order"}},
    {"L|L|L", NULL, {2, 2, 1}, {"admits-all", "may-hang", "in-order"}},
    {"L|L|L", "3×1", {2, 2, 2}, {"admits-all", "may-hang", "in-order", "growing"}},
    {0},
};

static const struct scenario withdrawal[] = {
    {"H|E", NULL, ALL, {0}}, // a caller gives up although the holder never leaves
    {"L|EL", NULL, ALL, {0}},
    {"UL|UL", NULL, {4, 4, 3}, {0}},
    {"DL|EL", "2×2", {4, 4, 3}, {"sleeping"}},
    {"L|D|EL", "3×1", {2, 1, 1}, {"sleeping"}},
    {0},
};

static const struct scenario sleeping[] = {
    {"L|L", NULL, ALL, {0}}, // among sleepers a livelock is no cycle, since wake-ups are counted
    {"L|L", "2×1", ALL, {"sleeping"}},
    {"CL|LC", NULL, {3, 3, 2}, {"sleeping"}},
    {"LL|LL", "2×2", {4, 4, 3}, {"sleeping", "growing"}},
    {"L|L|L", "3×1", {2, 2, 2}, {"sleeping", "growing"}},
    {0},
};
// clang-format on

const struct scenario *scenarios_for(enum property property, enum promise promise)
{
    static const struct scenario *const by_promise[] = {no_deadlock, no_starvation,
                                                        first_come_first_served};
    const struct scenario *const by_property[] = {exclusion, no_deadlock, by_promise[promise],
                                                  withdrawal, sleeping};
    return by_property[property];
}

unsigned threads_of(const struct scenario *scenario)
{
    unsigned threads = 1;
    for (const char *letter = scenario->script; *letter; letter++)
        threads += *letter == '|';
    return threads;
}
