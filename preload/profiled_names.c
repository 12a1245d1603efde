// The two ways to name a thread, passed on unchanged and told to the profiler.
#include "preload/export.h"
#include "preload/loader/glibc.h"
#include "profiler/processors.h"
#include "profiler/thread_names.h"

#include <stdarg.h>
#include <sys/prctl.h>

EXPORT int pthread_setname_np(pthread_t thread, const char *name)
{
    int error = glibc()->setname(thread, name);
    if (!error)
        note_thread_name(thread, name);
    return error;
}

EXPORT int prctl(int option, ...)
{
    unsigned long words[4];
    va_list arguments;
    va_start(arguments, option);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        words[i] = va_arg(arguments, unsigned long);
    va_end(arguments);
    if (option == PR_SET_NO_NEW_PRIVS || option == PR_SET_SECCOMP)
        store_relaxed(&may_be_sandboxed, true);
    int result = glibc()->prctl(option, words[0], words[1], words[2], words[3]);
    if (option == PR_SET_NAME && result == 0)
        note_thread_name(pthread_self(), (const char *)words[0]);
    return result;
}
