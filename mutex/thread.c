#include "mutex/thread.h"

#include "base/kernel.h"
#include "idmap/indices.h"

#include <pthread.h>

// glibc allocates to hold the value of any later key, and the caller may be an allocator.
enum { KEYS_WITHOUT_ALLOCATION = 32 };

struct table thread_records = {sizeof(struct thread), FIRST_THREADS, .wiped_on_fork = true};

static struct thread nobody;
__attribute__((tls_model("initial-exec"))) _Thread_local struct thread *cached_thread = &nobody;

static pthread_key_t exit_key;
static bool have_exit_key; // without one, indices come back when their threads are found dead

// Also clears up after a thread that died with the record, or was cancelled in mid-step.
static void reset(struct thread *thread)
{
    pool_settle(&thread->borrower);
    thread->starves_for = thread->owes_a_slice_of = NULL;
    store_relaxed(&thread->waits_for, NULL);
    store_relaxed(&thread->is_aside, false);
    for (unsigned depth = 0; depth < CLAIM_LIMIT; depth++)
        store_release(&thread->claims[depth], 0);
    store_relaxed(&thread->bias_key, 0);
    store_release(&thread->suspended_era, load_relaxed(&thread->bias_era));
    store_release(&thread->visiting, NULL);
    store_relaxed(&thread->identity, NULL);
}

static void on_thread_exit(void *unused)
{
    (void)unused;
    uint64_t signals = block_signals();
    struct thread *thread = enrolled_thread();
    if (thread) {
        reset(thread);
        cached_thread = &nobody;
        index_give_back(thread->thread_id, index_of(thread));
    }
    restore_signals(signals);
}

void threads_start(void)
{
    indices_start(&thread_records);
    table_start(&thread_records);
    have_exit_key =
        pthread_key_create(&exit_key, on_thread_exit) == 0 && exit_key < KEYS_WITHOUT_ALLOCATION;
}

struct thread *thread_enrol(void)
{
    uint64_t signals = block_signals();
    struct thread *thread = enrolled_thread(); // a signal handler may have got here first
    if (!thread) {
        uint32_t thread_id = kernel_thread_id();
        unsigned index = index_take(thread_id);
        thread = thread_record(index);
        reset(thread);
        thread->thread_id = thread_id;
        thread->badge = (uint16_t)(FIRST_BADGE + index);
        store_release(&thread->visiting, __builtin_thread_pointer());
        store_relaxed(&thread->identity, __builtin_thread_pointer());
        cached_thread = thread;
        if (have_exit_key)
            pthread_setspecific(exit_key, thread);
    }
    restore_signals(signals);
    return thread;
}
