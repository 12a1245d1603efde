#include "explorer/foreign/libc.h"

#include "explorer/engine/hooks.h"
#include "explorer/engine/support.h"
#include "explorer/engine/threads.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CALLER __builtin_return_address(0)

enum { LONGEST_LINE = 200, SMALL_BLOCK = 128 };

// Equal words lie at one address, so that they make no new states.
__attribute__((format(printf, 2, 0), noinline)) static const char *
words_of(const char *before, const char *format, va_list arguments)
{
    static struct set all;
    static char words[LONGEST_LINE];
    bool was_on_a_thread = on_a_thread;
    set_on_a_thread(false);
    char *end = stpcpy(words, before);
    vsnprintf(end, words + sizeof words - end, format, arguments);
    for (end += strlen(end); end > words && end[-1] == '\n';)
        *--end = '\0';
    const char *kept = set_member(&all, set_add(&all, words, end + 1 - words), NULL);
    set_on_a_thread(was_on_a_thread);
    return kept;
}

__attribute__((format(printf, 1, 2))) static const char *text_of(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *words = words_of("", format, arguments);
    va_end(arguments);
    return words;
}

static int tell(const char *words, const void *code)
{
    submit(&(struct operation){.kind = OP_MARK, .site = words, .code = code});
    return 0;
}

// A variadic function saves whatever its registers held, which would tell equal states apart.
static void clear_saved_registers(va_list arguments)
{
    enum { INTEGER_REGISTERS = 6 }; // the others are saved only if they hold arguments
    volatile uint64_t *saved = ((void *volatile *)arguments)[2]; // the ABI's reg_save_area
    for (unsigned i = 0; i < INTEGER_REGISTERS; i++)
        saved[i] = 0;
}

int explored_printf(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *words = words_of("prints: ", format, arguments);
    clear_saved_registers(arguments);
    va_end(arguments);
    return tell(words, CALLER);
}

int explored_fprintf(void *file, const char *format, ...)
{
    (void)file;
    va_list arguments;
    va_start(arguments, format);
    const char *words = words_of("prints: ", format, arguments);
    clear_saved_registers(arguments);
    va_end(arguments);
    return tell(words, CALLER);
}

int explored_puts(const char *text)
{
    return tell(text_of("prints: %s", text), CALLER);
}

int explored_fputs(const char *text, void *file)
{
    (void)file;
    return tell(text_of("prints: %s", text), CALLER);
}

int explored_putchar(int letter)
{
    return tell(text_of("prints: %c", letter), CALLER);
}

int explored_fputc(int letter, void *file)
{
    (void)file;
    return tell(text_of("prints: %c", letter), CALLER);
}

size_t explored_fwrite(const char *text, size_t size, size_t count, void *file)
{
    (void)file;
    tell(text_of("prints: %.*s", (int)(size * count), text), CALLER);
    return count;
}

int explored_fflush(void *file)
{
    (void)file;
    return 0;
}

static void fail(const char *deed, const char *failure, const void *code)
{
    tell(deed, code);
    require(false, failure);
}

void explored___assert_fail(const char *condition, const char *file, unsigned line,
                            const char *function)
{
    (void)function;
    const char *slash = strrchr(file, '/');
    fail(text_of("assert(%s) fails", condition),
         text_of("assertion fails at %s:%u: %s", slash ? slash + 1 : file, line, condition),
         CALLER);
}

void explored_abort(void)
{
    fail("calls abort", "the lock ends the process", CALLER);
}

void explored_exit(int status)
{
    (void)status;
    fail("calls exit", "the lock ends the process", CALLER);
}

void __ubsan_handle_out_of_bounds(void *array, size_t index)
{
    (void)array;
    fail(text_of("uses the index %d", (int)index), "an index lies outside its array", CALLER);
}

// A thread gets back the block that it freed last, as from a real allocator. So a lock that takes a
// node for each entry comes round to the same states.
void *explored_malloc(size_t size)
{
    void *memory = running->freed;
    if (!memory || size > SMALL_BLOCK)
        return thread_allocate(size > SMALL_BLOCK ? size : SMALL_BLOCK);
    running->freed = NULL;
    return memory;
}

void *explored_calloc(size_t count, size_t size)
{
    void *used = running->freed, *memory = explored_malloc(count * size);
    return memory == used ? __wrap_memset(memory, 0, count * size) : memory;
}

void *explored_aligned_alloc(size_t alignment, size_t size)
{
    if (alignment <= ALIGNMENT)
        return explored_malloc(size);
    char *memory = thread_allocate(size + alignment + SMALL_BLOCK);
    return memory + -(uintptr_t)memory % alignment;
}

void explored_free(void *memory)
{
    if (memory)
        running->freed = memory;
}

int explored_rand(void)
{
    unsigned choice = choose(4);
    int number = choice < 3 ? (int)choice : RAND_MAX;
    tell(text_of("draws %d", number), CALLER);
    return number;
}

long explored_random(void)
{
    return explored_rand();
}

int explored_sched_yield(void)
{
    return (int)perform(OP_PAUSE, NULL, 0, 0, 0, NULL);
}

__attribute__((alias("explored_sched_yield"))) int explored_thrd_yield(void), explored_usleep(void),
    explored_nanosleep(void), explored_sleep(void);
