// The Trace Event Format, which Perfetto and chrome://tracing open. Each thread has a track of its
// waits, and a second of the holds that ended others': they overlap, and slices on a track may not.
#include "cli/profile/export.h"

#include "cli/output/output.h"
#include "cli/profile/words.h"
#include "cli/support/escape.h"

#include <stdlib.h>
#include <sys/param.h>

enum { FORMAT_VERSION = 1, HOLDS_TRACK = 1 << 23 }; // past any thread's id

struct tracks {
    FILE *out;
    size_t events, flows;
    uint64_t zero_ns; // the date of the first program's start
    const struct history *history;
    uint64_t *held_until_ns; // by an actor's index
};

static json_t *microseconds(uint64_t ns)
{
    return json_real((double)ns / 1000);
}

static json_t *new_event(const struct tracks *tracks, const char *phase, const char *name,
                         uint32_t track, uint64_t time_ns)
{
    const struct history *history = tracks->history;
    return json_pack(
        "{ss so sI sI so}", "ph", phase, "name", json_text(name), "pid",
        (json_int_t)history->process_id, "tid", (json_int_t)track, "ts",
        microseconds(history->date_ns - tracks->zero_ns + history->offset_ns + time_ns));
}

// One at a time, since there may be a hundred thousand.
static void put_event(struct tracks *tracks, json_t *event, json_t *more)
{
    json_object_update_new(event, more);
    fputs(tracks->events++ > 0 ? ",\n" : "\n", tracks->out);
    json_dumpf(event, tracks->out, JSON_COMPACT | JSON_REAL_PRECISION(15));
    json_decref(event);
}

static void put_name(struct tracks *tracks, const char *kind, uint32_t track, const char *name)
{
    put_event(tracks, new_event(tracks, "M", kind, track, 0),
              json_pack("{s{so}}", "args", "name", json_text(name)));
}

static void put_slice(struct tracks *tracks, const char *category, const char *name, uint32_t track,
                      struct spell span, json_t *arguments)
{
    put_event(tracks, new_event(tracks, "X", name, track, span.from_ns),
              json_pack("{ss so so}", "cat", category, "dur",
                        microseconds(span.to_ns - span.from_ns), "args", arguments));
}

static json_t *json_of_place(const struct trace *trace)
{
    char *place = trace ? place_of(trace) : NULL;
    json_t *text = place ? json_text(place) : json_null();
    free(place);
    return text;
}

// Several waits may end with one hold, and an outer hold spans an inner one, which comes first.
static void put_waker(struct tracks *tracks, const struct delay *delay, const char *label)
{
    const struct actor *waker = delay->waker;
    uint64_t *until_ns = &tracks->held_until_ns[waker->index];
    uint32_t track = waker->id + HOLDS_TRACK;
    if (*until_ns == 0) {
        char *name = text_of("%s %u: holds", name_of_actor(tracks->history, waker), waker->id);
        put_name(tracks, "thread_name", track, name);
        free(name);
    }
    uint64_t from_ns = less(delay->woken_ns, delay->row ? MAX(delay->held_ns, 2) : 2);
    if (delay->woken_ns > *until_ns) {
        char *name = text_of("%s %s", delay->row ? "hold" : "end a wait at", label);
        put_slice(tracks, "hold", name, track,
                  (struct spell){MAX(from_ns, *until_ns), delay->woken_ns},
                  json_pack("{so}", "in", json_of_place(delay->wakers_trace)));
        free(name);
    }
    *until_ns = MAX(*until_ns, MAX(delay->woken_ns, 1));
    json_int_t id = (json_int_t)++tracks->flows;
    put_event(tracks, new_event(tracks, "s", "hand-over", track, less(delay->woken_ns, 1)),
              json_pack("{ss sI}", "cat", "hand-over", "id", id));
    put_event(tracks,
              new_event(tracks, "f", "hand-over", delay->waiter->id, less(delay->ended_ns, 1)),
              json_pack("{ss sI ss}", "cat", "hand-over", "id", id, "bp", "e"));
}

static void put_delay(struct tracks *tracks, const struct delay *delay)
{
    const struct wait_point *point = point_of(delay);
    char *label = point ? point_label(point) : lock_label(delay->row);
    char *name = text_of("%s %s", point && point->role == IDLE ? "idle at" : "wait for", label);
    json_t *arguments = json_pack("{so}", "in", json_of_place(delay->trace));
    if (delay->waker) {
        json_object_update_new(
            arguments, json_pack("{sI so so}", "ended_by_thread", (json_int_t)delay->waker->id,
                                 "ended_in", json_of_place(delay->wakers_trace), "hand_over_us",
                                 microseconds(delay->ended_ns - delay->woken_ns)));
        put_waker(tracks, delay, label);
    }
    put_slice(tracks, point ? role_name(point->role) : "lock", name, delay->waiter->id,
              (struct spell){delay->began_ns, delay->ended_ns}, arguments);
    free(name);
    free(label);
}

static int by_waking(const void *first, const void *second)
{
    const struct delay *a = *(void *const *)first, *b = *(void *const *)second;
    return (a->woken_ns > b->woken_ns) - (a->woken_ns < b->woken_ns);
}

static void put_history(struct tracks *tracks)
{
    const struct history *history = tracks->history;
    put_name(tracks, "process_name", history->process_id, history->program);
    for (size_t i = 0; i < history->actors.list.count; i++)
        put_name(tracks, "thread_name", actor_at(history, i)->id,
                 name_of_actor(history, actor_at(history, i)));
    struct list delays = {0};
    for (size_t i = 0; i < history->delays.count; i++)
        if (delay_at(history, i)->length_ns >= LONG_HOLD_NS)
            append(&delays, delay_at(history, i));
    sort_list(&delays, by_waking);
    tracks->held_until_ns = allocate(history->actors.list.count, sizeof *tracks->held_until_ns);
    for (size_t i = 0; i < delays.count; i++)
        put_delay(tracks, delays.items[i]);
    free(tracks->held_until_ns);
    free(delays.items);
}

static void put_trace(FILE *out, const void *data)
{
    const struct list *histories = &((const struct ranking *)data)->histories;
    struct tracks tracks = {out, .zero_ns = UINT64_MAX};
    for (size_t i = 0; i < histories->count; i++)
        tracks.zero_ns =
            MIN(tracks.zero_ns, ((const struct history *)histories->items[i])->date_ns);
    fputs("{\"traceEvents\":[", out);
    for (size_t i = 0; i < histories->count; i++) {
        tracks.history = histories->items[i];
        if (tracks.history->has_log)
            put_history(&tracks);
    }
    fputs("\n],\"otherData\":", out);
    json_t *about = new_document("trace", FORMAT_VERSION);
    json_dumpf(about, out, JSON_COMPACT);
    json_decref(about);
    fputs("}\n", out);
}

bool export_trace(const char *path, const struct ranking *ranking)
{
    return save_output(path, put_trace, ranking);
}
