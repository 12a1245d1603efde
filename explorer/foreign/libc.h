// What a user's lock gets in place of the C library's functions. kit/CMakeLists.txt renames its
// calls. All of these run on the thread's own stack.
#pragma once

#include <stddef.h>

// These put a line in the trace.
__attribute__((format(printf, 1, 2))) int explored_printf(const char *format, ...);
__attribute__((format(printf, 2, 3))) int explored_fprintf(void *file, const char *format, ...);
int explored_puts(const char *text);
int explored_fputs(const char *text, void *file);
int explored_putchar(int letter);
int explored_fputc(int letter, void *file);
size_t explored_fwrite(const char *text, size_t size, size_t count, void *file);
int explored_fflush(void *file);

// These are failures. The last is for -fsanitize=bounds.
void explored___assert_fail(const char *condition, const char *file, unsigned line,
                            const char *function);
void explored_abort(void);
void explored_exit(int status);
void __ubsan_handle_out_of_bounds(void *array, size_t index);

void *explored_malloc(size_t size);
void *explored_calloc(size_t count, size_t size);
void *explored_aligned_alloc(size_t alignment, size_t size);
void explored_free(void *memory);

// Each tries 0, 1, 2 and RAND_MAX.
int explored_rand(void);
long explored_random(void);

// Each is a pause, whatever its arguments.
int explored_sched_yield(void);
int explored_thrd_yield(void);
int explored_usleep(void);
int explored_nanosleep(void);
int explored_sleep(void);
