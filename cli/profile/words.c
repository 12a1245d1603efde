#include "cli/profile/words.h"

#include "analysis/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum { LONGEST_NAME = 100 };

struct figure as_nanoseconds(uint64_t nanoseconds)
{
    return as_duration((double)nanoseconds / 1e9);
}

struct figure as_percentage(double share)
{
    double percent = 100 * share;
    struct figure figure = {"<0.1%"};
    if (percent == 0 || percent >= 0.05)
        snprintf(figure.text, sizeof figure.text, "%.*f%%", percent > 0 && percent < 9.95, percent);
    return figure;
}

struct figure as_share(uint64_t part, uint64_t whole)
{
    return as_percentage(whole > 0 ? (double)MIN(part, whole) / (double)whole : 0);
}

struct figure as_tally(uint64_t count)
{
    return as_count((double)count);
}

const char *main_lock(const struct ranking *ranking)
{
    const struct list *processes = &ranking->processes;
    return processes->count > 0 ? ((const struct process *)processes->items[0])->lock : "";
}

// A demangled template can fill a screen. JSON has the whole name.
static void put_clipped(FILE *out, const char *name)
{
    size_t length = strnlen(name, LONGEST_NAME);
    while (length > 0 && (name[length] & 0xc0) == 0x80) // inside a character
        length--;
    fprintf(out, "%.*s%s", (int)length, name, name[length] ? "…" : "");
}

static const char *kind_of(const struct row *row, uint64_t count)
{
    if (row->is_rwlock)
        return count == 1 ? "rwlock" : "rwlocks";
    return count == 1 ? "mutex" : "mutexes";
}

char *row_label(const struct ranking *ranking, const struct row *row)
{
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    uint64_t count = row->is_static ? row->handles.list.count : row->tally.mutexes;
    if (!row->is_static && count > 0)
        fprintf(out, "%s %s ", as_tally(count).text, kind_of(row, count));
    put_clipped(out, row->name);
    const struct frame *place = row->first_use->place;
    if (!row->is_static && place->file && !place->has_unrelated_locks)
        fprintf(out, ", line %d", place->line);
    if (row->is_static && count > 1)
        fprintf(out, " (%s %s)", as_tally(count).text, kind_of(row, count));
    else if (row->is_static && row->is_rwlock)
        fputs(" (rwlock)", out);
    if (strcmp(row->lock, main_lock(ranking)) != 0)
        fprintf(out, " [%s]", row->lock);
    return end_text(&builder);
}

char *lock_label(const struct row *row)
{
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    if (!row->is_static)
        fprintf(out, "%s %s ",
                row->tally.mutexes == 1 ? "the"
                : row->is_rwlock        ? "an"
                                        : "a",
                kind_of(row, 1));
    put_clipped(out, row->name);
    return end_text(&builder);
}

char *source_of(const struct frame *frame)
{
    if (frame->file)
        return text_of("%s:%d", basename(frame->file), frame->line);
    return frame->signature ? address_name(frame->call->binary, frame->call->offset)
                            : text_of("%s", "");
}

// Stripped code has no name of its own, but one of its callers may. Those that start every thread
// say nothing.
static const struct frame *named_caller(const struct list *frames)
{
    for (size_t i = 1; i < frames->count; i++) {
        const struct frame *frame = frames->items[i];
        if (frame->signature && !frame->is_wrapper)
            return strncmp(frame->call->binary->name, "libc.so", 7) == 0 ? NULL : frame;
    }
    return NULL;
}

char *function_of(const struct trace *trace)
{
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    put_clipped(out, trace->place->name);
    struct list frames = frames_from_place(trace);
    const struct frame *caller = trace->place->signature ? NULL : named_caller(&frames);
    if (caller) {
        fputs(", under ", out);
        put_clipped(out, caller->name);
    }
    free(frames.items);
    return end_text(&builder);
}

char *place_of(const struct trace *trace)
{
    char *function = function_of(trace), *source = source_of(trace->place);
    char *place = *source ? text_of("%s (%s)", function, source) : text_of("%s", function);
    free(function);
    free(source);
    return place;
}

const char *kind_of_point(const struct wait_point *point)
{
    return point->type == CONDITION_SITE   ? "condition variable"
           : point->type == SEMAPHORE_SITE ? "semaphore"
           : point->type == JOIN_SITE      ? "join"
                                           : "spin lock";
}

char *point_label(const struct wait_point *point)
{
    if (point->is_gil)
        return text_of("the GIL");
    char *place = place_of(point->trace);
    char *label = text_of("the %s in %s", kind_of_point(point), place);
    free(place);
    return label;
}

const char *role_name(enum role role)
{
    return role == IDLE ? "idle" : role == BLOCKED ? "blocked" : "queued";
}

char *ender_label(const struct ender *ender)
{
    const char *name = ender->actor->name;
    if (ender->trace)
        return place_of(ender->trace);
    return *name ? text_of("the exit of %s", name) : text_of("a thread's exit");
}
