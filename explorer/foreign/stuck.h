// A thread in a loop that touches nothing shared never comes back to the explorer.
#pragma once

// If the thread keeps being seen in one state, it waits for ever there. If not, the search gives
// up.
void watch_for_stuck_threads(void);
