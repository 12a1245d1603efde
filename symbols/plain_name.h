// A symbol as its programmer would say it. `_ZN2db5QueueIiE4pushEOi.cold` is `db::Queue::push`.
//
// A full demangler allocates. This one drops all that is hard: parameters, template arguments,
// anonymous namespaces and the compiler's suffixes. What it cannot read, it leaves mangled.
#pragma once

#include "base/text.h"

void plain_name(const char *symbol, struct text *plain);
