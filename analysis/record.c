#include "analysis/record.h"

#include "analysis/memory.h"
#include "base/kernel.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/param.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool is_string(const char *bytes, size_t room)
{
    return memchr(bytes, '\0', room) != NULL;
}

// Later entries have no type yet, so this also keeps references pointing backwards.
static bool refers_to(const struct record *record, uint32_t number, enum entry_type type)
{
    return number < record->cells && record->types[number] == type;
}

static bool may_refer_to(const struct record *record, uint32_t number, enum entry_type type)
{
    return number == 0 || refers_to(record, number, type);
}

static bool is_sound_process(const struct process_entry *process, size_t size)
{
    uint32_t used = process->command_size;
    return is_string(process->lock, sizeof process->lock) && used <= size - sizeof *process &&
           (used == 0 || process->command[used - 1] == '\0');
}

static bool is_sound_object(const struct object_entry *object, size_t size)
{
    return object->build_id.size <= BUILD_ID_LIMIT &&
           is_string(object->path, size - offsetof(struct object_entry, path));
}

static bool is_sound_stack(const struct record *record, const struct stack_entry *stack,
                           size_t size)
{
    if (stack->depth == 0 || stack->depth > STACK_DEPTH ||
        sizeof *stack + stack->depth * sizeof *stack->returns > size ||
        !is_string(stack->thread, sizeof stack->thread))
        return false;
    for (size_t i = 0; i < stack->depth; i++)
        if (!may_refer_to(record, stack->returns[i].object, OBJECT))
            return false;
    return true;
}

static bool is_sound_origin(const struct record *record, const struct origin_entry *origin)
{
    return may_refer_to(record, origin->address.object, OBJECT) &&
           refers_to(record, origin->stack, STACK) && is_string(origin->lock, sizeof origin->lock);
}

static bool is_sound_key(const struct record *record, const struct counter_key *key)
{
    return may_refer_to(record, key->origin, ORIGIN) && may_refer_to(record, key->stack, STACK);
}

static bool is_sound_nesting(const struct record *record, const struct nesting_entry *nesting,
                             size_t size)
{
    if (nesting->count < 2 || nesting->count > (size - sizeof *nesting) / sizeof *nesting->locks)
        return false;
    for (size_t i = 0; i < nesting->count; i++) {
        uint64_t site = nesting->locks[i].site;
        if (site >= record->cells ||
            (record->types[site] != SITE && record->types[site] != READERS_SITE))
            return false;
    }
    return true;
}

static bool is_sound(const struct record *record, const void *entry, unsigned type, size_t size)
{
    switch (type) {
    case PROCESS:
        return is_sound_process(entry, size);
    case OBJECT:
        return is_sound_object(entry, size);
    case STACK:
        return is_sound_stack(record, entry, size);
    case ORIGIN:
        return is_sound_origin(record, entry);
    case COUNTS:
    case TIMES:
        return is_sound_key(record, entry);
    case SITE:
    case READERS_SITE:
    case CONDITION_SITE:
    case SEMAPHORE_SITE:
    case JOIN_SITE:
    case SPIN_SITE:
    case WAKER_SITE:
        return size >= sizeof(struct site_entry) && is_sound_key(record, entry);
    case THREAD: // which changes at any moment, so that each field is checked where it is used
        return size >= (header_of(record)->version < 3 ? offsetof(struct thread_entry, started_ns)
                                                       : sizeof(struct thread_entry));
    case EVENTS: // the same
        return size >= sizeof(struct events_entry);
    case NESTING:
        return is_sound_nesting(record, entry, size);
    case NESTINGS:
    case QUOTA:
        return true;
    default:
        return false;
    }
}

static char *check_entries(struct record *record)
{
    record->types = allocate(record->cells, sizeof *record->types);
    for (uint32_t number = 1; number < record->cells;) {
        const struct entry *entry = entry_at(record, number);
        unsigned type = load_relaxed(&entry->type);
        bool sound = entry->cells <= record->cells - number;
        if (sound && type != UNFINISHED)
            sound = entry->cells > 0 && entry->checksum == checksum_of(entry, type) &&
                    is_sound(record, entry, type, (size_t)entry->cells * CELL_SIZE);
        if (!sound)
            return text_of("is damaged at byte %zu", (size_t)number * CELL_SIZE);
        record->types[number] = (uint8_t)type;
        number += MAX(entry->cells, 1); // a writer may have been killed before it gave the size
    }
    return NULL;
}

// The command's own results are what is most often given in a record's place.
static char *name_stranger(const char *bytes, size_t size)
{
    const char *kind = size > 0 && bytes[0] == '{'                  ? "JSON"
                       : memmem(bytes, size, "<!doctype html>", 15) ? "a page"
                                                                    : NULL;
    if (!kind)
        return text_of("is not a doorway record");
    return text_of("is not a doorway record, but %s. A report needs the records themselves: keep "
                   "them with `doorway profile --output DIR`, then run `doorway report DIR`",
                   kind);
}

char *parse_record(struct record *record, char *bytes, size_t size)
{
    *record = (struct record){.bytes = bytes};
    const struct record_header *header = (const void *)bytes;
    if (memcmp(bytes, RECORD_MAGIC, MIN(size, sizeof RECORD_MAGIC)) != 0)
        return name_stranger(bytes, size);
    if (size < sizeof *header)
        return text_of("is cut short: it has %zu bytes, less than a header", size);
    if (header->version > RECORD_VERSION)
        return text_of("is of format version %u, and this doorway reads up to %d; use a newer one",
                       header->version, RECORD_VERSION);
    uint32_t cells = load_relaxed(&header->cells);
    if (header->version == 0 || cells == 0 || cells > CELL_LIMIT)
        return text_of("is damaged in its header");
    if (size / CELL_SIZE < cells)
        return text_of("is cut short: it has %zu of %zu bytes", size, (size_t)cells * CELL_SIZE);
    record->cells = cells;
    record->overflowed = load_relaxed(&header->overflowed);
    return check_entries(record);
}

// Most of the file is a hole, so only the cells in use are read. The header is read once: a
// running program moves it on.
static char *read_record(struct record *record, int file)
{
    struct record_header header = {0};
    ssize_t size = pread(file, &header, sizeof header, 0), rest = 0;
    size_t cells = MAX(1, MIN(load_relaxed(&header.cells), CELL_LIMIT));
    char *bytes = memcpy(allocate(cells, CELL_SIZE), &header, sizeof header);
    if (size == sizeof header)
        rest = pread(file, bytes + size, (cells - 1) * CELL_SIZE, size);
    if (size >= 0 && rest >= 0)
        return parse_record(record, bytes, (size_t)(size + rest));
    record->bytes = bytes;
    return text_of("cannot be read: %s", strerror(errno));
}

// A program keeps its record locked for as long as it has it mapped.
static bool is_locked(int file)
{
    bool locked = flock(file, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    flock(file, LOCK_UN);
    return locked;
}

static int open_record(const char *path, int access)
{
    return open(path, access | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
}

bool is_being_written(const char *path)
{
    int file = open_record(path, O_RDONLY);
    if (file < 0)
        return false;
    bool locked = is_locked(file);
    close(file);
    return locked;
}

void note_still_running(const char *path)
{
    int file = open_record(path, O_RDWR);
    if (file < 0)
        return;
    struct record_header header;
    if (pread(file, &header, sizeof header, 0) == sizeof header && header.version > 1 &&
        header.version <= RECORD_VERSION) {
        uint64_t seen_ns = now_ns(CLOCK_MONOTONIC) - load_relaxed(&header.zero_ns);
        (void)!pwrite(file, &seen_ns, sizeof seen_ns, offsetof(struct record_header, seen_ns));
    }
    close(file);
}

bool is_in_forked_child(const struct record *record, const struct thread_entry *thread)
{
    const struct process_entry *first = entry_at(record, 1);
    return record->types[1] != PROCESS || first->process_id != thread->process_id;
}

bool is_waiting_now(const struct record *record, const struct thread_entry *thread)
{
    if (!record->is_live || !load_relaxed(&thread->wait.lock))
        return false;
    // A zombie keeps its folder, but not this link. Another user's may not be read.
    char *link = text_of("/proc/%u/task/%u/exe", thread->process_id, thread->thread_id), byte;
    bool exists = readlink(link, &byte, 1) >= 0 || errno == EACCES;
    free(link);
    return exists;
}

void note_still_waiting(const struct record *record, const char *path)
{
    int file = open_record(path, O_RDWR);
    if (file < 0)
        return;
    for (uint32_t number = 1; number < record->cells; number++) {
        const struct thread_entry *thread = entry_at(record, number);
        if (record->types[number] == THREAD && is_in_forked_child(record, thread) &&
            is_waiting_now(record, thread))
            (void)!pwrite(file, &record->read_at_ns, sizeof record->read_at_ns,
                          (const char *)&thread->pulse_ns - record->bytes);
    }
    close(file);
}

// The first file is readable by more users, and the second is there on more kernels.
static bool sleeps_on_futex(const struct thread_entry *thread)
{
    static const char *const names[] = {"wchan", "syscall"};
    char text[64] = "0";
    for (size_t i = 0; i < 2 && (!*text || strcmp(text, "0") == 0); i++) {
        char *path =
            text_of("/proc/%u/task/%u/%s", thread->process_id, thread->thread_id, names[i]);
        int file = open_record(path, O_RDONLY);
        ssize_t size = file < 0 ? 0 : read(file, text, sizeof text - 1);
        text[MAX(size, 0)] = '\0';
        if (file >= 0)
            close(file);
        free(path);
    }
    return strstr(text, "futex") || strtol(text, NULL, 10) == SYS_futex;
}

// A thread notes the time as each wait ends, so one that has not was in none between two readings.
static bool is_outside_waits(const struct thread_entry *before, const struct thread_entry *after)
{
    return !load_relaxed(&after->wait.lock) && !after->has_exited &&
           load_relaxed(&after->seen_ns) == load_relaxed(&before->seen_ns);
}

static void look_at_thread(int file, off_t at)
{
    struct thread_entry before, after;
    if (pread(file, &before, sizeof before, at) != sizeof before || before.has_exited)
        return;
    bool is_unseen = is_outside_waits(&before, &before) && sleeps_on_futex(&before) &&
                     pread(file, &after, sizeof after, at) == sizeof after &&
                     is_outside_waits(&before, &after);
    uint64_t looks[] = {before.looks + 1, before.futex_looks + is_unseen};
    (void)!pwrite(file, looks, sizeof looks, at + (off_t)offsetof(struct thread_entry, looks));
}

void look_for_futexes(const struct record *record, const char *path)
{
    int file = record->is_live && header_of(record)->version >= 3 ? open_record(path, O_RDWR) : -1;
    if (file < 0)
        return;
    for (uint32_t number = 1; number < record->cells; number++)
        if (record->types[number] == THREAD)
            look_at_thread(file, (off_t)number * CELL_SIZE);
    close(file);
}

char *load_record(struct record *record, const char *path)
{
    *record = (struct record){0};
    int file = open_record(path, O_RDONLY);
    if (file < 0)
        return text_of("cannot be read: %s", strerror(errno));
    bool is_live = is_locked(file);
    uint64_t read_at_ns = now_ns(CLOCK_MONOTONIC);
    char *fault = read_record(record, file);
    if (fault) { // a running program may have begun an entry as we passed over it
        free(fault);
        free_record(record);
        fault = read_record(record, file);
    }
    record->is_live = is_live;
    record->read_at_ns = read_at_ns;
    close(file);
    return fault;
}

void free_record(struct record *record)
{
    free(record->bytes);
    free(record->types);
    *record = (struct record){0};
}
