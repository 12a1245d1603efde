#include "cli/profile/flames.h"

#include "analysis/memory.h"
#include "cli/drawing/bars.h"
#include "cli/profile/words.h"
#include "cli/support/escape.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

// A box needs this part of the whole to be drawn.
enum { LEAST_PART = 400 };

struct flame {
    const char *name;
    const struct flame *parent;
    uint64_t total_ns, own_ns; // with its callees' blame, and without
    struct catalogue callees;
};

static void add_path(struct flame *flame, const struct path *path)
{
    struct list frames = frames_from_place(path->trace);
    add_capped(&flame->total_ns, path->tally.blame_ns);
    for (size_t i = frames.count; i-- > 0;) {
        const struct frame *frame = frames.items[i];
        struct flame *callee = item_for(&flame->callees, sizeof *callee, "%s", frame->name);
        callee->name = frame->name;
        callee->parent = flame;
        flame = callee;
        add_capped(&flame->total_ns, path->tally.blame_ns);
    }
    add_capped(&flame->own_ns, path->tally.blame_ns);
    free(frames.items);
}

static int widest_first(const void *first, const void *second)
{
    const struct flame *a = *(void *const *)first, *b = *(void *const *)second;
    int order = (a->total_ns < b->total_ns) - (a->total_ns > b->total_ns);
    return order ? order : strcmp(a->name, b->name);
}

static void sort_flames(struct flame *flame)
{
    sort_list(&flame->callees.list, widest_first);
    for (size_t i = 0; i < flame->callees.list.count; i++)
        sort_flames(flame->callees.list.items[i]);
}

static void grow(struct flame *root, const struct ranking *ranking)
{
    *root = (struct flame){.name = "all holders"};
    for (size_t i = 0; i < row_count(ranking); i++) {
        const struct list *sites = &row_at(ranking, i)->sites.list;
        for (size_t k = 0; k < sites->count; k++) {
            const struct list *paths = &((const struct site *)sites->items[k])->paths.list;
            for (size_t n = 0; n < paths->count; n++)
                if (((const struct path *)paths->items[n])->tally.blame_ns > 0)
                    add_path(root, paths->items[n]);
        }
    }
    sort_flames(root);
}

static void free_flames(struct flame *flame)
{
    for (size_t i = 0; i < flame->callees.list.count; i++)
        free_flames(flame->callees.list.items[i]);
    free_catalogue(&flame->callees);
}

// The format has no escapes, and a semicolon would start another frame.
static void put_stack(FILE *out, const struct flame *flame)
{
    if (flame->parent->parent) {
        put_stack(out, flame->parent);
        fputc(';', out);
    }
    char *name = printable(flame->name);
    for (const char *byte = name; *byte; byte++)
        fputc(*byte == ';' ? ':' : *byte, out);
    free(name);
}

static void put_lines(FILE *out, const struct flame *flame)
{
    uint64_t microseconds = (flame->own_ns + 500) / 1000;
    if (flame->parent && microseconds > 0) {
        put_stack(out, flame);
        fprintf(out, " %" PRIu64 "\n", microseconds);
    }
    for (size_t i = 0; i < flame->callees.list.count; i++)
        put_lines(out, flame->callees.list.items[i]);
}

void put_folded(FILE *out, const struct ranking *ranking)
{
    struct flame root;
    grow(&root, ranking);
    put_lines(out, &root);
    free_flames(&root);
}

static void put_box(FILE *out, const struct flame *flame, uint64_t whole_ns)
{
    uint64_t parents_ns = flame->parent ? flame->parent->total_ns : whole_ns;
    char *figures = text_of("%s, %s", as_nanoseconds(flame->total_ns).text,
                            as_share(flame->total_ns, whole_ns).text);
    begin_flame(out, flame->name, (double)flame->total_ns / (double)parents_ns, flame->own_ns > 0,
                figures);
    free(figures);
    for (size_t i = 0; i < flame->callees.list.count; i++) {
        const struct flame *callee = flame->callees.list.items[i];
        if (callee->total_ns >= whole_ns / LEAST_PART)
            put_box(out, callee, whole_ns);
    }
    end_flame(out);
}

void put_flame_graph(FILE *out, const struct ranking *ranking)
{
    struct flame root;
    grow(&root, ranking);
    if (root.total_ns > 0)
        put_box(out, &root, root.total_ns);
    free_flames(&root);
}
