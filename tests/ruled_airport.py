"""Random tiny airports with the further stand rules, and all their plans. Uses nothing of the product to judge them.

A plan gives each turn a gate's number, None for the apron, or a tow as (arrival gate, parking, departure gate).
"""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from random import Random

import pandas as pd

import gateplan

OF_THE_APRON = ("lanes", "passages", "fines", "bridges", "times", "money", "pools")
RULES = ("wingspan", "match", "prefer", "stands", "blocks", "closures", "buffers", "local", *OF_THE_APRON, "towing")
NEEDS = {"fines": ("lanes", "blocks", "match"), "pools": ("stands",), "money": ("stands",)}
"""What a rule is tried with at least, since it would do nothing alone."""
SIDES = ("arrival", "departure")
LANE_IN, LANE_OUT, SEATS, POOL_MINUTES = 20, 30, 4, {"buses": 30, "tugs": 40, "bus gates": 50}
HANDLING = {False: (30, 50), True: (60, 70)}
"""By whether it is wide: at a bridge, and away."""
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
    has_half_turns = True

    def __post_init__(self):
        random = Random(f"{self.seed} {self.rules}")
        self.rules = (*self.rules, *(other for rule in self.rules for other in NEEDS.get(rule, ())))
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
        self._add_the_apron(random)

    def _add_the_apron(self, random):
        def by(rule, *choices):
            return random.choice(choices) if rule in self.rules else choices[0]

        for k, gate in enumerate(self.gates):
            near = [other for other in range(max(0, k - 2), min(self.gate_count, k + 3)) if other != k]
            gate |= {
                side: by("lanes", "", f"A{k // 4}", f"A{k // 4}", f"B{k // 4}") for side in ("lane_in", "lane_out")
            }
            gate["no_push_back_with"] = by("lanes", None, None, *near[:1])
            gate |= {key: by("passages", None, None, *near) for key in ("blocks_entry", "blocks_exit")}
            gate |= {f"bridge_{side}_sectors": by("bridges", "", "", "D", "I") for side in SIDES}
            gate |= {"bridge_terminals": by("bridges", "", "", "1"), "to_2": by("bridges", None, 7)}
            gate["bus"] = gate["bus"] or by("bridges", 0, 3) * any(
                gate[key] for key in gate if key.startswith("bridge")
            )
            gate |= {"taxi": max(by("times", 0, 10, 20), by("money", 0, 5)), "use_price": by("money", 0, 40)}
        for turn in self.turns:
            turn["terminal"] = by("bridges", "1", "1", "2")
            turn["sides"] = (
                by("times", SIDES, SIDES, SIDES[:1], SIDES[1:])
                if self.has_half_turns and turn["end"] - turn["start"] < 130
                else SIDES
            )
        for turn in self.turns:
            turn |= {"arriving_passengers": 0} if "arrival" not in turn["sides"] else {}
            turn |= {"departing_passengers": 0} if "departure" not in turn["sides"] else {}
        has = [turn["sides"] for turn in self.turns]
        self.flows = {(i, j): n for (i, j), n in self.flows.items() if "arrival" in has[i] and "departure" in has[j]}
        self.fines = {rule: by("fines", None, 0, 15, 15, 400) for rule in ("lane", "neighbours", "buffer", "lists")}
        self.fines = {rule: price for rule, price in self.fines.items() if price is not None}
        rates = ("taxi_minute", "bridge_stand_minute", "remote_stand_minute", "bus_minute", "remote_passenger")
        self.rates = {rate: by("money", 0, 1, 3) for rate in rates} | {"remote_turn": by("money", 0, 250)}
        self.rates["apron_turn"] = by("money", None, 100, 2000)
        self.pools = {"buses": random.randint(1, 4), "tugs": 1, "bus gates": 1} if "pools" in self.rules else {}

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
    def has_prices(self):
        return any([*self.rates.values(), *self.fines.values(), *(gate["use_price"] for gate in self.gates)])

    @property
    def apron_last(self):
        return not all(gate["contact"] for gate in self.gates) or (self.has_prices and self.rates["apron_turn"] is None)

    def _bussed(self, k, gate, sides):
        """Those of the sides on which it goes by bus."""
        if gate is None or not self.gates[gate]["contact"]:
            return list(sides)
        t, g = self.turns[k], self.gates[gate]
        is_at_home = g["bridge_terminals"] in ("", t["terminal"])
        return [s for s in sides if not (is_at_home and g[f"bridge_{s}_sectors"] in ("", t[f"{s}_sector"]))]

    def visits(self, k, place):
        """Each as (turn, gate, on-block, off-block, the sides on which it has a flight, which part of a tow it is)."""
        t = self.turns[k]

        def taxi(gate):
            return self.gates[gate]["taxi"] if gate is not None and "times" in self.rules else 0

        if isinstance(place, tuple):
            times = t["start"] + taxi(place[0]), t["start"] + TOW_OFF, t["end"] - TOW_ON, t["end"] - taxi(place[2])
            return [(k, place[j], *times[j : j + 2], sides, j) for j, sides in enumerate([SIDES[:1], (), SIDES[1:]])]
        start, end = t["start"] + taxi(place), t["end"] - taxi(place)
        if t["sides"] != SIDES:
            handling = HANDLING[t["aircraft"] in WIDE][bool(self._bussed(k, place, t["sides"]))]
            start, end = (start, start + handling) if t["sides"] == SIDES[:1] else (end - handling, end)
        return [(k, place, start, max(end, start + 1), t["sides"], None)]

    def _is_listed(self, k, gate):
        return gate is None or self.turns[k]["mission"] in (self.gates[gate]["missions"] or "PC")

    def _takes(self, k, gate, start, end, sides, part):
        if gate is None:
            return True
        t, g = self.turns[k], self.gates[gate]
        return (
            all(t[f"{side}_sector"] in g[f"{side}_sectors"] for side in sides)
            and SPANS[t["aircraft"]] <= (g["span"] or 99)
            and ("lists" in self.fines or self._is_listed(k, gate))
            and not (g["closed"] and g["closed"][0] < end and start < g["closed"][1])
            and not (part is not None and self._bussed(k, gate, sides))
            and end - start > 1
        )

    def _buffer(self, k, gate):
        own = [self.gates[gate]["buffer"], self.wide_buffer if self.turns[k]["aircraft"] in WIDE else None]
        return max((minutes for minutes in own if minutes is not None), default=20)

    def _broken(self, one, other):
        """The rules that two visits break together."""
        if one[1] is None or other[1] is None or one[2] > other[3] + 200 or other[2] > one[3] + 200:
            return set()
        rivalry, broken, both_ways = {"stand"} if one[1] == other[1] else set(), set(), ((one, other), (other, one))
        for a, b in both_ways:
            large, gate, its = (
                [self.turns[v[0]]["aircraft"] in WIDE for v in (a, b)],
                self.gates[a[1]],
                self.gates[b[1]],
            )
            if gate["blocked"] == b[1] and {"always": True, "own": large[0], "both": all(large)}.get(gate["block"]):
                rivalry.add("neighbours" if gate["block"] == "both" else "stand")
            if any(gate[key] == b[1] and a[2] <= b[k] <= a[3] for key, k in (("blocks_entry", 2), ("blocks_exit", 3))):
                broken.add("passage")
            are_paired = gate["no_push_back_with"] == b[1] or (
                a[1] == b[1]
                and (gate["no_push_back_with"] is not None or any(g["no_push_back_with"] == a[1] for g in self.gates))
            )
            if (
                (gate["lane_in"] == its["lane_in"] != "" and abs(a[2] - b[2]) < LANE_IN)
                or ((gate["lane_out"] == its["lane_out"] != "" or are_paired) and abs(a[3] - b[3]) < LANE_OUT)
                or (gate["lane_out"] == its["lane_in"] != "" and a[3] < b[2] < a[3] + LANE_OUT + LANE_IN)
            ):
                broken.add("lane")
        if rivalry and all(a[2] < b[3] + self._buffer(b[0], b[1]) for a, b in both_ways):
            broken |= {"buffer"} & self.fines.keys()
            if "buffer" not in self.fines or all(a[2] < b[3] for a, b in both_ways):
                broken |= rivalry
        return broken

    def _too_near(self, one, other):
        return not self._broken(one, other) <= self.fines.keys()

    def _on_board(self, k, side):
        """Local passengers, and those who transfer."""
        local = self.turns[k]["arriving_passengers" if side == "arrival" else "departing_passengers"]
        return local, sum(n for ends, n in self.flows.items() if ends[side == "departure"] == k)

    def _buses(self, k, side):
        return math.ceil(sum(self._on_board(k, side)) / SEATS)

    def shortages(self, visits):
        """For each pool and minute at which it is short: the turns that need it."""
        needs = defaultdict(list)
        for k, gate, start, end, sides, part in visits if self.pools else ():
            bussed = [] if gate is None else self._bussed(k, gate, sides)
            uses = [
                ("buses", start if s == "arrival" else end - POOL_MINUTES["buses"], self._buses(k, s)) for s in bussed
            ]
            uses += [("bus gates", end - POOL_MINUTES["bus gates"], 1)] * ("departure" in bussed)
            uses += {0: [("tugs", end, 1)], 2: [("tugs", start - POOL_MINUTES["tugs"], 1)]}.get(part, [])
            for pool, since, units in uses:
                needs[pool] += [(since, k)] * units
        for pool, units in needs.items():
            for moment in {since for since, _ in units}:
                users = [k for since, k in units if since <= moment < since + POOL_MINUTES[pool]]
                if len(users) > self.pools[pool]:
                    yield pool, moment, frozenset(users)

    def _money(self, visits):
        rates, total = self.rates, 0
        for k, gate, start, end, sides, part in visits:
            bussed, g = self._bussed(k, gate, sides), gate is not None and self.gates[gate]
            total += rates["remote_turn"] * bool(bussed) / (1 if part is None else 2) + (rates["apron_turn"] or 0) * (
                gate is None and part is None
            )
            total += rates["remote_passenger"] * sum(sum(self._on_board(k, side)) for side in bussed)
            if g:
                total += (end - start) * rates["bridge_stand_minute" if g["contact"] else "remote_stand_minute"]
                total += g["use_price"] + rates["taxi_minute"] * g["taxi"] * len(sides)
                total += self.fines.get("lists", 0) * (not self._is_listed(k, gate))
                ride = g["to_2"] if self.turns[k]["terminal"] == "2" and g["to_2"] is not None else g["bus"]
                for side in bussed:
                    local, transferring = self._on_board(k, side)
                    total += rates["bus_minute"] * ride * self._buses(k, side)
                    total += SPEED * ride * (transferring + self.local_weight * local) * self._has_rides(gate)
        pairs = itertools.permutations(visits, 2) if self.fines else ()
        return total + sum(
            self.fines.get(rule, 0) for _, rule in {(a, r) for a, b in pairs for r in self._broken(a, b)}
        )

    def _has_rides(self, gate):
        """Whether the bus depends on the flight there."""
        g = self.gates[gate]
        return g["to_2"] is not None or (g["contact"] and any(g[key] for key in g if key.startswith("bridge")))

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
            and not any(self.shortages(visits))
        )

    def _way(self, a, b):
        """A gate's number is its position. Security and the exit are at gate 0, and take no bus."""
        rides = (self.gates[gate]["bus"] for gate in (a, b) if gate is not None and not self._has_rides(gate))
        return SPACING * abs(a - (b or 0)) + SPEED * sum(rides)

    def cost(self, plan):
        ends = [(place[0], place[2]) if isinstance(place, tuple) else (place, place) for place in plan]
        total = 2 * self.tow_price * sum(isinstance(place, tuple) for place in plan)
        total += self._money([visit for k, place in enumerate(plan) for visit in self.visits(k, place)])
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
        return sum(any(self._bussed(k, v[1], v[4]) for v in self.visits(k, place)) for k, place in enumerate(plan))

    def rank(self, plan, objective):
        on_apron = sum(p is None or (isinstance(p, tuple) and p[1] is None) for p in plan) * self.apron_last
        is_free = not (self.flows or self.wishes or self.local_weight or ("towing" in self.rules and self.tow_price))
        is_free &= not self.has_prices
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
        return [plan for plan, visits in found if not any(self.shortages(visits))]

    @cached_property
    def ranks(self):
        """Of every plan, for `walking`."""
        return {self.rank(plan, "walking") for plan in self.plans}

    def best(self, objective):
        return min((rank[3] if objective == "contact" else rank[0], *rank[1:]) for rank in self.ranks)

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
        row = {**t, "turn": f"T{k}", "arrival": self.at(t["start"]), "departure": self.at(t["end"]), **flights}
        del row["sides"]
        return row | {key: None for side in SIDES if side not in t["sides"] for key in (side, f"{side}_flight")}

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
            | {key: g[key] for key in g if key.startswith(("lane", "bridge", "use"))}
            | {key: f"G{g[key]}" * (g[key] is not None) for key in ("no_push_back_with", "blocks_entry", "blocks_exit")}
            | {"taxi_minutes": g["taxi"], "bus_minutes_to_2": g["to_2"]}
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
        keys["rules"] |= {
            "lane_minutes": LANE_IN,
            "push_back_minutes": LANE_OUT,
            "terminals": [1, 2],
            "bus_seats": SEATS,
        }
        keys["prices"] = {rate: price for rate, price in self.rates.items() if price is not None}
        keys["prices"] |= {f"broken_{rule}": price for rule, price in self.fines.items()}
        if "times" in self.rules:
            keys["rules"]["times"] = "runway"
            sizes = ({"narrow": HANDLING[False][k], "wide": HANDLING[True][k]} for k in (0, 1))
            keys["linking"] = dict(zip(("bridge_minutes", "away_minutes"), sizes, strict=True))
        if self.pools:
            keys["pools"] = {
                pool: {"size": self.pools[pool], "minutes": POOL_MINUTES[pool]} for pool in ("buses", "tugs")
            }
            keys["pools"]["bus_gates"] = [{"names": ["B1"], "minutes": POOL_MINUTES["bus gates"]}]
        transfers = [(f"IN{i}", f"OUT{j}", passengers) for (i, j), passengers in self.flows.items()]
        return keys, {
            "turns": pd.DataFrame(turns),
            "gates": pd.DataFrame(gates),
            "closures": pd.DataFrame(closures, columns=["gate", "from", "until"]),
            "transfers": pd.DataFrame(transfers, columns=["arrival_flight", "departure_flight", "passengers"]),
        }
