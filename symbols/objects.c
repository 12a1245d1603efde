#include "symbols/objects.h"

#include "base/hash.h"
#include "base/kernel.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <gnu/libc-version.h>
#include <limits.h>
#include <link.h>
#include <sys/auxv.h>
#include <sys/syscall.h>

// struct dl_find_object, which glibc 2.34's headers lack.
struct found_object {
    uint64_t flags;
    uintptr_t start, end;
    struct link_map *link_map;
    const void *unwind_table;
    uint64_t reserved[7];
};

typedef int finder(void *address, struct found_object *found);

static const char program_link[] = "/proc/self/exe";
static char program_path[PATH_MAX];

// With no base, the kernel loaded no loader for us: the loader itself was run, on the program.
static bool is_run_by_loader(void)
{
    return getauxval(AT_BASE) == 0;
}

void objects_start(void)
{
    if (is_run_by_loader() || system_call(SYS_readlinkat, AT_FDCWD, (long)program_link,
                                          (long)program_path, sizeof program_path - 1, 0, 0) < 0)
        strncpy(program_path, (const char *)getauxval(AT_EXECFN), sizeof program_path - 1);
}

// Looked up, not linked, so that the library still loads on glibc 2.34.
static finder *loaders_finder(void)
{
    static regptr known;
    if (!load_relaxed(&known)) {
        if (strverscmp(gnu_get_libc_version(), "2.35") < 0) // a dlsym that fails would allocate
            fatal("routes and profiles need glibc 2.35 or later");
        store_relaxed(&known, dlsym(RTLD_NEXT, "_dl_find_object"));
    }
    return load_relaxed(&known);
}

void objects_prepare(void)
{
    loaders_finder();
}

bool find_object(uintptr_t address, struct object *object)
{
    struct found_object found;
    if (loaders_finder()((void *)address, &found) != 0) {
        *object = (struct object){0};
        return false;
    }
    const char *name = found.link_map->l_name;
    uint64_t place = hash_word(found.link_map->l_addr, (uintptr_t)found.unwind_table);
    *object = (struct object){.id = hash_bytes(place, name, strlen(name)) | 1,
                              .path = *name ? name : program_path,
                              .bias = found.link_map->l_addr,
                              .start = found.start,
                              .end = found.end,
                              .unwind_table = found.unwind_table};
    return true;
}

const char *file_of(const struct object *object)
{
    return object->path == program_path && !is_run_by_loader() ? program_link : object->path;
}

static size_t round_up(size_t size, size_t alignment)
{
    return (size + alignment - 1) / alignment * alignment;
}

static void search_notes(const char *notes, const Elf64_Phdr *segment, struct build_id *build_id)
{
    size_t alignment = segment->p_align == 8 ? 8 : 4;
    for (size_t at = 0; at + sizeof(Elf64_Nhdr) <= segment->p_memsz;) {
        const Elf64_Nhdr *note = (const Elf64_Nhdr *)(notes + at);
        size_t content = round_up(at + sizeof *note + note->n_namesz, alignment);
        at = round_up(content + note->n_descsz, alignment);
        if (at <= segment->p_memsz && note->n_type == NT_GNU_BUILD_ID &&
            note->n_descsz <= BUILD_ID_LIMIT && note->n_namesz == sizeof ELF_NOTE_GNU &&
            memcmp(note + 1, ELF_NOTE_GNU, sizeof ELF_NOTE_GNU) == 0) {
            build_id->size = (uint8_t)note->n_descsz;
            memcpy(build_id->bytes, notes + content, note->n_descsz);
        }
    }
}

struct build_id build_id_of(const struct object *object)
{
    const Elf64_Ehdr *header = (const Elf64_Ehdr *)object->start;
    const Elf64_Phdr *segments = NULL;
    size_t count = 0;
    if (object->path == program_path) { // which may be in pieces, and `start` that of any
        segments = (const Elf64_Phdr *)getauxval(AT_PHDR);
        count = getauxval(AT_PHNUM);
    } else if (memcmp(header->e_ident, ELFMAG, SELFMAG) == 0 && header->e_phoff == sizeof *header) {
        segments = (const Elf64_Phdr *)(header + 1);
        count = header->e_phnum;
    }
    struct build_id build_id = {0};
    for (size_t i = 0; i < count; i++)
        if (segments[i].p_type == PT_NOTE)
            search_notes((const char *)(object->bias + segments[i].p_vaddr), &segments[i],
                         &build_id);
    return build_id;
}
