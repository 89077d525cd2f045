"""Terminals from a few parameters. Gates keep their order, and fill one concourse after another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from terminal.building import Outline
from terminal.gates import Gate
from terminal.walkways import WALKING_METRES_PER_MINUTE, Mode, Point, Walkway, walked

_CONCOURSES_APART_METRES = 250
"""Only for the drawing: a shuttle's time is given, not its length."""


@dataclass
class Layout:
    """The parts from which a terminal is built."""

    gates: list[Gate] = field(default_factory=list)
    walkways: list[Walkway] = field(default_factory=list)
    points: dict[str, Point] = field(default_factory=dict)
    """In metres, by node. A gate may have its own, under its name in upper case."""
    entrance: str | None = None
    outline: Outline | None = None

    def add_beside(self, gate: Gate, neighbour: str) -> None:
        """Adds a gate at the node of another."""
        beside = next(other for other in self.gates if other.name == neighbour)
        self.gates.append(replace(gate, node=beside.node, hall=gate.hall or beside.hall))


@dataclass(frozen=True)
class LayoutBuilder:
    """The measures that all concourses of a terminal share."""

    sides: int = 2
    spacing_metres: float = 50
    speed: float = WALKING_METRES_PER_MINUTE

    def line(self, gates: Sequence[Gate]) -> Layout:
        """One straight concourse with gate k at position k // sides. Crossing it costs nothing."""
        layout = Layout()
        nodes = self._concourse(layout, gates, "position", (0, 0), (1, 0))
        layout.entrance = nodes[(len(nodes) - 1) // 2]
        return layout

    def piers(self, gates: Sequence[Gate], count: int, apart_metres: float, spine: Mode = "walk") -> Layout:
        """Parallel piers off one spine, with the entrance at its middle."""
        layout, roots = Layout(), []
        for k, group in enumerate(_shared_out(gates, count)):
            name = _letters(k)
            roots.append(f"pier {name}")
            layout.points[roots[-1]] = (k * apart_metres, 0)
            group = _in_hall(group, name, gates)
            nodes = self._concourse(layout, group, name, (k * apart_metres, self.spacing_metres), (0, 1))
            self._join(layout, roots[-1], nodes[0], self.spacing_metres)
        layout.entrance = "entrance" if len(roots) % 2 == 0 else roots[len(roots) // 2]
        if layout.entrance not in roots:
            layout.points[layout.entrance] = ((len(roots) - 1) * apart_metres / 2, 0)
            roots.insert(len(roots) // 2, layout.entrance)
        for a, b in pairwise(roots):
            self._join(layout, a, b, math.dist(layout.points[a], layout.points[b]), spine)
        return layout

    def satellites(
        self, gates: Sequence[Gate], count: int, in_terminal: int | None, ride_minutes: float, wait_minutes: float
    ) -> Layout:
        """A terminal and satellites in a row, each a straight concourse with a shuttle's stop at its middle."""
        if in_terminal is None:
            groups = _shared_out(gates, count + 1)
        else:
            groups = [gates[:in_terminal], *_shared_out(gates[in_terminal:], count)]
        layout, last_stop = Layout(), None
        for k, group in enumerate(groups):
            name, y = f"S{k}" if k else "T", k * _CONCOURSES_APART_METRES
            middle = (len(group) - 1) // self.sides // 2
            group = _in_hall(group, name, gates)
            hall = self._concourse(layout, group, name, (-middle * self.spacing_metres, y), (1, 0))[middle]
            stop = f"{name} stop"
            layout.points[stop], layout.entrance = (0, y), layout.entrance or hall
            # The wait falls once, on boarding, however many stops the ride has.
            layout.walkways += [
                Walkway(hall, stop, 0, wait_minutes, True, "shuttle", ride_metres=wait_minutes * self.speed),
                Walkway(stop, hall, 0, 0, one_way=True, mode="shuttle"),
            ]
            if last_stop:
                ride = ride_minutes * self.speed
                layout.walkways.append(Walkway(last_stop, stop, 0, ride_minutes, mode="shuttle", ride_metres=ride))
            last_stop = stop
        return layout

    def _concourse(self, layout: Layout, gates: Sequence[Gate], name: str, start: Point, heading: Point) -> list[str]:
        nodes = [f"{name} {k}" for k in range(math.ceil(len(gates) / self.sides))]
        for k, node in enumerate(nodes):
            along = k * self.spacing_metres
            layout.points[node] = (start[0] + along * heading[0], start[1] + along * heading[1])
            if k:
                self._join(layout, nodes[k - 1], node, self.spacing_metres)
        for k, gate in enumerate(gates):
            position, side = divmod(k, self.sides)
            x, y = layout.points[nodes[position]]
            out = 0.7 * self.spacing_metres * (side // 2 + 1) * (-1) ** side
            layout.gates.append(replace(gate, node=nodes[position]))
            layout.points[gate.name.upper()] = (x - out * heading[1], y + out * heading[0])
        return nodes

    def _join(self, layout: Layout, a: str, b: str, metres: float, mode: Mode = "walk") -> None:
        layout.walkways.append(Walkway(a, b, *walked(mode, metres, None, self.speed), mode=mode))


def _shared_out(gates: Sequence[Gate], count: int) -> list[Sequence[Gate]]:
    """As evenly as possible; the first get one more."""
    return [gates[part[0] : part[-1] + 1] for part in np.array_split(np.arange(len(gates)), count) if len(part)]


def _in_hall(group: Sequence[Gate], hall: str, everyone: Sequence[Gate]) -> Sequence[Gate]:
    """Halls that the gates table names are kept, since processing times may depend on them."""
    return group if any(gate.hall for gate in everyone) else [replace(gate, hall=hall) for gate in group]


def _letters(number: int) -> str:
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)
