#include "base/glob.h"

#include <string.h>

static bool is_negated(const char *set)
{
    return set[1] == '!' || set[1] == '^';
}

// The `]` of the set that opens here, or null. One that comes first is a member.
static const char *end_of_set(const char *set)
{
    const char *first = set + 1 + is_negated(set);
    return *first ? strchr(first + 1, ']') : NULL;
}

static bool set_has(const char *set, const char *end, unsigned char byte)
{
    for (const char *member = set + 1 + is_negated(set); member < end; member++) {
        unsigned char low = (unsigned char)*member;
        if (member + 2 < end && member[1] == '-')
            member += 2;
        if (low <= byte && byte <= (unsigned char)*member)
            return !is_negated(set);
    }
    return is_negated(set);
}

// The rest of the glob if its first element takes `byte`, else null.
static const char *take(const char *glob, char byte)
{
    if (*glob != '[')
        return *glob == '?' || *glob == byte ? glob + 1 : NULL;
    const char *end = end_of_set(glob);
    return end && set_has(glob, end, (unsigned char)byte) ? end + 1 : NULL;
}

bool glob_is_valid(const char *glob)
{
    while ((glob = strchr(glob, '[')))
        if (!(glob = end_of_set(glob)))
            return false;
    return true;
}

// After a mismatch, only the last star need take more.
bool glob_matches(const char *glob, const char *name)
{
    const char *after_star = NULL;
    const char *starred = NULL;
    while (*name) {
        const char *rest;
        if (*glob == '*') {
            after_star = ++glob;
            starred = name;
        } else if ((rest = take(glob, *name))) {
            glob = rest;
            name++;
        } else if (after_star) {
            glob = after_star;
            name = ++starred;
        } else {
            return false;
        }
    }
    return glob[strspn(glob, "*")] == '\0';
}
