"""What flights need on the ground besides a stand: buses, tugs and bus gates, and time to be handled."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

from scenarios.findings import Findings
from scenarios.model import SIDES, Pool, PoolKind, Rules, Transfer, Turn
from scenarios.readers.changes import gates_matching
from scenarios.readers.turns import in_order
from scenarios.scenario_file import ScenarioFile
from scenarios.tables import cells
from scenarios.tables.cells import CellError, Names
from terminal.gates import Gate


def read_pools(file: ScenarioFile, gates: Sequence[Gate], findings: Findings) -> Iterator[Pool]:
    """Yields the pools of buses and tugs, and one for each group of bus gates. Errors go to the findings."""
    pools, names = file.settings.pools, Names("gate", (gate.name for gate in gates))
    kind: PoolKind
    for kind, given in (("buses", pools.buses), ("tugs", pools.tugs)):
        if given and given.size is None:
            findings.errors.append(file.origin_of("pools", kind).finding(f"key 'pools.{kind}.size' is missing"))
        elif given and given.size is not None:
            yield Pool(kind, given.size, given.minutes, frozenset(names))
    taken: set[tuple[str, str]] = set()
    for k, group in enumerate(pools.bus_gates if gates else ()):
        try:
            doors, stands = tuple(map(cells.text, group.names)), gates_matching(group.gates, names)
            for noun, name in (*(("bus gate", door) for door in doors), *(("gate", stand) for stand in stands)):
                if (noun, Names.key(name)) in taken:
                    raise CellError(f"{noun} {name} is named twice; it can belong to one group only")
                taken.add((noun, Names.key(name)))
            yield Pool("bus gates", len(doors), group.minutes, frozenset(stands), doors)
        except CellError as error:
            findings.errors.append(file.origin_of("pools", "bus_gates", k).finding(f"[[pools.bus_gates]]: {error}"))


def prepared(turns: Sequence[Turn], transfers: Sequence[Transfer], rules: Rules, on_runway: bool) -> list[Turn]:
    """Gives the turns with all who are on board, and with each half turn long enough for its stay at any stand."""
    on_board: Counter[tuple[str, str]] = Counter()
    for transfer in transfers:
        on_board[transfer.arriving_turn, "arrival"] += transfer.passengers
        on_board[transfer.departing_turn, "departure"] += transfer.passengers
    taxi = rules.longest_taxi_minutes * on_runway
    longest = {letter: timedelta(minutes=taxi + max(minutes)) for letter, *minutes in rules.handling}

    def one(turn: Turn) -> Turn:
        if turn.half == "arrival" and longest:
            turn = replace(turn, departure=turn.arrival + longest[turn.code_letter])
        elif turn.half and longest:
            turn = replace(turn, arrival=turn.departure - longest[turn.code_letter])
        return replace(
            turn,
            transferring=(on_board[turn.name, "arrival"], on_board[turn.name, "departure"]),
            on_runway=tuple(side for side in SIDES if on_runway and turn.half in (None, side)),
        )

    return in_order(map(one, turns))
