// The records of a run, added up into one row for each lock, or each family of locks.
#pragma once

#include "analysis/lock_order.h"
#include "analysis/rows.h"
#include "analysis/verdict.h"

struct process {
    uint32_t id;
    char *lock;
    char **command; // null-terminated
};

// A hold or a wait that had not ended.
struct grip {
    const struct row *row; // null if there is none, or the record had no room to say
    const struct trace *trace;
    bool reading;
    uint64_t ns;
    bool is_guessed; // the trace's outer frames are those of an earlier call from its place
};

// A thread of a deadlock, or one that has exited with a lock.
struct party {
    uint32_t process_id, thread_id;
    char name[THREAD_NAME_SIZE]; // may be empty
    struct grip holds, awaits;
    size_t stuck; // behind one that has exited: how many threads
};

// All zero is empty.
struct ranking {
    struct brief brief; // for the caller to fill in first
    struct {
        double seconds; // zero if there was none
        double metric;  // or NAN
    } client;           // also the caller's
    struct list processes;
    struct rows rows;
    struct wait_points points;
    struct list histories; // one for each record
    struct tally total;    // of the rows
    struct tally unranked; // of the locks that no row has
    bool overflowed;
    bool has_version_1;
    struct run run;
    struct list deadlocks; // lists of parties, each waiting for the next
    struct list leavers;   // parties
    struct list heirs;     // parties: a forked child waits for a lock that it has not taken
    struct lock_order order;
    struct list traces;
};

// Null, or what is wrong with a record, for the caller to free. One that comes twice, by any name,
// counts once.
char *rank_records(struct ranking *ranking, const struct list *paths);
// A running program's waits count towards a deadlock once they have lasted `stuck_ns`.
enum { STUCK_AT_END_NS = 50000000 };
void rank_snapshots(struct ranking *ranking, const struct list *snapshots, uint64_t stuck_ns);
void free_ranking(struct ranking *ranking);

static inline size_t row_count(const struct ranking *ranking)
{
    return ranking->rows.all.list.count;
}

static inline const struct row *row_at(const struct ranking *ranking, size_t index)
{
    return ranking->rows.all.list.items[index];
}

// Whether some threads can never go on.
bool hangs(const struct ranking *ranking);

static inline enum answer answer_of(const struct ranking *ranking)
{
    return judge_run(&ranking->run, hangs(ranking));
}

// A lock of the program's own making that has more to gain than any row, or null.
const struct wait_point *own_lock_at_fault(const struct ranking *ranking);

// Of the rows that have the most to gain, the site that is charged with the most waiting, or null.
const struct site *culprit_of(const struct ranking *ranking);
