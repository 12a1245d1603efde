#include "preload/glibc.h"

#include "base/kernel.h"

#include <dlfcn.h>

// Before glibc 2.36, dlsym finds the oldest version, which on x86-64 has another pthread_cond_t.
#if defined(__x86_64__)
#define CONDITION_VERSION "GLIBC_2.3.2"
#else
#define CONDITION_VERSION "GLIBC_2.17"
#endif

static struct glibc found;
static reg8 looked_up;

static void *next(const char *name, const char *version)
{
    void *function = version ? dlvsym(RTLD_NEXT, name, version) : dlsym(RTLD_NEXT, name);
    if (!function)
        fatal("cannot find glibc's pthread functions; glibc 2.34 or later is needed");
    return function;
}

// The bit by which an attribute makes a variable differ from a default one.
static struct condition_flag find_flag(int (*set)(pthread_condattr_t *, int), int value)
{
    pthread_condattr_t attribute;
    pthread_cond_t marked;
    const pthread_cond_t plain = PTHREAD_COND_INITIALIZER;
    pthread_condattr_init(&attribute);
    set(&attribute, value);
    found.cond_init(&marked, &attribute);
    for (size_t byte = 0; byte < sizeof plain; byte++)
        if (marked.__size[byte] & ~plain.__size[byte])
            return (struct condition_flag){byte, marked.__size[byte] & ~plain.__size[byte]};
    fatal("this glibc's condition variables are of a kind that doorway does not know");
}

// Threads that race here store the same values.
static void look_up(void)
{
    found.mutex_init = next("pthread_mutex_init", NULL);
    found.mutex_destroy = next("pthread_mutex_destroy", NULL);
    found.mutex_lock = next("pthread_mutex_lock", NULL);
    found.mutex_trylock = next("pthread_mutex_trylock", NULL);
    found.mutex_clocklock = next("pthread_mutex_clocklock", NULL);
    found.mutex_unlock = next("pthread_mutex_unlock", NULL);

    found.cond_init = next("pthread_cond_init", CONDITION_VERSION);
    found.cond_destroy = next("pthread_cond_destroy", CONDITION_VERSION);
    found.cond_signal = next("pthread_cond_signal", CONDITION_VERSION);
    found.cond_broadcast = next("pthread_cond_broadcast", CONDITION_VERSION);
    found.cond_wait = next("pthread_cond_wait", CONDITION_VERSION);
    found.cond_clockwait = next("pthread_cond_clockwait", NULL);

    found.process_shared = find_flag(pthread_condattr_setpshared, PTHREAD_PROCESS_SHARED);
    found.monotonic = find_flag(pthread_condattr_setclock, CLOCK_MONOTONIC);
    store_release(&looked_up, true);
}

const struct glibc *glibc(void)
{
    if (__builtin_expect(!load_acquire(&looked_up), 0))
        look_up();
    return &found;
}
