#include "cli/launch/ward.h"

#include "base/kernel.h"
#include "cli/launch/spawn.h"
#include "cli/support/errors.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

double seconds_now(void)
{
    return (double)now_ns(CLOCK_MONOTONIC) / 1e9;
}

// Returns the end to write to, or zero if the child can have our own output.
static int open_pipe(struct ward *ward, int which)
{
    struct stream *stream = &ward->streams[which];
    stream->metric = ward->metric;
    stream->notes = (struct stream_notes){0};
    if (ward->shows_output && !ward->metric)
        return 0;
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        fail("cannot make a pipe: %s", strerror(errno));
    ward->pipes[which] = file_for_child(ends[0]);
    fcntl(ward->pipes[which], F_SETFL, O_NONBLOCK);
    return file_for_child(ends[1]);
}

static void close_if_open(int *file)
{
    if (*file)
        close(*file);
    *file = 0;
}

void start_ward(struct ward *ward, const struct program *program, const struct launch *launch)
{
    struct child child = {
        .program = program,
        .launch = launch,
        .input = ward->has_input ? 0 : file_for_child(open("/dev/null", O_RDONLY)),
        .output = open_pipe(ward, OUTPUT_PIPE),
        .errors = open_pipe(ward, ERROR_PIPE),
        .own_group = true,
    };
    ward->status = 0;
    ward->start = seconds_now();
    ward->id = spawn(&child);
    close_if_open(&child.input);
    close_if_open(&child.output);
    close_if_open(&child.errors);
}

bool read_from_ward(struct ward *ward, int pipe)
{
    char bytes[1 << 16];
    ssize_t length = ward->pipes[pipe] ? read(ward->pipes[pipe], bytes, sizeof bytes) : 0;
    if (length == 0)
        close_if_open(&ward->pipes[pipe]);
    if (length <= 0)
        return false;
    if (pipe == ERROR_PIPE || !ward->drops_output)
        add_to_stream(&ward->streams[pipe], bytes, (size_t)length);
    if (ward->shows_output) {
        FILE *out = pipe == OUTPUT_PIPE ? stdout : stderr;
        fwrite(bytes, 1, (size_t)length, out);
        fflush(out);
    }
    return true;
}

struct fate dismiss_ward(struct ward *ward)
{
    // No more than the largest pipe holds, since a process that was left behind may go on writing.
    enum { MOST_READS = 16 };
    for (int pipe = 0; pipe < PIPE_COUNT; pipe++) {
        for (int reads = 0; reads < MOST_READS && read_from_ward(ward, pipe); reads++)
            continue;
        close_if_open(&ward->pipes[pipe]);
        end_stream(&ward->streams[pipe]);
    }
    return (struct fate){ward->status, ward->streams[OUTPUT_PIPE].notes,
                         ward->streams[ERROR_PIPE].notes};
}
