// x86's total store order, and sequential consistency, which is the same without the buffers.
//
// A store waits in its thread's buffer, where that thread alone can read it, and reaches memory in
// order at any later time. A fence, a seq_cst store, a read-modify-write or a system call empties
// the buffer.
#include "explorer/engine/hooks.h"
#include "explorer/engine/memory.h"

#include <string.h>

struct access access_latest(struct memory *memory, const struct point *point)
{
    value_id *latest = &memory->latest[point->location];
    uint64_t value = locations[point->location].values[*latest];
    if (writes(&point->operation, value))
        *latest = value_number(point->location, value_written(&point->operation, value));
    return (struct access){.value = value};
}

void flush_one(struct memory *memory, unsigned thread)
{
    struct store_buffer *buffer = &memory->buffers[thread];
    memory->latest[buffer->stores[0].location] = buffer->stores[0].value;
    memmove(buffer->stores, buffer->stores + 1, --buffer->count * sizeof buffer->stores[0]);
}

static void flush_all(struct memory *memory, unsigned thread)
{
    while (memory->buffers[thread].count)
        flush_one(memory, thread);
}

static unsigned one_way(const struct memory *memory, unsigned thread, const struct point *point)
{
    (void)memory, (void)thread, (void)point;
    return 1;
}

static struct access sc_access(struct memory *memory, unsigned thread, const struct point *point,
                               unsigned way)
{
    (void)thread, (void)way;
    return access_latest(memory, point);
}

const value_id *newest_store(const struct store_buffer *buffer, unsigned location)
{
    for (unsigned i = buffer->count; i-- > 0;)
        if (buffer->stores[i].location == location)
            return &buffer->stores[i].value;
    return NULL;
}

static struct access tso_access(struct memory *memory, unsigned thread, const struct point *point,
                                unsigned way)
{
    (void)way;
    struct store_buffer *buffer = &memory->buffers[thread];
    enum operation_kind kind = point->operation.kind;
    // A plain write that races with nothing can be seen by nobody, however early it lands.
    if (kind == OP_PLAIN_WRITE && !check.may_race && !newest_store(buffer, point->location))
        return access_latest(memory, point);
    if ((kind == OP_STORE && point->operation.order != __ATOMIC_SEQ_CST) ||
        kind == OP_PLAIN_WRITE) {
        if (buffer->count == BUFFER_SIZE)
            flush_one(memory, thread);
        buffer->stores[buffer->count].location = point->location;
        buffer->stores[buffer->count++].value =
            value_number(point->location, point->operation.operand);
        return (struct access){.buffered = true};
    }
    if (kind != OP_LOAD && kind != OP_PLAIN_READ)
        flush_all(memory, thread);
    const value_id *pending = newest_store(buffer, point->location);
    if (pending)
        return (struct access){.value = locations[point->location].values[*pending]};
    return access_latest(memory, point);
}

static void order(struct memory *memory, unsigned thread, const struct operation *operation)
{
    if (operation->kind == OP_MEMBARRIER)
        for (unsigned other = 0; other < check.threads; other++)
            flush_all(memory, other);
    else if (operation->kind != OP_COMPILER_FENCE &&
             (operation->kind != OP_FENCE || operation->order == __ATOMIC_SEQ_CST))
        flush_all(memory, thread);
}

// A lone store that a fence follows might as well have been made when it reaches memory.
static bool has_pending_stores(const struct memory *memory, unsigned thread, unsigned just_buffered)
{
    return memory->buffers[thread].count > (just_buffered == 1);
}

static unsigned char *pack(struct memory *memory, const uint32_t at[], unsigned char *bytes)
{
    (void)at;
    for (unsigned thread = 0; thread < check.threads; thread++) {
        const struct store_buffer *buffer = &memory->buffers[thread];
        bytes =
            mempcpy(bytes, buffer, sizeof buffer->count + buffer->count * sizeof buffer->stores[0]);
    }
    return bytes;
}

static void unpack(struct memory *memory, const unsigned char *bytes, const unsigned char *end)
{
    for (struct store_buffer *buffer = memory->buffers; bytes < end; buffer++) {
        size_t size = sizeof buffer->count + *bytes * sizeof buffer->stores[0];
        memcpy(buffer, bytes, size);
        bytes += size;
    }
}

const struct memory_model sc_model = {"sc", one_way, sc_access, order, has_pending_stores,
                                      pack, unpack};
const struct memory_model tso_model = {"tso", one_way, tso_access, order, has_pending_stores,
                                       pack,  unpack};
