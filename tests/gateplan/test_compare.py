import json
import re
from dataclasses import replace

import pytest

import gateplan
from gateplan.studies.compare import Entry
from gateplan.studies.differences import Figure, difference
from gateplan.studies.variants import from_flags
from tests import builders
from tests.gateplan.test_cli import run

QUICK = {"runs": 3, "cores": 1}


def differences(comparison, number=1):
    return comparison.summary["scenarios"][number]["differences"]


@pytest.mark.full_size
def test_every_what_if_value_of_pudong(without_transfers):
    changes = ["S29 size=narrow sectors=D,I", "S11,S12,S13 sectors=D,I"]
    variants = from_flags(changes, ["S*"], [30, 60], "up-to", [], together=False)
    asked = {"day": "2018-01-20", "only_day": True, "objective": "contact", "seeds": 1, "runs": 1}
    found = gateplan.compare(without_transfers, *variants, harmony=gateplan.HarmonySettings(hms=1), **asked).summary[
        "scenarios"
    ]
    assert [scenario["remote_turns"] for scenario in found] == [48, 42, 42, 144, 44, 51, 26]
    assert all((s["remote_turns_lower_bound"], s["violations"]) == (s["remote_turns"], 0) for s in found)
    assert {scenario["differences"]["remote_turns"]["verdict"] for scenario in found[1:]} == {"proven"}


def test_an_identical_variant_shows_no_difference_even_under_a_time_limit(regional):
    same = {"name": "Same", "rules": {"buffer_minutes": 45}, "change": [{"gates": ["A1"], "closed": False}]}
    found = differences(gateplan.compare(regional, same, day="2026-06-02", seconds=0.05, **QUICK))
    assert {(about["difference"], about["verdict"]) for about in found.values()} == {(0, "none")}


@pytest.mark.parametrize("objective", ["walking", "contact"])
def test_relaxing_a_rule_never_comes_out_worse_however_poor_the_search(regional, objective):
    relaxed = [{"rules": {"buffer_minutes": 45 - k}} for k in (1, 2, 3)] + [
        {"change": [{"gates": ["A1"], "size": "wide"}]}
    ]
    poor = {"method": "basic", "harmony": gateplan.HarmonySettings(maxgen=1), "seconds": 0.05, "seeds": 1}
    found = gateplan.compare(regional, *relaxed, day="2026-06-02", objective=objective, **poor, **QUICK).summary[
        "scenarios"
    ]
    keys = ("cost", "remote_turns") if objective == "walking" else ("remote_turns", "cost")
    scores = [tuple(scenario[key] for key in keys) for scenario in found]
    assert scores[3] <= scores[2] <= scores[1] <= scores[0] >= scores[4]
    assert all(s["violations"] == 0 and s["lower_bound"] <= s["cost"] for s in found)


def test_a_previous_plan_binds_a_variant_as_far_as_its_turns_remain(tmp_path):
    fewer, previous = {"traffic": {"growth_percent": -30}}, builders.plan_frame(A="G4", B="G2", C="G3")
    found = gateplan.compare(builders.write(tmp_path), fewer, previous=previous, now="2026-03-20 09:00", **QUICK)
    assert [(len(r.plan), set(r.plan["status"])) for r in found.results] == [(3, {"frozen"}), (2, {"frozen"})]


def test_a_hand_worked_comparison_keeps_the_bases_penalty(tmp_path):
    closed = {"change": [{"gates": ["G3"], "closed": True}], "cost": {"measure": "minutes", "remote_penalty": 1}}
    comparison = gateplan.compare(builders.write(tmp_path), closed, **QUICK)
    found = differences(comparison)
    assert (found["cost"]["value"], found["cost"]["difference"], found["cost"]["verdict"]) == (3000, 2700, "proven")
    assert (found["remote_turns"]["difference"], found["apron_passengers"]["verdict"]) == (1, "beyond spread")
    assert "costs are the base's" in str(comparison)
    assert comparison.summary["conclusion"].startswith(
        "“Variant” is no clear improvement: it raises the total cost by 900%. The cost rises mainly in the charge for "
        "transfers by apron bus; the difference in the total cost is certain, since no plan for the other case could "
        "do as well. It also raises turns without a stand from 0 to 1, turns without a bridge from 0 to 1"
    )


def test_the_conclusion_names_the_winner_or_says_that_there_is_none(tmp_path):
    closer, farther = ({"name": f"{metres} m", "layout": {"spacing_metres": metres}} for metres in (40, 130))
    for variants, opening in [
        ((farther, closer), "Of the 2 proposals, “40 m” gains most: it cuts total walking by 60% and the average"),
        (
            (farther, {"name": "Same"}),
            "None of the 2 proposals is clearly better than today; the nearest, “Same”, leaves total walking",
        ),
        (({"name": "Same"},), "No proposal makes a difference to any figure."),
    ]:
        assert gateplan.compare(builders.write(tmp_path), *variants, **QUICK).summary["conclusion"].startswith(opening)
    # Sending a turn to the apron shortens the average walk of the others, which is no gain.
    closed = {"name": "Closed", "change": [{"gates": ["G3"], "closed": True}]}
    assert "“130 m”, raises" in gateplan.compare(tmp_path, closed, farther, **QUICK).summary["conclusion"]
    own = gateplan.compare(tmp_path, plan=builders.plan_frame(A="G4", B="G2", C="G3"), **QUICK).summary["conclusion"]
    assert own.startswith("Against your own plan, gateplan's cuts total walking by 77%")


def test_a_suggestions_sentence_table_and_chart_count_the_same_turns(tmp_path, browser):
    stays = builders.turns(("PK1", "07:10", "07:50"), ("PK2", "08:40", "09:30"), ("PK3", "12:00", "13:00")).replace(
        "D,D", "I,I", 2
    )
    scenario = builders.load(tmp_path, gates="gate,sectors,size\nG1,D,narrow", turns=stays)
    found = gateplan.suggest(scenario, objective="contact", **QUICK)
    page = browser.new_page()
    page.set_content(found.page())
    assert page.locator("section").evaluate_all("all => all.map(one => one.id)") == [
        "conclusion",
        "layouts",
        "differences",
        "bridges",
        "steps",
        "method",
    ]
    assert page.inner_text("#conclusion").startswith(
        "Making G1 a narrow-body gate for domestic and international flights cuts turns without a bridge from 2 to 0. "
        "2 more narrow-body international turns get a bridge between 07:00 and 09:00; the difference"
    )
    assert page.inner_text("#bridges tbody tr").split() == ["Narrow-body", "international", "2", "2", "0"]
    heights = page.locator("#bridges .day .before").evaluate_all("all => all.map(one => one.offsetHeight)")
    assert [hour for hour, height in enumerate(heights) if height] == [7, 8]
    assert not re.search(r"\.csv|\.toml|seed|spread|penalty|remote|bound", page.inner_text("main"))


@pytest.mark.parametrize(
    ("old", "new", "verdict"),
    [
        ([10, 11, 12], [20, 21, 22], "beyond spread"),
        ([10, 11, 12], [11, 12, 13], "noise"),
        ([10, 11], [12, 13], "noise"),
        ([10, 30, 31], [32, 33, 34], "noise"),
        ([10], [20], "untested"),
    ],
)
def test_a_difference_is_held_against_the_spread_over_seeds(tmp_path, old, new, verdict):
    planned = gateplan.plan(builders.write(tmp_path))._run
    entries = [[replace(planned, notes=value) for value in values] for values in (old, new)]
    figure = Figure("made up", "", lambda run: run.notes)
    assert difference(figure, *(Entry(runs[0], runs) for runs in entries)).verdict == verdict


def test_the_command_takes_files_and_flags(tmp_path, browser):
    folder = builders.write(tmp_path / "airport")
    (folder / "v.toml").write_text(
        'extends = "."\nname = "<img src=x onerror=alert(1)>"\nlayout.kind = "piers"\nlayout.piers = 2'
    )
    flags = "--change", "N1 like=G3", "--grow", "100", "--together", "--cores", "1"
    done = run("compare", folder, folder / "v.toml", *flags, "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert [(s["turns"], s["violations"]) for s in summary["scenarios"]] == [(3, 0), (3, 0), (6, 0)]
    assert not (tmp_path / "out" / "unfinished-jobs").exists()
    page, errors = browser.new_page(), []
    page.on("pageerror", errors.append)
    page.goto((tmp_path / "out" / "report.html").as_uri())
    assert page.locator("#layouts figure").count() == page.locator("#differences thead th").count() == 3
    assert page.locator("#layouts .gate.changed title").all_text_contents()[0].startswith("N1: wide-body gate")
    assert str(tmp_path) not in page.content()
    assert (page.locator("main img").count(), errors) == (0, [])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "nothing to compare"),
        (("--change", "G1"), "should read like"),
        (("--change", "G1 sise=wide"), "did you mean 'size'"),
        (("--close", "G9"), "there is no gate 'G9'"),
        (("--buffer", "5", "--seeds", "0"), "seeds must be from 1"),
    ],
)
def test_bad_requests_get_a_cause(tmp_path, arguments, cause):
    done = run("compare", builders.write(tmp_path), *arguments)
    assert (done.returncode, cause in done.stderr, "Traceback" in done.stderr) == (2, True, False)
