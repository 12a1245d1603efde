// The library has its own copy of the core, so it shares no state with a preload in the process.
#include "base/names.h"
#include "base/text.h"
#include "mutex/rwlock/rwlock.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

// These are on unless the user says otherwise.
static bool is_switched_on(const char *variable)
{
    const char *value = secure_getenv(variable);
    size_t length = value ? unwrap(&value, strlen(value)) : 0;
    if (length == 0)
        return true;
    int word = find_name(value, length, switch_names);
    if (word < 0) {
        struct text text = {0};
        text_add(&text, variable);
        text_add(&text, ": unknown value; choose from 0, 1, false, true, no, yes, off, on");
        fatal(text.bytes);
    }
    return is_on(word);
}

// The loader runs this before the constructors of whatever links to us.
__attribute__((constructor)) static void on_load(void)
{
    mutex_start(WAIT_PARK, is_switched_on("DOORWAY_MEMBARRIER"));
    if (is_switched_on("DOORWAY_SLICES"))
        yielding_start();
    rwlocks_start();
    pthread_atfork(NULL, NULL, mutex_after_fork);
}
