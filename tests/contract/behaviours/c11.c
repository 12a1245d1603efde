// C11's mtx_ and cnd_, which do not go through the pthread symbols.
#include "tests/contract/support/support.h"

#include <threads.h>

static int try_mtx(void *mutex)
{
    return mtx_trylock(mutex);
}

static int unlock_mtx(void *mutex)
{
    return mtx_unlock(mutex);
}

BEHAVIOUR(c11, mutex_is_replaced_and_keeps_everyone_out)
{
    const int types[] = {mtx_plain, mtx_timed};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        mtx_t mutex;
        OK(mtx_init(&mutex, types[i]));
        OK(mtx_lock(&mutex));
        CHECK_EQUAL(is_held_by_doorway((pthread_mutex_t *)&mutex), mutexes_are_replaced());
        CHECK_EQUAL(mtx_trylock(&mutex), thrd_busy);
        CHECK_EQUAL(elsewhere(try_mtx, &mutex), thrd_busy);
        struct timespec deadline = from_now(CLOCK_REALTIME, MOMENT_US);
        CHECK_EQUAL(mtx_timedlock(&mutex, &deadline), thrd_timedout);
        CHECK(has_passed(CLOCK_REALTIME, deadline));
        CHECK_EQUAL(mtx_timedlock(&mutex, &(struct timespec){0, -1}), thrd_error);
        OK(mtx_unlock(&mutex));
        OK(mtx_timedlock(&mutex, &deadline));
        OK(mtx_unlock(&mutex));
        mtx_destroy(&mutex);
        CHECK_EQUAL(mtx_lock(&mutex), thrd_error);
    }
}

static int lock_mtx_with_no_deadline(void *mutex)
{
    const struct timespec *volatile none = NULL;
    return mtx_timedlock(mutex, none);
}

BEHAVIOUR(c11, null_deadline_waits_for_ever)
{
    mtx_t mutex;
    OK(mtx_init(&mutex, mtx_timed));
    OK(mtx_lock(&mutex));
    struct task *waiter = spawn_blocked(lock_mtx_with_no_deadline, &mutex);
    OK(mtx_unlock(&mutex));
    OK(join(waiter));
}

BEHAVIOUR(c11, recursive_mutex_counts_and_knows_its_owner)
{
    const int types[] = {mtx_plain | mtx_recursive, mtx_timed | mtx_recursive};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        mtx_t mutex;
        OK(mtx_init(&mutex, types[i]));
        OK(mtx_lock(&mutex));
        OK(mtx_trylock(&mutex));
        CHECK_EQUAL(elsewhere(unlock_mtx, &mutex), thrd_error);
        OK(mtx_unlock(&mutex));
        CHECK_EQUAL(elsewhere(try_mtx, &mutex), thrd_busy);
        OK(mtx_unlock(&mutex));
        OK(elsewhere(try_mtx, &mutex));
    }
}

enum { PLAYERS = 3, TURNS = 30 };

static struct {
    mtx_t mutex;
    cnd_t turn_changed, finished;
    int players, turn;
} game;

static int play(void *unused)
{
    (void)unused;
    OK(mtx_lock(&game.mutex));
    for (int mine = game.players++; mine < TURNS; mine += PLAYERS) {
        while (game.turn != mine)
            OK(cnd_wait(&game.turn_changed, &game.mutex));
        game.turn++;
        OK(cnd_broadcast(&game.turn_changed));
    }
    OK(cnd_signal(&game.finished));
    return mtx_unlock(&game.mutex);
}

BEHAVIOUR(c11, threads_take_turns_by_a_condition)
{
    thrd_t players[PLAYERS];
    OK(mtx_init(&game.mutex, mtx_plain));
    OK(cnd_init(&game.turn_changed));
    OK(cnd_init(&game.finished));
    OK(mtx_lock(&game.mutex));
    struct timespec deadline = from_now(CLOCK_REALTIME, MOMENT_US);
    CHECK_EQUAL(cnd_timedwait(&game.finished, &game.mutex, &deadline), thrd_timedout);
    CHECK_EQUAL(cnd_timedwait(&game.finished, &game.mutex, &(struct timespec){0, -1}), thrd_error);

    for (int i = 0; i < PLAYERS; i++)
        OK(thrd_create(&players[i], play, NULL));
    deadline = from_now(CLOCK_REALTIME, AGES_US);
    while (game.turn < TURNS)
        OK(cnd_timedwait(&game.finished, &game.mutex, &deadline));
    OK(mtx_unlock(&game.mutex));
    for (int i = 0; i < PLAYERS; i++) {
        int result;
        OK(thrd_join(players[i], &result));
        OK(result);
    }
    cnd_destroy(&game.turn_changed);
    cnd_destroy(&game.finished);
}
