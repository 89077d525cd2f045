"""A seeded shift of updates, edits, runs and restarts, held against a plain record of what was acknowledged."""

import os
from contextlib import ExitStack
from datetime import datetime, timedelta
from random import Random

import pytest

from tests.builders import TRANSFERS_HEADER, turns, write
from tests.gateplan.service.harness import DAY, QUICK, desk_at, finished, serving, update

TIMES = int(os.environ.get("GATEPLAN_TEST_TIMES", 1))
GATES = "gate,size,contact,blocks\nG1,narrow,yes,\nG2,wide,yes,\nG3,wide,yes,G4\nG4,narrow,yes,\nR1,wide,no,"
PLACES = ["G1", "G2", "G3", "G4", "R1", "APRON"]
BLOCKS = {"arrival": "on_block", "departure": "off_block"}
START = datetime.fromisoformat(f"{DAY} 05:00+01:00")


def minutes(count):
    return timedelta(minutes=count)


class Shift:
    def __init__(self, seed, folder, stack):
        self.random = random = Random(seed)
        self.folder, self.stack = folder, stack
        starts = [START + minutes(random.randrange(30, 600, 5)) for _ in range(12)]
        stays = [(f"T{k}X", str(t), str(t + minutes(random.choice([50, 80, 120, 300])))) for k, t in enumerate(starts)]
        self.names, self.table = [stay[0] for stay in stays], turns(*stays)
        groups = {
            f"{a}1,{DAY},{b}2,{DAY},{random.randint(1, 9)}"
            for a, b in (random.sample(self.names, 2) for _ in range(12))
        }
        self.keys = QUICK.replace("0.2", "0.05") + f'repair = "{["manual", "auto"][seed % 2]}"\n'
        self.keys += f"[towing]\nallowed = {str(seed % 3 == 0).lower()}\nprice = 10\n"
        write(folder, self.keys, gates=GATES, turns=self.table, transfers=TRANSFERS_HEADER + "\n".join(sorted(groups)))
        self.told, self.sent, self.closures, self.been = {}, 0, set(), {}
        self.desk = stack.enter_context(desk_at(folder, str(START)))
        self.desk.work()

    def turn(self):
        return self.desk.turn(self.random.choice(self.names))

    def report(self):
        turn, random, now = self.turn(), self.random, self.desk.now
        side = "departure" if turn["turn"] in self.been else "arrival"
        if turn["state"] == "departed":
            return
        due = datetime.fromisoformat(turn[BLOCKS[side]])
        choices = [{"estimated": max(now, due) + minutes(random.choice([5, 40, 120]))}, {"aircraft": "333"}]
        if side == "arrival":
            choices.append({"cancelled": turn["state"] != "cancelled"})
        if due - now < minutes(90) and turn["state"] != "cancelled" and turn["on_block"] != now.isoformat():
            choices += [{"actual": now} | ({"gate": random.choice(PLACES)} if side == "arrival" else {})] * 2
        details = random.choice(choices)
        written = {key: value.isoformat() if isinstance(value, datetime) else value for key, value in details.items()}
        self.desk.tell(update(turn[f"{side}_flight"], side, **written))
        self.told.setdefault((turn["turn"], side), {}).update(written)
        self.sent += 1

    def fix(self):
        fixes = [fix for alert in self.desk.live()["alerts"] for fix in alert["fixes"]]
        if fixes:
            response = self.desk.edit(*self.random.choice(fixes)["edits"])
            assert response.status_code == 201, response.text

    def edit(self):
        name, gate, soon = (
            self.turn()["turn"],
            self.random.choice(PLACES),
            self.desk.now + minutes(self.random.choice([0, 30])),
        )
        period = {"from": soon.isoformat(), "until": (soon + minutes(60)).isoformat()}
        edit = self.random.choice(
            [{"move": name, "gate": gate}, {"tow": name, "gate": gate, "at": str(soon)}, {"close": gate, **period}]
        )
        response = self.desk.edit(edit)
        assert response.status_code in (201, 422) and "replay objects" not in response.text, response.text
        if "close" in edit and response.status_code == 201:
            self.closures.add((gate, soon))

    def restore(self):
        if not self.closures:
            assert self.desk.restore(self.random.randint(1, self.desk.plan()["version"])).status_code in (201, 409)

    def run(self):
        self.desk.save("scenario.toml", f"rules.buffer_minutes = {self.random.choice([10, 45, 90])}\n{self.keys}")
        run = self.desk.run()
        assert run["status"] == "published", run["errors"]

    def restart(self):
        now = self.desk.now
        self.stack.close()
        self.desk = self.stack.enter_context(desk_at(self.folder, str(now)))

    def wait(self):
        self.desk.now += minutes(self.random.choice([5, 25, 60]))

    def check(self):
        live, now = self.desk.live(), self.desk.now
        assert len(self.desk.get("facts", day=DAY)) == self.sent
        assert {(c["gate"], datetime.fromisoformat(c["since"])) for c in live["closures"]} == self.closures
        for turn in live["turns"]:
            name = turn["turn"]
            for side, block in BLOCKS.items():
                told = self.told.get((name, side), {})
                assert all((turn[side] or {}).get(key, False) == value for key, value in told.items())
                assert told.get("actual", turn[block]) == turn[block]
            if turn["state"] in ("on-block", "departed") and not turn["unplaced"]:
                legs = [
                    (turn["on_block"], turn["gate"]),
                    (turn["tow_off"], turn["parking"]),
                    (turn["tow_on"], turn["departure_gate"]),
                ]
                so_far = [
                    legs[0],
                    *dict.fromkeys(leg for leg in legs[1:] if leg[0] and datetime.fromisoformat(leg[0]) < now),
                ]
                assert so_far[: len(self.been.get(name, ()))] == self.been.get(name, []), name
                self.been[name] = so_far


@pytest.mark.parametrize("seed", range(4 * TIMES))
def test_no_acknowledged_fact_is_lost_and_no_parked_aircraft_moves(seed, tmp_path):
    with ExitStack() as stack:
        shift = Shift(seed, tmp_path, stack)
        weights = {"report": 8, "wait": 5, "fix": 3, "edit": 3, "run": 2, "restart": 1, "restore": 1}
        for step in shift.random.choices(list(weights), list(weights.values()), k=60):
            getattr(shift, step)()
            shift.check()
        assert shift.been and shift.told


def test_a_fact_outlives_a_kill_and_the_clock_can_start_at_any_time(tmp_path):
    arguments = "serve", write(tmp_path, QUICK), "--db", tmp_path / "plans.db", "--now", f"{DAY} 08:10"
    with serving(*arguments, before="") as (process, client):
        finished(client, 1)
        assert client.post("/api/flights", json={"updates": [update("XX2", estimated="09:30")]}).json()["applied"] == 1
        process.kill()
    with serving(*arguments) as (_, client):
        turn = client.get(f"/api/live/{DAY}").json()["turns"][0]
        assert (turn["state"], turn["off_block"]) == ("on-block", f"{DAY}T09:30:00+01:00")
