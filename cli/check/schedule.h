// The way to a failure, in the lock's own terms.
#pragma once

#include "cli/check/variables.h"
#include "cli/output/terminal.h"

struct step {
    unsigned thread;
    enum step_kind { ORDINARY, WRITES, BUFFERS, LANDS, WAITS, ENTERS, LEAVES } kind;
    char *place; // "mine.c:12", or empty
    bool empties_buffer;
    char *text;
    char *variable;   // that it touches, or empty
    uint64_t address; // of that
};

struct schedule {
    unsigned threads;
    struct step *steps;
    size_t count;
    size_t cycle; // the steps from here on repeat for ever; `count` if none do
};

// From the explorer's fields (see explorer/checker.c).
struct schedule read_schedule(const char *fields, const char *end, unsigned threads,
                              const struct build *build);
void free_schedule(struct schedule *schedule);

// The explorer's words on values, with "&node[1]" for an address. The caller frees it.
char *with_pointers_named(const char *detail, const struct build *build);

enum style style_of(const struct step *step);
