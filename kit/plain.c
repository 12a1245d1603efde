// Makes an algorithm of a lock in the textbook's notation, for a library. It has no state but the
// file's variables, and cannot withdraw.
#include "base/read_modify_write.h"

#include "kit/plain.h"
#include "locks/algorithm.h"

enum { UNTOUCHED, STARTING, READY };

static void init_once(void)
{
    static reg8 stage;
    uint8_t untouched = UNTOUCHED;
    if (load_acquire(&stage) == UNTOUCHED && compare_and_swap(&stage, &untouched, STARTING)) {
        doorway_plain_lock.init();
        store_release(&stage, READY);
    }
    while (load_acquire(&stage) != READY)
        yield_processor();
}

static bool plain_lock(void *state, const struct caller *caller)
{
    (void)state;
    if (doorway_plain_lock.init)
        init_once();
    doorway_plain_lock.lock((int)caller->index);
    return true;
}

static void plain_unlock(void *state, const struct caller *caller)
{
    (void)state;
    doorway_plain_lock.unlock((int)caller->index);
}

const struct algorithm own_algorithm = {.lock = plain_lock, .unlock = plain_unlock};

// The file's calls to print come here: what they say is for the trace of `doorway check`.
static int say_nothing(void)
{
    return 0;
}

__attribute__((alias("say_nothing"))) int silenced_printf(void), silenced_fprintf(void),
    silenced_puts(void), silenced_fputs(void), silenced_putchar(void), silenced_fputc(void),
    silenced_fwrite(void), silenced_fflush(void);
