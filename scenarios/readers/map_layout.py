"""Joins a map with the gates table and the walkways."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, product
from statistics import fmean

import networkx as nx

from scenarios.findings import Finding, counted, did_you_mean, some_of
from scenarios.maps.effects import NEAR_MISS_METRES, Effects
from scenarios.maps.site import MapMark, Shape
from scenarios.readers.gates import GateList
from scenarios.readers.proposals import ProposedSite
from scenarios.readers.walkways import read_walkways
from scenarios.scenario_file import ScenarioFile
from scenarios.tables import cells
from scenarios.tables.reader import TableReader
from scenarios.tables.writer import csv_text
from terminal.building import Outline
from terminal.gates import Gate
from terminal.generators import Layout
from terminal.walkways import SHUTTLE_METRES_PER_MINUTE, Point, walking_graph

SHUTTLE_ROW = r"(.*)\. If a shuttle .*?: (.*)"
"""Finds, in the error for a part that cannot be reached, what is wrong and the row that would mend it."""
NOT_MAPPED = r"gate ['\"](.*)['\"] is not on the map"
_SHUTTLE_WAIT_MINUTES = 3
_SAME_PLACE_METRES, _FAR_METRES = 5.0, 50.0
_MIDDLE = "the middle"
"""A node for the gates that the map lacks. Users' names are in upper case."""


class MapLayout:
    """Puts each gate, walkway and door where the site has it in the end, and finds the ways between them."""

    def __init__(self, reader: TableReader, file: ScenarioFile, proposed: ProposedSite, listed: GateList) -> None:
        self._reader, self._file, self._proposed, self._listed = reader, file, proposed, listed
        self._site, self._settings, self._findings = proposed.site, file.settings.layout, reader.findings
        self._marks: dict[str, MapMark] = {}
        """Of the nodes that are in use."""
        self._closing: set[Shape] = set()
        """The demolitions that close a gate."""

    def layout(self) -> Layout | None:
        """The gates and all ways between them, or None if there are errors."""
        errors, site, settings = len(self._findings.errors), self._site, self._settings
        has_links = settings.walkways or "walkways" in self._reader.frames
        links = read_walkways(self._reader, settings, self._place) if has_links else []
        linked = {end for way in links for end in (way.origin, way.destination)}
        doors = _names_in([settings.security, settings.exits, [g.at for g in self._file.settings.pools.bus_gates]])
        gates = self._placed(self._standing([replace(g, node=self._node(g.name)) for g in self._listed.gates]), linked)
        places = {
            n: at for n in dict.fromkeys([*(g.node for g in gates), *sorted(linked), *doors]) if (at := self._place(n))
        }
        if len(self._findings.errors) > errors:
            return None
        if not places:
            self._findings.errors.append(self._file.origin.finding("no gate and no walkway is on the map"))
            return None
        in_use = {*(gate.node for gate in gates if not gate.closed), *linked, *doors}
        marks = {name: self._marks[name] for name in places if name in in_use}
        self._note_odd_places(marks, gates)
        used = {*self._closing, *(mark.shape for mark in self._marks.values())}
        try:
            walkways, corners = site.floor.ways(places, settings.walking_metres_per_minute)
            self._findings.notes += Effects(site, {name: mark.point for name, mark in marks.items()}, used).notes()
        except ValueError as error:
            self._findings.errors.append(self._file.origin.finding(f"the map is too intricate: {error}"))
            return None
        layout = Layout(gates, [*walkways, *links], {**places, **corners})
        drawn = {gate.name: self._marks[gate.node].point for gate in gates if gate.node in places}
        # What a proposal builds is shown even where it joins nothing.
        built = (shape.geometry for layer in site.layers for shape in layer.shapes if shape.role == "floor")
        inside = [(dot.x, dot.y) for area in built if not (dot := area.representative_point()).is_empty]
        layout.outline = Outline(site.floor.rings([*places.values(), *inside]), site.credit, drawn)
        return self._joined(layout)

    def _note(self, what: str, names: Sequence[str]) -> None:
        if names:
            self._findings.notes.append(self._file.origin.finding(f"{what}: {some_of(names, 40)}"))

    def _mark(self, name: str) -> MapMark | None:
        if name not in self._marks and (marks := self._site.marks(name)):
            self._marks[name] = marks[0]
            if (twice := doubled(marks)) and (shape := marks[0].shape):
                lon, lat = self._site.degrees(marks[0].point)
                row = f", or say which is meant with this row in layout.nodes (node,x,y): {name},{lon},{lat}"
                self._findings.errors.append(shape.origin.finding(f"{twice}; rename one{row * (marks[0].layer == 1)}"))
        return self._marks.get(name)

    def _place(self, name: str) -> Point | None:
        """Where it joins the floor."""
        mark = self._mark(name)
        return self._site.floor.nearest(mark.point) if mark else None

    def _node(self, name: str) -> str:
        """A gate's own name, unless it is given another node that the map has. A copy stands where its model does."""

        def given(gate: str) -> str:
            return str(self._listed.rows[gate].get("node", cells.code(gate)))

        own, node, model = cells.code(name), given(name), self._listed.added_beside.get(name)
        if model and node == given(model):
            return own if self._site.marks(own) else self._node(model)
        is_exact = node in (cells.code(mark.name) for mark in self._site.marks(node))
        return next((each for each in ((node, own) if is_exact else (own, node)) if self._site.marks(each)), node)

    def _standing(self, gates: list[Gate]) -> list[Gate]:
        """A gate is closed with the part of the building at its node. A remote stand only if it stood there itself."""
        gone = []
        for gate in gates:
            code, mark = cells.code(gate.name), self._mark(gate.node)
            is_own = gate.node == code
            since = max(self._proposed.reopened.get(code, 0), self._proposed.added.get(code, 0) * is_own)
            cut = mark and (gate.contact or is_own) and self._site.demolition_of(mark, since, gate.contact)
            if cut and not gate.closed:
                self._closing.add(cut)
                gone.append(gate.name)
        self._note("closed, as their part of the building is taken away", gone)
        return [replace(gate, closed=True) if gate.name in gone else gate for gate in gates]

    def _placed(self, gates: list[Gate], linked: set[str]) -> list[Gate]:
        """With the walk to a gate outdoors. Nothing is concluded from the name of a gate that the map lacks."""
        lacking = [gate for gate in gates if not (gate.closed or gate.node in linked or self._mark(gate.node))]
        mapped, usual = [mark.point for mark in self._proposed.mapped_places], 0.0
        if lacking and mapped and self._settings.unmapped_gates == "middle":
            usual, middle = min((fmean(math.dist(one, other) for other in mapped), one) for one in mapped)
            self._marks[_MIDDLE] = MapMark(_MIDDLE, middle)
            what = f"not on the map, so taken to be {usual:,.0f} m from the terminal's middle, as the average gate is"
            self._note(what, [gate.name for gate in lacking])
        else:
            self._findings.errors += self._missing(lacking)
        placed, unknown = [], {gate.name for gate in lacking}
        for gate in gates:
            node, metres = (_MIDDLE, usual) if gate.name in unknown else (gate.node, 0.0)
            metres += self._metres_outdoors(mark) if (mark := self._mark(node)) and not gate.closed else 0
            minutes = gate.access_minutes + metres / self._settings.walking_metres_per_minute
            placed.append(replace(gate, node=node, access_metres=gate.access_metres + metres, access_minutes=minutes))
        return placed

    def _metres_outdoors(self, mark: MapMark) -> float:
        return math.dist(mark.point, self._site.floor.nearest(mark.point))

    def _missing(self, gates: Sequence[Gate]) -> Iterator[Finding]:
        if gates and not self._site.gates and not self._proposed.mapped_places:
            cause = "the map names no gate. Give the property that holds their names as layout.gate_name"
            yield self._file.origin.finding(f"{cause}, and what marks a gate as layout.gate_where")
            return
        remedy = "give it the `node` of a gate that is, or its longitude and latitude in layout.nodes"
        for gate in gates:
            cause = f"gate {gate.name!r} is not on the map; {remedy}{did_you_mean(gate.node, self._site.gate_names)}"
            yield self._listed.origins[gate.name].finding(cause, self._listed.node_label)

    def _note_odd_places(self, marks: Mapping[str, MapMark], gates: Sequence[Gate]) -> None:
        gaps = {name: self._metres_outdoors(mark) for name, mark in marks.items() if name != _MIDDLE}
        gone = [name for name in gaps if self._site.demolition_of(marks[name]) and gaps[name] > _SAME_PLACE_METRES]
        self._note(
            "still in use though their part of the building is taken away, and joined to the nearest floor", gone
        )
        far = [f"{name} ({gap:.0f} m)" for name, gap in gaps.items() if gap > _FAR_METRES and name not in gone]
        self._note("far outside the terminal, and reached in a straight line", far)
        followers = [
            f"{gate.name} (at {gate.node})"
            for gate in gates
            if gate.node != (code := cells.code(gate.name)) and gate.node in marks
            if marks[gate.node].layer > self._proposed.given_node.get(code, 1)
        ]
        self._note("moved too, as a proposal moves their node", followers)
        shapes = {gate.name: marks[gate.node].shape for gate in gates if gate.node == cells.code(gate.name) in marks}
        by_name = [f"{name} ({s.feature.label})" for name, s in shapes.items() if s and s.role == "point"]
        self._note("put at a point that has their name but is not marked as a gate", by_name)

    def _joined(self, layout: Layout) -> Layout | None:
        """A closed gate needs no way, so where it has none it borrows a node."""
        graph = walking_graph(layout.gates, layout.walkways)
        groups = (
            [g for g in layout.gates if g.node in nodes and not g.closed]
            for nodes in nx.weakly_connected_components(graph)
        )
        main, *others = sorted(filter(None, groups), key=len, reverse=True) or [layout.gates[:1]]
        self._findings.errors += self._cut_off(main, others, layout.points)
        reached = nx.descendants(graph, main[0].node)
        layout.gates = [
            replace(g, node=main[0].node) if g.closed and g.node not in reached else g for g in layout.gates
        ]
        return None if others else layout

    def _cut_off(self, main: list[Gate], parts: list[list[Gate]], points: Mapping[str, Point]) -> Iterator[Finding]:
        """Each part is offered a shuttle to the nearest one that is joined by then."""

        def stops(gates: Sequence[Gate]) -> list[str]:
            return [gate.node for gate in gates if gate.node in points and gate.node != _MIDDLE] or [gates[0].node]

        def metres(ends: tuple[str, str]) -> float:
            return math.dist(points[ends[0]], points[ends[1]]) if points.keys() >= set(ends) else 0.0

        while parts:
            offers = ((min(product(stops(main), stops(part)), key=metres), part) for part in parts)
            ends, part = min(offers, key=lambda offer: metres(offer[0]))
            own, joined = ([points[gate.node] for gate in gates if gate.node in points] for gates in (part, main))
            main, parts = main + part, [other for other in parts if other is not part]
            building, gap = self._site.building_near(own), self._site.floor.gap(own, joined)
            near = f" A wall or a gap of only {gap:.1f} m is in the way." * (gap < NEAR_MISS_METRES)
            gates = f"{counted(len(part), 'gate')} ({some_of([gate.name for gate in part])})"
            minutes = _SHUTTLE_WAIT_MINUTES + max(2, math.ceil(metres(ends) / SHUTTLE_METRES_PER_MINUTE))
            yield self._file.origin.finding(
                f"{f'{building}, with {gates},' if building else gates} cannot be reached on foot.{near} "
                "If a shuttle runs, add this row to layout.walkways (from,to,mode,minutes), "
                "with its real stops and time: "
                + csv_text([*ends, "shuttle", str(minutes)], []).strip().lstrip("\ufeff")
            )


def doubled(marks: Sequence[MapMark]) -> str | None:
    """Says so, if marks of one name are in different places."""
    for one, other in combinations(marks[:50], 2):
        if (metres := math.dist(one.point, other.point)) > _SAME_PLACE_METRES:
            labels = " and ".join(mark.shape.feature.label for mark in (one, other) if mark.shape)
            return f"the map has {one.name} twice, {metres:,.0f} m apart ({labels})"
    return None


def _names_in(doors: object) -> list[str]:
    if isinstance(doors, dict | list):
        return [name for each in (doors.values() if isinstance(doors, dict) else doors) for name in _names_in(each)]
    return [cells.code(doors)] if doors else []
