// Takes one mutex three times, and waits for it once in vain.
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <time.h>

static pthread_mutex_t host_lock = PTHREAD_MUTEX_INITIALIZER;

int main(void)
{
    for (int i = 0; i < 2; i++) {
        pthread_mutex_lock(&host_lock);
        pthread_mutex_unlock(&host_lock);
    }
    pthread_mutex_lock(&host_lock);
    int error = pthread_mutex_timedlock(&host_lock, &(struct timespec){time(NULL), 0});
    pthread_mutex_unlock(&host_lock);
    printf("score %ld\n", 1000000 + (long)clock());
    return error != ETIMEDOUT;
}
