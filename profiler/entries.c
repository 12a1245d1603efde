#include "profiler/entries.h"

#include "base/hash.h"
#include "base/kernel.h"
#include "profiler/record.h"
#include "profiler/thread_names.h"
#include "symbols/objects.h"

#include <sys/syscall.h>

// Later static mutexes go by their first use, so that a huge array cannot fill the record.
enum { STATIC_ORIGIN_LIMIT = 8192 };

enum { SHARDS = OWN_SHARDS + 16, RECENT_SITES = 512 };

static reg64 (*recent)[RECENT_SITES]; // for each shard: what was wanted, then its number

void entries_start(void)
{
    recent = map_memory(SHARDS * sizeof *recent);
}

static void copy_lock_name(char name[LOCK_NAME_SIZE], const struct lock *lock)
{
    memcpy(name, lock->name, strnlen(lock->name, LOCK_NAME_SIZE - 1));
}

void enter_process(const struct lock *lock, char *const arguments[])
{
    char command[RECORD_TEXT_LIMIT] = "";
    size_t size = 0;
    for (; *arguments && size < sizeof command; arguments++) {
        size_t length = strnlen(*arguments, sizeof command - size - 1);
        memcpy(command + size, *arguments, length);
        size += length + 1;
    }
    struct process_entry *process = record_reserve(sizeof *process + size);
    if (!process)
        return;
    process->process_id = (uint32_t)system_call(SYS_getpid, 0, 0, 0, 0, 0, 0);
    copy_lock_name(process->lock, lock);
    process->command_size = (uint32_t)size;
    memcpy(process->command, command, size);
    record_commit(&process->entry, PROCESS, hash_word(PROCESS, 0));
}

static uint32_t add_object(const struct object *object, uint64_t key)
{
    const char *folder = folder_of(object), *name = object->path;
    size_t prefix = folder ? strnlen(folder, RECORD_TEXT_LIMIT / 2) + 1 : 0;
    if (folder)
        name = basename(name);
    size_t length = strnlen(name, RECORD_TEXT_LIMIT - prefix - 1);

    struct object_entry *entry = record_reserve(sizeof *entry + prefix + length + 1);
    if (!entry)
        return 0;
    entry->build_id = build_id_of(object);
    if (folder) {
        memcpy(entry->path, folder, prefix - 1);
        entry->path[prefix - 1] = '/';
    }
    memcpy(entry->path + prefix, name, length);
    return record_commit(&entry->entry, OBJECT, key);
}

static struct address address_in(const struct object *object, uintptr_t address)
{
    uint64_t key = hash_word(OBJECT, object->id);
    uint32_t number = record_find(key);
    if (!number && object->id)
        number = add_object(object, key);
    return (struct address){.object = number, .offset = address - object->bias};
}

__attribute__((noinline)) static uint32_t add_stack(const struct stack *stack, uint64_t key)
{
    struct address returns[STACK_DEPTH];
    for (unsigned i = 0; i < stack->depth; i++) {
        struct object object;
        find_object(stack->returns[i] - 1, &object);
        returns[i] = address_in(&object, stack->returns[i]);
    }
    struct stack_entry *entry = record_reserve(sizeof *entry + stack->depth * sizeof *returns);
    if (!entry)
        return 0;
    entry->depth = stack->depth;
    copy_thread_name(entry->thread);
    memcpy(entry->returns, returns, stack->depth * sizeof *returns);
    return record_commit(&entry->entry, STACK, key);
}

unsigned affordable_depth(void)
{
    return load_relaxed(&record_header->cells) < CELL_LIMIT / 2 ? STACK_DEPTH : SHALLOW_DEPTH;
}

uint32_t enter_stack(const struct stack *stack)
{
    uint64_t key = hash_word(STACK, stack->hash);
    uint32_t number = record_find(key);
    return number ? number : add_stack(stack, key);
}

static uint32_t add_origin(struct address address, const struct subject *subject, uint32_t stack,
                           uint64_t key)
{
    struct origin_entry *origin = stack ? record_reserve(sizeof *origin) : NULL;
    if (!origin)
        return 0;
    origin->address = address;
    origin->stack = stack;
    origin->is_rwlock = subject->is_rwlock;
    copy_lock_name(origin->lock, subject->lock);
    return record_commit(&origin->entry, ORIGIN, key);
}

uint32_t enter_origin(const struct subject *subject, uint32_t stack)
{
    static reg32 static_origins; // a race may lose a count
    uint64_t kind = hash_word(hash_word(ORIGIN, subject->is_rwlock), (uintptr_t)subject->lock);
    uintptr_t address = (uintptr_t)subject->address;
    struct object object;
    if (find_object(address, &object)) {
        uint64_t key = hash_word(hash_word(kind, object.id), address);
        uint32_t number = record_find(key);
        if (number)
            return number;
        if (load_relaxed(&static_origins) < STATIC_ORIGIN_LIMIT) {
            store_relaxed(&static_origins, load_relaxed(&static_origins) + 1);
            return add_origin(address_in(&object, address), subject, stack, key);
        }
    }
    uint64_t key = hash_word(kind, stack);
    uint32_t number = record_find(key);
    return number ? number : add_origin((struct address){0}, subject, stack, key);
}

__attribute__((noinline)) static uint32_t enter_counters(enum entry_type type, uint16_t tag,
                                                         uint32_t stack, unsigned shard)
{
    uint32_t origin = origin_tagged(tag);
    uint64_t key = hash_word((uint64_t)shard << 8 | type, (uint64_t)origin << 32 | stack);
    uint32_t number = record_find(key);
    if (number)
        return number;
    struct counter_key *counters =
        record_reserve(type == COUNTS ? sizeof(struct counts_entry) : sizeof(struct site_entry));
    if (!counters)
        return 0;
    counters->origin = origin;
    counters->stack = stack;
    if (type != COUNTS && shard < OWN_SHARDS)
        ((struct site_entry *)counters)->lane = shard + 1;
    return record_commit(&counters->entry, type, key);
}

// The record's tables are large, and looking there costs two cache misses, so each shard remembers
// the entries that it has used of late.
static inline uint32_t find_counters(enum entry_type type, uint16_t tag, uint32_t stack,
                                     uint32_t slot_of_thread)
{
    unsigned shard = slot_of_thread < OWN_SHARDS
                         ? slot_of_thread
                         : OWN_SHARDS + current_processor() % (SHARDS - OWN_SHARDS);
    uint64_t wanted = ((uint64_t)type << 16 | tag) * CELL_LIMIT + stack;
    reg64 *slot = &recent[shard][(wanted * UINT64_C(0x9e3779b97f4a7c15) >> 40) % RECENT_SITES];
    uint64_t known = load_acquire(slot);
    if (known / CELL_LIMIT != wanted) {
        known = wanted * CELL_LIMIT + enter_counters(type, tag, stack, shard);
        store_release(slot, known);
    }
    return known % CELL_LIMIT;
}

_Alignas(CELL_SIZE) struct site_entry unread_counters;

struct counts_entry *counts_for(uint16_t tag, uint32_t slot_of_thread)
{
    return counters_at(find_counters(COUNTS, tag, 0, slot_of_thread));
}

uint32_t enter_site(enum entry_type type, uint16_t tag, uint32_t stack, uint32_t slot_of_thread)
{
    return find_counters(type, tag, stack, slot_of_thread);
}
