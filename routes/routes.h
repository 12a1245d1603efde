// DOORWAY_ROUTES: which lock a mutex goes to. Its first use decides, and the mutex remembers.
#pragma once

#include "mutex/mutex.h"
#include "routes/route_list.h"

// The list must last.
void routes_start(const struct route_list *routes, const struct lock *otherwise);

// See route_marks.h. The command may be gone by now, so a failure is no error. With an empty path
// there is no command, and the library itself names the idle routes at exit.
void route_marks_open(const char *path);

// Opens the symbols of all that is loaded, before the host can chroot or forbid itself to.
void routes_prepare(void);

// `site` is the host's return address, or null from a call that is not a use.
const struct lock *routed_lock(struct mutex *mutex, const void *site);

// What a mutex that goes to this lock has as its `route`. Zero is undecided.
static inline uint8_t route_byte_of(const struct lock *lock)
{
    return (uint8_t)(lock - lock_table + 1);
}
