#pragma once

// For mkstemp or mkdtemp: an absolute path in $TMPDIR or /tmp. The caller frees it.
char *temporary_template(void);
