#include "symbols/objects.h"

#include "base/hash.h"
#include "base/kernel.h"
#include "base/memo.h"
#include "symbols/readable.h"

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

static struct memo permanent_ids; // by link map; written at the start only
static size_t origin_word;        // where a link map has its folder; zero if that is unknown

// With no base, the kernel loaded no loader for us: the loader itself was run, on the program.
static bool is_run_by_loader(void)
{
    return getauxval(AT_BASE) == 0;
}

static void find_program_path(void)
{
    if (!is_run_by_loader() && system_call(SYS_readlinkat, AT_FDCWD, (long)program_link,
                                           (long)program_path, sizeof program_path - 1, 0, 0) > 0)
        return;
    const char *path = (const char *)getauxval(AT_EXECFN);
    if (*path != '/' && system_call(SYS_getcwd, (long)program_path, PATH_MAX / 2, 0, 0, 0, 0) > 0)
        program_path[strlen(program_path)] = '/';
    strncat(program_path, path, PATH_MAX / 2 - 1);
}

static uint64_t key_of(const struct link_map *map)
{
    return hash_word(0, (uintptr_t)map);
}

void objects_start(void)
{
    find_program_path();
    for (const struct link_map *map = _r_debug.r_map; map; map = map->l_next)
        memo_keep(&permanent_ids, key_of(map), key_of(map) | 1);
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

static bool points_to(const char *pointer, const char *text)
{
    return is_readable((uintptr_t)pointer / SMALLEST_PAGE) &&
           is_readable(((uintptr_t)pointer + strlen(text)) / SMALLEST_PAGE) &&
           memcmp(pointer, text, strlen(text) + 1) == 0;
}

// The loader knows each library's folder, but dlinfo may call free, and forgets a pending dlerror.
// So it is asked once, about this library, to see where in a link map it keeps the answer.
static void find_origin_word(void)
{
    enum { WORDS_SEARCHED = 128 }; // every glibc's link map is longer
    struct object own;
    char folder[PATH_MAX];
    if (!find_object((uintptr_t)&origin_word, &own) || own.path == program_path ||
        dlinfo((void *)own.link_map, RTLD_DI_ORIGIN, folder) != 0)
        return;
    for (size_t word = 1; word < WORDS_SEARCHED && !origin_word; word++) {
        const char *pointer = ((const char *const *)own.link_map)[word];
        if (pointer && points_to(pointer, folder))
            origin_word = word;
    }
}

void objects_prepare(void)
{
    loaders_finder();
    find_origin_word();
}

const char *folder_of(const struct object *object)
{
    if (!origin_word || object->path[0] == '/' || !strchr(object->path, '/'))
        return NULL;
    const char *folder = ((const char *const *)object->link_map)[origin_word];
    return folder == (const char *)-1 ? NULL : folder; // the loader's mark of a failure
}

// Another library, or another build of this one, may be loaded at the same address later.
static uint64_t id_of_contents(const struct object *object)
{
    struct build_id build_id = build_id_of(object);
    uint64_t id = hash_word(hash_word(object->bias, object->end), (uintptr_t)object->unwind_table);
    id = hash_bytes(id, object->path, strlen(object->path));
    return hash_bytes(id, build_id.bytes, build_id.size) | 1;
}

bool find_object(uintptr_t address, struct object *object)
{
    struct found_object found;
    if (loaders_finder()((void *)address, &found) != 0) {
        *object = (struct object){0};
        return false;
    }
    const char *name = found.link_map->l_name;
    *object = (struct object){.path = *name ? name : program_path,
                              .bias = found.link_map->l_addr,
                              .start = found.start,
                              .end = found.end,
                              .unwind_table = found.unwind_table,
                              .link_map = found.link_map};
    object->is_permanent = memo_find(&permanent_ids, key_of(found.link_map), &object->id);
    if (!object->is_permanent)
        object->id = id_of_contents(object);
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
