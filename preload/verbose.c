#include "preload/verbose.h"

#include "base/text.h"
#include "idmap/indices.h"
#include "mutex/thread.h"
#include "preload/options.h"

void count_acquisition(void)
{
    reg64 *count = &this_thread()->acquisitions;
    store_relaxed(count, load_relaxed(count) + 1);
}

__attribute__((destructor)) static void report(void)
{
    if (!options.verbose)
        return;
    unsigned peak = index_peak();
    uint64_t acquisitions = 0;
    for (unsigned index = 0; index < peak; index++)
        acquisitions += load_relaxed(&thread_records[index].acquisitions);

    struct text text = {0};
    text_add(&text, "lock=");
    text_add(&text, options.lock->name);
    text_add(&text, " acquisitions=");
    text_add_number(&text, acquisitions);
    text_add(&text, " peak_threads=");
    text_add_number(&text, peak);
    say(text.bytes);
}
