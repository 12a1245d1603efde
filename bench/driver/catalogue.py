"""Every row of the benchmark, with its targets."""

from itertools import product
from math import log2

from .loads import Load, run_length
from .programs import PROGRAMS
from .rows import BASELINE, BEST, EMPTY, HEADLINE, TWINS, Row, Settings, Target

GRID_THREADS = (2, 4, 8, 64)
GRID_MUTEXES = (1, 4)
GRID_INSIDE = (20, 100, 500, 5000)
GRID_OUTSIDE = (0, 100, 500, 5000)

SIMULATED_CORES = (2, 4, 8, 16, 32, 64, 128, 256)
LIVE_THREADS = (1, 2, 4, 16, 64, 256, 1024)

# Growth is judged from this many live threads to the most, with this factor allowed for noise.
GROWTH_FROM = 64
GROWTH_SLACK = 1.25


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def crowd(threads: int, inside: int, outside: int) -> Settings:
    return {"threads": threads, "inside": inside, "outside": outside}


def brief(settings: Settings) -> Settings:
    return {"milliseconds": run_length(int(settings.get("threads", 1)))} | settings


def over_glibc(bound: float | None, lock: str = HEADLINE) -> list[Target]:
    return [Target(lock, bound, BASELINE)] if bound else []


def cell(load: Load) -> Row:
    targets = [Target(HEADLINE, 0.95, BEST)]
    return Row("grid", str(load), str(load), load.settings(), targets, rounds=5)


def uncontended(name: str, title: str, settings: Settings, bound: float, against: str) -> Row:
    targets = [Target(HEADLINE, bound, against)]
    return Row("uncontended", name, title, brief(settings), targets, [EMPTY], rounds=21)


def typed(kind: str, bound: float) -> Row:
    return uncontended(f"alone-{kind}", f"{kind} mutex", {"type": kind}, bound, EMPTY)


def plain(load: Load, **bounds: float) -> Row:
    # Threads that step aside take longer to settle into their turns.
    settings = load.settings() | {"milliseconds": 2 * run_length(load.threads)}
    targets = [Target(lock, bound, BASELINE) for lock, bound in bounds.items()]
    return Row("plain", f"plain-{load}", str(load), settings, targets, rounds=11)


def requests(pairs: int, bound: float, suffix: str = "", remark: str = "", **more: int) -> Row:
    settings: Settings = {"workload": "requests", "mutexes": pairs, "milliseconds": 60, **more}
    return Row(
        "conditions",
        f"pairs-{pairs}{suffix}",
        plural(pairs, "pair") + remark,
        crowd(2 * pairs, 0, 2000) | settings,
        over_glibc(bound),
        guests=["nsync", "abseil", "bakery"],
        rounds=11,
    )


def rwlock(name: str, title: str, settings: Settings, bound: float | None) -> Row:
    peers = [HEADLINE, "nsync", "abseil", EMPTY]
    return Row("rwlocks", name, title, brief(settings), over_glibc(bound), peers, rounds=11)


def readers(name: str, title: str, load: Load, bound: float, idle: int = 0) -> Row:
    return rwlock(f"rw-{name}", title, load.settings() | {"idle": idle}, bound)


def row_for(load: Load) -> Row:
    """For a load that was typed on the command line."""
    if load.writes_per_million is None:
        return cell(load)
    return rwlock(str(load), str(load), load.settings(), None)


def throughput(
    name: str, title: str, settings: Settings, bound: float, every_lock: bool = False
) -> Row:
    guests = ["all"] if every_lock else ["rivals", "bakery"]
    return Row("throughput", name, title, brief(settings), over_glibc(bound), [], guests, rounds=9)


def contended(threads: int, outside: int, bound: float) -> Row:
    return throughput(
        f"{threads}-20-{outside}",
        f"{threads} threads, 20/{outside}",
        crowd(threads, 20, outside),
        bound,
        every_lock=outside > 0 and threads <= 8,
    )


def scattered(threads: int) -> Row:
    title = f"{threads} threads, 256 mutexes, 20/20"
    return throughput(f"random-{threads}", title, Load(threads, 256, 20, 20).settings(), 0.95)


def queue(pairs: int) -> Row:
    settings = crowd(2 * pairs, 20, 200) | {"workload": "queue"}
    title = f"{plural(pairs, 'producer')}, {plural(pairs, 'consumer')}, 20/200"
    return throughput(f"queue-{pairs}+{pairs}", title, settings, 1.0)


def waits(row: Row) -> Row:
    settings = row.settings | {"milliseconds": 300, "time_waits": 1}
    locks = [HEADLINE, "bakery", "rivals", "glibc-pi"]
    return Row("waits", f"waits-{row.name}", row.title, settings, [], locks)


def fairness(threads: int, inside: int, outside: int, milliseconds: int, bakery: float) -> Row:
    return Row(
        "fairness",
        f"share-{threads}-{inside}-{outside}",
        f"{threads} threads, {inside:,}/{outside}",
        crowd(threads, inside, outside) | {"milliseconds": milliseconds},
        [Target(HEADLINE, 0.5), Target("bakery", bakery)],
        [BASELINE],
        rounds=3,
    )


def growth(threads: int) -> Row:
    factors = {
        "bakery": threads / GROWTH_FROM,
        "tree": log2(threads) / log2(GROWTH_FROM),
        "filter": (threads / GROWTH_FROM) ** 2,
    }
    targets = [Target(lock, GROWTH_SLACK * f, f"live-{GROWTH_FROM}") for lock, f in factors.items()]
    return Row(
        "growth",
        f"live-{threads}",
        f"{threads:,}",
        {"idle": threads - 1, "milliseconds": 20},
        targets if threads == LIVE_THREADS[-1] else [],
        ["plain", HEADLINE, BASELINE],
        rounds=5,
    )


def simulation(cores: int) -> Row:
    name = f"simulated-{cores}"
    return Row("simulation", name, str(cores), {"cores": cores}, [], ["plain", HEADLINE])


def program(section: str, prefix: str, name: str, targets: list[Target]) -> Row:
    settings: Settings = {"program": name, "milliseconds": 1000}
    return Row(section, prefix + name, PROGRAMS[name].title, settings, targets, rounds=9)


def on_mutexes(name: str) -> Row:
    targets = over_glibc(1.08 if name == "sqlite-1" else 0.97) + over_glibc(0.6, "bakery")
    return program("programs", "", name, targets)


def on_rwlocks(name: str) -> Row:
    twin = f"{HEADLINE}@{TWINS['rwlock-programs'][0]}"
    return program("rwlock-programs", "rwlocks-in-", name, [Target(HEADLINE, 0.97, twin)])


def profiled(name: str) -> Row:
    twin = f"{HEADLINE}@{TWINS['profiling'][0]}"
    return program("profiling", "profiled-", name, [Target(twin, 0.9, HEADLINE)])


CONTENDED = [
    contended(2, 0, 2.0),
    contended(2, 200, 0.95),
    contended(8, 0, 3.0),
    contended(8, 200, 0.95),
    contended(64, 200, 0.95),
]
QUEUES = [queue(1), queue(4)]

RWLOCK_PROGRAMS = ["python-ssl", "node", "kc-cache", "kc-hash", "kc-tree", "db_bench-read"]
MUTEX_PROGRAMS = [name for name in PROGRAMS if name not in ("python-ssl", "node", "kc-hash")]

ROWS = [
    *(cell(Load(*load)) for load in product(GRID_THREADS, GRID_MUTEXES, GRID_INSIDE, GRID_OUTSIDE)),
    typed("normal", 0.95),
    typed("recursive", 0.9),
    typed("errorcheck", 0.9),
    typed("adaptive", 0.9),
    uncontended(
        "unrouted",
        "mutex that no route touches",
        {"DOORWAY_ROUTES": "some_other_mutex=bakery"},
        0.95,
        BASELINE,
    ),
    plain(Load(1, 1, 0, 0), bakery=0.5),
    plain(Load(4, 1, 20, 200), bakery=0.7),
    plain(Load(8, 1, 20, 200), bakery=0.7, tree=0.6, filter=0.4),
    plain(Load(64, 1, 20, 200), bakery=0.5),
    plain(Load(8, 1, 500, 500), bakery=1.5),
    plain(Load(8, 256, 20, 20), bakery=0.55),
    requests(1, 3.0),
    requests(4, 1.2),
    requests(16, 1.0),
    requests(1, 0.95, "-one-core", " on one core", cores=1),
    requests(4, 0.95, "-one-core", " on one core", cores=1),
    requests(1, 1.15, "-asleep", ", 1 ms between requests", pause=10**6, milliseconds=200),
    readers("read", "1 thread, reads", Load(1, 1, 0, 0, 0), 1.1),
    readers("write", "1 thread, writes", Load(1, 1, 0, 0, 10**6), 0.95),
    readers("write-idle", "1 thread, writes, 1,000 idle", Load(1, 1, 0, 0, 10**6), 0.95, 1000),
    readers("2-read", "2 threads, reads", Load(2, 1, 10, 10, 0), 3.5),
    readers("8-0.1", "8 threads, 0.1% writes", Load(8, 1, 10, 10, 1000), 3.0),
    readers("8-1", "8 threads, 1% writes", Load(8, 1, 10, 10, 10_000), 2.0),
    readers("2-half", "2 threads, half writes", Load(2, 1, 10, 10, 500_000), 1.2),
    readers("2-many", "2 threads, 1,024 locks, half writes", Load(2, 1024, 10, 10, 500_000), 0.9),
    readers("8-many", "8 threads, 1,024 locks, half writes", Load(8, 1024, 10, 10, 500_000), 0.9),
    rwlock("rw-digest", "2 threads in EVP_Digest", {"workload": "digest", "threads": 2}, 1.2),
    throughput("alone", "1 thread", {}, 1.0, every_lock=True),
    throughput("beside-idle", "1 thread beside 1,000 idle ones", {"idle": 1000}, 1.0),
    throughput("one-each", "2 threads, a mutex each", {"threads": 2, "mutexes": 2}, 1.0),
    throughput("threadless", "a process with no second thread", {"workload": "threadless"}, 0.9),
    *CONTENDED,
    scattered(2),
    scattered(8),
    throughput("fresh", "1 thread, a new mutex each time", {"workload": "fresh"}, 0.9),
    throughput(
        "departed",
        "2 threads after 1,000 have gone, 20/200",
        crowd(2, 20, 200) | {"departed": 1000},
        0.95,
    ),
    *QUEUES,
    throughput("relay", "2 threads, turns of 1,000", {"workload": "relay", "threads": 2}, 0.9),
    *map(waits, CONTENDED + QUEUES),
    fairness(4, 100_000, 0, 500, bakery=0.8),
    fairness(64, 100_000, 0, 1000, bakery=0.8),
    fairness(2, 20, 200, 100, bakery=0.8),
    fairness(8, 20, 200, 500, bakery=0.6),
    fairness(64, 20, 200, 3000, bakery=0.6),
    Row(
        "sleeping",
        "sleeping-holder",
        "8 threads, each holder sleeps for 10 ms",
        crowd(8, 10_000_000, 0) | {"workload": "sleeping", "milliseconds": 200},
        [Target(HEADLINE, 0.05)],
        [BASELINE],
        ["peers", "plain"],
        rounds=3,
    ),
    *map(growth, LIVE_THREADS),
    *map(simulation, SIMULATED_CORES),
    *map(on_mutexes, MUTEX_PROGRAMS),
    *map(on_rwlocks, RWLOCK_PROGRAMS),
    *map(profiled, MUTEX_PROGRAMS),
]
