"""The locks of examples/locks and mutants of them, each with the answer that the literature gives."""

from harness import SOURCE
from student import StudentCase, changed, example

EXAMPLES = SOURCE / "examples/locks"
SC = ["--model", "sc"]
UNBOUNDED = None

# Each one's least r for r-bounded waiting; 0 is first come, first served. A thread can starve under
# those that promise no more than freedom from deadlock.
RIGHT = {
    "anderson": 0,
    "black_white_bakery": 0,
    "burns": UNBOUNDED,
    "clh": 0,
    "de_bruijn": 2,
    "dekker": UNBOUNDED,
    "dijkstra": UNBOUNDED,
    "eisenberg_mcguire": 1,
    "graunke_thakkar": 0,
    "hemlock": 0,
    "kessels": 0,
    "knuth": 2,
    "l_exclusion": UNBOUNDED,
    "lamport_bakery": 0,
    "lamport_fast": UNBOUNDED,
    "peterson": 0,
    "reciprocating": 1,
    "round_robin": 1,
    "szymanski": 1,
    "test_and_set": UNBOUNDED,
    "test_and_test_and_set": UNBOUNDED,
    "textbook_bakery": 0,
    "textbook_filter": UNBOUNDED,
    "textbook_mcs": 0,
    "textbook_ticket": 0,
    "tournament": UNBOUNDED,
}

INSIDE = "exclusion", "two threads are inside"
STUCK = "no-deadlock", "(dead|live)lock"
STARVES = "promise", r"thread \d starves"
OVERTAKEN = "promise", "a thread that came later went first"
MORE = ("PROMISE NO_DEADLOCK", "PROMISE NO_STARVATION")
MOST = ("PROMISE NO_STARVATION", "PROMISE FCFS")

# What is wrong, the example, the change to it, the property that fails, and how.
MUTANTS = [
    ("Hyman's lock", "peterson", ("victim = me;\n    while (flag[1 - me] && victim == me) {}",
                                  "while (victim != me) { while (flag[1 - me]) {} victim = me; }"), INSIDE),
    ("the victim before the flag", "peterson", ("flag[me] = true;\n    victim = me;",
                                                "victim = me; flag[me] = true;"), INSIDE),
    ("strict alternation", "dekker", ("wants[me] = true;\n    while (wants[1 - me])",
                                      "while (turn != me)"), STUCK),
    ("the turn is always thread 0's", "dekker", ("turn = 1 - me;", "turn = 0;"), STUCK),
    ("both yield alike", "kessels", ("mine) == me", "mine) == 0"), INSIDE),
    ("as published", "dijkstra", MORE, STARVES),
    ("as published", "burns", MORE, STARVES),
    ("as published", "lamport_fast", MORE, STARVES),
    ("as published", "test_and_set", MORE, STARVES),
    ("as published", "textbook_filter", MOST, OVERTAKEN),
    ("as published", "reciprocating", MOST, OVERTAKEN),
    ("the turn stays", "knuth", ("turn = (me + THREADS - 1) % THREADS;", ""), STARVES),
    ("no look for rivals", "eisenberg_mcguire", ("another_claims(me) || ", ""), INSIDE),
    ("no wait for the busy", "lamport_fast", ("while (busy[k]) {}", ";"), INSIDE),
    ("no choosing flag", "lamport_bakery", ("while (choosing[k]) {}", ""), INSIDE),
    ("no tie-break", "textbook_bakery", ("its == mine && k < me", "false"), INSIDE),
    ("labels wrap at 5", "textbook_bakery", ("highest() + 1", "(highest() + 1) % 5"), INSIDE),
    ("labels wrap at 256", "textbook_bakery", ("long mine =", "unsigned char mine ="), INSIDE),
    ("a level too few", "textbook_filter", ("THREADS 3", "THREADS 4", "height < THREADS", "height < 3"), INSIDE),
    ("a level too few", "l_exclusion", ("height <= THREADS", "height < THREADS"),
     ("exclusion", "3 threads are inside")),
    ("admits only one", "textbook_filter", ("#define PROMISE", "#define ADMITS 2\n#define PROMISE"), STUCK),
    ("released from the leaf up", "tournament", ("release(node / 2);\n        flag[node] = false;",
                                                 "flag[node] = false; release(node / 2);"), INSIDE),
    ("a load and a store", "test_and_test_and_set",
     ("atomic_exchange_explicit(&held, true, memory_order_acquire)", "held || !(held = true)"), INSIDE),
    ("order by <, with wrapping", "textbook_ticket", ("atomic_uint", "atomic_uchar", "serving != mine",
                                                      "serving < mine"), INSIDE),
    ("a slot too few", "anderson", ("next++ % THREADS", "next++ % 2", "1) % THREADS", "1) % 2"), INSIDE),
    ("keeps its own node", "clh", ("mine = ahead;", ""), STUCK),
    ("a node on the stack", "clh", ("if (!mine)\n        mine = calloc(1, sizeof *mine);",
                                    "struct node node; mine = &node;"), ("exclusion", "function has returned")),
    ("no wait for the link", "textbook_mcs", ("while (!mine.next) {}", ""), ("exclusion", "null pointer")),
    ("links before it locks", "textbook_mcs", ("mine.locked = true;\n        ahead->next = &mine;",
                                               "ahead->next = &mine; mine.locked = true;"), STUCK),
    ("no wait for the receipt", "hemlock", ("while (self.grant) {}", ""), INSIDE),
]


class Published(StudentCase):
    def grade(self, files, *words, status):
        self.doorway("check", *files, *words, "--json", "r.json", status=status)
        return self.load_json("r.json")["files"]

    def test_each_example_keeps_its_promise_and_has_its_least_r(self):
        self.assertEqual(sorted(RIGHT), sorted(file.stem for file in EXAMPLES.glob("*.c")))
        # The time also sets how large the searches are, and a second overtaking takes a large one.
        fairest = [name for name, least in RIGHT.items() if least == 0]
        results = self.grade(fairest, *SC, "--timeout", "6", status=0)
        results += self.grade([name for name in RIGHT if name not in fairest], *SC, status=0)
        least = {result["file"]: result["verdicts"][-1]["least_r"] for result in results}
        self.assertEqual(least, RIGHT)

    def test_each_mutant_fails_for_its_own_reason(self):
        for wanted in "exclusion", "no-deadlock", "promise":
            mutants = [mutant for mutant in MUTANTS if mutant[-1][0] == wanted]
            files = []
            for number, (_, name, change, _) in enumerate(mutants):
                text = example(name)
                for old, new in zip(change[::2], change[1::2]):
                    text = changed(text, old, new)
                files.append(self.save(text, f"{number}.c"))
            results = self.grade(files, *SC, "--property", wanted, "--timeout", "20", status=1)
            for (flaw, name, _, (_, finding)), result in zip(mutants, results, strict=True):
                with self.subTest(f"{name}: {flaw}"):
                    self.assertEqual(result["outcome"], "fails", result["summary"])
                    self.assertRegex(result["summary"], finding)
