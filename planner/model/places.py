"""From gates' names to the numbers of places, and back. The apron is the last place."""

import numpy as np

from planner.model.arrays import NOWHERE, Places
from scenarios.model import Scenario
from scenarios.plans.assignments import Plan
from scenarios.plans.visits import places_for
from terminal.gates import APRON


def place_names(scenario: Scenario) -> list[str]:
    """Lists the gates' names in the terminal's order and then APRON, so that a place's number is its index."""
    return [*(gate.name for gate in scenario.terminal.gates), APRON]


def places_of(divided: Scenario, plan: Plan) -> Places:
    """Gives each visit's place, or NOWHERE if the plan lacks it. The plan may tow other turns than are split here."""
    number, visits = {name: k for k, name in enumerate(place_names(divided))}, places_for(divided, plan)
    return np.array([number[visits[t.name].gate] if t.name in visits else NOWHERE for t in divided.turns], np.int32)


def gates_of(divided: Scenario, places: Places) -> dict[str, str]:
    """Gives the name of the gate by the name of each visit that is somewhere."""
    names = place_names(divided)
    return {turn.name: names[place] for turn, place in zip(divided.turns, places, strict=True) if place != NOWHERE}
