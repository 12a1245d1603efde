extern "C" {
#include "bench/workloads/peers/abseil.h"
}

#include <absl/synchronization/mutex.h>
#include <new>

static_assert(sizeof(absl::Mutex) == sizeof(peer_mutex));
static_assert(sizeof(absl::CondVar) == sizeof(peer_condition));

namespace
{

absl::Mutex *as_mutex(peer_mutex *mutex)
{
    return reinterpret_cast<absl::Mutex *>(mutex);
}

absl::CondVar *as_condition(peer_condition *condition)
{
    return reinterpret_cast<absl::CondVar *>(condition);
}

// A build of Abseil without NDEBUG would otherwise keep a graph of every acquisition.
__attribute__((constructor)) void turn_off_deadlock_detection()
{
    absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
}

} // namespace

void abseil_init(peer_mutex *mutex)
{
    new (mutex) absl::Mutex;
}

void abseil_destroy(peer_mutex *mutex)
{
    as_mutex(mutex)->~Mutex();
}

void abseil_lock(peer_mutex *mutex)
{
    as_mutex(mutex)->Lock();
}

void abseil_unlock(peer_mutex *mutex)
{
    as_mutex(mutex)->Unlock();
}

void abseil_read_lock(peer_mutex *mutex)
{
    as_mutex(mutex)->ReaderLock();
}

void abseil_read_unlock(peer_mutex *mutex)
{
    as_mutex(mutex)->ReaderUnlock();
}

void abseil_wait(peer_condition *condition, peer_mutex *mutex)
{
    as_condition(condition)->Wait(as_mutex(mutex));
}

void abseil_signal(peer_condition *condition)
{
    as_condition(condition)->Signal();
}
