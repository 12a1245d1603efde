#include "cli/own/kit.h"

#include "cli/support/errors.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *find_kit(void)
{
    char *folder = realpath("/proc/self/exe", NULL);
    if (!folder)
        fail("cannot find doorway's own files without /proc/self/exe: %s", strerror(errno));
    *strrchr(folder, '/') = '\0';

    static const char *const places[] = {"kit", DOORWAY_BIN_TO_LIB "/doorway"};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        char *landmark = text_of("%s/%s/preload.a", folder, places[i]);
        char *kit = realpath(landmark, NULL);
        free(landmark);
        if (kit) {
            free(folder);
            *strrchr(kit, '/') = '\0';
            return kit;
        }
    }
    fail("cannot find doorway's own files in '%s/%s' or '%s/%s'", folder, places[0], folder,
         places[1]);
}

char *in_kit(const char *name)
{
    static char *kit;
    if (!kit)
        kit = find_kit();
    return text_of("%s/%s", kit, name);
}
