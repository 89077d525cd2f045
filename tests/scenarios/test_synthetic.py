from collections import Counter

import pytest

import gateplan
from scenarios.synthetic.airport import SyntheticAirport


def test_the_bundled_example_is_what_the_generator_gives():
    assert {path.name: path.read_text() for path in gateplan.EXAMPLE.iterdir()} == SyntheticAirport().files()


def test_another_seed_gives_other_traffic():
    assert SyntheticAirport(gates=5, seed=1).files()["turns.csv"] != SyntheticAirport(gates=5).files()["turns.csv"]


@pytest.mark.parametrize("layout", ["piers", "line"])
@pytest.mark.parametrize(("gates", "days", "per_day"), [(1, 1, 1), (6, 1, 25), (40, 5, 150)])
def test_any_size_loads_without_a_doubt(tmp_path, gates, days, per_day, layout):
    scenario = gateplan.load(gateplan.generate(tmp_path, gates=gates, days=days, turns_per_day=per_day, layout=layout))
    assert len(scenario.terminal.gates) == gates
    assert list(Counter(turn.arrival.date() for turn in scenario.turns).values()) == [per_day] * days
    assert len(scenario.notes) == (per_day == 1)  # One turn has nobody to transfer to, which is noted.


def test_traffic_has_banks_overnight_stays_and_feasible_transfers():
    scenario = gateplan.load(gateplan.EXAMPLE)
    by_hour = Counter(turn.arrival.hour for turn in scenario.turns)
    assert sum(by_hour[hour] for hour in (6, 9, 12, 15, 18)) > 1.5 * sum(by_hour[hour] for hour in (8, 11, 14, 17, 20))
    assert 0.1 < sum(t.arrival.date() < t.departure.date() for t in scenario.turns) / len(scenario.turns) < 0.3
    named = scenario.turn_named
    waits = [
        (named[t.departing_turn].departure - named[t.arriving_turn].arrival).seconds / 60 for t in scenario.transfers
    ]
    assert len(waits) > 2 * len(scenario.turns) and min(waits) >= 55 and max(waits) <= 300


@pytest.mark.parametrize(("gates", "groups"), [(2, 0), (5, 2), (21, 0), (50, 2)])
def test_an_ordinary_airport_of_any_size_has_its_rules(tmp_path, gates, groups):
    scenario = gateplan.load(gateplan.generate(tmp_path, kind="ordinary", gates=gates, days=1, groups_per_turn=groups))
    stands = scenario.terminal.gates
    assert (len(stands), len(scenario.turns), scenario.notes) == (gates, 5 * gates, ())
    assert bool(scenario.transfers) == bool(groups)
    assert len(scenario.costs.preferences) == 10 and all(turn.arriving_passengers for turn in scenario.turns)
    if gates == 21:
        assert (sum(not gate.contact for gate in stands), sum(len(gate.blocks) for gate in stands)) == (7, 5)


def test_it_replaces_no_file(tmp_path):
    (tmp_path / "turns.csv").write_text("mine")
    with pytest.raises(gateplan.InputError, match="exists already"):
        gateplan.generate(tmp_path, gates=3)
    assert (tmp_path / "turns.csv").read_text() == "mine"
