"""Demand against supply for each gate category over a day."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from gateplan.run import Run
from planner.compiling import misfit
from scenarios.model import ONE_DAY

STEP_MINUTES = 5
NO_GATE = "No gate takes them"


@dataclass(frozen=True, eq=False)
class Demand:
    """At each step from midnight, in gates with a bridge. A turn needs one until its buffer has run out."""

    supply: NDArray[np.float64]
    served: NDArray[np.float64]
    unserved: NDArray[np.float64]
    """A remote turn is shared among the categories that would take it, in proportion to their gates."""


def tightest_day(run: Run) -> date:
    remote = Counter(day for e in run.explanations for day in run.scenario.days_on_ground(e.turn))
    return max(run.days, key=remote.__getitem__)


def demand_by_category(run: Run, day: date) -> dict[str, Demand]:
    scenario, step = run.scenario, timedelta(minutes=STEP_MINUTES)
    midnight = scenario.midnight(day)
    steps = (scenario.midnight(day + ONE_DAY) - midnight) // step
    found: dict[str, Demand] = defaultdict(lambda: Demand(*np.zeros((3, steps))))
    gates = {gate.name: gate for gate in scenario.terminal.gates if gate.contact and not gate.closed}
    for gate in gates.values():
        found[str(gate.category)].supply[:] += 1
    for turn in scenario.on_ground(day - ONE_DAY, day):
        free_again = turn.departure + timedelta(seconds=scenario.rules.buffer_seconds)
        during = slice(*(max(0, -((midnight - moment) // step)) for moment in (turn.arrival, free_again)))
        if own := gates.get(run.replay.plan[turn.name].gate):
            found[str(own.category)].served[during] += 1
        elif during.stop:
            fitting = Counter(str(g.category) for g in gates.values() if not misfit(turn, g, scenario.rules.size_match))
            for category, count in (fitting or {NO_GATE: 1}).items():
                found[category].unserved[during] += count / max(1, fitting.total())
    return dict(found)
