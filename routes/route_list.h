// The language of DOORWAY_ROUTES and --route: PATTERN=LOCK,... The command shares this code.
#pragma once

#include "base/text.h"
#include "locks/table.h"

enum { ROUTE_LIMIT = 64, PATTERN_LIMIT = 255 };

struct route {
    char glob[PATTERN_LIMIT + 1];
    bool has_offset; // it was written FILE+0xOFFSET, and the glob is the FILE
    uint64_t offset;
    const struct lock *lock;
};

struct route_list {
    unsigned count;
    struct route routes[ROUTE_LIMIT];
};

struct route_error {
    struct text message;
    // If the fault is an unknown lock: its name as typed, for the caller to add the choices.
    const char *lock;
    size_t lock_length;
};

// Adds to the list. Returns false at the first route that is wrong.
bool parse_routes(struct route_list *list, const char *typed, size_t length,
                  struct route_error *error);

// Adds PATTERN=LOCK, as parse_routes takes it.
void describe_route(struct text *text, const struct route *route);
// What to tell the user of a route that no mutex took.
struct text idle_route_notice(const struct route_list *list, unsigned position);

// Takes a plain name (see plain_name.h), whose outer scopes the pattern may leave out.
bool route_matches_name(const struct route *route, const char *name);
// `offset` is that of a mutex, or of a return address, in the program or library at `path`.
bool route_matches_place(const struct route *route, const char *path, uint64_t offset);
