"""Every row of the benchmark, with its targets."""

from itertools import product
from math import log2

from .build import cores
from .loads import Load, random_loads, run_length
from .programs import PROGRAMS
from .rows import BASELINE, BEST_GLIBC, EMPTY, HEADLINE, OTHER_BUILDS, Row, Settings, Target

RANDOM_LOADS = 24
GRID = product((2, 4, 8, 64), (1, 4), (20, 100, 500, 5000), (0, 100, 500, 5000))
RWLOCK_KINDS = ("normal", "prefer-writer", "prefer-writer-nonrecursive")

SIMULATED_CORES = (2, 4, 8, 16, 32, 64, 128, 256)
# The best number of running threads goes from one to all.
SIMULATED_LOADS = ((20, 0), (20, 200), (100, 1000), (200, 5000), (2000, 2000), (200, 50_000))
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


def over_alone(lock: str, bound: float) -> Target:
    return Target(lock, bound, f"{lock}@alone")


def drawn(load: Load) -> Row:
    targets = [Target(HEADLINE, 0.85, BEST_GLIBC)]
    return Row("random", f"random-{load}", str(load), load.settings(), targets, rounds=5)


def cell(load: Load) -> Row:
    return Row("grid", str(load), str(load), load.settings(), [], [HEADLINE, "rivals"], rounds=5)


def on_one_mutex(section: str, targets: list[Target], nested: bool, load: Load) -> Row:
    name, title, settings = f"{section}-{load}", str(load), load.settings()
    if nested:
        name, title, settings["workload"] = f"{name}-nested", f"{title}, nested", "nested"
    return Row(section, name, title, settings, targets, rounds=5)


def scaling(threads: int, inside: int, outside: int, nested: bool = False) -> Row:
    targets = [over_alone(HEADLINE, 0.85)]
    return on_one_mutex("scaling", targets, nested, Load(threads, 1, inside, outside))


def plain(threads: int, inside: int, outside: int, nested: bool = False) -> Row:
    targets = [over_alone("bakery", 0.75), over_alone("tree", 0.75)]
    if threads == 1:
        targets = over_glibc(0.5, "bakery")
    return on_one_mutex("plain", targets, nested, Load(threads, 1, inside, outside))


def server(threads: int, microseconds: int, batch: int, inside: int, outside: int) -> Row:
    """Each thread has a request of `batch` acquisitions every so many microseconds, on average."""
    settings: Settings = {"workload": "server", "time_waits": 1, "milliseconds": 400}
    return Row(
        "server",
        f"server-{threads}-{batch}",
        f"{threads} threads, {batch} × {inside}/{outside} every {microseconds:,} µs",
        settings | crowd(threads, inside, outside) | {"pause": 1000 * microseconds, "batch": batch},
        [Target(HEADLINE, 1.25, BASELINE, "delay")],
        rounds=7,
    )


def beside_neighbours(load: Load) -> Row:
    settings = load.settings() | {"neighbours": cores(), "milliseconds": 200}
    targets = over_glibc(0.95) + over_glibc(0.6, "bakery")
    title = f"{load}, busy neighbours"
    return Row("neighbours", f"neighbours-{load}", title, settings, targets, rounds=5)


def stalling(threads: int, writes_per_million: int, kind: str) -> Settings:
    load = Load(threads, 1, 10, 10, writes_per_million)
    return load.settings() | {"type": kind, "stalls": 1, "milliseconds": 250}


def busy_rwlock(kind: str) -> Row:
    settings = stalling(16, 100_000, kind) | {"neighbours": cores()}
    title = f"{kind}, 16 threads, busy neighbours"
    return Row("crowded-rwlocks", f"rw-busy-{kind}", title, settings, over_glibc(0.9), rounds=5)


def rwlock_herd(kind: str) -> Row:
    targets = [Target(HEADLINE, 1, BASELINE, "cpu-growth")]
    settings, title = stalling(250, 20_000, kind), f"{kind}, from 16 threads to 250"
    return Row("crowded-rwlocks", f"rw-herd-{kind}", title, settings, targets, rounds=3)


def uncontended(name: str, title: str, settings: Settings, bound: float, against: str) -> Row:
    targets = [Target(HEADLINE, bound, against)]
    return Row("uncontended", name, title, brief(settings), targets, [EMPTY], rounds=21)


def typed(kind: str, bound: float) -> Row:
    return uncontended(f"alone-{kind}", f"{kind} mutex", {"type": kind}, bound, EMPTY)


def requests(pairs: int, bound: float, suffix: str = "", remark: str = "", **more: int) -> Row:
    settings: Settings = {"workload": "requests", "mutexes": pairs, "milliseconds": 60, **more}
    return Row(
        "conditions",
        f"pairs-{pairs}{suffix}",
        plural(pairs, "pair") + remark,
        crowd(2 * pairs, 0, 2000) | settings,
        [Target(HEADLINE, bound, BASELINE, "cpu" if "pause" in more else "speed")],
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
    name: str, title: str, settings: Settings, bound: float | None, every_lock: bool = False
) -> Row:
    guests = ["all"] if every_lock else ["rivals", "bakery"]
    return Row("throughput", name, title, brief(settings), over_glibc(bound), [HEADLINE], guests, 9)


def contended(threads: int, outside: int) -> Row:
    return throughput(
        f"{threads}-20-{outside}",
        f"{threads} threads, 20/{outside}",
        crowd(threads, 20, outside),
        None,
        every_lock=outside > 0 and threads <= 8,
    )


def scattered(threads: int) -> Row:
    title = f"{threads} threads, 256 mutexes, 20/20"
    return throughput(f"random-{threads}", title, Load(threads, 256, 20, 20).settings(), None)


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
        [Target(HEADLINE, 0.5, figure="share"), Target("bakery", bakery, figure="share")],
        guests=[BASELINE],
        rounds=3,
    )


def growth(threads: int) -> Row:
    factors = {
        "bakery": threads / GROWTH_FROM,
        "tree": log2(threads) / log2(GROWTH_FROM),
        "filter": (threads / GROWTH_FROM) ** 2,
    }
    few = f"live-{GROWTH_FROM}"
    targets = [Target(lock, GROWTH_SLACK * f, few, "growth") for lock, f in factors.items()]
    return Row(
        "growth",
        f"live-{threads}",
        f"{threads:,}",
        {"idle": threads - 1, "milliseconds": 20},
        targets if threads == LIVE_THREADS[-1] else [],
        ["plain", HEADLINE, BASELINE],
        rounds=5,
    )


def simulation(count: int) -> Row:
    name = f"simulated-{count}"
    return Row("simulation", name, str(count), {"cores": count}, [], ["plain", HEADLINE])


def simulated_slices(count: int, inside: int, outside: int) -> Row:
    load = f"{inside}/{outside}"
    work: Settings = {"inside": inside, "outside": outside, "lines": 2}
    locks = [HEADLINE, "bakery"] if count <= 8 else [HEADLINE]  # more spinners take minutes a row
    return Row(
        "simulated-slices",
        f"slices-{count}/{load}",
        f"{count} simulated cores, {load}",
        work | {"cores": count, "park": 1, "milliseconds": 100},
        [Target(lock, 0.9, f"{lock}@without-slices") for lock in locks],
    )


def program(section: str, prefix: str, name: str, targets: list[Target]) -> Row:
    settings: Settings = {"program": name, "milliseconds": 400}
    return Row(section, prefix + name, PROGRAMS[name].title, settings, targets, rounds=6)


def on_mutexes(name: str) -> Row:
    targets = over_glibc(OVER_GLIBC.get(name, 0.97))
    if name == "sqlite-4":
        targets.append(Target(HEADLINE, 0.5, BASELINE, "cpu"))
    if name.startswith("sqlite-") and name.endswith("-4"):
        targets.append(Target(HEADLINE, 0.9, f"{BASELINE}@one-core"))
    targets += [Target(HEADLINE, 0.97, OTHER_BUILDS), *over_glibc(0.7, "bakery")]
    return program("programs", "", name, targets)


def on_rwlocks(name: str) -> Row:
    target = Target(HEADLINE, 0.97, f"{HEADLINE}@glibc-rwlocks")
    return program("rwlock-programs", "rwlocks-in-", name, [target])


def profiled(name: str) -> Row:
    return program("profiling", "profiled-", name, [Target(f"{HEADLINE}@profiled", 0.9, HEADLINE)])


OVER_GLIBC = {"sqlite-1": 1.08, "sqlite-4": 1.6}  # the second is the job of scripts/demo

CONTENDED = [contended(*load) for load in ((2, 0), (2, 200), (8, 0), (8, 200), (64, 200))]
QUEUES = [queue(1), queue(4)]

RWLOCK_PROGRAMS = ["python-ssl", "node", "kc-cache", "kc-hash", "kc-tree", "db_bench-read"]
MUTEX_PROGRAMS = [name for name in PROGRAMS if name not in ("python-ssl", "node", "kc-hash")]

FIXED_ROWS = [
    *(scaling(threads, 20, 20) for threads in (2, 4, 64)),
    scaling(4, 12, 55),
    scaling(8, 20, 0),
    scaling(8, 20, 200),
    scaling(4, 20, 60, nested=True),
    plain(1, 0, 0),
    *(plain(threads, 20, 20) for threads in (2, 64)),
    plain(8, 20, 200),
    plain(4, 20, 60, nested=True),
    server(8, 1000, 200, 20, 60),
    server(4, 200, 20, 200, 200),
    server(16, 4000, 500, 20, 20),
    beside_neighbours(Load(2, 1, 20, 20)),
    beside_neighbours(Load(8, 1, 20, 200)),
    beside_neighbours(Load(8, 4, 500, 500)),
    Row(
        "corners",
        "sweep",
        "a sweep over another thread's 100,000 mutexes",
        {"workload": "sweep", "mutexes": 100_000, "batch": 200},
        [Target(HEADLINE, 100, figure="cost")],
        rounds=3,
    ),
    Row(
        "corners",
        "tie",
        "a tie beside 250 idle threads",
        {"workload": "tie", "idle": 250, "milliseconds": 20},
        [Target(HEADLINE, 2, f"{HEADLINE}@no-idle", "cost")],
        rounds=7,
    ),
    *map(busy_rwlock, RWLOCK_KINDS),
    *map(rwlock_herd, RWLOCK_KINDS),
    *(cell(Load(*load)) for load in GRID),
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
    fairness(64, 20, 200, 2000, bakery=0.6),
    Row(
        "sleeping",
        "sleeping-holder",
        "8 threads, each holder sleeps for 10 ms",
        crowd(8, 10_000_000, 0) | {"workload": "sleeping", "milliseconds": 200},
        [Target(HEADLINE, 0.05, figure="busy")],
        [BASELINE],
        ["peers", "plain"],
        rounds=3,
    ),
    *map(growth, LIVE_THREADS),
    *map(simulation, SIMULATED_CORES),
    *(simulated_slices(count, *load) for count in (2, 8, 64) for load in SIMULATED_LOADS),
    *map(on_mutexes, MUTEX_PROGRAMS),
    *map(on_rwlocks, RWLOCK_PROGRAMS),
    *map(profiled, MUTEX_PROGRAMS),
]

# Names for --rows, beside those of the sections.
GROUPS = {
    "main": "random scaling plain server neighbours corners crowded-rwlocks fairness sleeping "
    "programs",
    "sqlite": "sqlite-*",
    "stores": "kc-* db_bench-*",
    "utilities": "sysbench-* memcached pigz",
}


def all_rows(seed: int) -> list[Row]:
    return [*map(drawn, random_loads(seed, RANDOM_LOADS)), *FIXED_ROWS]
