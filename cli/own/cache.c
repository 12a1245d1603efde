#include "cli/own/cache.h"

#include "cli/support/errors.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pwd.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

// The version is that of an entry's contents.
#define ENTRY_PREFIX "lock-v1-"

enum { UNUSED_SECONDS = 30 * 24 * 3600 }; // then an entry is removed

static char *unfinished;

static _Noreturn void refuse(const char *folder, const char *cause)
{
    fail("cannot keep built locks in '%s': %s; XDG_CACHE_HOME chooses another place", folder,
         cause);
}

static char *wanted_folder(void)
{
    const char *base = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (base && base[0] == '/')
        return text_of("%s/doorway", base);
    if (!home || home[0] != '/') {
        const struct passwd *user = getpwuid(geteuid());
        if (!user)
            refuse("~/.cache", "you have no home folder");
        home = user->pw_dir;
    }
    return text_of("%s/.cache/doorway", home);
}

static void make_folders(char *path)
{
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0700); // the last one tells of any failure
        *slash = '/';
    }
    if (mkdir(path, 0700) != 0 && errno != EEXIST)
        refuse(path, strerror(errno));
}

// Whoever can write to a folder above could put another in its place. A user's own group, which
// bears the user's number, is nobody else.
static void refuse_shared_parents(const char *folder)
{
    char *path = text_of("%s", folder);
    for (char *slash; (slash = strrchr(path, '/')) != path;) {
        *slash = '\0';
        struct stat status;
        if (stat(path, &status) != 0)
            refuse(folder, strerror(errno));
        bool own_group = status.st_gid == geteuid() || status.st_gid == getegid();
        bool open_to_others = status.st_mode & (own_group ? S_IWOTH : S_IWOTH | S_IWGRP);
        if ((status.st_uid != geteuid() && status.st_uid != 0) ||
            (open_to_others && !(status.st_mode & S_ISVTX)))
            refuse(folder, text_of("others can write to '%s'", path));
    }
    free(path);
}

static const char *cache_folder(void)
{
    static char *folder;
    if (folder)
        return folder;
    char *wanted = wanted_folder();
    make_folders(wanted);
    folder = realpath(wanted, NULL);
    struct stat status;
    if (!folder || stat(folder, &status) != 0)
        refuse(wanted, strerror(errno));
    free(wanted);
    if (!S_ISDIR(status.st_mode))
        refuse(folder, strerror(ENOTDIR));
    if (status.st_uid != geteuid() || status.st_mode & (S_IWGRP | S_IWOTH))
        refuse(folder, "others can write to it");
    refuse_shared_parents(folder);
    return folder;
}

static char *entry_for(uint64_t key)
{
    return text_of("%s/" ENTRY_PREFIX "%016" PRIx64, cache_folder(), key);
}

static void remove_entry(const char *entry)
{
    DIR *files = opendir(entry);
    if (!files)
        return;
    for (const struct dirent *file; (file = readdir(files));)
        unlinkat(dirfd(files), file->d_name, 0);
    closedir(files);
    rmdir(entry);
}

static void remove_unused_entries(void)
{
    DIR *entries = opendir(cache_folder());
    if (!entries)
        return;
    for (const struct dirent *entry; (entry = readdir(entries));) {
        char *path = text_of("%s/%s", cache_folder(), entry->d_name);
        struct stat status;
        if (strncmp(entry->d_name, ENTRY_PREFIX, strlen(ENTRY_PREFIX)) == 0 &&
            lstat(path, &status) == 0 && S_ISDIR(status.st_mode) &&
            time(NULL) - status.st_mtime > UNUSED_SECONDS)
            remove_entry(path);
        free(path);
    }
    closedir(entries);
}

char *find_in_cache(uint64_t key)
{
    char *entry = entry_for(key);
    utimensat(AT_FDCWD, entry, NULL, 0);
    if (access(entry, X_OK) == 0)
        return entry;
    free(entry);
    return NULL;
}

static void remove_unfinished(void)
{
    if (unfinished)
        remove_entry(unfinished);
    free(unfinished);
    unfinished = NULL;
}

char *begin_cache_entry(void)
{
    remove_unused_entries();
    char *entry = text_of("%s/" ENTRY_PREFIX "unfinished-XXXXXX", cache_folder());
    if (!mkdtemp(entry))
        refuse(cache_folder(), strerror(errno));
    atexit(remove_unfinished);
    return unfinished = entry;
}

char *keep_cache_entry(uint64_t key)
{
    char *entry = entry_for(key);
    if (rename(unfinished, entry) != 0 && errno != ENOTEMPTY && errno != EEXIST)
        refuse(cache_folder(), strerror(errno));
    remove_unfinished();
    return entry;
}
