#include "base/read_modify_write.h"

#include "mutex/rwlock/counts.h"
#include "mutex/rwlock/rwlock.h"

struct table readers = {.entry_size = sizeof(struct reader), .first_length = FEW_READERS};
reg32 reader_bound;

uint32_t count_in(struct rwlock *rwlock)
{
    return fetch_add(count_of(rwlock), 1);
}

bool count_out(struct rwlock *rwlock)
{
    reg32 *count = count_of(rwlock);
    for (uint32_t seen = load_relaxed(count); seen > 0;) {
        uint32_t left = seen - 1 == PASSED ? 0 : seen - 1;
        if (compare_and_swap(count, &seen, left)) {
            if (left == 0)
                wake_unfenced(count);
            return true;
        }
    }
    return false;
}

// The count is zero if another thread has taken the caller's record, and left it one in a slot.
void note_passing(struct rwlock *rwlock)
{
    uint32_t seen = load_relaxed(count_of(rwlock));
    while (seen > 0 && seen < PASSED)
        if (compare_and_swap(count_of(rwlock), &seen, seen | PASSED))
            wake_passing_readers(rwlock);
}

uint32_t ask_about(struct slot *slot)
{
    uint32_t claim = load_relaxed(&slot->claim);
    return claim & CLAIM_ASKED ? claim : fetch_or(&slot->claim, CLAIM_ASKED) | CLAIM_ASKED;
}

// The owner may be emptying the slot at this moment, with a plain store. If the key is still there
// after the barrier, the owner is sure to see the claim, and one of the two changes it first.
static bool take_from(struct slot *slot, struct place place)
{
    uint32_t asked = ask_about(slot);
    heavy_fence(); // our claim before the key, and the owner's key before the claim
    if (asked & CLAIM_TAKEN || load_relaxed(&slot->key) != place.key ||
        !compare_and_swap(&slot->claim, &asked, asked | CLAIM_TAKEN))
        return false;
    wake_unfenced(slot);
    return true;
}

bool settle_claim(struct slot *slot)
{
    uint32_t settled = (load_relaxed(&slot->claim) | CLAIM_BITS) + 1;
    return exchange(&slot->claim, settled) & CLAIM_TAKEN;
}

// One search can miss: a thread may add a record where it has looked, and take the one ahead of it.
bool release_any_read_lock(struct rwlock *rwlock)
{
    for (unsigned misses = 0; misses < RELEASE_SEARCHES;) {
        if (count_out(rwlock))
            return true;
        struct place place = place_of(rwlock);
        struct slot *slot = find_slot(place);
        if (slot && take_from(slot, place))
            return true;
        misses += !slot;
    }
    return false;
}

bool prepare_reader(struct thread *self)
{
    if (self->reader)
        return true;
    unsigned index = index_of(self);
    for (unsigned lower = index; lower >= FEW_READERS; lower /= 2)
        if (!table_reach(&readers, lower))
            return false;
    for (uint32_t bound = load_relaxed(&reader_bound); bound <= index;)
        compare_and_swap(&reader_bound, &bound, index + 1);
    self->reader = table_entry(&readers, index);
    return true;
}

// One thread's successive salts lead to different slots, so the locks that it nests seldom meet.
static uint64_t new_salt(const struct thread *self)
{
    static reg32 made_by_others;
    uint64_t unique = self->reader ? (uint64_t)index_of(self) << 32 | ++self->reader->salts_made
                                   : (uint64_t)THREAD_LIMIT << 32 | fetch_add(&made_by_others, 1);
    return unique * UINT64_C(0x9e3779b97f4a7c15) * sizeof(struct slot);
}

uint64_t give_salt(struct rwlock *rwlock, const struct thread *self)
{
    if (!load_relaxed(&rwlock->salt))
        compare_and_swap(&rwlock->salt, &(uint64_t){0}, new_salt(self));
    return load_relaxed(&rwlock->salt);
}

void queue_writer(struct rwlock *rwlock)
{
    fetch_add(queue_of(rwlock), ONE_WRITER);
}

// The caller may have been sent away, if a signal handler has forked.
bool dequeue_writer(struct rwlock *rwlock)
{
    uint32_t seen = load_relaxed(queue_of(rwlock));
    while (seen & QUEUED_WRITERS && !compare_and_swap(queue_of(rwlock), &seen, seen - ONE_WRITER))
        continue;
    return (seen & QUEUED_WRITERS) <= ONE_WRITER;
}

bool queue_reader(struct rwlock *rwlock)
{
    uint32_t seen = load_relaxed(queue_of(rwlock));
    while ((seen & (READERS_TURN | QUEUED_READERS)) < QUEUED_READERS)
        if (compare_and_swap(queue_of(rwlock), &seen, seen + ONE_READER))
            return true;
    return false;
}

// The caller may have been dismissed.
void dequeue_reader(struct rwlock *rwlock)
{
    for (uint32_t seen = load_relaxed(queue_of(rwlock)); seen & QUEUED_READERS;) {
        uint32_t left = seen - ONE_READER;
        if (!(left & QUEUED_READERS))
            left &= ~(uint32_t)READERS_TURN;
        if (compare_and_swap(queue_of(rwlock), &seen, left)) {
            if ((seen ^ left) & READERS_TURN)
                wake_unfenced(end_of_turn(rwlock));
            return;
        }
    }
}

void begin_readers_turn(struct rwlock *rwlock)
{
    uint32_t seen = load_relaxed(queue_of(rwlock));
    while (seen & QUEUED_READERS && !compare_and_swap(queue_of(rwlock), &seen, seen | READERS_TURN))
        continue;
}

void dismiss_queued_readers(struct rwlock *rwlock)
{
    fetch_and(queue_of(rwlock), ~(uint32_t)(READERS_TURN | QUEUED_READERS));
}

// A process's generation is 0, or above that of each process that it was forked from.
static reg32 generations;
static reg32 *generation_plus_one; // wiped by a fork

// As the queue has it.
static uint32_t generation(void)
{
    uint32_t known = load_relaxed(generation_plus_one);
    while (known == 0)
        compare_and_swap(generation_plus_one, &known, fetch_add(&generations, 1) + 1);
    return (known - 1) << GENERATION_SHIFT;
}

void rwlocks_start(void)
{
    table_start(&readers);
    generation_plus_one = map_wiped_on_fork(sizeof *generation_plus_one);
    generation();
}

void forget_lost_waiters(struct rwlock *rwlock, const struct thread *self)
{
    uint32_t queue = load_acquire(queue_of(rwlock));
    if ((queue ^ generation()) >> GENERATION_SHIFT == 0)
        return;
    uint32_t writer = writer_of(rwlock);
    if (writer && !thread_is_alive(writer) && is_open_to_readers(rwlock) &&
        compare_and_swap(&rwlock->writers.held, &writer, self->thread_id))
        withdraw_writer(rwlock);
    compare_and_swap(queue_of(rwlock), &queue, generation());
}
