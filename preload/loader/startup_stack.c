// The loader passes both to our constructor. A call that comes earlier finds them on the stack:
//
//   argc, argv..., null, envp..., null, the auxiliary vector
//
// It reads from the right. Run as `ld.so OPTION... PROGRAM`, loaders before glibc 2.36 move argc
// and overwrite the place that __libc_stack_end points to.
#include "preload/loader/startup_stack.h"

#include "preload/export.h"

#include <stdint.h>
#include <sys/auxv.h>
#include <unistd.h>

extern uintptr_t *__libc_stack_end;

static char **given_arguments, **given_environment;

FIRST_CONSTRUCTOR static void take_from_loader(int count, char **arguments, char **environment)
{
    (void)count;
    given_arguments = arguments;
    given_environment = environment;
}

static uintptr_t *find_auxiliary_vector(void)
{
    const uintptr_t highest_type = 4095; // far below any address
    const uintptr_t landmark = getauxval(AT_RANDOM);
    uintptr_t *entry = __libc_stack_end;
    while (entry[0] != AT_RANDOM || entry[1] != landmark)
        entry++;
    while (entry[-2] != 0 && entry[-2] <= highest_type)
        entry -= 2;
    return entry;
}

static uintptr_t *find_environment(void)
{
    uintptr_t *first = find_auxiliary_vector() - 1;
    while (first[-1] != 0)
        first--;
    return first;
}

static uintptr_t *find_arguments(void)
{
    uintptr_t *end = find_environment() - 1, *first = end;
    while (first - 1 > __libc_stack_end && first[-1] != (uintptr_t)(end - first))
        first--;
    return first;
}

char **program_arguments(void)
{
    return given_arguments ? given_arguments : (char **)find_arguments();
}

char **program_environment(void)
{
    if (environ)
        return environ;
    return given_environment ? given_environment : (char **)find_environment();
}
