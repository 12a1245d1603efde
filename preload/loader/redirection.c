// One implementation in a process. Being first in the search order is not enough for that:
//
// - RTLD_DEEPBIND, dlsym on libc's handle and dlvsym pass us by. So libc's own symbols are made to
//   lead to us, for every function that we export.
// - ThreadSanitizer and libfaketime must see a call before we do. If they were loaded after us, our
//   symbols are made to lead to them. They pass the call on to libc's symbol, and so back to us.
#include "base/kernel.h"
#include "preload/export.h"
#include "preload/loader/address_sanitizer.h"
#include "preload/loader/faked_time.h"
#include "preload/loader/glibc.h"
#include "preload/loader/rebinding.h"

// Not if we came by dlopen, or as a second copy: the program's calls then go elsewhere.
static bool receives_the_calls(void)
{
    const struct link_map *own = own_object(), *libc = libc_object();
    for (const struct link_map *object = first_object(); object != own; object = object->l_next)
        if (object == libc || soname_begins_with(object, "libdoorway.so"))
            return false;
    return true;
}

static void redefine_in_libc(const char *name)
{
    redefine(libc_object(), name, function_in(own_object(), name));
}

static void take_libcs_place(const void *own)
{
    for_each_function(own, redefine_in_libc);
}

static const struct link_map *next_tool(const struct link_map *object)
{
    const struct link_map *libc = libc_object();
    while ((object = object->l_next) && object != libc)
        if (function_in(object, "__tsan_init") || is_libfaketime(object))
            return object;
    return NULL;
}

static void step_behind_tools(const char *name)
{
    for (const struct link_map *tool = own_object(); (tool = next_tool(tool));) {
        if (function_in(tool, name)) {
            rebind(own_object(), name, function_in(tool, name));
            return;
        }
    }
}

// We start before a sanitizer does. Until then its interceptors crash, and afterwards they would
// take our own shared memory for the program's races.
FIRST_CONSTRUCTOR static void redirect(void)
{
    glibc(); // while libc's symbols are still its own
    if (!own_object())
        return; // in a namespace of dlmopen
    bind_own_calls_to_libc();
    if (!receives_the_calls())
        return;
    let_address_sanitizer_start();
    if (!edit_symbols(libc_object(), take_libcs_place, own_object()))
        fatal("cannot change libc's symbols, so code that finds its functions there would share "
              "mutexes between glibc and doorway");
    if (next_tool(own_object()))
        for_each_function(own_object(), step_behind_tools);
    translate_faked_deadlines();
}
