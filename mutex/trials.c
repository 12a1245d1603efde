#include "base/read_modify_write.h"

#include "mutex/thread.h"
#include "mutex/trials.h"

// Width w has 2^(w-1) lanes.
enum { ALL_RUN, WIDTHS = 8 };

static struct {
    _Alignas(CACHE_LINE) reg8 width;
    reg64 processors; // a bit for each on which threads have collided
    reg64 reported_ns;
} shared;

// For the thread that has just moved `reported_ns` on. If it is slow and another comes, they spoil
// one measurement.
static struct {
    _Alignas(CACHE_LINE) reg64 unbroken_ns; // contention, less the breaks in it
    reg8 best;
    reg8 is_crowded;            // when a thread last stepped aside
    reg64 best_rate, last_rate; // in acquisitions a second; the second is 0 before a first spell
    reg64 trial_began_ns, spell_began_ns;
    reg32 progress; // when the spell began
    reg64 rest_ns[WIDTHS], due_ns[WIDTHS];
} trials;

int lane_of_this_processor(void)
{
    uint64_t processors = load_relaxed(&shared.processors);
    uint64_t ours = UINT64_C(1) << current_processor() % 64;
    if (!(processors & ours))
        fetch_or(&shared.processors, ours);
    unsigned width = load_relaxed(&shared.width);
    return width == ALL_RUN ? NO_LANE
                            : __builtin_popcountll(processors & (ours - 1)) % (1 << (width - 1));
}

static uint32_t progress_of_all(void)
{
    uint32_t sum = 0;
    for (unsigned index = 0, peak = index_peak(); index < peak; index++)
        sum += load_relaxed(&thread_record(index)->progress);
    return sum;
}

static unsigned count_processors(void)
{
    return (unsigned)__builtin_popcountll(load_relaxed(&shared.processors));
}

void note_line_length(unsigned length)
{
    store_relaxed(&trials.is_crowded, length > count_processors());
}

// The widest has a lane for every processor.
static unsigned count_widths(void)
{
    unsigned count = 1;
    while (count < WIDTHS && 1U << count < 4 * count_processors())
        count++;
    return count;
}

// The best width, if no other is due.
static unsigned next_challenger(uint64_t now)
{
    unsigned best = load_relaxed(&trials.best);
    for (unsigned width = ALL_RUN, count = count_widths(); width < count; width++)
        if (width != best && now >= load_relaxed(&trials.due_ns[width]))
            return width;
    return best;
}

static bool is_clearly_above(uint64_t rate, uint64_t other)
{
    return rate > other + other / 16;
}

// In a draw the wider wins, since it delays threads less. In a crowd they wait at any width, and
// the narrower wins, since it is fairer and takes less CPU time.
static unsigned judge(unsigned challenger, uint64_t rate, uint64_t now)
{
    unsigned best = load_relaxed(&trials.best);
    uint64_t best_rate = load_relaxed(&trials.best_rate);
    bool is_wider = challenger == ALL_RUN || (best != ALL_RUN && challenger > best);
    bool wins = is_wider != load_relaxed(&trials.is_crowded) ? !is_clearly_above(best_rate, rate)
                                                             : is_clearly_above(rate, best_rate);
    unsigned winner = wins ? challenger : best, loser = wins ? best : challenger;

    uint64_t length = now - load_relaxed(&trials.trial_began_ns);
    uint64_t lost_ns = rate < best_rate ? length - length * rate / best_rate : 0;
    // So all the losers together cost the same share of the time, however many there are.
    uint64_t rest =
        4 * load_relaxed(&trials.rest_ns[loser]) + SPELL_NS + 16 * lost_ns * (count_widths() - 1);
    rest = rest < REST_LIMIT_NS ? rest : REST_LIMIT_NS;
    store_relaxed(&trials.rest_ns[loser], rest);
    store_relaxed(&trials.due_ns[loser], now + rest);
    store_relaxed(&trials.rest_ns[winner], load_relaxed(&trials.rest_ns[winner]) / 4);
    store_relaxed(&trials.best, winner);
    return winner;
}

// Threads take a while to fall into line or out of it, so a width is measured spell after spell,
// until it has stopped improving. Returns the width to go on with.
static unsigned measure(unsigned width, uint64_t now)
{
    uint64_t began = load_relaxed(&trials.spell_began_ns);
    bool is_best = width == load_relaxed(&trials.best);
    if (began ? now < began + SPELL_NS : is_best && next_challenger(now) == width)
        return width;

    uint32_t progress = progress_of_all(), made = progress - load_relaxed(&trials.progress);
    uint64_t rate = began ? made * UINT64_C(1000000000) / (now - began) + 1 : 0;
    uint64_t last_rate = load_relaxed(&trials.last_rate);
    store_relaxed(&trials.progress, progress);
    store_relaxed(&trials.spell_began_ns, now);
    store_relaxed(&trials.last_rate, rate);
    if (!began || is_clearly_above(rate, last_rate))
        return width;

    if (!is_best) {
        store_relaxed(&trials.spell_began_ns, 0);
        return judge(width, (rate + last_rate) / 2, now);
    }
    store_relaxed(&trials.best_rate, (rate + last_rate) / 2);
    store_relaxed(&trials.last_rate, 0);
    store_relaxed(&trials.trial_began_ns, now);
    return next_challenger(now);
}

// Returns whether the contention counts as unbroken.
static bool weigh(enum finding finding, uint64_t last_ns, uint64_t since_ns, uint64_t now)
{
    uint64_t gap = since_ns > last_ns + LULL_NS ? since_ns - last_ns : 0;
    uint64_t gain = now - last_ns - gap, loss = gap + (finding == IDLENESS ? gain + SLICE_NS : 0);
    uint64_t unbroken = load_relaxed(&trials.unbroken_ns) + gain;
    unbroken = unbroken > loss ? unbroken - loss : 0;
    store_relaxed(&trials.unbroken_ns, unbroken < 4 * UNBROKEN_NS ? unbroken : 4 * UNBROKEN_NS);
    return unbroken >= UNBROKEN_NS;
}

bool changes_the_lanes(enum finding finding, uint64_t since_ns, uint64_t now)
{
    uint64_t last_ns = load_relaxed(&shared.reported_ns);
    if (now < last_ns + (finding == CONTENTION ? LULL_NS / 2 : 0) ||
        !compare_and_swap(&shared.reported_ns, &last_ns, now))
        return false;

    bool was_unbroken = load_relaxed(&trials.unbroken_ns) >= UNBROKEN_NS;
    unsigned before = load_relaxed(&shared.width), width = ALL_RUN;
    if (weigh(finding, last_ns, since_ns, now)) {
        width = was_unbroken ? measure(before, now) : load_relaxed(&trials.best);
    } else {
        if (before != ALL_RUN && before != load_relaxed(&trials.best))
            judge(before, load_relaxed(&trials.best_rate) / 2, now); // it has not lasted
        store_relaxed(&trials.spell_began_ns, 0);
    }
    store_relaxed(&shared.width, width);
    return width != before;
}
