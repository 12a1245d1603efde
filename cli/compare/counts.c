#include "cli/compare/counts.h"

#include "analysis/memory.h"
#include "base/files.h"
#include "profiler/tally.h"

#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

// The program inherits no descriptor, and nothing is left on disk if the command is killed.
struct tally_file open_tally(void)
{
    static const struct tally empty = {.magic = TALLY_MAGIC};
    int descriptor = memfd_create("doorway-tally", MFD_CLOEXEC);
    if (descriptor < 0 || file_size_limit() < sizeof empty ||
        write(descriptor, &empty, sizeof empty) != sizeof empty)
        return (struct tally_file){descriptor, text_of("%s", "")};
    return (struct tally_file){descriptor, text_of("/proc/%d/fd/%d", getpid(), descriptor)};
}

struct counts close_tally(struct tally_file file)
{
    struct tally tally;
    struct counts counts = {0};
    if (file.descriptor >= 0) {
        counts.known = pread(file.descriptor, &tally, sizeof tally, 0) == sizeof tally &&
                       load_relaxed(&tally.opened);
        close(file.descriptor);
    }
    for (size_t i = 0; counts.known && i < TALLY_SHEETS; i++) {
        struct tally_sheet *sheet = &tally.sheets[i];
        counts.acquisitions += load_relaxed(&sheet->acquisitions);
        counts.waiting += (double)load_relaxed(&sheet->wait_ns) / 1e9;
        counts.longest_wait =
            fmax(counts.longest_wait, (double)load_relaxed(&sheet->longest_wait_ns) / 1e9);
    }
    free(file.path);
    return counts;
}
