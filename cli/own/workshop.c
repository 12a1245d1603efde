#include "cli/own/workshop.h"

#include "analysis/memory.h"
#include "cli/own/compiler.h"
#include "cli/own/kit.h"

#include <stdlib.h>

const char *held(struct workshop *shop, char *string)
{
    shop->strings = resize(shop->strings, shop->string_count + 1, sizeof *shop->strings);
    return shop->strings[shop->string_count++] = string;
}

const char *kit_file(struct workshop *shop, const char *name)
{
    return held(shop, in_kit(name));
}

const char *kit_flags(struct workshop *shop, const char *name)
{
    return held(shop, text_of("@%s", kit_file(shop, name)));
}

const char *own_file(struct workshop *shop, const char *name)
{
    return held(shop, text_of("%s/%s", shop->folder, name));
}

void clear_workshop(struct workshop *shop)
{
    while (shop->string_count > 0)
        free(shop->strings[--shop->string_count]);
    free(shop->strings);
}

void isolate(struct workshop *shop, const char *object, const char *calls, const char *copy)
{
    const struct definition *definition = &shop->build->definition;
    const char *ours = definition->is_plain ? definition->symbol : "own_algorithm";
    const char *renaming = held(shop, text_of("--redefine-sym=%s=%s", definition->symbol, ours));
    free(run_binutil("objcopy", WORDS(renaming, "-G", ours, object, copy,
                                      calls ? kit_flags(shop, calls) : NULL)));
}
