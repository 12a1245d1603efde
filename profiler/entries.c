#include "profiler/entries.h"

#include "base/hash.h"
#include "base/kernel.h"
#include "profiler/record.h"
#include "symbols/objects.h"

#include <sys/prctl.h>
#include <sys/syscall.h>

// Later static mutexes go by their first use, so that a huge array cannot fill the record.
enum { STATIC_ORIGIN_LIMIT = 8192 };

enum { RECENT_PROCESSORS = 64, RECENT_TAGS = 256 };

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

// Out of line, to keep its buffer off the stack of every contended call.
__attribute__((noinline)) static uint32_t add_object(const struct object *object, uint64_t key)
{
    char directory[RECORD_TEXT_LIMIT / 2] = "";
    if (object->path[0] != '/')
        system_call(SYS_getcwd, (long)directory, sizeof directory, 0, 0, 0, 0);
    size_t prefix = strlen(directory);
    if (prefix > 0)
        directory[prefix++] = '/';
    size_t length = strnlen(object->path, RECORD_TEXT_LIMIT - prefix - 1);

    struct object_entry *entry = record_reserve(sizeof *entry + prefix + length + 1);
    if (!entry)
        return 0;
    entry->build_id = build_id_of(object);
    memcpy(entry->path, directory, prefix);
    memcpy(entry->path + prefix, object->path, length);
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
    system_call(SYS_prctl, PR_GET_NAME, (long)entry->thread, 0, 0, 0, 0);
    memcpy(entry->returns, returns, stack->depth * sizeof *returns);
    return record_commit(&entry->entry, STACK, key);
}

uint32_t enter_stack(const struct stack *stack)
{
    uint64_t key = hash_word(STACK, stack->hash);
    uint32_t number = record_find(key);
    return number ? number : add_stack(stack, key);
}

static uint32_t add_origin(struct address address, const struct lock *lock,
                           const struct stack *first_use, uint64_t key)
{
    uint32_t stack = enter_stack(first_use);
    struct origin_entry *origin = stack ? record_reserve(sizeof *origin) : NULL;
    if (!origin)
        return 0;
    origin->address = address;
    origin->stack = stack;
    copy_lock_name(origin->lock, lock);
    return record_commit(&origin->entry, ORIGIN, key);
}

uint32_t enter_origin(const void *mutex, const struct lock *lock, const struct stack *first_use)
{
    static reg32 static_origins; // a race may lose a count
    uint64_t kind = hash_word(ORIGIN, (uintptr_t)lock);
    struct object object;
    if (find_object((uintptr_t)mutex, &object)) {
        uint64_t key = hash_word(hash_word(kind, object.id), (uintptr_t)mutex);
        uint32_t number = record_find(key);
        if (number)
            return number;
        if (load_relaxed(&static_origins) < STATIC_ORIGIN_LIMIT) {
            store_relaxed(&static_origins, load_relaxed(&static_origins) + 1);
            return add_origin(address_in(&object, (uintptr_t)mutex), lock, first_use, key);
        }
    }
    uint64_t key = hash_word(kind, first_use->hash);
    uint32_t number = record_find(key);
    return number ? number : add_origin((struct address){0}, lock, first_use, key);
}

static uint32_t add_counters(enum entry_type type, uint32_t origin, uint32_t stack, uint64_t key)
{
    struct counter_key *counters = record_reserve(CELL_SIZE);
    if (!counters)
        return 0;
    counters->origin = origin;
    counters->stack = stack;
    return record_commit(&counters->entry, type, key);
}

__attribute__((noinline)) static uint32_t enter_counters(enum entry_type type, uint32_t origin,
                                                         uint32_t stack, unsigned processor)
{
    uint64_t key = hash_word((uint64_t)processor << 8 | type, (uint64_t)origin << 32 | stack);
    uint32_t number = record_find(key);
    return number ? number : add_counters(type, origin, stack, key);
}

static void *counters_at(uint32_t number)
{
    static _Alignas(CELL_SIZE) struct times_entry unread;
    return number ? record_entry(number) : &unread;
}

// Every acquisition comes here. The record's tables are large, and looking there costs two cache
// misses, so each processor remembers a few tags' entries.
struct counts_entry *counts_for(uint16_t tag)
{
    static _Alignas(CELL_SIZE) reg64 recent[RECENT_PROCESSORS][RECENT_TAGS]; // tag, then number
    unsigned processor = current_processor();
    reg64 *slot = &recent[processor % RECENT_PROCESSORS][tag % RECENT_TAGS];
    uint64_t known = load_acquire(slot);
    if (known >> 32 != tag || (uint32_t)known == 0) {
        known = (uint64_t)tag << 32 | enter_counters(COUNTS, origin_tagged(tag), 0, processor);
        store_release(slot, known);
    }
    return counters_at((uint32_t)known);
}

struct times_entry *times_for(uint32_t origin, uint32_t stack)
{
    return counters_at(enter_counters(TIMES, origin, stack, current_processor()));
}
