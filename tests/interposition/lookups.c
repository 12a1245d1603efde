// lookups NAME@VERSION...: for each way to find each function, prints the file that it is in.
#include "tests/interposition/check.h"

#include <dlfcn.h>
#include <string.h>

static void print_file_of(const char *name, void *function)
{
    Dl_info place;
    CHECK(function && dladdr(function, &place));
    printf("%s %s\n", name, basename(place.dli_fname));
}

int main(int argc, char **argv)
{
    void *handles[] = {dlopen("libc.so.6", RTLD_NOW), dlopen("libpthread.so.0", RTLD_NOW)};
    CHECK(handles[0] && handles[1]);
    for (int i = 1; i < argc; i++) {
        char *version = argv[i], *name = strsep(&version, "@");
        print_file_of(name, dlvsym(RTLD_DEFAULT, name, version + (*version == '@')));
        print_file_of(name, dlvsym(RTLD_NEXT, name, version + (*version == '@')));
        for (size_t j = 0; j < sizeof handles / sizeof *handles; j++) {
            print_file_of(name, dlvsym(handles[j], name, version + (*version == '@')));
            if (*version == '@') // only a default version is found without its name
                print_file_of(name, dlsym(handles[j], name));
        }
    }
    return 0;
}
