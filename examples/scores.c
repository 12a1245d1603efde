// The program in which docs/tutorial.md finds a fault. Workers keep scores in a table, and a saver
// writes the table out about ten times a second.
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { PLAYERS = 1000, WORKERS = 4, REQUESTS = 5000 };

static pthread_mutex_t table_lock = PTHREAD_MUTEX_INITIALIZER;
static long table[PLAYERS];
static atomic_bool finished;

static void add_score(int player)
{
    pthread_mutex_lock(&table_lock);
    table[player]++;
    pthread_mutex_unlock(&table_lock);
}

static void *work(void *unused)
{
    for (int request = 0; request < REQUESTS; request++) {
        usleep(100); // stands for the network
        add_score(request % PLAYERS);
    }
    return unused;
}

static void write_to_disk(const long *scores)
{
    (void)scores;
    usleep(50000); // stands for the disk
}

static void save_table(void)
{
    pthread_mutex_lock(&table_lock);
    write_to_disk(table);
    pthread_mutex_unlock(&table_lock);
}

static void *keep_saving(void *unused)
{
    while (!finished) {
        usleep(50000);
        save_table();
    }
    return unused;
}

int main(void)
{
    pthread_t saver, workers[WORKERS];
    pthread_create(&saver, NULL, keep_saving, NULL);
    for (int i = 0; i < WORKERS; i++)
        pthread_create(&workers[i], NULL, work, NULL);
    for (int i = 0; i < WORKERS; i++)
        pthread_join(workers[i], NULL);
    finished = true;
    pthread_join(saver, NULL);
    printf("%d requests\n", WORKERS * REQUESTS);
    return 0;
}
