#include "cli/profile/documents.h"

#include "base/files.h"
#include "cli/profile/export.h"
#include "cli/profile/folder.h"
#include "cli/support/errors.h"
#include "cli/support/escape.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char MARK[] = "doorway summary\n";

// Opening a pipe could wait for ever.
static FILE *open_regular(const char *path, const char *mode)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, mode) : NULL;
}

// Opened where its cells end. Null if it cannot be.
static FILE *open_annex(const char *folder, const char *mode)
{
    struct list records = records_in(folder);
    FILE *file = records.count > 0 ? open_regular(records.items[0], mode) : NULL;
    free_list_and_items(&records);
    struct record_header header;
    if (file && (fread(&header, sizeof header, 1, file) != 1 ||
                 fseek(file, (long)load_relaxed(&header.cells) * CELL_SIZE, SEEK_SET) != 0)) {
        fclose(file);
        return NULL;
    }
    return file;
}

// Null if any is still being written.
static json_t *names_of_records(const char *folder)
{
    struct list records = records_in(folder);
    json_t *names = json_array();
    for (size_t i = 0; names && i < records.count; i++) {
        json_array_append_new(names, json_text(basename(records.items[i])));
        if (is_being_written(records.items[i]))
            json_decrefp(&names);
    }
    free_list_and_items(&records);
    return names;
}

static json_t *document_for(const struct ranking *ranking)
{
    struct overview overview = overview_of(ranking, 1);
    json_t *document = json_of_ranking(&overview);
    free_overview(&overview);
    return document;
}

void keep_document(const char *folder, const struct ranking *ranking)
{
    json_t *records = names_of_records(folder);
    FILE *annex = records ? open_annex(folder, "r+e") : NULL;
    if (annex) {
        json_t *document = document_for(ranking);
        json_object_set(document, "records", records);
        char *text = checked(json_dumps(document, JSON_COMPACT));
        if ((size_t)ftell(annex) + sizeof MARK + strlen(text) <= file_size_limit())
            fprintf(annex, "%s%s", MARK, text);
        if (fclose(annex) != 0)
            note("cannot keep the names in '%s' for --baseline: %s", folder, strerror(errno));
        free(text);
        json_decref(document);
    }
    json_decref(records);
}

static bool starts_as_json(const char *path)
{
    FILE *file = open_regular(path, "re");
    char first = 0;
    bool is_json = file && fscanf(file, " %c", &first) == 1 && (first == '{' || first == '[');
    if (file)
        fclose(file);
    return is_json;
}

static json_t *load_document(const char *path)
{
    json_error_t error;
    json_t *document = json_load_file(path, 0, &error), *rows;
    if (!document)
        fail("'%s' is damaged: %s, at line %d", path, error.text, error.line);
    const char *format;
    int version;
    if (json_unpack(document, "{s:s, s:i, s:o}", "format", &format, "version", &version, "rows",
                    &rows) != 0 ||
        strcmp(format, "doorway-profile") != 0 || !json_is_array(rows))
        fail("'%s' is not the JSON of `doorway profile` or `doorway report`", path);
    if (version != 1)
        fail("'%s' has version %d, which is newer than this doorway", path, version);
    return document;
}

// Null unless it is of just the records that are there.
static json_t *kept_document(const char *folder)
{
    FILE *annex = open_annex(folder, "re");
    if (!annex)
        return NULL;
    char mark[sizeof MARK];
    bool is_marked = fgets(mark, sizeof mark, annex) && strcmp(mark, MARK) == 0;
    json_t *document = is_marked ? json_loadf(annex, JSON_DISABLE_EOF_CHECK, NULL) : NULL;
    fclose(annex);
    json_t *records = document ? names_of_records(folder) : NULL;
    if (!json_equal(records, json_object_get(document, "records")))
        json_decrefp(&document);
    json_decref(records);
    return document;
}

json_t *document_of(char *const operands[])
{
    json_t *document = operands[1]                 ? NULL
                       : starts_as_json(*operands) ? load_document(*operands)
                                                   : kept_document(*operands);
    if (document)
        return document;
    struct list paths = all_records_in(operands);
    struct ranking ranking = {0};
    char *fault = rank_records(&ranking, &paths);
    if (fault)
        fail("%s", fault);
    document = document_for(&ranking);
    free_ranking(&ranking);
    free_list_and_items(&paths);
    return document;
}
