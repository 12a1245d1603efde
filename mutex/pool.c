// The mutex holds a handle: an instance's id and generation. Each claim of an instance gives it a
// new generation, so a handle that has gone stale stays stale, and can be replaced without a lock.
#include "base/read_modify_write.h"

#include "mutex/pool.h"

enum { ONE_BORROWER = 1 << 16 };

_Static_assert(TAG_BITS <= UINT32_MAX, "the tag must end below the generation");

static struct pool {
    reg32 count;
    regptr instances[INSTANCE_LIMIT]; // null below the count too, for a moment
    reg32 bare_count;
    struct instance bare[BARE_INSTANCES];
} * pool;

// Instances take their generations from here, a block at a time. A fork does not wipe it, so the
// parent's handles are stale in the child.
enum { GENERATION_BLOCK = 256 };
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

static uint64_t with_borrower(uint64_t census, unsigned index)
{
    bool n_stands = borrowers_of(census) > 0 && n_of(census) > index;
    return census - n_of(census) + ONE_BORROWER + (n_stands ? n_of(census) : index + 1);
}

// It may be null, or serve another mutex by now.
static struct instance *instance_of(uint64_t handle)
{
    return load_acquire(&pool->instances[(uint32_t)handle % INSTANCE_LIMIT]);
}

void pool_let_go(struct instance *instance)
{
    fetch_sub(&instance->census, ONE_BORROWER);
}

// Null if the handle is stale, or was copied from a mutex at another address. A bare instance is
// stale as soon as it is idle, since there may be memory again.
static struct instance *join(uint64_t handle, struct mutex *mutex, unsigned index)
{
    struct instance *instance = instance_of(handle);
    if (!instance)
        return NULL;
    uint64_t census = load_acquire(&instance->census);
    while (generation_of(census) == generation_of(handle) &&
           load_relaxed(&instance->mutex) == mutex &&
           (instance->algorithm || borrowers_of(census) > 0))
        if (compare_and_swap(&instance->census, &census, with_borrower(census, index)))
            return instance;
    return NULL;
}

// The census of an instance whose one borrower has just claimed it. Generation 0, that of a new
// mutex, never comes up. The stale handle's can only once they have wrapped.
static uint64_t next_census(uint64_t census, unsigned index, uint64_t stale_handle)
{
    uint32_t generation = generation_of(census);
    do {
        if (generation % GENERATION_BLOCK == 0 || ++generation % GENERATION_BLOCK == 0)
            generation = fetch_add(&generations.latest, GENERATION_BLOCK) + 1;
    } while (generation == generation_of(stale_handle));
    return with_borrower((uint64_t)generation << 32, index);
}

// Succeeds if the instance has just `borrowers`: none, or the caller.
static bool take_over(struct instance *instance, unsigned borrowers, unsigned index,
                      uint64_t stale_handle)
{
    uint64_t census = load_relaxed(&instance->census);
    return borrowers_of(census) == borrowers &&
           compare_and_swap(&instance->census, &census, next_census(census, index, stale_handle));
}

static struct instance *claim_idle(const struct algorithm *algorithm, unsigned index,
                                   uint64_t stale_handle)
{
    for (unsigned i = 0, count = load_relaxed(&pool->count); i < count; i++) {
        struct instance *instance = load_acquire(&pool->instances[(index + i) % count]);
        if (instance && instance->algorithm == algorithm &&
            take_over(instance, 0, index, stale_handle))
            return instance;
    }
    return NULL;
}

static struct instance *map_instance(const struct algorithm *algorithm)
{
    size_t header = sizeof(struct instance);
    size_t state = state_size(algorithm, THREAD_LIMIT);
    struct instance *instance = try_to_map_memory(header + state + THREAD_LIMIT * sizeof(bool));
    if (instance) {
        instance->algorithm = algorithm;
        instance->state = instance + 1;
        instance->entered = (bool *)instance->state + state;
    }
    return instance;
}

static struct instance *publish(struct instance *instance, uint64_t census)
{
    instance->id = fetch_add(&pool->count, 1);
    if (instance->id >= INSTANCE_LIMIT)
        fatal("out of memory: too many mutexes have a queue at once");
    instance->may_be_kept = instance->algorithm && instance->id < INSTANCES_KEPT;
    store_relaxed(&instance->census, census);
    store_release(&pool->instances[instance->id], instance);
    return instance;
}

static struct instance *claim(const struct algorithm *algorithm, unsigned index,
                              uint64_t stale_handle)
{
    struct instance *instance = claim_idle(algorithm, index, stale_handle);
    if (instance)
        return instance;
    if ((instance = map_instance(algorithm)))
        return publish(instance, next_census(0, index, stale_handle));
    if ((instance = claim_idle(NULL, index, stale_handle)))
        return instance;
    unsigned number = fetch_add(&pool->bare_count, 1);
    if (number >= BARE_INSTANCES)
        fatal("out of memory: too many mutexes have a queue at once");
    return publish(&pool->bare[number], next_census(0, index, stale_handle));
}

// `spare`, if there is one, is an instance that the caller has borrowed and no longer needs.
struct instance *pool_borrow_anew(struct mutex *mutex, const struct algorithm *algorithm,
                                  unsigned index, struct instance *spare)
{
    uint64_t handle = load_acquire(&mutex->instance);
    for (;;) {
        struct instance *instance = join(handle, mutex, index);
        if (!instance && spare && spare->algorithm == algorithm &&
            take_over(spare, 1, index, handle)) {
            instance = spare;
        } else {
            if (spare)
                pool_let_go(spare);
            if (instance)
                return instance;
            instance = claim(algorithm, index, handle);
        }
        store_relaxed(&instance->mutex, mutex);
        if (compare_and_swap(&mutex->instance, &handle, handle_of(instance) | (handle & TAG_BITS)))
            return instance;
        spare = instance;
    }
}

void pool_settle(struct borrower *borrower)
{
    if (borrower->kept)
        pool_let_go(borrower->kept);
    *borrower = (struct borrower){0};
}

// It leaves a stale handle: one of a generation that is far in the future.
void pool_detach(struct mutex *mutex, const struct instance *instance)
{
    uint64_t handle = load_relaxed(&mutex->instance);
    if ((handle & ~TAG_BITS) == handle_of(instance))
        compare_and_swap(&mutex->instance, &handle, handle ^ UINT64_C(1) << 63);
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
