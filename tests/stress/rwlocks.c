// rwlocks MILLISECONDS SEED
//
// Threads that come and go take reader-writer locks in every way, and check that readers never see
// half a write and that no write is lost.
#include "tests/contract/support/rwlocks.h"
#include "tests/contract/support/random.h"
#include "tests/contract/support/support.h"

// More threads than FEW_READERS in the last phase, so that readers use both kinds of record.
static const int crowds[] = {2, 6, 24};
// A lock's share of writes, as one in this many.
static const unsigned rarities[] = {2, 30, 3000, 2, 1000};

static struct guarded {
    pthread_rwlock_t rwlock;
    bool may_nest;
    unsigned rarity;
    volatile long first, second;
    atomic_long writes;
} guarded[COUNT_OF(rarities)];

static struct timespec end;
static atomic_long next_seed;

static bool take_in_some_way(pthread_rwlock_t *rwlock, bool writing, uint64_t *seed)
{
    unsigned way = random_below(seed, 8);
    if (way == 0)
        return (writing ? trywrlock : tryrdlock)(rwlock) == 0;
    if (way == 1) {
        struct timespec soon = from_now(CLOCK_REALTIME, random_below(seed, 100));
        return (writing ? pthread_rwlock_timedwrlock : pthread_rwlock_timedrdlock)(rwlock, &soon) ==
               0;
    }
    OK((writing ? wrlock : rdlock)(rwlock));
    return true;
}

static void read_item(struct guarded *item, uint64_t *seed)
{
    long first = item->first;
    unsigned pick = random_below(seed, 2048);
    if (pick < 128 && item->may_nest)
        OK(pick % 2 ? try_to_read(&item->rwlock) : read_once(&item->rwlock));
    if (pick == 128)
        sched_yield();
    CHECK_EQUAL(item->second, first);
    OK(pick == 129 ? elsewhere(rwunlock, &item->rwlock) : rwunlock(&item->rwlock));
}

static void write_item(struct guarded *item, uint64_t *seed)
{
    item->first++;
    if (random_below(seed, 512) == 0)
        sched_yield();
    item->second++;
    OK(rwunlock(&item->rwlock));
    item->writes++;
}

static int work(void *unused)
{
    (void)unused;
    uint64_t seed = (uint64_t)next_seed++;
    while (!has_passed(CLOCK_MONOTONIC, end)) {
        struct guarded *item = &guarded[random_below(&seed, COUNT_OF(guarded))];
        for (unsigned burst = random_below(&seed, 400); burst > 0; burst--) {
            bool writing = random_below(&seed, item->rarity) == 0;
            if (take_in_some_way(&item->rwlock, writing, &seed))
                (writing ? write_item : read_item)(item, &seed);
        }
    }
    return 0;
}

int main(int argc, char **argv)
{
    CHECK_EQUAL(argc, 3);
    check_provider();
    long microseconds = strtol(argv[1], NULL, 10) * 1000;
    next_seed = strtol(argv[2], NULL, 10) << 16;
    for (size_t i = 0; i < COUNT_OF(guarded); i++) {
        guarded[i].rarity = rarities[i];
        guarded[i].may_nest = i < 3;
        init_rwlock(&guarded[i].rwlock, guarded[i].may_nest ? 0 : WRITERS_FIRST);
    }
    for (size_t i = 0; i < COUNT_OF(crowds); i++) {
        end = from_now(CLOCK_MONOTONIC, microseconds / (long)COUNT_OF(crowds));
        in_threads(crowds[i], work, NULL);
    }
    for (size_t i = 0; i < COUNT_OF(guarded); i++) {
        CHECK_EQUAL(guarded[i].second, guarded[i].writes);
        OK(try_to_write(&guarded[i].rwlock));
    }
    return 0;
}
