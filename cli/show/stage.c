#include "cli/show/stage.h"

#include "cli/launch/capture.h"
#include "cli/launch/launch.h"
#include "cli/own/kit.h"
#include "cli/support/errors.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

enum { PATIENCE_SECONDS = 20 }; // a run takes a small part of one

void stage(const char *program, const struct lock *lock, unsigned threads, uint64_t second,
           void *records, size_t size)
{
    char *argv[] = {in_kit(program), text_of("%u", threads), text_of("%" PRIu64, second), NULL};
    struct launch launch = {
        .lock = lock && lock->algorithm ? lock : NULL, .routes = "", .profile = "", .verbose = "0"};
    struct capture run = capture(
        &(struct helper){.argv = argv, .launch = &launch, .wall_seconds = PATIENCE_SECONDS});
    const char *subject = lock ? lock->name : "the grid";
    if (WIFSIGNALED(run.status) && WTERMSIG(run.status) == SIGALRM)
        fail("the threads are still waiting for %s after %d s", subject, PATIENCE_SECONDS);
    if (WIFSIGNALED(run.status))
        fail("the run of %s has crashed: %s", subject, strsignal(WTERMSIG(run.status)));
    if (run.status != 0 || run.output_length != size)
        fail("the run of %s has failed, so there is nothing to draw", subject);
    memcpy(records, run.output, size);
    free_capture(&run);
    for (char **word = argv; *word; word++)
        free(*word);
}
