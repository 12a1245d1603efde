#include "cli/profile/watch.h"

#include "analysis/cycles.h"
#include "base/kernel.h"
#include "cli/profile/folder.h"
#include "cli/profile/summary.h"

#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

enum {
    // A mutex may be unlocked by any thread, so a cycle is given time to come undone.
    STUCK_NS = 1000000000,
    // Searches take at most one part in this many of a processor, within these bounds.
    SEARCH_COST = 50,
    LEAST_PAUSE_NS = 80000000,
    MOST_PAUSE_NS = 700000000,
};

struct watched {
    char *path;
    bool has_ended;
    bool is_reported;          // whole: it had ended by the last interval
    struct snapshot *reported; // as of the last interval
};

static struct watched *watched_at(const struct watch *watch, size_t index)
{
    return watch->records.list.items[index];
}

static void add_record(struct watch *watch, const char *path)
{
    bool *is_known = item_for(&watch->paths, sizeof *is_known, "%s", path);
    char *real = *is_known ? NULL : realpath(path, NULL);
    *is_known = true;
    if (!real)
        return;
    struct watched *watched = item_for(&watch->records, sizeof *watched, "%s", real);
    free(watched->path);
    watched->path = real;
}

static void find_records(struct watch *watch)
{
    for (char **folder = watch->folders; *folder; folder++) {
        struct list paths = access(*folder, R_OK) == 0 ? records_in(*folder) : (struct list){0};
        for (size_t i = 0; i < paths.count; i++)
            add_record(watch, paths.items[i]);
        free_list_and_items(&paths);
    }
}

// Returns whether any is running.
static bool check_on_programs(struct watch *watch)
{
    bool any = false;
    find_records(watch);
    for (size_t i = 0; i < watch->records.list.count; i++) {
        struct watched *watched = watched_at(watch, i);
        watched->has_ended = watched->has_ended || !is_being_written(watched->path);
        if (!watched->has_ended && watch->owns_records)
            note_still_running(watched->path);
        any |= !watched->has_ended;
    }
    return any;
}

static struct snapshot *snapshot_of(const struct watched *watched)
{
    char *fault;
    struct snapshot *snapshot = take_snapshot(watched->path, &fault);
    free(fault);
    return snapshot;
}

static void announce_hangs(const struct list *snapshots)
{
    struct ranking ranking = {0};
    rank_snapshots(&ranking, snapshots, STUCK_NS);
    struct list findings = summary_of_hangs(&ranking);
    print_summary(stderr, &findings);
    note("those threads cannot go on. Ctrl-C gives the whole report");
    free_list_and_items(&findings);
    free_ranking(&ranking);
}

static void search_for_hangs(struct watch *watch)
{
    struct list snapshots = {0};
    size_t count = 0;
    for (size_t i = 0; i < watch->records.list.count; i++) {
        const struct watched *watched = watched_at(watch, i);
        struct snapshot *snapshot = watched->has_ended ? NULL : snapshot_of(watched);
        if (snapshot && watch->owns_records)
            note_still_waiting(&snapshot->record, watched->path);
        if (snapshot)
            look_for_futexes(&snapshot->record, watched->path);
        size_t own = snapshot && snapshot->record.is_live ? count_hangs(snapshot, STUCK_NS) : 0;
        count += own;
        if (own > 0)
            append(&snapshots, snapshot);
        else
            free_snapshot(snapshot);
    }
    if (count > watch->hangs_told)
        announce_hangs(&snapshots);
    watch->hangs_told = count;
    for (size_t i = 0; i < snapshots.count; i++)
        free_snapshot(snapshots.items[i]);
    free(snapshots.items);
}

// New snapshots of all that may have changed, each with its earlier one. The watch keeps them.
static struct list advance(struct watch *watch)
{
    struct list snapshots = {0};
    for (size_t i = 0; i < watch->records.list.count; i++) {
        struct watched *watched = watched_at(watch, i);
        if (watched->is_reported) {
            free_snapshot(watched->reported);
            watched->reported = NULL;
            continue;
        }
        struct snapshot *snapshot = snapshot_of(watched);
        if (!snapshot)
            continue;
        snapshot->earlier = watched->reported;
        watched->reported = snapshot;
        watched->is_reported = !snapshot->record.is_live;
        append(&snapshots, snapshot);
    }
    return snapshots;
}

static void forget_earlier(struct list *snapshots)
{
    for (size_t i = 0; i < snapshots->count; i++) {
        struct snapshot *snapshot = snapshots->items[i];
        free_snapshot(snapshot->earlier);
        snapshot->earlier = NULL;
    }
    free(snapshots->items);
}

static void report_interval(struct watch *watch)
{
    struct list snapshots = advance(watch);
    struct ranking ranking = {.brief = watch->presentation->brief};
    rank_snapshots(&ranking, &snapshots, STUCK_NS);
    if (snapshots.count > 0)
        present_interval(watch->presentation, &ranking, watch->out);
    free_ranking(&ranking);
    forget_earlier(&snapshots);
}

void start_watch(struct watch *watch)
{
    find_records(watch);
    struct list snapshots = advance(watch);
    forget_earlier(&snapshots);
    watch->next_interval_ns = now_ns(CLOCK_MONOTONIC) + watch->presentation->every_ns;
}

bool keep_watch(struct watch *watch)
{
    bool running = check_on_programs(watch);
    uint64_t now = now_ns(CLOCK_MONOTONIC), every_ns = watch->presentation->every_ns;
    if (now >= watch->next_search_ns) {
        uint64_t cpu_ns = now_ns(CLOCK_PROCESS_CPUTIME_ID);
        search_for_hangs(watch);
        cpu_ns = now_ns(CLOCK_PROCESS_CPUTIME_ID) - cpu_ns;
        watch->next_search_ns = now + MIN(MAX(cpu_ns * SEARCH_COST, LEAST_PAUSE_NS), MOST_PAUSE_NS);
    }
    if (every_ns && now >= watch->next_interval_ns) {
        report_interval(watch);
        watch->next_interval_ns += ((now - watch->next_interval_ns) / every_ns + 1) * every_ns;
    }
    return running;
}

void end_watch(struct watch *watch)
{
    find_records(watch);
    for (size_t i = 0; i < watch->records.list.count; i++)
        if (!watched_at(watch, i)->has_ended)
            note_still_running(watched_at(watch, i)->path);
}
