// turns [deepbind PLUGIN | robust | race | overflow]
#include "tests/interposition/turns.h"
#include "tests/interposition/check.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

static struct game game = {.mutex = PTHREAD_MUTEX_INITIALIZER,
                           .changed = PTHREAD_COND_INITIALIZER,
                           .rwlock = PTHREAD_RWLOCK_INITIALIZER};

static volatile int unguarded;

// The sanitizer can miss two writes that come at the same instant. Relaxed order hides this lock.
static void *play_and_race(void *argument)
{
    static char busy;
    play(argument);
    while (__atomic_test_and_set(&busy, __ATOMIC_RELAXED))
        continue;
    unguarded++;
    __atomic_clear(&busy, __ATOMIC_RELAXED);
    return NULL;
}

static void make_robust(pthread_mutex_t *mutex)
{
    pthread_mutexattr_t robust;
    pthread_mutexattr_init(&robust);
    pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST);
    CHECK(pthread_mutex_init(mutex, &robust) == 0);
}

static void overflow(size_t size)
{
    volatile char *bytes = malloc(size);
    bytes[size] = 0;
    free((void *)bytes);
}

#ifdef OWN_OPTIONS
const char *__asan_default_options(void);

const char *__asan_default_options(void)
{
    return "exitcode=42";
}
#endif

int main(int argc, char **argv)
{
    const char *how = argc > 1 ? argv[1] : "";
    void *(*ours)(void *) = play, *(*theirs)(void *) = play;
    if (strcmp(how, "deepbind") == 0) {
        void *plugin = dlopen(argv[2], RTLD_LAZY | RTLD_DEEPBIND);
        CHECK(plugin && (theirs = dlsym(plugin, "play")));
    } else if (strcmp(how, "robust") == 0) {
        make_robust(&game.mutex);
    } else if (strcmp(how, "race") == 0) {
        ours = theirs = play_and_race;
    } else if (strcmp(how, "overflow") == 0) {
        overflow(strlen(how));
    }
    pthread_t other;
    CHECK(pthread_create(&other, NULL, theirs, &game) == 0);
    ours(&game);
    CHECK(pthread_join(other, NULL) == 0);
    CHECK(game.turn == 200 && game.score == 200);
    return 0;
}
