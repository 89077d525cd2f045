"""A towed turn as three visits: its arrival at a bridge, its parking, and its departure from a bridge."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from scenarios.model import PART_MARK, Part, Scenario, Towing, Transfer, Turn
from scenarios.plans.assignments import Assignment, FlownTow, Plan, Tow

PARTS: tuple[Part, ...] = ("arrival", "parking", "departure")


class Visits(NamedTuple):
    """A scenario and a plan in which every turn stays in one place."""

    scenario: Scenario
    plan: Plan


def part_name(turn: str, part: Part) -> str:
    return f"{turn}{PART_MARK}({part})"


def parts_of(turn: Turn, towing: Towing) -> list[Turn]:
    """The parking stand is held for both tows too. A stay with no time left for parking has no parts."""
    tow_off = turn.arrival + timedelta(minutes=towing.arrival_minutes)
    tow_on = turn.departure - timedelta(minutes=towing.departure_minutes)
    if tow_on <= tow_off and not turn.tow_times:
        return []
    tow_off, tow_on = turn.tow_times or (tow_off, tow_on)
    times = zip(PARTS, (turn.arrival, tow_off, tow_on), (tow_off, tow_on, turn.departure), strict=True)
    return [
        replace(turn, name=part_name(turn.name, part), part=part, arrival=since, departure=until, pinned_gate=None)
        for part, since, until in times
        if part != "parking" or since < until
    ]


def stays_of(turn: Turn, assignment: Assignment, towing: Towing) -> list[tuple[Turn, str]]:
    """Its visits, each with its place."""
    tow = assignment.tow
    if tow and tow.flown:
        return _flown_stays(replace(turn, tow_times=tow.times, pinned_gate=None), assignment.gate, tow.flown)
    parts = tow and parts_of(replace(turn, tow_times=tow.times or turn.tow_times), towing)
    return list(zip(parts or [turn], assignment.places, strict=False))


def _flown_stays(turn: Turn, gate: str, tows: Sequence[FlownTow]) -> list[tuple[Turn, str]]:
    parts: list[Part] = ["arrival", *[PARTS[1]] * (len(tows) - 1), "departure"]
    starts, ends = [turn.arrival, *(tow.came for tow in tows)], [*(tow.left for tow in tows), turn.departure]
    stays = []
    for k, (part, place) in enumerate(zip(parts, [gate, *(tow.place for tow in tows)], strict=True)):
        name = part_name(turn.name, part) + f" {k}" * (part == "parking" and k > 1)
        stays.append((replace(turn, name=name, part=part, arrival=starts[k], departure=ends[k]), place))
    return stays


def as_towed(turn: Turn, places: Sequence[str], times: Sequence[tuple[datetime, datetime]] = ()) -> Assignment:
    """With a tow from each place to the next. Without their `times`, the tows divide the stay evenly."""
    moments = (turn.arrival + (turn.departure - turn.arrival) * k / len(places) for k in range(1, len(places)))
    times = times or [(moment.replace(microsecond=0),) * 2 for moment in moments]
    tows = tuple(FlownTow(*own, place) for own, place in zip(times, places[1:], strict=True))
    return Assignment(places[0], tow=Tow(places[1], places[-1], (tows[0].left, tows[-1].left), tows) if tows else None)


def towed_at(turn: Turn, assignment: Assignment, towing: Towing, gate: str, at: datetime) -> Assignment | None:
    """With a tow to the gate, in place of any that were to come from then on. None if it would be a third."""
    legs = [(visit.arrival, place) for visit, place in stays_of(turn, assignment, towing) if visit.arrival < at]
    _, *tows = legs if legs[-1][1] == gate else [*legs, (at, gate)]
    tow = Tow(tows[0][1], tows[-1][1], (tows[0][0], tows[-1][0])) if tows else None
    return replace(assignment, tow=tow) if len(tows) < len(PARTS) else None


def split(scenario: Scenario, names: Collection[str]) -> Scenario:
    """With three visits in place of each of these turns. Names that the scenario lacks are passed over."""
    known = (scenario.turn_named[name] for name in names if name in scenario.turn_named)
    return _with_parts(scenario, {turn.name: found for turn in known if (found := parts_of(turn, scenario.towing))})


def _with_parts(scenario: Scenario, parts: Mapping[str, list[Turn]]) -> Scenario:
    if not parts:
        return scenario

    def between_visits(transfer: Transfer) -> Transfer:
        inbound, onward = transfer.arriving_turn, transfer.departing_turn
        if inbound not in parts and onward not in parts:
            return transfer
        ends = (parts[name][k].name if name in parts else name for name, k in ((inbound, 0), (onward, -1)))
        return Transfer(next(ends), next(ends), transfer.passengers)

    turns = sorted((p for t in scenario.turns for p in parts.get(t.name, [t])), key=lambda t: (t.arrival, t.departure))
    return replace(scenario, turns=tuple(turns), transfers=tuple(map(between_visits, scenario.transfers)))


def towed(plan: Plan) -> list[str]:
    return [name for name, assignment in plan.items() if assignment.tow]


def visits_of(scenario: Scenario, plan: Plan) -> Visits:
    """The plan may hold other turns than the scenario's, and lack some."""
    turns = (scenario.turn_named[name] for name in towed(plan) if name in scenario.turn_named)
    stays = {turn.name: stays_of(turn, plan[turn.name], scenario.towing) for turn in turns}
    divided = _with_parts(scenario, {name: [visit for visit, _ in own] for name, own in stays.items() if own[1:]})
    if divided is scenario:
        return Visits(scenario, plan)
    places = {v.name: replace(plan[name], gate=place, tow=None) for name, own in stays.items() for v, place in own}
    return Visits(divided, places_for(divided, plan) | places)


def places_for(divided: Scenario, plan: Plan) -> dict[str, Assignment]:
    """By visit. The plan may tow other turns than those that are split here."""
    places = {}
    for turn in divided.turns:
        whole = plan.get(turn.whole)
        if whole is not None and (turn.part != "parking" or whole.tow):
            parking = whole.tow.parking if whole.tow else whole.gate
            gate = {"parking": parking, "departure": whole.last_gate}.get(turn.part or "", whole.gate)
            places[turn.name] = replace(whole, gate=gate, tow=None) if whole.tow else whole
    return places


def joined(divided: Scenario, gates: Mapping[str, str]) -> dict[str, Assignment]:
    """From a gate for each visit back to a plan."""
    plan = {}
    for turn in divided.turns:
        if turn.part in (None, "arrival"):
            tow = turn.part and Tow(gates[part_name(turn.whole, "parking")], gates[part_name(turn.whole, "departure")])
            plan[turn.whole] = Assignment(gates[turn.name], tow=tow or None)
    return plan
