#include "cli/own/build.h"

#include "base/hash.h"
#include "cli/own/cache.h"
#include "cli/own/compiler.h"
#include "cli/own/fingerprint.h"
#include "cli/own/kit.h"
#include "cli/support/errors.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>

#define DIALECT "-std=gnu11", "-D_GNU_SOURCE"
#define FOR_A_LIBRARY "-O2", "-g", "-fPIC", "-fvisibility=hidden", "-ftls-model=initial-exec"

enum { LONGEST_STEM = 20 };

struct workshop {
    const char *source, *folder;
    struct build *build;
    char *strings[32]; // freed when the build ends
    size_t string_count;
};

static const char *held(struct workshop *shop, char *string)
{
    return shop->strings[shop->string_count++] = string;
}

static const char *kit_file(struct workshop *shop, const char *name)
{
    return held(shop, in_kit(name));
}

static const char *kit_flags(struct workshop *shop, const char *name)
{
    return held(shop, text_of("@%s", kit_file(shop, name)));
}

static const char *own_file(struct workshop *shop, const char *name)
{
    return held(shop, text_of("%s/%s", shop->folder, name));
}

static const char *definition_of(struct workshop *shop, const char *macro, size_t value)
{
    return held(shop, text_of("-D%s=%zu", macro, value));
}

// As a string of C, with a ? for whatever would need an escape.
static const char *file_definition(struct workshop *shop)
{
    char *file = text_of("%.64s", basename(shop->source));
    for (char *letter = file; *letter; letter++)
        if (!isprint((unsigned char)*letter) || strchr("\"\\", *letter))
            *letter = '?';
    return held(shop, text_of("-DOWN_FILE=\"%s\"", held(shop, file)));
}

static bool link_library(struct workshop *shop)
{
    const struct definition *definition = &shop->build->definition;
    const struct algorithm *algorithm = &definition->algorithm;
    const char *own = own_file(shop, "own.o");
    isolate(own_file(shop, "lock.o"), definition->symbol, own);
    return compile(
        WORDS(DIALECT, FOR_A_LIBRARY, "-I", kit_file(shop, "source/kit/table"), "-I",
              kit_file(shop, "source"), held(shop, text_of("-DOWN_NAME=\"%s\"", shop->build->name)),
              file_definition(shop), definition_of(shop, "OWN_PROMISE", algorithm->promise),
              definition_of(shop, "OWN_FIXED_SIZE", algorithm->fixed_size),
              definition_of(shop, "OWN_SIZE_PER_THREAD", algorithm->size_per_thread),
              definition_of(shop, "OWN_MAX_THREADS", algorithm->max_threads),
              kit_file(shop, "source/kit/watch.c"), kit_file(shop, "source/locks/table.c"), own,
              "-Wl,--whole-archive", kit_file(shop, "preload.a"), "-Wl,--no-whole-archive",
              kit_flags(shop, "preload.flags"), "-o", own_file(shop, "libdoorway.so")));
}

static bool link_explorer(struct workshop *shop)
{
    const char *own = own_file(shop, "own.o");
    const char *flags = compiler_is_clang() ? "explored-clang.flags" : "explored-gcc.flags";
    if (!compile(WORDS(DIALECT, kit_flags(shop, flags), "-gdwarf-4", "-g2", "-w", "-I",
                       kit_file(shop, "source/explorer/stand-ins"), "-I", kit_file(shop, "source"),
                       "-c", "-xc", shop->source, "-o", own)))
        return false;
    isolate(own, shop->build->definition.symbol, own);
    return compile(WORDS(own, kit_file(shop, "explorer.a"), kit_flags(shop, "explorer.flags"), "-o",
                         own_file(shop, "explorer")));
}

static const struct {
    const char *file, *archive;
    bool (*link)(struct workshop *);
    const char *advice;
} products[] = {
    [LIBRARY] = {"libdoorway.so", "preload.a", link_library, ""},
    [EXPLORER] = {"explorer", "explorer.a", link_explorer,
                  ". The explorer follows only the operations of base/registers.h and "
                  "base/read_modify_write.h"},
};

// Even for the explorer, the file is first compiled as it would run, so that errors speak of the
// real headers.
static void make(const char *source, enum product product, const char *folder, struct build *build)
{
    // Otherwise it would be taken for an option.
    char *operand = text_of("%s%s", strchr("-@", source[0]) ? "./" : "", source);
    struct workshop shop = {operand, folder, build, {operand}, 1};
    const char *object = own_file(&shop, "lock.o");
    if (!compile(WORDS(DIALECT, FOR_A_LIBRARY, "-fno-lto", "-Wall",
                       "-Werror=implicit-function-declaration", "-I", kit_file(&shop, "source"),
                       "-c", "-xc", operand, "-o", object)))
        fail("%s does not compile", source);
    build->definition = read_definition(object, source);
    if (!products[product].link(&shop))
        fail("%s cannot be built%s", source, products[product].advice);
    while (shop.string_count > 0)
        free(shop.strings[--shop.string_count]);
}

static uint64_t key_of(const char *source, enum product product)
{
    char *archive = in_kit(products[product].archive);
    struct stat status = {0};
    stat(archive, &status);
    char *means = text_of(DOORWAY_VERSION "\n%s\n%ld %ld.%ld\n%s\n%s\n", archive, status.st_size,
                          status.st_mtim.tv_sec, status.st_mtim.tv_nsec, compiler_command(),
                          basename(source));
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

struct build build_lock(const char *source, enum product product)
{
    struct build build = {.name = name_of(source)};
    uint64_t key = key_of(source, product);
    char *folder = find_in_cache(key);
    if (folder) {
        char *object = text_of("%s/lock.o", folder);
        build.definition = read_definition(object, source);
        free(object);
    } else {
        make(source, product, begin_cache_entry(), &build);
        if (key_of(source, product) != key)
            fail("%s changed while it was being built; try again", source);
        folder = keep_cache_entry(key);
    }
    build.path = text_of("%s/%s", folder, products[product].file);
    free(folder);
    if (build.definition.global)
        note("%s keeps '%s' outside its state, where all of a program's mutexes would share it",
             source, build.definition.global);
    else if (state_size(&build.definition.algorithm, 1) == 0)
        note("%s has no room for state: it sets neither .fixed_size nor .size_per_thread", source);
    return build;
}
