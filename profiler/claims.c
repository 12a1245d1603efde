#include "profiler/claims.h"

#include "profiler/habits.h"

// Holds that the thread's entry had no room for, and that it has yet to release.
static __attribute__((tls_model("initial-exec"))) _Thread_local unsigned forgotten_holds;

// Those that have ended leave gaps, and the count is brought down past the gaps at the top.
void drop_hold(struct thread_entry *thread, struct claim *hold)
{
    store_relaxed(&hold->lock, 0);
    unsigned count = load_relaxed(&thread->hold_count);
    while (count > 0 && !load_relaxed(&thread->holds[count - 1].lock))
        count--;
    store_relaxed(&thread->hold_count, (uint16_t)count);
}

struct claim *find_hold(struct thread_entry *thread, uintptr_t lock)
{
    for (unsigned i = load_relaxed(&thread->hold_count); i-- > 0;)
        if (load_relaxed(&thread->holds[i].lock) == lock)
            return &thread->holds[i];
    return NULL;
}

// A thread that seems to hold a lock that it has just taken alone has made that lock anew.
struct claim *room_for_hold(struct thread_entry *thread, uintptr_t lock, bool reading)
{
    struct claim *room = reading ? NULL : find_hold(thread, lock);
    unsigned count = load_relaxed(&thread->hold_count);
    if (room)
        return room;
    if (count < HOLD_LIMIT) {
        store_relaxed(&thread->holds[count].lock, 0);
        store_release(&thread->hold_count, (uint16_t)(count + 1));
        return &thread->holds[count];
    }
    room = find_hold(thread, 0);
    forgotten_holds += !room;
    return room ? room : &thread->holds[HOLD_LIMIT - 1];
}

bool release_forgotten_hold(void)
{
    bool any = forgotten_holds > 0;
    forgotten_holds -= any;
    return any;
}

struct claim *claim_skipped_hold(struct skipped_hold *skipped)
{
    struct thread_entry *thread = own_entry.entry;
    uintptr_t lock = load_relaxed(&skipped->lock);
    struct host_call call = skipped->call;
    struct call_kind kind = {call.site, (uint16_t)skipped->tag,
                             skipped->tag & READING_TAG ? READERS_SITE : SITE};
    bool has_joined = skipped->tag & JOINING_TAG;
    store_relaxed(&skipped->lock, 0);
    uint32_t site = recognise_hold(kind, call);
    struct claim *hold = room_for_hold(thread, lock, kind.type == READERS_SITE);
    own_entry.notebook->callers[hold - thread->holds] = call;
    hold->site = site;
    hold->manner = SKIPPED;
    hold->waiters = has_joined; // then its charge cannot be told
    hold->began_ns = load_relaxed(&thread->seen_ns);
    store_release(&hold->lock, lock);
    return hold;
}

void claim_skipped_holds(void)
{
    struct skipped_hold *all = own_entry.notebook->skipped;
    for (struct skipped_hold *skipped = all; skipped < all + (1 << SKIPPED_BITS); skipped++)
        if (load_relaxed(&skipped->lock))
            claim_skipped_hold(skipped);
}
