// Scenes that never end, or look as if they might not. Each prints its process id once it hangs.
#include "tests/profile/hosts/staging.h"

#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static pthread_mutex_t accounts, ledger;
static pthread_rwlock_t rates = PTHREAD_RWLOCK_INITIALIZER;
static struct rival first, second, third;

static void announce(void)
{
    printf("%d\n", getpid());
    fflush(stdout);
}

static void hang(void)
{
    announce();
    pause();
}

static pthread_mutex_t gate;

static void pass_gate(void)
{
    pthread_mutex_lock(&gate);
    pthread_mutex_unlock(&gate);
}

APART static void transfer(void)
{
    pthread_mutex_lock(&accounts); // line: transfer takes
    pass_gate();
    require(pthread_mutex_lock(&ledger) != 0); // line: transfer waits
}

APART static void audit(void)
{
    pthread_mutex_lock(&ledger);                 // line: audit takes
    require(pthread_mutex_lock(&accounts) != 0); // line: audit waits
}

APART static void audit_patiently(void)
{
    pthread_mutex_lock(&ledger);
    pthread_mutex_timedlock(&accounts, &(struct timespec){time(NULL) + 3600, 0});
}

APART static void look_on(void)
{
    require(pthread_mutex_lock(&accounts) != 0);
}

// The first thread stops at the gate with its first lock, until the second has its own.
static void cross(void (*one)(void), void (*other)(void))
{
    pthread_mutex_lock(&gate);
    start_rival(&first, one);
    start_rival(&second, other);
    start_rival(&third, look_on);
    pthread_mutex_unlock(&gate);
    usleep(STAGED_WAIT_MS * 1000);
    hang();
}

static void cycle(char **unused)
{
    (void)unused;
    cross(transfer, audit);
}

static void forked(char **unused)
{
    if (fork() == 0)
        cycle(unused);
    wait(NULL);
}

static void timed(char **unused)
{
    (void)unused;
    cross(transfer, audit_patiently);
}

APART static void set_rates(void)
{
    pthread_mutex_lock(&accounts);
    pass_gate();
    require(pthread_rwlock_wrlock(&rates) != 0);
}

APART static void quote(void)
{
    pthread_rwlock_rdlock(&rates);
    require(pthread_mutex_lock(&accounts) != 0);
}

static void reader(char **unused)
{
    (void)unused;
    cross(set_rates, quote);
}

static void twice(void)
{
    pthread_mutex_lock(&accounts);
    look_on();
}

static void self(char **unused)
{
    (void)unused;
    start_rival(&first, twice);
    hang();
}

APART static void *forget(void *unused)
{
    require(pthread_mutex_lock(&accounts) == 0); // line: forget
    return unused;
}

static void leave(char **then_wait)
{
    pthread_t thread;
    require(pthread_create(&thread, NULL, forget, NULL) == 0);
    pthread_join(thread, NULL);
    if (*then_wait) {
        start_rival(&first, look_on);
        hang();
    }
}

static void heir(char **unused)
{
    (void)unused;
    pthread_mutex_lock(&accounts);
    if (fork() == 0) {
        announce();
        look_on();
    }
    pthread_mutex_unlock(&accounts);
    wait(NULL);
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {
        {"cycle", cycle}, {"timed", timed},   {"reader", reader}, {"self", self},
        {"leave", leave}, {"forked", forked}, {"heir", heir},     {0}};
    return play(scenes, argc, argv);
}
