// System calls are made directly. Hosts interpose mmap, syscall and others with code that takes
// mutexes, and libc's wrappers set errno.
#include "base/read_modify_write.h"

#include "base/kernel.h"

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>
#include <linux/membarrier.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#if defined(__x86_64__)
long system_call(long number, long a, long b, long c, long d, long e, long f)
{
    register long r10 __asm__("r10") = d;
    register long r8 __asm__("r8") = e;
    register long r9 __asm__("r9") = f;
    __asm__ volatile("syscall"
                     : "+a"(number)
                     : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9)
                     : "rcx", "r11", "memory");
    return number;
}

void relax_processor(void)
{
    __asm__ volatile("pause");
}
#elif defined(__aarch64__)
long system_call(long number, long a, long b, long c, long d, long e, long f)
{
    register long x8 __asm__("x8") = number;
    register long x0 __asm__("x0") = a;
    register long x1 __asm__("x1") = b;
    register long x2 __asm__("x2") = c;
    register long x3 __asm__("x3") = d;
    register long x4 __asm__("x4") = e;
    register long x5 __asm__("x5") = f;
    __asm__ volatile("svc 0"
                     : "+r"(x0)
                     : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5)
                     : "memory");
    return x0;
}

void relax_processor(void)
{
    __asm__ volatile("isb"); // `yield` takes no time on most cores
}
#else
#error "doorway runs on x86-64 and aarch64"
#endif

static long call(long number, long a, long b, long c)
{
    return system_call(number, a, b, c, 0, 0, 0);
}

static bool sleep_once(const reg32 *word, uint32_t expected, uint32_t bits,
                       const struct deadline *until)
{
    long operation = FUTEX_WAIT_BITSET_PRIVATE;
    if (until && until->time.tv_sec < 0)
        return false; // the kernel would call it invalid
    if (until && until->clock == CLOCK_REALTIME)
        operation |= FUTEX_CLOCK_REALTIME;
    long time = until ? (long)&until->time : 0;
    return system_call(SYS_futex, (long)word, operation, expected, time, 0, bits) != -ETIMEDOUT;
}

__attribute__((tls_model("initial-exec"))) _Thread_local reg64 *sleep_pulse;

static struct deadline next_pulse(void)
{
    return deadline_at(now_ns(CLOCK_MONOTONIC) + PULSE_NS);
}

bool futex_sleep(const reg32 *word, uint32_t expected, uint32_t bits, const struct deadline *until)
{
    reg64 *pulse = sleep_pulse;
    if (until || !pulse)
        return sleep_once(word, expected, bits, until);
    for (struct deadline next = next_pulse(); !sleep_once(word, expected, bits, &next);
         next = next_pulse())
        store_relaxed(pulse, now_ns(CLOCK_MONOTONIC));
    return true;
}

void futex_wake(const reg32 *word, uint32_t bits)
{
    system_call(SYS_futex, (long)word, FUTEX_WAKE_BITSET_PRIVATE, INT_MAX, 0, 0, bits);
}

bool membarrier_register(void)
{
    // A filter may allow the one command and refuse the other.
    return call(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0) == 0 &&
           call(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0) == 0;
}

void membarrier(void)
{
    if (call(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0) != 0 && !membarrier_register())
        fatal("the kernel no longer allows membarrier; run with DOORWAY_MEMBARRIER=0");
}

// The process that the wiped tables belong to. It is in wiped memory itself, so a child can tell.
static reg32 *tables_owner;

static uint32_t process_id(void)
{
    return (uint32_t)call(SYS_getpid, 0, 0, 0);
}

static bool tables_are_anothers(void)
{
    uint32_t owner = tables_owner ? load_relaxed(tables_owner) : 0;
    return owner && owner != process_id();
}

static uint32_t thread_id_known_to_libc(void)
{
    clockid_t clock;
    if (pthread_getcpuclockid(pthread_self(), &clock) != 0)
        return 0;
    return ~(uint32_t)clock >> 3; // the kernel's encoding of a thread's clock
}

// A child of vfork runs on the memory of the thread that made it, and acts in that thread's name.
uint32_t kernel_thread_id(void)
{
    uint32_t id = (uint32_t)call(SYS_gettid, 0, 0, 0);
    uint32_t known = thread_id_known_to_libc();
    if (id == known && tables_owner && !load_relaxed(tables_owner))
        store_relaxed(tables_owner, process_id()); // _Fork runs no handler to do it
    return known && id != known && tables_are_anothers() ? known : id;
}

bool thread_is_alive(uint32_t thread_id)
{
    return call(SYS_tgkill, process_id(), thread_id, 0) != -ESRCH || tables_are_anothers();
}

static uint64_t set_signal_mask(uint64_t mask)
{
    uint64_t old = 0;
    system_call(SYS_rt_sigprocmask, SIG_SETMASK, (long)&mask, (long)&old, sizeof mask, 0, 0);
    return old;
}

uint64_t block_signals(void)
{
    return set_signal_mask(UINT64_MAX);
}

void restore_signals(uint64_t mask)
{
    set_signal_mask(mask);
}

static void *try_to_map_at(void *address, size_t size, long flags)
{
    long result = system_call(SYS_mmap, (long)address, (long)size, PROT_READ | PROT_WRITE,
                              MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | flags, -1, 0);
    if (result < 0)
        return NULL;
    // A huge page would make a table that is barely touched cost 2 MiB.
    call(SYS_madvise, result, (long)size, MADV_NOHUGEPAGE);
    return (void *)result;
}

void *try_to_map_memory(size_t size)
{
    return try_to_map_at(NULL, size, 0);
}

static void *unless_null(void *memory)
{
    if (!memory)
        fatal("out of memory");
    return memory;
}

void *map_memory(size_t size)
{
    return unless_null(try_to_map_memory(size));
}

enum { WIPED_TABLE_LIMIT = 64 };

static struct wiped_table {
    size_t size;
    regptr address; // null for a moment
} wiped_tables[WIPED_TABLE_LIMIT];
static reg32 wiped_table_count;

static void *try_to_map_wiped_at(void *address, size_t size, long flags)
{
    address = try_to_map_at(address, size, flags);
    if (address)
        call(SYS_madvise, (long)address, (long)size, MADV_WIPEONFORK);
    return address;
}

void *try_to_map_wiped_on_fork(size_t size)
{
    if (!tables_owner) {
        tables_owner = unless_null(try_to_map_wiped_at(NULL, sizeof *tables_owner, 0));
        store_relaxed(tables_owner, process_id());
    }
    void *address = try_to_map_wiped_at(NULL, size, 0);
    if (address) {
        unsigned number = fetch_add(&wiped_table_count, 1);
        if (number >= WIPED_TABLE_LIMIT)
            fatal("too many tables to wipe on fork");
        wiped_tables[number].size = size;
        store_release(&wiped_tables[number].address, address);
    }
    return address;
}

void *map_wiped_on_fork(size_t size)
{
    return unless_null(try_to_map_wiped_on_fork(size));
}

void wipe_after_fork(void)
{
    if (tables_are_anothers())
        for (unsigned i = 0; i < WIPED_TABLE_LIMIT; i++) {
            void *address = load_acquire(&wiped_tables[i].address);
            if (address)
                unless_null(try_to_map_wiped_at(address, wiped_tables[i].size, MAP_FIXED));
        }
    store_relaxed(tables_owner, process_id());
}
