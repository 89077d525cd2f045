"""The cost model: every price of a scenario, with the defaults that depend on other values worked out once."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from terminal.building import DECIMALS, Measure, Terminal
from terminal.gates import Gate

_PENALTY_FACTOR = 3
_PASSENGERS_PER_MOVE, _PASSENGERS_PER_TOW = 5, 2

PRICE_UNITS = "price units"
"""What a cost is given in once the scenario has prices of its own, which may be in any currency."""

KEYS = {
    "remote_penalty": "cost.remote_penalty",
    "move_penalty": "cost.move_penalty",
    "tow_price": "towing.price",
    "apron_last": "rules.apron",
}
"""The fields whose defaults depend on the airport, each with its key in a scenario file."""

Stated = Mapping[str, tuple[Any, ...]]
"""By field of `KEYS`: the values that a scenario's files give it, from the first base to the scenario's own file."""


@dataclass(frozen=True, slots=True)
class Preference:
    """Costs its weight for each such turn that is elsewhere or, to avoid them, at these gates."""

    turns: tuple[tuple[str, frozenset[str]], ...]
    """Columns, each with the values of which a turn must have one."""
    gates: frozenset[str]
    weight: float
    avoid: bool = False
    picked_by: str = field(default="", compare=False)
    """How the scenario's file picks the gates."""
    by_size: tuple[frozenset[str], frozenset[str]] | None = field(default=None, compare=False)
    """If it picks them by size: those code letters, and the gates that it would pick if they had one of them."""

    def covers(self, gate: Gate) -> bool:
        """Whether it would pick the gate of this name, if that had this category."""
        letters, names = self.by_size or (None, self.gates)
        return gate.name in names and (letters is None or gate.category.size.letter in letters)

    def is_like(self, other: "Preference", shared: Set[str]) -> bool:
        """Whether it is the same wish in another terminal, with which this one has the `shared` gates."""
        picks_alike = self.picked_by == other.picked_by or self.gates & shared == other.gates & shared
        return picks_alike and replace(self, gates=other.gates) == other


Breakable = Literal["lane", "neighbours", "buffer", "lists"]


@dataclass(frozen=True, slots=True)
class Rates:
    """Prices in money. Minutes are priced to the second, and each amount is rounded down to a thousandth."""

    taxi_minute: float = 0
    bridge_stand_minute: float = 0
    remote_stand_minute: float = 0
    bus_minute: float = 0
    remote_turn: float = 0
    remote_passenger: float = 0
    apron_turn: float = 0


@dataclass(frozen=True)
class CostModel:
    """Prices are in passengers times `measure`, and are whole thousandths, so that they add up exactly."""

    measure: Measure
    remote_penalty: float
    """For a passenger who has an end on the apron, in place of the way."""
    move_penalty: float
    """For giving a published turn another place. It steers the search, and is no part of a plan's cost."""
    tow_price: float
    """For one tow. A towed turn has two."""
    apron_last: bool
    """Whether fewer turns on the apron outrank any cost."""
    local_weight: float = 0.0
    """Of a local passenger's way, against a transfer passenger's."""
    preferences: tuple[Preference, ...] = ()
    rates: Rates = Rates()
    stated: Stated = field(default_factory=dict, compare=False)

    def priced_like(self, base: "CostModel") -> "CostModel":
        """With the base's unit and prices, except for those that a variant of that base states for itself.

        Two costs can be compared only if they are priced alike, and a variant's defaults shift with its gates.
        """

        def is_own(name: str) -> bool:
            own, inherited = self.stated.get(name, ()), base.stated.get(name, ())
            return self.measure == base.measure and len(own) > len(inherited) and own[: len(inherited)] == inherited

        return replace(self, measure=base.measure, **{name: getattr(base, name) for name in KEYS if not is_own(name)})


def default_costs(measure: Measure, stated: Stated, terminal: Terminal, line: float, has_passengers: bool) -> CostModel:
    """The stated prices, and defaults for the rest. `line` is gates x spacing on a line, and else 0."""

    def last(name: str, default: float) -> float:
        return round(float(stated.get(name, (default,))[-1]), DECIMALS)

    if measure == "metres":
        longest = max(1.0, float(terminal.metres.max() + 2 * terminal.bus_as_metres.max()))
    else:
        longest = max(1.0, float(terminal.minutes.max()) + max(terminal.processing_minutes.values(), default=0))
    # On a line, gates x spacing x 3 is the published penalty.
    penalty = last("remote_penalty", _PENALTY_FACTOR * max(longest, line))
    has_stands = not all(gate.contact for gate in terminal.gates)
    return CostModel(
        measure=measure,
        remote_penalty=penalty,
        # A move must be worth as much as sparing a few passengers the worst way there is.
        move_penalty=last("move_penalty", _PASSENGERS_PER_MOVE * max(penalty, longest)),
        tow_price=last("tow_price", _PASSENGERS_PER_TOW * penalty * has_passengers),
        apron_last=stated["apron_last"][-1] == "last" if "apron_last" in stated else has_stands,
        stated=stated,
    )
