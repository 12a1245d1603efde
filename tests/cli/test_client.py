"""A server under a separate client, for `compare` and `profile`."""

import json
import os
import signal
from pathlib import Path

from harness import A, COUNTER, LIBRARY, Case, shell

# Takes 2,000 locks as it starts, for each line of the pipe `requests`, and as it stops.
SERVER = f"""echo $$ >>pids; trap '{COUNTER}; echo >>stopped; rm ready; exit 3' TERM
             {COUNTER}; exec 3<>requests; touch ready
             while read -r _ <&3; do {COUNTER}; echo >replies; done"""
REQUEST = "echo >requests; read -r _ <replies"
READY = ["--ready", "test -e ready"]
COMMANDS = (["compare", "--locks", A, "--runs", "1"], ["profile"])


class Client(Case):
    def setUp(self):
        super().setUp()
        for name in "requests", "replies":
            os.mkfifo(self.folder / name)

    def assert_none_left(self):
        pids = self.read("pids").split()
        self.assertEqual([pid for pid in pids if Path("/proc", pid).exists()], [])

    def assert_fails(self, cause, *words, profile_status=1):
        for command, status in zip(COMMANDS, (1, profile_status)):
            with self.subTest(command[0]):
                _, errors = self.doorway(*command, "--json", "result.json", *words, status=status)
                self.assertRegex(errors, cause)
                self.assertNotIn("lock-bound", errors.lower())
                self.assertFalse((self.folder / "result.json").exists())
                self.assert_none_left()

    def test_compare_counts_and_judges_only_what_the_client_causes(self):
        client = f"grep -c libdoorway /proc/$$/maps >>preloads; {REQUEST}; {REQUEST}; echo rate 7"
        self.compare(*READY, "--client", client, "--metric", r"rate (\d+)", "--higher-is-better",
                     *shell("echo rate 1 $$;" + SERVER), env={"LD_PRELOAD": LIBRARY})
        self.assertEqual(self.column("acquisitions"), [None, 4000, 4000])
        self.assertEqual([metric["values"] for metric in self.column("metric")], [[7, 7]] * 3)
        self.assertEqual(self.column("output"), ["same"] * 3)
        self.assertEqual(self.document["settings"]["client"], client)
        self.assertEqual(self.read("preloads"), "0\n" * 10)
        self.assertEqual(self.read("stopped"), "\n" * 10)
        self.assert_none_left()

    def test_profile_covers_only_what_the_client_causes(self):
        out, errors = self.doorway("profile", "--json", "result.json", *READY, "--metric", r"rate (\d+)",
                                   "--client", f"{REQUEST}; echo rate 7", *shell(SERVER))
        self.assertEqual(json.loads(self.read("result.json"))["total"]["acquisitions"], 2000)
        self.assertEqual(json.loads(self.read("result.json"))["client"]["metric"], 7)
        self.assertIn("rate 7\n", out)
        self.assertRegex(errors, "The client ran for .*, and its metric was 7")
        self.assertEqual(self.read("stopped"), "\n")
        self.assert_none_left()

    def test_a_daemon_is_a_server_too(self):
        self.write("server", SERVER.encode())
        self.doorway("profile", "--json", "result.json", *READY, "--client", REQUEST,
                     "setsid", "--fork", "sh", "server")
        self.assertEqual(json.loads(self.read("result.json"))["total"]["acquisitions"], 2000)
        self.assertEqual(self.read("stopped"), "\n")
        self.assert_none_left()

    def test_a_failing_client(self):
        self.assert_fails("the client exited with status 4", *READY, "--client",
                          "setsid sleep 600 & echo $! >>pids; exit 4", *shell(SERVER),
                          profile_status=4)

    def test_a_server_that_never_becomes_ready(self):
        self.write("pids", b"")
        for ready, cause in [("false", "not ready after 200 ms"),
                             ("echo $$ >>pids; sleep 600", "not ready after 200 ms.*never ended")]:
            self.assert_fails(cause, "--ready", ready, "--ready-timeout", "0.2", "--client", "true",
                              *shell("echo $$ >>pids; sleep 600"))
        self.assert_fails("--ready command exited with status 127.*not found", "--ready",
                          "no-such-probe", "--client", "true", "sleep", "600")

    def test_a_server_that_ends_too_soon(self):
        for status in 0, 5:
            self.assert_fails(f"server never became ready, and exited with status {status}", *READY,
                              "--client", "true", *shell(f"echo $$ >>pids; exit {status}"))
        self.assert_fails("server did not last, and was killed by signal 9", "--client",
                          "echo $$ >>pids; echo >requests; sleep 600",
                          *shell("read -r _ <requests; kill -KILL $$"))
        self.assert_fails("server did not last, and exited with status 0", "--client", "sleep 2", "true")

    def test_an_interrupted_profile_is_reported_and_a_killed_one_clears_up(self):
        for number in signal.SIGINT, signal.SIGKILL:
            process = self.start("profile", *READY, "--client",
                                 f"{REQUEST}; echo $$ >>pids; touch {number.name}; sleep 600",
                                 *shell(SERVER))
            self.wait_until((self.folder / number.name).exists)
            process.send_signal(number)
            _, errors = self.finish(process, -number)  # which waits for the keeper's pipes
            self.assertEqual("2,000 acquisitions" in errors, number == signal.SIGINT)
            self.assert_none_left()

    def test_bad_options_start_nothing(self):
        for command in COMMANDS:
            for words, cause in [
                (["--ready", "true"], "--ready needs --client"),
                (["--client", " "], "the command is empty"),
                (["--client", "--ready", "true"], "--client"),
                (["--client", "a", "--client", "b"], "given twice"),
                (["--client", "a", "--ready-timeout", "1"], "--ready-timeout needs --ready"),
                (["--client", "a", "--ready", "b", "--ready-timeout", "soon"], "soon"),
            ]:
                self.assertIn(cause, self.doorway(*command, *words, "touch", "ran", status=125)[1])
        self.assertFalse((self.folder / "ran").exists())

    def test_every_run_writes_into_a_pipe(self):
        self.compare("--warmup", "1", *shell("test -p /dev/stdout && seq 100000"))
        self.compare("--client", "test -p /dev/stdout", "sleep", "600")
