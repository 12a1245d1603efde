// C11's atomic accesses and fences.
//
// Each location keeps its overwritten values. A thread may read any of them that it does not know
// to be overwritten, and may put a store right after any of them, so that the store is overwritten
// as it arrives. Knowledge travels from a release to an acquire, and from one seq_cst fence to the
// next. A seq_cst access takes part in that as a fence for its own location alone. No load reads
// from a store that has yet to run.
#include "explorer/engine/hooks.h"
#include "explorer/engine/memory.h"
#include "explorer/engine/support.h"

#include <string.h>

static bool acquires(int order)
{
    return order != __ATOMIC_RELAXED && order != __ATOMIC_RELEASE;
}

static bool releases(int order)
{
    return order != __ATOMIC_RELAXED && order != __ATOMIC_ACQUIRE;
}

static view below(unsigned position)
{
    return ((view)1 << position) - 1;
}

// The old values of one location. Position `end` stands for its latest value.
struct span {
    unsigned first, end;
};

static struct span span_of(const struct history *history, unsigned location)
{
    struct span span = {0};
    while (span.first < history->count && history->old[span.first].location < location)
        span.first++;
    for (span.end = span.first;
         span.end < history->count && history->old[span.end].location == location;)
        span.end++;
    return span;
}

// Keeps the bits under `kept`, moves the rest up or down by one, and repeats the bit `repeated`.
static void shift_views(struct history *history, view kept, bool up, view repeated)
{
    const struct {
        view *views;
        unsigned count;
    } lists[] = {{history->carried, history->count},
                 {&history->fenced, 1},
                 {(view *)history->threads, check.threads * sizeof *history->threads / sizeof kept},
                 {history->latest_carries, location_count}};
    for (unsigned list = 0; list < sizeof lists / sizeof lists[0]; list++) {
        view *views = lists[list].views;
        for (unsigned i = 0, count = lists[list].count; i < count; i++)
            if (views[i])
                views[i] = (views[i] & kept) |
                           (up ? (views[i] & (~kept | repeated)) << 1 : views[i] >> 1 & ~kept);
    }
}

// Whoever knows the value before it to be overwritten knows that of a `late` one too.
static void insert(struct history *history, unsigned position, struct old_value old, view carried,
                   bool late)
{
    if (history->count == MAX_OLD_VALUES - 1)
        give_up("%s keeps too many stale values", check.name);
    for (unsigned i = history->count++; i > position; i--) {
        history->old[i] = history->old[i - 1];
        history->carried[i] = history->carried[i - 1];
    }
    history->old[position] = old;
    history->carried[position] = carried;
    shift_views(history, below(position), true, late ? (view)1 << (position - 1) : 0);
}

static void drop(struct history *history, unsigned position)
{
    history->count--;
    for (unsigned i = position; i < history->count; i++) {
        history->old[i] = history->old[i + 1];
        history->carried[i] = history->carried[i + 1];
    }
    shift_views(history, below(position), false, 0);
}

static void learn(struct thread_views *thread, view news)
{
    thread->now |= news;
    thread->after_fence |= news;
}

// The values that the access can read or follow, latest first. Returns how many.
static unsigned candidates(const struct history *history, unsigned thread,
                           const struct point *point, struct span span, unsigned positions[])
{
    unsigned count = 0;
    view known = history->threads[thread].now;
    if (point->operation.order == __ATOMIC_SEQ_CST)
        known |= history->fenced;
    positions[count++] = span.end;
    for (unsigned i = span.end; i-- > span.first && !(known >> i & 1);) {
        uint64_t value = locations[point->location].values[history->old[i].value];
        if (!history->old[i].swapped || !writes(&point->operation, value))
            positions[count++] = i;
    }
    return count;
}

static unsigned ways(const struct memory *memory, unsigned thread, const struct point *point)
{
    if (point->operation.kind == OP_PLAIN_READ || point->operation.kind == OP_PLAIN_WRITE)
        return 1;
    unsigned positions[HISTORY_DEPTH + 1];
    const struct history *history = &memory->history;
    return candidates(history, thread, point, span_of(history, point->location), positions);
}

static bool is_race(const struct history *history, unsigned thread, struct span span, bool plain)
{
    for (unsigned i = span.first; i < span.end; i++)
        if (!(history->threads[thread].now >> i & 1) && (plain || history->old[i].plain))
            return true;
    return false;
}

// Puts the new value right after the one at `position`.
static void write_after(struct memory *memory, unsigned thread, const struct point *point,
                        struct span span, unsigned position, value_id value)
{
    struct history *history = &memory->history;
    struct thread_views *views = &history->threads[thread];
    unsigned location = point->location;
    bool plain = point->operation.kind == OP_PLAIN_WRITE;
    bool swaps = !plain && point->operation.kind != OP_STORE;

    view *carried = &history->latest_carries[location];
    if (position == span.end) {
        struct old_value old = {location, plain ? 0 : memory->latest[location], swaps, plain};
        insert(history, position, old, plain ? 0 : *carried, false);
        memory->latest[location] = value;
    } else {
        history->old[position].swapped = swaps;
        insert(history, position + 1, (struct old_value){location, value, false, false}, 0, true);
        carried = &history->carried[position + 1];
    }
    learn(views, below(position + 1) & ~below(span.first));
    if (point->operation.order == __ATOMIC_SEQ_CST)
        history->fenced |= below(position + 1) & ~below(span.first);
    *carried = releases(point->operation.order) ? views->now : views->at_fence;
    if (swaps)
        *carried |= history->carried[position]; // it continues a release sequence
    if (plain)
        *carried = 0;

    for (unsigned kept = span.end + 1 - span.first; kept > (plain ? 1 : HISTORY_DEPTH); kept--)
        drop(history, span.first);
}

static struct access access(struct memory *memory, unsigned thread, const struct point *point,
                            unsigned way)
{
    const struct operation *operation = &point->operation;
    struct history *history = &memory->history;
    struct thread_views *views = &history->threads[thread];

    struct span span = span_of(history, point->location);
    bool plain = operation->kind == OP_PLAIN_READ || operation->kind == OP_PLAIN_WRITE;
    if (is_race(history, thread, span, plain))
        return (struct access){.race = true};

    unsigned positions[HISTORY_DEPTH + 1];
    candidates(history, thread, point, span, positions);
    unsigned position = positions[way];
    bool stale = position != span.end;
    value_id found = stale ? history->old[position].value : memory->latest[point->location];
    uint64_t value = locations[point->location].values[found];

    if (!plain && operation->kind != OP_STORE) {
        view carried =
            stale ? history->carried[position] : history->latest_carries[point->location];
        bool failed = operation->kind == OP_COMPARE_AND_SWAP && !writes(operation, value);
        learn(views, below(position) & ~below(span.first));
        views->after_fence |= carried;
        if (acquires(failed ? operation->failure_order : operation->order))
            views->now |= carried;
    }
    if (writes(operation, value))
        write_after(memory, thread, point, span, position,
                    value_number(point->location, value_written(operation, value)));
    return (struct access){.value = value, .stale = stale};
}

static void fence(struct history *history, unsigned thread, int order)
{
    struct thread_views *views = &history->threads[thread];
    if (acquires(order))
        views->now = views->after_fence;
    if (order == __ATOMIC_SEQ_CST) {
        learn(views, history->fenced);
        history->fenced = views->now;
    }
    if (releases(order))
        views->at_fence = views->now;
}

// A membarrier is a fence on every thread, but the compiler may have moved a thread's stores past
// that moment, up to its next compiler fence. The futex calls order nothing.
static void order(struct memory *memory, unsigned thread, const struct operation *operation)
{
    struct history *history = &memory->history;
    if (operation->kind == OP_FENCE) {
        fence(history, thread, operation->order);
    } else if (operation->kind == OP_COMPILER_FENCE && operation->order == __ATOMIC_SEQ_CST) {
        history->threads[thread].pinned = history->threads[thread].now;
    } else if (operation->kind == OP_MEMBARRIER) {
        fence(history, thread, __ATOMIC_SEQ_CST);
        view from_caller = history->fenced;
        for (unsigned other = 0; other < check.threads; other++) {
            history->fenced |= history->threads[other].pinned;
            learn(&history->threads[other], from_caller);
        }
        fence(history, thread, __ATOMIC_SEQ_CST);
    }
}

static bool always(const struct memory *memory, unsigned thread, unsigned just_buffered)
{
    (void)memory, (void)thread, (void)just_buffered;
    return true;
}

// Many histories differ only in ways that no thread can ever tell.
static void simplify(struct history *history, const uint32_t at[])
{
    unsigned live = 0;
    for (unsigned thread = 0; thread < check.threads; thread++) {
        struct thread_views *views = &history->threads[thread];
        const struct operation *next = &points[at[thread]].operation;
        views->pinned &= ~history->fenced;
        if (next->kind == OP_FINISHED) {
            *views = (struct thread_views){.pinned = views->pinned};
            continue;
        }
        live |= 1U << thread;
        if (next->kind == OP_FENCE && next->order == __ATOMIC_SEQ_CST) {
            learn(views, views->after_fence | history->fenced); // it is about to, in any case
            views->at_fence = 0;
        }
    }
    for (unsigned i = history->count; i-- > 0;) {
        const struct location *location = &locations[history->old[i].location];
        unsigned unaware = location->weak ? location->users & live : 0;
        for (unsigned thread = 0; thread < check.threads; thread++)
            unaware &= ~((history->threads[thread].now >> i & 1) << thread);
        if (!unaware)
            drop(history, i);
    }
}

// A view takes as many bytes as there are old values to fill. This may write eight.
static unsigned char *put(unsigned char *bytes, view from, unsigned size)
{
    __builtin_memcpy(bytes, &from, sizeof from);
    return bytes + size;
}

static const unsigned char *get(const unsigned char *bytes, view *to, unsigned size)
{
    *to = 0;
    for (unsigned i = 0; i < size; i++)
        *to |= (view)bytes[i] << 8 * i;
    return bytes + size;
}

static unsigned char *pack(struct memory *memory, const uint32_t at[], unsigned char *bytes)
{
    struct history *history = &memory->history;
    simplify(history, at);
    unsigned size = (history->count + 7) / 8;
    *bytes++ = history->count;
    bytes = mempcpy(bytes, history->old, history->count * sizeof history->old[0]);
    for (unsigned i = 0; i < history->count; i++)
        bytes = put(bytes, history->carried[i], size);
    bytes = put(bytes, history->fenced, size);
    for (unsigned i = 0; i < check.threads * sizeof *history->threads / sizeof(view); i++)
        bytes = put(bytes, ((view *)history->threads)[i], size);
    for (unsigned location = 0; location < location_count; location++)
        if (history->latest_carries[location]) {
            *bytes++ = location;
            bytes = put(bytes, history->latest_carries[location], size);
        }
    return bytes;
}

static void unpack(struct memory *memory, const unsigned char *bytes, const unsigned char *end)
{
    struct history *history = &memory->history;
    history->count = *bytes++;
    unsigned size = (history->count + 7) / 8;
    memcpy(history->old, bytes, history->count * sizeof history->old[0]);
    bytes += history->count * sizeof history->old[0];
    for (unsigned i = 0; i < history->count; i++)
        bytes = get(bytes, &history->carried[i], size);
    bytes = get(bytes, &history->fenced, size);
    for (unsigned i = 0; i < check.threads * sizeof *history->threads / sizeof(view); i++)
        bytes = get(bytes, &((view *)history->threads)[i], size);
    memset(history->latest_carries, 0, location_count * sizeof(view));
    while (bytes < end)
        bytes = get(bytes + 1, &history->latest_carries[*bytes], size);
}

const struct memory_model c11_model = {"c11", ways, access, order, always, pack, unpack};
