"""A gate in the simulation: a resource that aircraft claim, and that says what is wrong with a claim."""

from collections.abc import Iterator
from dataclasses import replace

import simpy
from simpy.resources.resource import Request

from scenarios.model import Rules, Turn
from scenarios.plans.violations import Violation
from scenarios.schedule.flights import mention
from scenarios.words import Words
from sim.rules import buffer_seconds, is_closed, mismatches, not_listed, rivalries
from terminal.gates import Gate


class Occupation(Request):
    """An aircraft's hold on a gate, from on-block until its buffer has run out."""

    def __init__(self, stand: "Stand", turn: Turn) -> None:
        self.turn = turn
        super().__init__(stand)


class Stand(simpy.Resource):
    """A gate as a SimPy resource with room for one aircraft."""

    def __init__(self, env: simpy.Environment, gate: Gate, number: int, rules: Rules) -> None:
        super().__init__(env, capacity=1)
        self.gate, self.number, self._rules = gate, number, rules
        self.neighbours: list[Stand] = []
        """Those that can block it."""

    def holders(self) -> Iterator[Turn]:
        """Who has the gate, and who stands there without having been granted it."""
        return (claim.turn for claim in (*self.users, *self.queue) if isinstance(claim, Occupation))

    def objections(self, turn: Turn, as_scheduled: Turn) -> Iterator[Violation]:
        """All that is wrong with this turn's coming on-block now. Its schedule may be in runway times."""
        name = self.gate.name
        if is_closed(self.gate, turn.arrival, turn.departure):
            yield Violation("closed", turn, name, words=(f"gate {name} is closed, but ", mention(turn), " uses it"))
        if wrong := list(mismatches(self.gate, as_scheduled, self._rules)):
            words = f"gate {name} ({self.gate.category}) does not take ", mention(turn), f": {' and '.join(wrong)}"
            yield Violation("category", turn, name, words=words)
        if (price := self._rules.fine("lists")) is not None and (wrong := list(not_listed(self.gate, turn))):
            words = f"gate {name} is not meant for ", mention(turn), f": {' and '.join(wrong)}"
            yield Violation("lists", turn, name, words=words, price=price)
        for stand in (self, *self.neighbours):
            for earlier in stand.holders():
                if why := rivalries(self.gate, turn, stand.gate, earlier):
                    yield from self._too_close(turn, earlier, stand.gate, why)

    def _too_close(self, turn: Turn, earlier: Turn, its_gate: Gate, why: set[str]) -> Iterator[Violation]:
        name, there = self.gate.name, its_gate.name
        where = f"gate {name}: " if there == name else f"gates {there} and {name}, which block each other: "
        gap_seconds = (turn.arrival - earlier.departure).total_seconds()
        if gap_seconds < 0:
            minutes = (min(earlier.departure, turn.departure) - turn.arrival).total_seconds() / 60
            words: Words = where, mention(earlier), " and ", mention(turn), f" overlap by {minutes:.6g} minutes"
            found = Violation("overlap", turn, name, earlier, there, words, minutes)
        # A claim whose buffer runs out at this very moment may not have been let go yet.
        elif gap_seconds < (buffer := buffer_seconds(its_gate, earlier, self._rules)):
            arrives = f" arrives {gap_seconds / 60:.6g} minutes after "
            words = where, mention(turn), arrives, mention(earlier), f" leaves; the buffer is {buffer / 60:.6g}"
            found = Violation("buffer", turn, name, earlier, there, words, gap_seconds / 60)
        else:
            return
        if (price := self._rules.fine("buffer")) is not None:
            yield replace(found, kind="buffer", price=price)
        if price is None or gap_seconds < 0:
            if "neighbours" in why and (price := self._rules.fine("neighbours")) is not None:
                yield replace(found, kind="neighbours", price=price)
            if any(self._rules.fine(rule) is None for rule in why):
                yield found
