#include "cli/own/own_lock.h"

#include "analysis/memory.h"
#include "cli/launch/library.h"
#include "cli/own/build.h"

#include <string.h>

static struct own {
    struct lock lock;
    struct build build;
    const char *library;
    struct own *next;
} * owns;

const struct lock *own_lock(const char *path)
{
    for (const struct own *own = owns; own; own = own->next)
        if (strcmp(own->lock.name, path) == 0)
            return &own->lock;
    struct own *own = allocate(1, sizeof *own);
    own->build = build_lock(path, LIBRARY);
    own->lock =
        (struct lock){.name = text_of("%s", path), .algorithm = &own->build.definition.algorithm};
    own->library = loadable(own->build.path);
    own->next = owns;
    owns = own;
    return &own->lock;
}

static const struct own *find_own(const struct lock *lock)
{
    const struct own *own = owns;
    while (own && &own->lock != lock)
        own = own->next;
    return own;
}

const char *library_with(const struct lock *lock)
{
    const struct own *own = find_own(lock);
    return own ? own->library : preload_library();
}

const char *name_in_library(const struct lock *lock)
{
    const struct own *own = find_own(lock);
    return own ? own->build.name : lock->name;
}
