// A test runner that needs libc alone, so that the same tests run bare, preloaded and emulated.
//
//   PROGRAM [--list] [PREFIX...] [-PREFIX...]
//
// runs each behaviour whose name starts with a PREFIX (all, if none is given) and with no -PREFIX,
// in a child of its own with a time-out. If DOORWAY_LOCK is set, the library must be loaded.
#pragma once

#include "tests/contract/support/check.h"

#ifdef __cplusplus
extern "C" {
#endif

void add_behaviour(const char *name, void (*run)(void));

#ifdef __cplusplus
}
#endif

// Defines the behaviour "group.name". The body follows.
#define BEHAVIOUR(group, name)                                                                     \
    static void group##_##name(void);                                                              \
    __attribute__((constructor)) static void add_##group##_##name(void)                            \
    {                                                                                              \
        add_behaviour(#group "." #name, group##_##name);                                           \
    }                                                                                              \
    static void group##_##name(void)
