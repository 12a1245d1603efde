// One run of the program, measured: the whole of it, or of a server the time that its client runs.
#pragma once

#include "cli/launch/launch.h"
#include "cli/launch/stream.h"

enum quantity { WALL, USER, SYSTEM, CPU, SWITCHES, MEMORY, METRIC, QUANTITY_COUNT };

// Shell commands, which run without the preload.
struct client {
    const char *command; // null: the program is no server
    const char *ready;   // tried until it succeeds; may be null
    double patience;     // with that, in seconds
};

// Called in the command's own process. The trial waits for the first two. Any may be null.
struct observer {
    void (*client_starts)(void *data);
    void (*client_ends)(void *data); // however it ends, and before the server is stopped
    void (*tick)(void *data);        // every 100 ms
    void *data;
};

struct trial {
    const struct program *program;
    struct launch launch;
    struct client client;
    struct observer observer;
    double timeout;              // in seconds; 0 for none
    const struct metric *metric; // may be null
    // Programs can tell a pipe from /dev/null, so output that is not wanted goes into one too.
    enum { DROP_OUTPUT, READ_OUTPUT, SHOW_OUTPUT } output;
};

// What became of one process.
struct fate {
    int status; // as from wait
    struct stream_notes output, errors;
};

struct outcome {
    enum { NEVER_ENDED, ENDED, TIMED_OUT, NEVER_READY, SERVER_FAILED } ending;
    bool client_ran;
    bool server_was_killed; // since it did not end when it was asked to
    // In seconds and bytes. With a client, WALL and METRIC are its, and the rest the server's.
    double values[QUANTITY_COUNT];
    struct fate measured; // the program, or else the client, or else the last try of `ready`
    struct fate server;
};

// What went wrong, for the caller to free, or null. It reads on from "On glibc the".
char *failure_of(const struct trial *trial, const struct outcome *outcome);

// Such as "exited with status 3: its last words". The caller frees it.
char *fate_in_words(const struct fate *fate);

// The last match of the metric on standard output, or failing that on standard error.
const struct reading *reading_of(const struct outcome *outcome);

#define SHELL_COMMAND(command)                                                                     \
    {                                                                                              \
        "/bin/sh", (char *[])                                                                      \
        {                                                                                          \
            "sh", "-c", (char *)(command), NULL                                                    \
        }                                                                                          \
    }
