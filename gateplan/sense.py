"""What must be true of any airport. A scenario that fails one of these tests has most likely been misread."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

from gateplan.formats import percent
from planner.model.rules import kind_of, misfit
from scenarios.findings import counted, some_of
from scenarios.model import Scenario
from scenarios.plans.assignments import Assignment
from scenarios.plausibility import Absurdity, listed_values, peak_of
from scenarios.schedule.flights import airline_of
from scenarios.tables.columns import further
from sim.replay import replay
from terminal.gates import Gate
from terminal.sizes import ANY_SIZE

_FEW, _MANY = 3, 10
"""A share says nothing of fewer turns than this: for what is impossible, and for what is only unusual."""
_SHORTEST_STAY, _LONGEST_USUAL_STAY = timedelta(minutes=15), timedelta(hours=16)
_JUDGED_TURNS, _REPLAYED_TURNS = 10_000, 400
_LIFTED: dict[str, Callable[[Gate], Gate]] = {
    "sector": lambda g: replace(
        g, category=replace(g.category, arrival_sectors=frozenset(), departure_sectors=frozenset())
    ),
    "size": lambda gate: replace(gate, category=replace(gate.category, size=ANY_SIZE)),
    "airline": lambda gate: replace(gate, airlines=frozenset()),
    "type": lambda gate: replace(gate, aircraft=frozenset()),
    "match": lambda gate: replace(gate, allows=()),
}
"""By rule: a gate without it."""
_COLUMNS = {
    "sector": ("arrival_sectors", "departure_sectors"),
    "size": ("size", "max_wingspan_metres"),
    "airline": ("airlines",),
    "type": ("aircraft",),
}


def absurdities(scenario: Scenario) -> list[Absurdity]:
    """Lists what cannot be true of the scenario, the gravest first. A long schedule is judged by its beginning."""
    scenario = replace(scenario, turns=scenario.turns[:_JUDGED_TURNS])
    tests = (_stays, _balance, _identity, _repeats, _fit, _room, _lists, _transfers, _own_plan)
    return sorted((found for test in tests for found in test(scenario)), key=lambda found: -found.share)


def _share(topic: str, part: int, whole: int, most: float, text: str, least: int = _FEW) -> Iterator[Absurdity]:
    if part >= least and part > most * whole:
        yield Absurdity(f"{percent(part / whole)} of {text}", topic, part / whole)


def _stays(scenario: Scenario) -> Iterator[Absurdity]:
    stays = [turn.departure - turn.arrival for turn in scenario.turns if not turn.half]
    short, long = sum(s < _SHORTEST_STAY for s in stays), sum(s > _LONGEST_USUAL_STAY for s in stays)
    yield from _share("times", short, len(stays), 0.2, "turns last less than 15 minutes")
    yield from _share("times", long, len(stays), 0.6, "turns last more than 16 hours")


def _balance(scenario: Scenario) -> Iterator[Absurdity]:
    """A list of one side alone is no fault, nor are flights that are each given their handling time."""
    sides = Counter(side for turn in scenario.turns for side in turn.sides)
    fewer, more = sorted([sides["arrival"], sides["departure"]])
    if fewer and more >= 2 * _MANY and more > 3 * fewer:
        text = f"there are {counted(sides['arrival'], 'arrival')} but {counted(sides['departure'], 'departure')}"
        yield Absurdity(text, "times", 1 - fewer / more)
    elif fewer and not scenario.rules.handling:
        lone = fewer - sum(not turn.half for turn in scenario.turns)
        yield from _share(
            "links", lone, fewer, 0.7, "flights are linked to no other, so their stays are assumed", _MANY
        )


def _identity(scenario: Scenario) -> Iterator[Absurdity]:
    pairs = [(airline_of(turn.arrival_flight), airline_of(turn.departure_flight)) for turn in scenario.turns]
    # Flights that are all called IN and OUT tell nothing.
    changes = [came != left for came, left in pairs if came and left] * (len({came for came, _ in pairs} - {""}) > 1)
    yield from _share(
        "links", sum(changes), len(changes), 0.5, "aircraft leave as another airline than they came as", 5
    )
    visits = defaultdict(list)
    for turn in (turn for turn in scenario.turns if turn.tail):
        visits[turn.tail].append(turn)
    faults = [
        a.code_letter != b.code_letter or (b.arrival < a.departure and not (a.half or b.half))
        for own in visits.values()
        for a, b in pairwise(own)
    ]
    text = "returning aircraft have changed their size, or are in two places at once"
    yield from _share("links", sum(faults), len(faults), 0.3, text)


def _repeats(scenario: Scenario) -> Iterator[Absurdity]:
    """Days that have lost their dates fall on each other, and codeshares that were not found come and go together."""
    named = [(t, flight) for t in scenario.turns if airline_of(flight := t.arrival_flight or t.departure_flight)]
    again = len(named) - len({(flight, turn.half, scenario.day_of(turn.arrival)) for turn, flight in named})
    yield from _share("times", again, len(named), 0.3, "flights come more than once on the same day", _MANY)
    together = defaultdict(set)
    for turn, flight in named:
        together[turn.arrival, turn.departure, turn.aircraft].add(airline_of(flight))
    twins = sum(len(airlines) - 1 for airlines in together.values())
    text = "turns have the times and the type of another airline's, as codeshares do"
    yield from _share("links", twins, len(named), 0.3, text, 5)


def _blame(scenario: Scenario, failures: Callable[[Callable[[Gate], Gate]], int]) -> tuple[str, str]:
    """The rule without which fewest would fail, and a clause that names its column."""
    topic = min(_LIFTED, key=lambda topic: failures(_LIFTED[topic]))
    if failures(_LIFTED[topic]) == failures(lambda gate: gate):
        return "gates", ""
    return topic, f", mostly because of {_column(scenario, topic)}"


def _column(scenario: Scenario, topic: str) -> str:
    headers, matched = scenario.gate_headers, [further(name) for g in scenario.terminal.gates for name, _ in g.allows]
    labels = list(dict.fromkeys(headers[key] for key in _COLUMNS.get(topic, matched) if key in headers))
    return f"the stands' column {' and '.join(labels)}" if labels else f"the stands' {topic}s"


def _fit(scenario: Scenario) -> Iterator[Absurdity]:
    rules, gates = scenario.rules, [gate for gate in scenario.terminal.gates if not gate.closed]
    kinds, examples = Counter[tuple[object, ...]](), {}
    for turn in scenario.turns:
        kinds[kind := kind_of(turn, rules)] += 1
        examples[kind] = turn
    alike = Counter((g.category, g.airlines, g.aircraft, g.allows) for g in gates)
    models = {(g.category, g.airlines, g.aircraft, g.allows): g for g in gates}

    def unfit(change: Callable[[Gate], Gate]) -> int:
        changed = list(map(change, models.values()))
        return sum(n for kind, n in kinds.items() if all(misfit(examples[kind], gate, rules) for gate in changed))

    def idle(change: Callable[[Gate], Gate]) -> int:
        changed = zip(alike.values(), map(change, models.values()), strict=True)
        return sum(n for n, gate in changed if all(misfit(turn, gate, rules) for turn in examples.values()))

    tests = (unfit, len(scenario.turns), 0.15, "turns fit no stand"), (idle, len(gates), 0.6, "stands can take no turn")
    for failures, whole, most, text in tests[: 1 + (len(scenario.turns) >= 2 * _MANY)]:
        for found in _share("", failures(lambda gate: gate), whole, most, text, min(_FEW, max(2, whole))):
            topic, why = _blame(scenario, failures)
            yield Absurdity(found.text + why, topic, found.share)


def _room(scenario: Scenario) -> Iterator[Absurdity]:
    stands = sum(not gate.closed for gate in scenario.terminal.gates)
    leaving: list[datetime] = []
    too_many = 0
    for turn in scenario.turns:
        while leaving and leaving[0] <= turn.arrival:
            heapq.heappop(leaving)
        if len(leaving) < stands:
            heapq.heappush(leaving, turn.departure)
        else:
            too_many += 1
    for found in _share("gates", too_many, len(scenario.turns), 0.35, "turns find every stand taken", _MANY):
        text = (
            f"{peak_of(scenario.turns):,} aircraft are on the ground at once, and there are {counted(stands, 'stand')}"
        )
        yield replace(found, text=f"{found.text}: {text}")


def _lists(scenario: Scenario) -> Iterator[Absurdity]:
    for topic, (of_gates, of_turns) in listed_values(scenario).items():
        if len(scenario.turns) >= _MANY and of_gates and of_turns and of_gates.isdisjoint(of_turns):
            values = f"{some_of(sorted(of_gates), 4)}, but the schedule has {some_of(sorted(of_turns), 4)}"
            yield Absurdity(f"no turn matches {_column(scenario, topic)}, which lists {values}", topic, 0.1)


def _transfers(scenario: Scenario) -> Iterator[Absurdity]:
    lost = sum(row.passengers for row in scenario.unmatched)
    if len(scenario.unmatched) >= _FEW:
        text = "transfer passengers have a flight that is in no turn"
        yield from _share("transfers", lost, lost + scenario.transfer_passengers, 0.6, text)


def _own_plan(scenario: Scenario) -> Iterator[Absurdity]:
    """If the airport's own plan breaks a rule all the time, it is the rule that is misread."""
    gates = {gate.name: gate for gate in scenario.terminal.gates}
    seen = [turn for turn in scenario.turns if len(turn.stands) == 1 and turn.stands[0] in gates][:_REPLAYED_TURNS]
    if not seen:
        return

    def misfits(change: Callable[[Gate], Gate]) -> int:
        return sum(bool(misfit(turn, change(gates[turn.stands[0]]), scenario.rules)) for turn in seen)

    text = "the turns in your own plan are at a stand that would not take them"
    for found in _share("", misfits(lambda gate: gate), len(seen), 0.25, text):
        topic, why = _blame(scenario, misfits)
        yield Absurdity(found.text + why, topic, found.share)
    # A half turn's stay is only assumed.
    plan = {turn.name: Assignment(turn.stands[0]) for turn in seen if not turn.half}
    overlaps = (
        [v for v in replay(replace(scenario, transfers=()).only(plan), plan).log.violations if v.kind == "overlap"]
        if plan
        else []
    )
    for topic, text in (("times", "share their stand with another"), ("blocks", "are at a stand that another blocks")):
        names = {name for v in overlaps if (v.gate == v.other_gate) == (topic == "times") for name in v.turns}
        yield from _share(topic, len(names), len(plan), 0.5, f"the turns in your own plan {text}", 5)
