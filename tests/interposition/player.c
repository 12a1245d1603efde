#include "tests/interposition/check.h"
#include "tests/interposition/turns.h"

#include <time.h>

static void take_turn(struct game *game, int player, int round)
{
    struct timespec later = {.tv_sec = time(NULL) + 600};
    CHECK(pthread_mutex_lock(&game->mutex) == 0);
    while (game->turn % 2 != player)
        CHECK((round % 2 ? pthread_cond_wait(&game->changed, &game->mutex)
                         : pthread_cond_timedwait(&game->changed, &game->mutex, &later)) == 0);
    game->turn++;
    CHECK(pthread_cond_signal(&game->changed) == 0);
    CHECK(pthread_mutex_unlock(&game->mutex) == 0);
}

void *play(void *argument)
{
    struct game *game = argument;
    CHECK(pthread_mutex_lock(&game->mutex) == 0);
    int player = game->players++;
    CHECK(pthread_mutex_unlock(&game->mutex) == 0);
    for (int round = 0; round < 100; round++) {
        take_turn(game, player, round);
        CHECK(pthread_rwlock_wrlock(&game->rwlock) == 0);
        game->score++;
        CHECK(pthread_rwlock_unlock(&game->rwlock) == 0);
    }
    return NULL;
}
