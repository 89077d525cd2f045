"""Whether every run ends in time: random synthetic airports with every mix of rules. Leave the machine otherwise idle.

A third of them are planned with the default options, a third with a time limit, and a third are interrupted.
"""

import argparse
import math
import sys
import tempfile
from datetime import datetime, timedelta
from itertools import pairwise
from random import Random
from threading import Event, Timer
from time import perf_counter
from typing import Any, NamedTuple

import gateplan
from planner.bounds.proof import gap
from planner.options import Options
from planner.rolling.horizon import Horizon
from planner.rolling.schedule import plan_schedule
from planner.search.methods import load_kernels
from scenarios.model import Scenario
from sim.replay import replay

RULES = (
    *("transfers", "towing", "blocks", "neighbours", "closures", "buffers", "stands", "lists", "crowded", "contact"),
    *("lanes", "passages", "fines", "bridges", "taxiing", "money", "pools"),
)
_GIVE_UP_SECONDS = 180


class Timing(NamedTuple):
    about: str
    turns: int
    seconds: float
    limit: float | None
    """The time limit, or the moment of the interruption."""
    silence: float
    """The longest that the progress bar was told nothing."""
    gap: float


def airport(random: Random) -> tuple[Scenario, list[str]]:
    gates, kind = round(5 * 50 ** random.random()), random.choice(["ordinary", "hub"])
    rules = [rule for rule in RULES if random.random() < 0.35]
    traffic = {
        "turns_per_day": 7 * gates if "crowded" in rules else None,
        "groups_per_turn": 3 * ("transfers" in rules),
    }
    with tempfile.TemporaryDirectory() as scratch:
        path = gateplan.generate(scratch, gates=gates, days=1, kind=kind, seed=random.randrange(10**6), **traffic)
        names = [gate.name for gate in gateplan.load(path).terminal.gates]
        keys: dict[str, Any] = {"extends": str(path), "towing": {"allowed": "towing" in rules}, "change": []}
        for k, name in enumerate(names[:-1]):
            since = datetime(2026, 6, 1) + timedelta(hours=random.randint(5, 20))
            changes = {
                "blocks": {"blocks": [names[k + 1]], **random.choice([{}, {"blocks_above": "C"}])},
                "neighbours": {"neighbours": [names[k + 1]], "neighbours_above": "C"},
                "closures": {"closed_from": since, "closed_until": since + timedelta(hours=random.randint(1, 6))},
                "buffers": {"buffer_minutes": random.choice([5, 20, 40])},
                "stands": {"contact": False, "bus_minutes": random.randint(4, 12)},
                "lists": {"aircraft": random.sample(["320", "738", "321", "789", "333"], 3)},
                "passages": {"blocks_entry": [names[k + 1]], "blocks_exit": [names[k + 1]]},
                "bridges": {"bridge_arrival_sectors": "D", "bus_minutes": 5},
            }
            keys["change"] += [
                {"gates": [name], **new} for rule, new in changes.items() if rule in rules and random.random() < 0.2
            ]
        for k, name in enumerate(names):
            lanes = dict.fromkeys(("lane_in", "lane_out"), f"L{k // 6}") if "lanes" in rules else {}
            keys["change"].append({"gates": [name], "taxi_minutes": random.randint(3, 12), **lanes})
        return gateplan.load(keys | _keys(rules, gates)), [f"{gates} stands", kind, *rules]


def _keys(rules: list[str], gates: int) -> dict[str, Any]:
    fines = {f"broken_{rule}": 20_000 for rule in ("lane", "neighbours", "buffer", "lists") if "fines" in rules}
    rates = {"taxi_minute": 300, "bus_minute": 150, "remote_turn": 5_000} if "money" in rules else {}
    pools = {"buses": {"size": 2 + gates // 12}, "tugs": {"size": 1 + gates // 40}} if "pools" in rules else {}
    times = "runway" if "taxiing" in rules else "block"
    return {"rules": {"lane_minutes": 4, "times": times}, "prices": fines | rates, "pools": pools}


def timed(number: int) -> Timing:
    random = Random(number)
    scenario, rules = airport(random)
    limit = None if number % 3 == 0 else round(random.uniform(1, 4), 1)
    options = Options("contact" if "contact" in rules else "walking", seconds=limit if number % 3 == 1 else None)
    interrupt, told = Event(), [perf_counter()]
    timer = Timer(limit if limit and number % 3 == 2 else _GIVE_UP_SECONDS, interrupt.set)
    timer.start()
    planned = plan_schedule(
        scenario, Horizon(at_once=True), options, None, lambda _: told.append(perf_counter()), interrupt
    )
    told.append(perf_counter())
    timer.cancel()
    seen, proof = replay(scenario, planned.plan), planned.proof
    if seen.log.violations or not math.isclose(seen.cost, proof.cost) or proof.lower_bound > proof.cost:
        raise RuntimeError(f"airport {number} has a wrong plan or bound")
    silence = max(after - before for before, after in pairwise(told))
    about = f"{number}: {', '.join(rules)}"
    return Timing(about, len(scenario.turns), told[-1] - told[0], limit, silence, gap(proof.cost, proof.lower_bound))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sweep", description=__doc__)
    parser.add_argument("--airports", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="the number of the first airport, which is its seed")
    arguments = parser.parse_args()
    load_kernels("hybrid")
    runs: list[list[Timing]] = [[], [], []]
    for number in range(arguments.first, arguments.first + arguments.airports):
        runs[number % 3].append(run := timed(number))
        print(
            f"{run.seconds:.1f} s of {run.limit}, silent {run.silence:.1f} s, gap {run.gap:.1%}; {run.about}",
            file=sys.stderr,
        )
    measures = {
        "Default options: seconds for each 100 turns, counting at least 300": (
            runs[0],
            lambda run: 100 * run.seconds / max(300, run.turns),
        ),
        "With a time limit: the time taken over the limit": (runs[1], lambda run: run.seconds / run.limit),
        "Interrupted: seconds until the plan is there": (runs[2], lambda run: max(0, run.seconds - run.limit)),
        "The longest silence of the progress bar, in seconds": (runs[0], lambda run: run.silence),
    }
    for title, (own, measure) in measures.items():
        ranked = sorted(own, key=measure, reverse=True)
        print(f"\n{title}. The median of {len(own)} is {measure(ranked[len(own) // 2]):.2f}, and the worst are:\n")
        print("\n".join(f"- {measure(run):.2f} for airport {run.about}" for run in ranked[:3]))


if __name__ == "__main__":
    main()
