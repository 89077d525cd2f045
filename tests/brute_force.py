"""Random tiny airports with categories, pins and blocks, and all their plans, judged with nothing of the product."""

import itertools
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from random import Random

import pandas as pd

import gateplan


@dataclass
class TinyAirport:
    seed: int
    turn_count: int = 6
    gate_count: int = 3

    def __post_init__(self):
        random = Random(self.seed)
        self.buffer = random.choice([0, 20, 45])
        self.exact = random.random() < 0.4
        self.penalty = random.choice([0, 35.5, 400, 5000])
        self.measure = random.choice(["metres", "minutes"])
        plain = random.random() < 0.4  # Few kinds of gate, so that some are interchangeable.
        self.gates = [self._gate(random, k, plain) for k in range(self.gate_count)]
        self.there, self.back = random.randint(1, 90), random.randint(1, 90)
        self.processing = {key: random.randint(0, 30) for key in itertools.product("DI", "PQ", "DI", "PQ")}
        self.turns = [self._turn(random, k) for k in range(self.turn_count)]
        pairs = list(itertools.product(range(self.turn_count), repeat=2))
        self.flows = {
            pair: random.randint(1, 9) for pair in random.sample(pairs, random.randint(0, self.turn_count * 2))
        }
        pinned = random.randrange(self.turn_count)
        self.pins = {pinned: random.choice(self.choices(pinned))} if random.random() < 0.4 else {}

    def with_few_rules(self):
        """No pins or blocks, and a bridge at every gate."""
        self.pins = {}
        for gate in self.gates:
            gate.update(blocks="", contact=True)
        return self

    def _gate(self, random, k, plain):
        return {
            "gate": f"G{k}",
            "arrival_sectors": "D I" if plain else random.choice(["D", "I", "D I", "D I"]),
            "departure_sectors": "D I" if plain else random.choice(["D", "D I", "D I"]),
            "size": "narrow" if plain else random.choice(["narrow", "wide"]),
            "hall": random.choice("PQ"),
            "access": 2 if plain else random.choice([0, 2, 7.25]),
            "contact": plain or random.random() < 0.8,
            "airlines": "" if plain else random.choice(["", "", "", "AA"]),
            "blocks": f"G{random.randrange(k)}" if k and random.random() < 0.2 else "",
        }

    def _turn(self, random, k):
        start = 5 * random.randint(0, 12 * self.turn_count)
        return {
            "turn": f"T{k}",
            "start": start,
            "end": start + 5 * random.randint(4, 30),
            "arrival_sector": random.choice("DDI"),
            "departure_sector": random.choice("DDI"),
            "aircraft": random.choice(["320", "320", "320", "333"]),
            "airline": random.choice(["AA", "BB"]),
        }

    def choices(self, turn):
        """Gate numbers, and None for the apron."""
        t = self.turns[turn]
        size = "wide" if t["aircraft"] == "333" else "narrow"
        return [None] + [
            k
            for k, g in enumerate(self.gates)
            if t["arrival_sector"] in g["arrival_sectors"]
            and t["departure_sector"] in g["departure_sectors"]
            and (g["size"] == size or (g["size"] == "wide" and not self.exact))
            and g["airlines"] in ("", t["airline"])
        ]

    def is_valid(self, plan):
        if any(plan[k] not in self.choices(k) or self.pins.get(k, plan[k]) != plan[k] for k in range(len(plan))):
            return False
        for (a, p), (b, q) in itertools.combinations(zip(self.turns, plan, strict=True), 2):
            if p is None or q is None:
                continue
            rivals = p == q or self.gates[p]["blocks"] == f"G{q}" or self.gates[q]["blocks"] == f"G{p}"
            if rivals and max(a["start"] - b["end"], b["start"] - a["end"]) < self.buffer:
                return False
        return True

    def cost(self, plan):
        total = 0
        for (i, j), passengers in self.flows.items():
            if plan[i] is None or plan[j] is None:
                total += passengers * self.penalty
                continue
            a, b = self.gates[plan[i]], self.gates[plan[j]]
            way = a["access"] + {"PQ": self.there, "QP": self.back}.get(a["hall"] + b["hall"], 0) + b["access"]
            if self.measure == "minutes":
                sectors = self.turns[i]["arrival_sector"], self.turns[j]["departure_sector"]
                way += self.processing[sectors[0], a["hall"], sectors[1], b["hall"]]
            total += passengers * way
        return total

    def remote(self, plan):
        return sum(place is None or not self.gates[place]["contact"] for place in plan)

    @cached_property
    def outcomes(self):
        """The (cost, remote turns) of every valid plan."""
        plans = itertools.product(*map(self.choices, range(self.turn_count)))
        return {(self.cost(plan), self.remote(plan)) for plan in plans if self.is_valid(plan)}

    def best(self, objective):
        return min(self.outcomes, key=lambda pair: pair if objective == "walking" else pair[::-1])

    def numbers(self, frame):
        gates = dict(zip(frame["turn"], frame["gate"], strict=True))
        return [None if gates[t["turn"]] == "APRON" else int(gates[t["turn"]][1:]) for t in self.turns]

    def frame(self, plan):
        return pd.DataFrame({"turn": [t["turn"] for t in self.turns], "gate": map(_name, plan)})

    @cached_property
    def scenario(self):
        def at(minutes):
            return datetime(2026, 5, 4) + timedelta(minutes=minutes)

        turns = [
            {**t, "arrival": at(t["start"]), "departure": at(t["end"]), "arrival_flight": f"IN{k}"}
            | {"departure_flight": f"OUT{k}", "gate": _name(self.pins[k]) if k in self.pins else None}
            for k, t in enumerate(self.turns)
        ]
        transfers = [
            (f"IN{i}", turns[i]["arrival"].date(), f"OUT{j}", turns[j]["departure"].date(), passengers)
            for (i, j), passengers in self.flows.items()
        ]
        return gateplan.load(
            {
                "rules": {
                    "buffer_minutes": self.buffer,
                    "size_match": "exact" if self.exact else "up-to",
                    "apron": "priced",
                },
                "layout": {"kind": "graph"},
                "cost": {"measure": self.measure, "remote_penalty": self.penalty},
            },
            turns=pd.DataFrame(turns),
            gates=pd.DataFrame({**g, "node": g["hall"], f"access_{self.measure}": g["access"]} for g in self.gates),
            transfers=pd.DataFrame(
                transfers,
                columns=["arrival_flight", "arrival_date", "departure_flight", "departure_date", "passengers"],
            ),
            walkways=pd.DataFrame(
                {"from": ["P", "Q"], "to": ["Q", "P"], self.measure: [self.there, self.back], "one_way": True}
            ),
            processing=pd.DataFrame(
                [(*key, minutes) for key, minutes in self.processing.items()],
                columns=["arrival_sector", "arrival_hall", "departure_sector", "departure_hall", "minutes"],
            ),
        )


def _name(place):
    return "APRON" if place is None else f"G{place}"
