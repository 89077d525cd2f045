from datetime import date

import pandas as pd
import pytest

import gateplan
from tests.builders import GATES, TRANSFERS_HEADER, gates_of, load, plan_frame, turns

DAYS = [date(2026, 6, day) for day in (1, 2, 3, 4)]
ONE_GATE = GATES[: GATES.index("G2")]


def test_no_committed_turn_moves_from_day_to_day(regional):
    committed, previous = {}, None
    for seed, day in enumerate(DAYS):
        previous = gateplan.plan(regional, day=day, previous=previous, seed=seed, seconds=0.3)
        for row in previous.plan.itertuples():
            arrived = row.on_block.date()
            assert row.status == ("frozen" if arrived < day else "committed" if arrived == day else "provisional")
            if row.status != "provisional":
                assert committed.setdefault(row.turn, row.gate) == row.gate
    summary = gateplan.simulate(regional, plan_frame(**committed)).summary
    assert (summary["turns"], summary["violations"]) == (len(regional.turns), 0)


def test_a_roll_is_the_same_as_its_days_planned_one_after_another(regional, brief_bounds):
    first = gateplan.plan(regional, day=DAYS[0])
    second = gateplan.plan(regional, day=DAYS[1], previous=first, move_penalty=0)
    # The last step, for slack, moves fewer turns in a roll, so it may choose otherwise among gates that cost the same.
    rolled = gateplan.plan(regional, first_day=DAYS[0], last_day=DAYS[1])
    assert rolled.summary["cost"] == second.summary["cost"]
    assert rolled.plan[["turn", "remote"]].equals(second.plan[["turn", "remote"]])


@pytest.mark.parametrize(
    ("horizon", "expected"),
    [
        ({}, dict.fromkeys("ABCDE", "committed")),
        ({"at_once": True}, dict.fromkeys("ABCDE", "committed")),
        ({"day": "2026-03-21"}, {"A": "committed", "B": "committed", "C": "committed", "D": "provisional"}),
        ({"day": "2026-03-21", "only_day": True}, {"B": "committed", "C": "committed"}),
        ({"first_day": "2026-03-22"}, dict.fromkeys("BCDE", "committed")),
        ({"last_day": "2026-03-20"}, {"A": "committed", "B": "committed", "C": "provisional"}),
    ],
)
def test_which_turns_a_horizon_covers(tmp_path, horizon, expected):
    later = [
        (name, f"2026-03-{day} 10:00", f"2026-03-{day} 11:00") for name, day in zip("CDE", (21, 22, 30), strict=True)
    ]
    scenario = load(tmp_path, turns=turns(("A", "08:00", "09:00"), ("B", "22:00", "2026-03-21 06:00"), *later))
    plan = gateplan.plan(scenario, **horizon).plan
    assert dict(zip(plan["turn"], plan["status"], strict=True)) == expected


def test_a_frozen_turns_buffer_reaches_across_midnight(tmp_path):
    scenario = load(
        tmp_path, gates=ONE_GATE, turns=turns(("A", "22:00", "23:40"), ("B", "2026-03-21 00:20", "2026-03-21 02:00"))
    )
    assert gates_of(gateplan.plan(scenario, day="2026-03-21", previous=plan_frame(A="G1"))) == {"A": "G1", "B": "APRON"}


@pytest.mark.parametrize("gate", ["G1", "G4"])
@pytest.mark.parametrize("day", [21, 23])
def test_a_frozen_turns_passengers_draw_their_onward_flight_even_from_outside_the_window(tmp_path, gate, day):
    scenario = load(
        tmp_path,
        gates=GATES.replace("G2,D,D I", "G2,I,I"),
        turns=turns(("A", "21:00", "22:00"), ("B", f"2026-03-{day} 00:20", f"2026-03-{day} 02:00")),
        transfers=f"{TRANSFERS_HEADER}A1,2026-03-20,B2,2026-03-{day},5\n",
    )
    assert gates_of(gateplan.plan(scenario, day=f"2026-03-{day}", previous=plan_frame(A=gate)))["B"] == gate


def test_a_long_stay_leaves_room_for_a_pin_beyond_the_window(tmp_path):
    stays = ("L", "10:00", "2026-03-25 10:00", ""), ("P", "2026-03-24 10:00", "2026-03-24 12:00", "G1")
    assert gates_of(gateplan.plan(load(tmp_path, gates=ONE_GATE, turns=turns(*stays, extra=",gate")))) == {
        "L": "APRON",
        "P": "G1",
    }


def test_what_was_only_provisional_is_not_frozen(tmp_path):
    previous = pd.DataFrame(
        {"turn": ["A", "B", "gone"], "gate": "APRON", "status": ["provisional", "committed", "frozen"]}
    )
    result = gateplan.plan(
        load(tmp_path, turns=turns(("A", "08:00", "09:00"), ("B", "22:00", "2026-03-21 06:00"))),
        day="2026-03-21",
        previous=previous,
        move_penalty=0,
    )
    assert list(result.plan["remote"]) == [False, True]
    assert list(result.remote["reason"]) == ["frozen"]
    assert "1 turn no longer in the schedule: gone" in result.summary["notes"][-1]
    assert "1 frozen turn in place" in result.summary["bound_covers"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"day": "2031-01-01"}, "the schedule runs from 2026-06-01 to 2026-06-05"),
        ({"day": "tomorrow"}, "not a date"),
        ({"day": "9999-12-31"}, "between the years"),
        ({"day": "2026-06-01", "at_once": True}, "choose one"),
        ({"only_day": True}, "needs that day"),
        ({"first_day": "2026-06-03", "last_day": "2026-06-01"}, "before it begins"),
        ({"seconds": float("nan")}, "seconds must be"),
        ({"seed": -1}, "seed must be"),
        ({"method": "magic"}, "method must be"),
        ({"max_remote": 5}, "needs a single window"),
        ({"max_remote": 5, "at_once": True, "objective": "contact"}, "goes with the objective walking"),
    ],
)
def test_options_that_make_no_sense_are_refused(regional, options, cause):
    with pytest.raises(gateplan.InputError, match=cause):
        gateplan.plan(regional, **options)
