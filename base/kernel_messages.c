// A host that closes standard error gets descriptor 2 back for its next file. So we speak only
// while that descriptor is the file that the program was started with. Keeping a copy of it open
// would hold up whoever waits for the end of a daemon's output.
#include "base/read_modify_write.h"

#include "base/kernel.h"

#include <fcntl.h>
#include <linux/fs.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

struct identity {
    bool is_open;
    dev_t device;
    ino_t inode;
    long generation; // a new file may get the inode of one that has been removed
};

static struct identity at_start;
static reg8 noted;

static struct identity standard_error(void)
{
    struct stat file = {0};
    long error =
        system_call(SYS_newfstatat, STDERR_FILENO, (long)"", (long)&file, AT_EMPTY_PATH, 0, 0);
    struct identity identity = {error == 0, file.st_dev, file.st_ino, 0};
    if (S_ISREG(file.st_mode))
        system_call(SYS_ioctl, STDERR_FILENO, FS_IOC_GETVERSION, (long)&identity.generation, 0, 0,
                    0);
    return identity;
}

__attribute__((constructor)) static void note_standard_error(void)
{
    at_start = standard_error();
    store_release(&noted, true);
}

static bool may_speak(void)
{
    if (!load_acquire(&noted))
        return true;
    struct identity now = standard_error();
    return at_start.is_open && now.is_open && now.device == at_start.device &&
           now.inode == at_start.inode && now.generation == at_start.generation;
}

void say(const char *text)
{
    static const char prefix[] = "doorway: ";
    struct iovec parts[] = {
        {(void *)prefix, sizeof prefix - 1}, {(void *)text, strlen(text)}, {"\n", 1}};
    if (may_speak())
        system_call(SYS_writev, STDERR_FILENO, (long)parts, sizeof parts / sizeof *parts, 0, 0, 0);
}

void fatal(const char *why)
{
    static reg32 dying_process;
    uint32_t process = (uint32_t)system_call(SYS_getpid, 0, 0, 0, 0, 0, 0);
    block_signals();
    while (exchange(&dying_process, process) == process) // another thread has the last word
        futex_sleep(&dying_process, process, ANY_SLEEPER, NULL);
    say(why);
    for (;;)
        system_call(SYS_exit_group, 125, 0, 0, 0, 0, 0);
}
