// What the compiler says of a lock's file.
#pragma once

// If the first error is a misuse of a register, one line that says where and what to write. It
// would otherwise take dozens, on the insides of <stdatomic.h>. Else null. The caller frees it.
char *misuse_in(const char *messages, const char *source);
