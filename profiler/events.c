#include "base/read_modify_write.h"

#include "base/hash.h"
#include "profiler/clock.h"
#include "profiler/events.h"
#include "profiler/record.h"
#include "profiler/threads.h"

static struct ring {
    _Alignas(CELL_SIZE) reg64 count;
    reg32 pages[RING_PAGES]; // their entries' numbers; zero until they are needed
} * rings;

void events_start(void)
{
    rings = map_shared_with_children(LEVELS * sizeof *rings);
}

// Null if the record is full. Of threads that race to add a page, the losers leave theirs empty.
static struct events_entry *page_at(unsigned level, reg32 *place)
{
    uint32_t number = load_acquire(place);
    if (number)
        return record_entry(number);
    struct events_entry *page = record_reserve(sizeof *page);
    if (!page)
        return NULL;
    page->level = level;
    uint32_t own = record_commit(&page->entry, EVENTS, hash_word(EVENTS, (uintptr_t)page));
    return compare_and_swap(place, &number, own) ? page : record_entry(number);
}

static void append_event(unsigned level, struct event *event, enum event_kind kind)
{
    struct ring *ring = &rings[level];
    uint64_t position = fetch_add(&ring->count, 1);
    struct events_entry *page = page_at(level, &ring->pages[position / PAGE_EVENTS % RING_PAGES]);
    if (!page)
        return;
    event->thread = own_entry.entry->thread_id;
    event->lane = (uint16_t)own_entry.slot;
    struct event *place = &page->events[position % PAGE_EVENTS];
    store_relaxed(&place->kind, NO_EVENT);
    compiler_fence(); // for a reader that finds us killed half way
    memcpy(place, event, offsetof(struct event, kind));
    store_release(&place->kind, kind);
}

static unsigned levels_for(uint64_t unlogged_ns[LEVELS], uint64_t length_ns)
{
    unsigned levels = 0;
    for (unsigned level = 0; level < LEVELS; level++) {
        if (length_ns < grain_of(level)) {
            unlogged_ns[level] += length_ns;
            if (unlogged_ns[level] < grain_of(level))
                continue;
            unlogged_ns[level] -= grain_of(level);
        }
        levels |= 1u << level;
    }
    return levels;
}

unsigned levels_for_wait(uint64_t length_ns)
{
    return levels_for(own_entry.notebook->unlogged_waits_ns, length_ns);
}

void log_wait(struct event *wait, unsigned levels)
{
    uint64_t length_ns = time_between(wait->began_ns, wait->ended_ns);
    for (unsigned level = 0; level < LEVELS; level++) {
        wait->amount_ns = length_ns > grain_of(level) ? length_ns : grain_of(level);
        if (levels >> level & 1)
            append_event(level, wait, WAIT_EVENT);
    }
}

void log_landmark(struct event *event, enum event_kind kind)
{
    unsigned levels = 1 | levels_for(own_entry.notebook->unlogged_landmarks_ns,
                                     time_between(event->began_ns, event->ended_ns));
    for (unsigned level = 0; level < LEVELS; level++)
        if (levels >> level & 1)
            append_event(level, event, kind);
}
