"""Random tiny airports with the further stand rules, and all their plans. Uses nothing of the product to judge them.

A plan gives each turn a gate's number, None for the apron, or a tow as (arrival gate, parking, departure gate).
"""

import itertools
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from random import Random

import pandas as pd

import gateplan

RULES = ("wingspan", "match", "prefer", "stands", "blocks", "closures", "buffers", "local", "towing")
SPANS = {"E90": 28.7, "320": 35.8, "763": 50.9, "333": 60.3}
WIDE = ("763", "333")
TOW_OFF, TOW_ON, TOWED_FROM = 30, 40, 150
PENALTY, SPACING, SPEED = 900, 60, 75


@dataclass
class RuledAirport:
    seed: int
    rules: tuple = RULES
    turn_count: int = 5
    gate_count: int = 4

    def __post_init__(self):
        random = Random(f"{self.seed} {self.rules}")
        self.wide_buffer = random.choice([5, 50]) if "buffers" in self.rules else None
        self.local_weight = random.choice([0.25, 1]) if "local" in self.rules else 0
        self.tow_price = random.choice([0, 20, 700])
        self.gates = [self._gate(random, k) for k in range(self.gate_count)]
        self.turns = [self._turn(random, k) for k in range(self.turn_count)]
        pairs = list(itertools.product(range(self.turn_count), repeat=2))
        self.flows = {pair: random.randint(1, 9) for pair in random.sample(pairs, random.choice([0, 3, 6, 9]))}
        self.wishes = [
            (random.choice("PC"), random.sample(range(self.gate_count), 2), random.choice([7.5, 300]), avoid)
            for avoid in ((False, True) if "prefer" in self.rules else ())
        ]

    def _gate(self, random, k):
        def by(rule, *choices):
            return random.choice(choices) if rule in self.rules else choices[0]

        contact = k < 2 or not ("stands" in self.rules or "towing" in self.rules) or random.random() < 0.25
        start = 10 * random.randint(0, 5 * self.turn_count)
        return {
            "arrival_sectors": random.choice(["D", "D I", "D I"]),
            "departure_sectors": random.choice(["D", "D I", "D I"]),
            "span": by("wingspan", None, 30, 35.8, 55),
            "missions": by("match", "", "P", "C", "P C"),
            "contact": contact,
            "bus": 0 if contact else by("stands", 0, 2, 11),
            "closed": by("closures", None, (start, start + 40), (start, start + 150)),
            "buffer": by("buffers", None, None, 0, 60),
            "block": by("blocks", None, *(("always", "own", "both") if k else ())),
            "blocked": random.randrange(k) if k else None,
        }

    def _turn(self, random, k):
        is_long = "towing" in self.rules and k % 5 < 2
        start = 10 * random.randint(0, (2 if is_long else 4) * self.turn_count)
        return {
            "start": start,
            "end": start + 10 * (random.randint(13, 34) if is_long else random.randint(3, 11)),
            "arrival_sector": random.choice("DDDI"),
            "departure_sector": random.choice("DDDI"),
            "aircraft": random.choice(list(SPANS)),
            "mission": random.choice("PC"),
            "arriving_passengers": random.randint(0, 5),
            "departing_passengers": random.randint(0, 5),
        }

    @property
    def apron_last(self):
        return not all(gate["contact"] for gate in self.gates)

    def visits(self, k, place):
        """Each as (turn, gate, start, end, the sides whose sectors count)."""
        t = self.turns[k]
        if not isinstance(place, tuple):
            return [(k, place, t["start"], t["end"], ("arrival", "departure"))]
        times = t["start"], t["start"] + TOW_OFF, t["end"] - TOW_ON, t["end"]
        return [(k, place[j], *times[j : j + 2], sides) for j, sides in enumerate([("arrival",), (), ("departure",)])]

    def _takes(self, k, gate, start, end, sides):
        if gate is None:
            return True
        t, g = self.turns[k], self.gates[gate]
        return (
            all(t[f"{side}_sector"] in g[f"{side}_sectors"] for side in sides)
            and SPANS[t["aircraft"]] <= (g["span"] or 99)
            and t["mission"] in (g["missions"] or "PC")
            and not (g["closed"] and g["closed"][0] < end and start < g["closed"][1])
        )

    def _buffer(self, k, gate):
        own = [self.gates[gate]["buffer"], self.wide_buffer if self.turns[k]["aircraft"] in WIDE else None]
        return max((minutes for minutes in own if minutes is not None), default=20)

    def _too_near(self, one, other):
        if one[1] is None or other[1] is None:
            return False
        rivals = one[1] == other[1]
        for a, b in ((one, other), (other, one)):
            large = [self.turns[visit[0]]["aircraft"] in WIDE for visit in (a, b)]
            gate = self.gates[a[1]]
            rivals |= (
                gate["blocked"] == b[1]
                and {"always": True, "own": large[0], "both": all(large), None: False}[gate["block"]]
            )
        return rivals and all(a[2] < b[3] + self._buffer(b[0], b[1]) for a, b in ((one, other), (other, one)))

    def options(self, k):
        """All that is worth trying, valid or not."""
        places, stay = [None, *range(self.gate_count)], self.turns[k]["end"] - self.turns[k]["start"]
        if "towing" not in self.rules or stay < TOWED_FROM:
            return places
        bridges = [gate for gate in places[1:] if self.gates[gate]["contact"]]
        return [*places, *itertools.product(bridges, [place for place in places if place not in bridges], bridges)]

    def is_valid(self, plan):
        visits = [visit for k, place in enumerate(plan) for visit in self.visits(k, place)]
        return (
            all(place in self.options(k) for k, place in enumerate(plan))
            and all(self._takes(*visit) for visit in visits)
            and not any(self._too_near(*pair) for pair in itertools.combinations(visits, 2))
        )

    def _way(self, a, b):
        """A gate's number is its position. Security and the exit are at gate 0, and take no bus."""
        return SPACING * abs(a - (b or 0)) + SPEED * (self.gates[a]["bus"] + (0 if b is None else self.gates[b]["bus"]))

    def cost(self, plan):
        ends = [(place[0], place[2]) if isinstance(place, tuple) else (place, place) for place in plan]
        total = 2 * self.tow_price * sum(isinstance(place, tuple) for place in plan)
        for (i, j), passengers in self.flows.items():
            total += passengers * (PENALTY if None in (ends[i][0], ends[j][1]) else self._way(ends[i][0], ends[j][1]))
        for t, both in zip(self.turns, ends, strict=True):
            for gate, passengers in zip(both, (t["arriving_passengers"], t["departing_passengers"]), strict=True):
                total += self.local_weight * passengers * (PENALTY if gate is None else self._way(gate, None))
                total += sum(
                    w / 2 for m, gates, w, avoid in self.wishes if t["mission"] == m and (gate in gates) == avoid
                )
        return total

    def remote(self, plan):
        return sum(not isinstance(p, tuple) and (p is None or not self.gates[p]["contact"]) for p in plan)

    def rank(self, plan, objective):
        on_apron = sum(p is None or (isinstance(p, tuple) and p[1] is None) for p in plan) * self.apron_last
        is_free = not (self.flows or self.wishes or self.local_weight or ("towing" in self.rules and self.tow_price))
        return self.remote(plan) * (objective == "contact" or is_free), on_apron, self.cost(plan), self.remote(plan)

    @cached_property
    def plans(self):
        found = [((), [])]
        for k in range(self.turn_count):
            own = [(place, self.visits(k, place)) for place in self.options(k)]
            own = [
                (p, v)
                for p, v in own
                if all(self._takes(*x) for x in v)
                and not any(self._too_near(*pair) for pair in itertools.combinations(v, 2))
            ]
            found = [
                ((*plan, place), before + visits)
                for plan, before in found
                for place, visits in own
                if not any(self._too_near(a, b) for a in before for b in visits)
            ]
        return [plan for plan, _ in found]

    def best(self, objective):
        return min(self.rank(plan, objective) for plan in self.plans)

    def numbers(self, frame):
        def number(name):
            return None if name == "APRON" else int(name[1:])

        rows = [frame.set_index("turn").loc[f"T{k}"] for k in range(self.turn_count)]
        columns = [
            ("gate", "parking", "departure_gate") if isinstance(row.get("parking"), str) else None for row in rows
        ]
        return [
            tuple(number(row[c]) for c in cs) if cs else number(row["gate"])
            for row, cs in zip(rows, columns, strict=True)
        ]

    def frame(self, plan):
        def names(place):
            return ["APRON" if p is None else f"G{p}" for p in (place if isinstance(place, tuple) else [place])]

        rows = [
            dict(zip(("turn", "gate", "parking", "departure_gate"), [f"T{k}", *names(p)], strict=False))
            for k, p in enumerate(plan)
        ]
        return pd.DataFrame(rows)

    def at(self, minutes):
        return datetime(2026, 5, 4) + timedelta(minutes=minutes)

    def row(self, k):
        t = self.turns[k]
        flights = {"arrival_flight": f"IN{k}", "departure_flight": f"OUT{k}"}
        return {**t, "turn": f"T{k}", "arrival": self.at(t["start"]), "departure": self.at(t["end"]), **flights}

    @cached_property
    def scenario(self):
        keys, tables = self.files()
        return gateplan.load(keys, **tables)

    def files(self):
        """The scenario's keys, and its tables as frames."""
        turns = [self.row(k) for k in range(self.turn_count)]
        gates = [
            {key: g[key] for key in ("arrival_sectors", "departure_sectors", "contact")}
            | {"gate": f"G{k}", "max_wingspan_metres": g["span"], "mission": g["missions"]}
            | {"bus_minutes": g["bus"], "buffer_minutes": g["buffer"]}
            | {"blocks": f"G{g['blocked']}" if g["block"] in ("always", "own") else ""}
            | {"blocks_above": "C" if g["block"] == "own" else ""}
            | {"neighbours": f"G{g['blocked']}" if g["block"] == "both" else "", "neighbours_above": "40 m"}
            for k, g in enumerate(self.gates)
        ]
        closures = [(f"G{k}", *map(self.at, g["closed"])) for k, g in enumerate(self.gates) if g["closed"]]
        by_size = {} if self.wide_buffer is None else {"wide": self.wide_buffer}
        towing = {"arrival_minutes": TOW_OFF, "departure_minutes": TOW_ON, "shortest_stay_minutes": TOWED_FROM}
        keys = {
            "rules": {"buffer_minutes": 20, "buffer_by_size": by_size, "match": ["mission"]},
            "layout": {"sides": 1, "spacing_metres": SPACING, "security": "G0", "exits": "G0"},
            "cost": {"remote_penalty": PENALTY, "local_weight": self.local_weight},
            "towing": {"allowed": "towing" in self.rules, "price": self.tow_price, **towing},
            "prefer": [
                {"turns": {"mission": m}, "gates": [f"G{k}" for k in gates], "weight": weight, "avoid": avoid}
                for m, gates, weight, avoid in self.wishes
            ],
        }
        transfers = [(f"IN{i}", f"OUT{j}", passengers) for (i, j), passengers in self.flows.items()]
        return keys, {
            "turns": pd.DataFrame(turns),
            "gates": pd.DataFrame(gates),
            "closures": pd.DataFrame(closures, columns=["gate", "from", "until"]),
            "transfers": pd.DataFrame(transfers, columns=["arrival_flight", "departure_flight", "passengers"]),
        }
