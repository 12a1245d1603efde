#include "analysis/history.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

// Nothing in an event or a thread's entry has been checked: they change at any moment.
struct reader {
    struct history *history;
    const struct snapshot *snapshot;
    void *const *meanings;
};

static uint64_t time_of(const struct reader *reader, uint64_t ns)
{
    return MIN(less(ns, reader->history->offset_ns), reader->history->length_ns);
}

// Null for id zero.
static struct actor *actor_of(struct history *history, uint32_t id, uint64_t seen_ns)
{
    if (!id)
        return NULL;
    struct actor *actor = item_for(&history->actors, sizeof *actor, "%u", id);
    if (!actor->id)
        *actor = (struct actor){id, .born_ns = seen_ns, .index = history->actors.list.count - 1};
    actor->born_ns = MIN(actor->born_ns, seen_ns);
    actor->ended_ns = MAX(actor->ended_ns, seen_ns);
    return actor;
}

static struct actor *actor_in(struct history *history, uint32_t id, uint16_t lane, uint64_t from_ns,
                              uint64_t to_ns)
{
    struct actor *actor = actor_of(history, id, from_ns);
    actor->ended_ns = MAX(actor->ended_ns, to_ns);
    actor->lane = lane;
    history->lanes = MAX(history->lanes, lane + 1u);
    return actor;
}

static const struct counter_key *site_at(const struct reader *reader, uint32_t number)
{
    const struct record *record = &reader->snapshot->record;
    return number < record->cells && is_site(record->types[number]) ? entry_at(record, number)
                                                                    : NULL;
}

static struct row *row_of_site(const struct reader *reader, uint32_t number)
{
    return site_at(reader, number) ? reader->meanings[site_at(reader, number)->origin] : NULL;
}

static const struct trace *trace_of_site(const struct reader *reader, uint32_t number)
{
    return site_at(reader, number) ? reader->meanings[site_at(reader, number)->stack] : NULL;
}

static void read_wait(const struct reader *reader, const struct event *event)
{
    struct history *history = reader->history;
    struct row *row = row_of_site(reader, event->site);
    struct wait_path *path = site_at(reader, event->site) ? reader->meanings[event->site] : NULL;
    if ((!row && !path) || !event->thread)
        return;
    uint64_t began = time_of(reader, event->began_ns), ended = time_of(reader, event->ended_ns);
    uint64_t woken = event->woken_ns ? time_of(reader, event->woken_ns) : ended;
    uint64_t before_ns = less(history->offset_ns, event->began_ns);
    struct delay *delay = allocate(1, sizeof *delay);
    *delay = (struct delay){
        actor_in(history, event->thread, event->lane, began, ended),
        .began_ns = began,
        .ended_ns = ended,
        .woken_ns = MAX(began, MIN(woken, ended)),
        .amount_ns = MIN(less(event->amount_ns, before_ns), history->length_ns),
        .length_ns = event->ended_ns - event->began_ns,
        .held_ns = event->held_ns,
        .waking = event->waking,
        .trace = trace_of_site(reader, event->site),
        .wakers_trace = trace_of_site(reader, event->others_site),
        .row = row,
        .path = row ? NULL : path,
        .outer = row_of_site(reader, event->outer_site),
        .gain = row ? &row->gain : NULL,
    };
    if (event->other != event->thread)
        delay->waker = actor_of(history, event->other, delay->woken_ns);
    append(&history->delays, delay);
}

static struct actor *read_life(const struct reader *reader, const struct event *life)
{
    uint64_t born = time_of(reader, life->began_ns);
    struct actor *actor =
        actor_in(reader->history, life->thread, life->lane, born, time_of(reader, life->ended_ns));
    memcpy(actor->name, life->name, sizeof actor->name - 1);
    if (life->other != life->thread)
        actor->creator = actor_of(reader->history, life->other, born);
    return actor;
}

static void add_cpu_sample(struct history *history, uint64_t time_ns, uint64_t cpu_ns)
{
    struct cpu_sample *sample = allocate(1, sizeof *sample);
    *sample = (struct cpu_sample){time_ns, MIN(cpu_ns, history->cpu_ns)};
    append(&history->cpu_samples, sample);
}

static void read_event(const struct reader *reader, const struct event *event)
{
    unsigned kind = load_relaxed(&event->kind);
    if (kind == WAIT_EVENT) {
        read_wait(reader, event);
    } else if (kind == CPU_TIME) {
        add_cpu_sample(reader->history, time_of(reader, event->ended_ns),
                       less(event->amount_ns, cpu_in(reader->snapshot->earlier)));
    } else if ((kind == LIFE || kind == LAST_LIFE) && event->thread) {
        struct actor *actor = read_life(reader, event);
        actor->has_exited = true;
        actor->cpu_ns = event->amount_ns;
        actor->sleeps = event->sleeps;
        if (kind == LAST_LIFE)
            reader->history->ender = actor;
    }
}

// Takes those that ended before `until_ns`, and returns when the level's oldest did.
static uint64_t read_level(const struct reader *reader, unsigned level, uint64_t until_ns)
{
    const struct record *record = &reader->snapshot->record;
    uint64_t oldest_ns = until_ns;
    for (uint32_t number = 1; number < record->cells; number++) {
        const struct events_entry *page = entry_at(record, number);
        if (record->types[number] != EVENTS || page->level != level)
            continue;
        for (const struct event *event = page->events; event < page->events + PAGE_EVENTS;
             event++) {
            if (load_relaxed(&event->kind) == NO_EVENT || event->began_ns > event->ended_ns)
                continue;
            oldest_ns = MIN(oldest_ns, event->ended_ns);
            if (event->ended_ns >= until_ns || event->ended_ns < reader->history->offset_ns)
                continue;
            reader->history->grain_ns = grain_of(level);
            read_event(reader, event);
        }
    }
    return oldest_ns;
}

// The present thread of a lane, and the wait that it is in.
static void read_lane(const struct reader *reader, uint32_t number)
{
    const struct thread_entry *thread = entry_at(&reader->snapshot->record, number);
    const struct thread_times *times = reader->snapshot->threads[number];
    if (thread->has_exited || !thread->thread_id)
        return;
    struct event event = {thread->started_ns, times->end_ns, .thread = thread->thread_id,
                          .other = thread->creator, .lane = (uint16_t)thread->lane};
    memcpy(event.name, thread->name, sizeof event.name);
    read_life(reader, &event);
    if (load_relaxed(&thread->wait.lock) && thread->wait.began_ns < times->end_ns)
        read_wait(reader,
                  &(struct event){thread->wait.began_ns, times->end_ns,
                                  times->end_ns - thread->wait.began_ns, .site = thread->wait.site,
                                  .thread = event.thread, .lane = event.lane});
}

// An estimate includes the cost of its own measurement, many times over.
static void read_tenure(const struct reader *reader, uint32_t number)
{
    const struct site_entry *site = entry_at(&reader->snapshot->record, number);
    struct tally tally = tally_in(reader->snapshot, number);
    if (!row_of_site(reader, number) || tally.hold_ns == 0 || tally.skipped_holds > 0)
        return;
    struct tenure *tenure = allocate(1, sizeof *tenure);
    *tenure =
        (struct tenure){row_of_site(reader, number),
                        site->lane ? (uint16_t)(site->lane - 1) : ANY_LATER_LANE, tally.hold_ns};
    append(&reader->history->tenures, tenure);
}

// Those of the lanes that met at a lock, or else of all.
static unsigned count_processors(const struct history *history, const struct record *record)
{
    bool *has_met = allocate(UINT16_MAX + 1, sizeof *has_met), any = false;
    for (size_t i = 0; i < history->delays.count; i++) {
        const struct delay *delay = delay_at(history, i);
        if (delay->row)
            any = has_met[delay->waiter->lane] =
                has_met[(delay->waker ? delay->waker : delay->waiter)->lane] = true;
    }
    unsigned count = 0;
    for (size_t word = 0; word < PROCESSOR_WORDS; word++) {
        uint64_t bits = 0;
        for (uint32_t number = 1; number < record->cells; number++) {
            const struct thread_entry *thread = entry_at(record, number);
            if (record->types[number] == THREAD && (!any || has_met[(uint16_t)thread->lane]))
                bits |= thread->processors[word];
        }
        count += (unsigned)__builtin_popcountll(bits);
    }
    free(has_met);
    return count;
}

static double processors_of(const struct history *history, const struct record *record)
{
    unsigned count = history->has_log ? count_processors(history, record) : 0;
    double processors = count ? count : header_of(record)->processors;
    for (uint32_t number = 1; number < record->cells; number++) {
        const struct quota_entry *quota = entry_at(record, number);
        if (record->types[number] == QUOTA)
            processors = fmin(processors, (double)quota->milliprocessors / 1000);
    }
    return processors;
}

static int by_beginning(const void *first, const void *second)
{
    const struct delay *a = *(void *const *)first, *b = *(void *const *)second;
    return (a->began_ns > b->began_ns) - (a->began_ns < b->began_ns);
}

static int by_time(const void *first, const void *second)
{
    const struct cpu_sample *a = *(void *const *)first, *b = *(void *const *)second;
    return (a->time_ns > b->time_ns) - (a->time_ns < b->time_ns);
}

struct history *read_history(const struct snapshot *snapshot, void *const *meanings)
{
    const struct record *record = &snapshot->record;
    struct history *history = allocate(1, sizeof *history);
    struct reader reader = {history, snapshot, meanings};
    history->date_ns = header_of(record)->date_ns;
    history->offset_ns = snapshot->earlier ? snapshot->earlier->length_ns : 0;
    history->length_ns = less(snapshot->length_ns, history->offset_ns);
    history->cpu_ns = less(cpu_in(snapshot), cpu_in(snapshot->earlier));
    history->lanes = 1;
    history->has_log = header_of(record)->version >= 3;
    for (uint32_t number = 1; number < record->cells; number++) {
        if (record->types[number] == THREAD)
            add_capped(&history->spun_ns, times_in(snapshot, number).spun_ns);
        if (history->has_log && record->types[number] == THREAD)
            read_lane(&reader, number);
        if (history->has_log && record->types[number] == SITE)
            read_tenure(&reader, number);
    }
    uint64_t until_ns = UINT64_MAX;
    for (unsigned level = 0; history->has_log && level < LEVELS; level++)
        until_ns = read_level(&reader, level, until_ns);
    if (record->is_live || snapshot->earlier)
        history->ender = NULL;
    sort_list(&history->delays, by_beginning);
    sort_list(&history->cpu_samples, by_time);
    add_cpu_sample(history, history->length_ns, history->cpu_ns);
    history->processors = processors_of(history, record);
    return history;
}

void imagine_delays(struct history *history, const struct rows *rows, uint64_t worst_ns)
{
    const struct list *list = &rows->all.list;
    struct actor *actor = actor_in(history, 1, 0, 0, history->length_ns);
    double all_ns = 0;
    for (size_t i = 0; i < list->count; i++)
        all_ns += (double)((const struct row *)list->items[i])->tally.wait_ns;
    for (size_t i = 0; i < list->count; i++) {
        struct row *row = list->items[i];
        if (row->tally.wait_ns == 0)
            continue;
        double share = (double)row->tally.wait_ns / all_ns;
        struct delay *delay = allocate(1, sizeof *delay);
        *delay = (struct delay){actor, .ended_ns = history->length_ns,
                                .amount_ns =
                                    (uint64_t)(share * (double)MIN(worst_ns, history->length_ns)),
                                .row = row, .gain = &row->gain};
        append(&history->delays, delay);
    }
}

void free_history(struct history *history)
{
    free_catalogue(&history->actors);
    free_list_and_items(&history->delays);
    free_list_and_items(&history->cpu_samples);
    free_list_and_items(&history->tenures);
    free(history);
}
