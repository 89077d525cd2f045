"""What `init` makes of a map: the layout, any tables that are missing, and a row for each thing that the map lacks."""

import re
from collections.abc import Sequence
from pathlib import Path

from scenarios.findings import Finding, Findings, Origin, counted, some_of
from scenarios.inference.doubts import Doubts
from scenarios.inference.map_keys import map_keys
from scenarios.inference.recognition.sheets import in_name_order
from scenarios.maps.features import read_map_file
from scenarios.maps.site import site_of
from scenarios.readers.map_layout import NOT_MAPPED, SHUTTLE_ROW, doubled
from scenarios.synthetic.airport import SyntheticAirport
from scenarios.tables import cells
from scenarios.tables.writer import csv_text
from scenarios.toml_text import path_from, toml_comment, toml_line

_KIND = 'kind = "map"'


class MappedDraft:
    """The parts of a draft that come from a map. Its methods give lines of the scenario file."""

    def __init__(
        self, maps: dict[Path, bytes], listed: Sequence[str], folder: Path, files: dict[str, str], doubts: Doubts
    ) -> None:
        """The files together are one map. The user's tables have the `listed` gates. New tables go into `files`."""
        self._paths = sorted(maps, key=lambda path: -len(maps[path]))
        self._folder, self._files, self._doubts = folder, files, doubts
        read = [read_map_file(maps[path], Origin(str(path)), Findings()) for path in self._paths]
        keys, self._key_lines = map_keys(read, listed, doubts)
        self._site = site_of(read, keys, Findings())
        self._site.listed = set(map(cells.code, listed))
        self.gates = sorted(self._site.gate_names, key=in_name_order)
        self.found = (
            f"map: {', '.join(path.name for path in self._paths)}, with {counted(len(self.gates), 'named gate')}"
        )
        self.name = self._paths[0].stem

    def gate_list(self) -> list[str]:
        """Makes a gates table of the map's gates."""
        self._files["gates.csv"] = csv_text(["gate"], ([name] for name in self.gates))
        doubt = f"gates.csv lists the map's {len(self.gates):,} gates, each for any aircraft. Add sizes and sectors."
        return ["", "[gates]", *self._doubts.check(doubt), 'file = "gates.csv"']

    def synthetic_traffic(self, names: Sequence[str], with_gates: bool) -> list[str]:
        """Makes up turns and transfers for these gates and, if asked, the gates' categories."""
        made = SyntheticAirport(gates=len(names)).tables_for(names)
        self._files |= {name: text for name, text in made.items() if with_gates or name != "gates.csv"}
        what = "The flights, the passengers" + ", and the gates' sizes and sectors" * with_gates
        lines = [
            "",
            *self._doubts.check(f"{what} are synthetic, and tell nothing of the real airport. Put in your own."),
        ]
        for table in ("turns", "transfers", "gates")[: 2 + with_gates]:
            lines += [f"[{table}]", toml_line("file", f"{table}.csv"), ""]
        return lines[:-1]

    def layout(self, gates: Sequence[str], may_add_nodes: bool) -> list[str]:
        """`gates` are those that the scenario will have."""
        names = [path_from(self._folder, path) for path in self._paths]
        lines = ["", "[layout]", _KIND, toml_line("map", names if names[1:] else names[0]), *self._key_lines]
        lines += [toml_comment(self._site.credit)] if self._site.credit else []
        twice = {gate: why for gate in gates if (why := doubled(self._site.marks(gate)))}
        if twice and may_add_nodes:
            rows = ((gate, *self._site.degrees(self._site.marks(gate)[0].point)) for gate in twice)
            self._files["nodes.csv"] = csv_text(["node", "x", "y"], rows)
            lines += [
                *self._doubts.check(f"nodes.csv takes the first where {'; '.join(twice.values())}."),
                'nodes = "nodes.csv"',
            ]
        return lines

    def with_unmapped(self, lines: list[str], errors: Sequence[Finding]) -> list[str]:
        """The scenario's lines, allowing for the gates that a first reading could not place."""
        if not (names := [match[1] for error in errors if (match := re.match(NOT_MAPPED, error.cause))]):
            return lines
        doubt = (
            f"The map lacks {some_of(names, 20)}. Until the gates table gives each the `node` of a mapped gate, or "
            "layout.nodes its longitude and latitude, it counts as an average walk from the middle of the terminal."
        )
        at = lines.index(_KIND) + 1
        return [*lines[:at], *self._doubts.check(doubt), 'unmapped_gates = "middle"', *lines[at:]]

    def shuttles(self, errors: Sequence[Finding]) -> list[str]:
        """For the parts that a first reading could not reach."""
        found = [match for error in errors if (match := re.search(SHUTTLE_ROW, error.cause))]
        if not found:
            return []
        self._files["walkways.csv"] = "\n".join(["from,to,mode,minutes", *(match[2] for match in found), ""])
        doubt = (
            " ".join(f"{match[1]}." for match in found)
            + " walkways.csv has a made-up shuttle: put in its real stops and time."
        )
        return ["", "[layout.walkways]", *self._doubts.check(doubt), 'file = "walkways.csv"']
