"""Where each aircraft is, whatever the clock and the next export say. Expected values are worked out by hand."""

import pytest

from tests.builders import TRANSFERS_HEADER, TURNS_HEADER, write
from tests.gateplan.service.harness import DAY, PATIENT, QUICK, desk_at, update

NEXT = "2026-03-21"
TWO_GATES = "gate,size\nG1,narrow\nG2,narrow"


def table(*rows):
    """Each row has a name, two times (on DAY unless they say otherwise), and two flights."""
    dated = ([name, *(t if " " in t else f"{DAY} {t}" for t in (a, d)), *flights] for name, a, d, *flights in rows)
    return TURNS_HEADER + "".join(f"{','.join(row)},D,D,320\n" for row in dated)


def airport(folder, now, *rows, gates=TWO_GATES, keys=""):
    write(
        folder,
        "rules.buffer_minutes = 15\n" + PATIENT + keys,
        turns=table(*rows),
        gates=gates,
        transfers=TRANSFERS_HEADER,
    )
    return desk_at(folder, f"{DAY} {now}+01:00")


def places(desk, day=DAY):
    return {turn["arrival_flight"]: turn["gate"] for turn in desk.live(day)["turns"]}


@pytest.mark.parametrize("is_cancelled", [False, True])
def test_an_aircraft_reported_on_block_stays_until_it_is_reported_off(tmp_path, is_cancelled):
    rows = ("A", "10:00", "11:00", "XX1", "XX2"), ("B", "12:00", "13:00", "XX3", "XX4")
    with airport(tmp_path, "10:00", *rows, gates="gate\nG1") as desk:
        desk.work()
        desk.tell(update("XX1", actual="10:00"), update("XX2", cancelled=is_cancelled))
        desk.at("11:02")
        assert (desk.turn("A")["state"], desk.turn("A")["overdue"]) == ("on-block", True)
        assert desk.alerts() == [("overdue", "A")]
        desk.at("11:56")
        assert {kind for kind, *_ in desk.alerts()} == {"overdue", "overlap"}
        assert (desk.run()["status"], places(desk)) == ("published", {"XX1": "G1", "XX3": "APRON"})
        desk.tell(update("XX2", actual="11:55"))
        desk.at("13:30")  # Nothing was reported for B, which goes by the clock.
        assert ([desk.turn(name)["state"] for name in "AB"], desk.alerts()) == (["departed"] * 2, [])


def test_automatic_repair_makes_way_for_an_overdue_aircraft(tmp_path):
    rows = ("A", "10:00", "11:00", "XX1", "XX2"), ("B", "12:00", "13:00", "XX3", "XX4")
    with airport(tmp_path, "05:00", *rows, keys='repair = "auto"') as desk:
        desk.work()
        desk.edit({"move": "A", "gate": "G1"}), desk.edit({"move": "B", "gate": "G1"})
        desk.at("10:00")
        desk.tell(update("XX1", actual="10:00"))
        assert places(desk) == {"XX1": "G1", "XX3": "G1"}
        desk.at("11:45")
        desk.service.see_to_overdue()
        assert places(desk) == {"XX1": "G1", "XX3": "G2"}


@pytest.mark.parametrize("names", ["AB", "BA", "YZ"])
def test_a_relinked_or_renamed_export_moves_no_parked_aircraft(tmp_path, names):
    with airport(
        tmp_path, "05:00", ("A", "10:00", "11:00", "XX1", "XX2"), ("B", "10:00", "12:00", "XX3", "XX4")
    ) as desk:
        desk.work()
        desk.at("10:00")
        desk.tell(update("XX1", actual="10:00"), update("XX3", actual="10:00"))
        before = places(desk)
        relinked = (names[0], "10:00", "12:00", "XX1", "XX4"), (names[1], "10:00", "11:00", "XX3", "XX2")
        desk.save("turns.csv", table(*relinked))
        assert (desk.run()["status"], places(desk)) == ("published", before)


@pytest.mark.parametrize("onward", ["XX4", "XX2"])
def test_an_export_for_the_next_day_loses_neither_a_parked_aircraft_nor_yesterday(tmp_path, onward):
    rows = ("1", "08:00", "09:00", "XX7", "XX8"), ("2", "22:00", f"{NEXT} 09:30", "XX1", "XX2")
    with airport(tmp_path, "22:05", *rows, gates="gate\nG1") as desk:
        desk.work()
        desk.tell(update("XX1", actual="22:00"))
        desk.save("turns.csv", table(("2", f"{NEXT} 08:00", f"{NEXT} 09:00", "XX3", onward)))
        desk.now = desk.now.replace(day=21, hour=4)
        for _ in range(2):
            assert desk.run()["status"] == "published"
            assert places(desk, NEXT) == {"XX1": "G1", "XX3": "APRON"}
        assert places(desk) == {"XX7": "G1", "XX1": "G1"}


def test_planning_tomorrow_does_not_freeze_this_afternoon(tmp_path):
    rows = ("A", "16:00", "17:00", "XX1", "XX2"), ("B", f"{NEXT} 10:00", f"{NEXT} 11:00", "XX3", "XX4")
    with airport(tmp_path, "08:00", *rows) as desk:
        desk.work()
        assert (desk.run(day=NEXT)["status"], desk.turn("A")["frozen"]) == ("published", False)


def test_a_swap_with_a_remote_stand_comes_before_the_apron(tmp_path):
    rows = ("A", "10:00", "11:00", "XX1", "XX2"), ("B", "10:00", "11:00", "XX3", "XX4")
    with airport(tmp_path, "05:00", *rows, gates="gate,size,contact\nG1,narrow,yes\nR1,wide,no") as desk:
        desk.work()
        [bridged] = (flight for flight, gate in places(desk).items() if gate == "G1")
        desk.tell(update(bridged, aircraft="333"))
        best = desk.live()["alerts"][0]["fixes"][0]
        assert (best["kind"], best["remote_change"]) == ("swap", 0)


def test_a_confirmed_type_counts_against_a_smaller_one(desk):
    desk.tell(update("XX5", aircraft="333"), update("XX6", aircraft="320"))
    assert desk.turn("C")["aircraft"] == "333"


def test_a_message_from_the_future_silences_no_later_one(desk):
    assert "future" in desk.tell(update("XX1", estimated="08:10", sent="2027-03-20 05:00"))["notes"][0]
    desk.at("05:10")
    desk.tell(update("XX1", estimated="08:20", sent="05:09"))
    assert desk.turn("A")["on_block"][11:16] == "08:20"


def test_an_added_flight_needs_a_known_sector_and_is_not_committed_to_the_apron(desk):
    turn = {"arrival": f"{DAY} 15:00", "departure": f"{DAY} 16:00", "arrival_flight": "XX9", "aircraft": "320"}
    refusal = desk.client.post("/api/turns", json={**turn, "arrival_sector": "DD"})
    assert (refusal.status_code, "DD is none of D" in refusal.json()["detail"]) == (422, True)
    name = desk.client.post("/api/turns", json={**turn, "arrival_sector": "d"}).json()["turn"]
    assert desk.turn(name)["status"] == "provisional"


def test_reports_follow_a_renumbered_aircraft_and_a_cancellation_does_not(tmp_path):
    def rows(first, out, second):
        return table(("A", "10:00", "11:00", first, out), ("B", "12:00", "13:00", second, "XX4"))

    with airport(
        tmp_path, "10:10", ("A", "10:00", "11:00", "XX1", "XX2"), ("B", "12:00", "13:00", "XX3", "XX4")
    ) as desk:
        desk.work()
        desk.tell(update("XX1", actual="10:10", gate="G2"), update("XX3", cancelled=True))
        for number in ("XX7", "XX9"):
            desk.save("turns.csv", rows(number, "XX2", "XX5"))
            desk.run()
        desk.at("11:30")
        assert (desk.turn("A")["place"], desk.turn("A")["overdue"], desk.turn("B")["state"]) == (
            "G2",
            True,
            "scheduled",
        )
        assert desk.restore(1, force=True).status_code == 201
        desk.run()
        assert desk.tell(update("XX1", actual="10:12"), update("XX2", actual="11:20"))["applied"] == 2
        desk.save("turns.csv", rows("XX9", "XX8", "XX5"))
        desk.run()
        assert [desk.turn("A")[key][11:16] for key in ("on_block", "off_block")] == ["10:12", "11:20"]


def test_an_aircraft_that_lost_its_row_and_its_departure_stays_until_reported_off(tmp_path):
    with airport(tmp_path, "10:00", ("A", "10:00", "11:00", "XX1", "XX2")) as desk:
        desk.work()
        desk.tell(update("XX1", actual="10:00"))
        desk.at("10:05")
        desk.save("turns.csv", table(("B", "07:20", "11:00", "XX3", "XX2")))
        desk.run(), desk.run()
        desk.at("12:00")
        assert desk.alerts() == [("overdue", "A")]
        desk.tell(update("A", "departure", actual="11:50"))
        assert desk.turn("A")["state"] == "departed"


def test_no_restore_loses_a_parked_aircraft_unless_forced(tmp_path):
    rows = ("A", "10:00", "11:00", "XX1", "XX2"), ("B", "10:00", "13:00", "XX3", "XX4")
    with airport(tmp_path, "05:00", rows[0]) as desk:
        desk.work()
        desk.save("turns.csv", table(*rows))
        desk.run()
        desk.at("09:55")
        desk.tell(update("XX3", actual="09:55"))
        assert "XX3/XX4" in desk.restore(1).json()["detail"]
        assert desk.restore(1, force=True).status_code == 201


def test_an_aircraft_that_is_known_only_by_its_wingspan_is_kept_too(tmp_path):
    def spans(*rows):
        return table(*rows).replace("aircraft\n", "wingspan_metres\n").replace(",320\n", ",34\n")

    rows = ("A", "10:00", "11:00", "XX1", "XX2"), ("B", "07:00", "08:00", "XX3", "XX4")
    write(tmp_path, QUICK, turns=spans(*rows), gates="gate\nG1", transfers=TRANSFERS_HEADER)
    with desk_at(tmp_path, f"{DAY} 10:00+01:00") as desk:
        desk.work()
        desk.tell(update("XX1", actual="10:00"))
        desk.save("turns.csv", spans(rows[1]))
        assert (desk.run()["status"], desk.turn("A")["place"]) == ("published", "G1")


def test_undoing_a_restore_brings_back_that_days_plan_and_not_anothers(tmp_path):
    later = ("B", "2026-03-27 10:00", "2026-03-27 11:00", "XX3", "XX4")
    with airport(tmp_path, "05:00", ("A", "10:00", "11:00", "XX1", "XX2"), later) as desk:
        desk.work()
        desk.pin("A", "G2")
        assert desk.restore(1, base_version=desk.run(day="2026-03-27")["version"]).json()["undo_to"] == 2
