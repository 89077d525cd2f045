"""The layout: generated, or read from its tables, and joined with the gates into a terminal."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from scenarios import limits
from scenarios.findings import Findings, did_you_mean, some_of
from scenarios.readers.changes import gates_matching
from scenarios.readers.distances import read_distances
from scenarios.readers.gates import GateList
from scenarios.readers.walkways import read_nodes, read_walkways
from scenarios.scenario_file import ScenarioFile
from scenarios.settings import LAYOUT_KEYS, LayoutSettings
from scenarios.tables import cells
from scenarios.tables.cells import CellError, Names
from scenarios.tables.columns import Column, Number
from scenarios.tables.reader import TableReader
from scenarios.tables.vocabulary import in_minutes
from terminal.building import Doors, Passage, Side, Terminal, UnreachableGatesError, build_terminal
from terminal.gates import Gate
from terminal.generators import Layout, LayoutBuilder
from terminal.walkways import Mode, Walkway, avoidable_checkpoints

if TYPE_CHECKING:
    from scenarios.readers.proposals import ProposedSite

PROCESSING_COLUMNS = (
    Column("arrival_sector", cells.code),
    Column("arrival_hall", cells.code, may_be_blank=True),
    Column("departure_sector", cells.code),
    Column("departure_hall", cells.code, may_be_blank=True),
    Column("minutes", Number(limits.LENGTH, unit=in_minutes)),
)
_DOOR_KEYS: dict[Side, str] = {"arrival": "exits", "departure": "security"}


def read_terminal(
    reader: TableReader, file: ScenarioFile, listed: GateList | None, site: ProposedSite | None
) -> Terminal | None:
    """The terminal, or None if there are errors."""
    settings, findings = file.settings.layout, reader.findings
    errors_before = len(findings.errors)
    for key in sorted({key for keys in LAYOUT_KEYS.values() for key in keys}.difference(LAYOUT_KEYS[settings.kind])):
        if key in settings.model_fields_set or key in reader.frames:
            findings.errors.append(file.origin.finding(f'layout.{key} has no meaning where kind = "{settings.kind}"'))
    layout, distances = Layout(listed.gates if listed else []), None
    if settings.kind == "graph":
        layout.points = read_nodes(reader, settings)
        layout.walkways = read_walkways(reader, settings, layout.points.get)
        ends = {end for way in layout.walkways for end in (way.origin, way.destination)}
        if layout.points and (missing := sorted(ends.difference(layout.points))):
            findings.notes.append(
                file.origin.finding(f"node {missing[0]!r} has no coordinates, so the terminal is not drawn to scale")
            )
    elif settings.kind == "map":
        from scenarios.readers.map_layout import MapLayout

        if not (site and listed and listed.gates and (mapped := MapLayout(reader, file, site, listed).layout())):
            return None
        layout = mapped
    elif settings.kind == "matrix":
        layout.points = read_nodes(reader, settings)
        distances = read_distances(reader, settings, layout.gates, layout.points)
    elif cause := layout.gates and _too_few_gates(settings, len(layout.gates)):
        findings.errors.append(file.origin.finding(cause))
    is_whole = len(findings.errors) == errors_before
    processing = _read_processing(reader, settings)
    if listed is None or not listed.gates or not is_whole:
        return None
    if settings.kind not in ("graph", "matrix", "map"):
        layout = _generated(settings, listed.gates, listed.added_beside)
    for way in avoidable_checkpoints(layout.walkways):
        cause = (
            f"the checkpoint {way.origin} / {way.destination} can be walked round: its two ends are also joined by a "
            "way without a checkpoint, which passengers take if it is quicker"
        )
        findings.notes.append(file.origin.finding(cause))
    nodes = _nodes(layout, [node for node, _ in distances or ()])
    doors, layout.gates = _doors(file, layout, nodes, findings), _with_boarding(file, layout.gates, nodes, findings)
    try:
        terminal = build_terminal(
            layout.gates,
            layout.walkways,
            processing,
            layout.points,
            doors,
            settings.walking_metres_per_minute,
            distances,
        )
    except UnreachableGatesError as error:
        _report_unreachable(error, listed, layout.walkways, findings)
        return None
    if lost := [
        gate.name for gate, way in zip(terminal.gates, terminal.metres.max(axis=0), strict=True) if math.isinf(way)
    ]:
        cause = f"[[pools.bus_gates]]: no way leads to the bus gates of {some_of(lost)}"
        findings.errors.append(file.origin_of("pools", "bus_gates", 0).finding(cause))
    for (side, _), ways in terminal.doors.items():
        if lost := [gate.name for gate, way in zip(terminal.gates, ways["metres"], strict=True) if math.isinf(way)]:
            findings.errors.append(
                file.origin.finding(f"layout.{_DOOR_KEYS[side]}: no way joins it to {some_of(lost)}")
            )
    return replace(terminal, outline=layout.outline)


def _nodes(layout: Layout, further: Sequence[str]) -> dict[str, str]:
    """By code. A gate's name stands for its node."""
    nodes = {gate.name.upper(): gate.node for gate in layout.gates}
    nodes |= {gate.node.upper(): gate.node for gate in layout.gates}
    nodes |= {node.upper(): node for way in layout.walkways for node in (way.origin, way.destination)}
    return nodes | {node: node for node in further}


def _with_boarding(file: ScenarioFile, gates: list[Gate], nodes: Mapping[str, str], findings: Findings) -> list[Gate]:
    """A remote stand's departing passengers walk to its bus gates."""
    names, boarding = Names("gate", (gate.name for gate in gates)), dict[str, str]()
    for k, group in enumerate(file.settings.pools.bus_gates):
        try:
            if group.at:
                boarding |= dict.fromkeys(gates_matching(group.gates, names), nodes[Names("node", nodes)(group.at)])
        except CellError as error:
            findings.errors.append(file.origin_of("pools", "bus_gates", k).finding(f"[[pools.bus_gates]]: {error}"))
    return [gate if gate.contact else replace(gate, boarding_node=boarding.get(gate.name, "")) for gate in gates]


def _doors(file: ScenarioFile, layout: Layout, nodes: Mapping[str, str], findings: Findings) -> Doors:
    """Only if local passengers count."""
    if file.settings.cost.local_weight is None:
        return {}
    doors: dict[tuple[Side, str], list[str]] = {}
    for side, key in _DOOR_KEYS.items():
        given = getattr(file.settings.layout, key) or layout.entrance
        if given is None:
            findings.errors.append(file.origin.finding(f"cost.local_weight needs layout.{key}: a node, or several"))
            continue
        by_sector = {
            sector: list(map(cells.code, names if isinstance(names, list) else [names]))
            for sector, names in (given if isinstance(given, dict) else {"": given}).items()
        }
        if key in file.lent and layout.entrance and not all(n in nodes for names in by_sector.values() for n in names):
            cause = f"the base's layout.{key} names no place of this layout, so the entrance stands in for it"
            findings.notes.append(file.origin.finding(cause))
            by_sector = {"": [layout.entrance.upper()]}
        for sector, names in by_sector.items():
            for name in names:
                if name not in nodes:
                    findings.errors.append(
                        file.origin.finding(f"layout.{key}: there is no node {name!r}{did_you_mean(name, nodes)}")
                    )
                    continue
                # A sector that is not named may use any of them.
                for users in {cells.code(sector), ""}:
                    doors.setdefault((side, users), []).append(nodes[name])
    return doors


def _too_few_gates(settings: LayoutSettings, gates: int) -> str | None:
    needed = {"piers": settings.piers, "satellites": settings.satellites + (settings.terminal_gates or 1)}
    if gates < needed.get(settings.kind, 0):
        return f"this layout needs at least {needed[settings.kind]} gates, and there are {gates}"
    return None


def _generated(settings: LayoutSettings, gates: Sequence[Gate], added_beside: Mapping[str, str]) -> Layout:
    builder = LayoutBuilder(settings.sides, settings.spacing_metres, settings.walking_metres_per_minute)
    if settings.kind == "line":
        return builder.line(gates)
    # Sharing the gates out anew would shift the old ones, and a new gate would seem to change their walks.
    old = [gate for gate in gates if gate.name not in added_beside]
    if settings.kind == "piers":
        spine: Mode = "moving" if settings.moving_walkways else "walk"
        layout = builder.piers(old, settings.piers, settings.pier_spacing_metres, spine)
    else:
        times = settings.shuttle_minutes, settings.shuttle_wait_minutes
        layout = builder.satellites(old, settings.satellites, settings.terminal_gates, *times)
    for gate in gates[len(old) :]:
        layout.add_beside(gate, added_beside[gate.name])
    return layout


def _read_processing(reader: TableReader, layout: LayoutSettings) -> dict[Passage, float]:
    table = reader.read_if_given("layout.processing", PROCESSING_COLUMNS, layout.processing)
    if table is None:
        return {}
    minutes: dict[Passage, float] = {}
    rows: dict[Passage, int | None] = {}
    for record in table.sound_records():
        passage = Passage(*(record.values.get(name, "") for name in Passage._fields))
        row = rows.setdefault(passage, record.origin.row)
        if minutes.setdefault(passage, record.values["minutes"]) != record.values["minutes"]:
            table.reject(record, "minutes", f"row {row} gives these sectors and halls another time")
    return minutes


def _report_unreachable(
    error: UnreachableGatesError, listed: GateList, walkways: Sequence[Walkway], findings: Findings
) -> None:
    nodes = {node for way in walkways for node in (way.origin, way.destination)}
    for gate in error.gates:
        if gate.node in nodes:
            why = f"no way leads both to and from gate {error.reference.name}"
        else:
            why = f"no walkway touches its node {gate.node!r}{did_you_mean(gate.node, nodes)}"
        finding = listed.origins[gate.name].finding(f"gate {gate.name} is unreachable: {why}", listed.node_label)
        findings.errors.append(finding)
