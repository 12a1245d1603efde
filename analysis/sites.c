#include "analysis/sites.h"

#include <string.h>
#include <sys/param.h>

enum group { ALONE, READING, JOINED, GROUPS };

static void for_each_path(const struct list *sites,
                          void (*visit)(struct tally *, bool reading, double *), double *figures)
{
    for (size_t i = 0; i < sites->count; i++) {
        const struct site *site = sites->items[i];
        for (size_t k = 0; k < site->paths.list.count; k++)
            visit(&((struct path *)site->paths.list.items[k])->tally, site->reading, figures);
    }
}

// The last sum is of the waiting.
static void add_up(struct tally *tally, bool reading, double sums[GROUPS + 1])
{
    sums[reading ? READING : ALONE] += (double)tally->blame_ns;
    sums[JOINED] += (double)tally->joined_blame_ns;
    sums[GROUPS] += (double)tally->wait_ns;
}

static void scale(struct tally *tally, bool reading, double factors[GROUPS])
{
    double charged = (double)tally->blame_ns + (double)tally->joined_blame_ns;
    double share = (double)tally->blame_ns * factors[reading ? READING : ALONE] +
                   (double)tally->joined_blame_ns * factors[JOINED];
    share = MIN(share, 0x1p62);
    tally->long_blame_ns =
        charged > 0 ? (uint64_t)(share * MIN((double)tally->long_blame_ns / charged, 1)) : 0;
    tally->blame_ns = (uint64_t)share;
    tally->joined_blame_ns = 0;
}

static void share_out_blame(const struct list *sites)
{
    double sums[GROUPS + 1] = {0}, factors[GROUPS];
    for_each_path(sites, add_up, sums);
    double left = sums[GROUPS];
    for (int group = 0; group < GROUPS; group++) {
        factors[group] = sums[group] > left ? left / sums[group] : 1;
        left -= MIN(sums[group], left);
    }
    for_each_path(sites, scale, factors);
}

static void settle_site(struct site *site)
{
    const struct path *waiter = site->paths.list.items[0], *holder = waiter;
    for (size_t i = 0; i < site->paths.list.count; i++) {
        const struct path *path = site->paths.list.items[i];
        add_tally(&site->tally, &path->tally);
        if (path->tally.wait_ns > waiter->tally.wait_ns)
            waiter = path;
        if (path->tally.blame_ns > holder->tally.blame_ns)
            holder = path;
    }
    site->waiter = waiter->trace;
    site->holder = holder->trace;
}

void settle_sites(const struct list *sites)
{
    share_out_blame(sites);
    for (size_t i = 0; i < sites->count; i++)
        settle_site(sites->items[i]);
}

static int by_blame(const void *first, const void *second)
{
    const struct site *a = *(void *const *)first, *b = *(void *const *)second;
    int order = (a->tally.blame_ns < b->tally.blame_ns) - (a->tally.blame_ns > b->tally.blame_ns);
    return order ? order : strcmp(a->holder->place->name, b->holder->place->name);
}

struct list blamed_sites(const struct list *sites)
{
    struct list blamed = {0};
    for (size_t i = 0; i < sites->count; i++) {
        struct site *site = sites->items[i];
        if (site->tally.blame_ns > 0)
            append(&blamed, site);
    }
    sort_list(&blamed, by_blame);
    return blamed;
}
