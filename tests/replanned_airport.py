"""Random tiny airports with every stand rule, pins and a previous plan, on a night when the clocks change.

Minutes count from four hours before the local midnight. Nothing of the product is used to judge a plan.
"""

from copy import copy, deepcopy
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import combinations, product
from random import Random
from zoneinfo import ZoneInfo

import tomlkit

from tests.ruled_airport import OF_THE_APRON, RULES, RuledAirport

BERLIN, MIDNIGHT, FREEZE = ZoneInfo("Europe/Berlin"), 240, 60
NIGHTS = datetime(2026, 3, 28, 19, tzinfo=UTC), datetime(2026, 10, 24, 18, tzinfo=UTC)


@dataclass
class ReplannedAirport(RuledAirport):
    """It has no pools, since who must give way is worked out pair by pair here."""

    has_half_turns = False

    def __post_init__(self):
        random = Random(self.seed)
        self.rules = tuple(rule for rule in RULES if rule != "pools" and (rule != "towing" or self.seed % 3))
        self.rules = tuple(rule for rule in self.rules if rule not in OF_THE_APRON or random.random() < 0.5)
        super().__post_init__()
        self.origin, self.written_in = random.choice(NIGHTS), random.choice([UTC, BERLIN])
        for turn in self.turns[2:]:
            shift = random.choice([0, 100, 160])
            turn.update(start=turn["start"] + shift, end=turn["end"] + shift)
        some_plan, other_plan = random.choice(self.plans), random.choice(self.plans)
        self.pins = {k: p for k, p in enumerate(some_plan) if not isinstance(p, tuple) and random.random() < 0.25}
        # The earlier plan was valid once, so it mostly still is.
        self.before = {
            k: p if random.random() < 0.8 else random.choice(self.options(k)) for k, p in enumerate(other_plan)
        }
        del self.before[random.randrange(self.turn_count)]
        self.provisional = {k for k in self.before if random.random() < 0.3}
        self.now, self.move_price = random.choice([None, None, 0, 90, 250]), random.choice([0, 7.5, 130, 5000])
        self.only_day = random.random() < 0.4 and any(t["end"] > MIDNIGHT for t in self.turns)
        self.inside = [k for k, t in enumerate(self.turns) if t["end"] > MIDNIGHT or not self.only_day]

    def at(self, minutes):
        return (self.origin + timedelta(minutes=minutes)).astimezone(self.written_in)

    def row(self, k):
        """Times of day with their offset, and only the arrival's date."""
        row = super().row(k)
        times = {side: f"{row[side]:%H:%M%z}" for side in ("arrival", "departure")}
        pin = {"gate": "APRON" if self.pins[k] is None else f"G{self.pins[k]}"} if k in self.pins else {}
        return row | times | pin | {"date": str(row["arrival"].date())}

    def files(self):
        keys, tables = super().files()
        return {"timezone": BERLIN.key, **keys}, tables

    def write(self, folder):
        keys, tables = self.files()
        for name, frame in tables.items():
            frame.to_csv(folder / f"{name}.csv", index=False)
        (folder / "scenario.toml").write_text(tomlkit.dumps({name: f"{name}.csv" for name in tables} | keys))
        return folder

    @property
    def request(self):
        """The arguments of `plan`."""
        previous = self.frame([self.before.get(k) for k in range(self.turn_count)]).loc[sorted(self.before)]
        previous["status"] = ["provisional" if k in self.provisional else "committed" for k in previous.index]
        days = (
            {"day": self.at(MIDNIGHT).astimezone(BERLIN).date(), "only_day": True}
            if self.only_day
            else {"at_once": True}
        )
        now = None if self.now is None else self.at(self.now)
        return {"previous": previous, "now": now, "move_penalty": self.move_price, **days}

    def changed(self, k, **values):
        other = copy(self)
        other.gates = deepcopy(self.gates)
        other.gates[k].update(values)
        for cached in ("plans", "ranks"):
            other.__dict__.pop(cached, None)
        return other

    def is_frozen(self, k):
        start = self.turns[k]["start"]
        is_past = self.only_day and start < MIDNIGHT and k not in self.provisional
        return k in self.before and (is_past or (self.now is not None and start <= self.now + FREEZE))

    def is_parked(self, k):
        return k in self.before and self.now is not None and self.turns[k]["start"] <= self.now

    def _can_stay(self, k, place):
        return self.is_parked(k) or self._can_have(k, place)

    def _must_part(self, k, place, j, other):
        """A parked aircraft stays, even if it meets one that is parked too or is no part of the plan."""
        staying = [x for x in (k, j) if self.is_parked(x) or x not in self.inside]
        return len(staying) < 2 and self._meet(k, place, j, other)

    def breaks_a_rule(self, plan):
        frozen = {k: place for k, place in self.claims.items() if self.is_frozen(k) and k not in self.inside}
        pairs = [*combinations(plan.items(), 2), *product(plan.items(), frozen.items())]
        return not all(self._can_have(*own) for own in plan.items()) or any(self._meet(*a, *b) for a, b in pairs)

    @property
    def claims(self):
        return self.pins | {k: place for k, place in self.before.items() if self.is_frozen(k)}

    def _meet(self, k, place, j, other):
        return any(self._too_near(a, b) for a in self.visits(k, place) for b in self.visits(j, other))

    def _can_have(self, k, place):
        visits = self.visits(k, place)
        return all(self._takes(*v) for v in visits) and not any(
            self._too_near(*pair) for pair in combinations(visits, 2)
        )

    def fewest_giving_way(self):
        """How many turns must lose their first claim."""
        own = {k: place for k, place in self.claims.items() if k in self.inside}
        outside = {k: place for k, place in self.claims.items() if k not in own and self.is_frozen(k)}
        found = []
        for losing in product([False, True], repeat=len(own)):
            kept = {k: own[k] for k, loses in zip(own, losing, strict=True) if not loses}
            pairs = [*combinations(kept.items(), 2), *product(kept.items(), outside.items())]
            is_valid = all(self._can_stay(*c) for c in kept.items()) and not any(
                self._must_part(*a, *b) for a, b in pairs
            )
            if is_valid and not any(map(self.is_parked, own.keys() - kept.keys())):
                found.append(sum(losing))
        return min(found)

    def read(self, frame):
        """A plan as a place by turn, and the turns in it that keep a frozen gate or a pin."""

        def number(name):
            return None if name == "APRON" else int(name[1:])

        plan, fixed = {}, {}
        for row in frame.to_dict("records"):
            k, is_towed = int(row["turn"][1:]), isinstance(row.get("parking"), str)
            places = tuple(number(row[key]) for key in ("gate", "parking", "departure_gate")[: 1 + 2 * is_towed])
            plan[k] = places if is_towed else places[0]
            if row["status"] == "frozen" or (k in self.pins and plan[k] == self.pins[k]):
                fixed[k] = plan[k]
        return plan, fixed

    def plans_with(self, fixed):
        """All valid plans for the turns inside that keep these places, and leave room for the claims outside."""
        outside = [(j, place) for j, place in self.claims.items() if j not in self.inside]
        found = [{}]
        for k in self.inside:
            free = [
                p for p in self.options(k) if self._can_have(k, p) and not any(self._meet(k, p, *o) for o in outside)
            ]
            found = [
                {**plan, k: place}
                for plan in found
                for place in ([fixed[k]] if k in fixed else free)
                if not any(self._must_part(k, place, *other) for other in plan.items())
            ]
        return found

    def figures(self, plan):
        """Cost, remote turns, turns on the apron where that is used last, and moves: of the turns inside."""
        part = self.__dict__.get("part") or self._part()
        places = [plan[k] for k in self.inside]
        moves = sum(self.before.get(k, place) != place for k, place in plan.items())
        return part.cost(places), part.remote(places), part.rank(places, "walking")[1], moves

    def _part(self):
        self.part, number = copy(self), {k: j for j, k in enumerate(self.inside)}
        self.part.turns = [self.turns[k] for k in self.inside]
        self.part.flows = {(number[a], number[b]): n for (a, b), n in self.flows.items() if {a, b} <= number.keys()}
        self.part._on_board = lambda j, side: self._on_board(self.inside[j], side)
        return self.part

    def order(self, plan, limit):
        cost, remote, on_apron, moves = self.figures(plan)
        return max(0, remote - limit), on_apron, cost + moves * self.move_price, remote
