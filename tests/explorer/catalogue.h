// Every check, in the order of the table in docs/verification.md.
#pragma once

#include "explorer/explorer.h"

struct entry {
    struct check check;
    const char *row; // the name before its * was replaced
};

// A * in the check's name stands for `subject_name`. Such checks share a row of the table.
void add_check(struct check new_check, const char *subject_name);

// Checks with no subject, which all take their `setup`, `run` and `observe` from `common`.
void add_checks(const struct check checks[], unsigned length, struct check common);

// Returns how many there are.
unsigned load_catalogue(const struct entry **entries);

// One for each file in checks/.
void add_litmus_checks(void);
void add_algorithm_checks(void);
void add_flawed_checks(void);
void add_timestamp_checks(void);
void add_naming_checks(void);
void add_mutex_checks(void);
void add_crossed_checks(void);
void add_overtaking_checks(void);
void add_escape_checks(void);
void add_fork_checks(void);
void add_renewal_checks(void);
void add_roster_checks(void);
void add_stopping_checks(void);
void add_signal_checks(void);
void add_waiting_checks(void);
void add_condition_checks(void);
void add_deferring_checks(void);
void add_rwlock_checks(void);
