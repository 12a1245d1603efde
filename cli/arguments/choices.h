// Refusing a word that is not among the valid ones. Lists of choices end with a null.
#pragma once

// The choice that `typed` is most likely a slip for, or null if none is close.
const char *nearest_choice(const char *typed, const char *const choices[]);

// Fails with "CONTEXT: unknown KIND 'typed'; did you mean ...? Choose from ...". The context may
// be null.
_Noreturn void refuse_choice(const char *context, const char *kind, const char *typed,
                             const char *const choices[]);
