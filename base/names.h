// Names as people type them: any letter case, white space or quotes around, `_` for `-`.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// The waiting policies in the order of enum wait_policy, the default first, then a null.
extern const char *const wait_policy_names[];

// The words for off and on, by turns, then a null.
extern const char *const switch_names[];

static inline bool is_on(int position_in_switch_names)
{
    return position_in_switch_names % 2 == 1;
}

// Moves *text past leading white space, and returns its length without the trailing.
size_t trim(const char **text, size_t length);
// The same, and takes off a pair of quotes, which an environment file leaves on a value.
size_t unwrap(const char **text, size_t length);

// For a lock that the textbook has and the table has under another name: what to type. Or null.
const char *advice_on_lock(const char *typed, size_t length);

bool name_matches(const char *typed, size_t length, const char *name);

// The position of `typed` in a null-terminated list, or -1.
int find_name(const char *typed, size_t length, const char *const names[]);
