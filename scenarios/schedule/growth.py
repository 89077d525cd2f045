"""More or less traffic of the same kind: synthetic copies of some turns, or fewer turns."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import cycle, islice
from random import Random

from scenarios import limits
from scenarios.findings import Finding, InputError, counted
from scenarios.model import Scenario, Transfer, Turn

_GOLDEN = (math.sqrt(5) - 1) / 2
_SHIFT_MINUTES = [minutes for minutes in range(-30, 31, 5) if minutes]


def grown(scenario: Scenario, percent: float) -> Scenario:
    """The turns that 10% adds are among those that 20% adds, so that variants differ only by their growth."""
    count = turns_in(scenario, percent)
    if percent < 0:
        order = _evenly(scenario)
        kept = {turn.name for turn in order[min(count, len(order) - 1) :]}
        note = Finding(f"{counted(len(order) - len(kept), 'turn')} taken out of the schedule")
        return scenario.only(kept).with_notes(note)
    if len(scenario.turns) + count > limits.ROWS:
        raise InputError(Finding(f"traffic {percent:+g}% gives more than the limit of {limits.ROWS:,} turns"))
    copies: dict[str, list[Turn]] = {}
    for turn, copy in islice(copies_in_order(scenario), count):
        copies.setdefault(turn.name, []).append(copy)
    added = [copy for group in copies.values() for copy in group]
    transfers = _copied_transfers(scenario, copies)
    passengers = counted(sum(transfer.passengers for transfer in transfers), "transfer passenger")
    note = Finding(f"{counted(count, 'synthetic turn')} with {passengers} added to the schedule")
    return replace(
        scenario,
        turns=tuple(sorted([*scenario.turns, *added], key=lambda turn: (turn.arrival, turn.departure))),
        transfers=(*scenario.transfers, *transfers),
        notes=(*scenario.notes, note),
    )


def turns_in(scenario: Scenario, percent: float) -> int:
    """How many turns this growth adds, or takes out."""
    return round(len(scenario.turns) * abs(percent) / 100)


def copies_in_order(scenario: Scenario) -> Iterator[tuple[Turn, Turn]]:
    """Without end, the turns that growth adds, each after its original."""
    for k, turn in enumerate(cycle(_evenly(scenario))):
        yield turn, _copy(scenario, turn, 2 + k // len(scenario.turns))


def _evenly(scenario: Scenario) -> list[Turn]:
    """An order of which any beginning has each day, kind of turn and time of day in proportion."""

    def kind(turn: Turn) -> tuple[object, ...]:
        return scenario.day_of(turn.arrival), turn.arrival_sector, turn.departure_sector, turn.code_letter

    turns = sorted(scenario.turns, key=kind)
    return [turns[k] for k in sorted(range(len(turns)), key=lambda k: (k + 1) * _GOLDEN % 1)]


def _copy(scenario: Scenario, turn: Turn, number: int) -> Turn:
    """A little earlier or later, but on the same days."""
    name = f"{turn.name} #{number}"
    while name in scenario.turn_named:
        name += "+"
    shifts = [timedelta(minutes=minutes) for minutes in Random(name).sample(_SHIFT_MINUTES, len(_SHIFT_MINUTES))]
    moved = (replace(turn, arrival=turn.arrival + shift, departure=turn.departure + shift) for shift in shifts)
    days = list(scenario.days_on_ground(turn))
    copy = next((other for other in moved if list(scenario.days_on_ground(other)) == days), turn)
    return replace(
        copy,
        name=name,
        arrival_flight="",
        departure_flight="",
        pinned_gate=None,
        actual_delays=(None, None),
        codeshares=(),
        stands=(),
        stand_changes=(),
    )


def _copied_transfers(scenario: Scenario, copies: dict[str, list[Turn]]) -> Sequence[Transfer]:
    """A group has two ends, so a copy takes half of its original's groups: passengers grow as the turns do."""
    groups: Counter[tuple[str, str]] = Counter()
    turns = scenario.turn_named
    for transfer in scenario.transfers:
        inbound, onward = turns[transfer.arriving_turn], turns[transfer.departing_turn]
        if inbound is onward:
            pairs = [(copy, copy) for copy in copies.get(inbound.name, ())]
        elif Random(f"{inbound.name} {onward.name}").random() < 0.5:
            pairs = [(copy, onward) for copy in copies.get(inbound.name, ())]
        else:
            pairs = [(inbound, copy) for copy in copies.get(onward.name, ())]
        for a, b in pairs:
            groups[a.name, b.name] += transfer.passengers
    return [Transfer(*pair, passengers) for pair, passengers in groups.items()]
