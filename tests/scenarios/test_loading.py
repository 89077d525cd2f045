from datetime import date, timedelta
from pathlib import Path

import pytest

import gateplan
from scenarios.model import Transfer
from tests.builders import (
    GATES,
    SCENARIO,
    TRANSFERS,
    TRANSFERS_HEADER,
    TURNS,
    TURNS_HEADER,
    errors,
    load,
    turns,
    write,
)

GRAPH = SCENARIO.replace('"line"\nsides = 2\nspacing_metres = 100', '"graph"\nwalkways = "walkways.csv"')


def test_all_errors_come_at_once_each_with_its_place(tmp_path):
    found = errors(
        tmp_path,
        SCENARIO.replace("sides", "sidez"),
        gates=GATES.replace("I,wide", "I,huge"),
        turns=TURNS.replace("738", "ZZZ").replace("12:00", "08:00") + TURNS.splitlines()[1].lower(),
        transfers=TRANSFERS.replace(",10", ",2.5").replace(",3", ","),
    )
    assert [(Path(error.file).name, error.row, error.column) for error in found] == [
        ("scenario.toml", 15, None),
        ("gates.csv", 4, "size"),
        ("turns.csv", 3, "aircraft"),
        ("turns.csv", 4, "departure"),
        ("turns.csv", 5, "turn"),
        ("transfers.csv", 2, "passengers"),
        ("transfers.csv", 3, "passengers"),
    ]
    causes = ["did you mean 'sides'", "not a size", "[aircraft]", "does not leave after", "in row 2", "whole", "empty"]
    assert all(cause in error.cause for cause, error in zip(causes, found, strict=True))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[cost]", "[costs]", "unknown key 'costs'; did you mean 'cost'?"),
        ("[cost]", "[rules]\nbuffer = 3\n[cost]", "did you mean 'buffer_minutes'?"),
        ("[cost]", "[cost]\nbuffer_minutes = 3", "it belongs under [rules]"),
        ('"turns.csv"', '"turns.csv"\ncolumns.arival = "x"', "did you mean 'arrival'?"),
        ('"turns.csv"', '"turns.csv"\ncolumns.turn = ["a", "b"]', "one header, not a pair"),
        ('"turns.csv"', '"turn.csv"', "no such file; did you mean 'turns.csv'?"),
        ('file = "turns.csv"', "", "key 'turns.file' is missing"),
        ("Europe/Berlin", "Europe/Berln", "did you mean 'Europe/Berlin'?"),
        ("= 1000", "= -1", "cost.remote_penalty should be greater than or equal to 0"),
        ("= 1000", "= nan", "finite"),
        ("sides = 2", "sides = true", "layout.sides should be a valid integer"),
        ('"metres"', '"feet"', "should be 'metres' or 'minutes'"),
        ("sides = 2", 'walkways = "w.csv"', 'no meaning where kind = "line"'),
        ("sides = 2", "sides =", "not a valid scenario (TOML) file"),
        ("[cost]", '[aircraft]\nwide = [320]\nnarrow = ["320"]\n[cost]', "in both"),
        ("[cost]", '[[change]]\ngates = ["G9"]\nclosed = true\n[cost]', "no gate 'G9'"),
        ("[cost]", '[[change]]\ngates = ["G1"]\n[cost]', "no new value"),
        ('name = "Handmade"', 'extends = "scenario.toml"', "in a circle"),
    ],
)
def test_a_wrong_setting_is_explained(tmp_path, old, new, cause):
    (error,) = errors(tmp_path, SCENARIO.replace(old, new))
    assert cause in error.cause


def test_a_variant_overrides_keys_and_changes_gates(tmp_path):
    write(tmp_path / "base", SCENARIO + '[[change]]\ngates = ["G4"]\nclosed = true\n')
    (tmp_path / "variant.toml").write_text(
        'extends = "base"\nrules.buffer_minutes = 30\nlayout.spacing_metres = 10\n'
        '[[change]]\ngates = ["g1", "G2"]\nsize = "wide"\narrival_sectors = ["D", "i"]\n'
    )
    variant = gateplan.load(tmp_path / "variant.toml")
    assert (variant.name, variant.rules.buffer_minutes, variant.costs.remote_penalty) == ("variant", 30, 1000)
    assert [str(gate.category) for gate in variant.terminal.gates[:2]] == ["D+I to D, wide", "D+I to D+I, wide"]
    assert [gate.closed for gate in variant.terminal.gates] == [False, False, False, True]
    assert variant.terminal.metres[0, 3] == 10


def test_an_unreachable_gate_is_named_with_its_row(tmp_path):
    (error,) = errors(tmp_path, GRAPH, walkways="from,to,metres\nG1,G2,10\nG2,G4,10\nG4,G33,5\n")
    assert (error.row, error.cause) == (
        4,
        "gate G3 is unreachable: no walkway touches its node 'G3'; did you mean 'G33'?",
    )


def test_transfers_are_summed_and_the_unmatched_are_counted(tmp_path):
    more = "xx 001,2026-03-20,XX4,2026-03-20,5\nXX1,2026-03-21,XX4,2026-03-20,7\nXX1,2026-03-20,*****,2026-03-20,2\n"
    scenario = load(tmp_path, transfers=TRANSFERS + more)
    assert scenario.transfers == (Transfer("A", "B", 15), Transfer("B", "C", 3))
    assert [(row.origin.row, row.passengers, row.cause) for row in scenario.unmatched] == [
        (5, 7, "no turn has the arrival"),
        (6, 2, "no turn has the departure"),
    ]
    assert "2 rows with 9 passengers" in scenario.notes[0].cause


def test_a_flight_that_two_turns_share_is_not_guessed(tmp_path):
    scenario = load(tmp_path, turns=TURNS.replace("XX5", "XX1"))
    assert [row.cause for row in scenario.unmatched] == ["several turns have the arrival"]


def test_durations_are_real_across_a_clock_change(tmp_path):
    scenario = load(tmp_path, turns=turns(("N", "2026-03-29 01:30", "2026-03-29 03:30")), transfers=TRANSFERS_HEADER)
    assert scenario.turns[0].departure - scenario.turns[0].arrival == timedelta(hours=1)


def test_a_turn_belongs_to_every_day_on_which_it_is_on_the_ground(tmp_path):
    scenario = load(tmp_path, turns=turns(("L", "22:00", "2026-03-23 00:00")))
    assert [day.day for day in scenario.days_on_ground(scenario.turns[0])] == [20, 21, 22]


def test_doubtful_input_is_pointed_out(tmp_path):
    scenario = load(
        tmp_path,
        SCENARIO.replace("remote_penalty = 1000", "").replace("sides", 'processing = "processing.csv"\nsides'),
        turns=TURNS.replace("09:00,2026-03-20 12:00,XX5,XX6,I", "11:00,2026-03-20 12:00,XX5,XX6,Intl"),
        transfers=TRANSFERS + "XX5,2026-03-20,XX2,2026-03-20,4\n",
        processing="arrival_sector,arrival_hall,departure_sector,departure_hall,minutes\nD,,D,,5\n",
    )
    expected = [
        "so it is 1,200 metres",
        "arrival sector 'INTL'",
        "leaves before they arrive (C to A)",
        "D in no hall to I",
    ]
    assert all(cause in note.cause for cause, note in zip(expected, scenario.notes, strict=True))


def test_pudong_is_read_as_published(satellite):
    day = date(2018, 1, 20)
    only = satellite.only({turn.name for turn in satellite.on_ground(day, day)})
    assert (len(satellite.turns), len(satellite.terminal.gates), satellite.transfer_passengers) == (753, 69, 7211)
    assert sum(row.passengers for row in satellite.unmatched) == 8008 - 7211
    assert (len(only.turns), len(only.transfers), only.transfer_passengers) == (305, 865, 2751)


@pytest.mark.parametrize(
    ("arrivals", "dates", "joined"),
    [
        (["2026-03-21 00:30"], [20], [("T0", 10)]),
        (["2026-03-19 23:50"], [20], [("T0", 10)]),
        (["2026-03-21 00:30", "2026-03-21 23:30"], [20, 21], [("T0", 10), ("T1", 11)]),
        (["2026-03-21 00:30"], [20, 21], [("T0", 11)]),
        (["2026-03-21 08:00"], [20], []),
    ],
)
def test_a_flight_that_is_retimed_across_midnight_keeps_its_passengers(tmp_path, arrivals, dates, joined):
    rows = [f"T{k},{time},2026-03-22 09:00,XX1,YY{k},D,D,320" for k, time in enumerate(arrivals)]
    groups = [f"XX1,2026-03-{day},YY0,2026-03-22,{day - 10}" for day in dates]
    scenario = load(tmp_path, turns=TURNS_HEADER + "\n".join(rows), transfers=TRANSFERS_HEADER + "\n".join(groups))
    assert [(transfer.arriving_turn, transfer.passengers) for transfer in scenario.transfers] == joined
    assert any("across midnight: XX1 of 2026-03-20" in str(note) for note in scenario.notes) == (("T0", 10) in joined)
