"""From the scenario file's own keys: rules and preferences."""

from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import get_args

from scenarios.costs import Breakable, Preference
from scenarios.findings import Findings
from scenarios.model import Rules, Turn
from scenarios.readers.changes import gates_matching
from scenarios.readers.gates import GateList
from scenarios.readers.ground import read_pools
from scenarios.scenario_file import ScenarioFile
from scenarios.settings import Prefer
from scenarios.tables import cells
from scenarios.tables.cells import CellError, Names
from scenarios.tables.columns import further
from terminal.building import DECIMALS, Terminal
from terminal.gates import Gate
from terminal.sizes import CODE_LETTERS, class_named


def read_rules(file: ScenarioFile, terminal: Terminal | None, findings: Findings) -> Rules:
    """Gathers the rules from [rules], [linking], [pools] and [prices]. Errors go to the findings."""
    rules, linking, prices = file.settings.rules, file.settings.linking, file.settings.prices

    def by_letter(*key: str) -> dict[str, float]:
        """A code letter's own minutes outrank those of narrow or wide."""
        found = dict[str, float]()
        for name, minutes in sorted(attrgetter(".".join(key))(file.settings).items(), key=lambda item: -len(item[0])):
            try:
                found |= dict.fromkeys(_letters(name), minutes)
            except CellError as error:
                findings.errors.append(file.origin_of(*key).finding(f"{'.'.join(key)}: {error}"))
        return found

    handling = [by_letter("linking", key) for key in ("bridge_minutes", "away_minutes")]
    is_timed, usual = linking.has_handling or rules.times == "runway", linking.half_turn_minutes
    fines = ((rule, getattr(prices, f"broken_{rule}")) for rule in get_args(Breakable))
    return Rules(
        **rules.model_dump(include={"buffer_minutes", "size_match", "freeze_minutes", "lane_minutes", "bus_seats"}),
        buffer_by_letter=tuple(sorted(by_letter("rules", "buffer_by_size").items())),
        push_back_minutes=rules.lane_minutes if rules.push_back_minutes is None else rules.push_back_minutes,
        handling=tuple((k, handling[0].get(k, usual), handling[1].get(k, usual)) for k in CODE_LETTERS if is_timed),
        longest_taxi_minutes=max(gate.taxi_minutes for gate in terminal.gates) if terminal else 0,
        pools=tuple(read_pools(file, terminal.gates if terminal else (), findings)),
        fines=tuple((rule, round(price, DECIMALS)) for rule, price in fines if price is not None),
    )


def _letters(name: str) -> list[str]:
    size = class_named(name)
    if size is None:
        raise CellError(f"{name!r} is not narrow, wide or a code letter")
    return [letter for letter in CODE_LETTERS if size.smallest <= letter <= size.largest]


def read_preferences(
    file: ScenarioFile, listed: GateList | None, terminal: Terminal | None, turns: Sequence[Turn], findings: Findings
) -> Iterator[Preference]:
    """Gates are picked as they stand in the finished terminal, which may have given them their halls."""
    if listed is None or terminal is None:
        return
    for number, wish in enumerate(file.settings.prefer, start=1):
        try:
            picks = tuple((column, _wanted(column, values)) for column, values in sorted(wish.turns.items()))
            gates, by_size = _gates(wish, listed, terminal), None
            if isinstance(wish.gates, dict) and "size" in wish.gates:
                unsized = wish.model_copy(update={"gates": {k: v for k, v in wish.gates.items() if k != "size"}})
                by_size = _wanted("size", wish.gates["size"]), frozenset(_gates(unsized, listed, terminal))
        except CellError as error:
            findings.errors.append(file.origin.finding(f"[[prefer]] number {number}: {error}"))
            continue
        if turns and not any(all(turn.trait(column) in values for column, values in picks) for turn in turns):
            findings.notes.append(file.origin.finding(f"[[prefer]] number {number} applies to no turn"))
        yield Preference(picks, frozenset(gates), round(wish.weight, 2), wish.avoid, repr(wish.gates), by_size)


def _wanted(column: str, values: object) -> frozenset[str]:
    codes = frozenset(map(cells.code, values if isinstance(values, list) else [values]))
    return frozenset(letter for name in codes for letter in _letters(name)) if column == "size" else codes


def _gates(wish: Prefer, listed: GateList, terminal: Terminal) -> list[str]:
    if isinstance(wish.gates, list):
        return gates_matching(wish.gates, Names("gate", listed.origins))

    def has(gate: Gate, column: str, values: object) -> bool:
        if column == "contact":
            return gate.contact == cells.flag(values)
        own = {"hall": {gate.hall}, "size": {gate.category.size.letter}}.get(column)
        return not _wanted(column, values).isdisjoint(own or listed.rows[gate.name].get(further(column), ()))

    picks = wish.gates.items()
    if gates := [gate.name for gate in terminal.gates if all(has(gate, *pick) for pick in picks)]:
        return gates
    raise CellError("no gate is as it describes")
