// Where doorway cannot go on, it ends the program with status 125 and one line that says why.
#include "tests/contract/support/support.h"

#include <fcntl.h>
#include <string.h>
#include <sys/syscall.h>

static void check_last_words(void (*run)(void), const char *words)
{
    static char text[512];
    int status = capture_errors(run, text, sizeof text);
    in_case(text);
    CHECK_EQUAL(status, 125);
    CHECK(strstr(text, "doorway: ") == text && strstr(text, words));
    CHECK(strchr(text, '\n') == text + strlen(text) - 1);
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void queue_with(int others)
{
    struct task *waiters[others];
    OK(lock(&mutex));
    for (int i = 0; i < others; i++)
        waiters[i] = spawn_blocked(pass, &mutex);
    OK(unlock(&mutex));
    for (int i = 0; i < others; i++)
        OK(join(waiters[i]));
}

static void lose_membarrier_and_wait(void)
{
    OK(lock(&mutex));
    refuse_system_call(SYS_membarrier);
    elsewhere(lock, &mutex);
}

BEHAVIOUR(last_resort, membarrier_is_refused_after_start_up)
{
    check_last_words(lose_membarrier_and_wait, "DOORWAY_MEMBARRIER=0");
}

static int full_pipe(void)
{
    int ends[2];
    OK(pipe2(ends, O_NONBLOCK));
    while (write(ends[1], "filling.", 8) > 0)
        continue;
    OK(fcntl(ends[1], F_SETFL, 0));
    return ends[1];
}

// A thread that is ending the process has blocked its signals; one that merely waits has not.
static void await_stuck_in_dying(const struct task *task)
{
    await_count(&task->id, 1);
    for (;; nap()) {
        char text[4096];
        read_about_task(task, "status", text, sizeof text);
        if (strstr(text, "State:\tS") && strstr(text, "SigBlk:\tf"))
            return;
    }
}

// The first is stuck writing its line. If the second wrote one, it would end the process.
BEHAVIOUR(last_resort, second_thread_leaves_the_last_word_to_the_first)
{
    restart_with_errors_to(full_pipe());
    pthread_mutex_t other = PTHREAD_MUTEX_INITIALIZER;
    OK(lock(&mutex));
    OK(lock(&other));
    refuse_system_call(SYS_membarrier);
    await_stuck_in_dying(spawn(lock, &mutex));
    CHECK_EQUAL(dup2(STDOUT_FILENO, STDERR_FILENO), STDERR_FILENO);
    await_stuck_in_dying(spawn(lock, &other));
}

// Under the setting that the line advises.
BEHAVIOUR(remedy, fences_outlive_a_late_refusal_of_membarrier)
{
    refuse_system_call(SYS_membarrier);
    queue_with(3);
}

// These two need the library that is built with a small limit.
BEHAVIOUR(thread_limit, may_be_reached_again_and_again)
{
    for (int wave = 0; wave < 3; wave++)
        queue_with(SMALL_THREAD_LIMIT - 1);
}

static void queue_with_one_too_many(void)
{
    queue_with(SMALL_THREAD_LIMIT);
}

BEHAVIOUR(thread_limit, one_more_ends_the_program)
{
    check_last_words(queue_with_one_too_many, "too many threads");
}
