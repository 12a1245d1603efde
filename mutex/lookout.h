// The way past a waiter that has been stopped, for those who stand behind it in a fast- lock's
// queue. They look up now and then, and desert a queue that should have moved and has not.
#pragma once

#include "base/wait.h"
#include "mutex/pool.h"

// All zero has yet to look.
struct lookout {
    bool started;
    bool suspicious; // the last look, too, found the queue at a standstill
    uint32_t served; // by the queue at that look
};

// For each step of a wait in the queue; it sets the waiter's alarm. Returns false if it is time to
// desert. Behind a long hold it waits for the unlock instead, which needs no alarm.
bool keep_lookout(struct lookout *lookout, struct mutex *mutex, const struct instance *queue,
                  struct waiter *waiter);
