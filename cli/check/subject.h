// The locks that `doorway check` knows by name: built-in, published and flawed ones.
#pragma once

// The C file that a name or a path stands for. Fails if there is none.
char *source_of_subject(const char *typed);

void list_subjects(void);
