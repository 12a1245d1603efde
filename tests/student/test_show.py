import re

from student import NO_LOCK, PETERSON, StudentCase


class Order(StudentCase):
    def order(self, *words):
        """For each lock, each thread's row and how often it was overtaken."""
        self.out, _ = self.doorway("show", "order", *words)
        heats = re.findall(r"(?m)^(\S.*)\n((?:  thread .*\n)+)", self.out)
        return {lock: [(row, int(count)) for row, count in
                       re.findall(r"  thread \d+ +?(.*) +(\d+) ×\n", rows)] for lock, rows in heats}

    def test_the_picture_the_counts_and_the_page_agree(self):
        heats = self.order("--html", "page.html")
        self.assertEqual(list(heats), ["glibc", "bakery", "filter", "tree"])
        for (lock, rows), svg in zip(heats.items(), self.drawings("page.html"), strict=True):
            self.assertEqual([row.count("█") for row, _ in rows], [4 * 3] * 5)
            self.assertEqual([row.count("×") for row, _ in rows], [count for _, count in rows])
            total = sum(count for _, count in rows)
            self.assertRegex(self.out, rf"(?m)^{lock} +{total} ")
            self.assertEqual(len(svg.findall("path[@class='cross']")), total)
            self.assertEqual(len(svg.findall("rect[@class='turn']")), 20)
            self.assertEqual(len(svg.findall("rect[@class='pause']")), 1)

    def test_only_an_unfair_lock_lets_threads_overtake(self):
        heats = self.order("--locks", "bakery,mcs,onebit", "--threads", "6", "--entries", "3")
        totals = {lock: sum(count for _, count in rows) for lock, rows in heats.items()}
        self.assertEqual((totals["bakery"], totals["mcs"]), (0, 0), self.out)
        self.assertGreater(totals["onebit"], 0, self.out)

    def test_a_file_is_a_lock_too(self):
        name = self.save(PETERSON, "<i>.c")
        self.assertEqual(list(self.order("--locks", name, "--html", "page.html")), [name])
        self.assertNotIn("<i>", self.read("page.html"))
        _, errors = self.doorway("show", "order", "--locks", self.save(NO_LOCK), status=125)
        self.assertIn("two threads are inside", errors)

    def test_one_thread_and_the_most(self):
        for threads, entries in ("1", "1"), ("12", "2"):
            rows = self.order("--locks", "bakery", "--threads", threads, "--entries", entries)
            self.assertEqual(len(rows["bakery"]), int(threads))

    def test_bad_input_is_refused(self):
        for words, complaint in [
            ([], "`order` and `grid`"),
            (["gird"], "did you mean 'grid'"),
            (["order", "--threads", "13"], "from 1 to 12"),
            (["order", "--locks", "bakry"], "did you mean 'bakery'"),
            (["order", "--seed", "1"], "is for `doorway show grid`"),
            (["grid", "--seed", "-1"], "from 0 to 4294967295"),
            (["grid", "--locks", "tree"], "are for `doorway show order`"),
        ]:
            self.assertIn(complaint, self.doorway("show", *words, status=125)[1])


class Grid(StudentCase):
    def test_walks_follow_the_arrows_to_cells_and_indices_of_their_own(self):
        for threads in 1, 5, 12:
            out, _ = self.doorway("show", "grid", "--threads", str(threads), "--html", "page.html")
            walks = re.findall(r"(?m)^ *(\d+)  (.*) stop +(\d+) +(\d+)$", out)
            self.assertCountEqual([int(index) for *_, index in walks], range(threads))
            self.assertEqual(len({cell for _, _, cell, _ in walks}), threads)
            for thread, way, cell, _ in walks:
                diagonal, row = way.count("→") + way.count("↓"), way.count("↓")
                self.assertLess(diagonal, threads)
                self.assertEqual(int(cell), diagonal * (diagonal + 1) // 2 + row)
                self.assertIn(f"[{cell:>2} T{thread:<2}]", out)
            triangle, timeline = self.drawings("page.html")
            self.assertEqual(len(triangle.findall("g/circle")), threads)
            self.assertEqual(len(timeline.findall("g/rect")),
                             sum(len(re.findall(r"\d+", way)) for _, way, _, _ in walks))

    def test_a_seed_gives_the_same_picture_again(self):
        first, _ = self.doorway("show", "grid", "--threads", "8", "--html", "first.html")
        command = re.search(r"again: doorway (.*)", first)[1].split()
        self.assertEqual(self.doorway(*command, "--html", "again.html")[0], first)
        self.assertEqual(self.read("again.html"), self.read("first.html"))

    def test_every_seed_shows_all_three_answers(self):
        pictures = set()
        for threads in 2, 3, 5, 12:
            for seed in 0, 1, 2, 4294967295:
                out, _ = self.doorway("show", "grid", "--threads", str(threads), "--seed", str(seed))
                answers = set(re.findall(r"(?m)^ *\d+  0 (\S+)", out))
                self.assertEqual(answers, {"→", "↓", "stop"} if threads > 2 else {"→", "↓"}, out)
                pictures.add(out.partition("again:")[0])
        self.assertGreater(len(pictures), 8)
