"""A seeded shift in which every export renames, relinks, renumbers and drops rows, against where the aircraft are."""

from contextlib import ExitStack
from datetime import timedelta
from random import Random

import pytest

from tests.builders import TRANSFERS_HEADER, TURNS_HEADER, write
from tests.gateplan.service.harness import DAY, QUICK, desk_at, update
from tests.gateplan.service.test_shift import START, TIMES

AIRCRAFT, GATES = range(8), [f"G{k}" for k in range(5)]
DIVERSION = """<IATA_AIDX_FlightLegNotifRQ><FlightLeg><LegIdentifier><Airline>XX</Airline>
<FlightNumber>{}</FlightNumber><DepartureAirport>MUC</DepartureAirport><ArrivalAirport>HAM</ArrivalAirport>
<OriginDate>{}</OriginDate></LegIdentifier><LegData><OperationalStatus>DV</OperationalStatus></LegData>
</FlightLeg></IATA_AIDX_FlightLegNotifRQ>"""


def aircraft_of(turn):
    """Aircraft 3 arrives as XX131, or renumbered as XX231, XX331 and so on."""
    return int(turn["arrival_flight"][-2])


class Shift:
    def __init__(self, seed, folder, stack):
        self.random, self.folder, self.stack = Random(seed), folder, stack
        self.series, self.stands, self.flown, self.diverted = dict.fromkeys(AIRCRAFT, 1), {}, {}, set()
        keys = QUICK.replace("0.2", "0.05").replace("[gates]", 'columns = {tail = "tail"}\n[gates]')
        keys = f'airport = "HAM"\nrules.buffer_minutes = 15\n{keys}repair = "{["manual", "auto"][seed % 2]}"'
        write(folder, keys, turns=self.table(), gates="\n".join(["gate", *GATES]), transfers=TRANSFERS_HEADER)
        self.desk = stack.enter_context(desk_at(folder, str(START)))
        self.desk.work()

    def table(self):
        """A departure that has been flown stays with its aircraft."""
        free = [f"XX{k}2" for k in self.random.sample(AIRCRAFT, 8) if f"XX{k}2" not in self.flown.values()]
        rows = []
        for name, k in enumerate(self.random.sample(AIRCRAFT, 7)):
            out = self.flown.get(k) or free.pop()
            times = START + timedelta(minutes=25 * k), START + timedelta(minutes=200 + 20 * int(out[2]))
            rows.append(f"{name},{times[0]},{times[1]},XX{self.series[k]}{k}1,{out},D,D,320,D-AB{'ABCDEFGH'[k]}\n")
        return TURNS_HEADER.replace("\n", ",tail\n") + "".join(rows)

    def some(self, wanted):
        turns = [turn for turn in self.desk.live()["turns"] if wanted(aircraft_of(turn))]
        return self.random.sample(turns, min(1, len(turns)))

    def is_on_its_way(self, k):
        return k not in {*self.stands, *self.flown, *self.diverted}

    def arrive(self):
        for turn in self.some(lambda k: self.is_on_its_way(k) and START + timedelta(minutes=25 * k) <= self.desk.now):
            gate = self.stands[aircraft_of(turn)] = self.random.choice([turn["gate"], self.random.choice(GATES)])
            told = {"gate": gate} if gate != turn["gate"] or turn["unplaced"] or turn["parking"] else {}
            self.desk.tell(update(turn["arrival_flight"], actual=str(self.desk.now), **told))

    def leave(self):
        for turn in self.some(lambda k: k in self.stands and self.desk.now > START + timedelta(minutes=200)):
            if turn["on_block"] != self.desk.now.isoformat():
                self.desk.tell(update(turn["departure_flight"] or turn["turn"], "departure", actual=str(self.desk.now)))
                self.flown[aircraft_of(turn)] = turn["departure_flight"]
                del self.stands[aircraft_of(turn)]

    def divert(self):
        for turn in self.some(self.is_on_its_way):
            answer = self.desk.client.post("/api/aidx", content=DIVERSION.format(turn["arrival_flight"][2:], DAY))
            assert (answer.json()["applied"], self.desk.turn(turn["turn"])["state"]) == (1, "cancelled")
            self.diverted.add(aircraft_of(turn))

    def tow(self):
        for turn in self.some(lambda k: k in self.stands):
            gate = self.random.choice([*GATES, "APRON"])
            if self.desk.edit({"tow": turn["turn"], "gate": gate, "at": str(self.desk.now)}).status_code == 201:
                self.stands[aircraft_of(turn)] = gate

    def export(self):
        self.series[k] = min(9, self.series[k := self.random.choice(AIRCRAFT)] + (k not in self.diverted))
        self.desk.save("turns.csv", self.table())
        run = self.desk.run(force=True)
        assert run["status"] == "published", run["errors"]

    def restore(self):
        assert self.desk.restore(self.random.randint(1, self.desk.plan()["version"])).status_code in (201, 409)

    def restart(self):
        now = self.desk.now
        self.stack.close()
        self.desk = self.stack.enter_context(desk_at(self.folder, str(now)))

    def wait(self):
        self.desk.now += timedelta(minutes=self.random.choice([10, 40]))

    def check(self):
        turns, now = self.desk.live()["turns"], self.desk.now.isoformat()
        for k, stand in self.stands.items():
            [turn] = (turn for turn in turns if aircraft_of(turn) == k)
            tows = (turn["tow_off"], turn["parking"]), (turn["tow_on"], turn["departure_gate"])
            towed_to = [place for at, place in tows if at and at <= now]
            assert turn["state"] == "on-block" and turn["arrival"]["actual"], turn
            assert turn["place"] in (stand, *towed_to[-1:]) and (towed_to or stand == turn["gate"]), turn
            self.stands[k] = turn["place"]
        return len(self.stands)


@pytest.mark.parametrize("seed", range(3 * TIMES))
def test_no_reported_aircraft_moves_or_vanishes_without_a_tow_or_an_off_block(seed, tmp_path):
    with ExitStack() as stack:
        shift, checked = Shift(seed, tmp_path, stack), 0
        weights = {"arrive": 6, "wait": 6, "export": 4, "leave": 2, "tow": 2, "restore": 2, "divert": 1, "restart": 1}
        for step in shift.random.choices(list(weights), list(weights.values()), k=50):
            getattr(shift, step)()
            checked += shift.check()
        assert checked
