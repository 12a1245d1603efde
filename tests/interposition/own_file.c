// own_file [fatal]: its data file becomes descriptor 2. Then it exits, or doorway ends it.
#include "tests/interposition/check.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/time.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void lock(int signal_number)
{
    (void)signal_number;
    pthread_mutex_lock(&mutex);
}

int main(int argc, char **argv)
{
    (void)argv;
    unlink("log"); // if that is its standard error, the inode is then free for the data
    close(STDERR_FILENO);
    CHECK(open("data", O_WRONLY | O_CREAT | O_APPEND, 0600) == STDERR_FILENO);
    lock(0);
    CHECK(write(STDERR_FILENO, "record\n", 7) == 7);
    if (argc > 1) { // sooner or later a handler locks the mutex while its thread waits for it
        struct sigaction action = {.sa_handler = lock, .sa_flags = SA_NODEFER};
        CHECK(sigaction(SIGALRM, &action, NULL) == 0);
        CHECK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 20000}, {0, 20000}}, NULL) == 0);
        lock(0);
    }
    return 0;
}
