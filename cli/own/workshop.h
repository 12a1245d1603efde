// One build of a lock's file, while it goes on.
#pragma once

#include "cli/own/product.h"

#define DIALECT "-std=gnu11", "-D_GNU_SOURCE", "-U_FORTIFY_SOURCE"
#define FOR_A_LIBRARY "-O2", "-g", "-fPIC", "-fvisibility=hidden", "-ftls-model=initial-exec"
// The compiler's last words, but for the name of the object.
#define THE_UNIT(shop)                                                                             \
    "-iquote", (shop)->headers, "-I", kit_file(shop, "source"), "-c", "-xc", (shop)->unit, "-o"

struct workshop {
    const char *source;  // the user's file
    const char *unit;    // what the compiler reads for it
    const char *headers; // the folder of the user's file
    const char *folder;  // to build in
    enum product product;
    struct build *build;

    char **strings;
    size_t string_count;
};

// What these return lasts until the workshop is cleared.
const char *held(struct workshop *shop, char *string);
const char *kit_file(struct workshop *shop, const char *name);
const char *kit_flags(struct workshop *shop, const char *name);
const char *own_file(struct workshop *shop, const char *name);
void clear_workshop(struct workshop *shop);

// Copies an object so that only its lock is global, and by the name that our code knows. `calls` is
// a file of the kit that sends calls to the C library elsewhere, or null.
void isolate(struct workshop *shop, const char *object, const char *calls, const char *copy);
