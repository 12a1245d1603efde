#include "analysis/snapshot.h"

#include "analysis/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

static struct tally tally_of_counts(const struct counts_entry *counts)
{
    return (struct tally){.mutexes = load_relaxed(&counts->mutexes),
                          .acquisitions = load_relaxed(&counts->acquisitions),
                          .failed_tries = load_relaxed(&counts->failed_tries),
                          .timeouts = load_relaxed(&counts->timeouts)};
}

static struct tally tally_of_times(const struct times_entry *times)
{
    return (struct tally){.waits = load_relaxed(&times->waits_begun),
                          .ended_waits = load_relaxed(&times->waits_ended),
                          .wait_ns = load_relaxed(&times->wait_ns),
                          .longest_wait_ns = load_relaxed(&times->longest_wait_ns),
                          .holds = load_relaxed(&times->holds),
                          .hold_ns = load_relaxed(&times->hold_ns)};
}

static struct tally tally_of_site(const struct site_entry *site)
{
    return (struct tally){.acquisitions = load_relaxed(&site->holds),
                          .waits = load_relaxed(&site->waits),
                          .ended_waits = load_relaxed(&site->waits),
                          .wait_ns = load_relaxed(&site->wait_ns),
                          .longest_wait_ns = load_relaxed(&site->longest_wait_ns),
                          .holds = load_relaxed(&site->holds),
                          .hold_ns = load_relaxed(&site->hold_ns),
                          .skipped_holds = load_relaxed(&site->skipped),
                          .longest_hold_ns = load_relaxed(&site->longest_hold_ns),
                          .blame_ns = load_relaxed(&site->blame_ns),
                          .joined_blame_ns = load_relaxed(&site->joined_blame_ns),
                          .long_blame_ns = load_relaxed(&site->long_blame_ns)};
}

static void count(struct snapshot *snapshot, uint32_t number, struct tally more)
{
    if (!snapshot->tallies[number])
        snapshot->tallies[number] = allocate(1, sizeof more);
    add_tally(snapshot->tallies[number], &more);
}

static uint64_t last_sign_of(const struct record *record, const struct thread_entry *thread)
{
    uint64_t pulse =
        less(load_relaxed(&thread->pulse_ns), load_relaxed(&header_of(record)->zero_ns));
    uint64_t seen = MAX(load_relaxed(&thread->seen_ns), thread->wait.began_ns);
    return MIN(MAX(seen, pulse), INT64_MAX);
}

static uint64_t length_of(const struct record *record)
{
    const struct record_header *header = header_of(record);
    if (header->version == 1)
        return 0;
    uint64_t length = load_relaxed(&header->seen_ns);
    if (record->is_live)
        length = MAX(length, less(record->read_at_ns, load_relaxed(&header->zero_ns)));
    for (uint32_t number = 1; number < record->cells; number++)
        if (record->types[number] == THREAD)
            length = MAX(length, last_sign_of(record, entry_at(record, number)));
    return MIN(length, INT64_MAX);
}

static uint64_t *end_of_process(struct snapshot *snapshot, const struct thread_entry *thread)
{
    return item_for(&snapshot->ends, sizeof(uint64_t), "%u", thread->process_id);
}

// A forked child may have gone long before the rest, without a word.
static void find_ends(struct snapshot *snapshot)
{
    const struct record *record = &snapshot->record;
    for (uint32_t number = 1; number < record->cells; number++) {
        if (record->types[number] != THREAD)
            continue;
        const struct thread_entry *thread = entry_at(record, number);
        bool lasted = !is_in_forked_child(record, thread) || is_waiting_now(record, thread);
        uint64_t *end = end_of_process(snapshot, thread);
        *end = MAX(*end, lasted ? snapshot->length_ns : last_sign_of(record, thread));
    }
}

static unsigned type_of_claim(const struct record *record, const struct claim *claim)
{
    return load_relaxed(&claim->lock) && claim->site < record->cells ? record->types[claim->site]
                                                                     : UNFINISHED;
}

// Null if there is no claim on a mutex or rwlock, or the record does not say where it was made.
static struct standing *standing_of(struct snapshot *snapshot, const struct thread_entry *thread,
                                    const struct claim *claim)
{
    uint64_t lock = load_relaxed(&claim->lock);
    unsigned type = type_of_claim(&snapshot->record, claim);
    if (type != SITE && type != READERS_SITE)
        return NULL;
    struct standing *standing = allocate(1, sizeof *standing);
    *standing =
        (struct standing){thread, claim, less(*end_of_process(snapshot, thread), claim->began_ns),
                          type == READERS_SITE,
                          item_for(&snapshot->contests, sizeof(struct contest), "%u %" PRIx64,
                                   thread->process_id, lock)};
    return standing;
}

static void read_thread(struct snapshot *snapshot, uint32_t number)
{
    const struct thread_entry *thread = entry_at(&snapshot->record, number);
    uint64_t end =
        thread->has_exited ? load_relaxed(&thread->seen_ns) : *end_of_process(snapshot, thread);
    struct thread_times *times = snapshot->threads[number] = allocate(1, sizeof *times);
    *times = (struct thread_times){thread->threads,
                                   thread->earlier_life_ns,
                                   thread->wait_ns,
                                   thread->spun_ns,
                                   !thread->has_exited && thread->born_ns != NEVER,
                                   .end_ns = end};
    if (header_of(&snapshot->record)->version >= 3) {
        times->looks = thread->looks;
        times->futex_looks = thread->futex_looks;
    }
    add_capped(&times->life_ns, less(end, thread->born_ns));

    struct standing *wait = standing_of(snapshot, thread, &thread->wait);
    uint64_t wait_ns = less(*end_of_process(snapshot, thread), thread->wait.began_ns);
    if (wait) {
        append(&wait->contest->waiters, wait);
        add_capped(&times->wait_ns, wait_ns);
    }
    if (wait || is_for_other_waits(type_of_claim(&snapshot->record, &thread->wait)))
        count(snapshot, thread->wait.site,
              (struct tally){.waits = 1, .wait_ns = wait_ns, .longest_wait_ns = wait_ns});
    for (unsigned i = 0; i < MIN(load_relaxed(&thread->hold_count), HOLD_LIMIT); i++) {
        struct standing *hold = standing_of(snapshot, thread, &thread->holds[i]);
        if (hold)
            append(&hold->contest->holders, hold);
    }
}

static int newest_first(const void *first, const void *second)
{
    const struct standing *a = *(void *const *)first, *b = *(void *const *)second;
    return (a->claim->began_ns < b->claim->began_ns) - (a->claim->began_ns > b->claim->began_ns);
}

// A lock that was freed while it was held leaves a hold behind. A later one that excludes it shows
// that it is over.
static void drop_stale_holds(struct list *holders)
{
    sort_list(holders, newest_first);
    size_t current = 0;
    while (current < holders->count && ((struct standing *)holders->items[current])->reading)
        current++;
    while (holders->count > MAX(current, 1))
        free(holders->items[--holders->count]);
}

static void count_holds(struct snapshot *snapshot, const struct contest *contest)
{
    for (size_t i = 0; i < contest->holders.count; i++) {
        const struct standing *hold = contest->holders.items[i];
        struct tally tally = {.hold_ns = hold->ns, .longest_hold_ns = hold->ns};
        for (size_t k = 0; k < contest->waiters.count; k++) {
            const struct standing *wait = contest->waiters.items[k];
            add_capped(&tally.blame_ns, MIN(wait->ns, hold->ns));
        }
        tally.long_blame_ns = hold->ns >= LONG_HOLD_NS ? tally.blame_ns : 0;
        count(snapshot, hold->claim->site, tally);
    }
}

static void read_entry(struct snapshot *snapshot, uint32_t number)
{
    const void *entry = entry_at(&snapshot->record, number);
    switch (snapshot->record.types[number]) {
    case COUNTS:
        count(snapshot, number, tally_of_counts(entry));
        break;
    case TIMES:
        count(snapshot, number, tally_of_times(entry));
        break;
    case SITE:
    case READERS_SITE:
    case CONDITION_SITE:
    case SEMAPHORE_SITE:
    case JOIN_SITE:
    case SPIN_SITE:
        count(snapshot, number, tally_of_site(entry));
        break;
    case THREAD:
        read_thread(snapshot, number);
        break;
    }
}

struct snapshot *take_snapshot(const char *path, char **fault)
{
    struct record record;
    *fault = load_record(&record, path);
    if (*fault) {
        free_record(&record);
        return NULL;
    }
    struct snapshot *snapshot = allocate(1, sizeof *snapshot);
    *snapshot = (struct snapshot){.record = record,
                                  .length_ns = length_of(&record),
                                  .tallies = allocate(record.cells, sizeof(struct tally *)),
                                  .threads = allocate(record.cells, sizeof(struct thread_times *))};
    find_ends(snapshot);
    for (uint32_t number = 1; number < record.cells; number++)
        read_entry(snapshot, number);
    for (size_t i = 0; i < snapshot->contests.list.count; i++) {
        struct contest *contest = snapshot->contests.list.items[i];
        drop_stale_holds(&contest->holders);
        count_holds(snapshot, contest);
    }
    return snapshot;
}

void free_snapshot(struct snapshot *snapshot)
{
    if (!snapshot)
        return;
    for (uint32_t number = 0; number < snapshot->record.cells; number++) {
        free(snapshot->tallies[number]);
        free(snapshot->threads[number]);
    }
    for (size_t i = 0; i < snapshot->contests.list.count; i++) {
        struct contest *contest = snapshot->contests.list.items[i];
        free_list_and_items(&contest->holders);
        free_list_and_items(&contest->waiters);
    }
    free_catalogue(&snapshot->contests);
    free_catalogue(&snapshot->ends);
    free(snapshot->tallies);
    free(snapshot->threads);
    free_record(&snapshot->record);
    free(snapshot);
}

uint64_t cpu_in(const struct snapshot *snapshot)
{
    return snapshot ? load_relaxed(&header_of(&snapshot->record)->cpu_ns) : 0;
}

static bool was_there(const struct snapshot *earlier, uint32_t number)
{
    return earlier && number < earlier->record.cells;
}

struct tally tally_in(const struct snapshot *snapshot, uint32_t number)
{
    struct tally tally = *snapshot->tallies[number];
    const struct snapshot *earlier = snapshot->earlier;
    if (was_there(earlier, number) && earlier->tallies[number])
        subtract_tally(&tally, earlier->tallies[number]);
    return tally;
}

struct thread_times times_in(const struct snapshot *snapshot, uint32_t number)
{
    struct thread_times times = *snapshot->threads[number];
    const struct snapshot *earlier = snapshot->earlier;
    const struct thread_times *before =
        was_there(earlier, number) ? earlier->threads[number] : NULL;
    if (!before)
        return times;
    return (struct thread_times){less(times.threads, before->threads) + before->is_running,
                                 less(times.life_ns, before->life_ns),
                                 less(times.wait_ns, before->wait_ns),
                                 less(times.spun_ns, before->spun_ns),
                                 times.is_running,
                                 times.end_ns,
                                 less(times.looks, before->looks),
                                 less(times.futex_looks, before->futex_looks)};
}
