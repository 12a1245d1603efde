// Waits that only a profile looks at: semaphores, joins and spin locks, and the starts of threads.
// The library does not export these functions. With a profile, it takes their place in libc.
#pragma once

// For the constructor.
void watch_other_waits(void);
