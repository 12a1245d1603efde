// The mutex holds a handle: an instance's id and generation. Each claim of an instance gives it a
// new generation, so a handle that has gone stale stays stale, and can be replaced without a lock.
#include "base/read_modify_write.h"

#include "base/table.h"
#include "mutex/pool.h"

enum { ONE_BORROWER = 1 << 16 };

_Static_assert(TAG_BITS <= UINT32_MAX, "the tag must end below the generation");

// Set in a handle, it makes the generation one that is far in the future.
#define DETACHED (UINT64_C(1) << 63)

// Pointers to them, by id. One below the count may be null, or lack its entry.
static struct table instances = {sizeof(regptr), FIRST_THREADS, .wiped_on_fork = true};
static reg32 *instance_count;

// Instances take their generations from here, a block at a time. A fork does not wipe it, so the
// parent's handles are stale in the child.
enum { GENERATION_BLOCK = 256 };
static struct {
    _Alignas(CACHE_LINE) reg32 latest;
} generations;

void pool_start(void)
{
    table_start(&instances);
    instance_count = map_wiped_on_fork(sizeof *instance_count);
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
    regptr *entry = table_entry(&instances, (uint32_t)handle % INSTANCE_LIMIT);
    return entry ? load_acquire(entry) : NULL;
}

void pool_let_go(struct instance *instance)
{
    fetch_sub(&instance->census, ONE_BORROWER);
}

// False if the handle is stale, or was copied from a mutex at another address.
static bool serves(const struct instance *instance, uint64_t census, uint64_t handle,
                   const struct mutex *mutex)
{
    return generation_of(census) == generation_of(handle) &&
           load_relaxed(&instance->mutex) == mutex;
}

// Null if there is none to join. One that is too small for the index keeps its n.
static struct instance *join(uint64_t handle, struct mutex *mutex, unsigned index)
{
    struct instance *instance = instance_of(handle);
    if (!instance)
        return NULL;
    for (uint64_t census = load_acquire(&instance->census);
         serves(instance, census, handle, mutex);)
        if (compare_and_swap(&instance->census, &census,
                             with_borrower(census, index < instance->capacity ? index : 0)))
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

// Succeeds if the instance suits all threads, and has just `borrowers`: none, or the caller.
static bool take_over(struct instance *instance, const struct algorithm *algorithm,
                      unsigned borrowers, unsigned index, uint64_t stale_handle)
{
    uint64_t census = load_relaxed(&instance->census);
    return instance->algorithm == algorithm && instance->capacity >= index_bound() &&
           borrowers_of(census) == borrowers &&
           compare_and_swap(&instance->census, &census, next_census(census, index, stale_handle));
}

static struct instance *map_instance(const struct algorithm *algorithm)
{
    unsigned capacity = QUEUE_THREADS;
    while (capacity < index_bound())
        capacity = 4 * capacity < THREAD_LIMIT ? 4 * capacity : THREAD_LIMIT;
    struct instance *instance = try_to_map_memory(
        sizeof *instance + capacity * sizeof(struct seat) + state_size(algorithm, capacity));
    if (instance) {
        instance->algorithm = algorithm;
        instance->seats = (struct seat *)(instance + 1);
        instance->state = instance->seats + capacity;
        instance->capacity = capacity;
    }
    return instance;
}

static struct instance *claim(const struct algorithm *algorithm, unsigned index,
                              uint64_t stale_handle)
{
    unsigned count = load_relaxed(instance_count);
    for (unsigned i = 0; i < count; i++) {
        struct instance *idle = instance_of((index + i) % count);
        if (idle && take_over(idle, algorithm, 0, index, stale_handle))
            return idle;
    }
    struct instance *instance =
        count < INSTANCE_LIMIT && table_reach(&instances, count) ? map_instance(algorithm) : NULL;
    if (!instance)
        return NULL;
    instance->id = fetch_add(instance_count, 1);
    regptr *entry = instance->id < INSTANCE_LIMIT ? table_reach(&instances, instance->id) : NULL;
    if (!entry)
        return NULL;
    store_relaxed(&instance->census, next_census(0, index, stale_handle));
    // A call that spans a fork may have filled the entry without counting it.
    return compare_and_swap(entry, &(void *){NULL}, instance) ? instance : NULL;
}

// `spare`, if there is one, is an instance that the caller has borrowed and no longer needs.
struct instance *pool_borrow_anew(struct mutex *mutex, const struct algorithm *algorithm,
                                  unsigned index, struct instance *spare)
{
    for (;;) {
        uint64_t handle = load_acquire(&mutex->instance);
        struct instance *joined = join(handle, mutex, index);
        if (spare && (joined || !take_over(spare, algorithm, 1, index, handle))) {
            pool_let_go(spare);
            spare = NULL;
        }
        if (joined && index < joined->capacity)
            return joined;
        if (joined) {
            pool_detach(mutex, joined);
            spare = joined;
            continue;
        }

        spare = spare ? spare : claim(algorithm, index, handle);
        uint64_t bare = handle & ~TAG_BITS;
        if (spare) {
            store_relaxed(&spare->mutex, mutex);
            store_relaxed(&spare->older, bare & DETACHED ? bare ^ DETACHED : 0);
        }
        // Only a new mutex has no handle at all.
        uint64_t next = spare ? handle_of(spare) : bare ? bare : DETACHED;
        if (compare_and_swap(&mutex->instance, &handle, next | (handle & TAG_BITS)))
            return spare;
    }
}

bool pool_may_serve(const struct mutex *mutex)
{
    uint64_t handle = load_acquire(&mutex->instance);
    const struct instance *instance = instance_of(handle);
    return handle & DETACHED ||
           (instance && serves(instance, load_acquire(&instance->census), handle, mutex));
}

void pool_settle(struct borrower *borrower)
{
    if (borrower->kept)
        pool_let_go(borrower->kept);
    *borrower = (struct borrower){0};
}

// With two queues, neither head has the sole right.
void pool_detach(struct mutex *mutex, struct instance *instance)
{
    uint64_t handle = load_relaxed(&mutex->instance);
    if ((handle & ~TAG_BITS) != handle_of(instance))
        return;
    store_relaxed(&mutex->revoking, REVOKING);
    store_relaxed(&instance->detached, handle_of(instance));
    compare_and_swap(&mutex->instance, &handle, handle ^ DETACHED);
}

bool pool_finds_a_new_mutex(const struct mutex *mutex, const struct instance *instance)
{
    uint64_t handle = load_acquire(&mutex->instance) & ~TAG_BITS;
    return !handle || (instance && handle != handle_of(instance) &&
                       load_relaxed(&instance->detached) != handle_of(instance));
}

static bool any_entered_older(const struct instance *instance, unsigned first, unsigned last)
{
    uint64_t handle = load_relaxed(&instance->older);
    const struct instance *older = handle ? instance_of(handle) : NULL;
    if (older &&
        serves(older, load_acquire(&older->census), handle, load_relaxed(&instance->mutex)))
        for (unsigned index = first; index <= last && index < older->capacity; index++)
            if (load_acquire(&older->seats[index].entered))
                return true;
    return false;
}

bool pool_has_entered_older(const struct instance *instance, unsigned index)
{
    return any_entered_older(instance, index, index);
}

bool pool_has_older_waiters(struct instance *instance)
{
    if (load_relaxed(&instance->older) && !any_entered_older(instance, 0, THREAD_LIMIT))
        store_relaxed(&instance->older, 0);
    return load_relaxed(&instance->older);
}

bool tag_once(struct mutex *mutex, uint16_t tag)
{
    uint64_t handle = load_acquire(&mutex->instance);
    while (!(handle & TAG_BITS))
        if (compare_and_swap(&mutex->instance, &handle, handle | tag * TAG_UNIT))
            return true;
    return false;
}
