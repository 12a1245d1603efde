// The values of options, as people type them. A bad one fails, with `option` ("--lock") and the
// valid choices in the message.
#pragma once

struct lock;

const struct lock *parse_lock(const char *option, const char *typed); // it builds a file
const char *parse_wait_policy(const char *option, const char *typed); // its proper name
unsigned parse_count(const char *option, const char *typed, unsigned least, unsigned most);
double parse_seconds(const char *option, const char *typed); // 2.5, 500ms, 30s, 5m, 1h

// Without white space or quotes around it. The caller frees it.
char *unwrapped(const char *typed);

// What $DOORWAY_LOCK and $DOORWAY_WAIT name, or the defaults.
const struct lock *inherited_lock(void);
const char *inherited_wait_policy(void);
