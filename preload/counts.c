#include "base/read_modify_write.h"

#include "base/files.h"
#include "base/text.h"
#include "idmap/indices.h"
#include "mutex/thread.h"
#include "preload/counts.h"
#include "preload/options.h"
#include "profiler/tally.h"

#include <string.h>

static struct tally *tally;

// The command may be gone by now, so a failure is no error.
void counts_start(void)
{
    if (options.tally.length == 0)
        return;
    struct mapping file = map_file(options.tally.bytes, true);
    if (file.size != sizeof *tally || memcmp(file.bytes, TALLY_MAGIC, sizeof tally->magic) != 0) {
        unmap_file(file);
        return;
    }
    tally = file.bytes;
    store_relaxed(&tally->opened, true);
}

uint64_t begin_counted_call(void)
{
    return tally ? now_ns(CLOCK_MONOTONIC) : 0;
}

static void add_to_tally(uint64_t wait_ns, bool acquired)
{
    struct tally_sheet *sheet = &tally->sheets[this_thread()->thread_id % TALLY_SHEETS];
    fetch_add(&sheet->acquisitions, acquired);
    fetch_add(&sheet->wait_ns, wait_ns);
    uint64_t longest = load_relaxed(&sheet->longest_wait_ns);
    while (wait_ns > longest && !compare_and_swap(&sheet->longest_wait_ns, &longest, wait_ns))
        continue;
}

void end_counted_call(uint64_t began_ns, bool acquired)
{
    if (tally)
        add_to_tally(now_ns(CLOCK_MONOTONIC) - began_ns, acquired);
    if (options.verbose && acquired) {
        reg64 *count = &this_thread()->acquisitions;
        store_relaxed(count, load_relaxed(count) + 1);
    }
}

__attribute__((destructor)) static void report(void)
{
    if (!options.verbose)
        return;
    unsigned peak = index_peak();
    uint64_t acquisitions = 0;
    for (unsigned index = 0; index < peak; index++)
        acquisitions += load_relaxed(&thread_record(index)->acquisitions);

    struct text text = {0};
    text_add(&text, "lock=");
    text_add(&text, options.lock->name);
    text_add(&text, " acquisitions=");
    text_add_number(&text, acquisitions);
    text_add(&text, " peak_threads=");
    text_add_number(&text, peak);
    say(text.bytes);
}
