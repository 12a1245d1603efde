#include "cli/check/plan.h"

#include "analysis/memory.h"

#include <sys/param.h>

const char *const model_names[] = {"sc", "x86", "c11", NULL};
const char *const property_names[] = {"exclusion",  "no-deadlock", "promise", "bounded-waiting",
                                      "withdrawal", "sleeping",    NULL};

enum { SPARE_STATES = 200000, ASKED_STATES = 1500000 };

// clang-format off
#define ALL {ANY_NUMBER, ANY_NUMBER, ANY_NUMBER}

// The probe reaches far, as its threads mostly take turns: it is what finds labels that wrap.
static const struct scenario entries[] = {
    {1, 1, NULL, ALL, UNSTATED, 0},
    {2, 1, NULL, ALL, UNSTATED, 0},
    {2, 2, NULL, ALL, MAY_STOP, 0},
    {2, 2, NULL, ALL, MAY_STOP | GROWING, 0},
    {3, 1, NULL, {2, 2, 2}, UNSTATED, 0},
    {3, 1, NULL, {ANY_NUMBER, ANY_NUMBER, 2}, MAY_STOP | GROWING, 0},
    {2, FOR_EVER, NULL, {1, 1, 1}, PROBE, 400000},
    {2, FOR_EVER, NULL, ALL, MAY_STOP | IF_FINITE, 1000000},
    {2, 4, NULL, ALL, MAY_STOP | IF_INFINITE, 200000},
    {3, FOR_EVER, NULL, ALL, MAY_STOP | GROWING | IF_FINITE, 300000},
    {3, 2, NULL, ALL, MAY_STOP | IF_INFINITE, 200000},
    {0},
};

static const struct scenario order[] = {
    {2, 1, NULL, ALL, UNSTATED, 0},
    {2, 2, NULL, ALL, 0, 0},
    {3, 1, NULL, {2, 2, 1}, UNSTATED, 0},
    {3, 1, NULL, {2, 2, 2}, GROWING, 0},
    {2, FOR_EVER, NULL, {1, 1, 1}, PROBE, 400000},
    {2, FOR_EVER, NULL, ALL, IF_FINITE, 400000},
    {2, 4, NULL, ALL, IF_INFINITE, 200000},
    {3, FOR_EVER, NULL, ALL, IF_FINITE, 200000},
    {3, 2, NULL, ALL, IF_INFINITE, 200000},
    {0},
};

static const struct scenario withdrawals[] = {
    {2, 1, "H|E", ALL, UNSTATED, 0}, // a caller gives up although the holder never leaves
    {2, 2, "L|EL", ALL, UNSTATED, 0},
    {2, 2, "UL|UL", {4, 4, 3}, UNSTATED, 0},
    {2, 2, "DL|EL", {4, 4, 3}, ASLEEP, 0},
    {3, 1, "L|D|EL", {2, 1, 1}, ASLEEP, 0},
    {0},
};

static const struct scenario sleeping[] = {
    {2, 1, NULL, ALL, UNSTATED, 0}, // among sleepers a livelock is no cycle: wake-ups are counted
    {2, 1, NULL, ALL, ASLEEP, 0},
    {2, 2, "CL|LC", {3, 3, 2}, ASLEEP | UNSTATED, 0},
    {2, 2, NULL, {4, 4, 3}, ASLEEP | GROWING, 0},
    {3, 1, NULL, {2, 2, 2}, ASLEEP | GROWING, 0},
    {0},
};
// clang-format on

static struct scenario larger(enum family family, unsigned threads, unsigned count, bool is_asked)
{
    struct scenario scenario = {threads,
                                count,
                                NULL,
                                ALL,
                                is_asked ? ASKED : OPTIONAL,
                                is_asked ? ASKED_STATES : SPARE_STATES};
    if (family == ENTRANTS && !is_asked) // its states tell the most
        scenario.states *= 3;
    scenario.traits |= family == ENTRANTS ? MAY_STOP : family == ORDER ? 0 : ASLEEP;
    for (int model = 0; family >= WITHDRAWALS && model < MODEL_COUNT; model++)
        scenario.preemptions[model] = 1;
    if (family == WITHDRAWALS)
        scenario.traits |= GIVING_UP;
    return scenario;
}

void plan_searches(struct scenario plan[MOST_SCENARIOS], enum family family,
                   const struct terms *terms, unsigned threads)
{
    static const struct scenario *const families[] = {entries, order, withdrawals, sleeping};
    for (const struct scenario *each = families[family]; each->threads; each++)
        if (each->threads <= threads)
            *plan++ = *each;

    // It takes one more thread than a lock admits to show anything.
    unsigned asked = terms->threads ? terms->threads : MIN(MAX(3, terms->admits + 1), threads);
    for (unsigned n = 4; n <= (family < WITHDRAWALS ? threads : asked); n++)
        *plan++ = larger(family, n, 1, n <= asked);
    for (unsigned n = 2; n <= asked && terms->entries > 1; n++)
        *plan++ = larger(family, n, terms->entries, true);
    *plan = (struct scenario){0};
}

char *script_of(const struct scenario *scenario)
{
    if (scenario->script)
        return text_of("%s", scenario->script);
    bool for_ever = scenario->entries == FOR_EVER;
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    for (unsigned thread = 0; thread < scenario->threads; thread++) {
        fputs(thread ? "|" : "", out);
        for (unsigned entry = 0; entry < (for_ever ? 1 : scenario->entries); entry++) {
            fputs(scenario->traits & MAY_STOP ? "?" : "", out);
            fputc(scenario->traits & GIVING_UP && (thread + entry) % 2 ? 'D' : 'L', out);
        }
        fputs(for_ever ? "+" : "", out);
    }
    return end_text(&builder);
}
