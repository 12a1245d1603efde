import re

from student import StudentCase

# A lone caller counts to 200, with a fence in some rounds, and then waits for ever.
COUNTING = """#include "locks/algorithm.h"
struct mine { reg8 count; };
static bool lock(void *state, const struct caller *caller)
{
    for (unsigned i = 0, noise = 1; i < 200; i++, noise = noise * 69069 + 1) {
        store_release(&((struct mine *)state)->count, i);
        if (%s)
            fence();
    }
    while (wait_on(caller->waiter, state))
        continue;
    return false;
}
static void unlock(void *state, const struct caller *caller) {}
const struct algorithm mine_algorithm = {
    .fixed_size = sizeof(struct mine), .lock = lock, .unlock = unlock};
"""


class LongTrace(StudentCase):
    def trace(self, fences_when):
        out, _ = self.doorway("check", self.save(COUNTING % fences_when), "--model", "sc",
                              "--property", "no-deadlock", status=1)
        lines = re.search(r"(?ms)^line .*?\n(.*?)^for ever:", out)[1].splitlines()
        return [re.sub(r"^\S* {2,}", "", line) for line in lines if "waits" not in line]

    def test_repeats_are_folded_and_unfold_to_the_whole(self):
        for period in 1, 3, 20:
            lines, unfolded = self.trace(f"i % {period} == 0"), []
            for line in lines:
                fold = re.fullmatch(r"⋮ the last (\d*) ?steps?, (\d+) more times?, with other values", line)
                unfolded += unfolded[-int(fold[1] or 1):] * int(fold[2]) if fold else [line.split()[0]]
            self.assertEqual(unfolded, [verb for i in range(200)
                                        for verb in ["store", "fence"][: 1 + (i % period == 0)]])
            self.assertLess(len(lines), 25)
            self.assertEqual(lines[0], "store count = 0")
            self.assertIn("store count = 199", lines)

    def test_a_trace_with_no_pattern_loses_its_middle(self):
        lines = self.trace("noise >> 20 & 1")
        self.assertLess(len(lines), 170)
        self.assertRegex("\n".join(lines), r"(?s)count = 0\n.*⋮ \d+ steps are left out.*count = 199")
