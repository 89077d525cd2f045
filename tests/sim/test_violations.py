from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gateplan
from tests.brute_force import TinyAirport
from tests.builders import GATES, SCENARIO, TURNS, load, plan_frame, turns


def found(scenario, **gates):
    table = gateplan.simulate(scenario, plan_frame(**gates)).violations
    return list(table[["kind", "gate", "turn", "other_turn", "minutes"]].itertuples(index=False, name=None))


@pytest.mark.parametrize(
    ("arrival", "expected"),
    [
        ("09:45", []),
        ("09:44", [("buffer", "G1", "A", "B", 44)]),
        ("09:44:30", [("buffer", "G1", "A", "B", 44.5)]),
        ("09:00", [("buffer", "G1", "A", "B", 0)]),
        ("08:50", [("overlap", "G1", "A", "B", 10)]),
    ],
)
def test_the_buffer_is_kept_to_the_second(tmp_path, arrival, expected):
    scenario = load(tmp_path, turns=turns(("A", "08:00", "09:00"), ("B", arrival, "11:00")))
    assert found(scenario, A="G1", B="G1") == expected


@given(st.integers(0, 3 * 1440), st.integers(1, 900), st.sampled_from([44, 45]))
def test_a_planted_gap_is_caught_wherever_it_lies(tmp_path_factory, offset, stay, gap):
    """The three days hold the night on which the clocks go forward."""

    def at(minutes):
        return f"2026-03-{27 + minutes // 1440} {minutes // 60 % 24:02}:{minutes % 60:02}Z"

    stays = ("A", at(offset), at(offset + stay)), ("B", at(offset + stay + gap), at(offset + stay + 200))
    scenario = load(tmp_path_factory.mktemp("gap"), turns=turns(*stays))
    assert found(scenario, A="G1", B="G1") == ([("buffer", "G1", "A", "B", 44)] if gap == 44 else [])


def test_every_pair_is_found_and_not_only_neighbours(tmp_path):
    stays = ("L", "06:00", "18:00"), ("A", "08:00", "09:00"), ("B", "09:10", "10:00"), ("C", "14:00", "15:00")
    assert [row[2:] for row in found(load(tmp_path, turns=turns(*stays)), L="G1", A="G1", B="G1", C="G1")] == [
        ("L", "A", 60),
        ("L", "B", 50),
        ("A", "B", 10),
        ("L", "C", 60),
    ]


def test_a_mismatch_says_all_that_is_wrong(tmp_path):
    (message,) = gateplan.simulate(load(tmp_path), plan_frame(C="G1")).violations["message"]
    assert message == (
        "gate G1 (D to D, narrow) does not take C: "
        "it arrives in sector I and it departs in sector I and its type 333 is of size E"
    )


@pytest.mark.parametrize(("match", "violations"), [("up-to", 0), ("exact", 1)])
def test_a_small_aircraft_at_a_large_gate(tmp_path, match, violations):
    scenario = load(tmp_path, f'rules.size_match = "{match}"\n{SCENARIO}', turns=TURNS.replace("333", "320"))
    assert len(found(scenario, C="G3")) == violations


def test_blocked_closed_and_pinned(tmp_path):
    scenario = load(
        tmp_path,
        SCENARIO + '[[change]]\ngates = ["G4"]\nclosed = true\n',
        gates=GATES.replace("size", "size,blocks").replace("D I,narrow", "D I,narrow,G1"),
        turns=turns(
            ("A", "08:00", "09:00", ""), ("B", "09:30", "10:00", ""), ("C", "12:00", "13:00", "G1"), extra=",gate"
        ),
    )
    assert [row[:3] for row in found(scenario, A="G1", B="G2", C="G4")] == [
        ("buffer", "G2", "A"),
        ("closed", "G4", "C"),
        ("pin", "G4", "C"),
    ]


@pytest.mark.parametrize("seed", range(25))
def test_random_plans_are_judged_and_priced_as_by_brute_force(seed):
    airport, random = TinyAirport(seed), Random(seed)
    for _ in range(12):
        plan = [random.choice([None, None, 0, 1, 2]) for _ in airport.turns]
        summary = gateplan.simulate(airport.scenario, airport.frame(plan)).summary
        assert (summary["violations"] == 0) == airport.is_valid(plan)
        assert (summary["cost"], summary["remote_turns"]) == (airport.cost(plan), airport.remote(plan))
