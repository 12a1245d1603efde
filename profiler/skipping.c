#include "profiler/counters.h"

#include "base/hash.h"
#include "profiler/clock.h"
#include "profiler/skipping.h"

#include <sys/param.h>

enum {
    HOT_PER_SECOND = 100000,
    SECOND_NS = 1000000000,
    // A thread skips as many calls as come in about this time, up to the limit.
    WINDOW_NS = 500000,
    WINDOW_LIMIT = 1024,
    HEAT_BATCH = 64, // uses that a thread adds to an origin's heat at once
};

// By tag: the uses in the present second. Races only move the moment at which a lock turns hot.
static struct heat {
    reg64 second_began_ns;
    reg32 uses;
    reg32 was_hot; // in the second before
} * heats;         // null if nothing may be skipped

void skipping_start(void)
{
    heats = map_memory((UINT16_MAX + 1) * sizeof *heats);
}

static bool heat_up(struct heat *heat, uint32_t uses, uint64_t now)
{
    uint64_t age_ns = time_between(load_relaxed(&heat->second_began_ns), now);
    if (age_ns >= SECOND_NS) {
        store_relaxed(&heat->second_began_ns, now);
        store_relaxed(&heat->was_hot, exchange(&heat->uses, 0) >= HOT_PER_SECOND &&
                                          age_ns < 2 * (uint64_t)SECOND_NS);
    }
    // Once the answer is known, the line stays in everybody's cache.
    return load_relaxed(&heat->uses) >= HOT_PER_SECOND ||
           fetch_add(&heat->uses, uses) >= HOT_PER_SECOND || load_relaxed(&heat->was_hot);
}

// Its length is uneven, so that it does not keep step with the program.
static uint16_t next_window(uint64_t uses, uint64_t took_ns)
{
    uint64_t fitting = uses * WINDOW_NS / (took_ns + 1), most = MIN(2 * uses, WINDOW_LIMIT);
    fitting = MIN(fitting, most);
    return (uint16_t)(fitting - hash_word(uses, took_ns) % (fitting / 2 + 1));
}

// Ends the window. Returns the holds in it.
static uint16_t count_skipped(struct pace *pace)
{
    uint16_t calls = pace->window - MIN(pace->left, pace->window),
             nested = MIN(pace->nested, calls);
    pace->left = pace->window = pace->nested = 0;
    if (calls == 0)
        return 0;
    struct site_entry *site = counters_at(pace->entry);
    add_to(&site->holds, calls - nested);
    add_to(&site->skipped, calls);
    if (nested > 0)
        add_to(&counts_for(pace->tag, own_entry.slot)->acquisitions, nested);
    pace->uses += calls;
    return calls - nested;
}

void settle_paces(void)
{
    for (size_t i = 0; heats && i < PACES; i++)
        if (own_entry.notebook->paces[i].window > 0)
            count_skipped(&own_entry.notebook->paces[i]);
}

// Opens a new window if the origin is hot.
static void renew(struct pace *pace, bool was_skipping)
{
    if (++pace->uses < HEAT_BATCH && !was_skipping)
        return;
    uint64_t now = clock_ns();
    if (heat_up(&heats[pace->tag], pace->uses, now))
        pace->left = pace->window = next_window(pace->uses, time_between(pace->renewed_ns, now));
    pace->renewed_ns = now;
    pace->uses = 0;
}

uint16_t keep_pace(uint16_t tag, uint32_t site)
{
    struct pace *pace = &own_entry.notebook->paces[tag % PACES];
    if (!heats || own_entry.slot == SLOT_LIMIT || (pace->tag == tag && pace->left > 0))
        return 0;
    if (pace->tag != tag) {
        count_skipped(pace);
        *pace = (struct pace){.tag = tag};
    }
    bool was_skipping = pace->window > 0;
    pace->entry = site;
    uint16_t skipped = count_skipped(pace);
    renew(pace, was_skipping);
    return skipped;
}

// A window that ends here leaves its holds without one to stand for them, so it waits for one.
void keep_pace_nested(uint16_t tag)
{
    struct pace *pace = &own_entry.notebook->paces[tag % PACES];
    if (pace->tag != tag || !tag || pace->left > 0)
        return;
    if (pace->window > pace->nested && pace->uses < WINDOW_LIMIT) {
        pace->uses++;
        return;
    }
    bool was_skipping = pace->window > 0;
    count_skipped(pace);
    renew(pace, was_skipping);
}
