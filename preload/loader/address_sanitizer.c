#include "preload/loader/address_sanitizer.h"

#include "preload/loader/rebinding.h"

#define OPTIONS_HOOK "__asan_default_options"
#define OUR_OPTION "verify_asan_link_order=0:"

// The program's own hook, or else the runtime's empty one.
static const char *(*other_options)(void);

static const char *all_options(void)
{
    static char options[4096] = OUR_OPTION;
    const char *others = other_options();
    for (size_t i = 0, place = sizeof OUR_OPTION - 1; others && others[i]; i++, place++) {
        if (place == sizeof options - 1)
            return others;
        options[place] = others[i];
    }
    return options;
}

static const struct link_map *first_to_define(const char *name)
{
    const struct link_map *object = first_object();
    while (object && !function_in(object, name))
        object = object->l_next;
    return object;
}

void let_address_sanitizer_start(void)
{
    const struct link_map *allocator = first_to_define("malloc");
    if (!allocator || allocator == first_object() || !function_in(allocator, OPTIONS_HOOK))
        return;
    const struct link_map *hooked = first_to_define(OPTIONS_HOOK);
    other_options = function_in(hooked, OPTIONS_HOOK);
    rebind(hooked, OPTIONS_HOOK, all_options);
}
