#include "cli/own/own_lock.h"

#include "analysis/memory.h"
#include "cli/launch/library.h"
#include "cli/own/build.h"

#include <string.h>

static struct own {
    struct lock lock;
    enum product product;
    struct build build;
    struct own *next;
} * owns;

static const struct lock *built_as(enum product product, const char *path)
{
    for (const struct own *own = owns; own; own = own->next)
        if (own->product == product && strcmp(own->lock.name, path) == 0)
            return &own->lock;
    struct own *own = allocate(1, sizeof *own);
    own->product = product;
    own->build = build_lock(path, product, 0);
    own->lock =
        (struct lock){.name = text_of("%s", path), .algorithm = &own->build.definition.algorithm};
    add_library(&own->lock, own->build.path, own->build.name);
    own->next = owns;
    owns = own;
    return &own->lock;
}

const struct lock *own_lock(const char *path)
{
    return built_as(LIBRARY, path);
}

const struct lock *unwatched(const struct lock *lock)
{
    return names_a_file(lock->name) ? built_as(BARE_LIBRARY, lock->name) : lock;
}
