// Readers may pass a waiting writer, and programs rely on that. But then a stream of short readers
// starves it. So a reader first holds back for as long as it would spin, which lets those inside
// drain. If that is in vain, readers pass at once for a while. If the writer is still waiting after
// that, they hold back asleep.
//
// Even that does nothing for a writer that waits for slow readers. So after each failure they pass
// for eight times as long as before.
#pragma once

#include "mutex/rwlock/stay.h"

// For a reader that has its slots, and has met a writer.
bool should_hold_back(struct rwlock *rwlock, const struct thread *self);
// Until the writer has entered or left, or for HOLD_BACK_NS at most. False if the lock is gone.
bool hold_back(const struct stay *stay);
// For whoever sees that the writer has not got in.
void stop_holding_back(struct rwlock *rwlock);
// For a writer that has got in after a wait.
void note_writer_entry(struct rwlock *rwlock);
