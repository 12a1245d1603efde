// The time and the processor's number, which libc can read without a system call. A host may
// interpose either function with one that takes a mutex, or that tells another time than the kernel
// sleeps by, so we call libc's own.
#include "base/kernel.h"

#include <dlfcn.h>
#include <errno.h>
#include <sched.h>
#include <sys/syscall.h>

#if defined(__x86_64__)
#define GETCPU_VERSION "GLIBC_2.6"
#else
#define GETCPU_VERSION "GLIBC_2.17"
#endif

static regptr libc_clock_gettime, libc_sched_getcpu; // null until our constructor has run

// Asking for a version skips interposers, which have none.
__attribute__((constructor)) static void find_libc_functions(void)
{
    store_relaxed(&libc_clock_gettime, dlvsym(RTLD_NEXT, "clock_gettime", "GLIBC_2.17"));
    store_relaxed(&libc_sched_getcpu, dlvsym(RTLD_NEXT, "sched_getcpu", GETCPU_VERSION));
}

uint64_t now_ns(clockid_t clock)
{
    __typeof__(clock_gettime) *read_clock = load_relaxed(&libc_clock_gettime);
    struct timespec now = {0};
    if (read_clock)
        read_clock(clock, &now);
    else
        system_call(SYS_clock_gettime, clock, (long)&now, 0, 0, 0, 0);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

unsigned current_processor(void)
{
    __typeof__(sched_getcpu) *read_processor = load_relaxed(&libc_sched_getcpu);
    int hosts_errno = errno;
    int processor = read_processor ? read_processor() : 0;
    errno = hosts_errno;
    return processor < 0 ? 0 : (unsigned)processor;
}
