#include <doorway.h>

int main(void)
{
#ifdef NDEBUG
    return 2; // doorway has turned off its parent's assertions
#endif
    doorway_mutex *mutex;
    return doorway_mutex_create(&mutex, "bakery") || doorway_mutex_lock(mutex) ||
           doorway_mutex_unlock(mutex) || doorway_mutex_destroy(mutex);
}
