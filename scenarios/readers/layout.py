"""The layout: its walkways and processing tables, joined with the gates into a terminal."""

from collections.abc import Sequence

from scenarios import limits
from scenarios.findings import Findings, counted, did_you_mean
from scenarios.readers.gates import GateList
from scenarios.scenario_file import ScenarioFile
from scenarios.settings import LayoutSettings
from scenarios.tables import cells
from scenarios.tables.columns import Column, Number
from scenarios.tables.reading import TableReader
from terminal.building import Passage, Terminal, UnreachableGatesError, build_terminal
from terminal.layouts import Walkway, line, metres_and_minutes

WALKWAY_COLUMNS = (
    Column("from", cells.code),
    Column("to", cells.code),
    Column("metres", Number(limits.LENGTH), optional=True),
    Column("minutes", Number(limits.LENGTH), optional=True),
    Column("one_way", cells.flag, optional=True),
)
PROCESSING_COLUMNS = (
    Column("arrival_sector", cells.code),
    Column("arrival_hall", cells.code, may_be_blank=True),
    Column("departure_sector", cells.code),
    Column("departure_hall", cells.code, may_be_blank=True),
    Column("minutes", Number(limits.LENGTH)),
)
_FOREIGN_KEYS = {"line": ("walkways",), "graph": ("sides", "spacing_metres")}


def read_terminal(reader: TableReader, file: ScenarioFile, listed: GateList | None) -> Terminal | None:
    """The terminal, or None if there are errors."""
    layout, findings = file.settings.layout, reader.findings
    errors_before = len(findings.errors)
    for key in _FOREIGN_KEYS[layout.kind]:
        if key in layout.model_fields_set or key in reader.frames:
            findings.errors.append(file.origin.finding(f'layout.{key} has no meaning where kind = "{layout.kind}"'))
    walkways = _read_walkways(reader, layout) if layout.kind == "graph" else []
    walkways_are_whole = len(findings.errors) == errors_before
    processing = _read_processing(reader, layout)
    if listed is None or not listed.gates or not walkways_are_whole:
        return None
    gates = listed.gates
    if layout.kind == "line":
        gates, walkways = line(gates, layout.sides, layout.spacing_metres, layout.walking_metres_per_minute)
    try:
        return build_terminal(gates, walkways, processing)
    except UnreachableGatesError as error:
        _report_unreachable(error, listed, walkways, findings)
        return None


def _read_walkways(reader: TableReader, layout: LayoutSettings) -> list[Walkway]:
    table = reader.read("layout.walkways", WALKWAY_COLUMNS, layout.walkways)
    if table is None:
        return []
    walkways = []
    for record in table.sound_records():
        row = record.values
        if "metres" not in row and "minutes" not in row:
            table.reject(record, "minutes" if "minutes" in table.labels else "metres", "give metres or minutes")
            continue
        lengths = metres_and_minutes(row.get("metres"), row.get("minutes"), layout.walking_metres_per_minute)
        walkways.append(Walkway(row["from"], row["to"], *lengths, one_way=row.get("one_way", False)))
    if untaped := sum("metres" not in record.values for record in table.records):
        speed = f"{layout.walking_metres_per_minute:g} metres a minute"
        cause = f"for {counted(untaped, 'walkway')} only minutes are given, so walks in metres assume {speed}"
        reader.findings.notes.append(table.origin.finding(cause))
    return walkways


def _read_processing(reader: TableReader, layout: LayoutSettings) -> dict[Passage, float]:
    if layout.processing is None and "processing" not in reader.frames:
        return {}
    table = reader.read("layout.processing", PROCESSING_COLUMNS, layout.processing)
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
