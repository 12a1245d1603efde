#include "tests/contract/support/check.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *_Atomic current_case;

void check_equal(long actual, long expected, const char *text, const char *file, int line)
{
    if (actual == expected)
        return;
    dprintf(STDERR_FILENO, "%s:%d: %s is %ld, not %ld\n", file, line, text, actual, expected);
    if (current_case)
        dprintf(STDERR_FILENO, "  in the case: %s\n", current_case);
    _exit(1);
}

void in_case(const char *name)
{
    current_case = name;
}

void check_provider(void)
{
    Dl_info provider;
    CHECK(dladdr(dlsym(RTLD_DEFAULT, "pthread_mutex_lock"), &provider));
    CHECK(strstr(provider.dli_fname, getenv("DOORWAY_LOCK") ? "libdoorway" : "libc.so"));
}

bool mutexes_are_replaced(void)
{
    const char *lock = getenv("DOORWAY_LOCK");
    return lock && strcmp(lock, "glibc") != 0;
}

bool is_held_by_doorway(const pthread_mutex_t *mutex)
{
    return mutex->__data.__nusers == 0;
}

bool stopped_waiters_are_passed(void)
{
    const char *lock = getenv("DOORWAY_LOCK"), *routes = getenv("DOORWAY_ROUTES");
    return !lock || strcmp(lock, "glibc") == 0 || strstr(lock, "fast-") == lock ||
           (routes && strcmp(routes, "*=glibc") == 0);
}
