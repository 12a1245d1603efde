// Locks that are taken through functions whose names give nothing away, and stacks of any depth.
#include "tests/profile/hosts/staging.h"

#include <stdlib.h>

// Keeps the call before it from becoming a jump, and one function from being merged with another.
#define STAY() __asm__ volatile("" : : "r"(__LINE__) : "memory")

// Not static, so that the compiler makes no copy for each argument.
#define WHOLE(declaration)                                                                         \
    declaration;                                                                                   \
    APART declaration

enum { SHARDS = 4 };

static pthread_mutex_t *ledger, *meter, shards[SHARDS];
static volatile int shard_count = SHARDS;

WHOLE(void grab(pthread_mutex_t *mutex))
{
    pthread_mutex_lock(mutex);
    STAY();
}

WHOLE(void drop(pthread_mutex_t *mutex))
{
    pthread_mutex_unlock(mutex);
    STAY();
}

WHOLE(void grab_through_two(pthread_mutex_t *mutex))
{
    grab(mutex);
    STAY();
}

__attribute__((always_inline)) static inline void grab_inline(pthread_mutex_t *mutex)
{
    pthread_mutex_lock(mutex);
}

WHOLE(void under(pthread_mutex_t *mutex, void (*work)(void)))
{
    pthread_mutex_lock(mutex);
    work();
    pthread_mutex_unlock(mutex);
    STAY();
}

static void rest(void)
{
}

// Each way has three callers, which take the two locks in turn.
#define CALLERS(way, take)                                                                         \
    APART static void way##_post(pthread_mutex_t *mutex)                                           \
    {                                                                                              \
        take;                                                                                      \
        STAY();                                                                                    \
    }                                                                                              \
    APART static void way##_audit(pthread_mutex_t *mutex)                                          \
    {                                                                                              \
        take;                                                                                      \
        STAY();                                                                                    \
        STAY();                                                                                    \
    }                                                                                              \
    APART static void way##_count(pthread_mutex_t *mutex)                                          \
    {                                                                                              \
        take;                                                                                      \
        STAY();                                                                                    \
        STAY();                                                                                    \
        STAY();                                                                                    \
    }                                                                                              \
    static void way(char **unused)                                                                 \
    {                                                                                              \
        way##_post(ledger);                                                                        \
        way##_audit(ledger);                                                                       \
        way##_count(meter);                                                                        \
        (void)unused;                                                                              \
    }

// It does its own work, for whichever lock it is given.
WHOLE(void add_to(pthread_mutex_t *mutex))
{
    pthread_mutex_lock(mutex);
    shard_count = SHARDS;
    pthread_mutex_unlock(mutex);
    STAY();
}

CALLERS(working, add_to(mutex))
CALLERS(plain, (grab(mutex), drop(mutex)))
CALLERS(layered, (grab_through_two(mutex), drop(mutex)))
CALLERS(inlined, (grab_inline(mutex), drop(mutex)))
CALLERS(callback, under(mutex, rest))

// It has several callers and several locks, but is no wrapper.
WHOLE(void look_up(int key))
{
    grab(&shards[key]);
    drop(&shards[key]);
    STAY();
}

APART static void get_all(void)
{
    for (int key = 0; key < shard_count; key++)
        look_up(key);
}

static void sharded(char **unused)
{
    get_all();
    for (int key = shard_count; key-- > 0;)
        look_up(key);
    plain(unused);
}

static void lonely(char **unused)
{
    (void)unused;
    plain_post(ledger);
    STAY();
}

WHOLE(void descend(int depth))
{
    if (depth > 0)
        descend(depth - 1);
    else
        pthread_mutex_unlock((pthread_mutex_lock(ledger), ledger));
    STAY();
}

static void deep(char **arguments)
{
    descend((int)strtol(arguments[0], NULL, 10));
    STAY();
}

WHOLE(void realigned(int size))
{
    _Alignas(64) char aligned[64];
    char varying[size];
    __asm__ volatile("" : : "r"(aligned), "r"(varying) : "memory");
    descend(0);
    STAY();
}

WHOLE(void huge(void))
{
    char room[3 << 20];
    __asm__ volatile("" : : "r"(room) : "memory");
    realigned(shard_count);
    STAY();
}

// The two calls differ only beyond the huge frame.
static void odd_frames(char **unused)
{
    (void)unused;
    huge(); // line: first
    huge(); // line: second
    STAY();
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {{"working", working},       {"plain", plain},
                                          {"layered", layered},       {"inlined", inlined},
                                          {"callback", callback},     {"sharded", sharded},
                                          {"lonely", lonely},         {"deep", deep},
                                          {"odd_frames", odd_frames}, {0}};
    ledger = calloc(1, sizeof(pthread_mutex_t));
    meter = calloc(1, sizeof(pthread_mutex_t));
    return play(scenes, argc, argv);
}
