// One call's way through a mutex's queue: how far it has got, and how it gets out again.
//
// The thread that is inside the algorithm, waiting for the mutex itself, is the head of the queue.
#pragma once

#include "base/escape.h"
#include "mutex/take.h"

// How long a call is prepared to wait. All zero means: for as long as it takes.
struct terms {
    const struct deadline *deadline;
    enum { FOR_A_HOLDER, FOR_AN_ENTRY, FOR_NOBODY } waits;
};

// A call is abandoned if the mutex is initialised again while it waits.
enum outcome { GAVE_UP, TAKEN, ABANDONED };

struct passage {
    struct waiter waiter; // first, so that its `attend` can find the rest
    struct mutex *mutex;
    struct thread *self;
    uint32_t thread_id;     // a fork changes that of `self`
    struct instance *queue; // null if there is no memory for one
    struct caller caller;
    enum stage { OUTSIDE, BESIDE_THE_QUEUE, QUEUEING, AT_THE_HEAD } stage;
    enum outcome outcome;
    bool keeps_the_queue; // borrowed, for the thread's next passage
    bool is_guarded;

    // Most passages never wait, and then these are never set.
    bool has_rested, has_passed_one;
    const struct mutex *outer_starves_for; // of the call that a signal handler has interrupted
    uint64_t grace_ends_ns;
    int cancel_state;
    escape_handler escape;
};

// The first wait does this by itself. From then on, cancellation and longjmp withdraw the thread.
void guard(struct passage *passage);
void end_guard(struct passage *passage);
// What any waiter's `attend` must do.
bool attend_passage(struct waiter *waiter, bool about_to_rest);
// For a waiter that has slept. If the bytes are a new mutex by now, it abandons the call.
bool is_still_the_mutex(struct passage *passage);

static inline void begin_passage(struct passage *passage, struct mutex *mutex, struct thread *self,
                                 struct terms terms, __typeof__(attend_passage) *attend)
{
    passage->waiter = (struct waiter){
        .deadline = terms.deadline,
        .quit_if_set = terms.waits == FOR_A_HOLDER ? NULL : &mutex->held,
        .attend = terms.waits == FOR_NOBODY ? refuse_to_wait : attend,
    };
    passage->mutex = mutex;
    passage->self = self;
    passage->thread_id = self->thread_id;
    passage->stage = OUTSIDE;
    passage->outcome = GAVE_UP;
    passage->keeps_the_queue = passage->is_guarded = false;
}

static inline void advance(struct passage *passage, enum stage stage)
{
    atomic_signal_fence(memory_order_release); // a longjmp finds all that the stage needs
    passage->stage = stage;
}

// Returns the stage that it has reached. A thread stays beside the queue if there is no memory for
// one, or if it is in there already and this is its signal handler.
static inline enum stage enter_queue(struct passage *passage, const struct algorithm *algorithm)
{
    unsigned index = index_of(passage->self);
    struct instance *queue =
        pool_borrow(passage->mutex, algorithm, &passage->self->borrower, index);
    passage->queue = queue;
    advance(passage, BESIDE_THE_QUEUE);
    if (likely(queue && !pool_has_entered(queue, index))) {
        passage->caller = (struct caller){index, &queue->census, &passage->waiter};
        advance(passage, QUEUEING);
        store_release(&queue->seats[index].entered, true);
        if (algorithm->lock(queue->state, &passage->caller))
            passage->stage = AT_THE_HEAD;
    }
    return passage->stage;
}

// The stage changes first: a longjmp out of here must not make the thread leave twice.
static inline void leave_queue(struct passage *passage)
{
    struct instance *queue = passage->queue;
    enum stage stage = passage->stage;
    bool gives_up = passage->outcome != TAKEN;
    uint64_t signals = gives_up ? block_signals() : 0; // so that none leaves it half way out
    if (gives_up)
        is_still_the_mutex(passage); // or a timed call's last try might take a new one
    passage->stage = OUTSIDE;
    if (stage == AT_THE_HEAD)
        queue->algorithm->unlock(queue->state, &passage->caller);
    else if (stage == QUEUEING)
        queue->algorithm->withdraw(queue->state, &passage->caller);
    if (stage != BESIDE_THE_QUEUE)
        store_release(&queue->seats[passage->caller.index].entered, false);
    pool_return(queue, &passage->self->borrower, passage->keeps_the_queue);
    if (gives_up)
        restore_signals(signals);
}

static inline enum outcome end_passage(struct passage *passage)
{
    if (passage->is_guarded)
        end_guard(passage);
    return passage->outcome;
}

// For a thread that has no right to the mutex, and so vies with all others that want it. Once its
// patience has run out, it is starving.
void compete(struct passage *passage, __typeof__(take_by_scan) *take);
