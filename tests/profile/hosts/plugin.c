#include <pthread.h>

static pthread_mutex_t plugin_lock = PTHREAD_MUTEX_INITIALIZER;

// Returns whether glibc took the mutex.
int plugin_work(void);

int plugin_work(void)
{
    pthread_mutex_lock(&plugin_lock);
    unsigned users = plugin_lock.__data.__nusers;
    pthread_mutex_unlock(&plugin_lock);
    return users > 0;
}
