from collections import Counter

import pytest

import gateplan
from tests import builders


def grown(percent):
    return gateplan.load({"extends": str(gateplan.EXAMPLE), "traffic": {"growth_percent": percent}})


def test_growth_keeps_the_mix_and_the_transfers_in_proportion():
    base, more, most = grown(0), grown(20), grown(150)
    assert [len(s.turns) for s in (base, more, most, grown(-25))] == [744, 893, 1860, 558]
    assert set(base.turns) < set(more.turns) < set(most.turns)
    assert more.transfer_passengers / base.transfer_passengers == pytest.approx(1.2, abs=0.03)
    for kind in (lambda t: t.arrival.date(), lambda t: (t.arrival_sector, t.departure_sector)):
        before, after = Counter(map(kind, base.turns)), Counter(map(kind, more.turns))
        assert all(after[key] == pytest.approx(1.2 * count, abs=4) for key, count in before.items())
    assert [turn.arrival for turn in most.turns] == sorted(turn.arrival for turn in most.turns)
    assert "149 synthetic turns" in str(more.notes[-1])


def test_changes_add_gates_and_match_patterns(tmp_path):
    changes = '[[change]]\ngates = ["N1", "N2"]\nlike = "g3"\nsectors = "D"\n[[change]]\ngates = ["?1"]\nclosed = true'
    gates = builders.load(tmp_path, builders.SCENARIO + changes).terminal.gates
    assert [(gate.name, str(gate.category)) for gate in gates[-3:]] == [
        ("G4", "D+I to D, narrow"),
        ("N1", "D to D, wide"),
        ("N2", "D to D, wide"),
    ]
    assert [gate.name for gate in gates if gate.closed] == ["G1", "N1"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ('gates = ["G1"]\nlike = "G2"', "needs a name of its own"),
        ('gates = ["apron"]\nlike = "G2"', "no gate may have that name"),
        ('gates = ["N1"]\nlike = "Q7"', "there is no gate 'Q7'"),
        ('gates = ["N1"]\nsize = "wide"', "say which one it is `like`"),
    ],
)
def test_a_wrong_change_is_named(tmp_path, change, cause):
    (error,) = builders.errors(tmp_path, f"{builders.SCENARIO}[[change]]\n{change}")
    assert cause in error.cause
    assert error.row == builders.SCENARIO.count("\n") + 1
