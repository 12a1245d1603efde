#include "base/read_modify_write.h"

#include "base/files.h"
#include "base/kernel.h"
#include "base/scheduler.h"
#include "profiler/clock.h"
#include "profiler/record.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/syscall.h>

struct record_header *record_header;
static uint32_t cell_limit;

enum { SLOT_COUNT = 2 * CELL_LIMIT, NO_TAG = UINT16_MAX, TAG_PROBES = 256, LOCK_TRIES = 1000 };

// Open hash tables, which forked children share too.
static struct tables {
    reg64 slots[SLOT_COUNT];  // an entry's number, under the rest of its key; at most half full
    reg32 tagged[NO_TAG + 1]; // the origin that each tag stands for
} * tables;

static _Noreturn void refuse(const char *directory, long error)
{
    struct text text = {0};
    text_add(&text, "DOORWAY_PROFILE: cannot write a record in ");
    text_add_quoted(&text, directory, strlen(directory));
    text_add(&text, ": ");
    text_add(&text, strerrordesc_np((int)-error));
    fatal(text.bytes);
}

// The lock outlives the descriptor: it goes with the last mapping, and so tells a reader whether
// the program is still running.
static long map_record(const char *path)
{
    long file = system_call(SYS_openat, AT_FDCWD, (long)path, O_RDWR | O_CLOEXEC, 0, 0, 0);
    if (file < 0)
        return file;
    for (int tries = 0; tries < LOCK_TRIES; tries++) { // a reader may be testing it
        if (system_call(SYS_flock, file, LOCK_EX | LOCK_NB, 0, 0, 0, 0) != -EWOULDBLOCK)
            break;
        yield_processor();
    }
    long address = system_call(SYS_mmap, 0, (long)cell_limit * CELL_SIZE, PROT_READ | PROT_WRITE,
                               MAP_SHARED, file, 0);
    system_call(SYS_close, file, 0, 0, 0, 0, 0);
    record_header = (struct record_header *)address;
    return address < 0 ? address : 0;
}

static uint32_t allowed_processors(void)
{
    uint64_t mask[128] = {0};
    system_call(SYS_sched_getaffinity, 0, sizeof mask, (long)mask, 0, 0, 0);
    uint32_t count = 0;
    for (size_t i = 0; i < sizeof mask / sizeof *mask; i++)
        count += (uint32_t)__builtin_popcountll(mask[i]);
    return count;
}

static long create_record(const char *directory)
{
    // An exec keeps the process id, so the time is part of the name.
    uint64_t date_ns = now_ns(CLOCK_REALTIME);
    struct text path = {0};
    text_add(&path, directory);
    text_add(&path, "/");
    text_add_number(&path, date_ns);
    text_add(&path, "-");
    text_add_number(&path, kernel_thread_id());
    text_add(&path, RECORD_SUFFIX);
    if (text_is_full(&path))
        return -ENAMETOOLONG;

    size_t allowed = file_size_limit() / CELL_SIZE;
    cell_limit = allowed < CELL_LIMIT ? (uint32_t)allowed : CELL_LIMIT;
    if (cell_limit == 0)
        return -EFBIG;
    const struct record_header empty = {RECORD_MAGIC,
                                        RECORD_VERSION,
                                        .cells = {1},
                                        .processors = allowed_processors(),
                                        .date_ns = date_ns,
                                        .seen_ns = {clock_ns()},
                                        .zero_ns = {now_ns(CLOCK_MONOTONIC) - clock_ns()}};
    long error = make_directory(directory);
    if (!error)
        error = create_file(path.bytes, &empty, sizeof empty, (size_t)cell_limit * CELL_SIZE);
    return error ? error : map_record(path.bytes);
}

void *map_shared_with_children(size_t size)
{
    long address = system_call(SYS_mmap, 0, (long)size, PROT_READ | PROT_WRITE,
                               MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (address < 0)
        fatal("out of memory");
    return (void *)address;
}

void record_start(const char *directory)
{
    long error = create_record(directory);
    if (error)
        refuse(directory, error);
    // Reading ahead would fill the page cache with the file's holes.
    system_call(SYS_madvise, (long)record_header, (long)cell_limit * CELL_SIZE, MADV_RANDOM, 0, 0,
                0);
    tables = map_shared_with_children(sizeof *tables);
}

// The page of the cell before has its space already.
static bool has_disk_space(uint32_t first, uint32_t cells)
{
    enum { PAGE_CELLS = 4096 / CELL_SIZE };
    return (first - 1) / PAGE_CELLS == (first + cells - 1) / PAGE_CELLS ||
           back_with_disk(record_entry(first), (size_t)cells * CELL_SIZE) == 0;
}

void *record_reserve(size_t size)
{
    uint32_t cells = (uint32_t)((size + CELL_SIZE - 1) / CELL_SIZE);
    uint32_t first = load_relaxed(&record_header->cells);
    do {
        if (load_relaxed(&record_header->overflowed))
            return NULL;
        if (first + cells > cell_limit || !has_disk_space(first, cells)) {
            store_relaxed(&record_header->overflowed, true);
            return NULL;
        }
    } while (!compare_and_swap(&record_header->cells, &first, first + cells));
    struct entry *entry = record_entry(first);
    entry->cells = (uint16_t)cells;
    compiler_fence(); // the size before the content, for a reader that finds us killed in between
    return entry;
}

uint32_t record_commit(struct entry *entry, enum entry_type type, uint64_t key)
{
    entry->checksum = checksum_of(entry, type);
    store_release(&entry->type, type);
    uint32_t number = (uint32_t)(((char *)entry - (char *)record_header) / CELL_SIZE);
    for (uint64_t slot = key;; slot++) {
        uint64_t empty = 0;
        if (compare_and_swap(&tables->slots[slot % SLOT_COUNT], &empty,
                             key - key % CELL_LIMIT + number))
            return number;
    }
}

uint32_t record_find(uint64_t key)
{
    for (uint64_t slot = key;; slot++) {
        uint64_t filed = load_acquire(&tables->slots[slot % SLOT_COUNT]);
        if (filed == 0 || filed / CELL_LIMIT == key / CELL_LIMIT)
            return filed % CELL_LIMIT;
    }
}

uint16_t tag_for(uint32_t origin)
{
    for (uint32_t probe = 0; origin && probe < TAG_PROBES; probe++) {
        uint16_t tag = (uint16_t)(1 + (origin + probe) % (NO_TAG - 1));
        reg32 *tagged = &tables->tagged[tag];
        uint32_t seen = load_acquire(tagged);
        if ((seen == 0 && compare_and_swap(tagged, &seen, origin)) || seen == origin)
            return tag;
    }
    return NO_TAG;
}

uint32_t origin_tagged(uint16_t tag)
{
    return load_acquire(&tables->tagged[tag]);
}
