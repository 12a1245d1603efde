"""Writes records from their description in docs/profiling.md, without the product's code."""

import struct

PROCESS, OBJECT, STACK, ORIGIN, COUNTS, TIMES, SITE, READERS_SITE, THREAD = range(1, 10)
CELL = 64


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

    def site(self, origin, stack, figures, reading=False):
        return self.add(READERS_SITE if reading else SITE,
                        struct.pack("<II9Q40x", origin, stack, *figures))

    def thread(self, thread_id, wait=(0, 0, 0), holds=(), exited=False, times=(0, 0, 0)):
        """A claim is a lock's address, when it began, and its site."""
        def claim(lock, began_ns, site):
            return struct.pack("<QQ8xI4x", lock, began_ns, site)

        body = struct.pack("<8xII16sQQHHI", 1, thread_id, b"worker", 0, 0, exited, len(holds), 1)
        body += claim(*wait) + struct.pack("<8x3Q", *times)
        return self.add(THREAD, body + b"".join(claim(*hold) for hold in holds).ljust(512, b"\0"))

    def bytes(self, version=1, length_ns=0, cpu_ns=0, processors=0):
        cells = 1 + len(self.entries) // CELL
        return struct.pack("<8sIIII16xQQ8x", b"doorway", version, cells, 0, processors, length_ns,
                           cpu_ns) + self.entries
