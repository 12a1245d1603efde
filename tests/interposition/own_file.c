// own_file [fatal]: its data file becomes descriptor 2. Then it exits, or doorway ends it.
#include "tests/contract/support/process.h"
#include "tests/interposition/check.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/syscall.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

int main(int argc, char **argv)
{
    (void)argv;
    unlink("log"); // if that is its standard error, the inode is then free for the data
    close(STDERR_FILENO);
    CHECK(open("data", O_WRONLY | O_CREAT | O_APPEND, 0600) == STDERR_FILENO);
    pthread_mutex_lock(&mutex);
    CHECK(write(STDERR_FILENO, "record\n", 7) == 7);
    if (argc > 1) { // it goes to sleep, and finds that it may no longer
        refuse_system_call(SYS_membarrier);
        pthread_mutex_lock(&mutex);
    }
    return 0;
}
