// The reading of CPU quotas, from folders that are laid out as control groups are.
#include "profiler/processors.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

// The script makes the files in a new folder.
static uint64_t quota_after(const char *script)
{
    setenv("SCRIPT", script, 1);
    assert_int_equal(system("rm -rf groups; mkdir groups; cd groups; eval \"$SCRIPT\""), 0);
    return quota_of("groups/self", "groups");
}

static void the_least_quota_on_the_way_to_the_root_counts(void **unused)
{
    (void)unused;
    assert_int_equal(
        quota_after("mkdir -p a/b/c; echo 0::/a/b/c >self; echo max 100000 >a/b/c/cpu.max;"
                    "echo 400000 100000 >a/b/cpu.max; echo 75000 50000 >a/cpu.max"),
        1500);
}

static void a_container_finds_its_group_at_the_root(void **unused)
{
    (void)unused;
    assert_int_equal(
        quota_after("mkdir cpu; printf '3:cpuset:/\\n2:cpuacct,cpu:/docker/1\\n' >self;"
                    "echo 50000 >cpu/cpu.cfs_quota_us; echo 100000 >cpu/cpu.cfs_period_us"),
        500);
}

static void no_limit_and_no_file_are_no_quota(void **unused)
{
    (void)unused;
    assert_int_equal(
        quota_after("mkdir cpu; printf '1:cpu:/\\n0::/\\nnonsense' >self; echo 5 0 >cpu.max;"
                    "echo -1 >cpu/cpu.cfs_quota_us; echo 100000 >cpu/cpu.cfs_period_us"),
        0);
    assert_int_equal(quota_after("true"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_least_quota_on_the_way_to_the_root_counts),
        cmocka_unit_test(a_container_finds_its_group_at_the_root),
        cmocka_unit_test(no_limit_and_no_file_are_no_quota),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
