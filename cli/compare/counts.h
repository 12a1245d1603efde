// The command's side of profiler/tally.h: the counts of one run, from all of its processes.
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct counts {
    bool known; // false if no process had the preload
    uint64_t acquisitions;
    double waiting, longest_wait; // in seconds; the first is summed over threads
};

struct tally_file {
    int descriptor;
    char *path; // for TALLY_VARIABLE; empty if the file could not be made
    bool is_spoilt;
    struct counts counts; // as last read
};

struct tally_file open_tally(void);
// These two suit an observer: what a server did before and after its client is not counted.
void restart_tally(void *tally_file);
void read_tally(void *tally_file);
void close_tally(struct tally_file *file);
