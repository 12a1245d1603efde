// The library has its own copy of the core, so it shares no state with a preload in the process.
#include "base/names.h"
#include "mutex/rwlock/rwlock.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

// A sandbox that refuses membarrier only after start-up leaves the user no other remedy.
static bool may_use_membarrier(void)
{
    const char *value = secure_getenv("DOORWAY_MEMBARRIER");
    size_t length = value ? unwrap(&value, strlen(value)) : 0;
    if (length == 0)
        return true;
    int word = find_name(value, length, switch_names);
    if (word < 0)
        fatal("DOORWAY_MEMBARRIER: unknown value; choose from 0, 1, false, true, no, yes, off, on");
    return is_on(word);
}

// The loader runs this before the constructors of whatever links to us.
__attribute__((constructor)) static void on_load(void)
{
    mutex_start(WAIT_PARK, may_use_membarrier());
    rwlocks_start();
    pthread_atfork(NULL, NULL, wipe_after_fork);
}
