#include "cli/profile/window.h"

#include "cli/profile/folder.h"

#include <stdlib.h>

struct view {
    struct snapshot *first, *last;
};

static void look_at(struct window *window, const char *path, bool is_first)
{
    char *real = realpath(path, NULL), *fault = NULL;
    struct view *view = item_for(&window->at_start, sizeof *view, "%s", real ? real : path);
    struct snapshot **snapshot = is_first ? &view->first : &view->last;
    if (!*snapshot && (!view->first || view->first->record.is_live))
        *snapshot = take_snapshot(path, &fault);
    free(fault);
    free(real);
}

static void look(struct window *window, bool is_first)
{
    for (char **folder = window->folders; *folder; folder++) {
        struct list paths = records_in(*folder);
        for (size_t i = 0; i < paths.count; i++)
            look_at(window, paths.items[i], is_first);
        free_list_and_items(&paths);
    }
}

bool open_window(struct window *window, char **folders)
{
    *window = (struct window){.folders = folders};
    look(window, true);
    bool is_running = false;
    for (size_t i = 0; i < window->at_start.list.count; i++) {
        const struct view *view = window->at_start.list.items[i];
        is_running |= view->first && view->first->record.is_live;
    }
    return is_running;
}

void close_window(struct window *window, struct ranking *ranking)
{
    look(window, false);
    const struct list *views = &window->at_start.list;
    struct list snapshots = {0};
    for (size_t i = 0; i < views->count; i++) {
        struct view *view = views->items[i];
        if (view->last) {
            view->last->earlier = view->first;
            append(&snapshots, view->last);
        }
    }
    rank_snapshots(ranking, &snapshots, STUCK_AT_END_NS);
    free(snapshots.items);
    for (size_t i = 0; i < views->count; i++) {
        free_snapshot(((struct view *)views->items[i])->first);
        free_snapshot(((struct view *)views->items[i])->last);
    }
    free_catalogue(&window->at_start);
}
