// What things take on the simulated machine, in ns: round figures for an x86 server under Linux.
#pragma once

enum {
    HIT_NS = 1,
    FENCE_NS = 10,
    CLOCK_NS = 20,
    USUAL_PAUSE_NS = 20,

    TRANSFER_NS = 50,
    // A line goes to one writer at a time, but to readers in quicker succession.
    COPY_NS = 10,

    SYSTEM_CALL_NS = 300,
    WAKE_NS = 1000,         // for the waker, and for each sleeper
    WAKING_UP_NS = 5000,    // from then until the sleeper runs
    TIMER_SLACK_NS = 50000, // by which a sleep outlasts its time-out
    MEMBARRIER_NS = 2000,
    INTERRUPT_NS = 1000, // for each other core that a membarrier finds awake
};

extern unsigned pause_ns;
