#include "profiler/processors.h"

#include "base/hash.h"
#include "base/kernel.h"
#include "base/text.h"
#include "profiler/record.h"

#include <fcntl.h>
#include <sys/syscall.h>

reg8 may_be_sandboxed;

void find_processors(uint64_t bits[PROCESSOR_WORDS])
{
    if (load_relaxed(&may_be_sandboxed))
        return;
    uint64_t mask[128];
    long size = system_call(SYS_sched_getaffinity, 0, sizeof mask, (long)mask, 0, 0, 0);
    for (long i = 0; i < size / (long)sizeof *mask; i++)
        bits[i % PROCESSOR_WORDS] = mask[i] | (i < PROCESSOR_WORDS ? 0 : bits[i % PROCESSOR_WORDS]);
}

// Empty if it cannot be read.
static void read_text(const char *path, char *text, size_t size)
{
    long file = system_call(SYS_openat, AT_FDCWD, (long)path, O_RDONLY | O_CLOEXEC, 0, 0, 0);
    long length = file < 0 ? 0 : system_call(SYS_read, file, (long)text, (long)size - 1, 0, 0, 0);
    text[length < 0 ? 0 : length] = '\0';
    if (file >= 0)
        system_call(SYS_close, file, 0, 0, 0, 0, 0);
}

// The file's first or second word. Zero for "max", -1 and anything else that is no limit.
static uint64_t number_in(struct text folder, const char *file, bool second)
{
    char text[64];
    text_add(&folder, file);
    read_text(folder.bytes, text, sizeof text);
    const char *digit = second ? strchrnul(text, ' ') : text;
    uint64_t number = 0;
    for (digit += *digit == ' '; *digit >= '0' && *digit <= '9'; digit++)
        number = 10 * number + (uint64_t)(*digit - '0');
    return number;
}

static uint64_t quota_in(struct text folder, bool is_version_2)
{
    uint64_t quota = number_in(folder, is_version_2 ? "/cpu.max" : "/cpu.cfs_quota_us", false);
    uint64_t period =
        quota ? number_in(folder, is_version_2 ? "/cpu.max" : "/cpu.cfs_period_us", is_version_2)
              : 0;
    return period ? 1000 * quota / period : 0;
}

static uint64_t lesser_quota(uint64_t a, uint64_t b)
{
    return a && (a < b || !b) ? a : b;
}

// A container may see its own group as the root, under its full name.
static uint64_t quota_along(const char *root, const char *group, size_t length, bool is_version_2)
{
    uint64_t least = 0;
    for (size_t end = 0; end <= length; end++) {
        if (end < length && group[end] != '/')
            continue;
        struct text folder = {0};
        text_add(&folder, root);
        text_add(&folder, is_version_2 ? "" : "/cpu");
        text_add_bytes(&folder, group, end);
        least = lesser_quota(least, quota_in(folder, is_version_2));
    }
    return least;
}

static bool names_cpu(const char *controllers, const char *end)
{
    for (const char *name = controllers; name < end; name += strcspn(name, ",:") + 1)
        if (strncmp(name, "cpu", 3) == 0 && strcspn(name, ",:") == 3)
            return true;
    return false;
}

// Its lines are NUMBER:CONTROLLERS:GROUP. Version 2 names no controllers.
uint64_t quota_of(const char *membership, const char *root)
{
    char text[4096];
    read_text(membership, text, sizeof text);
    uint64_t least = 0;
    for (const char *line = text, *end; *line; line = end + (*end == '\n')) {
        end = strchrnul(line, '\n');
        const char *first = memchr(line, ':', (size_t)(end - line));
        const char *second = first ? memchr(first + 1, ':', (size_t)(end - first - 1)) : NULL;
        if (second && (second == first + 1 || names_cpu(first + 1, second)))
            least = lesser_quota(least, quota_along(root, second + 1, (size_t)(end - second - 1),
                                                    second == first + 1));
    }
    return least;
}

void enter_quota(void)
{
    uint64_t quota = quota_of("/proc/self/cgroup", "/sys/fs/cgroup");
    struct quota_entry *entry = quota ? record_reserve(sizeof *entry) : NULL;
    if (!entry)
        return;
    entry->milliprocessors = quota;
    record_commit(&entry->entry, QUOTA, hash_word(QUOTA, 0));
}
