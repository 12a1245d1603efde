#include "locks/table.h"

#include "base/names.h"

const struct lock lock_table[] = {
#define LOCK(name, definition) {name, &(definition), false}, {"fast-" name, &(definition), true},
#include "locks/table.def"
#undef LOCK
    {"glibc", NULL, false},
};

const size_t lock_count = sizeof lock_table / sizeof lock_table[0];

const struct lock *find_lock(const char *typed, size_t length)
{
    for (size_t i = 0; i < lock_count; i++)
        if (name_matches(typed, length, lock_table[i].name))
            return &lock_table[i];
    return NULL;
}
