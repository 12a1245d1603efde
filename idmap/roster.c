#include "base/read_modify_write.h"

#include "idmap/indices.h"
#include "idmap/roster.h"

_Alignas(CACHE_LINE) reg64 roster[THREAD_LIMIT / ROSTER_GROUP + 1];

void join_roster(unsigned index)
{
    if (!stays_on_roster(index))
        fetch_or(&roster[index / ROSTER_GROUP], (1U << ROSTER_GROUP | 1) << index % ROSTER_GROUP);
}

bool next_on_roster(unsigned *index)
{
    for (unsigned next = *index, bound = index_bound(); next < bound;) {
        unsigned rest = (uint16_t)load_acquire(&roster[next / ROSTER_GROUP]) >> next % ROSTER_GROUP;
        if (rest) {
            *index = next + (unsigned)__builtin_ctz(rest);
            return true;
        }
        next += ROSTER_GROUP - next % ROSTER_GROUP;
    }
    return false;
}

void prune_roster(bool (*is_busy)(unsigned index))
{
    for (unsigned first = 0, bound = index_bound(); first < bound; first += ROSTER_GROUP) {
        reg64 *group = &roster[first / ROSTER_GROUP];
        uint64_t seen = load_acquire(group);
        unsigned kept = (uint16_t)(seen >> ROSTER_GROUP);
        if (!(uint16_t)seen)
            continue;
        fence(); // the last pruning before the look at who is busy
        for (unsigned rest = (uint16_t)seen & ~kept; rest; rest &= rest - 1)
            if (is_busy(first + (unsigned)__builtin_ctz(rest)))
                kept |= rest & -rest;
        compare_and_swap(group, &seen, ((seen >> 32) + 1) << 32 | kept);
    }
}
