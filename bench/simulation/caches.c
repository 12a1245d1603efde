#include "bench/simulation/caches.h"

#include "base/tuning.h"
#include "bench/simulation/cores.h"
#include "bench/simulation/costs.h"

#include <err.h>

enum { LINE_LIMIT = 1 << 14, WORDS = CORE_LIMIT / 64 };

struct line {
    uintptr_t number;
    bool written; // until then every core has a copy, so that no count depends on an address
    uint64_t busy_until_ns;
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
    for (unsigned word = 0; word * 64 < core_count; word++)
        if (line->copies[word] != own_bit(word))
            return false;
    return true;
}

// A core runs on through its hits for as long as one transfer takes, which keeps the simulation
// quick.
static void begin_step(void)
{
    core_spend(HIT_NS);
    core_keep_pace(TRANSFER_NS);
}

static void fetch(struct line *line, uint64_t busy_ns)
{
    core_take_turn();
    if (line->busy_until_ns > core_clock())
        core_spend(line->busy_until_ns - core_clock());
    line->busy_until_ns = core_clock() + busy_ns;
    core_spend(TRANSFER_NS);
    core_take_turn();
}

// Returns whether that was a transfer.
static bool own(struct line *line)
{
    begin_step();
    bool misses = !has_only_copy(line);
    if (misses) {
        fetch(line, TRANSFER_NS);
        for (unsigned word = 0; word * 64 < core_count; word++) {
            for (uint64_t copies = line->copies[word]; copies; copies &= copies - 1)
                core_disturb(word * 64 + __builtin_ctzll(copies));
            line->copies[word] = own_bit(word);
        }
        line->written = true;
    }
    core_disturb(current_core);
    return misses;
}

void *cache_read(const void *address)
{
    if (is_on_a_core) {
        struct line *line = line_at(address);
        unsigned word = current_core / 64;
        traffic.steps++;
        begin_step();
        if (line->written && !(line->copies[word] & own_bit(word))) {
            traffic.transfers++;
            fetch(line, COPY_NS);
        }
        line->copies[word] |= own_bit(word);
    }
    return (void *)address;
}

void *cache_write(const void *address)
{
    if (is_on_a_core) {
        traffic.steps++;
        if (own(line_at(address)))
            traffic.transfers++;
    }
    return (void *)address;
}

void cache_write_data(const void *address)
{
    own(line_at(address));
}

void cache_fence(void)
{
    traffic.steps++;
    core_spend(FENCE_NS);
    core_take_turn();
}
