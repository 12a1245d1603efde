// Other processes that never sleep, and have nothing to do with the lock.
#pragma once

// At most CPU_SETSIZE. They also end if the calling thread does.
void start_neighbours(unsigned count);
void stop_neighbours(void);
