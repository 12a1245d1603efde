"""Writes records from their description in docs/profile-formats.md, without the product's code."""

import struct

PROCESS, OBJECT, STACK, ORIGIN, COUNTS, TIMES, SITE, READERS_SITE, THREAD = range(1, 10)
JOIN_SITE, EVENTS, QUOTA = 12, 15, 16
WAIT, LIFE, LAST_LIFE, CPU_TIME = range(1, 5)
CELL = 64


def event(kind, began_ns, ended_ns, amount_ns, woken_ns=0, held_ns=0, site=0, thread=1, other=0,
          others_site=0, outer_site=0, lane=0):
    return struct.pack("<5Q5IHxB", began_ns, ended_ns, amount_ns, woken_ns, held_ns, site, thread,
                       other, others_site, outer_site, lane, kind)


def checksum(kind, body):
    value = 2166136261 ^ kind
    for byte in body[:8] if kind >= COUNTS else body:
        value = (value ^ byte) * 16777619 % 2**32
    return value


class Record:
    """Each method adds an entry and returns its number."""

    def __init__(self, command=b"program\0", lock=b"tree"):
        self.entries = bytearray()
        self.add(PROCESS, struct.pack("<II32s", 1, len(command), lock) + command)

    def add(self, kind, body):
        number = 1 + len(self.entries) // CELL
        body += bytes(-(8 + len(body)) % CELL)
        self.entries += struct.pack("<HHI", kind, (8 + len(body)) // CELL, checksum(kind, body))
        self.entries += body
        return number

    def object(self, path):
        return self.add(OBJECT, bytes(33) + path + b"\0")

    def stack(self, file, offset):
        return self.add(STACK, struct.pack("<Q16sI4xQ", 1, b"worker", file, offset))

    def origin(self, stack, file=0, offset=0, rwlock=0, lock=b"tree"):
        return self.add(ORIGIN, struct.pack("<I4xQII32s", file, offset, stack, rwlock, lock))

    def counts(self, origin, acquisitions, failed_tries=0):
        return self.add(COUNTS, struct.pack("<II4Q", origin, 0, 1, acquisitions, failed_tries, 0))

    def times(self, origin, stack, wait_ns):
        return self.add(TIMES, struct.pack("<II6Q", origin, stack, 1, 1, wait_ns, wait_ns, 0, 0))

    def site(self, origin, stack, figures, reading=False, kind=SITE):
        return self.add(READERS_SITE if reading else kind,
                        struct.pack("<II9Q40x", origin, stack, *figures))

    def thread(self, thread_id, wait=(0, 0, 0), holds=(), exited=False, times=(0, 0, 0), looks=None):
        """A claim is a lock's address, when it began, and its site. `looks` is for version 3."""
        def claim(lock, began_ns, site):
            return struct.pack("<QQ8xI4x", lock, began_ns, site)

        body = struct.pack("<8xII16sQQHHI", 1, thread_id, b"worker", 0, 0, exited, len(holds), 1)
        body += claim(*wait) + struct.pack("<8x3Q", *times)
        body += b"".join(claim(*hold) for hold in holds).ljust(512, b"\0")
        return self.add(THREAD, body if looks is None else body + struct.pack("<16xQ104x", looks))

    def events(self, level, events):
        for first in range(0, len(events), 63):
            page = b"".join(events[first:first + 63]).ljust(63 * CELL, b"\0")
            self.add(EVENTS, struct.pack("<Q48x", level) + page)

    def quota(self, milliprocessors):
        self.add(QUOTA, struct.pack("<Q", milliprocessors))

    def bytes(self, version=1, length_ns=0, cpu_ns=0, processors=0):
        cells = 1 + len(self.entries) // CELL
        return struct.pack("<8sIIII16xQQ8x", b"doorway", version, cells, 0, processors, length_ns,
                           cpu_ns) + self.entries
