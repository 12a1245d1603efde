// The cost of settling a tie at the Bouncer. Real ties are too rare to time, so before each lock
// call the one worker leaves the door shut, as the losers of a tie do.
#include "bench/workloads/team.h"

#include <stdlib.h>
#include <string.h>

static pthread_mutex_t tied = PTHREAD_MUTEX_INITIALIZER, elsewhere = PTHREAD_MUTEX_INITIALIZER;

static void run(struct worker *worker)
{
    for (uint64_t ties = 0; current_phase() != FINISHED; publish_count(worker, ++ties)) {
        tied.__data.__lock = 1;
        pthread_mutex_lock(&tied);
        pthread_mutex_unlock(&tied);
    }
}

static void visit(void)
{
    pthread_mutex_lock(&elsewhere);
    pthread_mutex_unlock(&elsewhere);
}

const char *measure(const struct plan *plan, struct outcome *outcome)
{
    const char *lock = getenv("DOORWAY_LOCK");
    if (plan->threads > 1 || !getenv("LD_PRELOAD") || !lock || strncmp(lock, "fast-", 5) != 0)
        return "a tie needs one thread, the preloaded library, and a fast- lock in DOORWAY_LOCK";
    run_team(plan, &(struct job){run, visit, false}, outcome);
    return NULL;
}
