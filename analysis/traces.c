#include "analysis/traces.h"

#include "base/hash.h"

#include <stdlib.h>
#include <string.h>

static const struct call *call_in(const struct trace *trace, size_t i)
{
    return call_at(trace->returns[i].binary, trace->returns[i].offset);
}

static const struct frame *first_not_wrapper(const struct call *call)
{
    for (size_t i = 0; i < call->frames.count; i++) {
        const struct frame *frame = call->frames.items[i];
        if (!frame->is_wrapper && !is_cut(frame))
            return frame;
    }
    return NULL;
}

void find_place(struct trace *trace)
{
    for (size_t i = 0; i < trace->depth && !trace->place; i++) {
        const struct call *call = call_in(trace, i);
        // A wrapper's own helpers have been inlined into it, whatever their names.
        if (!call->symbol.is_wrapper)
            trace->place = first_not_wrapper(call);
    }
    if (!trace->place)
        trace->place = call_in(trace, 0)->frames.items[0];
}

static void add_caller(struct callers *callers, uint64_t hash)
{
    callers->next = callers->next ? callers->next : hash;
    callers->all = hash_word(callers->all, hash);
}

struct callers callers_of_place(const struct trace *trace)
{
    struct callers callers = {0};
    const struct call *call = trace->place->call;
    size_t k = 0, i = 0;
    while (call->frames.items[k] != trace->place)
        k++;
    while (++k < call->frames.count) {
        char *key = key_of_place(call->frames.items[k]);
        add_caller(&callers, hash_bytes(0, key, strlen(key)));
        free(key);
    }
    while (call_in(trace, i) != call)
        i++;
    while (++i < trace->depth && trace->returns[i].offset != STACK_CUT)
        add_caller(&callers,
                   hash_word((uintptr_t)trace->returns[i].binary, trace->returns[i].offset));
    return callers;
}

struct list frames_from_place(const struct trace *trace)
{
    struct list frames = {0};
    for (size_t i = 0; i < trace->depth; i++) {
        const struct list *inlined = &call_in(trace, i)->frames;
        for (size_t k = 0; k < inlined->count; k++)
            if (frames.count > 0 || inlined->items[k] == trace->place)
                append(&frames, inlined->items[k]);
    }
    return frames;
}

// The library tries names only as far out as the first symbol that is not a wrapper.
const char *routable_function(const struct trace *trace)
{
    for (size_t i = 0; call_in(trace, i) != trace->place->call; i++)
        if (!call_in(trace, i)->symbol.is_listed_wrapper)
            return NULL;
    return trace->place->call->symbol.mangled;
}
