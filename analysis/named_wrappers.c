#include "analysis/named_wrappers.h"

#include "analysis/catalogue.h"
#include "base/glob.h"
#include "symbols/wrappers.h"

#include <string.h>

struct user_glob {
    char *text;
    bool is_accounted_for;
};

static struct list globs;

void add_wrapper(const char *glob)
{
    struct user_glob *added = allocate(1, sizeof *added);
    added->text = text_of("%s", glob);
    append(&globs, added);
}

static bool matches(const char *glob, const char *name)
{
    const char *scope_end = strstr(name, "::");
    return glob_matches(glob, name) || (scope_end && matches(glob, scope_end + 2));
}

bool is_known_wrapper(const char *name)
{
    bool is_named = false;
    for (size_t i = 0; i < globs.count; i++) {
        struct user_glob *glob = globs.items[i];
        if (matches(glob->text, name))
            is_named = glob->is_accounted_for = true;
    }
    return is_named || is_wrapper(name);
}

const char *next_idle_wrapper(void)
{
    for (size_t i = 0; i < globs.count; i++) {
        struct user_glob *glob = globs.items[i];
        if (!glob->is_accounted_for) {
            glob->is_accounted_for = true;
            return glob->text;
        }
    }
    return NULL;
}
