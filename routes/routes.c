#include "base/read_modify_write.h"

#include "base/hash.h"
#include "base/memo.h"
#include "routes/route_marks.h"
#include "routes/routes.h"
#include "symbols/objects.h"
#include "symbols/plain_name.h"
#include "symbols/stack.h"
#include "symbols/wrappers.h"

#include <link.h>
#include <sys/mman.h>
#include <sys/syscall.h>

// What the routes say of one address. A route is known by its position, and the first one wins.
union verdict {
    struct {
        uint8_t by_offset; // the first route that gives this very address
        uint8_t by_any;    // the first that gives it, or a symbol or file around it
        bool in_wrapper;
    };
    uint64_t word;
};

enum { NO_ROUTE = ROUTE_LIMIT, PREPARED_LIMIT = 256 };

// The constructor fills these in, and then raises the count.
static struct prepared {
    uint64_t object_id;
    struct symbols symbols;
} prepared[PREPARED_LIMIT];
static reg32 prepared_count;

static const struct route_list *list;
static const struct lock *usual_lock;
static struct route_marks *marks;
static long reporting_process; // 0 if the command reports

void routes_start(const struct route_list *routes, const struct lock *otherwise)
{
    list = routes;
    usual_lock = otherwise;
}

static long this_process(void)
{
    return system_call(SYS_getpid, 0, 0, 0, 0, 0, 0);
}

// Shared, so that a route counts as taken if the child of a fork takes it.
static void keep_own_marks(void)
{
    long address = system_call(SYS_mmap, 0, sizeof *marks, PROT_READ | PROT_WRITE,
                               MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (address > 0) {
        marks = (struct route_marks *)address;
        reporting_process = this_process();
    }
}

// A process that used no mutex, such as the shell of a start-up script, has nothing to say.
__attribute__((destructor)) static void name_idle_routes(void)
{
    if (!reporting_process || reporting_process != this_process() || !load_relaxed(&marks->used))
        return;
    for (unsigned i = 0; i < list->count; i++) {
        struct text notice = idle_route_notice(list, i);
        if (!load_relaxed(&marks->taken[i]))
            say(notice.bytes);
    }
}

void route_marks_open(const char *path)
{
    if (!*path) {
        keep_own_marks();
        return;
    }
    struct mapping file = map_file(path, true);
    if (file.size == sizeof *marks &&
        memcmp(file.bytes, ROUTE_MARKS_MAGIC, sizeof marks->magic) == 0)
        marks = file.bytes;
    else
        unmap_file(file);
}

static struct symbols open_symbols(const struct object *object)
{
    struct build_id build_id = build_id_of(object);
    return symbols_open(file_of(object), object->path, &build_id);
}

void routes_prepare(void)
{
    unsigned count = 0;
    struct object object;
    for (struct link_map *map = _r_debug.r_map; map && count < PREPARED_LIMIT; map = map->l_next)
        if (find_object((uintptr_t)map->l_ld, &object))
            prepared[count++] = (struct prepared){object.id, open_symbols(&object)};
    store_release(&prepared_count, count);
}

static const struct symbols *prepared_symbols(const struct object *object)
{
    for (unsigned i = 0, count = load_acquire(&prepared_count); i < count; i++)
        if (prepared[i].object_id == object->id)
            return &prepared[i].symbols;
    return NULL;
}

static uint8_t earlier(unsigned route, unsigned other)
{
    return (uint8_t)(route < other ? route : other);
}

static void judge_symbols(union verdict *verdict, const struct symbols *symbols, uint64_t offset)
{
    size_t position = 0;
    for (const char *symbol; (symbol = symbols_next_at(symbols, offset, &position));) {
        struct text plain;
        plain_name(symbol, &plain);
        verdict->in_wrapper |= is_wrapper(plain.bytes);
        for (unsigned i = 0; i < list->count; i++) {
            const struct route *route = &list->routes[i];
            // Nearly every mangled name has a `*lock*` somewhere among its parameters.
            bool by_symbol =
                strcmp(route->glob, symbol) == 0 ||
                (strncmp(route->glob, "_Z", 2) == 0 && route_matches_name(route, symbol));
            if (by_symbol || route_matches_name(route, plain.bytes))
                verdict->by_any = earlier(verdict->by_any, i);
        }
    }
}

// `inside` is a byte of the mutex, or of the call that returns to `address`.
static union verdict judge(uintptr_t address, uintptr_t inside)
{
    static struct memo verdicts;
    const union verdict none = {{NO_ROUTE, NO_ROUTE, false}};
    struct object object;
    if (!find_object(inside, &object))
        return none;
    union verdict verdict;
    uint64_t key = hash_word(object.id, address);
    if (memo_find(&verdicts, key, &verdict.word))
        return verdict;

    verdict = none;
    for (unsigned i = 0; i < list->count; i++) {
        const struct route *route = &list->routes[i];
        if (route_matches_place(route, object.path, address - object.bias)) {
            verdict.by_any = earlier(verdict.by_any, i);
            verdict.by_offset = earlier(verdict.by_offset, route->has_offset ? i : NO_ROUTE);
        }
    }
    const struct symbols *kept = prepared_symbols(&object);
    struct symbols opened = kept ? (struct symbols){0} : open_symbols(&object);
    judge_symbols(&verdict, kept ? kept : &opened, inside - object.bias);
    symbols_close(&opened);
    memo_keep(&verdicts, key, verdict.word);
    return verdict;
}

// Names count as far out as the first function that is not a wrapper, and addresses all the way.
static unsigned find_route(const struct mutex *mutex, const void *site)
{
    unsigned route = judge((uintptr_t)mutex, (uintptr_t)mutex).by_any;
    struct stack stack;
    capture_stack(&stack, site);
    bool names_count = true;
    for (unsigned i = 0; i < stack.depth; i++) {
        union verdict verdict = judge(stack.returns[i], stack.returns[i] - 1);
        route = earlier(route, names_count ? verdict.by_any : verdict.by_offset);
        names_count &= verdict.in_wrapper;
    }
    return route;
}

static const struct lock *lock_numbered(uint8_t number)
{
    return number > 0 && number <= lock_count ? &lock_table[number - 1] : usual_lock;
}

static void set_mark(reg8 *mark)
{
    if (!load_relaxed(mark)) // a store each time would pass the line from core to core
        store_relaxed(mark, true);
}

// Of first users that race, one decides for all.
__attribute__((noinline)) static uint8_t decide(struct mutex *mutex, const void *site)
{
    unsigned route = find_route(mutex, site);
    const struct lock *lock = route == NO_ROUTE ? usual_lock : list->routes[route].lock;
    uint8_t number = route_byte_of(lock);
    uint8_t decided = 0;
    if (!compare_and_swap(&mutex->route, &decided, number))
        return decided;
    if (marks)
        set_mark(&marks->used);
    if (marks && route != NO_ROUTE)
        set_mark(&marks->taken[route]);
    return number;
}

const struct lock *routed_lock(struct mutex *mutex, const void *site)
{
    uint8_t number = load_relaxed(&mutex->route);
    return lock_numbered(number == 0 && site ? decide(mutex, site) : number);
}
