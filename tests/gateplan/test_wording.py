"""The report names turns by their flights, whatever the turns are called."""

import pytest

import gateplan
from tests.builders import TURNS_HEADER, load, plan_frame

NAMES = [("45", "15"), ("G1", "gate"), ("Turn 1, early", "Turn 1")]


def two_turns(folder, first, second, pin=""):
    rows = (
        f'"{first}",2026-03-20 07:00,2026-03-20 13:45,XX1,XX2,D,D,320,\n'
        f'"{second}",2026-03-20 14:00,2026-03-20 16:00,XX3,XX4,D,D,320,{pin}\n'
    )
    return load(folder, turns=f"{TURNS_HEADER.strip()},gate\n{rows}")


def page_of(result, folder):
    result.write(folder / "out")
    return (folder / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("first", "second"), NAMES)
def test_a_violation_has_names_in_the_table_and_flights_on_the_page(tmp_path, first, second):
    result = gateplan.simulate(two_turns(tmp_path, first, second), plan_frame(**{first: "G1", second: "G1"}))
    text = "gate G1: {1} arrives 15 minutes after {0} leaves; the buffer is 45"
    assert list(result.violations["message"]) == [text.format(first, second)]
    assert text.format("XX1/XX2", "XX3/XX4") in page_of(result, tmp_path)


@pytest.mark.parametrize(("first", "second"), NAMES)
def test_a_note_has_names_in_the_summary_and_flights_on_the_page(tmp_path, first, second):
    scenario, previous = two_turns(tmp_path, first, second, pin="G1"), plan_frame(**{first: "G1"})
    result = gateplan.plan(scenario, previous=previous, now="2026-03-20 08:00", seconds=0.05)
    text = (
        "{1} had to move: turn {1} is pinned to gate G1, but turn {0} is frozen at gate G1, "
        "and they are not 45 minutes apart; it now has G"
    )
    assert result.summary["notes"][-1].startswith(text.format(first, second))
    assert text.format("XX1/XX2", "XX3/XX4") in page_of(result, tmp_path)
