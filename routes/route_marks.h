// How the command learns which routes were taken. It makes a file of this form and names it in
// DOORWAY_ROUTE_MARKS, which is private to the two, and the library sets a byte for each route.
#pragma once

#include "routes/route_list.h"

#define ROUTE_MARKS_VARIABLE "DOORWAY_ROUTE_MARKS"
#define ROUTE_MARKS_MAGIC "doorway marks 2"

struct route_marks {
    char magic[sizeof ROUTE_MARKS_MAGIC];
    reg8 used; // any mutex at all
    reg8 taken[ROUTE_LIMIT];
};
