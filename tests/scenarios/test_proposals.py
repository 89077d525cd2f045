"""Proposals on a synthetic map: the order of the layers, the effect of each shape, and what must hold for any."""

import math
from itertools import combinations
from random import Random

import numpy as np
import pytest

import gateplan
from gateplan.studies.variants import from_flags
from tests import builders
from tests.scenarios.test_maps import box, collection, degrees, feature, load, metres, with_proposal

U = [feature(box(0, 0, 400, 30)), feature(box(0, 0, 30, 300)), feature(box(370, 0, 400, 300))]
"""A hall with a pier at each end."""
GATES = {"G1": (15, 290), "G2": (385, 290), "G3": (100, 15), "G4": (300, 15)}
LINK, EAST_PIER = feature([(15, 290), (385, 290)]), feature(box(360, 100, 410, 310), remove="yes")


def drawn(*more, gates=GATES):
    return collection(*U, *(feature(point, ref=name) for name, point in gates.items()), *more)


def nodes(**points):
    return "node,x,y\n" + "".join(f"{name},{x},{y}\n" for name, at in points.items() for x, y in [degrees(*at)])


def news(base, variant):
    return [note.cause for note in variant.notes if note.cause not in {own.cause for own in base.notes}]


def closed(scenario):
    return [gate.name for gate in scenario.terminal.gates if gate.closed]


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return load(tmp_path_factory.mktemp("base"), drawn())


@pytest.mark.parametrize(
    ("shapes", "told"),
    [
        ([], "nothing is drawn"),
        ([LINK], None),
        ([feature(box(33, 280, 367, 295))], "no way leads over it, and it stops 3.0 m short"),
        ([feature(box(20, 280, 366, 295))], "no way leads over it, and it stops 4.0 m short"),
        ([feature(box(100, -50, 150, 0))], "no way leads over it"),
        ([feature(box(100, -50, 150, 0)), feature((120, -40), ref="N1", like="G1")], None),
        (
            [feature(box(20, 100, 367, 120)), feature((200, 110), ref="N1", like="G1")],
            "3.0 m short of a building, so it",
        ),
        ([feature([(200, 2), (200, 28)], remove="yes")], "walked round: it stops 2.0 m short"),
        ([feature([(200, -9), (200, 25)], remove="yes")], "walked round: it stops 5.0 m short"),
        ([feature([(200, 100), (200, 150)], remove="yes")], "takes away no floor"),
        ([feature(box(390, -5, 410, 5), remove="yes")], "closes no gate and lengthens no way"),
        ([feature(box(150, 10, 250, 40), remove="yes")], None),
        ([feature([[(99, 99), (150, 99), (150, 150), (200, 150), (150, 150), (99, 99)]], remove="yes")], "no floor"),
        ([feature((50, 15), name="G1")], "give it a `ref`"),
        ([feature((50, 15))], "no ref and no name"),
        ([feature(box(0, 0, 400, 300), aeroway="apron")], "neither terminal nor gate"),
        ([feature(GATES["G1"], ref="G1", size="narrow")], "G1 is like that already"),
        ([feature((15, 200), ref="G1", sise="wide")], "did you mean 'size'?"),
        ([feature((15, 200), ref="G9", remove="yes")], "no gate G9 to remove"),
        ([{"type": "Feature", "properties": {}, "geometry": None}], "it has no shape"),
    ],
)
def test_a_shape_has_an_effect_or_is_reported(base, tmp_path, shapes, told):
    variant = with_proposal(base, tmp_path, *shapes)
    assert [told in note and "idea.geojson" in note for note in news(base, variant)] == [True] * bool(told)
    is_same = variant.terminal.gates == base.terminal.gates and np.allclose(
        variant.terminal.metres, base.terminal.metres, atol=0.01
    )
    assert not (is_same and not told)
    assert is_same or "has no effect" not in "".join(news(base, variant))


@pytest.mark.parametrize(("ends", "is_tight"), [((-5, 35), True), ((2, 28), False)])
def test_a_checkpoint_that_can_be_walked_round_is_reported(tmp_path, ends, is_tight):
    wall = feature([(200, y) for y in ends], remove="yes")
    content = drawn(wall, feature((190, 15), name="In"), feature((210, 15), name="Out"))
    ways = "from,to,mode,lanes,seconds_each\nin,out,checkpoint,1,30"
    notes = [note.cause for note in load(tmp_path, content, 'walkways = "ways.csv"', ways=ways).notes]
    assert ["walked round" in note for note in notes[1:]] == [True, True] * (not is_tight)


def test_a_proposal_comes_on_top_of_the_base_s_proposal_and_changes(tmp_path):
    (tmp_path / "link.geojson").write_text(collection(LINK))
    first = load(tmp_path, drawn(), 'proposal = "link.geojson"\n[[change]]\ngates = ["G1"]\nsize = "wide"')
    second = with_proposal(
        first, tmp_path, feature((15, 200), ref="N1", like="G1"), feature(GATES["G1"], ref="G1", size="narrow")
    )
    sizes = {gate.name: gate.category.size.label for gate in second.terminal.gates}
    assert (sizes["N1"], sizes["G1"], metres(second, "G1", "G2")) == ("narrow", "narrow", pytest.approx(370, abs=0.1))
    second = with_proposal(first, tmp_path, feature((15, 200), ref="N1", like="G1"))
    third = second.recipe.varied({"change": [{"gates": ["G1"], "size": "narrow"}]})
    assert [gate.category.size.label for gate in third.terminal.gates[::4]] == ["narrow", "wide"]
    again = second.recipe.varied({"layout": {"proposal": [str(tmp_path / "link.geojson")]}})
    assert (again.terminal.gates, news(second, again)) == (second.terminal.gates, [])
    assert metres(second.recipe.varied({"layout": {"proposal": []}}), "G1", "G2") > 800


def test_a_demolition_closes_each_gate_that_stands_there_however_it_was_placed(tmp_path):
    gates = "gate,node,contact\nG1,,\nG2,,\nG3,,\nBorrowed,G2,\nListed,,\nBus,G2,no\nFar,,no"
    keys = 'nodes = "nodes.csv"\n[[change]]\ngates = ["Added"]\nlike = "G2"'
    today = load(tmp_path, drawn(), keys, gates=gates, nodes=nodes(Listed=(405, 200), Far=(440, 200)))
    smaller = with_proposal(today, tmp_path, EAST_PIER)
    assert closed(smaller) == ["G2", "Borrowed", "Listed", "Added"]
    assert "still in use though their part of the building is taken away" in news(today, smaller)[1]
    assert "G2" not in closed(smaller.recipe.varied({"change": [{"gates": ["G2"], "node": "G3"}]}))
    assert "G2" not in closed(smaller.recipe.varied({"change": [{"gates": ["G2"], "closed": False}]}))
    (tmp_path / "later").mkdir()
    assert closed(with_proposal(smaller, tmp_path / "later", feature((200, 15), ref="G2"))) == ["Listed"]


@pytest.mark.parametrize("node", ["", "G2"])
def test_a_drawn_gate_is_moved_from_wherever_it_was(tmp_path, node):
    gates = f"gate,node\nG1,\nG2,\nX1,{node}\nX2,X1"
    today = load(tmp_path, drawn(), 'nodes = "nodes.csv"', gates=gates, nodes=nodes(X1=(385, 200)))
    moved = with_proposal(today, tmp_path, feature((15, 240), ref="x01"))
    assert metres(moved, "G1", "X1") == pytest.approx(50, abs=0.1)
    assert news(today, moved) == ["moved too, as a proposal moves their node: X2 (at X1)"]


def test_a_change_adds_a_gate_that_a_drawing_places(base, tmp_path):
    (tmp_path / "idea.geojson").write_text(collection(feature((15, 240), ref="N1", size="wide", hall="X")))
    change = {"gates": ["N1", "N2"], "like": "G2", "hall": "Y"}
    variant = base.recipe.varied({"layout": {"proposal": str(tmp_path / "idea.geojson")}, "change": [change]})
    assert [(g.category.size.label, g.hall) for g in variant.terminal.gates[4:]] == [("wide", "Y"), ("narrow", "Y")]
    assert [metres(variant, "G1", "N1"), metres(variant, "G2", "N2")] == pytest.approx([50, 0], abs=0.1)


@pytest.mark.parametrize(
    ("tags", "cause"),
    [({"contact": "perhaps"}, "contact='perhaps'"), ({"like": "Q7"}, "gate N1: there is no gate 'Q7'")],
)
def test_a_wrong_property_is_named(base, tmp_path, tags, cause):
    with pytest.raises(gateplan.InputError, match=f"idea.geojson.*{cause}"):
        with_proposal(base, tmp_path, feature((15, 240), ref="N1", **tags))


def test_a_building_that_joins_nothing_is_still_shown(base, tmp_path):
    assert len(with_proposal(base, tmp_path, feature(box(33, 280, 367, 295))).terminal.outline.rings) == 2


def test_a_pier_that_misses_the_hall_is_refused_with_the_gap(base, tmp_path):
    with pytest.raises(gateplan.InputError, match=r"\(N1\) cannot be reached on foot. A wall or a gap of only 3.0 m"):
        with_proposal(base, tmp_path, feature(box(100, -90, 120, -3)), feature((110, -80), ref="N1"))


def random_airport(folder, random):
    """With a satellite, a proposal, changes, and walkways whose lengths and times are often too good to be true."""
    at = {name: (random.uniform(0, 400), random.uniform(-20, 50)) for name in ("G1", "G2", "G3")}
    at["G4"] = (random.uniform(900, 1000), 15)

    def row(start, end):
        mode, length = random.choice(["walk", "shuttle", "shuttle"]), random.choice(["", 0, 30, 2000])
        return f"{start},{end},{mode},{length},{random.choice([0, 0.1, 2, 20])}\n"

    ways = "from,to,mode,metres,minutes\n" + row("G1", "X") + row("X", "Y") + row("Y", "G4")
    ways += "".join(row(*random.sample(list(at), 2)) for _ in range(2))
    (folder / "link.geojson").write_text(collection(feature([(15, y := random.uniform(50, 290)), (385, y)])))
    keys = (
        'walkways = "ways.csv"\nproposal = "link.geojson"\n[[change]]\ngates = ["G?"]\nsectors = "D I"\nsize = "wide"'
    )
    return load(folder, drawn(feature(box(900, 0, 1000, 30)), gates=at), keys, ways=ways), at


@pytest.mark.parametrize("seed", range(12))
def test_no_way_beats_the_straight_line_and_an_empty_drawing_changes_nothing(tmp_path, seed):
    today, at = random_airport(tmp_path, Random(seed))
    terminal = today.terminal
    for (i, start), (j, end) in combinations(enumerate(at.values()), 2):
        assert min(terminal.metres[i, j], 1500 * terminal.minutes[i, j]) >= math.dist(start, end) - 4
    same = with_proposal(today, tmp_path)
    assert (same.terminal.gates, same.terminal.walkways, same.costs) == (terminal.gates, terminal.walkways, today.costs)


@pytest.mark.parametrize("seed", range(8))
def test_a_gate_change_scores_the_same_by_flag_file_or_drawing(tmp_path, seed):
    today, at = random_airport(tmp_path, random := Random(seed))
    model, values = random.choice(list(at)), {"size": "narrow", "sectors": "D", "contact": "no", "access_metres": "40"}
    keys = dict(random.sample(list(values.items()), 2))
    name, keys = ("N1", keys | {"like": model}) if seed % 2 else (model, keys)
    typed = {"contact": "false", "access_metres": "40"}
    lines = "".join(f"{key} = {typed.get(key, repr(value))}\n" for key, value in keys.items())
    (tmp_path / "variant.toml").write_text(f'extends = "."\n[[change]]\ngates = ["{name}"]\n{lines}')
    (flag,) = from_flags([" ".join([name, *map("=".join, keys.items())])], [], [], None, [], False)
    variants = (
        today.recipe.varied(flag),
        gateplan.load(tmp_path / "variant.toml"),
        with_proposal(today, tmp_path, feature(at[model], ref=name, **keys)),
    )
    plan = builders.plan_frame(**dict(zip("BAC", [name, *random.sample(sorted(at.keys() - {model}), 2)], strict=True)))
    first, *others = (gateplan.simulate(variant, plan).summary for variant in variants)
    for other in others:
        assert other["cost"] == pytest.approx(first["cost"], abs=0.05)
        assert (other["remote_turns"], other["violations"]) == (first["remote_turns"], first["violations"])


def test_a_conclusion_says_that_a_link_joins_nothing(base, tmp_path):
    (path := tmp_path / "link.geojson").write_text(collection(feature(box(33, 280, 367, 295))))
    said = gateplan.compare(base, path, seeds=1, runs=1, cores=1).summary["conclusion"]
    assert "Check the drawing" in said and "stops 3.0 m short" in said


def test_a_proposal_among_the_maps_files_still_adds_its_gates(base, tmp_path):
    (path := tmp_path / "more.geojson").write_text(collection(feature((200, 15), ref="N1", like="G1")))
    files = [*map(str, base.recipe.file.settings.layout.map), str(path)]
    assert [gate.name for gate in base.recipe.varied({"layout": {"map": files}}).terminal.gates][-1] == "N1"
