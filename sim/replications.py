"""Runs a plan many times under delays. A run's result depends on the seed and its number alone."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Any

from scenarios.delays.history import Delays
from scenarios.model import Scenario
from scenarios.plans.assignments import Plan
from scenarios.plans.visits import visits_of
from sim.delay_draws import DelayDraws
from sim.delayed import DisruptedAirport, Ground
from sim.handling import at_their_gates, has_bridge
from sim.passengers import Crowd
from sim.queues import Waits, summed


@dataclass(frozen=True)
class RunFigures:
    """Of one run."""

    buffer_breaches: int
    gate_waits: int
    gate_wait_minutes: float
    gate_changes: int
    sent_to_apron: int
    remote_turns: int
    missed_connections: int
    apron_passengers: int
    mean_walk_metres: float | None
    mean_connection_minutes: float | None
    missed_by_waiting: int | None = None
    mean_queue_minutes: float | None = None
    lane_waits: int | None = None
    lane_wait_minutes: float | None = None
    pool_waits: int | None = None
    pool_wait_minutes: float | None = None


@dataclass(frozen=True)
class Pair:
    """Two visits in the order of the schedule, and in how many runs they met at a gate."""

    first: str
    second: str
    conflicts: int
    breaches: int


@dataclass(frozen=True)
class Batch:
    """The result of some runs, as one job returns it."""

    runs: list[RunFigures]
    pairs: list[Pair]
    waits: list[Waits]


def replicate(scenario: Scenario, plan: Plan, delays: Delays, seed: int, runs: range) -> Batch:
    """The scenario holds just the plan's turns."""
    visits = at_their_gates(visits_of(scenario, plan))
    ground, crowd = Ground(visits, delays.actual), Crowd(visits.scenario)
    first, last = ([own[end] for own in ground.aircraft.values()] for end in (0, -1))
    is_remote = cache(lambda visit, place: not has_bridge(ground.turns[visit], ground.places[place]))
    figures, waits, draws = [], list[Waits](), DelayDraws(scenario, delays)
    conflicts: Counter[tuple[int, ...]] = Counter()
    breaches: Counter[tuple[int, ...]] = Counter()
    for run in runs:
        day = DisruptedAirport(ground, draws.draw(seed, run)).run()
        walked = crowd.travel(day.off, day.on, None if delays.are_none else (seed, run))
        places, shared = day.on.place.tolist(), dict[str, Any]()
        for kind, seconds in day.waits.items() if ground.shares_anything else ():
            shared |= {f"{kind}_waits": len(seconds), f"{kind}_wait_minutes": sum(seconds) / 60}
        conflicts.update({tuple(sorted(met)) for met in day.conflicts})
        breaches.update({tuple(sorted(met)) for met in day.breaches})
        figures.append(
            RunFigures(
                buffer_breaches=len(day.breaches),
                gate_waits=len(day.conflicts),
                gate_wait_minutes=day.waited_seconds / 60,
                gate_changes=day.gate_changes,
                sent_to_apron=day.sent_to_apron,
                remote_turns=sum(
                    is_remote(a, places[a]) or is_remote(b, places[b]) for a, b in zip(first, last, strict=True)
                ),
                missed_connections=walked.missed,
                apron_passengers=walked.by_apron,
                mean_walk_metres=walked.mean_metres,
                mean_connection_minutes=walked.mean_minutes,
                missed_by_waiting=walked.missed_by_waiting,
                mean_queue_minutes=walked.mean_wait_minutes,
                **shared,
            )
        )
        waits += walked.waits
    names = [visit.name for visit in ground.turns]
    pairs = [Pair(names[a], names[b], conflicts[a, b], breaches[a, b]) for a, b in sorted(conflicts | breaches)]
    return Batch(figures, pairs, summed(waits))
