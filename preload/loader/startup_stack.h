// The program's arguments and environment, before libc's constructor has set `environ`.
#pragma once

char **program_arguments(void);
char **program_environment(void);
