#include "cli/own/compiler.h"
#include "cli/own/link.h"
#include "cli/support/errors.h"

#include <stdlib.h>
#include <string.h>

// A plain file gets the real <stdatomic.h>, whose operations the sanitizer's hooks bring to the
// explorer, and a check on its arrays' bounds.
static void compile_explored(struct workshop *shop, const char *object, const char *last_word)
{
    const char *flags = compiler_is_clang() ? "explored-clang.flags" : "explored-gcc.flags";
    const char *notation =
        shop->build->definition.is_plain
            ? "-fsanitize=bounds"
            : held(shop, text_of("-I%s", kit_file(shop, "source/explorer/stand-ins")));
    if (!compile(WORDS(DIALECT, kit_flags(shop, flags), "-gdwarf-4", "-g2", "-w", notation,
                       THE_UNIT(shop), object, last_word)))
        fail("%s cannot be built. The explorer follows only the operations of base/registers.h "
             "and base/read_modify_write.h",
             shop->source);
}

// A line for each.
static const char *calls_in(struct workshop *shop, const char *object)
{
    return held(shop, run_binutil("nm", WORDS("--undefined-only", "--format=posix", object)));
}

// The explorer would not see what they do.
static void refuse_atomic_assembly(struct workshop *shop, const char *object)
{
    const char *code =
        held(shop, run_binutil("objdump", WORDS("-d", "--no-show-raw-insn", object)));
    for (const char *tab = code; (tab = strchr(tab, '\t')); tab++) {
        char name[16] = "", operands[64] = "";
        sscanf(tab, "\t%15s%*[ ]%63[^\n]", name, operands);
        if (strcmp(name, "lock") == 0 || strstr(name, "fence") ||
            (strstr(name, "xchg") && strchr(operands, '(')))
            fail("%s has the instruction '%s', which the explorer cannot follow; use C's atomic "
                 "operations and fences",
                 shop->source, name);
    }
}

// Whatever the program takes from the C library has state, or effects, that no search can undo.
static void refuse_library_calls(struct workshop *shop, const char *object, const char *program)
{
    const char *imports = held(shop, text_of("\n%s", calls_in(shop, program)));
    const char *harmless = " abs labs memcpy memset strlen stdout stderr ";
    for (const char *line = calls_in(shop, object); *line; line += strcspn(line, "\n") + 1) {
        int length = (int)strcspn(line, " ");
        if (strstr(imports, held(shop, text_of("\n%.*s@", length, line))) &&
            !strstr(harmless, held(shop, text_of(" %.*s ", length, line))))
            fail("%s calls %.*s, which the explorer cannot follow", shop->source, length, line);
    }
}

void link_explorer(struct workshop *shop)
{
    const char *own = own_file(shop, "own.o"), *explorer = own_file(shop, "explorer");
    compile_explored(shop, own, NULL);
    // With no atomic operation in its way, the optimiser would not leave the book's loads alone.
    if (shop->build->definition.is_plain && !strstr(calls_in(shop, own), "__tsan_atomic"))
        compile_explored(shop, own, "-O0");
    isolate(shop, own, "explored-calls.flags", own);
    refuse_atomic_assembly(shop, own);
    if (!compile(WORDS(own, kit_file(shop, "explorer.a"), kit_flags(shop, "explorer.flags"), "-o",
                       explorer)))
        fail("%s cannot be built: it uses something that the explorer cannot follow", shop->source);
    refuse_library_calls(shop, own, explorer);
}
