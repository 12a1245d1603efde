#include "cli/launch/library.h"

#include "analysis/memory.h"
#include "base/hash.h"
#include "cli/support/errors.h"
#include "locks/table.h"

#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LIBRARY "libdoorway.so"

static char *find_library(void)
{
    char *folder = realpath("/proc/self/exe", NULL);
    if (!folder)
        fail("cannot find " LIBRARY " without /proc/self/exe: %s", strerror(errno));
    *strrchr(folder, '/') = '\0';

    static const char *const places[] = {".", DOORWAY_BIN_TO_LIB};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        char *candidate = text_of("%s/%s/" LIBRARY, folder, places[i]);
        char *path = access(candidate, R_OK) == 0 ? realpath(candidate, NULL) : NULL;
        free(candidate);
        if (path) {
            free(folder);
            return path;
        }
    }
    fail("cannot find " LIBRARY " in '%s' or '%s/" DOORWAY_BIN_TO_LIB "'", folder, folder);
}

// The loader splits LD_PRELOAD at blanks and colons and expands $LIB and the like, with no escape.
static bool loader_takes(const char *path)
{
    return path[0] == '/' && !strpbrk(path, " :$");
}

static _Noreturn void fail_to_link(const char *library, const char *place, const char *cause)
{
    fail("LD_PRELOAD cannot hold the blank, colon or $ in '%s', and a link to it cannot be made: "
         "'%s': %s. Set TMPDIR to another folder, or move doorway",
         library, place, cause);
}

// The link stays, since the program's descendants may exec at any later time. Each library has
// one, in a folder that only this user can change.
static char *link_to(const char *library)
{
    const char *temporary = getenv("TMPDIR");
    char *folder = text_of("%s/doorway-%u",
                           temporary && loader_takes(temporary) ? temporary : "/tmp", geteuid());
    struct stat status;
    if ((mkdir(folder, 0755) != 0 && errno != EEXIST) || lstat(folder, &status) != 0)
        fail_to_link(library, folder, strerror(errno));
    if (!S_ISDIR(status.st_mode) || status.st_uid != geteuid() || (status.st_mode & 022))
        fail_to_link(library, folder, "not a folder that only you can change");

    char *link =
        text_of("%s/%016" PRIx64 "-" LIBRARY, folder, hash_bytes(0, library, strlen(library)));
    if (symlink(library, link) != 0 && errno != EEXIST)
        fail_to_link(library, link, strerror(errno));
    free(folder);
    return link;
}

static char *loadable(const char *library)
{
    return loader_takes(library) ? text_of("%s", library) : link_to(library);
}

const char *preload_library(void)
{
    static char *usable;
    if (usable)
        return usable;
    char *path = find_library();
    usable = loadable(path);
    free(path);
    return usable;
}

static struct copy {
    const struct lock *lock;
    const char *path, *name;
    struct copy *next;
} * copies;

void add_library(const struct lock *lock, const char *path, const char *name)
{
    struct copy *copy = allocate(1, sizeof *copy);
    *copy = (struct copy){lock, loadable(path), name, copies};
    copies = copy;
}

static const struct copy *copy_with(const struct lock *lock)
{
    const struct copy *copy = copies;
    while (copy && copy->lock != lock)
        copy = copy->next;
    return copy;
}

const char *library_with(const struct lock *lock)
{
    const struct copy *copy = copy_with(lock);
    return copy ? copy->path : preload_library();
}

const char *name_in_library(const struct lock *lock)
{
    const struct copy *copy = copy_with(lock);
    return copy ? copy->name : lock->name;
}
