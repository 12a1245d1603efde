#include "tests/core/unit.h"

#include <err.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

int run_each_in_a_process(const struct CMUnitTest *tests, size_t count)
{
    int failures = 0;
    for (size_t i = 0; i < count; i++) {
        pid_t child = fork();
        if (child == 0) {
            const struct CMUnitTest one[] = {tests[i]};
            exit(cmocka_run_group_tests(one, NULL, NULL));
        }
        int status;
        if (child < 0 || waitpid(child, &status, 0) < 0)
            err(1, "cannot run %s", tests[i].name);
        failures += status != 0;
    }
    return failures;
}
