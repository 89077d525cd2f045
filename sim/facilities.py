"""What aircraft share besides their stands: lanes, pools, and the way past a stand. Visits have their block times."""

from collections import defaultdict
from collections.abc import Generator, Iterator
from datetime import datetime, timedelta
from itertools import combinations, product
from typing import Any, Literal, NamedTuple

import simpy
from simpy.resources.resource import Request

from scenarios.model import SIDES, Rules, Scenario, Turn
from scenarios.plans.assignments import Plan
from scenarios.plans.violations import Violation
from scenarios.plans.visits import Visits, part_name, visits_of
from scenarios.schedule.flights import mention
from scenarios.words import Words
from sim.handling import at_their_gates, bus_count, by_bus
from terminal.building import Side
from terminal.gates import Gate


class Facility(NamedTuple):
    """A lane or a pool, which aircraft share."""

    kind: Literal["lane", "pool"]
    name: str
    size: int = 1
    doors: tuple[str, ...] = ()
    """The names of a pool's bus gates."""


class Need(NamedTuple):
    """So many units of a facility, for some seconds from `lead` seconds before the on-block or the off-block."""

    facility: Facility
    side: Side
    lead: float
    seconds: float
    units: int = 1

    def period(self, visit: Turn) -> tuple[datetime, datetime]:
        """From when until when the visit holds the facility."""
        since = getattr(visit, self.side) - timedelta(seconds=self.lead)
        return since, since + timedelta(seconds=self.seconds)


class Facilities:
    """Which lanes and pools a visit needs at each gate."""

    def __init__(self, scenario: Scenario) -> None:
        self._rules, self.lanes = scenario.rules, defaultdict[str, list[Need]](list)
        """By gate."""
        coming, going = 60 * scenario.rules.lane_minutes, 60 * scenario.rules.push_back_minutes
        gates = scenario.terminal.gates
        for gate in gates:
            if gate.lane_in and coming:
                self.lanes[gate.name].append(Need(Facility("lane", f"lane {gate.lane_in}"), "arrival", coming, coming))
            if gate.lane_out and going:
                self.lanes[gate.name].append(Need(Facility("lane", f"lane {gate.lane_out}"), "departure", 0, going))
        for a, b in sorted({tuple(sorted((g.name, other))) for g in gates for other in g.no_push_back_with if going}):
            for name in (a, b):
                self.lanes[name].append(
                    Need(Facility("lane", f"the push-back area of {a} and {b}"), "departure", 0, going)
                )

    def __bool__(self) -> bool:
        return bool(self.lanes or self._rules.pools)

    def needs(self, visit: Turn, gate: Gate | None) -> list[Need]:
        """The apron is outside all these rules."""
        return [*self.lanes.get(gate.name, ()), *_from_pools(visit, gate, self._rules)] if gate else []


def _from_pools(visit: Turn, gate: Gate, rules: Rules) -> Iterator[Need]:
    for pool in (pool for pool in rules.pools if gate.name in pool.gates):
        facility, seconds = Facility("pool", pool.kind, pool.size, pool.names), 60 * pool.minutes
        if pool.kind == "tugs":
            is_towed_once = visit.tow_times is not None and visit.tow_times[0] == visit.tow_times[1]
            if visit.part == "arrival":
                yield Need(facility, "departure", 0, seconds)
            elif visit.part == "parking" and visit.name != part_name(visit.whole, "parking"):
                yield Need(facility, "arrival", seconds, seconds)  # From one parking stand to another.
            elif visit.part == "departure" and not is_towed_once:
                yield Need(facility, "arrival", seconds, seconds)
            continue
        for side in (side for side in visit.sides if by_bus(visit, gate, side)):
            if units := bus_count(visit, side, rules) if pool.kind == "buses" else int(side == "departure"):
                yield Need(facility, side, seconds * (side == "departure"), seconds, units)


def _is_barred(visit: Turn, gate: Gate, side: Side, other: Turn, there: Gate) -> bool:
    """Whether the other stands in the way when this one comes, or leaves. Its first and last moment count."""
    barred = there.blocks_entry if side == "arrival" else there.blocks_exit
    return gate.name in barred and other.arrival <= getattr(visit, side) <= other.departure


def sharing_pairs(scenario: Scenario) -> Iterator[tuple[str, ...]]:
    """The gates whose aircraft can hinder each other."""
    users = defaultdict(set)
    for gate, needs in Facilities(scenario).lanes.items():
        for need in needs:
            users[need.facility].add(gate)
    yield from (pair for gates in users.values() for pair in combinations(sorted(gates), 2))
    for each in scenario.terminal.gates:
        yield from (tuple(sorted((each.name, other))) for other in (*each.blocks_entry, *each.blocks_exit))


def hinder(visit: Turn, gate: Gate, other: Turn, there: Gate, facilities: Facilities, rules: Rules) -> bool:
    """Whether the two need a lane at once where that is banned, or one is in the other's way."""
    lanes = product(*(facilities.lanes.get(own.name, ()) for own in (gate, there)))
    periods = ((a.period(visit), b.period(other)) for a, b in lanes if a.facility == b.facility)
    if rules.fine("lane") is None and any(a[0] < b[1] and b[0] < a[1] for a, b in periods):
        return True
    return any(_is_barred(visit, gate, s, other, there) or _is_barred(other, there, s, visit, gate) for s in SIDES)


class Use(Request):
    """One unit of a facility, or a stand."""

    def __init__(self, resource: simpy.Resource, visit: Turn, gate: Gate, until: datetime, door: str = "") -> None:
        self.visit, self.gate, self.until, self.door = visit, gate, until, door
        super().__init__(resource)


class Apron:
    """Aircraft keep to their times whatever they meet. A use that has to queue shows a conflict."""

    def __init__(self, visits: Visits) -> None:
        self._scenario, self._plan = visits
        self._gates = {gate.name: gate for gate in self._scenario.terminal.gates}
        self._opening = self._scenario.turns[0].arrival - self._scenario.reach
        self._env, self._facilities = simpy.Environment(), Facilities(self._scenario)
        self._resources: dict[Facility | str, simpy.Resource] = {}
        self._blockers = defaultdict[str, list[str]](list)
        for gate in self._gates.values():
            for name in sorted({*gate.blocks_entry, *gate.blocks_exit}):
                self._blockers[name].append(gate.name)
        self._found: list[Violation] = []
        self.doors: dict[str, str] = {}
        """By turn, the bus gate that it got."""

    def run(self) -> list[Violation]:
        """Gives the violations of lanes, pools and passages."""
        for visit in self._scenario.turns if self._facilities or self._blockers else ():
            if gate := self._gates.get(self._plan[visit.name].gate):
                for need in self._facilities.needs(visit, gate):
                    self._env.process(self._use(visit, gate, need))
                if gate.blocks_entry or gate.blocks_exit:
                    self._env.process(self._stand(visit, gate))
                if gate.name in self._blockers:
                    self._env.process(self._come_and_go(visit, gate))
        self._env.run()
        return self._found

    def _until(self, moment: datetime, late: float = 0) -> simpy.Event:
        return self._env.timeout((moment - self._opening).total_seconds() + late - self._env.now)

    def _users(self, key: Facility | str, size: int = 1) -> tuple[simpy.Resource, list[Use]]:
        if key not in self._resources:
            self._resources[key] = simpy.Resource(self._env, max(1, size))
        resource = self._resources[key]
        return resource, [use for use in (*resource.users, *resource.queue) if isinstance(use, Use)]

    def _use(self, visit: Turn, gate: Gate, need: Need) -> Generator[simpy.Event, Any, None]:
        (since, until), facility = need.period(visit), need.facility
        # A little late, so that all who let go at that moment have done so.
        yield self._until(since, 0.25)
        resource, others = self._users(facility, facility.size)
        door = next((name for name in facility.doors if all(name != use.door for use in others)), "")
        self.doors |= {visit.whole: door} if door else {}
        uses = [Use(resource, visit, gate, until, door) for _ in range(need.units)]
        if len(others) + len(uses) > facility.size:
            self._found += self._shortage(uses[0], others, need, since)
        yield self._until(until)
        for use in uses:
            use.cancel()
            resource.release(use)

    def _shortage(self, use: Use, others: list[Use], need: Need, at: datetime) -> Iterator[Violation]:
        facility, name, when = need.facility, use.gate.name, f"{at.astimezone(self._scenario.timezone):%d %b %H:%M}"
        if facility.kind == "pool":
            count = f"{need.units} of the {facility.size} {facility.name} at {when}, when others have {len(others)}"
            holders = tuple(
                {other.visit.name: other.visit for other in others if other.visit is not use.visit}.values()
            )
            yield Violation(
                "pool", use.visit, name, words=(mention(use.visit), f" at {name} needs {count}"), at=at, holders=holders
            )
            return
        for other in others:
            words: Words = mention(other.visit), f" at {other.gate.name} and ", mention(use.visit)
            words += (f" at {name} both need {facility.name} at {when}",)
            minutes, price = (
                (min(use.until, other.until) - at) / timedelta(minutes=1),
                self._scenario.rules.fine("lane"),
            )
            yield Violation("lane", use.visit, name, other.visit, other.gate.name, words, minutes, price, at)

    def _stand(self, visit: Turn, gate: Gate) -> Generator[simpy.Event, Any, None]:
        yield self._until(visit.arrival)
        with Use(self._users(gate.name)[0], visit, gate, visit.departure):
            yield self._until(visit.departure, 0.5)

    def _come_and_go(self, visit: Turn, gate: Gate) -> Generator[simpy.Event, Any, None]:
        for side, verb in zip(SIDES, ("come to", "leave"), strict=True):
            yield self._until(at := getattr(visit, side), 0.25)
            for use in (use for name in self._blockers[gate.name] for use in self._users(name)[1]):
                if _is_barred(visit, gate, side, use.visit, use.gate):
                    words = (
                        mention(visit),
                        f" cannot {verb} {gate.name} while ",
                        mention(use.visit),
                        f" is at {use.gate.name}",
                    )
                    self._found.append(Violation("passage", visit, gate.name, use.visit, use.gate.name, words, at=at))


def bus_gates(scenario: Scenario, plan: Plan) -> dict[str, str]:
    """By turn. Each takes the first that is free when its boarding begins. The plan must have every turn."""
    apron = Apron(at_their_gates(visits_of(scenario, plan)))
    apron.run()
    return apron.doors
