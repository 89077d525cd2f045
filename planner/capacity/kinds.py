"""The kinds of stand that can be added, and the airport with some of them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from scenarios.costs import Rates
from scenarios.model import Scenario
from terminal.gates import Gate

Mix = tuple[int, ...]
"""By kind: how many stands are added."""


def kinds_of(scenario: Scenario) -> list[list[Gate]]:
    """The open stands, grouped by what a copy of them can take. Costs, closures and neighbours make no difference."""
    rules, kinds = scenario.rules, defaultdict(list)
    for gate in (gate for gate in scenario.terminal.gates if not gate.closed):
        kind = replace(gate, name="", node="", hall="", boarding_node="", access_metres=0, access_minutes=0)
        kind = replace(kind, bus_minutes=0, rides=(), use_price=0, closures=())
        kind = replace(kind, blocks=(), no_push_back_with=(), blocks_entry=(), blocks_exit=())
        kind = replace(
            kind,
            taxi_minutes=gate.taxi_minutes * bool(rules.handling),
            lane_in=gate.lane_in * bool(rules.lane_minutes),
            lane_out=gate.lane_out * bool(rules.push_back_minutes),
        )
        kinds[kind, tuple(gate.name in pool.gates for pool in rules.pools)].append(gate)
    return list(kinds.values())


@dataclass(frozen=True, eq=False)
class Expansion:
    """An airport that can be given any number of new stands."""

    airport: Scenario
    """Without turns or costs. Its last stands are the first copy of each kind, just as a variant's file makes it."""
    models: tuple[str, ...]
    """By kind: the stand that it copies."""
    prefix: str
    """Of the new stands' names."""

    @classmethod
    def of(cls, copied: Scenario, models: Sequence[str], prefix: str) -> "Expansion":
        costs = replace(copied.costs, local_weight=0, preferences=(), rates=Rates(), apron_last=False)
        terminal = replace(copied.terminal, graph=type(copied.terminal.graph)(), walkways=(), points={}, outline=None)
        bare = Scenario("", copied.timezone, terminal, (), (), copied.rules, costs, towing=copied.towing)
        return cls(bare, tuple(models), prefix)

    @property
    def nothing(self) -> Mix:
        return (0,) * len(self.models)

    def names(self, mix: Mix) -> list[list[str]]:
        """By kind."""
        return [copy_names(self.prefix, model, count) for model, count in zip(self.models, mix, strict=True)]

    def with_stands(self, schedule: Scenario, mix: Mix) -> Scenario:
        """The schedule's turns at the airport with these stands added. They come last, in order of kind."""
        terminal, old = self.airport.terminal, len(self.airport.terminal.gates) - len(self.models)
        at = [*range(old), *(old + kind for kind, count in enumerate(mix) for _ in range(count))]
        names = [*(gate.name for gate in terminal.gates[:old]), *(name for own in self.names(mix) for name in own)]
        like = {name: terminal.gates[k] for name, k in zip(names, at, strict=True)}
        pools = tuple(
            replace(pool, gates=frozenset(name for name in names if like[name].name in pool.gates))
            for pool in self.airport.rules.pools
        )
        return replace(
            self.airport,
            turns=schedule.turns,
            terminal=terminal.with_gates([replace(gate, name=name) for name, gate in like.items()], at),
            rules=replace(self.airport.rules, pools=pools),
        )


def copy_names(prefix: str, model: str, count: int) -> list[str]:
    return [f"{prefix}{number}-{model}" for number in range(1, count + 1)]


def free_prefix(scenario: Scenario) -> str:
    """One with whose letter no stand begins, so that a closure of `N*` or the like does not catch the new ones."""
    taken = {gate.name[:1].upper() for gate in scenario.terminal.gates}
    words = ("NEW", "EXTRA", "MORE", "FURTHER", "X", "Y", "Z")
    return next((word for word in words if word[0] not in taken), "~NEW")
