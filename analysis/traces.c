#include "analysis/traces.h"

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

const void *caller_of_place(const struct trace *trace)
{
    const struct call *call = trace->place->call;
    for (size_t k = 0; k + 1 < call->frames.count; k++)
        if (call->frames.items[k] == trace->place)
            return call->frames.items[k + 1];
    for (size_t i = 0; i + 1 < trace->depth; i++)
        if (call_in(trace, i) == call)
            return is_cut(call_in(trace, i + 1)->frames.items[0]) ? NULL : call_in(trace, i + 1);
    return NULL;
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
