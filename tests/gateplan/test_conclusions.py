"""What a comparison concludes: cases worked by hand, and what must hold for any study."""

from random import Random

import pytest
import tomlkit

import gateplan
from gateplan.studies.variants import from_flags
from tests import builders
from tests.gateplan.test_all_rules_at_once import TIMES
from tests.replanned_airport import ReplannedAirport
from tests.ruled_airport import RuledAirport
from tests.sim.test_queues import HEADER, KEYS, airport

QUICK = {"seeds": 1, "runs": 2, "cores": 1, "method": "exact", "delays": "none"}
TWO = builders.turns(("A", "08:00", "10:00"), ("B", "08:30", "11:00"))
PLAIN = 'turns = "turns.csv"\ngates = "gates.csv"\n'
NORTH = PLAIN + '[[prefer]]\ngates = { hall = "North" }\nweight = 500'


def said(scenario, *variants, **asked):
    return gateplan.compare(scenario, *variants, **QUICK | asked).summary["conclusion"]


def closing(*gates):
    return {"name": "Shut", "change": [{"gates": list(gates), "closed": True}]}


@pytest.mark.parametrize("apron", ["last", "priced"])
def test_an_aircraft_that_loses_its_stand_is_named(tmp_path, apron):
    keys = f'{PLAIN}rules.apron = "{apron}"\n[[prefer]]\ngates = ["G1", "R1"]\nweight = 5'
    scenario = builders.load(tmp_path, keys, gates="gate,contact\nG1,yes\nR1,no", turns=TWO)
    text = said(scenario, closing("R1"))
    assert text.startswith("“Shut” is no clear improvement")
    assert "turns without a stand from 0 to 1" in text


def test_a_stand_for_every_aircraft_outranks_cost_and_a_tie_goes_to_the_next_figure(tmp_path):
    keys = f'{PLAIN}rules.apron = "last"'
    scenario = builders.load(tmp_path, keys, gates="gate,use_price\nG1,100", turns=TWO)
    dear, cheap = ({"name": str(n), "change": [{"gates": ["N1"], "like": "G1", "use_price": n}]} for n in (900, 200))
    text = said(scenario, dear, cheap)
    assert text.startswith("Of the 2 proposals, “200” gains most: it cuts turns without a stand from 1 to 0")
    assert "In return, it raises the total cost by 200%." in text
    assert "too close" not in text
    assert "but “Twin” is too close to tell apart" in said(scenario, cheap, cheap | {"name": "Twin"})


@pytest.mark.parametrize("change", [{"gates": ["N2"], "like": "N1"}, {"gates": ["S1"], "hall": "North"}])
def test_a_preference_that_covers_one_more_gate_is_the_same_price(tmp_path, change):
    scenario = builders.load(tmp_path, NORTH, gates="gate,hall\nN1,North\nS1,South", turns=TWO)
    assert said(scenario, {"change": [change]}).startswith(
        "“Variant” cuts the total cost by 100%. The cost falls mainly in the price of unmet preferences;"
    )


def test_another_price_voids_the_cost_of_that_proposal_alone(tmp_path):
    scenario = builders.load(tmp_path, NORTH, gates="gate,hall\nN1,North\nS1,South", turns=TWO)
    waived = {"name": "Waived", "prefer": [{"gates": ["N1", "S1"], "weight": 500}]}
    text = said(scenario, waived, {"name": "Built", "change": [{"gates": ["N2"], "like": "N1"}]})
    assert text.startswith("Of the 2 proposals, “Built” gains most: it cuts the total cost by 100%.")
    assert text.endswith("The cost of “Waived” is not compared, since its prices are not today's.")


def test_the_charge_for_the_apron_is_not_called_walking(tmp_path):
    """With G3 open, 3 more passengers walk 100 m each, and are spared a charge of 1,000."""
    scenario = builders.load(tmp_path).recipe.varied(closing("G3"))
    found = gateplan.compare(scenario, builders.load(tmp_path), **QUICK)
    assert found.summary["conclusion"].startswith("“Handmade” cuts the total cost by 90%")
    assert "falls mainly in the charge for transfers by apron bus" in found.summary["conclusion"]
    assert "otal walking" not in found.page()


def test_the_price_of_moves_counts_as_it_does_for_the_planner(tmp_path):
    """Closing G4 forces A to the better gate, which saves 1,000 m and is not worth a move."""
    previous = builders.plan_frame(A="G4", B="G2", C="G3")
    assert said(builders.load(tmp_path), closing("G4"), previous=previous, move_penalty=2300).startswith(
        "“Shut” is no clear improvement: it raises the cost with the price of moves by 100%."
    )


def test_a_difference_that_the_delays_could_explain_is_noise_even_with_one_seed(tmp_path):
    base = airport(tmp_path, "G1,G2,,2", passengers=2)
    found = gateplan.compare(base, {"simulation": {"gate_closes_minutes": 19}}, seeds=1, runs=40, cores=1)
    missed = found.summary["scenarios"][1]["differences"]["missed_connections"]
    assert missed["low"] < 0 < missed["difference"]
    assert missed["verdict"] == "noise"
    assert "is small enough to be chance" in found.summary["conclusion"]


def figures(found, number):
    return {key: about["value"] for key, about in found.summary["scenarios"][number]["differences"].items()}


@pytest.mark.parametrize("seed", range(4 * TIMES))
def test_an_empty_change_changes_nothing_and_closing_a_gate_never_gains(seed):
    ruled, objective = RuledAirport(seed), ["walking", "contact"][seed % 2]
    shut = [closing(f"G{k}") for k in Random(seed).sample(range(ruled.gate_count), 2)]
    asked = {"objective": objective, "at_once": True, **QUICK, "delays": "typical"}
    found = gateplan.compare(ruled.scenario, {"change": []}, *shut, **asked)
    assert figures(found, 1) == figures(found, 0)
    ranks = [ruled.rank(ruled.numbers(result.plan), objective) for result in found.results]
    assert ranks[0] == min(ranks) == ruled.best(objective)
    assert found.summary["conclusion"].startswith(("None of the 3 proposals is clearly better", "No proposal makes"))


@pytest.mark.parametrize("seed", range(4 * TIMES))
def test_a_further_lane_never_lengthens_the_queue_and_a_closed_gate_does_not_beat_it(tmp_path, seed):
    random = Random(seed)
    starts = [random.randrange(30) for _ in range(4)]
    stays = [(f"T{k}x", f"08:{start:02}", f"09:{start + random.randrange(30):02}") for k, start in enumerate(starts)]
    flows = (f"T{a}x1,2026-03-20,T{b}x2,2026-03-20,{random.randint(5, 40)}" for a in (0, 1) for b in (2, 3))
    lanes, seconds = random.randint(1, 2), random.choice([30, 60, 90])
    ways = [f"{HEADER}G1,G2,,1\nG2,G3,checkpoint,,{n},{seconds}\nG3,G4,,1" for n in (lanes, lanes + 1)]
    gates = "gate\nG1\nG2\nG3\nG4"
    tables = {"turns": builders.turns(*stays), "transfers": builders.TRANSFERS_HEADER + "\n".join(flows)}
    base = builders.load(tmp_path, KEYS, gates=gates, ways=ways[0], more=ways[1], **tables)
    lane = {"name": "Lane", "layout": {"walkways": str(tmp_path / "more.csv")}}
    found = gateplan.compare(
        base, closing(f"G{random.randint(1, 4)}"), lane, **QUICK | {"runs": 8, "delays": "typical"}
    )
    before, _, after = found.summary["scenarios"]
    for old, new in ((before, after), (before["delays"], after["delays"])):
        assert all(
            new["queues"][0][key] < old["queues"][0][key] for key in ("mean_wait_minutes", "longest_wait_minutes")
        )
    assert after["missed_passengers"] <= before["missed_passengers"]
    assert after["connection_minutes"]["mean"] < before["connection_minutes"]["mean"]
    assert found.summary["conclusion"].startswith("Of the 2 proposals, “Lane” gains most")


@pytest.mark.parametrize("seed", range(4 * TIMES))
def test_a_variant_scores_the_same_by_flag_and_by_file(tmp_path, seed):
    ruled = ReplannedAirport(seed)
    ruled.pins, folder = {}, tmp_path
    ruled.write(folder)
    flags = from_flags(["G0 sectors=D,I", "N1 like=G1"], [f"G{seed % 4}"], [35], None, [40], together=True, tow=True)
    changes = [
        {"gates": ["G0"], "sectors": ["D", "I"]},
        {"gates": ["N1"], "like": "G1"},
        *closing(f"G{seed % 4}")["change"],
    ]
    keys = {"rules": {"buffer_minutes": 35}, "traffic": {"growth_percent": 40}, "towing": {"allowed": True}}
    (folder / "variant.toml").write_text(tomlkit.dumps({"extends": "scenario.toml", **keys, "change": changes}))
    found = gateplan.compare(folder, *flags, folder / "variant.toml", at_once=True, **QUICK)
    assert figures(found, 1) == figures(found, 2) != figures(found, 0)
