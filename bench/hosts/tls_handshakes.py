"""Threads that shake hands with themselves, in memory: tls_handshakes.py PEM THREADS SECONDS

PEM holds a key and its certificate for localhost. OpenSSL 3 takes read locks throughout.
"""

import ssl
import sys
import time
from concurrent.futures import ThreadPoolExecutor


def shake_hands(client: ssl.SSLContext, server: ssl.SSLContext) -> None:
    up, down = ssl.MemoryBIO(), ssl.MemoryBIO()
    unfinished = [
        client.wrap_bio(down, up, server_hostname="localhost"),
        server.wrap_bio(up, down, server_side=True),
    ]
    while unfinished:
        end = unfinished.pop(0)
        try:
            end.do_handshake()
        except ssl.SSLWantReadError:
            unfinished.append(end)


def main(pem: str, threads: int, seconds: float) -> None:
    client = ssl.create_default_context(cafile=pem)
    server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.load_cert_chain(pem)
    start = time.perf_counter()

    def repeat(_: int) -> int:
        count = 0
        while count == 0 or time.perf_counter() < start + seconds:
            shake_hands(client, server)
            count += 1
        return count

    with ThreadPoolExecutor(threads) as pool:
        handshakes = sum(pool.map(repeat, range(threads)))
    print(f"{handshakes / (time.perf_counter() - start):.1f} handshakes/s")


main(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]))
