// The mutex holds a handle: an instance's id and generation. Each claim of an instance gives it a
// new generation, so a handle that has gone stale stays stale, and can be replaced without a lock.
#include "base/read_modify_write.h"

#include "idmap/indices.h"
#include "mutex/pool.h"

enum { ONE_BORROWER = 1 << 16 };

// The mutex has no other bits to spare, so its tag lies between the two halves of the handle.
#define TAG_UNIT ((uint64_t)INSTANCE_LIMIT)
#define TAG_BITS (UINT16_MAX * TAG_UNIT)
_Static_assert(TAG_BITS <= UINT32_MAX, "the tag must end below the generation");

static struct pool {
    reg32 count;
    regptr instances[INSTANCE_LIMIT]; // null below the count too, for a moment
} * pool;

// Not wiped by a fork, so the parent's handles are stale in the child. Every claim writes it, so it
// has a cache line to itself.
static struct {
    _Alignas(CACHE_LINE) reg32 latest;
} generations;

void pool_start(void)
{
    pool = map_wiped_on_fork(sizeof *pool);
}

// Of a census or a handle.
static uint32_t generation_of(uint64_t word)
{
    return (uint32_t)(word >> 32);
}

static unsigned borrowers_of(uint64_t census)
{
    return (uint16_t)(census / ONE_BORROWER);
}

static unsigned n_of(uint64_t census)
{
    return (uint16_t)census;
}

static uint64_t with_borrower(uint64_t census, const struct thread *self)
{
    bool n_stands = borrowers_of(census) > 0 && n_of(census) > index_of(self);
    return census - n_of(census) + ONE_BORROWER + (n_stands ? n_of(census) : index_of(self) + 1);
}

static uint64_t handle_of(struct instance *instance)
{
    return (uint64_t)generation_of(load_relaxed(&instance->census)) << 32 | instance->id;
}

// It may be null, or serve another mutex by now.
static struct instance *instance_of(uint64_t handle)
{
    return load_acquire(&pool->instances[(uint32_t)handle % INSTANCE_LIMIT]);
}

static void let_go(struct instance *instance)
{
    fetch_sub(&instance->census, ONE_BORROWER);
}

// Null if the handle is stale, or was copied from a mutex at another address.
static struct instance *join(uint64_t handle, struct mutex *mutex, struct thread *self)
{
    struct instance *instance = instance_of(handle);
    if (!instance)
        return NULL;
    uint64_t census = load_acquire(&instance->census);
    while (generation_of(census) == generation_of(handle) &&
           load_relaxed(&instance->mutex) == mutex)
        if (compare_and_swap(&instance->census, &census, with_borrower(census, self)))
            return instance;
    return NULL;
}

static struct instance *claim_idle(const struct algorithm *algorithm, uint64_t census,
                                   unsigned start)
{
    for (unsigned i = 0, count = load_relaxed(&pool->count); i < count; i++) {
        struct instance *instance = load_acquire(&pool->instances[(start + i) % count]);
        if (!instance || instance->algorithm != algorithm)
            continue;
        uint64_t seen = load_relaxed(&instance->census);
        if (borrowers_of(seen) == 0 && compare_and_swap(&instance->census, &seen, census))
            return instance;
    }
    return NULL;
}

static struct instance *create(const struct algorithm *algorithm, uint64_t census)
{
    struct instance *instance = map_memory(sizeof *instance + state_size(algorithm, THREAD_LIMIT));
    instance->algorithm = algorithm;
    instance->id = fetch_add(&pool->count, 1);
    if (instance->id >= INSTANCE_LIMIT)
        fatal("out of memory: too many mutexes have a queue at once");
    store_relaxed(&instance->census, census);
    store_release(&pool->instances[instance->id], instance);
    return instance;
}

static struct instance *claim(struct mutex *mutex, const struct algorithm *algorithm,
                              struct thread *self, uint64_t stale_handle)
{
    // Generation 0 is that of a new mutex. The other test matters only once they have wrapped.
    uint32_t generation;
    do
        generation = fetch_add(&generations.latest, 1) + 1;
    while (generation == 0 || generation == generation_of(stale_handle));

    uint64_t census = with_borrower((uint64_t)generation << 32, self);
    struct instance *instance = claim_idle(algorithm, census, index_of(self));
    if (!instance)
        instance = create(algorithm, census);
    store_relaxed(&instance->mutex, mutex);
    return instance;
}

static struct instance *borrow(struct mutex *mutex, const struct algorithm *algorithm,
                               struct thread *self)
{
    uint64_t handle = load_acquire(&mutex->instance);
    for (;;) {
        struct instance *instance = join(handle, mutex, self);
        if (instance)
            return instance;
        instance = claim(mutex, algorithm, self, handle);
        if (compare_and_swap(&mutex->instance, &handle, handle_of(instance) | (handle & TAG_BITS)))
            return instance;
        let_go(instance);
    }
}

void pool_drop_kept(struct thread *thread)
{
    if (thread->kept)
        let_go(thread->kept);
    thread->kept = NULL;
}

// Keeping an instance pins its n, so one that counts threads that have gone is not worth keeping.
static bool still_serves(struct instance *kept, struct mutex *mutex)
{
    return load_relaxed(&kept->mutex) == mutex &&
           (load_relaxed(&mutex->instance) & ~TAG_BITS) == handle_of(kept) &&
           n_of(load_relaxed(&kept->census)) <= index_bound();
}

// A plain lock queues on every acquisition, so its threads keep their last instance. A signal
// handler leaves that one alone: the call that it interrupted may be using it.
struct instance *pool_borrow(struct mutex *mutex, const struct lock *lock, struct thread *self)
{
    self->queued++;
    compiler_fence(); // `queued` before `kept`, for a signal handler
    if (self->queued == 1 && self->kept) {
        struct instance *kept = self->kept;
        self->kept = NULL;
        if (still_serves(kept, mutex))
            return kept;
        let_go(kept);
    }
    return borrow(mutex, lock->algorithm, self);
}

void pool_return(struct instance *instance, const struct lock *lock, struct thread *self)
{
    if (self->queued == 1 && !lock->fast && instance->id < INSTANCES_KEPT)
        self->kept = instance;
    else
        let_go(instance);
    compiler_fence(); // `kept` before `queued`, for a signal handler
    self->queued--;
}

unsigned pool_queue_length(const struct mutex *mutex)
{
    uint64_t handle = load_relaxed(&mutex->instance);
    struct instance *instance = instance_of(handle);
    uint64_t census = instance ? load_relaxed(&instance->census) : 0;
    return generation_of(census) == generation_of(handle) ? borrowers_of(census) : 0;
}

uint16_t tag_of(const struct mutex *mutex)
{
    return (uint16_t)(load_acquire(&mutex->instance) / TAG_UNIT);
}

bool tag_once(struct mutex *mutex, uint16_t tag)
{
    uint64_t handle = load_acquire(&mutex->instance);
    while (!(handle & TAG_BITS))
        if (compare_and_swap(&mutex->instance, &handle, handle | tag * TAG_UNIT))
            return true;
    return false;
}
