"""What versions take in the database, and what retention deletes."""

import sqlite3
from contextlib import closing
from datetime import timedelta

from tests.builders import TRANSFERS_HEADER, turns, write
from tests.gateplan.service.harness import DAY, QUICK, desk_at, update


def rows(desk, query):
    with closing(sqlite3.connect(desk.folder / "plans.db")) as connection:
        return connection.execute(query).fetchall()


def test_a_small_change_takes_little_space_and_reads_back_whole(tmp_path):
    stays = [(f"T{k}X", f"{DAY} {6 + k // 12}:{k % 12 * 5:02}", f"{DAY} {7 + k // 12}:00") for k in range(150)]
    gates = "gate\n" + "\n".join(f"G{k}" for k in range(30))
    write(tmp_path, QUICK, turns=turns(*stays), gates=gates, transfers=TRANSFERS_HEADER)
    with desk_at(tmp_path, f"{DAY} 04:30+01:00") as desk:
        desk.work()
        made = [desk.pin(f"T{k}X", "APRON") for k in range(100, 104)]
        [(size,)] = rows(desk, "SELECT max(length(packed) + length(document)) FROM versions WHERE id > 1")
        assert size < len(made[0].content) / 40
    with desk_at(tmp_path, f"{DAY} 04:40+01:00") as desk:
        for count, version in enumerate((desk.get(f"versions/{k}") for k in range(2, 6)), start=1):
            assert sum(turn["gate"] == "APRON" for turn in version["assignments"]) == count
            assert len(version["assignments"]) == 150


def test_retention_deletes_only_what_is_old_and_nothing_that_is_needed(tmp_path):
    days = [DAY, "2026-04-10", "2026-05-01"]
    stays = [(f"T{k}X", f"{day} 10:00", f"{day} 11:00") for k, day in enumerate(days)]
    write(tmp_path, QUICK, turns=turns(*stays), transfers=TRANSFERS_HEADER)

    def kept():
        desk.service.see_to_backup()
        return [rows(desk, f"SELECT count(*) FROM {name}")[0][0] for name in ("versions", "runs", "facts", "files")]

    with desk_at(tmp_path, f"{DAY} 05:00+01:00") as desk:
        for k, day in enumerate(days):
            desk.save("turns.csv", turns(*stays[k:]))
            desk.run() if k else desk.work()
            desk.tell(update(f"T{k}X1", estimated=f"{day} 10:05") | {"date": day})
            move = {"turn": f"T{k}X", "gate": "G4", "base_version": desk.plan(day)["version"]}
            assert desk.client.post(f"/api/plans/{day}/pins", json=move).status_code == 201
            desk.now += timedelta(days=21 * (k < 2))
        assert kept() == [6, 3, 3, 6]
        before = desk.live(days[1]), desk.get("versions/4/turn", name="T1X"), desk.get("changes", after=2)
    desk.save("scenario.toml", QUICK + "keep_days = 30")
    with desk_at(tmp_path, str(desk.now)) as desk:
        assert kept()[::2] == [4, 2]
        assert (desk.live(days[1]), desk.get("versions/4/turn", name="T1X"), desk.get("changes", after=2)) == before
        assert [desk.client.get(f"/api/{path}").status_code for path in ("versions/2", "changes?after=1")] == [404, 409]
        assert desk.get("changes") == before[2]
        desk.work()
        desk.now += timedelta(days=400)
        assert (kept()[0], desk.plan(days[2])["assignments"][0]["gate"]) in [(k, "G4") for k in (1, 2, 3)]
        assert kept()[3] == 5
