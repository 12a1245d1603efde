#include "cli/output/output.h"

#include "analysis/memory.h"
#include "cli/support/errors.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool is_stdout(const char *path)
{
    return path && (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0);
}

// A file being written. A device, a pipe or a descriptor is written in place, and has no draft.
struct output {
    FILE *stream;
    char *target;
    char *draft;
};

static mode_t default_mode(void)
{
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

// Behind a descriptor may lie a log that the shell is appending to.
static bool is_special(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || S_ISDIR(status.st_mode))
        return false;
    return !S_ISREG(status.st_mode) || strcmp(path, "/dev/stderr") == 0 ||
           fnmatch("/dev/fd/*", path, 0) == 0 || fnmatch("/proc/*/fd/*", path, 0) == 0;
}

// The one spelling of a path, whose file need not exist yet.
static char *full_name(const char *path)
{
    if (is_stdout(path))
        return text_of("-");
    char *name = realpath(path, NULL);
    if (name)
        return name;
    const char *file = basename(path);
    char *typed_folder = text_of("%.*s.", (int)(file - path), path);
    char *folder = realpath(typed_folder, NULL);
    name = text_of("%s/%s", folder ? folder : typed_folder, file);
    free(folder);
    free(typed_folder);
    return name;
}

static bool same_place(const char *a, const char *b)
{
    if (!a || !b)
        return false;
    char *first = full_name(a), *second = full_name(b);
    bool same = strcmp(first, second) == 0;
    free(first);
    free(second);
    return same;
}

// The draft lies beside its target, a link's target if need be, so that a rename can replace it.
static FILE *open_draft(struct output *output, const char *path)
{
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (!exists && (errno != ENOENT || *path == '\0'))
        return NULL;
    if (exists && S_ISDIR(status.st_mode)) {
        errno = EISDIR;
        return NULL;
    }
    if (exists && access(path, W_OK) != 0)
        return NULL;
    output->target = exists ? realpath(path, NULL) : strdup(path);
    if (!output->target)
        return NULL;

    const char *slash = strrchr(output->target, '/');
    int folder_length = slash ? (int)(slash + 1 - output->target) : 0;
    char *draft = text_of("%.*s.doorway-XXXXXX", folder_length, output->target);
    int descriptor = mkstemp(draft);
    if (descriptor < 0) {
        free(draft);
        return NULL;
    }
    output->draft = draft;
    fchmod(descriptor, exists ? status.st_mode & 0777 : default_mode());
    return fdopen(descriptor, "w");
}

static void discard(struct output *output)
{
    if (output->stream)
        fclose(output->stream);
    if (output->draft)
        unlink(output->draft);
    free(output->draft);
    free(output->target);
}

static void check_output(const char *option, const char *path)
{
    if (!path || is_stdout(path))
        return;
    struct output output = {0};
    bool writable;
    if (is_special(path)) {
        writable = access(path, W_OK) == 0;
    } else {
        output.stream = open_draft(&output, path);
        writable = output.stream != NULL;
    }
    int error = errno;
    discard(&output);
    if (!writable)
        fail("%s: cannot write '%s': %s", option, path, strerror(error));
}

void check_outputs(const struct result_file results[])
{
    for (const struct result_file *result = results; result->option; result++) {
        check_output(result->option, result->path);
        for (const struct result_file *earlier = results; earlier < result; earlier++)
            if (same_place(earlier->path, result->path))
                fail("%s and %s both name '%s'", earlier->option, result->option, earlier->path);
    }
}

void protect_input(const struct result_file results[], const char *input)
{
    for (const struct result_file *result = results; result->option; result++)
        if (same_place(result->path, input))
            fail("a result would replace the program or record '%s'; %s takes a FILE", input,
                 result->option);
}

static bool commit(struct output *output)
{
    if (fflush(output->stream) != 0 || ferror(output->stream))
        return false;
    if (!output->draft)
        return true;
    if (fsync(fileno(output->stream)) != 0 || rename(output->draft, output->target) != 0)
        return false;
    free(output->draft);
    output->draft = NULL;
    return true;
}

bool save_output(const char *path, void (*put)(FILE *out, const void *data), const void *data)
{
    if (is_stdout(path)) {
        put(stdout, data);
        return true; // main checks stdout
    }
    struct output output = {0};
    output.stream = is_special(path) ? fopen(path, "a") : open_draft(&output, path);
    if (output.stream)
        put(output.stream, data);
    bool saved = output.stream && commit(&output);
    if (!saved)
        note("cannot write '%s': %s", path, strerror(errno));
    discard(&output);
    return saved;
}

static void put_json(FILE *out, const void *document)
{
    json_dumpf(document, out, JSON_INDENT(2) | JSON_REAL_PRECISION(12));
    fputc('\n', out);
}

bool save_json(const char *path, const json_t *document)
{
    return save_output(path, put_json, document);
}

json_t *new_document(const char *kind, int version)
{
    return json_pack("{s:s+, s:i, s:s}", "format", "doorway-", kind, "version", version, "doorway",
                     DOORWAY_VERSION);
}
