#include "base/files.h"

#include "base/kernel.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>

enum { POPULATE_WRITE = 23 }; // MADV_POPULATE_WRITE, which glibc 2.34's headers lack

static long call(long number, long a, long b, long c, long d)
{
    return system_call(number, a, b, c, d, 0, 0);
}

static long open_file(const char *path, long flags)
{
    return call(SYS_openat, AT_FDCWD, (long)path, flags | O_CLOEXEC | O_NONBLOCK | O_NOCTTY, 0666);
}

struct mapping map_file(const char *path, bool writable)
{
    struct mapping mapping = {0};
    long file = open_file(path, writable ? O_RDWR : O_RDONLY);
    if (file < 0)
        return mapping;
    struct stat status = {0};
    if (call(SYS_fstat, file, (long)&status, 0, 0) == 0 && S_ISREG(status.st_mode)) {
        long protection = writable ? PROT_READ | PROT_WRITE : PROT_READ;
        long address = system_call(SYS_mmap, 0, status.st_size, protection, MAP_SHARED, file, 0);
        if (address > 0)
            mapping = (struct mapping){(void *)address, (size_t)status.st_size};
    }
    call(SYS_close, file, 0, 0, 0);
    return mapping;
}

void unmap_file(struct mapping mapping)
{
    if (mapping.bytes)
        call(SYS_munmap, (long)mapping.bytes, (long)mapping.size, 0, 0);
}

long make_directory(const char *path)
{
    struct text part = {0};
    for (const char *next = path;; next++) {
        if ((*next == '/' && next > path) || *next == '\0') {
            long result = call(SYS_mkdirat, AT_FDCWD, (long)part.bytes, 0777, 0);
            if (result < 0 && result != -EEXIST)
                return result;
        }
        if (*next == '\0')
            return 0;
        text_add_bytes(&part, next, 1);
    }
}

long create_file(const char *path, const void *head, size_t head_size, size_t size)
{
    struct text draft = {0};
    text_add(&draft, path);
    text_add(&draft, ".part");
    if (text_is_full(&draft))
        return -ENAMETOOLONG;
    long file = open_file(draft.bytes, O_WRONLY | O_CREAT | O_EXCL);
    if (file < 0)
        return file;
    long result = call(SYS_write, file, (long)head, (long)head_size, 0);
    if (result >= 0)
        result = result < (long)head_size ? -ENOSPC : call(SYS_ftruncate, file, (long)size, 0, 0);
    call(SYS_close, file, 0, 0, 0);
    if (result == 0)
        result = call(SYS_renameat, AT_FDCWD, (long)draft.bytes, AT_FDCWD, (long)path);
    if (result < 0)
        call(SYS_unlinkat, AT_FDCWD, (long)draft.bytes, 0, 0);
    return result;
}

long back_with_disk(void *bytes, size_t size)
{
    size_t slack = (uintptr_t)bytes % getauxval(AT_PAGESZ);
    long start = (long)((uintptr_t)bytes - slack);
    long result = call(SYS_madvise, start, (long)(size + slack), POPULATE_WRITE, 0);
    return result == -EFAULT ? -ENOSPC : 0; // before Linux 5.14 there is no way to ask
}

size_t file_size_limit(void)
{
    struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
    call(SYS_prlimit64, 0, RLIMIT_FSIZE, 0, (long)&limit);
    return limit.rlim_cur;
}
