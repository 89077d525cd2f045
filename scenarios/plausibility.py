"""Input that is valid but probably not what the user meant."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import accumulate, product

from scenarios.findings import Finding, counted, some_of
from scenarios.model import Scenario, Turn
from terminal.aircraft import code_of
from terminal.building import Passage


@dataclass(frozen=True)
class Absurdity:
    """What cannot be true of an airport."""

    text: str
    topic: str
    """What is likely to be misread: the times, the links between flights, the list of stands, or one of its rules."""
    share: float


def peak_of(turns: Iterable[Turn], buffer: timedelta = timedelta()) -> int:
    """The most that are on the ground at once."""
    events = sorted(event for turn in turns for event in ((turn.arrival, 1), (turn.departure + buffer, -1)))
    return max(accumulate(step for _, step in events), default=0)


def listed_values(scenario: Scenario) -> dict[str, tuple[set[str], set[str]]]:
    """For each kind of list: the values that the gates name, and those that the turns have."""
    gates, turns = scenario.terminal.gates, scenario.turns
    return {
        "sector": (
            {sector for g in gates for sector in g.category.arrival_sectors | g.category.departure_sectors},
            {sector for turn in turns for sector in (turn.arrival_sector, turn.departure_sector) if sector},
        ),
        "airline": ({airline for gate in gates for airline in gate.airlines}, {turn.airline for turn in turns} - {""}),
        "type": (
            {code for gate in gates for code in gate.aircraft},
            {code for name in {turn.aircraft for turn in turns} for code in (name, code_of(name))},
        ),
    }


def doubts(scenario: Scenario) -> Iterator[Finding]:
    """Yields notes on what was probably not meant, such as a sector that no gate takes. None of them stops a run."""
    if scenario.left_out:
        yield Finding(f"{counted(scenario.left_out_rows, 'bad row')} left out; left-out.csv lists each with its cause")
    if scenario.costs.local_weight and not any(
        turn.arriving_passengers or turn.departing_passengers for turn in scenario.turns
    ):
        yield Finding("cost.local_weight is set, but the schedule gives no local passengers")
    counts = (sum(turn.passengers(side)) for turn in scenario.turns for side in turn.sides)
    if (scenario.rules.bus_seats or scenario.costs.rates.remote_passenger) and not any(counts):
        yield Finding("buses or prices go by passengers, but the schedule gives none")
    unpriced = [
        g.name for g in scenario.terminal.gates if not (g.contact or g.bus_minutes or g.rides or g.access_minutes)
    ]
    if unpriced and (scenario.transfers or scenario.costs.local_weight):
        yield Finding(
            f"these stands have no bus_minutes, so they cost no more than a bridge there: {some_of(unpriced)}"
        )
    yield from _sectors_without_gates(scenario)
    yield from _values_without_gates(scenario)
    of_gates, of_turns = listed_values(scenario)["sector"]
    if of_turns and (
        idle := [g for g in scenario.terminal.gates if set() < g.category.arrival_sectors <= of_gates - of_turns]
    ):
        sectors = some_of(sorted({sector for gate in idle for sector in gate.category.arrival_sectors}))
        yield Finding(
            f"no turn has the sector {sectors}, so no arrival can use {some_of([gate.name for gate in idle])}"
        )
    yield from _backward_transfers(scenario)
    yield from _missing_processing(scenario)


def _sectors_without_gates(scenario: Scenario) -> Iterator[Finding]:
    for side in ("arrival", "departure"):
        each = [getattr(gate.category, f"{side}_sectors") for gate in scenario.terminal.gates]
        taken = {"", *(sector for sectors in each for sector in sectors)}
        turns = [turn for turn in scenario.turns if getattr(turn, f"{side}_sector") not in taken]
        if turns and all(each):
            sectors = some_of(sorted({repr(getattr(turn, f"{side}_sector")) for turn in turns}))
            cause = f"no gate takes the {side} sector {sectors}, which sends {counted(len(turns), 'turn')} to the apron"
            yield turns[0].origin.finding(cause)


def _values_without_gates(scenario: Scenario) -> Iterator[Finding]:
    """Where the two tables spell a type or an airline differently, lists that look right allow nothing."""
    for noun, of_turn, of_gate in (("type", "aircraft", "aircraft"), ("airline", "airline", "airlines")):
        lists = [getattr(gate, of_gate) for gate in scenario.terminal.gates]
        listed = frozenset[str]().union(*lists)
        if all(lists) and (
            turns := [
                turn for turn in scenario.turns if listed.isdisjoint((value := getattr(turn, of_turn), code_of(value)))
            ]
        ):
            values = some_of(sorted({repr(getattr(turn, of_turn)) for turn in turns}))
            cause = f"no gate lists the {noun} {values}, which sends {counted(len(turns), 'turn')} to the apron"
            yield turns[0].origin.finding(cause)


def _backward_transfers(scenario: Scenario) -> Iterator[Finding]:
    turns = scenario.turn_named
    backward = [t for t in scenario.transfers if turns[t.departing_turn].departure < turns[t.arriving_turn].arrival]
    if backward:
        passengers = counted(sum(transfer.passengers for transfer in backward), "transfer passenger")
        pairs = some_of([f"{t.arriving_turn} to {t.departing_turn}" for t in backward])
        yield Finding(f"the onward flight of {passengers} leaves before they arrive ({pairs}); their ways still count")


def _missing_processing(scenario: Scenario) -> Iterator[Finding]:
    terminal, turns = scenario.terminal, scenario.turn_named
    if not terminal.processing_minutes:
        return
    sectors = {
        (turns[t.arriving_turn].arrival_sector, turns[t.departing_turn].departure_sector) for t in scenario.transfers
    }
    missing = []
    for arrival, departure in sorted(sectors):
        entries = sorted(
            {gate.hall for gate in terminal.gates if arrival in (gate.category.arrival_sectors or [arrival])}
        )
        exits = sorted(
            {gate.hall for gate in terminal.gates if departure in (gate.category.departure_sectors or [departure])}
        )
        for entry, exit_ in product(entries, exits):
            if Passage(arrival, entry, departure, exit_) not in terminal.processing_minutes:
                missing.append(f"{arrival} in {entry or 'no hall'} to {departure} in {exit_ or 'no hall'}")
    if missing:
        yield Finding(f"the processing table has no row, so 0 minutes are counted, for {some_of(missing)}")
