// No explored thread steps aside: to the others that is a preemption, after suspend_biases.
#pragma once

#define note_acquisition(self) ((void)(self))
#define note_collision(mutex, self) false
#define note_sleep(mutex, self) ((void)(self))
#define note_end_of_wait(self) ((void)(self))
#define step_aside(mutex, self) ((void)0)
#define steps_aside_after(mutex, self) false
