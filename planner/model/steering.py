"""What steers a search without being part of the plan's cost. All of it is a surcharge on a turn at a place."""

import math
from dataclasses import dataclass, field, fields

import numpy as np

from planner.model.arrays import NOWHERE, Ints
from planner.model.costs import SCALE, Prices, thousandths
from planner.model.places import place_names, places_of
from planner.model.problem import Problem, ReportedProblem, SearchProblem
from scenarios.model import Scenario, Turn
from scenarios.plans.assignments import Plan


@dataclass(frozen=True)
class Partner:
    """A fixed turn outside the window, with which a turn in it shares transfer passengers."""

    turn: Turn
    gate: str
    passengers: int
    arrives: bool
    """Whether the passengers come with the partner, or else leave with it."""


@dataclass(frozen=True, eq=False)
class Steering:
    """What ties a window's search to the world around it: the published plan, and fixed turns outside the window."""

    published: Plan = field(default_factory=dict)
    """The places that turns can leave only at the price of a move."""
    partners: dict[str, list[Partner]] = field(default_factory=dict)
    """By turn of the window."""

    def surcharge(self, scenario: Scenario) -> Ints | None:
        """[visit, place], in thousandths. None if nothing steers."""
        price = round(scenario.costs.move_penalty * SCALE)
        if not (self.partners or (self.published and price)):
            return None
        number, prices = {name: k for k, name in enumerate(place_names(scenario))}, Prices(scenario)
        was = places_of(scenario, self.published)[:, None]
        surcharge: Ints = price * ((was != NOWHERE) & (was != np.arange(len(number))))
        for k, turn in enumerate(scenario.turns):
            if (old := self.published.get(turn.whole)) and bool(old.tow) != bool(turn.part):
                # A turn that starts or ceases to be towed has moved wherever it goes, and pays for that once.
                surcharge[k] = price * (turn.part in (None, "parking"))
            for other in self.partners.get(turn.whole, ()):
                if other.arrives and turn.departs:
                    ways = prices.ways(other.turn.arrival_sector, turn.departure_sector)[number[other.gate]]
                elif not other.arrives and turn.arrives:
                    ways = prices.ways(turn.arrival_sector, other.turn.departure_sector)[:, number[other.gate]]
                else:
                    continue
                surcharge[k] += other.passengers * thousandths(ways)
        return surcharge


def steered(problem: ReportedProblem, surcharge: Ints | None = None) -> SearchProblem:
    """Adds the surcharges to the problem. The unit is made fine enough for each, so that none is rounded."""
    arrays = {about.name: getattr(problem, about.name) for about in fields(Problem)}
    if surcharge is None or not surcharge.any():
        return SearchProblem(**arrays, reported=problem, surcharge=None)
    old = round(problem.unit * SCALE) * problem.has_costs
    step = math.gcd(old, int(np.gcd.reduce(surcharge, axis=None)))
    arrays |= {"own_cost": problem.own_cost * (old // step) + surcharge // step, "unit": step / SCALE}
    arrays["fines"] = problem.fines * (old // step)
    arrays["ways"] = problem.ways if old == step else problem.ways * (old // step)
    return SearchProblem(**arrays, reported=problem, surcharge=surcharge)
