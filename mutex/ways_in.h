// The two ways into a mutex. A mutex is always used with the same one.
#pragma once

#include "mutex/passage.h"

enum outcome enter_fast(struct mutex *mutex, const struct algorithm *algorithm, struct thread *self,
                        struct terms terms);
enum outcome enter_plainly(struct mutex *mutex, const struct algorithm *algorithm,
                           struct thread *self, struct terms terms);
