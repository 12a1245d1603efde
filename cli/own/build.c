#include "cli/own/build.h"

#include "base/hash.h"
#include "cli/own/cache.h"
#include "cli/own/compiler.h"
#include "cli/own/fingerprint.h"
#include "cli/own/kit.h"
#include "cli/own/link.h"
#include "cli/own/notation.h"
#include "cli/support/errors.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>

enum { LONGEST_STEM = 20 };

static const struct {
    const char *file, *archive;
    void (*link)(struct workshop *);
} products[] = {
    [LIBRARY] = {"libdoorway.so", "preload.a", link_library},
    [BARE_LIBRARY] = {"libdoorway.so", "preload.a", link_library},
    [EXPLORER] = {"explorer", "explorer.a", link_explorer},
};

// Even for the explorer, the file is first compiled as it would run, so that errors speak of the
// real headers.
static void make(const char *source, enum product product, unsigned threads, struct build *build)
{
    struct workshop shop = {.folder = begin_cache_entry(), .product = product, .build = build};
    // Otherwise it would be taken for an option.
    shop.source = shop.unit =
        held(&shop, text_of("%s%s", strchr("-@", source[0]) ? "./" : "", source));
    shop.headers = held(&shop, text_of("%.*s.", (int)(basename(source) - source), source));
    bool is_plain = is_in_plain_notation(source);
    if (is_plain) {
        shop.unit = own_file(&shop, "plain.c");
        write_plain_unit(shop.source, threads, shop.unit);
    }
    const char *object = own_file(&shop, "lock.o");
    compile_own(shop.source, !is_plain,
                WORDS(DIALECT, FOR_A_LIBRARY, product == EXPLORER ? "-O0" : "-O2", "-fno-lto",
                      "-Wall", "-Werror=implicit-function-declaration", THE_UNIT(&shop), object));
    build->definition = read_definition(object, source);
    products[product].link(&shop);
    clear_workshop(&shop);
}

static uint64_t key_of(const char *source, enum product product, unsigned threads)
{
    char *archive = in_kit(products[product].archive);
    struct stat status = {0};
    stat(archive, &status);
    char *means = text_of(DOORWAY_VERSION "\n%s\n%ld %ld.%ld\n%s\n%s\n%d %u\n", archive,
                          status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec,
                          compiler_command(), basename(source), product, threads);
    uint64_t key = fingerprint(hash_bytes(0, means, strlen(means)), source);
    free(means);
    free(archive);
    return key;
}

// As DOORWAY_LOCK spells names. The ending keeps it apart from those of the table.
static char *name_of(const char *source)
{
    const char *file = basename(source);
    char *name = text_of("%.*s.c", (int)MIN(strcspn(file, "."), LONGEST_STEM), file);
    for (char *letter = name; *letter != '.'; letter++)
        *letter = isalnum((unsigned char)*letter) ? (char)tolower((unsigned char)*letter) : '-';
    return name;
}

bool names_a_file(const char *typed)
{
    const char *ending = strrchr(typed, '.');
    return strchr(typed, '/') || (ending && strcmp(ending, ".c") == 0);
}

struct build build_lock(const char *source, enum product product, unsigned threads)
{
    struct build build = {.name = name_of(source)};
    uint64_t key = key_of(source, product, threads);
    char *folder = find_in_cache(key);
    if (folder) {
        char *object = text_of("%s/lock.o", folder);
        build.definition = read_definition(object, source);
        free(object);
    } else {
        make(source, product, threads, &build);
        if (key_of(source, product, threads) != key)
            fail("%s changed while it was being built; try again", source);
        folder = keep_cache_entry(key);
    }
    build.path = text_of("%s/%s", folder, products[product].file);
    free(folder);
    if (!build.definition.has_globals && state_size(&build.definition.algorithm, 1) == 0)
        note("%s has no room for state: it sets neither .fixed_size nor .size_per_thread", source);
    return build;
}
