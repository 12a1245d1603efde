#include "explorer/watch.h"

#include <string.h>

static GHOST bool occupied[2];
static volatile bool guarded[2];

void critical_section(unsigned room)
{
    mark("enters");
    require(!occupied[room], TWO_INSIDE);
    occupied[room] = true;
    guarded[room] = false; // any plain write will do for a race, and this one adds no states
    step("leaves");
    occupied[room] = false;
    progress();
}

enum { COUNT_BITS = 4, COUNT_MASK = (1 << COUNT_BITS) - 1 };
#define TOO_OFTEN UINT32_MAX

enum stage { AWAY, IN_THE_DOORWAY, WAITING };

// While a thread may still be in its doorway, these are as if that had just ended.
static GHOST uint8_t stage[MAX_THREADS];
static GHOST uint8_t came_later[MAX_THREADS]; // a bit for each thread
static GHOST uint32_t overtaken[MAX_THREADS]; // a count for each thread

void arrive(unsigned me)
{
    step("arrives");
    for (unsigned other = 0; other < check.threads; other++)
        if (stage[other] != AWAY)
            came_later[other] |= 1U << me;
    stage[me] = IN_THE_DOORWAY;
}

void watch_doorways(unsigned me, const struct operation *operation)
{
    bool writes_plainly = operation->kind == OP_PLAIN_WRITE && check.may_race;
    if ((operation->kind <= OP_LOAD && !writes_plainly) || stage[me] != IN_THE_DOORWAY)
        return;
    if (operation->kind == OP_PAUSE) {
        stage[me] = WAITING;
    } else if (operation->kind == OP_FENCE || writes_plainly ||
               (operation->kind >= OP_STORE && operation->kind <= OP_FETCH_OR)) {
        came_later[me] = 0;
        overtaken[me] = 0;
    }
}

static uint32_t once_more(uint32_t counts, unsigned by)
{
    bool is_too_often = (counts >> by * COUNT_BITS & COUNT_MASK) >= check.overtakes;
    return is_too_often ? TOO_OFTEN : counts + (1U << by * COUNT_BITS);
}

void be_served(unsigned me)
{
    if (overtaken[me] == TOO_OFTEN) {
        mark("enters");
        require(false, OVERTAKEN);
    }
    stage[me] = AWAY;
    came_later[me] = 0;
    overtaken[me] = 0;
    for (unsigned other = 0; other < check.threads; other++)
        if (came_later[other] >> me & 1)
            overtaken[other] = once_more(overtaken[other], me);
}

bool is_store_to(const struct operation *operation, const char *name)
{
    return operation->kind == OP_STORE && strstr(strchr(operation->site, ' '), name);
}
