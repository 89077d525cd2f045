"""A gate in the simulation: a resource that aircraft claim, and that says what is wrong with a claim."""

from collections.abc import Iterable, Iterator

import simpy
from simpy.resources.resource import Request

from scenarios.model import Rules, Turn
from sim.records import Violation
from terminal.gates import Gate
from terminal.sizes import CODE_LETTERS


def blocking_pairs(gates: Iterable[Gate]) -> list[tuple[str, ...]]:
    return sorted({tuple(sorted((gate.name, other))) for gate in gates for other in gate.blocks})


def takes(gate: Gate, turn: Turn, rules: Rules) -> bool:
    return not gate.closed and not any(_mismatches(gate, turn, rules))


def _mismatches(gate: Gate, turn: Turn, rules: Rules) -> Iterator[str]:
    size = gate.category.size
    if turn.arrival_sector not in gate.category.arrival_sectors:
        yield f"it arrives in sector {turn.arrival_sector}"
    if turn.departure_sector not in gate.category.departure_sectors:
        yield f"it departs in sector {turn.departure_sector}"
    letters = CODE_LETTERS[: CODE_LETTERS.index(size.largest) + 1]
    if rules.size_match == "exact":
        letters = letters[letters.index(size.smallest) :]
    if turn.code_letter not in letters:
        yield f"its type {turn.aircraft} is of size {turn.code_letter}"
    if gate.airlines and turn.airline not in gate.airlines:
        yield f"its airline {turn.airline!r} is not allowed there"
    if gate.aircraft and turn.aircraft not in gate.aircraft:
        yield f"its type {turn.aircraft} is not allowed there"


class Claim(Request):
    """An aircraft's hold on a gate, from on-block until its buffer has run out."""

    def __init__(self, stand: "Stand", turn: Turn) -> None:
        self.turn = turn
        super().__init__(stand)


class Stand(simpy.Resource):
    def __init__(self, env: simpy.Environment, gate: Gate, number: int, rules: Rules) -> None:
        super().__init__(env, capacity=1)
        self.gate, self.number, self._rules = gate, number, rules
        self.blocked_by: list[Stand] = []

    def holders(self) -> Iterator[Turn]:
        """Who has the gate, and who stands there without having been granted it."""
        return (claim.turn for claim in (*self.users, *self.queue) if isinstance(claim, Claim))

    def objections(self, turn: Turn) -> Iterator[Violation]:
        """All that is wrong with this turn's coming on-block now."""
        name = self.gate.name
        if self.gate.closed:
            yield Violation("closed", name, (turn.name,), f"gate {name} is closed, but {turn.name} uses it")
        if mismatches := list(_mismatches(self.gate, turn, self._rules)):
            message = f"gate {name} ({self.gate.category}) does not take {turn.name}: {' and '.join(mismatches)}"
            yield Violation("category", name, (turn.name,), message)
        for stand in (self, *self.blocked_by):
            where = f"gate {name}" if stand is self else f"gates {stand.gate.name} and {name}, which block each other"
            for earlier in stand.holders():
                yield from self._too_close(earlier, turn, where)

    def _too_close(self, earlier: Turn, turn: Turn, where: str) -> Iterator[Violation]:
        pair, gap_seconds = (earlier.name, turn.name), (turn.arrival - earlier.departure).total_seconds()
        if gap_seconds < 0:
            minutes = (min(earlier.departure, turn.departure) - turn.arrival).total_seconds() / 60
            message = f"{where}: {earlier.name} and {turn.name} overlap by {minutes:.6g} minutes"
            yield Violation("overlap", self.gate.name, pair, message, minutes)
        # A claim whose buffer runs out at this very moment may not have been let go yet.
        elif gap_seconds < self._rules.buffer_seconds:
            message = (
                f"{where}: {turn.name} arrives {gap_seconds / 60:.6g} minutes after {earlier.name} leaves; "
                f"the buffer is {self._rules.buffer_minutes:g}"
            )
            yield Violation("buffer", self.gate.name, pair, message, gap_seconds / 60)
