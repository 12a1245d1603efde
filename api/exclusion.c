#include "api/doorway.h"

#include "base/timeout.h"
#include "locks/l_exclusion.h"

#include <errno.h>
#include <stdlib.h>

struct doorway_exclusion {
    struct l_exclusion core;
    reg8 in_use[]; // by index: waiting or inside. It catches misuse, and decides nothing.
};

int doorway_exclusion_create(doorway_exclusion **exclusion, unsigned threads, unsigned l)
{
    if (!exclusion || l == 0 || l > threads || threads > THREAD_LIMIT)
        return EINVAL;
    doorway_exclusion *made = calloc(1, sizeof *made + threads * sizeof made->in_use[0]);
    struct l_exclusion_entry *entries = calloc(threads, sizeof *entries);
    if (!made || !entries) {
        free(made);
        free(entries);
        return ENOMEM;
    }
    made->core = (struct l_exclusion){threads, l, entries};
    *exclusion = made;
    return 0;
}

int doorway_exclusion_destroy(doorway_exclusion *exclusion)
{
    if (!exclusion)
        return 0;
    for (unsigned index = 0; index < exclusion->core.n; index++)
        if (load_acquire(&exclusion->in_use[index]))
            return EBUSY;
    free(exclusion->core.entries);
    free(exclusion);
    return 0;
}

int doorway_exclusion_leave(doorway_exclusion *exclusion, unsigned index)
{
    if (!exclusion || index >= exclusion->core.n)
        return EINVAL;
    if (!load_relaxed(&exclusion->in_use[index]))
        return EPERM;
    l_exclusion_leave(&exclusion->core, index);
    store_release(&exclusion->in_use[index], false);
    return 0;
}

static int enter(doorway_exclusion *exclusion, unsigned index, const struct deadline *deadline)
{
    if (!exclusion || index >= exclusion->core.n)
        return EINVAL;
    if (load_acquire(&exclusion->in_use[index]))
        return EBUSY;
    store_relaxed(&exclusion->in_use[index], true);
    if (l_exclusion_enter(&exclusion->core, index, &(struct waiter){.deadline = deadline}))
        return 0;
    doorway_exclusion_leave(exclusion, index);
    return ETIMEDOUT;
}

int doorway_exclusion_enter(doorway_exclusion *exclusion, unsigned index)
{
    return enter(exclusion, index, NULL);
}

int doorway_exclusion_timedenter(doorway_exclusion *exclusion, unsigned index, uint64_t timeout_ns)
{
    struct deadline deadline = deadline_after(timeout_ns);
    return enter(exclusion, index, &deadline);
}
