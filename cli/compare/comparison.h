// A comparison: what was asked for, what was measured, and what follows from it.
#pragma once

#include "cli/compare/counts.h"
#include "cli/compare/statistics.h"
#include "cli/launch/trial.h"

enum standing { SOUND, FAILED, OUT_OF_TIME };
enum likeness { UNCHECKED, SAME, DIFFERENT, VARIES_ON_GLIBC };
enum verdict { NO_VERDICT, WITHIN_NOISE, BETTER, WORSE };

// Their names in JSON and CSV. UNCHECKED and NO_VERDICT have none.
extern const char *const standing_keys[], *const likeness_keys[], *const verdict_keys[];

struct contender {
    const char *name;
    const struct lock *lock; // null for the baseline: glibc with no preload

    enum standing standing; // one that is not sound is run no more
    char *failure;          // why not, as from failure_of

    // From runs that are not timed.
    enum likeness output;
    struct counts counts;

    // From the timed runs, one a round.
    size_t runs;
    double *values[QUANTITY_COUNT];
};

struct comparison {
    struct program program;
    struct client client;
    const char *wait;
    const char *routes;  // as DOORWAY_ROUTES takes them; may be empty
    const char *prepare; // a shell command, or null
    unsigned rounds, warmups;
    double timeout; // 0 for none
    const char *pattern;
    struct metric *metric; // null: judge by wall time
    bool higher_is_better;

    struct contender *contenders; // the baseline first
    size_t count;
    struct digest expected_output; // glibc's
    int interruption;              // the signal that cut it short, or 0
    char *failure_to_prepare;      // in words, or null
};

void add_contender(struct comparison *comparison, const char *name, const struct lock *lock);
void free_comparison(struct comparison *comparison);

// The failure for JSON and CSV, where it goes without saying that it is the program's.
const char *cause_of(const struct contender *contender);

enum quantity judged_quantity(const struct comparison *comparison);
struct summary summary_of(const struct contender *contender, enum quantity quantity);

// Of the judged quantity, to the baseline's. NAN for the baseline, and for a lock that failed. All
// of a comparison's intervals hold at once with CONFIDENCE.
struct ratio ratio_of(const struct comparison *comparison, const struct contender *contender);
enum verdict verdict_on(const struct comparison *comparison, const struct contender *contender);
size_t runs_for_a_verdict(const struct comparison *comparison);

// NAN where there is no count. The baseline has no acquisitions, since it has no preload.
double acquisitions_of(const struct contender *contender);
double longest_wait_of(const struct contender *contender);
double most_acquisitions(const struct comparison *comparison);

bool hardly_locks(const struct comparison *comparison);
bool too_short_to_time(const struct comparison *comparison);
