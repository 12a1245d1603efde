// An interposer like those of debugging allocators and fake clocks: one mutex guards every call,
// inside a read lock. A call that comes back in through doorway fails a check.
#include "tests/contract/support/check.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void __libc_free(void *block);

const bool meddler_is_loaded = true;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static __attribute__((tls_model("initial-exec"))) _Thread_local bool inside;

static void enter(void)
{
    CHECK(!inside);
    inside = true;
    OK(pthread_rwlock_rdlock(&rwlock));
    OK(pthread_mutex_lock(&mutex));
}

static void leave(void)
{
    OK(pthread_mutex_unlock(&mutex));
    OK(pthread_rwlock_unlock(&rwlock));
    inside = false;
}

static void *leave_with(void *result)
{
    leave();
    return result;
}

__attribute__((constructor)) static void on_load(void)
{
    OK(pthread_atfork(enter, leave, leave));
}

void *malloc(size_t size)
{
    enter();
    return leave_with(__libc_malloc(size));
}

void *calloc(size_t count, size_t size)
{
    enter();
    return leave_with(__libc_calloc(count, size));
}

void *realloc(void *block, size_t size)
{
    enter();
    return leave_with(__libc_realloc(block, size));
}

void free(void *block)
{
    enter();
    __libc_free(block);
    leave();
}

void *mmap(void *address, size_t size, int protection, int flags, int file, off_t offset)
{
    enter();
    return leave_with((void *)syscall(SYS_mmap, address, size, protection, flags, file, offset));
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
    enter();
    int result = (int)syscall(SYS_clock_gettime, clock, time);
    leave();
    return result;
}

int sched_getcpu(void)
{
    unsigned processor = 0;
    enter();
    syscall(SYS_getcpu, &processor, NULL, NULL);
    leave();
    return (int)processor;
}
