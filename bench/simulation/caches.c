#include "bench/simulation/caches.h"

#include "base/tuning.h"
#include "bench/simulation/cores.h"

#include <err.h>
#include <stdbool.h>

enum { LINE_LIMIT = 1 << 14, WORDS = CORE_LIMIT / 64 };

struct line {
    uintptr_t number;
    bool written; // until then every core has a copy, so that no count depends on an address
    uint64_t copies[WORDS];
};

struct traffic traffic;

static struct line *line_at(const void *address)
{
    static struct line lines[LINE_LIMIT];
    uintptr_t number = (uintptr_t)address / CACHE_LINE;
    for (unsigned probe = 0; probe < LINE_LIMIT; probe++) {
        struct line *line = &lines[(number * 40503 + probe) % LINE_LIMIT];
        if (line->number == 0)
            line->number = number;
        if (line->number == number)
            return line;
    }
    errx(1, "the lock uses more than %d cache lines", LINE_LIMIT);
}

static uint64_t own_bit(unsigned word)
{
    return (uint64_t)(word == current_core / 64) << current_core % 64;
}

static bool has_only_copy(const struct line *line)
{
    for (unsigned word = 0; word < WORDS; word++)
        if (line->copies[word] != own_bit(word))
            return false;
    return true;
}

// A core runs on through its hits, which keeps the simulation quick.
static void step(bool hit)
{
    traffic.steps++;
    traffic.transfers += !hit;
    core_spend(hit ? HIT_NS : TRANSFER_NS);
    if (!hit)
        core_take_turn();
}

void *cache_read(const void *address)
{
    struct line *line = line_at(address);
    unsigned word = current_core / 64;
    step(!line->written || line->copies[word] & own_bit(word));
    line->copies[word] |= own_bit(word);
    return (void *)address;
}

void *cache_write(const void *address)
{
    struct line *line = line_at(address);
    step(has_only_copy(line));
    for (unsigned word = 0; word < WORDS; word++) {
        for (uint64_t copies = line->copies[word] | own_bit(word); copies; copies &= copies - 1)
            core_disturb(word * 64 + __builtin_ctzll(copies));
        line->copies[word] = own_bit(word);
    }
    line->written = true;
    return (void *)address;
}

void cache_fence(void)
{
    traffic.steps++;
    core_spend(FENCE_NS);
    core_take_turn();
}
