#include "cli/launch/temporary.h"

#include "analysis/memory.h"

#include <stdlib.h>

char *temporary_template(void)
{
    const char *folder = getenv("TMPDIR");
    return text_of("%s/doorway-XXXXXX", folder && folder[0] == '/' ? folder : "/tmp");
}
