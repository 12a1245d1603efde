#include "explorer/explorer.h"

struct check check;

unsigned threads_in(const char *script)
{
    unsigned threads = 1;
    for (; *script; script++)
        threads += *script == '|';
    return threads;
}

const char *script_of(unsigned thread)
{
    const char *script = check.script;
    while (thread > 0)
        thread -= *script++ == '|';
    return script;
}
