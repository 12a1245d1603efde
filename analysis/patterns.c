#include "analysis/patterns.h"

#include "analysis/memory.h"
#include "routes/route_list.h"
#include "symbols/plain_name.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_GLOB = PATTERN_LIMIT - sizeof "*+0x0123456789abcdef" };

struct name_use {
    const struct row *row; // the last that had it
    size_t rows;
};

static struct name_use *use_of(struct catalogue *names, const char *symbol)
{
    struct text plain;
    plain_name(symbol, &plain);
    return item_for(names, sizeof(struct name_use), "%s", plain.bytes);
}

static void count_name(struct catalogue *names, const struct row *row, const char *symbol)
{
    if (!symbol)
        return;
    struct name_use *use = use_of(names, symbol);
    use->rows += use->row != row;
    use->row = row;
}

struct catalogue count_names(const struct ranking *ranking)
{
    struct catalogue names = {0};
    for (size_t rank = 0; rank < row_count(ranking); rank++) {
        const struct row *row = row_at(ranking, rank);
        count_name(&names, row, row->first_use->place->call->symbol.mangled);
        for (size_t i = 0; i < row->handles.list.count; i++)
            count_name(&names, row, ((const struct handle *)row->handles.list.items[i])->symbol);
    }
    return names;
}

// Any byte that might mean something to the route language becomes a `?`.
static char *glob_for(const char *name)
{
    char *glob = text_of("%.*s%s", LONGEST_GLOB, name, strlen(name) > LONGEST_GLOB ? "*" : "");
    for (size_t i = 0; name[i] && i < LONGEST_GLOB; i++) {
        bool keeps = name[i] == '+' ? !isdigit((unsigned char)name[i + 1])
                                    : isalnum((unsigned char)name[i]) || strchr("_:~.-", name[i]);
        if (!keeps)
            glob[i] = '?';
    }
    return glob;
}

static char *pattern_for(const struct row *row, const struct handle *handle,
                         struct catalogue *names)
{
    // An array may have more mutexes than there can be routes.
    bool is_array = row->is_static && row->handles.list.count > 1;
    if (handle->symbol && (is_array || use_of(names, handle->symbol)->rows == 1)) {
        struct text plain;
        plain_name(handle->symbol, &plain);
        if (plain.length > 0)
            return glob_for(plain.bytes);
    }
    if (!handle->binary->path || !*handle->binary->name)
        return NULL;
    char *file = glob_for(handle->binary->name);
    char *pattern = text_of("%s+0x%" PRIx64, file, handle->offset);
    free(file);
    return pattern;
}

static bool has_text(const struct list *list, const char *text)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], text) == 0)
            return true;
    return false;
}

struct list patterns_for(const struct row *row, struct catalogue *names)
{
    struct list patterns = {0};
    if (row->is_rwlock)
        return patterns;
    for (size_t i = 0; i < row->handles.list.count && patterns.count < ROUTE_LIMIT; i++) {
        char *pattern = pattern_for(row, row->handles.list.items[i], names);
        if (pattern && !has_text(&patterns, pattern))
            append(&patterns, pattern);
        else
            free(pattern);
    }
    return patterns;
}

char *route_for(const struct row *row, const char *lock, struct catalogue *names)
{
    struct list patterns = patterns_for(row, names);
    if (patterns.count == 0)
        return NULL;
    struct text_builder builder;
    FILE *out = begin_text(&builder);
    for (size_t i = 0; i < patterns.count; i++)
        fprintf(out, "%s%s=%s", i > 0 ? "," : "", (const char *)patterns.items[i], lock);
    free_list_and_items(&patterns);
    return end_text(&builder);
}
