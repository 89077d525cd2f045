"""Terminals from maps: shapes whose ways can be worked by hand, in every format, and the real references."""

import json
import math
from itertools import combinations, pairwise
from random import Random

import networkx as nx
import pandas as pd
import pyproj
import pytest
import shapely

import gateplan
from terminal.floor import Floor
from tests import builders
from tests.builders import draft_scenario

GEOD = pyproj.Geod(ellps="WGS84")
OUTER, YARD = [(0, 0), (400, 0), (400, 300), (0, 300), (0, 0)], [(50, 50), (350, 50), (350, 250), (50, 250), (50, 50)]
GATES = {"G1": (200, 0), "G2": (200, 310), "G3": (10, 25), "G4": (400, 150)}
AROUND = 2 * math.hypot(149, 51) + 198 + 10
"""From G1 to G2, past two corners of the yard as it is when the floor has grown by a metre. G2 is 10 m outdoors."""


def degrees(x, y, lon=179.999, lat=64):
    """Far north and across the date line, where degrees are least like metres."""
    return list(GEOD.fwd(lon, lat, math.degrees(math.atan2(x, y)), math.hypot(x, y))[:2])


def feature(shape, **tags):
    kind = "Point" if isinstance(shape, tuple) else "Polygon" if isinstance(shape[0], list) else "LineString"

    def placed(own):
        return degrees(*own) if isinstance(own, tuple) else list(map(placed, own))

    return {"type": "Feature", "properties": tags, "geometry": {"type": kind, "coordinates": placed(shape)}}


def box(left, bottom, right, top):
    return [[(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]]


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def geojson(*more, gates=GATES):
    points = (feature(point, aeroway="gate", ref=name) for name, point in gates.items())
    return collection(feature([OUTER, YARD], aeroway="terminal"), *points, *more)


def overpass(in_place):
    """A multipolygon whose outline is in two pieces, the second of them backwards."""
    rings = {1: ("outer", OUTER[:3]), 2: ("outer", OUTER[2:][::-1]), 3: ("inner", YARD)}
    number = {point: k for k, point in enumerate([*OUTER, *YARD, *GATES.values()])}

    def at(point):
        return dict(zip(("lon", "lat"), degrees(*point), strict=True))

    members = [
        {"type": "way", "ref": k, "role": role} | ({"geometry": list(map(at, ring))} if in_place else {})
        for k, (role, ring) in rings.items()
    ]
    elements = [
        {"type": "relation", "id": 1, "members": members, "tags": {"aeroway": "terminal", "type": "multipolygon"}}
    ]
    elements += [
        {"type": "node", "id": number[p], **at(p), "tags": {"aeroway": "gate", "ref": f"g 0{n[1]}"}}
        for n, p in GATES.items()
    ]
    if not in_place:
        elements += [
            {"type": "way", "id": k, "nodes": [number[point] for point in ring]} for k, (_, ring) in rings.items()
        ]
        elements += [{"type": "node", "id": number[point], **at(point)} for point in {*OUTER, *YARD}]
    return elements


def osm_xml(elements):
    def tag(name, inside="", **values):
        return f"<{name} {' '.join(f'{key}={str(value)!r}' for key, value in values.items())}>{inside}</{name}>"

    def element(name, own):
        inside = [tag("nd", ref=ref) for ref in own.get("nodes", ())] + [
            tag("nd", **p) for p in own.get("geometry", ())
        ]
        inside += [element("member", member) for member in own.get("members", ())]
        inside += [tag("tag", k=key, v=value) for key, value in own.get("tags", {}).items()]
        return tag(name, "".join(inside), **{k: v for k, v in own.items() if not isinstance(v, list | dict)})

    return tag("osm", "".join(element(own["type"], own) for own in elements))


def in_utm():
    to_utm, content = pyproj.Transformer.from_crs("OGC:CRS84", "EPSG:32660", always_xy=True), json.loads(geojson())
    for own in content["features"]:
        own["geometry"] = shapely.transform(
            shapely.geometry.shape(own["geometry"]), to_utm.transform, interleaved=False
        ).__geo_interface__
    return collection(*content["features"], crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32660"}})


KEYS = builders.SCENARIO.replace('kind = "line"\nsides = 2\nspacing_metres = 100', 'kind = "map"\nmap = "map.json"')


def load(folder, content, keys="", **tables):
    (folder / "map.json").write_text(content)
    return builders.load(folder, KEYS.replace("[cost]", f"{keys}\n[cost]"), **tables)


def metres(scenario, start, end):
    number = {gate.name: k for k, gate in enumerate(scenario.terminal.gates)}
    return scenario.terminal.metres[number[start], number[end]]


def with_proposal(base, folder, *features):
    (folder / "idea.geojson").write_text(collection(*features))
    return base.recipe.varied({"layout": {"proposal": str(folder / "idea.geojson")}})


@pytest.mark.parametrize(
    "content",
    [
        geojson(),
        in_utm(),
        *(
            write(overpass(in_place))
            for in_place in (True, False)
            for write in (osm_xml, lambda e: json.dumps({"elements": e}))
        ),
    ],
    ids=range(6),
)
def test_the_way_goes_round_a_yard_in_every_format(tmp_path, content):
    scenario = load(tmp_path, content)
    assert [metres(scenario, "G1", end) for end in ("G2", "G3")] == pytest.approx(
        [AROUND, math.hypot(190, 25)], abs=0.1
    )
    assert bool(scenario.terminal.outline.credit) == ("FeatureCollection" not in content)


@pytest.mark.parametrize("seed", range(8))
def test_ways_equal_those_of_a_graph_with_every_corner(seed):
    random = Random(seed)
    corridors = [shapely.Point(random.uniform(0, 500), random.uniform(0, 500)) for _ in range(9)]
    floor = Floor([shapely.LineString(ends).buffer(random.uniform(5, 30), quad_segs=1) for ends in pairwise(corridors)])
    places = {f"P{k}": floor.nearest((random.uniform(0, 500), random.uniform(0, 500))) for k in range(6)}
    rings = floor.rings(list(places.values()))
    room, plain, found = shapely.Polygon(rings[0], rings[1:]).buffer(0.01), nx.Graph(), nx.Graph()
    pairs = combinations([*places.values(), *(point for ring in rings for point in ring[1:])], 2)
    plain.add_weighted_edges_from((a, b, math.dist(a, b)) for a, b in pairs if room.covers(shapely.LineString([a, b])))
    found.add_weighted_edges_from((way.origin, way.destination, way.metres) for way in floor.ways(places, 75)[0])
    for a, b in combinations(places, 2):
        assert nx.dijkstra_path_length(found, a, b) == pytest.approx(
            nx.dijkstra_path_length(plain, places[a], places[b]), abs=0.5
        )


def test_a_proposal_adds_a_connector_and_a_pier_and_takes_a_part_away(tmp_path):
    base = load(tmp_path, geojson())
    assert metres(with_proposal(base, tmp_path, feature([(200, 40), (200, 260)])), "G1", "G2") == pytest.approx(
        310, abs=0.1
    )
    pier = feature(box(190, -100, 210, 0)), feature((200, -100), ref="N1"), feature((200, -50), ref="N2", size="wide")
    larger = with_proposal(base, tmp_path, *pier)
    assert [(gate.name, str(gate.category)) for gate in larger.terminal.gates[4:]] == [
        ("N1", "D to D, narrow"),
        ("N2", "D to D, wide"),
    ]
    assert metres(larger, "G1", "N1") == pytest.approx(100, abs=0.1)
    smaller = with_proposal(base, tmp_path, feature(box(340, 100, 410, 200), remove=True))
    assert [gate.closed for gate in smaller.terminal.gates] == [False, False, False, True]
    assert metres(smaller, "G1", "G2") == pytest.approx(AROUND, abs=0.1)


def test_a_wall_sends_passengers_through_a_checkpoint(tmp_path):
    marks = feature([(-5, 100), (405, 100)], remove="yes"), feature((25, 90), name="In"), feature((25, 110), name="Out")
    scenario = load(
        tmp_path,
        geojson(*marks),
        'walkways = "ways.csv"',
        ways="from,to,mode,lanes,seconds_each\nin,out,checkpoint,1,30",
    )
    summary = gateplan.simulate(scenario, builders.plan_frame(A="G1", B="G2")).summary
    assert (summary["queues"][0]["passengers"], metres(scenario, "G1", "G2") > AROUND) == (10, True)


ISLAND = feature(box(600, 0, 700, 50), aeroway="terminal", name="Dock Z")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (geojson(ISLAND, gates=GATES | {"G2": (600, 20)}), "Dock Z, with 1 gate (G2), cannot be reached on foot"),
        (geojson(ISLAND, gates=GATES | {"G2": (600, 20)}), ": G4,G2,shuttle,5"),
        (
            geojson(gates={name: GATES[name] for name in ("G1", "G2", "G4")}),
            "row 4, column gate: gate 'G3' is not on the map",
        ),
        (
            geojson(feature((0, 0), aeroway="gate", ref="G1")),
            "the map has G1 twice, 200 m apart (feature 2 and feature 6)",
        ),
        (geojson(feature(box(0, 90_000, 9, 90_009), aeroway="terminal")), "feature 6 is more than 30 km"),
        (collection(feature((0, 0), aeroway="gate", ref="G1")), "the map has no terminal"),
        (in_utm().replace('"crs"', '"other"'), "feature 1 is not in degrees"),
        (geojson()[:-9], "row 1, column"),
        ("[1]", "this is no map"),
        (
            collection({"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [[1]]}}),
            "feature 1 has no valid geometry",
        ),
        (json.dumps({"elements": overpass(False)[:-3]}), "relation 1 lacks its coordinates"),
        (json.dumps({"elements": [], "remark": "runtime error: Query timed out"}), "Overpass did not finish"),
        ("<!DOCTYPE osm><osm/>", "DOCTYPE"),
    ],
    ids=range(13),
)
def test_what_is_wrong_is_named(tmp_path, content, cause):
    with pytest.raises(gateplan.InputError) as raised:
        load(tmp_path, content)
    assert cause in str(raised.value)


def drafted(folder, **files):
    for name, text in files.items():
        (folder / name).write_text(text)
    draft = draft_scenario([folder / name for name in files], folder / "out")
    assert not isinstance(draft.outcome, gateplan.InputError), draft.outcome
    return draft


def test_init_mends_what_it_can_and_says_so(tmp_path):
    content = geojson(ISLAND, feature((0, 0), aeroway="gate", ref="G1"), gates=GATES | {"G2": (600, 20)})
    draft = drafted(tmp_path, map=content, gates=builders.GATES + "G5,D,D,narrow", turns=builders.TURNS)
    assert [word for word in ("lacks G5", "G1 twice", "Dock Z", "synthetic") if word in " ".join(draft.doubts)] == [
        "lacks G5",
        "G1 twice",
        "Dock Z",
    ]
    assert (len(draft.outcome.turns), len(draft.outcome.terminal.gates)) == (3, 5)
    assert metres(draft.outcome, "G4", "G2") >= math.dist(GATES["G4"], (600, 20)) - 0.1


@pytest.mark.parametrize("schedule", [{}, {"turns": builders.TURNS}])
def test_init_takes_the_gates_from_the_map_and_labels_made_up_traffic(tmp_path, schedule):
    scenario = drafted(tmp_path, map=osm_xml(overpass(True)), **schedule).outcome
    assert [gate.name for gate in scenario.terminal.gates] == ["g 01", "g 02", "g 03", "g 04"]
    assert ("synthetic" in scenario.name, len(scenario.turns) == 3) == (not schedule, bool(schedule))


REFERENCES = {
    "schiphol": "B13 B36 247, C5 C18 161, D2 D57 582, D31 D57 696, E2 E24 497, C18 D57 1010, B36 G9 1523, F9 H7 866",
    "zurich": "A62 A86 377, E19 E67 481, A86 B43 853",
}


@pytest.mark.parametrize("name", REFERENCES)
def test_the_real_references(data, tmp_path, name):
    draft = draft_scenario([data / "osm" / f"{name}.json"], tmp_path)
    for start, end, reference in map(str.split, REFERENCES[name].split(",")):
        assert metres(draft.outcome, start, end) == pytest.approx(int(reference), rel=0.02)
    assert ("Dock E, with 29 gates" in " ".join(draft.doubts)) == (name == "zurich")
    on_apron = pd.DataFrame({"turn": [draft.outcome.turns[0].name], "gate": "APRON"})
    gateplan.simulate(draft.outcome, on_apron).write(tmp_path)
    assert "© OpenStreetMap contributors" in (tmp_path / "report.html").read_text(encoding="utf-8")


HALL = feature(box(0, 0, 1000, 30), aeroway="terminal")


@pytest.mark.parametrize(
    ("tags", "name", "is_found"),
    [
        ({"name": "D21"}, "D21", True),
        ({"name": "Porte K21"}, "K21", True),
        ({"ref": "7", "name": "Gate B7"}, "B7", True),
        ({"ref": "B24/B26"}, "B26", True),
        ({"ref": "B24/B26"}, "B24/B26", True),
        ({"ref": "B24, 26 & 28"}, "B28", True),
        ({"ref": "A5A/B"}, "A5B", True),
        ({"name": "B1 to B8"}, "B4", True),
        ({"ref": "B24-B26"}, "B26", True),
        ({"ref": "A12/1"}, "A1", False),
        ({"ref": "T1-12"}, "T5", False),
        ({"ref": "1-1"}, "11", False),
        ({"ref": "F21"}, "D21", False),
    ],
)
def test_a_gate_is_found_by_what_its_point_says_and_by_nothing_else(tmp_path, tags, name, is_found):
    # G1 has a point of its own, which counts before one that it shares.
    marks = feature((10, 15), aeroway="gate", ref="G1"), feature((900, 15), aeroway="gate", ref="G1/G7")
    content, gates = collection(HALL, *marks, feature((70, 15), aeroway="gate", **tags)), f"gate\nG1\n{name}"
    if is_found:
        assert metres(load(tmp_path, content, gates=gates), "G1", name) == pytest.approx(60, abs=0.1)
    else:
        with pytest.raises(gateplan.InputError, match="is not on the map"):
            load(tmp_path, content, gates=gates)


def test_two_listed_gates_are_not_taken_for_one(tmp_path):
    with pytest.raises(gateplan.InputError, match="'G01' is not on the map"):
        load(tmp_path, geojson(), gates="gate\nG1\nG01")


def test_a_building_in_a_yard_is_floor(tmp_path):
    elements = overpass(False)
    next(own for own in elements if (own["type"], own["id"]) == ("way", 3))["tags"] = {"aeroway": "terminal"}
    assert metres(load(tmp_path, json.dumps({"elements": elements})), "G1", "G2") == pytest.approx(310, abs=0.1)


def test_init_places_no_gate_by_its_name_and_keeps_the_table_s_nodes(tmp_path):
    marks = (feature((x, 15), aeroway="gate", ref=name) for name, x in (("A1", 100), ("A2", 400), ("F21", 1000)))
    gates = "gate,size,node\nA1,wide,\nA2,wide,\nF21,wide,\nF22,wide,\nR1,wide,\nF23,wide,A1"
    draft = drafted(tmp_path, map=collection(HALL, *marks), gates=gates, turns=builders.TURNS)
    found = [metres(draft.outcome, "A1", name) for name in ("F22", "R1", "F23")]
    assert found == pytest.approx([300 + 300, 300 + 300, 0], abs=0.1)
    assert "The map lacks F22, R1." in " ".join(draft.doubts)


def export(floor, apron, gate, other):
    """A GIS's two layers. The apron would give a short cut, and the other point is no gate."""
    areas = collection(feature([OUTER, YARD], **floor), feature([YARD], **apron))
    points = [
        feature(point, OBJECTID=k, **{key: value.format(name) for key, value in gate.items()})
        for k, (name, point) in enumerate((GATES | {"G5": (0, 100)}).items())
    ]
    return {"areas": areas, "points": collection(*points, feature((0, 0), OBJECTID=9, **other))}


@pytest.mark.parametrize("has_list", [True, False])
@pytest.mark.parametrize(
    "layers",
    [
        export(
            {"TYPE": "Concourse"}, {"TYPE": "APR"}, {"TYPE": "Gate", "GATE_NO": "{}"}, {"TYPE": "WC", "GATE_NO": "G1"}
        ),
        export({"Name": "Main"}, {"Name": "Apron 2"}, {"Label": "Gate {}"}, {"Other": "x"}),
        export(
            {"a:placetype": "terminal", "b:is_current": 1},
            {"a:placetype": "terminal", "b:is_current": 0},
            {"a:placetype": "gate", "b:is_current": "1", "c:name": "{}"},
            {"a:placetype": "gate", "b:is_current": 0, "c:name": "G1"},
        ),
    ],
    ids=range(3),
)
def test_init_finds_the_properties_of_an_export_in_several_files(tmp_path, layers, has_list):
    draft = drafted(tmp_path, **layers, turns=builders.TURNS, **{"gates": builders.GATES} if has_list else {})
    assert len(draft.outcome.terminal.gates) == 5 - has_list
    assert metres(draft.outcome, "G1", "G2") == pytest.approx(AROUND, abs=0.1)
    assert "Which property holds a gate's name?" in " ".join(draft.doubts)


def test_the_user_says_which_properties_mark_floors_and_gates(tmp_path):
    for name, text in export({"K": 1}, {"K": 2}, {"K": "3", "N": "{}"}, {"K": 4, "N": "G1"}).items():
        (tmp_path / name).write_text(text)
    paths, answers = [tmp_path / "areas", tmp_path / "points"], {"gate_name": "N", "gate_where": "K=3"}
    draft = draft_scenario(paths, tmp_path / "out", floor_where="k=1", **answers)
    assert metres(draft.outcome, "G1", "G2") == pytest.approx(AROUND, abs=0.1)
    assert "Which propert" not in " ".join(draft.doubts)
    with pytest.raises(gateplan.InputError, match="--answer floor_where: the map has no property 'kind'"):
        draft_scenario(paths, tmp_path / "out", floor_where="kind=1", **answers)
