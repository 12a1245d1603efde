#include "cli/own/fingerprint.h"

#include "base/hash.h"
#include "cli/own/kit.h"
#include "cli/support/errors.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { LARGEST_FILE = 1 << 20, MOST_FILES = 256 };

struct reading {
    uint64_t hash;
    char *files[MOST_FILES]; // real paths, each once
    size_t count;
};

// Takes the path. Returns false if there is no such file.
static bool add_file(struct reading *reading, char *path)
{
    char *real = realpath(path, NULL);
    free(path);
    if (!real)
        return false;
    for (size_t i = 0; i < reading->count; i++) {
        if (strcmp(reading->files[i], real) == 0) {
            free(real);
            return true;
        }
    }
    if (reading->count == MOST_FILES)
        fail("the lock includes more than %d files", MOST_FILES);
    reading->files[reading->count++] = real;
    return true;
}

static void follow_include(struct reading *reading, const char *path, const char *line)
{
    char name[256];
    const char *hash_sign = strchr(line, '#');
    if (!hash_sign || sscanf(hash_sign, "# include \"%255[^\"]", name) != 1)
        return;
    int folder = name[0] == '/' ? 0 : (int)(basename(path) - path);
    char *sources = in_kit("source");
    if (!add_file(reading, text_of("%.*s%s", folder, path, name)))
        add_file(reading, text_of("%s/%s", sources, name));
    free(sources);
}

static void read_file(struct reading *reading, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        fail("cannot read '%s': %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode) || status.st_size > LARGEST_FILE)
        fail("'%s' is not a C file of at most 1 MiB", path);
    FILE *file = fopen(path, "re");
    if (!file)
        fail("cannot read '%s': %s", path, strerror(errno));
    char *line = NULL;
    size_t room = 0;
    for (ssize_t length; (length = getline(&line, &room, file)) > 0;) {
        reading->hash = hash_bytes(reading->hash, line, (size_t)length);
        follow_include(reading, path, line);
    }
    free(line);
    fclose(file);
}

uint64_t fingerprint(uint64_t hash, const char *path)
{
    struct reading reading = {.hash = hash};
    read_file(&reading, path);
    for (size_t i = 0; i < reading.count; i++)
        read_file(&reading, reading.files[i]);
    for (size_t i = 0; i < reading.count; i++)
        free(reading.files[i]);
    return reading.hash;
}
