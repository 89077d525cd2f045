"""Terminals as shapes for an SVG drawing: the outline, the passengers' flows, and the gates."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gateplan.reports.wording import category_words, sectors_words
from gateplan.run import Run
from sim.traffic import walkway_traffic
from terminal.drawing import Drawing, drawing_of
from terminal.gates import Gate
from terminal.sizes import WIDE
from terminal.walkways import Point

WIDTH = 1000
"""Of every drawing, in its own units."""
_PALETTE = ("#7fb0e6", "#f5ab5c", "#7fc98f", "#c3a0ea", "#e6d25a", "#ec8f8f", "#66cfcb", "#c7a78a", "#f2a9d4")
_MARGIN, _TALLEST, _WIDEST_FLOW = 40, 760, 16


class Line(NamedTuple):
    """A walkway or a gate's access, with the transfer passengers who use it."""

    start: Point
    end: Point
    mode: str
    width: float
    passengers: int


class Marker(NamedTuple):
    """A gate as it is drawn."""

    name: str
    at: Point
    colour: str
    is_wide: bool
    look: str
    """bridge, bus or closed."""
    is_changed: bool
    use: float
    about: str


@dataclass(frozen=True)
class Sketch:
    """One terminal, in the drawing's own units."""

    height: float
    radius: float
    rings: list[list[Point]]
    lines: list[Line]
    gates: list[Marker]
    halls: dict[str, Point]
    scale_bar: tuple[float, float] | None
    """Its metres, and its length."""
    rings_before: Sequence[Sequence[Point]] = ()
    """The first drawing's, where this one changes that very map."""


class Sketches(NamedTuple):
    """Several terminals, with the colours and the largest flow that their legend shows."""

    sketches: list[Sketch]
    colours: dict[str, str]
    busiest: int


def sketches_of(runs: Sequence[Run]) -> Sketches:
    """At one scale, with the same colours and the same width for as many passengers. Changes are from the first."""
    drawings = [drawing_of(run.scenario.terminal) for run in runs]
    points = [
        np.array([*d.nodes.values(), *d.gates.values(), *(p for ring in d.rings for p in ring)]) for d in drawings
    ]
    is_one_map = all(drawing.rings for drawing in drawings) and np.ptp(
        np.concatenate(points), axis=0
    ).max() < 1.5 * max(np.ptp(p, axis=0).max() for p in points)
    if is_one_map:
        points = [np.concatenate(points)] * len(runs)  # One map's variants also share their frame.
    across, up = np.max([np.ptp(own, axis=0) for own in points], axis=0).clip(1)
    scale = min((WIDTH - 2 * _MARGIN) / across, _TALLEST / up)
    flows = list(map(_flows, runs))
    busiest = max((passengers for own in flows for passengers in own.values()), default=0)
    kinds = {sectors_words(gate.category) for run in runs for gate in run.scenario.terminal.gates}
    colours = {kind: _PALETTE[k % len(_PALETTE)] for k, kind in enumerate(sorted(sorted(kinds), key=len))}
    first = {gate.name: gate for gate in runs[0].scenario.terminal.gates}
    frames = (
        _Frame((own.min(axis=0) + own.max(axis=0)) / 2, scale, round(up * scale + 2.5 * _MARGIN)) for own in points
    )
    parts = zip(runs, drawings, frames, flows, strict=True)
    sketches = [_sketch(*own, max(1, busiest), colours, first) for own in parts]
    if is_one_map:
        sketches[1:] = [replace(own, rings_before=sketches[0].rings) for own in sketches[1:]]
    return Sketches(sketches, colours, busiest)


@dataclass(frozen=True)
class _Frame:
    middle: NDArray[np.float64]
    scale: float
    height: float

    def __call__(self, point: Point) -> Point:
        x, y = ((point - self.middle) * self.scale).tolist()
        return round(WIDTH / 2 + x, 1), round(self.height / 2 - _MARGIN / 4 - y, 1)


def _flows(run: Run) -> Counter[tuple[str, str, str]]:
    """By the two nodes and the mode, so that a pair of one-way links is one line."""
    used, flows = walkway_traffic(run.scenario, run.replay.log.connections), Counter[tuple[str, str, str]]()
    for way in dict.fromkeys(run.scenario.terminal.walkways):
        flows[min(way.origin, way.destination), max(way.origin, way.destination), way.mode] += used[way]
    return flows


def _sketch(
    run: Run,
    drawing: Drawing,
    frame: _Frame,
    flows: Mapping[tuple[str, str, str], int],
    busiest: int,
    colours: Mapping[str, str],
    first: Mapping[str, Gate],
) -> Sketch:
    gates, nodes = run.scenario.terminal.gates, drawing.nodes
    lines = [
        Line(frame(drawing.gates[g.name]), frame(nodes[g.node]), "access", 1, 0) for g in gates if not drawing.rings
    ]
    lines += [
        Line(
            frame(nodes[a]),
            frame(nodes[b]),
            mode,
            round((not drawing.rings or mode != "walk") * 1.5 + 0.4 + _WIDEST_FLOW * count / busiest, 1),
            count,
        )
        for (a, b, mode), count in flows.items()
        if a in nodes and b in nodes and (count or mode != "walk" or not drawing.rings)
    ]
    use: dict[str, float] = defaultdict(float)
    for day in run.replay.gate_days:
        use[day.gate] += day.share_of_day / len(run.replay.days) * (day.day in run.replay.days)

    def marker(gate: Gate) -> Marker:
        was, look = first.get(gate.name), "closed" if gate.closed else "bridge" if gate.contact else "bus"
        is_changed = was is None or (was.category, was.closed, was.contact) != (
            gate.category,
            gate.closed,
            gate.contact,
        )
        about = "closed" if gate.closed else f"{category_words(gate.category)}, in use {use[gate.name]:.0%} of the day"
        colour, is_wide = colours[sectors_words(gate.category)], gate.category.size.largest >= WIDE.smallest
        return Marker(
            gate.name, frame(drawing.gates[gate.name]), colour, is_wide, look, is_changed, use[gate.name], about
        )

    markers, halls = list(map(marker, gates)), defaultdict(list)
    for gate, own in zip(gates, markers, strict=True):
        halls[gate.hall or re.split(r"[\d -]", gate.name)[0]].append(own.at)
    middles = {
        name: (fmean(x for x, _ in own), fmean(y for _, y in own)) for name, own in halls.items() if 1 < len(halls) < 16
    }
    metres = next(step * 10.0**power for power in range(9) for step in (1, 2, 5) if step * 10**power * frame.scale > 70)
    rings = [list(map(frame, ring)) for ring in drawing.rings]
    scale_bar = (metres, metres * frame.scale) if drawing.to_scale else None
    return Sketch(frame.height, _radius([own.at for own in markers]), rings, lines, markers, middles, scale_bar)


def _radius(points: Sequence[Point]) -> float:
    """So that most gates do not touch their neighbours."""
    at = np.unique(points, axis=0)
    apart = np.array([np.sort(np.linalg.norm(at - point, axis=1))[1:2].tolist() for point in at])
    return round(float(np.clip(0.47 * np.median(apart) if apart.size else math.inf, 5, 14)), 1)
