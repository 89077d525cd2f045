"""Reads a map, and lays its proposals and the gates' changes on it in the order in which the files give them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path

from pydantic import ValidationError

from scenarios import limits
from scenarios.findings import InputError, Origin, counted
from scenarios.maps.effects import note_on
from scenarios.maps.features import MapFile, read_map_file
from scenarios.maps.labels import gates_in, map_key
from scenarios.maps.roles import gate_texts, is_point, is_removal, role_in_proposal
from scenarios.maps.site import MOST_KILOMETRES, OSM_CREDIT, MapMark, Shape, point_marks, site_of
from scenarios.readers.changes import Change, gates_by_name, gates_named_by
from scenarios.readers.walkways import NODE_COLUMNS
from scenarios.scenario_file import ScenarioFile
from scenarios.settings import GateChange
from scenarios.tables import cells
from scenarios.tables.reader import TableReader
from scenarios.tables.records import Record, Table

_NOT_DRAWN = ("node", "lanes", "allows", "bus_minutes_to", "closed_from", "closed_until")
_OF_GATES = [key for key in GateChange.model_fields if key not in ("gates", *_NOT_DRAWN)]
_PROPERTIES = (*_OF_GATES, "ref", "name", "remove", "width")
_SAME_METRES = 0.25
_CAVEAT = (
    "a map knows nothing of floors, stairs or security borders, so its walks are the least possible; "
    "walkways and processing times can correct that"
)


class ProposedSite:
    """The site is whole once `changes` has been gone through."""

    def __init__(self, reader: TableReader, file: ScenarioFile) -> None:
        """Raises InputError."""
        self._reader, self._file, self._keys, self._findings = reader, file, file.settings.layout, reader.findings
        if not self._keys.map:
            raise InputError(file.origin.finding("key 'layout.map' is missing"))
        first, *more = dict.fromkeys(self._keys.map)
        read = {path: self._read(path) for path in (first, *more, *self._keys.proposal)}
        # Only a proposal has gates that are `like` others, and stored scenarios may list one among the map's files.
        drawn = [path for path in more if any("like" in feature.tags for feature in read[path].features)]
        maps = [read[path] for path in (first, *more) if path not in drawn]
        self._proposals = {path: read[path] for path in (*drawn, *self._keys.proposal)}
        self.site = site_of(maps, self._keys, self._findings)
        self.site.credit = OSM_CREDIT * any(each.is_from_osm for each in (*maps, *self._proposals.values()))
        self._read_nodes()
        self.mapped_places: list[MapMark] = []
        """Of the gates that the table lists, before any proposal."""
        self.added: dict[str, int] = {}
        self.given_node: dict[str, int] = {}
        self.reopened: dict[str, int] = {}
        """By a gate's code: how many layers the site had when a change added it, gave it a node, or opened it."""
        files = ", ".join(each.origin.file for each in (*maps, *self._proposals.values()))
        reader.sources.append(f"map: {counted(len(self.site.gate_names), 'named gate')} from {files}")
        self._findings.notes.append(maps[0].origin.finding(_CAVEAT))

    def _read(self, path: Path) -> MapFile:
        return read_map_file(self._reader.read_file(path, limits.FILE_BYTES), Origin(str(path)), self._findings)

    def _read_nodes(self) -> None:
        if not (table := self._reader.read_if_given("layout.nodes", NODE_COLUMNS, self._keys.nodes)):
            return
        table.reject_repeats("node")
        for record in list(table.sound_records()):
            name, point = record.values["node"], self.site.to_metres.transform(record.values["x"], record.values["y"])
            if math.hypot(*point) < 1000 * MOST_KILOMETRES:
                self.site.nodes[name] = MapMark(name, point, layer=1)
            else:
                table.reject(record, "x", "on a map, x and y are longitude and latitude, and must be near the terminal")

    def changes(self, table: Table) -> Iterator[Change]:
        """Each must be applied before the next is asked for. A file's proposals come before its changes."""
        site, written, waiting = self.site, self._file.changes, defaultdict[str, list[Change]](list)
        site.listed = set(map(cells.code, gates_by_name(table)))
        self.mapped_places = [marks[0] for name in gates_by_name(table) if (marks := site.marks(name))]
        for k in range(len(written) + 1):
            for path in (path for path in self._proposals if self._file.changes_before.get(path, 0) == k):
                later = [name for change, _ in written[k:] if change.like for name in change.gates]
                try:
                    yield from self._drawn(self._proposals[path], table, later, waiting)
                except InputError as error:
                    self._findings.errors.extend(error.errors)
            for change, origin in written[k : k + 1]:
                yield change, origin
                named = gates_named_by(change, gates_by_name(table))
                now = dict.fromkeys(map(cells.code, named), len(site.layers))
                if change.like:
                    self.added |= now
                    site.listed |= now.keys()
                    for drawn, where in (each for code in now for each in waiting.pop(code, ())):
                        # What the change itself says is the later word.
                        yield (
                            drawn.model_copy(update=change.model_dump(exclude={"gates", "like"}, exclude_unset=True)),
                            where,
                        )
                if change.like or change.node:
                    self.given_node |= now
                if change.closed is False:
                    self.reopened |= now

    def _drawn(
        self, file: MapFile, table: Table, later: Sequence[str], waiting: dict[str, list[Change]]
    ) -> Iterator[Change]:
        """A gate that one of the `later` changes adds gets its place now, and its properties when it is there."""
        site, roles = self.site, [role_in_proposal(feature, self._keys) for feature in file.features]
        self._note_unread(file, roles)
        shapes, rows = list(site.shapes_of(file, roles)), gates_by_name(table)
        today = {name: marks[0] for name in rows if (marks := site.marks(name))}
        site.build(shapes)
        layer = len(site.layers)
        site.put([mark for shape in shapes if shape.role == "point" for mark in point_marks(shape, layer)], site.points)
        gates = [
            (MapMark(name, shape.point, shape, layer), shape)
            for shape in shapes
            if shape.role == "gate"
            for name in _names(gate_texts(shape.feature, self._keys)[0], [*rows, *later])
        ]
        site.listed |= (drawn := {cells.code(mark.name) for mark, _ in gates})
        site.put([mark for mark, shape in gates if not is_removal(shape.feature)], site.gates)
        # A gate may be like another that the same file adds or changes.
        for mark, shape in sorted(gates, key=lambda gate: (gate[0].name not in rows, _like(gate[1]) in drawn)):
            rows, feature, origin = gates_by_name(table), shape.feature, shape.origin
            if (change := self._change(mark.name, shape, rows, today, mark.name in later)) is None:
                continue
            if mark.name in later and mark.name not in rows:
                waiting[cells.code(mark.name)].append((change, origin))
                continue
            before = {"node": cells.code(mark.name), **rows[mark.name].values} if mark.name in rows else None
            yield change, origin
            old = today.get(mark.name)
            is_unmoved = old and math.dist(old.point, mark.point) < _SAME_METRES and not site.demolition_of(old)
            if is_unmoved and before == rows[mark.name].values:
                self._findings.notes.append(
                    note_on(feature, origin, f"has no effect: {mark.name} is like that already")
                )

    def _change(
        self, name: str, shape: Shape, rows: Mapping[str, Record], today: Mapping[str, MapMark], is_added_later: bool
    ) -> GateChange | None:
        """A drawn gate is the [[change]] with the same keys, at a node of its own name."""
        feature, origin, notes = shape.feature, shape.origin, self._findings.notes
        keys = {key: feature.tags[key] for key in _OF_GATES if key in feature.tags}
        is_known = name in rows or is_added_later
        if is_removal(feature):
            if not is_known:
                notes.append(note_on(feature, origin, f"has no effect: there is no gate {name} to remove"))
            return GateChange(gates=[name], closed=True) if is_known else None
        if is_known and keys.pop("like", ""):
            notes.append(note_on(feature, origin, "is a gate that the scenario has, so its `like` is not used"))
        elif not is_known and "like" not in keys:
            nearest = min(
                today, key=lambda gate: math.dist(today[gate].point, shape.point), default=next(iter(rows), "")
            )
            cause = f"the new gate {name} is taken to be like {nearest}{' in all else' * bool(keys)}"
            notes.append(origin.finding(cause))
            keys["like"] = nearest
        try:
            return GateChange.model_validate({"gates": [name], "node": name, **keys}, strict=False)
        except ValidationError as invalid:
            error = invalid.errors()[0]
            cause = f"has {error['loc'][0]}={error['input']!r:.60}, which {error['msg'].removeprefix('Input ')}"
            self._findings.errors.append(note_on(feature, origin, cause))
            return None

    def _note_unread(self, file: MapFile, roles: Sequence[object]) -> None:
        notes = self._findings.notes
        if not file.features:
            notes.append(file.origin.finding(f"{Path(file.origin.file).name} has no effect: nothing is drawn in it"))
        for feature, role in zip(file.features, roles, strict=True):
            if not role:
                why = "it has no ref and no name" if is_point(feature) else "its `aeroway` is neither terminal nor gate"
                why = "it has no shape" if feature.geometry.is_empty else why
                notes.append(note_on(feature, file.origin, f"has no effect: {why}"))
            for key in sorted(feature.tags.keys() - _PROPERTIES):
                if meant := [k for k in get_close_matches(key[:50], _PROPERTIES, 1, 0.75) if k not in feature.tags]:
                    cause = f"has a property {key!r:.60}, which is not used; did you mean {meant[0]!r}?"
                    notes.append(note_on(feature, file.origin, cause))
                elif key in _NOT_DRAWN and role == "gate":
                    notes.append(note_on(feature, file.origin, f"has {key!r}, which only a [[change]] can set"))


def proposed_site(reader: TableReader, file: ScenarioFile) -> ProposedSite | None:
    """None if there are errors."""
    try:
        return ProposedSite(reader, file)
    except InputError as error:
        reader.findings.errors.extend(error.errors)
        return None


def _like(shape: Shape) -> str:
    return cells.code(shape.feature.tags.get("like", ""))


def _names(text: str, known: Sequence[str]) -> list[str]:
    """The gates that a drawn point stands for, as the scenario spells them."""
    spelt = {map_key(name): name for name in known} | {cells.code(name): name for name in known}
    names = [text] if cells.code(text) in spelt else gates_in(text)
    return [spelt.get(cells.code(name)) or spelt.get(map_key(name), name) for name in names]
