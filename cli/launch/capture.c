#include "cli/launch/capture.h"

#include "cli/launch/spawn.h"
#include "cli/support/errors.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static char *take_contents(int file, size_t *length)
{
    *length = (size_t)lseek(file, 0, SEEK_END);
    char *contents = allocate(*length + 1, 1);
    if (pread(file, contents, *length, 0) != (ssize_t)*length)
        fail("cannot read a helper's output: %s", strerror(errno));
    close(file);
    return contents;
}

struct capture capture(const struct helper *helper)
{
    int input = file_for_child(open("/dev/null", O_RDONLY));
    int output = file_for_child(memfd_create("doorway", 0));
    int errors = file_for_child(memfd_create("doorway", 0));
    pid_t child = spawn(&(struct child){
        .program = &(struct program){helper->argv[0], (char **)helper->argv},
        .launch = helper->launch,
        .input = input,
        .output = output,
        .errors = helper->keep_errors ? errors : 0,
        .is_helper = true,
        .processor_seconds = helper->processor_seconds,
        .wall_seconds = helper->wall_seconds,
    });
    close(input);
    struct capture result = {0};
    struct rusage usage;
    if (wait4(child, &result.status, 0, &usage) < 0)
        fail("cannot wait for a helper: %s", strerror(errno));

    size_t ignored;
    result.output = take_contents(output, &result.output_length);
    result.errors = take_contents(errors, &ignored);
    result.processor_seconds = seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime);
    return result;
}

void free_capture(struct capture *capture)
{
    free(capture->output);
    free(capture->errors);
}
