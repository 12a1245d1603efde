// The --route option: checked before the program runs, and afterwards for routes that matched
// nothing.
#pragma once

#include "routes/route_list.h"

#define ROUTE_OPTION                                                                               \
    {                                                                                              \
        "route", "PATTERN=LOCK", "another lock for the mutexes of a symbol, function or library"   \
    }

// All zero is none.
struct routes {
    char *text; // for DOORWAY_ROUTES; null if there are none
    struct route_list list;
    char *marks_path;
};

// Takes one route, or several with commas between. Fails on a bad one.
void add_routes(struct routes *routes, const char *typed);
// Takes those of $DOORWAY_ROUTES, if no option gave any.
void inherit_routes(struct routes *routes);

// Asks the library, in all programs that are started from now on, to mark the routes it takes.
void watch_routes(struct routes *routes);
// Names each route that no mutex took, and ends the watch.
void report_idle_routes(struct routes *routes);
