"""The page of `doorway check`, as a student uses it."""

import random
import re
import tempfile

from browser import LAPTOP, PHONE, BrowserCase
from selenium.webdriver import Keys

UNFENCED = """#include "locks/algorithm.h"
// </script><b id="injected"> <!-- "quoted" & é
struct peterson { reg8 flag[2], victim; };
static bool lock(void *state, const struct caller *caller)
{
    struct peterson *p = state;
    unsigned me = caller->index;
    store_release(&p->flag[me], 1);
    store_release(&p->victim, me);
    while (load_acquire(&p->flag[1 - me]) &&
           load_acquire(&p->victim) == me)
        if (!wait_on(caller->waiter, p))
            return false;
    return true;
}
static void unlock(void *state, const struct caller *caller)
{
    store_release(&((struct peterson *)state)->flag[caller->index], 0);
}
const struct algorithm mine_algorithm = {
    .fixed_size = sizeof(struct peterson), .max_threads = 2, .lock = lock, .unlock = unlock};
"""
# A queue lock in the textbook's notation, whose waiters never raise their flags.
PLAIN = """#include <stdatomic.h>
#include <stdio.h>
#define THREADS 2
struct node { atomic_int locked; } nodes[THREADS], *_Atomic tail;
void lock(int me)
{
    struct node *before = atomic_exchange(&tail, &nodes[me]);
    printf("<b>%d</b> has queued\\n", me);
    while (before && before->locked) {}
}
void unlock(int me) { nodes[me].locked = 0; }
"""
EXCLUSION = ["--property", "exclusion"]


class Stepper(BrowserCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.home = cls.enterClassContext(tempfile.TemporaryDirectory())  # for the cache of builds

    def open(self, lock, *words, status=1):
        self.out, _ = self.doorway("check", lock, *words, "--html", "page.html", status=status,
                                   env={"HOME": self.home})
        self.browser.open(self.folder / "page.html")
        self.addCleanup(lambda: self.assertEqual(self.browser.faults(), []))

    def open_unfenced(self, *words, name="mine.c", text=UNFENCED, **options):
        self.write(name, text.encode())
        self.open(name, *EXCLUSION, *words, **options)

    def see(self, selector):
        return self.browser.texts(selector)

    def remark(self):
        return self.see(".remark")[0]

    def memory(self):
        return dict(zip(self.see(".register .name"), self.see(".register .value")))

    def follow_hints(self):
        for _ in range(80):
            if self.remark().startswith("✗"):
                return self.remark()
            self.browser.driver.execute_script("""
                const shown = document.querySelector(".fault:not([hidden])");
                shown.querySelector(".hint").click();
                shown.querySelector(".hinted").click();""")
        self.fail("the hints lead nowhere")

    def test_steps_show_lines_registers_and_buffers_and_can_be_taken_back(self):
        self.open_unfenced("--model", "x86")
        start = self.see(".thread, .registers")
        self.assertEqual(self.see(".next"), ["    store_release(&p->flag[me], 1);"] * 2)
        self.browser.press(Keys.RIGHT, Keys.RIGHT)
        self.assertEqual(self.see("h3 .place"), ["at mine.c:10", "at mine.c:8"])
        self.assertEqual(self.see(".t0 .entry"), ["flag[0] = 1", "victim = 0"])
        self.assertEqual(self.memory(), {"flag[0]": "0", "flag[1]": "0", "victim": "0"})
        self.browser.press(Keys.LEFT, Keys.LEFT, Keys.LEFT)
        self.assertEqual(self.see(".thread, .registers"), start)
        self.browser.find(".end").click()
        self.assertEqual(self.see(".status"), ["inside"] * 2)
        self.assertEqual(self.remark(), "✗ Two threads are inside at once.")
        printed = re.search(r"(?ms)^line .*?\n(.*?)^✗", self.out)[1].splitlines()
        self.assertEqual(self.see(".deed")[1:], [re.sub(r"^\S* +(▶ )?", "", line) for line in printed])
        self.browser.find(".log li:nth-child(2)").click()
        self.assertEqual(self.see(".counter"), ["1 of 6"])

        self.browser.press("a")  # taking over: the store reaches memory
        self.assertEqual((self.memory()["flag[0]"], self.see(".entry")), ("1", []))
        self.browser.press(*"111")
        self.assertIn("load flag[0] is 1", self.remark())
        self.browser.press("y", *"101010")
        self.assertEqual(self.remark(), "✗ You found it in 6 steps: two threads are inside at once.")
        self.browser.press("r", "p")
        self.assertEqual(self.see(".play"), ["Pause"])

    def test_any_schedule_agrees_with_a_model_of_store_buffers(self):
        self.open_unfenced("--model", "x86")
        chance = random.Random(1)
        for _ in range(2):
            self.browser.press("y")
            memory, buffers = dict.fromkeys(["flag[0]", "flag[1]", "victim"], "0"), ([], [])
            while (keys := self.see("kbd")) and len(self.see(".log li")) < 14:
                key = chance.choice(keys)
                self.browser.press(key)
                for deed in self.see(".current .deed"):
                    buffer = buffers["0A1B".index(key) // 2]
                    if store := re.fullmatch(r"store (\S+) = (\d) \(buffered\)", deed):
                        buffer.append(store.groups())
                    elif landing := re.fullmatch(r"(\S+) = (\d) reaches memory", deed):
                        self.assertEqual(buffer.pop(0), landing.groups())
                        memory[landing[1]] = landing[2]
                    elif load := re.fullmatch(r"load (\S+) is (\d)", deed):
                        self.assertEqual(load[2], {**memory, **dict(buffer)}[load[1]])
                self.assertEqual(self.memory(), memory)
                self.assertEqual(self.see(".entry:not(.other)"),
                                 [" = ".join(store) for store in buffers[0] + buffers[1]])

    def test_each_kind_of_failure_has_a_tab_and_text_stays_text(self):
        self.open_unfenced(name="<b>&.c", text="\ufeff" + UNFENCED.replace("\n", "\r\n"))
        self.assertEqual(self.see(".t0 .source li"), UNFENCED.splitlines())
        self.assertEqual(self.see("b"), [])
        self.assertEqual(self.see(".tab"),
                         ["Under x86, two threads are inside at once", "Under c11, a data race"])
        self.browser.find(".tab + .tab").click()
        self.browser.press(Keys.END, Keys.LEFT)
        self.assertIn("flag[0] = 0", self.see(".t1 .entry"))
        self.assertIn("(stale)", self.see(".planned")[0])

        backgrounds = set()
        for scheme, size in ("dark", PHONE), ("light", LAPTOP):
            self.browser.set_scheme(scheme)
            self.browser.resize(size)
            self.assertEqual(self.browser.faults(), [])
            backgrounds.add(self.browser.find(".thread").value_of_css_property("background-color"))
        self.assertEqual(len(backgrounds), 2)

    def test_the_textbooks_notation_shows_its_pointers_and_what_it_prints(self):
        self.open_unfenced("--model", "sc", text=PLAIN)
        self.assertEqual(self.see("h3 .place"), ["at mine.c:7"] * 2)
        self.browser.press("y", "1")
        self.assertEqual(self.memory()["tail"], "&nodes[1]")
        self.assertIn("prints: <b>1</b> has queued", self.see(".deed"))
        self.assertRegex(self.follow_hints(), "two threads are inside")

    def test_a_cycle_is_a_fault_only_if_it_is_fair(self):
        self.open("lock-one", "--model", "sc", "--property", "no-deadlock")
        self.browser.press("y", "0", "1", *"00000")
        self.assertIn("no fault while thread 1 gets no turn", self.remark())
        self.browser.press(*"110")
        self.assertRegex(self.remark(), "You found it .*: deadlock")

    def test_hints_lead_to_each_kind_of_fault(self):
        for lock, words, fault in [
            ("polite", ["no-deadlock"], "livelock"),
            ("onebit", ["promise", "--promise", "no-starvation"], "thread 1 starves"),
            ("onebit", ["promise", "--promise", "fcfs"], "came later"),
        ]:
            self.open(lock, "--model", "sc", "--property", *words)
            self.browser.press("y")
            self.assertRegex(self.follow_hints(), f"You found it .*{fault}")

    def test_a_lock_that_holds_can_be_tried_too(self):
        self.open_unfenced("--model", "sc", status=0)
        self.browser.press(*"0" * 8, *"1" * 8)
        self.assertEqual(self.see(".status"), ["finished"] * 2)
        self.assertIn("nothing went wrong", self.remark())

    def test_a_crash_off_the_failing_schedule_leaves_that_to_step_through(self):
        late_crash = UNFENCED.replace("while (", "while (0 && ").replace("    store_release(&((", """
            struct peterson *p = state;
            for (int i = 0; i < 30; i++)
                load_acquire(&p->victim);
            if (load_acquire(&p->victim) != caller->index)
                __builtin_trap();
            store_release(&((""")
        self.open_unfenced("--model", "sc", text=late_crash)
        self.browser.press(Keys.END)
        self.assertEqual(self.remark(), "✗ Two threads are inside at once.")
        self.browser.press(Keys.HOME)
        self.assertIn("lead beyond", self.remark())
