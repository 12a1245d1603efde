#include "cli/own/own_lock.h"

#include "analysis/memory.h"
#include "cli/launch/library.h"
#include "cli/own/build.h"

#include <string.h>

static struct own {
    struct lock lock;
    struct build build;
    struct own *next;
} * owns;

static enum product product = LIBRARY;

void leave_own_locks_unwatched(void)
{
    product = BARE_LIBRARY;
}

const struct lock *own_lock(const char *path)
{
    for (const struct own *own = owns; own; own = own->next)
        if (strcmp(own->lock.name, path) == 0)
            return &own->lock;
    struct own *own = allocate(1, sizeof *own);
    own->build = build_lock(path, product, 0);
    own->lock =
        (struct lock){.name = text_of("%s", path), .algorithm = &own->build.definition.algorithm};
    add_library(&own->lock, own->build.path, own->build.name);
    own->next = owns;
    owns = own;
    return &own->lock;
}
