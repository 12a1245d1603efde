#include "base/read_modify_write.h"

#include "base/kernel.h"
#include "base/scheduler.h"
#include "preload/loader/dynamic_symbols.h"
#include "preload/loader/glibc.h"

static struct glibc found;
static reg8 looked_up;

// From libc itself: a library between us and libc would pass the call back to us.
static void *in_libc(const char *name)
{
    void *function = libc_object() ? function_in(libc_object(), name) : NULL;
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

static void look_up(void)
{
    found.mutex_init = in_libc("pthread_mutex_init");
    found.mutex_destroy = in_libc("pthread_mutex_destroy");
    found.mutex_lock = in_libc("pthread_mutex_lock");
    found.mutex_trylock = in_libc("pthread_mutex_trylock");
    found.mutex_clocklock = in_libc("pthread_mutex_clocklock");
    found.mutex_unlock = in_libc("pthread_mutex_unlock");

    found.cond_init = in_libc("pthread_cond_init");
    found.cond_destroy = in_libc("pthread_cond_destroy");
    found.cond_signal = in_libc("pthread_cond_signal");
    found.cond_broadcast = in_libc("pthread_cond_broadcast");
    found.cond_wait = in_libc("pthread_cond_wait");
    found.cond_clockwait = in_libc("pthread_cond_clockwait");

    found.setname = in_libc("pthread_setname_np");
    found.prctl = in_libc("prctl");

    found.rwlock_init = in_libc("pthread_rwlock_init");
    found.rwlock_rdlock = in_libc("pthread_rwlock_rdlock");
    found.rwlock_tryrdlock = in_libc("pthread_rwlock_tryrdlock");
    found.rwlock_clockrdlock = in_libc("pthread_rwlock_clockrdlock");
    found.rwlock_wrlock = in_libc("pthread_rwlock_wrlock");
    found.rwlock_trywrlock = in_libc("pthread_rwlock_trywrlock");
    found.rwlock_clockwrlock = in_libc("pthread_rwlock_clockwrlock");
    found.rwlock_unlock = in_libc("pthread_rwlock_unlock");

    found.process_shared = find_flag(pthread_condattr_setpshared, PTHREAD_PROCESS_SHARED);
    found.monotonic = find_flag(pthread_condattr_setclock, CLOCK_MONOTONIC);
}

// Only once, since libc's symbols are about to lead to us.
static void look_up_once(void)
{
    static reg8 looking;
    uint64_t signals = block_signals();
    if (!exchange(&looking, true)) {
        look_up();
        store_release(&looked_up, true);
    }
    while (!load_acquire(&looked_up))
        yield_processor();
    restore_signals(signals);
}

const struct glibc *glibc(void)
{
    if (__builtin_expect(!load_acquire(&looked_up), 0))
        look_up_once();
    return &found;
}
