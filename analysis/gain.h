// What an end to the waiting for one lock would buy. forecast.h works it out.
#pragma once

struct gain {
    double saved_ns;
    double speedup;
    double fault; // the share of the waiting that a fix would remove

    // Of the replay that is under way, in which another lock is fixed.
    double inner_ns;  // waited for that lock while this one was held
    double serial_ns; // for which that lock's waiters held this one
};

// A gain of less is none: rows that differ by less go by their waiting.
static inline int gain_in_percent(const struct gain *gain)
{
    return (int)(100 * (gain->speedup - 1));
}
