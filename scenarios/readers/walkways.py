"""The tables of a walking graph: its walkways, and the coordinates of its nodes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, starmap

import networkx as nx

from scenarios import limits
from scenarios.findings import counted, some_of
from scenarios.settings import LayoutSettings
from scenarios.tables import cells
from scenarios.tables.columns import Column, Number
from scenarios.tables.reader import TableReader
from scenarios.tables.records import Record, Table
from scenarios.tables.vocabulary import in_metres, in_minutes, meanings
from terminal.walkways import (
    FASTEST_METRES_PER_MINUTE,
    Lanes,
    Mode,
    Point,
    Timetable,
    Walkway,
    metres_and_minutes,
    usual_speed,
    walked,
)

_MODES: dict[str, Mode] = {
    "walk": "walk",
    "moving": "moving",
    "movingwalkway": "moving",
    "shuttle": "shuttle",
    "train": "shuttle",
    "checkpoint": "checkpoint",
}


WALKWAY_COLUMNS = (
    Column("from", cells.code),
    Column("to", cells.code),
    Column("metres", Number(limits.LENGTH, unit=in_metres), optional=True),
    Column("minutes", Number(limits.LENGTH, unit=in_minutes), optional=True),
    Column("one_way", cells.flag, optional=True),
    Column("mode", cells.folded, optional=True),
)
_QUEUE_COLUMNS = (
    Column("lanes", Number(1000, whole=True, least=1), optional=True),
    Column("seconds_each", Number(3600), optional=True),
    Column(
        "headway_minutes",
        Number(limits.BUFFER_MINUTES, least=0.1, unit=in_minutes),
        optional=True,
        aliases=("headway",),
    ),
    Column("capacity", Number(limits.PASSENGERS_PER_ROW, whole=True, least=1), optional=True),
)
_QUEUES = {"checkpoint": ("lanes", "seconds_each"), "shuttle": ("headway_minutes", "capacity")}
_COORDINATE = Number(limits.COORDINATE, least=-limits.COORDINATE, unit=in_metres)
_METRES_PER_DEGREE = 111_195
_SLACK_METRES = 1.0
"""Lengths and coordinates are rounded."""
NODE_COLUMNS = (
    Column("node", cells.code),
    Column("x", _COORDINATE, aliases=("longitude", "lon")),
    Column("y", _COORDINATE, aliases=("latitude", "lat")),
)


def read_nodes(reader: TableReader, settings: LayoutSettings) -> dict[str, Point]:
    """Each node's coordinates in metres, even if the table has degrees."""
    table = reader.read_if_given("layout.nodes", NODE_COLUMNS, settings.nodes)
    if table is None:
        return {}
    table.reject_repeats("node")
    points = {record.values["node"]: (record.values["x"], record.values["y"]) for record in table.sound_records()}
    xs, ys = ([point[k] for point in points.values()] for k in (0, 1))
    # No terminal fits into half a metre.
    if not points or max(map(abs, xs + ys)) > 180 or not 0 < max(max(xs) - min(xs), max(ys) - min(ys)) < 0.5:
        return points
    if "latitude" in meanings(table.labels["x"]) or max(map(abs, ys)) > 90:
        xs, ys = ys, xs
    table.note("the coordinates are degrees of longitude and latitude, and are converted to metres")
    narrowing = math.cos(math.radians(ys[0]))
    return {
        node: ((x - xs[0]) * narrowing * _METRES_PER_DEGREE, (y - ys[0]) * _METRES_PER_DEGREE)
        for node, x, y in zip(points, xs, ys, strict=True)
    }


@dataclass
class _Row:
    """A row of the walkways table, held against the distance that it must cover."""

    record: Record
    mode: Mode
    queue: Lanes | Timetable | None
    metres: float | None
    speed: float
    least_metres: float = 0.0

    @property
    def ends(self) -> tuple[str, str]:
        return self.record.values["from"], self.record.values["to"]

    @property
    def is_measured(self) -> bool:
        """A shuttle's minutes say little of its length."""
        return self.metres is not None or self.mode != "shuttle"

    @property
    def stated_metres(self) -> float:
        pace = self.speed if self.mode == "shuttle" else usual_speed(self.mode, self.speed)
        return metres_and_minutes(self.metres, self.record.values.get("minutes"), pace)[0]

    @property
    def length(self) -> float:
        return self.least_metres if self.least_metres > self.stated_metres + _SLACK_METRES else self.stated_metres

    @property
    def is_too_quick(self) -> bool:
        """People can hurry at twice the usual speed. A row whose ends have no coordinates may be a ride of any kind."""
        minutes: float = self.record.values.get("minutes", math.inf)
        fastest = FASTEST_METRES_PER_MINUTE if self.mode == "shuttle" else 2 * usual_speed(self.mode, self.speed)
        return (
            self.least_metres > minutes * fastest + _SLACK_METRES
            or self.length > minutes * FASTEST_METRES_PER_MINUTE + _SLACK_METRES
        )

    def walkway(self) -> Walkway:
        row, queue = self.record.values, self.queue
        minutes = self.length / usual_speed(self.mode, self.speed) if self.is_too_quick else row.get("minutes")
        mode: Mode = "walk" if self.mode == "checkpoint" and not queue else self.mode
        way = Walkway(
            *self.ends, *walked(mode, self.length, minutes, self.speed), row.get("one_way", False), mode, queue
        )
        minutes = way.minutes + (queue.seconds_each / 60 if isinstance(queue, Lanes) else way.usual_wait_minutes)
        return replace(way, minutes=minutes, ride_metres=max(self.length, minutes * self.speed) * (mode == "shuttle"))


def read_walkways(
    reader: TableReader, settings: LayoutSettings, point_of: Callable[[str], Point | None]
) -> list[Walkway]:
    """The table's walkways, none shorter than `point_of` allows. That gives a node's coordinates, or None."""
    table = reader.read("layout.walkways", (*WALKWAY_COLUMNS, *_QUEUE_COLUMNS), settings.walkways)
    if table is None:
        return []
    rows, speed = list[_Row](), settings.walking_metres_per_minute
    for record in list(table.sound_records()):
        row = record.values
        mode, length = _MODES.get(row.get("mode", ""), "walk"), row.get("metres")
        queue, (start, end) = _queue(record, table, mode), map(point_of, (row["from"], row["to"]))
        if length is None and start and end:
            length = math.dist(start, end)
        if "minutes" not in row and mode == "shuttle":
            table.reject(record, "minutes", "give a shuttle's minutes: the ride, and the wait unless it has a headway")
        elif "minutes" not in row and length is None and not queue:
            table.reject(record, "minutes" if "minutes" in table.labels else "metres", "give metres or minutes")
        else:
            rows.append(_Row(record, mode, queue, length, speed))
    untaped = sum(row.metres is None and row.mode != "shuttle" and "minutes" in row.record.values for row in rows)
    _stretch(rows, point_of)
    table.note_rows(
        [row.record for row in rows if row.least_metres > row.stated_metres + _SLACK_METRES and row.is_measured],
        "lengthened, as no way is shorter than the straight line between its ends",
    )
    table.note_rows(
        [row.record for row in rows if row.is_too_quick],
        "given the usual speed of the mode, as the minutes are too few for the distance",
    )
    if foreign := sorted({record.values.get("mode", "walk") for record in table.records}.difference(_MODES)):
        table.note(f"a mode other than walk, moving, shuttle or checkpoint is taken to be a walk: {some_of(foreign)}")
    if untaped:
        cause = (
            f"for {counted(untaped, 'walkway')} only minutes are given, "
            f"so walks in metres assume {speed:g} metres a minute"
        )
        table.note(cause)
    return [row.walkway() for row in rows]


def _stretch(rows: Sequence[_Row], point_of: Callable[[str], Point | None]) -> None:
    """Sets each row's least metres, so that no row or chain of rows beats the straight line between two points."""
    chains: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    for row in rows:
        start, end = map(point_of, row.ends)
        if start and end:
            row.least_metres = math.dist(start, end)
        else:
            ways = [row.ends] if row.record.values.get("one_way") else [row.ends, row.ends[::-1]]
            chains.add_edges_from((a, b, {"row": row}) for a, b in ways)

    def shortest(a: str, b: str) -> _Row:
        parallel: list[_Row] = [edge["row"] for edge in chains[a][b].values()]
        return min(parallel, key=lambda row: row.length)

    points = {node: point for node in chains if (point := point_of(node))}
    for node, point in points.items():
        while True:
            metres = nx.single_source_dijkstra_path_length(chains, node, weight=lambda a, b, _: shortest(a, b).length)
            lack, far = max((math.dist(point, points[end]) - metres[end], end) for end in points.keys() & metres)
            if lack <= _SLACK_METRES:
                break
            path = nx.dijkstra_path(chains, node, far, weight=lambda a, b, _: shortest(a, b).length)
            # A ride, or else the longest part, is the likeliest to cover the distance.
            row = max(starmap(shortest, pairwise(path)), key=lambda row: (row.mode == "shuttle", row.length))
            row.least_metres = row.length + lack


def _queue(record: Record, table: Table, mode: Mode) -> Lanes | Timetable | None:
    row, where = record.values, f"row {record.origin.row}"
    given = [name for name in _QUEUES.get(mode, ()) if name in row]
    if others := [column.name for column in _QUEUE_COLUMNS if column.name in row and column.name not in given]:
        table.note(f"{' and '.join(others)} of a row whose mode is {mode} is not used")
    if mode == "checkpoint" and len(given) == 2:
        return Lanes(row["lanes"], row["seconds_each"])
    if mode == "shuttle" and "headway_minutes" in row:
        return Timetable(row["headway_minutes"], row.get("capacity", math.inf))
    if given == ["capacity"]:
        table.note(f"{where}: a shuttle's capacity counts only with its headway_minutes")
    elif given:
        table.reject(record, min(set(_QUEUES[mode]) - set(given)), "a checkpoint needs both lanes and seconds_each")
    elif mode == "checkpoint":
        table.note(f"{where}: a checkpoint without lanes and seconds_each is taken to be a walk, with no queue")
    return None
