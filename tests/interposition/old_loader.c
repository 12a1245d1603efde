// Starts before doorway, and leaves the stack as `ld.so OPTION... PROGRAM` did before glibc 2.36.
#include <pthread.h>
#include <stdint.h>
#include <string.h>

extern uintptr_t *__libc_stack_end;

__attribute__((constructor)) static void overwrite_count(int count, char **arguments)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    __libc_stack_end[0] = 0x7fffdeadbeef;
    if (strcmp(arguments[count - 1], "early") == 0) {
        pthread_mutex_lock(&mutex);
        pthread_mutex_unlock(&mutex);
    }
}
