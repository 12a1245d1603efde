#include "cli/own/compiler.h"
#include "cli/own/link.h"
#include "cli/support/errors.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { COPIES = 64 }; // of a lock with global variables: see kit/copy.c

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

// Returns the compiler's word for a file that names the copy many times.
static const char *make_copies(struct workshop *shop, const char *own)
{
    const char *copy = own_file(shop, "copy.o"), *list = own_file(shop, "copies");
    bool is_plain = shop->build->definition.is_plain;
    if (!compile(WORDS(DIALECT, FOR_A_LIBRARY, "-fno-lto", "-r", "-nostdlib", "-I",
                       kit_file(shop, "source"), "-o", copy, own,
                       kit_file(shop, "source/kit/copy.c"),
                       is_plain ? kit_file(shop, "source/kit/plain.c") : NULL)))
        fail("%s cannot be built", shop->source);
    free(run_binutil("objcopy", WORDS("--wildcard", "--localize-symbol=*", copy)));

    FILE *out = fopen(list, "we");
    for (int i = 0; out && i < COPIES; i++) {
        for (const char *letter = copy; *letter; letter++)
            fprintf(out, "\\%c", *letter);
        fputc('\n', out);
    }
    if (!out || fclose(out) != 0)
        fail("cannot write '%s': %m", list);
    return held(shop, text_of("@%s", list));
}

void link_library(struct workshop *shop)
{
    const struct definition *definition = &shop->build->definition;
    const struct algorithm *algorithm = &definition->algorithm;
    if (definition->admits > 1)
        fail(
            "%s admits %u threads at once, so it cannot serve as a mutex; `doorway check` takes it",
            shop->source, definition->admits);
    const char *own = own_file(shop, "own.o");
    isolate(shop, own_file(shop, "lock.o"), definition->is_plain ? "silenced.flags" : NULL, own);
    if (definition->has_globals)
        own = make_copies(shop, own);

    bool watched = shop->product == LIBRARY;
    bool adapted =
        watched || definition->has_globals || algorithm->max_threads || !definition->withdraws;
    if (!compile(WORDS(
            DIALECT, FOR_A_LIBRARY, "-I", kit_file(shop, "source/kit/table"), "-I",
            kit_file(shop, "source"), held(shop, text_of("-DOWN_NAME=\"%s\"", shop->build->name)),
            adapted ? "-DOWN_ROW=watched_algorithm" : "-DOWN_ROW=own_algorithm",
            file_definition(shop), definition_of(shop, "OWN_PROMISE", algorithm->promise),
            definition_of(shop, "OWN_FIXED_SIZE", algorithm->fixed_size),
            definition_of(shop, "OWN_SIZE_PER_THREAD", algorithm->size_per_thread),
            definition_of(shop, "OWN_MAX_THREADS", algorithm->max_threads),
            definition_of(shop, "OWN_WATCHED", watched),
            definition_of(shop, "OWN_WITHDRAWS", definition->withdraws),
            definition_of(shop, "OWN_COPIED", definition->has_globals),
            kit_file(shop, "source/kit/watch.c"), kit_file(shop, "source/locks/table.c"), own,
            "-Wl,--whole-archive", kit_file(shop, "preload.a"), "-Wl,--no-whole-archive",
            kit_flags(shop, "preload.flags"), "-o", own_file(shop, "libdoorway.so"))))
        fail("%s cannot be built", shop->source);
}
