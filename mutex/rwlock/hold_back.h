// Readers may pass a waiting writer, and programs rely on that. But then a stream of short readers
// starves it. So a reader first holds back for a moment, which lets those inside drain.
//
// That does nothing for a writer that waits for slow readers. Once it has been in vain, readers
// pass at once for a while, and for longer each time that it happens again.
#pragma once

#include "mutex/rwlock/stay.h"

// For a reader that has its slots, and has met a writer.
bool should_hold_back(struct rwlock *rwlock, const struct thread *self);
// Until the writer has entered or left, or for HOLD_BACK_NS. Returns false if the lock is gone.
bool hold_back(const struct stay *stay);
// For whoever sees that the writer has not got in.
void stop_holding_back(struct rwlock *rwlock);
