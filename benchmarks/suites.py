"""Which runs make up the benchmark."""

from collections.abc import Iterator
from dataclasses import dataclass

from benchmarks.banks import BEST_KNOWN
from benchmarks.cases import ORDINARY, PUDONG_DAYS

_HUBS = ("hub, piers", "hub, line")
_TEN_TIMES = {"ordinary": 90, "ordinary, 40 stands": 35}
"""Seconds: ten times what a default run takes."""


@dataclass(frozen=True)
class Job:
    """One method on one case for several seeds, in a process of its own."""

    suite: str
    case: str
    method: str
    seconds: float | None
    seeds: int


def jobs(seeds: int, slow_seeds: int) -> Iterator[Job]:
    """`slow_seeds` is for the peers, and for runs of half a minute or more."""
    for case in BEST_KNOWN:
        yield from (Job("banks", case, "hybrid alone", 5, seeds), Job("banks", case, "scipy", 5, slow_seeds))
    for suite, cases, seconds in (("pudong", PUDONG_DAYS, 5), ("hubs", _HUBS, 10)):
        for case in cases:
            yield Job(suite, case, "hybrid", seconds, seeds)
            yield from (Job(suite, case, peer, seconds, slow_seeds) for peer in ("annealing", "paper", "cp-sat"))
    for case, seconds in (("sheremetyevo", 20), ("baiyun", 100)):
        yield from (Job("contests", case, m, seconds, slow_seeds) for m in ("hybrid", "annealing", "highs"))
    for case in ORDINARY:
        yield Job("ordinary", case, "hybrid", None, seeds)
    for case, seconds in _TEN_TIMES.items():
        yield from (Job("peers", case, peer, seconds, slow_seeds) for peer in ("highs", "cp-sat", "annealing"))
    yield from (
        Job("bounds", case, "hybrid", 30, slow_seeds) for case in ("demo", "two piers", "two piers, like gates", *_HUBS)
    )
    yield Job("bounds", "line 20 towing", "contact", 30, slow_seeds)
    for case in PUDONG_DAYS:
        yield from (Job("long", case, m, s, slow_seeds) for m, s in (("hybrid", 30), ("exact", 30), ("cp-sat", 60)))
    yield from (Job("long", case, "annealing", 200, slow_seeds) for case in _HUBS)
    for case in ("25 x 6", "65 x 14"):
        yield from (Job("small", case, method, 0.5, seeds) for method in ("hybrid", "annealing"))
        yield from (Job("small", case, method, None, seeds) for method in ("paper", "basic"))
        yield from (Job("small", case, method, 30, slow_seeds) for method in ("exact", "cp-sat"))
    for case in ("satellite 20", "line 20"):
        yield Job("contact", case, "contact", 10, seeds)
    for case in ("satellite", "line"):
        yield from (Job("rolling", case, method, s, seeds) for method, s in (("rolled", 1), ("hybrid", 3)))
    for case in ("satellite 20", "line 20", "satellite", "demo"):
        yield from (Job("ablation", case, method, 2, seeds) for method in ("memory", "no memory", "restarts"))
    readings = ("basic alone", "paper alone", "basic alone, no apron draws", "paper alone, no apron draws")
    yield from (Job("paper", case, method, None, seeds) for case in ("line 20", "65 x 14") for method in readings)
    yield Job("scale", "700 gates", "command at once", None, 1)
    for case, seconds in (("demo", 1), ("700 gates", 4)):
        yield from (Job("scale", name, "command", seconds, 1) for name in (case, f"{case}, 30 days"))
    yield from (Job("service", case, "reads", None, 1) for case in ("satellite", "hub, piers"))
