"""Which runs make up the benchmark."""

from collections.abc import Iterator
from dataclasses import dataclass

from benchmarks.cases import PUDONG_DAYS

PAPER_RUNS = 50


@dataclass(frozen=True)
class Job:
    """One method on one case for several seeds, in a process of its own."""

    suite: str
    case: str
    method: str
    seconds: float | None
    seeds: int


def jobs(seeds: int, slow_seeds: int) -> Iterator[Job]:
    """`slow_seeds` is for runs of half a minute or more."""
    for case in ("25 x 6", "65 x 14"):
        yield from (Job("small", case, method, 0.5, seeds) for method in ("hybrid", "annealing"))
        yield from (Job("small", case, method, None, seeds) for method in ("paper", "basic"))
        yield from (Job("small", case, method, 30, slow_seeds) for method in ("exact", "cp-sat"))
    for case in PUDONG_DAYS:
        yield from (Job("pudong", case, method, 5, seeds) for method in ("hybrid", "annealing"))
        yield from (Job("pudong", case, method, None, seeds) for method in ("paper", "basic"))
        yield from (Job("pudong", case, m, s, slow_seeds) for m, s in (("hybrid", 30), ("exact", 30), ("cp-sat", 60)))
    for case in ("hub, piers", "hub, line"):
        yield Job("hubs", case, "hybrid", 10, seeds)
        yield from (
            Job("hubs", case, method, 10, slow_seeds) for method in ("annealing", "paper", "basic", "cp-sat", "exact")
        )
        yield Job("hubs", case, "annealing", 200, slow_seeds)
    for case in ("satellite 20", "line 20"):
        yield Job("contact", case, "contact", 10, seeds)
    for case in ("satellite", "line"):
        yield from (Job("rolling", case, method, s, seeds) for method, s in (("rolled", 1), ("hybrid", 3)))
    for case in ("satellite 20", "line 20", "satellite", "demo"):
        yield from (Job("ablation", case, method, 2, seeds) for method in ("memory", "no memory", "restarts"))
    yield from (Job("paper", "line 20", method, None, PAPER_RUNS) for method in ("basic alone", "paper alone"))
    drawing = ("basic alone, apron draws", "paper alone, apron draws")
    yield from (Job("paper", "line 20", method, None, seeds) for method in drawing)
    yield from (Job("paper", "65 x 14", m, None, PAPER_RUNS) for m in ("basic alone", "paper alone", *drawing))
    yield Job("scale", "700 gates", "command at once", None, 1)
    for case, seconds in (("demo", 1), ("700 gates", 4)):
        yield from (Job("scale", name, "command", seconds, 1) for name in (case, f"{case}, 30 days"))
    yield from (Job("service", case, "reads", None, 1) for case in ("satellite", "hub, piers"))
