#include "cli/own/compiler.h"
#include "cli/own/link.h"
#include "cli/support/errors.h"
#include "kit/plain.h"

#include <stdlib.h>
#include <string.h>

// So that an index that runs off one array lands in no other.
static void space_out_globals(struct workshop *shop, const char *object)
{
    const char *option = "--set-section-alignment";
    free(run_binutil("objcopy",
                     WORDS(option, held(shop, text_of(".bss.*=%d", DOORWAY_GLOBALS_ALIGNMENT)),
                           option, held(shop, text_of(".data.*=%d", DOORWAY_GLOBALS_ALIGNMENT)),
                           object)));
}

// A plain file gets the real <stdatomic.h>, whose operations the sanitizer's hooks bring to the
// explorer, and a check on its arrays' bounds. What the lock never reaches, such as a student's own
// main, is dropped. Returns the code as text, with the names of what it calls.
static const char *compile_explored(struct workshop *shop, const char *object, const char *level)
{
    const struct definition *definition = &shop->build->definition;
    const char *flags = compiler_is_clang() ? "explored-clang.flags" : "explored-gcc.flags";
    const char *whole = own_file(shop, "whole.o");
    const char *notation =
        definition->is_plain
            ? "-fsanitize=bounds"
            : held(shop, text_of("-I%s", kit_file(shop, "source/explorer/stand-ins")));
    if (!compile(WORDS(DIALECT, kit_flags(shop, flags), "-gdwarf-4", "-g2", "-w", notation,
                       "-ffunction-sections", "-fdata-sections", THE_UNIT(shop), whole, level)))
        fail("%s cannot be built. The explorer follows only the operations of base/registers.h "
             "and base/read_modify_write.h",
             shop->source);
    free(run_binutil("ld",
                     WORDS("-r", "--gc-sections", "-u", definition->symbol, whole, "-o", object)));
    isolate(shop, object, "explored-calls.flags", object);
    space_out_globals(shop, object);
    return held(shop, run_binutil("objdump", WORDS("-dr", "--no-show-raw-insn", object)));
}

// The explorer would not see what they do.
static void refuse_atomic_assembly(struct workshop *shop, const char *code)
{
    for (const char *tab = code; (tab = strchr(tab, '\t')); tab++) {
        char line[128], name[16] = "";
        snprintf(line, sizeof line, "%.*s", (int)strcspn(tab + 1, "\n"), tab + 1);
        if (tab[-1] != ':' || sscanf(line, "%15s", name) != 1)
            continue;
        if (strcmp(name, "lock") == 0 || strstr(name, "fence") ||
            (strstr(name, "xchg") && strchr(line, '(')))
            fail("%s has the instruction '%s', which the explorer cannot follow; use C's atomic "
                 "operations and fences",
                 shop->source, name);
    }
}

// Whatever the program takes from the C library has state, or effects, that no search can undo.
static void refuse_library_calls(struct workshop *shop, const char *code, const char *program)
{
    const char *harmless = " abs labs memcpy memset strlen ";
    char *imports = run_binutil("nm", WORDS("--undefined-only", "--format=posix", program));
    for (const char *line = imports; *line; line += strcspn(line, "\n") + 1) {
        int length = (int)strcspn(line, "@ ");
        if (strstr(code, held(shop, text_of("\t%.*s-0x4\n", length, line))) &&
            !strstr(harmless, held(shop, text_of(" %.*s ", length, line))))
            fail("%s calls %.*s, which the explorer cannot follow", shop->source, length, line);
    }
    free(imports);
}

void link_explorer(struct workshop *shop)
{
    const char *own = own_file(shop, "own.o"), *explorer = own_file(shop, "explorer");
    const char *code = compile_explored(shop, own, NULL);
    // With no atomic operation in its way, the optimiser would not leave the book's loads alone.
    if (shop->build->definition.is_plain && !strstr(code, "__tsan_atomic"))
        code = compile_explored(shop, own, "-O0");
    refuse_atomic_assembly(shop, code);
    if (!compile(WORDS(own, kit_file(shop, "explorer.a"), kit_flags(shop, "explorer.flags"), "-o",
                       explorer)))
        fail("%s cannot be built: it uses something that the explorer cannot follow", shop->source);
    refuse_library_calls(shop, code, explorer);
}
