#include "cli/profile/ranking.h"

#include "cli/profile/record.h"
#include "cli/support/errors.h"
#include "cli/support/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

// One record on its way into the ranking.
struct reading {
    struct ranking *ranking;
    struct record record;
    const char *program; // the name that its threads have by default
    void **meanings;     // by entry number: an object's binary, a stack's trace, an origin's row
};

static void add(uint64_t *sum, uint64_t more)
{
    *sum = more > INT64_MAX - *sum ? INT64_MAX : *sum + more;
}

static void add_tally(struct tally *sum, const struct tally *more)
{
    add(&sum->mutexes, more->mutexes);
    add(&sum->acquisitions, more->acquisitions);
    add(&sum->failed_tries, more->failed_tries);
    add(&sum->timeouts, more->timeouts);
    add(&sum->waits, more->waits);
    add(&sum->ended_waits, more->ended_waits);
    add(&sum->wait_ns, more->wait_ns);
    add(&sum->holds, more->holds);
    add(&sum->hold_ns, more->hold_ns);
    sum->longest_wait_ns = MAX(sum->longest_wait_ns, MIN(more->longest_wait_ns, INT64_MAX));
}

uint64_t open_waits(const struct tally *tally)
{
    return tally->waits - MIN(tally->waits, tally->ended_waits);
}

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

static struct binary *read_object(struct reading *reading, const struct object_entry *entry)
{
    struct binary *binary = item_for(&reading->ranking->binaries, sizeof *binary, "%s %s",
                                     debug_file_of(&entry->build_id).bytes, entry->path);
    if (!binary->path)
        open_binary(binary, entry->path, &entry->build_id);
    return binary;
}

static struct binary *binary_of(const struct reading *reading, struct address address)
{
    return address.object ? reading->meanings[address.object] : &reading->ranking->no_binary;
}

static const struct frame *first_not_wrapper(const struct call *call)
{
    for (size_t i = 0; i < call->frames.count; i++) {
        const struct frame *frame = call->frames.items[i];
        if (!frame->is_wrapper)
            return frame;
    }
    return NULL;
}

static struct trace *read_stack(struct reading *reading, const struct stack_entry *entry)
{
    struct trace *trace = allocate(1, sizeof *trace);
    if (strncmp(entry->thread, reading->program, THREAD_NAME_SIZE - 1) != 0)
        trace->thread = text_of("%s", entry->thread);
    for (; trace->depth < entry->depth; trace->depth++) {
        struct address address = entry->returns[trace->depth];
        const struct call *call = call_at(binary_of(reading, address), address.offset);
        trace->calls[trace->depth] = call;
        // A wrapper's own helpers have been inlined into it, whatever their names.
        if (!trace->place && !call->symbol.is_wrapper)
            trace->place = first_not_wrapper(call);
    }
    if (!trace->place)
        trace->place = trace->calls[0]->frames.items[0];
    return trace;
}

struct list frames_from_place(const struct trace *trace)
{
    struct list frames = {0};
    for (size_t i = 0; i < trace->depth; i++) {
        const struct list *inlined = &trace->calls[i]->frames;
        for (size_t k = 0; k < inlined->count; k++)
            if (frames.count > 0 || inlined->items[k] == trace->place)
                append(&frames, inlined->items[k]);
    }
    return frames;
}

// The compiler may copy one line to many addresses. Without lines, addresses are all there is.
static char *key_of(const struct frame *place)
{
    return place->file ? text_of("%s %s:%d", place->name, place->file, place->line)
                       : text_of("%p", (const void *)place);
}

static struct row *row_for(struct ranking *ranking, const char *kind, const char *lock,
                           const struct trace *first_use)
{
    char *place = key_of(first_use->place);
    struct row *row = item_for(&ranking->rows, sizeof *row, "%s %s %s", kind, lock, place);
    free(place);
    if (!row->arrival) {
        row->arrival = ranking->rows.list.count;
        row->lock = text_of("%s", lock);
        row->first_use = *first_use;
    }
    return row;
}

static void add_handle(struct row *row, struct handle handle)
{
    struct handle *kept = item_for(&row->handles, sizeof *kept, "%p %" PRIx64,
                                   (const void *)handle.binary, handle.offset);
    *kept = handle;
}

// The mutexes of an array share a row if they share their first use. Those of a struct seldom do.
static struct row *row_of_static(struct ranking *ranking, const struct binary *binary,
                                 uint64_t offset, const char *lock, const struct trace *first_use)
{
    struct row **known = item_for(&ranking->statics, sizeof(struct row *), "%p %" PRIx64 " %s",
                                  (const void *)binary, offset, lock);
    if (*known)
        return *known;
    struct symbol symbol = symbol_at(binary, offset);
    char *kind =
        text_of("%p+%" PRIx64, (const void *)binary, symbol.mangled ? symbol.start : offset);
    struct row *row = *known = row_for(ranking, kind, lock, first_use);
    free(kind);
    add_handle(row, (struct handle){symbol.mangled, binary, offset});
    row->is_static = true;
    if (symbol.mangled && !row->symbol)
        row->symbol = short_name(symbol.mangled);

    free(row->name);
    if (!row->symbol)
        row->name = address_name(binary, offset);
    else if (row->handles.list.count == 1 && offset > symbol.start)
        row->name = text_of("%s+0x%" PRIx64, row->symbol, offset - symbol.start);
    else
        row->name = text_of("%s", row->symbol);
    return row;
}

// The library tries names only as far out as the first symbol that is not a wrapper.
static const char *routable_function(const struct trace *trace)
{
    for (size_t i = 0; trace->calls[i] != trace->place->call; i++)
        if (!trace->calls[i]->symbol.is_wrapper)
            return NULL;
    return trace->place->call->symbol.mangled;
}

static struct row *read_origin(struct reading *reading, const struct origin_entry *entry)
{
    const struct trace *first_use = reading->meanings[entry->stack];
    if (entry->address.object)
        return row_of_static(reading->ranking, binary_of(reading, entry->address),
                             entry->address.offset, entry->lock, first_use);
    struct row *row = row_for(reading->ranking, "dynamic", entry->lock, first_use);
    const struct call *call = first_use->place->call;
    add_handle(row, (struct handle){routable_function(first_use), call->binary, call->offset});
    if (!row->name)
        row->name = text_of("first locked in %s", first_use->place->name);
    return row;
}

static void add_to_site(struct row *row, const struct trace *trace, const struct tally *tally)
{
    char *place = key_of(trace->place);
    struct site *site = item_for(&row->sites, sizeof *site, "%s", place);
    free(place);
    add_tally(&site->tally, tally);
    if (!site->trace.place || tally->wait_ns > site->trace_wait_ns) {
        site->trace = *trace;
        site->trace_wait_ns = tally->wait_ns;
    }
}

static void count(struct reading *reading, const struct counter_key *key, struct tally tally)
{
    struct row *row = reading->meanings[key->origin];
    if (!row) {
        add_tally(&reading->ranking->unranked, &tally);
        return;
    }
    add_tally(&reading->ranking->total, &tally);
    add_tally(&row->tally, &tally);
    if (key->stack)
        add_to_site(row, reading->meanings[key->stack], &tally);
}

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

static void read_entry(struct reading *reading, uint32_t number)
{
    const void *entry = entry_at(&reading->record, number);
    switch (reading->record.types[number]) {
    case PROCESS:
        read_process(reading, entry);
        break;
    case OBJECT:
        reading->meanings[number] = read_object(reading, entry);
        break;
    case STACK:
        reading->meanings[number] = read_stack(reading, entry);
        break;
    case ORIGIN:
        reading->meanings[number] = read_origin(reading, entry);
        break;
    case COUNTS:
        count(reading, entry, tally_of_counts(entry));
        break;
    case TIMES:
        count(reading, entry, tally_of_times(entry));
        break;
    }
}

static void read_record(struct ranking *ranking, const char *path)
{
    struct reading reading = {.ranking = ranking, .program = ""};
    char *fault = load_record(&reading.record, path);
    if (fault)
        fail("'%s' %s", path, fault);
    ranking->overflowed |= reading.record.overflowed;
    reading.meanings = allocate(reading.record.cells, sizeof *reading.meanings);
    for (uint32_t number = 1; number < reading.record.cells; number++)
        read_entry(&reading, number);
    for (uint32_t number = 1; number < reading.record.cells; number++)
        if (reading.record.types[number] == STACK)
            free(reading.meanings[number]);
    free(reading.meanings);
    free_record(&reading.record);
}

static int larger_first(uint64_t a, uint64_t b)
{
    return (a < b) - (a > b);
}

static int by_waiting(const struct tally *a, const struct tally *b)
{
    int order = larger_first(a->wait_ns, b->wait_ns);
    order = order ? order : larger_first(a->waits, b->waits);
    order = order ? order : larger_first(a->acquisitions, b->acquisitions);
    return order ? order : larger_first(a->holds, b->holds);
}

static int compare_sites(const void *first, const void *second)
{
    const struct site *a = *(void *const *)first, *b = *(void *const *)second;
    int order = by_waiting(&a->tally, &b->tally);
    return order ? order : strcmp(a->trace.place->name, b->trace.place->name);
}

static int compare_rows(const void *first, const void *second)
{
    const struct row *a = *(void *const *)first, *b = *(void *const *)second;
    int order = by_waiting(&a->tally, &b->tally);
    return order ? order : larger_first(b->arrival, a->arrival);
}

void rank_records(struct ranking *ranking, const struct list *paths)
{
    for (size_t i = 0; i < paths->count; i++)
        read_record(ranking, paths->items[i]);
    sort_list(&ranking->rows.list, compare_rows);
    for (size_t i = 0; i < ranking->rows.list.count; i++) {
        struct row *row = ranking->rows.list.items[i];
        sort_list(&row->sites.list, compare_sites);
    }
}
