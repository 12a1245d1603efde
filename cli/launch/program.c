#include "cli/launch/program.h"

#include "analysis/memory.h"
#include "cli/support/errors.h"

#include <errno.h>
#include <fcntl.h>
#include <gelf.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/xattr.h>
#include <unistd.h>

enum { MOST_INTERPRETERS = 5, LONGEST_FIRST_LINE = 256 }; // the kernel's limits

static int why_not_executable(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return errno;
    if (S_ISDIR(status.st_mode))
        return EISDIR;
    return S_ISREG(status.st_mode) && eaccess(path, X_OK) == 0 ? 0 : EACCES;
}

// For a name that was typed as if a shell would read it.
static const char *advice_on(const char *name)
{
    if (strchr(name, ' '))
        return "; give the program and its arguments as separate words";
    return strchr(name, '=') ? "; to set a variable, put `env` before it" : "";
}

static _Noreturn void refuse(const char *name, int error)
{
    if (error == ENOENT)
        fail_with(EXIT_NOT_FOUND, "cannot run '%s': %s%s", name, strerror(error), advice_on(name));
    fail_with(EXIT_CANNOT_RUN, "cannot run '%s': %s", name, strerror(error));
}

static _Noreturn void refuse_missing(const char *name)
{
    if (why_not_executable(name) == 0)
        fail_with(EXIT_NOT_FOUND, "'%s' is not on the PATH; did you mean './%s'?", name, name);
    fail_with(EXIT_NOT_FOUND, "'%s': command not found%s", name, advice_on(name));
}

static char *search_path(const char *name)
{
    const char *folder = getenv("PATH");
    if (!folder)
        folder = "/bin:/usr/bin";
    bool denied = false;
    for (;; folder++) {
        int length = (int)strcspn(folder, ":");
        char *path = length ? text_of("%.*s/%s", length, folder, name) : text_of("./%s", name);
        int error = why_not_executable(path);
        if (error == 0)
            return path;
        denied |= error == EACCES && access(path, F_OK) == 0;
        free(path);
        folder += length;
        if (*folder == '\0')
            break;
    }
    if (denied)
        refuse(name, EACCES);
    refuse_missing(name);
}

// The loader ignores LD_PRELOAD when an exec gives the process new privileges.
static const char *privilege_gained(const char *path)
{
    struct stat file;
    struct statvfs mount;
    if (stat(path, &file) != 0 || prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0) == 1 ||
        (statvfs(path, &mount) == 0 && (mount.f_flag & ST_NOSUID)))
        return NULL;
    if ((file.st_mode & S_ISUID) && file.st_uid != getuid())
        return "is setuid";
    if ((file.st_mode & S_ISGID) && (file.st_mode & S_IXGRP) && file.st_gid != getgid())
        return "is setgid";
    if (getuid() != 0 && getxattr(path, "security.capability", NULL, 0) > 0)
        return "has file capabilities";
    return NULL;
}

struct executable {
    bool is_elf;
    unsigned class, machine;
    char loader[LONGEST_FIRST_LINE]; // empty in a static program
};

static struct executable read_executable(const char *path)
{
    struct executable executable = {0};
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return executable;
    elf_version(EV_CURRENT);
    Elf *elf = elf_begin(file, ELF_C_READ, NULL);
    GElf_Ehdr header;
    if (gelf_getehdr(elf, &header)) {
        executable = (struct executable){true, header.e_ident[EI_CLASS], header.e_machine, ""};
        GElf_Phdr segment;
        for (int i = 0; gelf_getphdr(elf, i, &segment); i++)
            if (segment.p_type == PT_INTERP &&
                pread(file, executable.loader, sizeof executable.loader - 1,
                      (off_t)segment.p_offset) < 0)
                executable.is_elf = false;
    }
    elf_end(elf);
    close(file);
    return executable;
}

static bool same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

static const char *obstacle_to_preload(const char *path)
{
    struct executable program = read_executable(path), own = read_executable("/proc/self/exe");
    if (program.is_elf && own.is_elf) {
        if (program.class != own.class || program.machine != own.machine)
            return "is built for another architecture";
        if (!*program.loader && !same_file(path, own.loader))
            return "is statically linked";
        if (strstr(program.loader, "ld-musl"))
            return "is linked against musl, not glibc";
    }
    return privilege_gained(path);
}

// What a script names after #!, or null.
static char *interpreter_of(const char *path)
{
    char line[LONGEST_FIRST_LINE] = "";
    FILE *file = fopen(path, "re");
    if (!file)
        return NULL;
    bool script = fgets(line, sizeof line, file) && strncmp(line, "#!", 2) == 0;
    fclose(file);
    if (!script)
        return NULL;
    const char *name = line + 2 + strspn(line + 2, " \t");
    int length = (int)strcspn(name, " \t\n");
    return length > 0 ? text_of("%.*s", length, name) : NULL;
}

static void check_preloadable(const char *path, int depth)
{
    char *interpreter = depth < MOST_INTERPRETERS ? interpreter_of(path) : NULL;
    if (!interpreter) {
        const char *obstacle = obstacle_to_preload(path);
        if (obstacle)
            fail("'%s' %s, so the preload cannot take effect", path, obstacle);
        return;
    }
    int error = why_not_executable(interpreter);
    if (error)
        fail_with(EXIT_CANNOT_RUN, "cannot run '%s': its interpreter '%s': %s", path, interpreter,
                  strerror(error));
    check_preloadable(interpreter, depth + 1);
    free(interpreter);
}

struct program find_program(char **argv)
{
    char *path = strchr(argv[0], '/') ? text_of("%s", argv[0]) : search_path(argv[0]);
    int error = why_not_executable(path);
    if (error)
        refuse(path, error);
    check_preloadable(path, 0);
    return (struct program){path, argv};
}

static bool is_text(const char *path)
{
    char start[LONGEST_FIRST_LINE];
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    size_t length = fread(start, 1, sizeof start, file);
    fclose(file);
    return !memchr(start, '\0', length);
}

void become(const struct program *program)
{
    execv(program->path, program->argv);
    int error = errno;
    if (error == ENOEXEC && is_text(program->path))
        execvp(program->path, program->argv); // which hands a script that has no #! to sh
    if (error == ENOENT && access(program->path, F_OK) == 0)
        fail_with(EXIT_CANNOT_RUN, "cannot run '%s': its loader is missing", program->path);
    refuse(program->path, error);
}
