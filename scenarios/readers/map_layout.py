"""Joins a map with the gates table and the walkways."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, product

import networkx as nx

from scenarios import limits
from scenarios.findings import Finding, Findings, InputError, Origin, counted, did_you_mean, some_of
from scenarios.maps.features import read_map_file
from scenarios.maps.site import MOST_KILOMETRES, Mark, Site, map_key, site_of
from scenarios.readers.gates import GateList
from scenarios.readers.walkways import NODE_COLUMNS, read_walkways
from scenarios.scenario_file import ScenarioFile
from scenarios.settings import GateChange
from scenarios.tables import cells
from scenarios.tables.reader import TableReader
from scenarios.tables.writer import csv_text
from terminal.building import Outline
from terminal.gates import Gate
from terminal.generators import Layout
from terminal.walkways import Point, walking_graph

_SHUTTLE_MINUTES = 5
SHUTTLE_ROW = r"(.* on foot)\. If a shuttle .*?: (.*)"
"""Finds, in the error for a part that cannot be reached, what is wrong and the row that would mend it."""
_SAME_PLACE_METRES, _FAR_METRES = 5.0, 50.0
_OF_GATES = ("like", "size", "sectors", "arrival_sectors", "departure_sectors", "airlines", "aircraft", "hall")
_CAVEAT = (
    "a map knows nothing of floors, stairs or security borders, so its walks are the least possible; "
    "walkways and processing times can correct that"
)


def read_site(reader: TableReader, file: ScenarioFile) -> Site | None:
    settings, findings = file.settings.layout, reader.findings
    try:
        if not settings.map:
            raise InputError(file.origin.finding("key 'layout.map' is missing"))
        maps, proposals = (
            [read_map_file(reader.read_file(path, limits.FILE_BYTES), Origin(str(path)), findings) for path in paths]
            for paths in (settings.map[:1], [*settings.map[1:], *settings.proposal])
        )
        site = site_of(maps, proposals, findings)
    except InputError as error:
        findings.errors.extend(error.errors)
        return None
    files = ", ".join(each.origin.file for each in (*maps, *proposals))
    reader.sources.append(f"map: {counted(len(site.gates), 'named gate')} from {files}")
    findings.notes.append(maps[0].origin.finding(_CAVEAT))
    return site


def proposed_changes(
    site: Site, file: ScenarioFile, listed: Collection[str], findings: Findings
) -> Iterator[tuple[GateChange, Origin]]:
    """Closes the gates that the proposals take away, and adds theirs, each by default like the nearest."""
    known = {map_key(name) for name in listed}
    known |= {map_key(name) for change in file.settings.change if change.like for name in change.gates}
    placed = {name: marks[0].point for name in listed if (marks := site.marks(name))}
    for mark in {map_key(mark.name): mark for mark in site.proposed if map_key(mark.name) not in known}.values():
        keys = {key: mark.feature.tags[key] for key in _OF_GATES if key in mark.feature.tags}
        if "like" not in keys:
            nearest = min(placed, key=lambda name: math.dist(placed[name], mark.point), default=next(iter(listed), ""))
            findings.notes.append(
                mark.origin.finding(
                    f"the new gate {mark.name} is taken to be like {nearest}" + " in all else" * bool(keys)
                )
            )
            keys["like"] = nearest
        yield GateChange.model_validate({"gates": [mark.name], **keys}), mark.origin
    if gone := [name for name in listed if map_key(name) in site.removed]:
        findings.notes.append(
            file.origin.finding(f"closed, as their part of the building is taken away: {some_of(gone, 40)}")
        )
        yield GateChange(gates=gone, closed=True), file.origin


class MapLayout:
    """A name is looked for in the nodes table, among the map's gates, and among its named points."""

    def __init__(self, reader: TableReader, file: ScenarioFile, site: Site, listed: GateList) -> None:
        self._reader, self._settings, self._site, self._listed = reader, file.settings.layout, site, listed
        self._origin, self._findings = file.origin, reader.findings
        self._given = self._read_nodes()

    def _read_nodes(self) -> dict[str, Point]:
        table, given = self._reader.read_if_given("layout.nodes", NODE_COLUMNS, self._settings.nodes), {}
        if table:
            table.reject_repeats("node")
            for record in list(table.sound_records()):
                point = given[record.values["node"]] = self._site.to_metres.transform(
                    record.values["x"], record.values["y"]
                )
                if not math.hypot(*point) < 1000 * MOST_KILOMETRES:
                    table.reject(
                        record, "x", "on a map, x and y are longitude and latitude, and must be near the terminal"
                    )
        return given

    def _point(self, name: str) -> Point | None:
        if name in self._given or not (marks := self._site.marks(name)):
            return self._given.get(name)
        if twice := doubled(marks):
            lon, lat = self._site.degrees(marks[0].point)
            remedy = f"rename one, or say which is meant with this row in layout.nodes (node,x,y): {name},{lon},{lat}"
            self._findings.errors.append(marks[0].origin.finding(f"{twice}; {remedy}"))
        return marks[0].point

    def _node(self, gate: Gate) -> str | None:
        """Its own name, unless the gates table gives it another node that the map has."""
        own = cells.code(gate.name)
        is_exact = gate.node in (*self._given, *(cells.code(mark.name) for mark in self._site.marks(gate.node)))
        names = (gate.node, own) if is_exact and gate.name not in self._listed.added_beside else (own, gate.node)
        return next((name for name in names if name in self._given or self._site.marks(name)), None)

    def layout(self) -> Layout | None:
        errors, site, speed = len(self._findings.errors), self._site, self._settings.walking_metres_per_minute
        drawn: dict[str, Point] = {}

        def place(name: str) -> Point | None:
            if point := drawn.get(name) or self._point(name):
                drawn[name] = point
            return point and site.floor.nearest(point)

        nodes = {gate.name: self._node(gate) or gate.node for gate in self._listed.gates}
        links = (
            read_walkways(self._reader, self._settings, place)
            if self._settings.walkways or "walkways" in self._reader.frames
            else []
        )
        linked = {end for way in links for end in (way.origin, way.destination)}
        doors = (door for key in (self._settings.security, self._settings.exits) for door in _names_in(key))
        places = {
            name: point for name in dict.fromkeys([*nodes.values(), *sorted(linked), *doors]) if (point := place(name))
        }
        gates = []
        for gate in self._listed.gates:
            node = nodes[gate.name]
            outdoors = math.dist(drawn[node], places[node]) if node in places and not gate.closed else 0.0
            metres, minutes = gate.access_metres + outdoors, gate.access_minutes + outdoors / speed
            gates.append(replace(gate, node=node, access_metres=metres, access_minutes=minutes))
            if node not in places and node not in linked and not gate.closed:
                self._findings.errors.append(self._missing(gate))
        if far := [
            f"{name} ({gap:.0f} m)"
            for name, at in places.items()
            if (gap := math.dist(drawn[name], at)) > _FAR_METRES and map_key(name) not in site.removed
        ]:
            self._findings.notes.append(
                self._origin.finding(f"far outside the terminal, and reached in a straight line: {some_of(far)}")
            )
        if len(self._findings.errors) > errors or not places:
            return None
        try:
            walkways, corners = site.floor.ways(places, speed)
        except ValueError as error:
            self._findings.errors.append(self._origin.finding(f"the map is too intricate: {error}"))
            return None
        layout = Layout(gates, [*walkways, *links], {**places, **corners})
        layout.outline = Outline(
            site.floor.rings(list(places.values())),
            site.credit,
            {g.name: drawn[g.node] for g in gates if g.node in drawn},
        )
        return self._joined(layout)

    def _missing(self, gate: Gate) -> Finding:
        hint = did_you_mean(gate.node, (mark.name for marks in self._site.gates.values() for mark in marks))
        remedy = "give it the `node` of a gate that is, or its longitude and latitude in layout.nodes"
        return self._listed.origins[gate.name].finding(
            f"gate {gate.name!r} is not on the map; {remedy}{hint}", self._listed.node_label
        )

    def _joined(self, layout: Layout) -> Layout | None:
        """A closed gate needs no way, so where it has none it borrows a node."""
        graph = walking_graph(layout.gates, layout.walkways)
        groups = (
            [g for g in layout.gates if g.node in nodes and not g.closed]
            for nodes in nx.weakly_connected_components(graph)
        )
        main, *others = sorted(filter(None, groups), key=len, reverse=True) or [layout.gates[:1]]
        for part in others:
            self._findings.errors.append(self._cut_off(part, main, layout.points))
        reached = nx.descendants(graph, main[0].node)
        layout.gates = [
            replace(g, node=main[0].node) if g.closed and g.node not in reached else g for g in layout.gates
        ]
        return None if others else layout

    def _cut_off(self, part: Sequence[Gate], main: Sequence[Gate], points: Mapping[str, Point]) -> Finding:
        pairs = product(
            *([gate.node for gate in gates if gate.node in points] or [gates[0].node] for gates in (main, part))
        )
        ends = min(pairs, key=lambda pair: math.dist(*(points.get(node, (0, 0)) for node in pair)))
        building = self._site.building_near([points[gate.node] for gate in part if gate.node in points])
        gates = f"{counted(len(part), 'gate')} ({some_of([gate.name for gate in part])})"
        return Finding(
            f"{f'{building}, with {gates},' if building else gates} cannot be reached on foot. If a shuttle runs, "
            f"add this row to layout.walkways (from,to,mode,minutes), with its real stops and time: "
            + csv_text([*ends, "shuttle", str(_SHUTTLE_MINUTES)], []).strip().lstrip("\ufeff"),
            self._origin.file,
        )


def doubled(marks: Sequence[Mark]) -> str | None:
    """Says so, if marks of one name are in different places."""
    for one, other in combinations(marks[:50], 2):
        if (metres := math.dist(one.point, other.point)) > _SAME_PLACE_METRES:
            return (
                f"the map has {one.name} twice, {metres:,.0f} m apart ({one.feature.label} and {other.feature.label})"
            )
    return None


def _names_in(doors: object) -> list[str]:
    if isinstance(doors, dict | list):
        return [name for each in (doors.values() if isinstance(doors, dict) else doors) for name in _names_in(each)]
    return [cells.code(doors)] if doors else []
