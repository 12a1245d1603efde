#include "cli/profile/folder.h"

#include "analysis/memory.h"
#include "base/files.h"
#include "cli/launch/temporary.h"
#include "cli/support/errors.h"
#include "profiler/format.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// The library builds a record's path in a `struct text`.
enum { FOLDER_PATH_LIMIT = 400 };

// Hidden files are not: some systems copy a file's attributes into ._NAME.
static int is_record(const struct dirent *entry)
{
    return fnmatch("*" RECORD_SUFFIX, entry->d_name, FNM_PERIOD) == 0;
}

struct list records_in(const char *path)
{
    struct list paths = {0};
    struct dirent **entries;
    int count = scandir(path, &entries, is_record, versionsort);
    if (count < 0 && errno == ENOTDIR) {
        append(&paths, text_of("%s", path));
        return paths;
    }
    if (count < 0)
        fail("cannot read '%s': %s", path, strerror(errno));
    const char *slash = path[strlen(path) - 1] == '/' ? "" : "/";
    for (int i = 0; i < count; i++) {
        append(&paths, text_of("%s%s%s", path, slash, entries[i]->d_name));
        free(entries[i]);
    }
    free(entries);
    return paths;
}

struct list all_records_in(char *const operands[])
{
    struct list paths = {0};
    for (char *const *operand = operands; *operand; operand++) {
        struct list records = records_in(*operand);
        if (records.count == 0)
            fail("'%s' holds no *" RECORD_SUFFIX " file; `doorway profile --output DIR` and "
                 "DOORWAY_PROFILE=DIR write them",
                 *operand);
        for (size_t i = 0; i < records.count; i++)
            append(&paths, records.items[i]);
        free(records.items);
    }
    return paths;
}

static char *make_temporary_folder(void)
{
    char *folder = temporary_template();
    if (!mkdtemp(folder))
        fail("cannot make '%s': %s; set TMPDIR to another folder", folder, strerror(errno));
    return folder;
}

// The program may change its directory before it starts another.
static char *absolute(const char *path)
{
    char *current = path[0] == '/' ? NULL : getcwd(NULL, 0);
    char *whole = text_of("%s%s%s", current ? current : "", current ? "/" : "", path);
    free(current);
    return whole;
}

char *prepare_folder(const char *path)
{
    if (!path)
        return make_temporary_folder();
    if (*path == '\0')
        fail("--output: no folder is named");
    // The last slash refuses a file, and keeps the library from trimming blanks off the name.
    char *whole = absolute(path), *folder = text_of("%s/", whole);
    free(whole);
    if (strlen(folder) > FOLDER_PATH_LIMIT)
        fail("--output: the path of '%s' is longer than %d bytes", path, FOLDER_PATH_LIMIT);
    int error = (int)-make_directory(folder);
    if (error || access(folder, R_OK | W_OK | X_OK) != 0)
        fail("--output: cannot write in '%s': %s", path, strerror(error ? error : errno));
    if (records_in(folder).count > 0)
        fail("--output: '%s' holds the records of an earlier run; remove them, or name another "
             "folder",
             path);
    return folder;
}

void remove_folder(const char *path)
{
    struct list records = records_in(path);
    for (size_t i = 0; i < records.count; i++)
        unlink(records.items[i]);
    free_list_and_items(&records);
    rmdir(path);
}
