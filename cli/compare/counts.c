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
        return (struct tally_file){.descriptor = descriptor, .path = text_of("%s", "")};
    return (struct tally_file){.descriptor = descriptor,
                               .path = text_of("/proc/%d/fd/%d", getpid(), descriptor)};
}

void restart_tally(void *tally_file)
{
    static const struct tally empty;
    struct tally_file *file = tally_file;
    file->is_spoilt = *file->path && pwrite(file->descriptor, empty.sheets, sizeof empty.sheets,
                                            offsetof(struct tally, sheets)) != sizeof empty.sheets;
}

void read_tally(void *tally_file)
{
    struct tally_file *file = tally_file;
    struct tally tally;
    struct counts counts = {.known =
                                !file->is_spoilt &&
                                pread(file->descriptor, &tally, sizeof tally, 0) == sizeof tally &&
                                load_relaxed(&tally.opened)};
    for (size_t i = 0; counts.known && i < TALLY_SHEETS; i++) {
        struct tally_sheet *sheet = &tally.sheets[i];
        counts.acquisitions += load_relaxed(&sheet->acquisitions);
        counts.waiting += (double)load_relaxed(&sheet->wait_ns) / 1e9;
        counts.longest_wait =
            fmax(counts.longest_wait, (double)load_relaxed(&sheet->longest_wait_ns) / 1e9);
    }
    file->counts = counts;
}

void close_tally(struct tally_file *file)
{
    if (file->descriptor >= 0)
        close(file->descriptor);
    free(file->path);
}
