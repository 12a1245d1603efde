#include "symbols/wrappers.h"

#include "base/glob.h"

#include <stddef.h>

// docs/profile-reference.md describes these.
static const char *const wrappers[] = {
    // Members of classes that are named as mutexes, guards and condition variables are.
    "*[Mm]utex::*",
    "*[Mm]utex_base::*",
    "*mutex_impl::*",
    "*mutex_pthread::*",
    "*Lock::*",
    "*_lock::*",
    "*Locker::*",
    "*[Ll]ock*[Gg]uard::*",
    "*CondVar::*",
    "*condvar::*",
    "*condition_variable*::*",
    // Plain functions.
    "*[Mm]utex*[Ll]ock",
    "*[Mm]utex*[Ee]nter",
    "*[Rr][Ww][Ll]ock*[Ll]ock",
    "CRYPTO_THREAD_*_lock",
    "*[Cc]ond*[Ww]ait",
    "std::*thread::join",
    "std::*lock",
    "std::*lock_impl",
};

bool is_wrapper(const char *function)
{
    for (size_t i = 0; i < sizeof wrappers / sizeof wrappers[0]; i++)
        if (glob_matches(wrappers[i], function))
            return true;
    return false;
}
