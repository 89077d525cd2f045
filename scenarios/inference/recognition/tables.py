"""Tells which of the user's tables is which. What is known of one helps with the next."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from scenarios.inference.doubts import Doubts, Option, slug
from scenarios.inference.recognition import columns
from scenarios.inference.recognition.evidence import LEAST_SHARE, Evidence
from scenarios.inference.recognition.schedules import Form, Forms, as_two_lists, readings
from scenarios.inference.recognition.shapes import Match, best_match, match
from scenarios.inference.recognition.sheets import SurveyedSheet
from scenarios.inference.recognition.stands import ask_of_stands, read_stands
from scenarios.model import SIDES
from scenarios.tables import cells
from scenarios.tables.cells import is_blank
from scenarios.tables.vocabulary import meanings
from terminal.aircraft import airframe_named
from terminal.sizes import class_named

SCHEDULES = ("turns", "movements", "arrivals", "departures")
_FURTHER = ("transfers", "processing", "closures", "nodes", "walkways", "blocks", "plan")
_CLEAR = 1.85
"""The score from which a table is a list of stands."""


@dataclass
class Tables:
    """What each of the user's sheets is taken to be."""

    matches: dict[str, list[Match]] = field(default_factory=lambda: defaultdict(list))
    """The parts of each shape."""
    matrices: dict[str, SurveyedSheet] = field(default_factory=dict)
    """Under `distances` or `gate_types`."""
    unused: list[SurveyedSheet] = field(default_factory=list)
    repeats: list[SurveyedSheet] = field(default_factory=list)
    """Those that tell the schedule's flights once more."""
    evidence: Evidence = field(default_factory=Evidence)

    @property
    def schedule(self) -> list[Match]:
        """The matches that hold the schedule."""
        return [found for shape in SCHEDULES for found in self.matches[shape]]

    def take(self, found: Match) -> None:
        """Accepts the match, so that its sheet counts as used."""
        self.matches[found.shape].append(found)
        self.unused = [sheet for sheet in self.unused if sheet is not found.sheet]

    def knows(self, found: Match, name: str, kind: str) -> bool:
        """Whether enough values of this field's column are known ones of this kind."""
        return name in found.columns and self.evidence.share(found.columns[name], f"known {kind}") >= LEAST_SHARE


def recognise(sheets: Sequence[SurveyedSheet], has_schedule: bool, doubts: Doubts) -> Tables:
    """First the gates, then the schedule, and then the tables that refer to those."""
    tables = Tables(unused=list(sheets))
    evidence = tables.evidence
    _find_gates(tables, doubts)
    _find_matrices(tables)
    if not has_schedule:
        _find_schedule(tables, doubts)
        _find_matrices(tables)  # The schedule may have told the gates.
    while further := best_match(tables.unused, _FURTHER, evidence):
        tables.take(further)
        columns.settle_columns(further, doubts)
    _doubt_the_rest(tables, doubts)
    return tables


def _take_gates(tables: Tables, gates: Match, doubts: Doubts) -> None:
    tables.take(gates)
    read_stands(gates, tables.evidence, doubts)
    columns.settle_columns(gates, doubts)
    for column in (gates.columns["gate"], *gates.lists.get("halves", ())):
        tables.evidence.learn("gate", column.values)


def _find_gates(tables: Tables, doubts: Doubts) -> None:
    """The best list, and any others that name other stands in the same way."""
    found = (match(sheet, "gates", tables.evidence) for sheet in sorted(tables.unused, key=lambda sheet: sheet.label))
    clear = [each for each in found if each and each.score >= _CLEAR and not readings(each.sheet)]
    clear.sort(key=lambda each: (-round(each.score, 6), -each.sheet.rows))
    options = [Option(slug(each.sheet.label), each, -each.score, _stands_words(each)) for each in clear]
    if options:
        _take_gates(tables, doubts.decide("stands", "Which table lists the stands?", ["gates"], options), doubts)
    for other in clear:
        names = other.columns["gate"]
        if other.sheet in tables.unused and "gate" in names.meanings and not tables.evidence.share(names, "known gate"):
            _take_gates(tables, other, doubts)


def _stands_words(gates: Match) -> str:
    return f"{gates.sheet.label} lists the stands, named in {gates.columns['gate']}"


def _find_schedule(tables: Tables, doubts: Doubts) -> None:
    """Every table of flights is a part of it, unless it is about flights that are known already."""
    evidence, found = tables.evidence, []
    for sheet in list(tables.unused):
        options = readings(sheet)
        # Two files with the same headers may be one for each side, unless their names differ only in a number.
        is_pair = len(sheet.parts) == len({re.sub(r"\d", "", part.name) for part in sheet.parts}) == 2
        is_untold = bool(options) and options[0].needs_consent and options[0].name in SCHEDULES
        for part in sheet.parts if is_pair and is_untold else [sheet]:
            if own := readings(part):
                tables.unused = [*(other for other in tables.unused if other is not sheet), part]
                found.append((own, _matched(part, own[0].value[0], evidence)))
    found.sort(
        key=lambda e: ("aircraft" not in e[1].columns, not e[1].has_flights, e[1].shape != "turns", e[0][0].cost)
    )
    chosen: list[tuple[SurveyedSheet, Forms]] = []
    for options, likeliest in found:
        sheet, is_first = likeliest.sheet, not chosen
        if not is_first and _is_further(likeliest, tables):
            continue
        flight = "arrival_flight" if likeliest.shape == "turns" else "flight"
        side = "departure" if likeliest.shape == "departures" else "arrival"
        is_other_kind = any((forms[0].shape == "turns") != (likeliest.shape == "turns") for _, forms in chosen)
        if is_other_kind and tables.knows(likeliest, flight, side):
            tables.repeats.append(sheet)
            tables.unused.remove(sheet)
            continue
        is_flights = is_first or likeliest.has_flights or "aircraft" in likeliest.columns or bool(sheet.side)
        unused = Option[Forms]("unused", (), options[0].cost + (5 if is_flights else 0), "it is not used", True)
        question = f"How is {sheet.label} to be read?"
        if forms := doubts.decide(slug(sheet.name), question, ["times", "links", "gates"], [*options, unused]):
            chosen.append((sheet, forms))
            for form in forms:
                _learn(_matched(sheet, form, evidence), evidence)
    has_lists = any(forms[0].shape != "turns" for _, forms in chosen)
    for sheet, forms in chosen:
        is_mixed = has_lists and forms[0].shape == "turns"
        for form in as_two_lists(*(forms[0].columns[side] for side in SIDES)) if is_mixed else forms:
            tables.take(each := _matched(sheet, form, evidence))
            for step in (
                columns.find_series,
                columns.find_date,
                columns.find_days,
                columns.find_airport,
                columns.find_by_values,
            ):
                step(each, evidence, doubts)
            columns.settle_columns(each, doubts)
    columns.find_links(tables.schedule, doubts)
    for each in tables.schedule if not tables.matches["gates"] else ():
        evidence.learn("gate", each.columns["stand"].values if "stand" in each.columns else ())


def _matched(sheet: SurveyedSheet, form: Form, evidence: Evidence) -> Match:
    found = match(sheet, form.shape, evidence, form.columns)
    assert found is not None
    if "place" in found.columns and form.where.get(found.columns["place"], ["*"]) != ["*"]:
        del found.columns["place"]  # That is this airport.
    found.where, found.directions = dict(form.where), form.directions
    return found


def _learn(found: Match, evidence: Evidence) -> None:
    for name, column in found.columns.items():
        if name.endswith("flight") and name != "onward_flight":
            evidence.learn("flight", column.values)
            for side in (side for side in SIDES if side in name + found.shape or found.shape == "movements"):
                evidence.learn(side, column.values)
        elif name == "turn":
            evidence.learn("turn", column.values)


def _is_further(found: Match, tables: Tables) -> bool:
    """Transfers, closures and plans have times too."""
    other = best_match([found.sheet], ("transfers", "closures", "plan"), tables.evidence)
    if other is None or other.shape == "closures":
        return other is not None and not found.has_flights
    if other.shape == "transfers":
        return "aircraft" not in found.columns and all(tables.knows(other, f"{s}_flight", s) for s in SIDES)
    is_named = not meanings(found.sheet.name).isdisjoint(("scheduled", "gate")) or "aircraft" not in found.columns
    side = "departure" if found.shape == "departures" else "arrival"
    return (
        is_named
        and not found.sheet.side
        and (tables.knows(other, "turn", "turn") or tables.knows(other, "flight", side))
    )


def _doubt_the_rest(tables: Tables, doubts: Doubts) -> None:
    """No gates are made up for someone who may have given a list of them, and no second list is dropped unasked."""
    lists = (match(sheet, "gates", tables.evidence) for sheet in tables.unused)
    options = [Option[Match | None](slug(e.sheet.label), e, -e.score, _stands_words(e), True) for e in lists if e]
    if tables.unused and not tables.matches["gates"]:
        known = [o for o in options if o.value and tables.knows(o.value, "gate", "gate")]
        others = ", ".join(sheet.label for sheet in tables.unused)
        has_stands = "gate" in tables.evidence.known and bool(tables.evidence.known["gate"])
        means = (
            "they are those that the schedule names" if has_stands else "there is no list, so made-up gates are used"
        )
        options = known if has_stands else options
        options.append(Option("none", None, 0, means, not has_stands))
        if gates := doubts.decide(
            "stands", f"Which table lists the stands? {others} is not understood.", ["gates"], options
        ):
            _take_gates(tables, gates, doubts)
    for gates in tables.matches["gates"]:
        ask_of_stands(gates, "gate_types" in tables.matrices, tables.evidence, doubts)
    for other in (option.value for option in options if option.value and option.value.sheet in tables.unused):
        told = {name for gates in tables.matches["gates"] for name in gates.columns}
        if told and tables.knows(other, "gate", "gate") and (more := other.columns.keys() - told - {"hall", "x", "y"}):
            question = (
                f"{other.sheet.label} tells more about the stands ({', '.join(sorted(more))}), but only one row for "
                "each stand is read. Plan without it? If not, copy its columns into the list of stands and start again."
            )
            doubts.decide(slug(other.sheet.name), question, [], [Option("yes", None, 0, "it is not used", True)])


def _find_matrices(tables: Tables) -> None:
    for sheet in [*tables.unused, *(gates.sheet for gates in tables.matches["gates"])]:
        if (kind := _matrix_kind(sheet, tables.evidence)) and kind not in tables.matrices:
            tables.matrices[kind] = sheet
    tables.unused = [sheet for sheet in tables.unused if sheet not in tables.matrices.values()]


def _matrix_kind(sheet: SurveyedSheet, evidence: Evidence) -> str | None:
    def is_type(cell: object) -> bool:
        return bool(airframe_named(cells.plain(cell).upper()) and not class_named(cells.plain(cell)))

    def is_gate(cell: object) -> bool:
        return evidence.knows("gate", cell)

    for k, row in enumerate(sheet.top[:5]):
        down = [next(cell for cell in other if not is_blank(cell)) for other in sheet.top[k + 1 :]]
        are_ticks = all(cells.mark(cell) is not None for other in sheet.top[k + 1 :] for cell in other[1:])
        for kind, across, along in (
            ("distances", is_gate, is_gate),
            ("gate_types", is_type, is_gate),
            ("gate_types", is_gate, is_type),
        ):
            count = sum(map(across, row[1:]))
            if kind == "distances" and (are_ticks or count < 0.8 * sum(not is_blank(cell) for cell in row[1:])):
                continue
            # The gates table may have other columns beside its types, but a row of data would not begin with a gate.
            if count >= 2 and 2 * sum(map(along, down)) > len(down) and not (is_gate(row[0]) or is_type(row[0])):
                return kind
    return None
