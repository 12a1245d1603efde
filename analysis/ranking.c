#include "analysis/ranking.h"

#include "analysis/cycles.h"
#include "analysis/memory.h"
#include "analysis/wrappers.h"
#include "base/hash.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

// No hand-over takes this long.
enum { HEIRS_WAIT_NS = 500000000 };

// One record on its way into the ranking.
struct reading {
    struct ranking *ranking;
    const struct snapshot *snapshot;
    const char *program; // the name that its threads have by default
    void **meanings; // by entry number: an object's binary, a stack's trace, an origin's row; see
                     // read_history
};

static void read_process(struct reading *reading, const struct process_entry *entry)
{
    struct list words = {0};
    for (size_t at = 0; at < entry->command_size; at += strlen(entry->command + at) + 1)
        append(&words, text_of("%s", entry->command + at));
    if (words.count > 0)
        reading->program = basename(entry->command);
    append(&words, NULL);
    struct process *process = allocate(1, sizeof *process);
    *process =
        (struct process){entry->process_id, text_of("%s", entry->lock), (char **)words.items};
    append(&reading->ranking->processes, process);
}

static struct binary *binary_of(const struct reading *reading, struct address address)
{
    return address.object ? reading->meanings[address.object] : no_binary();
}

static struct trace *read_stack(struct reading *reading, const struct stack_entry *entry)
{
    struct trace *trace = allocate(1, sizeof *trace);
    if (strncmp(entry->thread, reading->program, THREAD_NAME_SIZE - 1) != 0)
        memcpy(trace->thread, entry->thread, sizeof trace->thread);
    for (; trace->depth < entry->depth; trace->depth++) {
        struct address address = entry->returns[trace->depth];
        trace->returns[trace->depth].binary = binary_of(reading, address);
        trace->returns[trace->depth].offset = address.offset;
    }
    find_place(trace);
    append(&reading->ranking->traces, trace);
    return trace;
}

static struct row *read_origin(struct reading *reading, const struct origin_entry *entry)
{
    struct origin origin = {entry->address.object ? binary_of(reading, entry->address) : NULL,
                            entry->address.offset, entry->lock, entry->is_rwlock,
                            reading->meanings[entry->stack]};
    return row_of(&reading->ranking->rows, &origin);
}

static void read_counters(struct reading *reading, const struct counter_key *key, uint32_t number)
{
    struct tally tally = tally_in(reading->snapshot, number);
    struct row *row = reading->meanings[key->origin];
    unsigned type = reading->snapshot->record.types[number];
    if (is_for_other_waits(type)) {
        const struct trace *trace = reading->meanings[key->stack];
        if (trace)
            reading->meanings[number] = add_waits(&reading->ranking->points, type, trace, &tally);
    } else if (row)
        add_to_row(row, reading->meanings[key->stack], type == READERS_SITE, &tally);
    else
        add_tally(&reading->ranking->unranked, &tally);
}

static void read_entry(struct reading *reading, uint32_t number)
{
    const void *entry = entry_at(&reading->snapshot->record, number);
    const struct object_entry *object = entry;
    switch (reading->snapshot->record.types[number]) {
    case PROCESS:
        read_process(reading, entry);
        break;
    case OBJECT:
        reading->meanings[number] = binary_at(object->path, &object->build_id);
        break;
    case STACK:
        reading->meanings[number] = read_stack(reading, entry);
        break;
    case ORIGIN:
        reading->meanings[number] = read_origin(reading, entry);
        break;
    default:
        if (reading->snapshot->tallies[number])
            read_counters(reading, entry, number);
    }
}

static struct grip grip_of(const struct reading *reading, const struct standing *standing)
{
    if (!standing)
        return (struct grip){0};
    const struct counter_key *key = entry_at(&reading->snapshot->record, standing->claim->site);
    const struct trace *trace = reading->meanings[key->stack];
    return (struct grip){trace ? reading->meanings[key->origin] : NULL, trace, standing->reading,
                         standing->ns, standing->claim->manner != EXACT};
}

static struct party *party_of(const struct reading *reading, const struct thread_entry *thread,
                              struct link link)
{
    struct party *party = allocate(1, sizeof *party);
    *party =
        (struct party){thread->process_id, thread->thread_id, .holds = grip_of(reading, link.hold),
                       .awaits = grip_of(reading, link.wait)};
    memcpy(party->name, thread->name, sizeof party->name - 1);
    return party;
}

static void read_deadlocks(struct reading *reading, uint64_t stuck_ns)
{
    struct list cycles = find_cycles(reading->snapshot, stuck_ns);
    for (size_t i = 0; i < cycles.count; i++) {
        struct list *cycle = cycles.items[i], *parties = allocate(1, sizeof *parties);
        for (size_t k = 0; k < cycle->count; k++) {
            const struct link *link = cycle->items[k];
            append(parties, party_of(reading, link->wait->thread, *link));
        }
        append(&reading->ranking->deadlocks, parties);
        free_list_and_items(cycle);
    }
    free_list_and_items(&cycles);
}

static void read_leavers(struct reading *reading, const struct contest *contest, uint64_t stuck_ns)
{
    for (size_t i = 0; i < contest->holders.count; i++) {
        const struct standing *hold = contest->holders.items[i];
        if (!hold->thread->has_exited)
            continue;
        struct party *party = party_of(reading, hold->thread, (struct link){.hold = hold});
        party->stuck = stuck_behind_leaver(reading->snapshot, hold, stuck_ns);
        append(&reading->ranking->leavers, party);
    }
}

static void read_heir(struct reading *reading, const struct contest *contest)
{
    for (size_t i = 0; contest->holders.count == 0 && i < contest->waiters.count; i++) {
        const struct standing *wait = contest->waiters.items[i];
        if (wait->ns >= HEIRS_WAIT_NS &&
            is_in_forked_child(&reading->snapshot->record, wait->thread)) {
            append(&reading->ranking->heirs,
                   party_of(reading, wait->thread, (struct link){.wait = wait}));
            return;
        }
    }
}

static void add_history(const struct reading *reading)
{
    const struct list *processes = &reading->ranking->processes;
    struct history *history = read_history(reading->snapshot, reading->meanings);
    const struct record *record = &reading->snapshot->record;
    history->program = "";
    if (record->cells > 1 && record->types[1] == PROCESS) {
        const struct process *process = processes->items[processes->count - 1];
        history->process_id = process->id;
        history->program = process->command[0] ? basename(process->command[0]) : "";
    }
    append(&reading->ranking->histories, history);
}

static void read_snapshot(struct ranking *ranking, const struct snapshot *snapshot,
                          uint64_t stuck_ns)
{
    const struct record *record = &snapshot->record;
    struct reading reading = {ranking, snapshot, "", allocate(record->cells, sizeof(void *))};
    ranking->overflowed |= record->overflowed;
    ranking->has_version_1 |= header_of(record)->version == 1;
    for (uint32_t number = 1; number < record->cells; number++)
        read_entry(&reading, number);
    add_history(&reading);
    read_deadlocks(&reading, stuck_ns);
    search_lock_order(&ranking->order, record, reading.meanings);
    for (size_t i = 0; i < snapshot->contests.list.count; i++) {
        read_leavers(&reading, snapshot->contests.list.items[i], stuck_ns);
        read_heir(&reading, snapshot->contests.list.items[i]);
    }
    free(reading.meanings);
}

void rank_snapshots(struct ranking *ranking, const struct list *snapshots, uint64_t stuck_ns)
{
    for (size_t i = 0; i < snapshots->count; i++)
        find_wrappers(snapshots->items[i]);
    for (size_t i = 0; i < snapshots->count; i++)
        read_snapshot(ranking, snapshots->items[i], stuck_ns);
    settle_rows(&ranking->rows);
    for (size_t i = 0; i < row_count(ranking); i++)
        add_tally(&ranking->total, &row_at(ranking, i)->tally);
    settle_wait_points(&ranking->points, &ranking->histories);
    ranking->run =
        run_of(snapshots, &ranking->histories, &ranking->rows, &ranking->points, &ranking->brief);
    for (size_t i = 0; i < row_count(ranking); i++)
        ranking->total.hold_ns -= bound_hold_time(ranking->rows.all.list.items[i],
                                                  ranking->run.length_ns * snapshots->count);
    sort_rows(&ranking->rows);
    sort_wait_points(&ranking->points);
}

// A program is known by its start and its first entry. Version 1 has no date, and so all counts.
static struct snapshot **place_for(struct catalogue *programs, const struct record *record)
{
    const struct record_header *header = header_of(record);
    size_t cells = header->version == 1 || record->cells == 1 ? record->cells : 2;
    return item_for(programs, sizeof(struct snapshot *), "%" PRIx64 " %" PRIx64, header->date_ns,
                    hash_bytes(0, entry_at(record, 1), (cells - 1) * CELL_SIZE));
}

char *rank_records(struct ranking *ranking, const struct list *paths)
{
    struct catalogue programs = {0};
    char *error = NULL;
    for (size_t i = 0; i < paths->count; i++) {
        char *fault;
        struct snapshot *snapshot = take_snapshot(paths->items[i], &fault);
        if (!snapshot) {
            error = text_of("'%s' %s", (const char *)paths->items[i], fault);
            free(fault);
            break;
        }
        struct snapshot **kept = place_for(&programs, &snapshot->record);
        bool is_later = !*kept || snapshot->length_ns > (*kept)->length_ns;
        free_snapshot(is_later ? *kept : snapshot);
        if (is_later)
            *kept = snapshot;
    }
    struct list snapshots = {0};
    for (size_t i = 0; i < programs.list.count; i++)
        append(&snapshots, *(struct snapshot **)programs.list.items[i]);
    rank_snapshots(ranking, &snapshots, STUCK_AT_END_NS);
    for (size_t i = 0; i < snapshots.count; i++)
        free_snapshot(snapshots.items[i]);
    free(snapshots.items);
    free_catalogue(&programs);
    return error;
}

void free_ranking(struct ranking *ranking)
{
    for (size_t i = 0; i < ranking->processes.count; i++) {
        struct process *process = ranking->processes.items[i];
        for (char **word = process->command; *word; word++)
            free(*word);
        free(process->command);
        free(process->lock);
    }
    for (size_t i = 0; i < ranking->deadlocks.count; i++)
        free_list_and_items(ranking->deadlocks.items[i]);
    for (size_t i = 0; i < ranking->histories.count; i++)
        free_history(ranking->histories.items[i]);
    free(ranking->histories.items);
    free_run(&ranking->run);
    free_lock_order(&ranking->order);
    free_wait_points(&ranking->points);
    free_list_and_items(&ranking->processes);
    free_list_and_items(&ranking->deadlocks);
    free_list_and_items(&ranking->leavers);
    free_list_and_items(&ranking->heirs);
    free_list_and_items(&ranking->traces);
    free_rows(&ranking->rows);
}

bool hangs(const struct ranking *ranking)
{
    for (size_t i = 0; i < ranking->leavers.count; i++)
        if (((const struct party *)ranking->leavers.items[i])->stuck > 0)
            return true;
    return ranking->deadlocks.count > 0;
}

const struct wait_point *own_lock_at_fault(const struct ranking *ranking)
{
    const struct list *points = &ranking->points.all.list;
    const struct wait_point *first = points->count > 0 ? points->items[0] : NULL;
    int best = row_count(ranking) > 0 ? gain_in_percent(&row_at(ranking, 0)->gain) : 0;
    return first && first->role == QUEUED && gain_in_percent(&first->gain) > best ? first : NULL;
}

const struct site *culprit_of(const struct ranking *ranking)
{
    const struct site *worst = NULL;
    for (size_t i = 0; i < row_count(ranking); i++) {
        if (worst &&
            gain_in_percent(&row_at(ranking, i)->gain) < gain_in_percent(&worst->row->gain))
            break;
        const struct list *sites = &row_at(ranking, i)->sites.list;
        for (size_t k = 0; k < sites->count; k++) {
            const struct site *site = sites->items[k];
            if (site->tally.blame_ns > (worst ? worst->tally.blame_ns : 0))
                worst = site;
        }
    }
    return worst;
}
