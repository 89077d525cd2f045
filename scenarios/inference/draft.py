"""Writes a first scenario file, with comments, from what the user's files are understood to be."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path

from scenarios import limits
from scenarios.findings import Finding, InputError, Origin, counted, some_of
from scenarios.inference.doubts import Doubts, Option, one_of
from scenarios.inference.gate_list import (
    buffer_kept,
    gates_from_log,
    halves_by_name,
    made_up_gates,
    remote_stands,
    stands_in,
)
from scenarios.inference.recognition.evidence import grade_of
from scenarios.inference.recognition.shapes import Match
from scenarios.inference.recognition.shared import shared_columns
from scenarios.inference.recognition.tables import SCHEDULES, recognise
from scenarios.inference.sections import file_lines, table_lines
from scenarios.inference.survey import Survey
from scenarios.model import SIDES, Scenario
from scenarios.plausibility import Absurdity, peak_of
from scenarios.questions import Question
from scenarios.readers.fleet import aircraft_type, type_and_tail
from scenarios.settings import RuleSettings, known_zone
from scenarios.tables import cells
from scenarios.toml_text import path_from, toml_comment, toml_line
from terminal.aircraft import Fleet, airframe_named
from terminal.aircraft_types import SURFACE, WINGSPANS

_MOST_BAD_SHARE = 0.05
"""More bad rows than this point to a wrong reading, and are skipped only on request."""
_FEWEST_MADE_UP = 10


@dataclass
class ScenarioDraft:
    """The files that `init` would write, and what it has to say of them."""

    files: dict[str, str]
    found: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    outcome: Scenario | InputError | None = None
    """Of reading it."""
    absurdities: list[Absurdity] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    @property
    def errors(self) -> Sequence[Finding]:
        """Those that reading the draft gave."""
        return self.outcome.errors if isinstance(self.outcome, InputError) else ()

    @property
    def is_settled(self) -> bool:
        """Whether it can be read and has no open question."""
        return not (self.questions or isinstance(self.outcome, InputError))


def draft_from(survey: Survey, doubts: Doubts) -> ScenarioDraft:
    """One reading: that of the likeliest options, but for the answers."""
    return _Drafter(survey, doubts).draft()


class _Drafter:
    def __init__(self, survey: Survey, doubts: Doubts) -> None:
        self._survey, self._folder, self._doubts = survey, survey.folder, doubts
        self._draft = ScenarioDraft({}, doubts=doubts.open)
        self._legs = [leg for legs in survey.ssim.values() for leg in legs]
        self._tables = recognise(survey.sheets, bool(survey.ssim), doubts)
        self._name = [*survey.ssim, *(found.sheet.path for found in self._tables.schedule), *survey.paths][0].stem
        self._map, self._is_made_up = None, False
        if survey.maps:
            from scenarios.inference.mapped import MappedDraft

            self._map = MappedDraft(survey.maps, self._gate_names(), self._folder, self._draft.files, doubts)
            self._draft.found.append(self._map.found)
        self._is_synthetic = bool(self._map and not (self._tables.schedule or survey.ssim) and self._gate_names())
        if self._map and self._is_synthetic:
            self._name = f"{self._map.name.capitalize()}, with synthetic traffic"

    def draft(self) -> ScenarioDraft:
        tables, doubts, draft = self._tables, self._doubts, self._draft
        head = [toml_comment("Written by gateplan init. Settle each CHECK and delete it; until then, plans repeat it.")]
        for sheet in tables.unused:
            headers = some_of([column.title for column in sheet.columns], 12)
            head += doubts.check(
                f"What {sheet.label} holds is not known, so it is not used. Its columns are {headers}."
            )
        head += [toml_line("name", self._name), *self._timezone()]
        matched = shared_columns(tables.matches["gates"], tables.schedule, doubts)
        lines = self._ssim_lines()
        if self._map and self._is_synthetic:
            lines += self._map.synthetic_traffic(self._gate_names(), not tables.matches["gates"])
        elif not tables.schedule and not self._survey.ssim:
            lines += [
                "",
                *doubts.check("Where is the schedule? No table has times of arrival or departure."),
                "[turns]",
            ]
        if tables.matches["movements"]:
            lines += self._table(tables.schedule, "movements")
        for shape in (*SCHEDULES * (not tables.matches["movements"]), "gates", "blocks", "closures"):
            lines += self._table(tables.matches[shape], shape)
        lines += self._table(tables.matches["transfers"] * (not self._is_synthetic), "transfers")
        lines += self._matrix("gate_types", "gate_types")
        lines += [*self._gates(), *self._layout()]
        rest = [*self._half_turns(), *self._aircraft(), *_rules(matched)]
        for plan in tables.matches["plan"]:
            draft.unused.append(f"{plan.sheet.label} is a plan: give it to `gateplan compare` as --plan.")
        draft.unused += [f"{sheet.label} has flights that the schedule has already." for sheet in tables.repeats]
        self._try(head, lines + rest)
        if self._map and (mended := self._map.with_unmapped(lines, draft.errors)) != lines:
            self._try(head, (lines := mended) + rest)
        if self._map and not tables.matches["walkways"] and (shuttles := self._map.shuttles(draft.errors)):
            self._try(head, lines + shuttles + rest)
        if not (tables.schedule or self._survey.ssim or self._is_synthetic):
            names = some_of([path.name for path in self._survey.paths])
            draft.outcome = InputError(Origin(names).finding("no table has rows with times of arrival or departure"))
        draft.files["scenario.toml"] += "\n".join([*self._buffer(), ""])
        return draft

    def _try(self, head: list[str], lines: list[str]) -> None:
        """A few bad rows are skipped, so that the rest can be planned."""
        draft = self._draft

        def write(*more: str) -> None:
            draft.files["scenario.toml"] = "\n".join([*head, *more, *lines]) + "\n"

        write("skip_bad_rows = true")
        draft.outcome = scenario = self._survey.load(draft.files)
        if isinstance(scenario, InputError):
            return write()
        if self._is_made_up:
            count = min(limits.GATES, max(_FEWEST_MADE_UP, peak_of(scenario.turns, scenario.longest_buffer)))
            gate = scenario.terminal.gates[0]
            gates = tuple(replace(gate, name=f"G{k + 1}") for k in range(count))
            draft.files["gates.csv"] = made_up_gates(count)
            draft.outcome = replace(scenario, terminal=replace(scenario.terminal, gates=gates))
        rows = len(self._legs) + sum(found.sheet.rows for found in self._tables.schedule)
        if scenario.left_out:
            first = replace(scenario.left_out[0], file=Path(scenario.left_out[0].file).name)
            errors = f"{counted(scenario.left_out_rows, 'row')}, first in {first}"
            if scenario.left_out_rows > max(1, _MOST_BAD_SHARE * rows):
                share = min(1, scenario.left_out_rows / max(1, rows))
                draft.absurdities = [Absurdity(f"errors would leave out {errors}", "rows", 2 * share)]
                return write("skip_bad_rows = true")
            question = f"Errors are in {errors}. Plan without them?"
            answer, comment = self._doubts.assume("skip", question, "yes", one_of("yes", "no"))
            if answer == "yes":
                return write(*comment, "skip_bad_rows = true")
            draft.outcome = InputError(*scenario.left_out)
        return write()

    def _table(self, parts: Sequence[Match], section: str) -> list[str]:
        for found in parts:
            read = ", ".join(f"{name} ({column.title})" for name, column in found.columns.items())
            self._draft.found.append(f"{found.shape}: {found.sheet.label}, with {read}")
            is_matrix = found.sheet is self._tables.matrices.get("gate_types")
            twins = [other for other in self._tables.schedule if other.sheet is found.sheet]
            unused = [c for c in found.unused if all(c in twin.unused for twin in twins)]
            titles = [c.title for c in unused if not (is_matrix and airframe_named(c.label.upper()))]
            line = f"{found.sheet.label}: {some_of(titles, 12)}"
            self._draft.unused += [line] if titles and line not in self._draft.unused else []
        return table_lines(parts, section, self._folder, self._tables.evidence, self._doubts)

    def _matrix(self, kind: str, section: str) -> list[str]:
        sheet = self._tables.matrices.get(kind)
        self._draft.found += [f"{kind}: {sheet.label}, as a matrix"] if sheet else []
        return file_lines(section, sheet, self._folder) if sheet else []

    @cached_property
    def _station(self) -> str:
        """An airport's own file has it in every leg. An airline's has many, and nothing says which is meant."""
        counts = Counter(stop.station for leg in self._legs for stop in (leg.departure, leg.arrival)).most_common()
        is_clear = bool(counts) and counts[0][1] >= 0.9 * len(self._legs)
        options = [
            Option(name, name, 3 * (counts[0][1] > n) * is_clear, f"it has {counted(n, 'leg')}", not is_clear)
            for name, n in counts
        ]
        return self._doubts.decide("airport", "Which station is to be planned?", [], options) if options else ""

    def _timezone(self) -> list[str]:
        station = self._station
        stops = (stop for leg in self._legs for stop in (leg.departure, leg.arrival) if stop.station == station)
        hours = {stop.offset.total_seconds() / 3600 for stop in stops}
        # The Etc zones have their sign reversed.
        zone = f"Etc/GMT{-int(min(hours)):+d}" if len(hours) == 1 and min(hours).is_integer() else "UTC"
        question = "Which is the airport's time zone, such as Europe/Paris? Days begin at its midnight."
        zone, comment = self._doubts.assume("timezone", question, zone, known_zone)
        return [*comment, toml_line("timezone", known_zone(zone))]

    def _ssim_lines(self) -> list[str]:
        if not self._survey.ssim:
            return []
        self._draft.found += [f"ssim: {path.name}, {len(legs):,} legs" for path, legs in self._survey.ssim.items()]
        files = [path_from(self._folder, path) for path in self._survey.ssim]
        first = min((leg.first_day for leg in self._legs if leg.first_day > date.min), default=date.today())
        last = min(max((leg.last_day for leg in self._legs), default=first), date.fromordinal(first.toordinal() + 364))
        return [
            *("", "[ssim]", toml_line("file", files if files[1:] else files[0]), toml_line("station", self._station)),
            *(toml_line("first_day", first), toml_line("last_day", last)),
            "# domestic = []  # the stations of sector D; others are I",
        ]

    def _gates(self) -> list[str]:
        lists, doubts = self._tables.matches["gates"], self._doubts
        if lists:
            told = {name for gates in lists for name in gates.columns}
            says_bridges = any(n.startswith(("contact", "bridge")) for n in told) or any(
                g.sheet.says("remote") for g in lists
            )
            says_blocks = told & {"blocks", "halves", "parent"} or self._tables.matches["blocks"]
            lines = [] if says_blocks else halves_by_name(self._gate_names(), doubts)
            return lines if says_bridges else lines + remote_stands(self._gate_names(), doubts)
        if stands_in(self._tables.schedule):
            self._draft.files["gates.csv"], lines = gates_from_log(self._tables.schedule, doubts)
            return lines
        if self._map and self._map.gates:
            return [] if self._is_synthetic else self._map.gate_list()
        self._draft.files["gates.csv"], self._is_made_up = made_up_gates(_FEWEST_MADE_UP), True
        doubt = "Which gates are there? gates.csv has made-up ones, enough for all: put in your own."
        return ["", "[gates]", *doubts.check(doubt), 'file = "gates.csv"']

    def _gate_names(self) -> list[str]:
        if lists := self._tables.matches["gates"]:
            names = (cells.text(cell) for gates in lists for cell in gates.columns["gate"].cells)
            return list(dict.fromkeys(filter(None, names)))
        return [name for name, _ in stands_in(self._tables.schedule)] or (self._map.gates if self._map else [])

    def _layout(self) -> list[str]:
        matches = self._tables.matches
        for gates in matches["gates"] if not (self._map or matches["nodes"]) else ():
            if gates.columns.keys() >= {"x", "y"}:
                placed = {"node": gates.columns["gate"], "x": gates.columns["x"], "y": gates.columns["y"]}
                matches["nodes"].append(Match(replace(gates.sheet, columns=list(placed.values())), "nodes", placed))
        walkways = self._table(matches["walkways"], "layout.walkways")
        if self._map:
            lines = self._map.layout(self._gate_names(), not matches["nodes"]) + walkways
        elif "distances" in self._tables.matrices:
            lines = ["", "[layout]", 'kind = "matrix"', *self._matrix("distances", "layout.distances")]
        elif walkways:
            lines = ["", "[layout]", 'kind = "graph"', *walkways]
        elif matches["nodes"]:
            doubt = "No table gives the ways between the gates, so they are taken as the crow flies."
            lines = ["", "[layout]", *(self._doubts.check(doubt) if matches["transfers"] else []), 'kind = "matrix"']
        elif matches["transfers"]:
            question = "No table gives the ways between gates. Do they stand along a line, piers or satellites?"
            kind, comment = self._doubts.assume("layout", question, "line", one_of("line", "piers", "satellites"))
            lines = ["", "[layout]", *comment, toml_line("kind", kind), "spacing_metres = 50"]
        else:
            lines = []
        return [
            *lines,
            *(line for name in ("nodes", "processing") for line in self._table(matches[name], f"layout.{name}")),
        ]

    def _half_turns(self) -> list[str]:
        unnamed = (t.columns[s] for t in self._tables.matches["turns"] for s in SIDES if f"{s}_flight" not in t.columns)
        if not (blank := sum(len(column.cells) - len(column.filled) for column in unnamed)):
            return []
        doubt = f"With only one time, {counted(blank, 'row')} will be given 60 minutes on the ground."
        return ["", "[linking]", *self._doubts.check(doubt), "half_turn_minutes = 60"]

    def _aircraft(self) -> list[str]:
        """An unknown code is taken to be of the family whose code begins most like it."""
        codes = {leg.aircraft for leg in self._legs if leg.is_flown}
        for found in self._tables.schedule:
            if "aircraft" in found.columns and "wingspan_metres" not in found.columns:
                codes.update(aircraft_type(kind) for kind in found.columns["aircraft"].values if not grade_of(kind))
        unknown = sorted(
            code for code in codes if not (airframe_named(code) or type_and_tail(code, Fleet()) or code in SURFACE)
        )
        if not unknown:
            return []

        def seems_wide(code: str) -> bool:
            kin = (known for n in range(len(code), 1, -1) for known in WINGSPANS if known.startswith(code[:n]))
            return WINGSPANS.get(next(kin, ""), 0) >= 36

        question = f"The types {some_of(unknown, 40)} are unknown. Which of them are wide-bodies?"
        answer, comment = self._doubts.assume("wide", question, ", ".join(filter(seems_wide, unknown)) or "none")
        wide = [
            code
            for code in unknown
            if code in [word.strip() for word in answer.upper().split(",")] or code in answer.upper().split()
        ]
        return [
            "",
            "[aircraft]",
            *comment,
            toml_line("narrow", [code for code in unknown if code not in wide]),
            toml_line("wide", wide),
        ]

    def _buffer(self) -> list[str]:
        def read(answer: str) -> None:
            if not answer.isdecimal() or int(answer) > limits.BUFFER_MINUTES:
                raise ValueError("Answer with a whole number of minutes")

        question, usual = "How many minutes must lie between two turns at a gate?", RuleSettings().buffer_minutes
        kept = buffer_kept(self._draft.outcome.turns) if isinstance(self._draft.outcome, Scenario) else None
        if kept is not None and kept < usual:
            question, usual = f"{question} Your own plan keeps {kept} nine times in ten.", kept
        minutes, comment = self._doubts.assume("buffer", question, f"{usual:g}", read)
        return [*comment, toml_line("buffer_minutes", int(minutes))]


def _rules(matched: list[str]) -> list[str]:
    lines = ["", "[rules]", 'size_match = "up-to"  # or "exact", if a smaller aircraft may not use a larger gate']
    return lines + [toml_line("match", matched) + "  # a gate takes only the values that it lists"] * bool(matched)
