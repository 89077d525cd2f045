"""Writes one recognised table as a section of the scenario file: its columns, and what its own words stand for."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any

from scenarios.findings import some_of
from scenarios.inference.doubts import Doubts, Option, one_of, slug
from scenarios.inference.recognition.evidence import (
    Evidence,
    as_flag,
    grade_of,
    has_bridge,
    holds,
    sector_named,
    sector_of,
    sectors_in,
)
from scenarios.inference.recognition.shapes import Match
from scenarios.inference.recognition.sheets import Source, SurveyedSheet
from scenarios.inference.recognition.tables import SCHEDULES
from scenarios.model import SIDES
from scenarios.readers.fleet import aircraft_type
from scenarios.settings import DateOrder
from scenarios.tables import cells, times
from scenarios.tables.cells import AmbiguousError, CellError
from scenarios.tables.columns import NAMES
from scenarios.tables.parser import NOMINAL_DAY
from scenarios.tables.vocabulary import direction, is_negated, words
from scenarios.toml_text import path_from, toml_comment, toml_line
from terminal.aircraft import airframe_named
from terminal.sizes import CODE_LETTERS, class_named

_TIMES = {
    "arrival": "arrival",
    "departure": "departure",
    "actual_arrival": "arrival",
    "actual_departure": "departure",
    "time": "",
    "actual": "",
}
"""The fields that hold times, each with the side whose date it takes."""
_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first")


def file_lines(section: str, sheet: SurveyedSheet, folder: Path) -> list[str]:
    """The lines of a section that only names the sheet's files."""
    return ["", f"[{section}]", *_place_lines(sheet.parts or [sheet], folder)]


def _place_lines(parts: Sequence[SurveyedSheet], folder: Path) -> list[str]:
    files, sheets = (
        list(dict.fromkeys(names))
        for names in ([path_from(folder, p.path) for p in parts], [p.sheet for p in parts if p.sheet])
    )
    return [
        toml_line(key, names if names[1:] else names[0]) for key, names in (("file", files), ("sheet", sheets)) if names
    ]


def mapped_columns(found: Match, evidence: Evidence) -> dict[str, Any]:
    """A column of times alone is paired with one of dates."""
    key, columns = found.sheet.key, found.columns
    mapped: dict[str, Any] = {}
    for name, column in columns.items():
        if name in _TIMES:
            dates = (
                columns[day]
                for day in (f"{_TIMES[name]}_date", "date", "arrival_date", "departure_date")
                if day in columns
            )
            day = next(dates, None) if evidence.share(column, "clock") > 0.5 else None
            mapped[name] = [key(day), key(column)] if day else key(column)
        elif found.lists.get(name, [])[1:]:
            mapped[name] = list(map(key, found.lists[name]))
        elif found.shape in SCHEDULES and (name.endswith("date") or name == "contact"):
            continue
        elif not (name in "xy" and found.shape == "gates"):
            mapped[name] = key(column)
    return mapped


def table_lines(parts: Sequence[Match], section: str, folder: Path, evidence: Evidence, doubts: Doubts) -> list[str]:
    """One section, or one for each part that needs keys of its own."""
    sections = []
    for found in parts:
        keys, sheets = _keys(found, section, evidence, doubts), found.sheet.parts or [found.sheet]
        by_file = [list(own) for _, own in groupby(sheets, lambda sheet: sheet.path)]
        if found.has_own_days:
            days = (toml_line("day", NOMINAL_DAY + timedelta(days=k)) for k in range(len(sheets)))
            sections += [[*_place_lines([sheet], folder), day, *keys] for sheet, day in zip(sheets, days, strict=True)]
        elif len({tuple(sheet.sheet for sheet in own) for own in by_file}) > 1:
            sections += [[*_place_lines(own, folder), *keys] for own in by_file]
        else:
            sections.append([*_place_lines(sheets, folder), *keys])
    title = f"[[{section}]]" if sections[1:] else f"[{section}]"
    return [line for lines in sections for line in ("", title, *lines)]


def _keys(found: Match, section: str, evidence: Evidence, doubts: Doubts) -> list[str]:
    sheet, lines, columns = found.sheet, list(found.comments), mapped_columns(found, evidence)
    if not sheet.header_row:
        lines += doubts.check(f"{sheet.label} has no header row, so its columns were told by their values alone.")
    where = {str(sheet.key(column)): values for column, values in found.where.items()}
    keys = [key for keys in columns.values() for key in (keys if isinstance(keys, list) else [keys])]
    if any(isinstance(key, int) for key in (*keys, *map(sheet.key, found.where))):
        lines.append(toml_line("header_row", sheet.header_row))
    lines += [toml_line("where", where)] if where else []
    lines += _date_order(found, doubts)
    is_dateless = any(
        isinstance(columns[n], str | int) and holds(found.columns[n], "clock") for n in columns.keys() & _TIMES
    )
    if (
        is_dateless
        and not (sheet.parts or "weekdays" in columns or "last_day" in columns)
        and any(holds(c, "date") or (holds(c, "time") and not holds(c, "clock")) for c in found.unused)
    ):
        lines.append(toml_line("day", NOMINAL_DAY) + "  # The table's dates are not those of its flights.")
    values: dict[str, dict[str, Any]] = defaultdict(dict)
    values["direction"] = {word: side for word, side in found.directions.items() if direction(word) != side}
    defaults: dict[str, Any] = dict(found.defaults)
    for name, column in found.columns.items():
        if name.startswith("bridge"):
            columns.setdefault("contact", columns[name])
            values[name] = {value: " ".join(sectors_in(value)) if sector_of(value) else "*" for value in column.values}
            if columns["contact"] == columns[name]:
                values["contact"], defaults["contact"] = (
                    {value: bool(sector_of(value)) for value in column.values},
                    False,
                )
        elif "sector" in name:
            lines += _sectors(found, name, values, defaults, doubts)
        elif name == "contact" and name in columns:
            lines += _bridges(found, values, defaults, doubts)
        elif name in ("aircraft", "size") and evidence.share(column, "grade"):
            values[name] = {value: grade_of(value) for value in column.values}
            lines += doubts.check(
                f"Small, medium, large and extra large in {sheet.label} are taken for codes B, C, E and F."
            )
        elif name in ("size", "halves_size"):
            lines += _sizes(name, column, values, defaults, doubts)
    values |= found.spellings
    for name in (name for name in found.columns if name in columns and name not in (*_TIMES, *NAMES)):
        fillers = {
            cells.text(cell) for column in found.lists.get(name, [found.columns[name]]) for cell in column.fillers
        }
        for own in (name, "contact") if columns.get("contact") == columns[name] else (name,):
            values[own] = dict.fromkeys(sorted(fillers - {"", "*"}), "") | values[own]
    if found.shape == "gates" and "contact" not in columns and sheet.says("contact", "remote") == "remote":
        defaults["contact"] = False
    if found.shape in SCHEDULES:
        defaults |= {"direction": found.shape[:-1]} if found.shape != section else {}
        defaults |= {"airline": sheet.airline} if sheet.airline and "airline" not in columns else {}
        lines += _untyped(found, defaults, doubts)
    lines += [toml_line("defaults", defaults)] if defaults else []
    lines += ["", f"[{section}.columns]", *(toml_line(*pair) for pair in columns.items())]
    lines.append(toml_line("*", False) + "  # No other column is read.")
    lines += [toml_comment(f"Not used: {some_of([c.title for c in found.unused], 20)}.")] if found.unused else []
    if values := {name: meant for name, meant in values.items() if meant}:
        lines += ["", f"[{section}.values]", *(toml_line(*pair) for pair in values.items())]
    return lines


def _untyped(found: Match, defaults: dict[str, Any], doubts: Doubts) -> list[str]:
    typed = len(found.columns["aircraft"].filled) if "aircraft" in found.columns else 0
    if typed == found.sheet.rows or "wingspan_metres" in found.columns:
        return []
    which = f"{found.sheet.rows - typed:,} of the aircraft" if typed else "the aircraft"
    question = f"{found.sheet.label} gives no type for {which}. Which size are they: narrow, wide or a code letter?"
    defaults["aircraft"], comment = doubts.assume("size", question, "narrow", one_of("narrow", "wide", *CODE_LETTERS))
    return comment


def _date_order(found: Match, doubts: Doubts) -> list[str]:
    """Where the dates could be read either way, the order that puts them closer together is the likelier."""
    dated = [column for name, column in found.columns.items() if name in _TIMES or name.endswith(("date", "_day"))]
    texts = [value for column in dated for value in column.values]
    if times.date_order(texts, (column.label for column in found.sheet.columns)):
        return []
    unclear = [value for value in texts[:2000] if _is_unclear(value)]
    if not unclear:
        return []

    def span(order: DateOrder) -> float:
        try:
            days = [times.day(value, UTC, order) for value in unclear]
        except CellError:
            return float("inf")
        return (max(days) - min(days)).days

    question = f"Are dates such as {unclear[0]} in {found.sheet.label} day-first or month-first?"
    order, comment = doubts.assume("dates", question, min(_ORDERS, key=span), one_of(*_ORDERS))
    return [*comment, toml_line("date_order", order)]


def _is_unclear(value: str) -> bool:
    try:
        times.day(value, UTC)
    except CellError as error:
        return isinstance(error, AmbiguousError)
    return False


def _sectors(
    found: Match, name: str, values: dict[str, dict[str, Any]], defaults: dict[str, Any], doubts: Doubts
) -> list[str]:
    column, is_gate = found.columns[name], found.shape == "gates"
    named, opposite = (
        sector_named(column.label),
        {"D": "I", "I": "D", "SCHENGEN": "NON-SCHENGEN", "NON-SCHENGEN": "SCHENGEN"},
    )
    if name in found.lists:
        values[name] = {own.label: sector_named(own.label) for own in found.lists[name]}
        defaults[name] = "*"
        return []
    # Yes and no answer a header such as International. A gate that can do more need not do less.
    if named in opposite and all(as_flag(value) is not None for value in column.values):
        said = set(words(column.label))
        is_only = "only" in said or (len(said - {"is"}) == 1 and said.isdisjoint(("fis", "customs")))
        options = [
            Option("only", named, 0.5 * (not is_only), f"it takes only sector {named}"),
            Option("also", "*", 0.5 * is_only, "it takes every sector"),
        ]
        question = f"What does a stand with a yes under {column} take?"
        yes = doubts.decide(f"{found.name}.{name}.yes", question, ["sector"], options) if is_gate else named
        values[name] = {value: yes if as_flag(value) else opposite[named] for value in column.values}
        defaults |= {name: opposite[named]} if len(column.filled) < len(column.cells) else {}
        what = "every sector" if yes == "*" else f"only sector {yes}"
        return doubts.check(f"A stand with a yes under {column.title!r} takes {what}.") if is_gate else []
    for value in column.values:
        sectors = sectors_in(value, {own.upper() for own in column.values if len(own) == 1})
        if not is_gate and (sectors[1:] or sectors == ["*"]) and all(map(sector_of, sectors[1:])):
            # A mixed turn needs a gate for both sectors, like one that arrives in one and leaves in the other.
            values[name] |= {value: "*"} if (found.shape, name) != ("turns", "sector") else {}
            for side, sector in zip(SIDES, sectors if len(sectors) == 2 else "DI", strict=True):
                values[f"{side}_sector"] |= {value: sector} if found.shape == "turns" and name == "sector" else {}
        elif set(sectors) != cells.codes(value):
            values[name][value] = " ".join(sectors)
    if len(column.filled) == found.sheet.rows:
        return []
    defaults[name] = "*"
    return [] if is_gate else doubts.check(f"A flight with nothing under {column.title!r} may use any sector's stands.")


def _bridges(found: Match, values: dict[str, dict[str, Any]], defaults: dict[str, Any], doubts: Doubts) -> list[str]:
    """Under a header such as Remote, a yes means that there is no bridge."""
    column = found.columns["contact"]
    says_contact = ("contact" in column.meanings) != is_negated(column.label.replace("/no", ""))
    yes = (says_contact or "remote" not in column.meanings) and not found.says_remote
    lines: list[str] = []
    meant = values.setdefault("contact", {})
    for value in column.values[:30]:
        told, flag = has_bridge(value), as_flag(value)
        if told is None and flag is not None:
            told = flag == yes
        if told is None:
            question = f"Does a stand with {value!r} under {column.title!r} have a bridge: yes or no?"
            assumed = yes and value.upper() != "R"
            answer, comment = doubts.assume(
                f"bridge.{slug(value)}", question, "yes" if assumed else "no", one_of("yes", "no")
            )
            told, lines = answer == "yes", lines + comment
        if told != flag or value.casefold() not in ("yes", "no"):
            meant[value] = told
    if len(column.filled) < len(column.cells):
        # Where only one kind of stand is marked, the blank ones are the others.
        marked = {meant.get(value, as_flag(value)) for value in column.values}
        defaults["contact"] = marked != {True}
        kind = "having a bridge" if defaults["contact"] else "remote"
        lines += doubts.check(f"Stands with nothing under {column.title!r} count as {kind}.")
    return lines


def _sizes(
    name: str, column: Source, values: dict[str, dict[str, Any]], defaults: dict[str, Any], doubts: Doubts
) -> list[str]:
    meant, lines = values.setdefault(name, {}), []
    if all(value in list("123456") for value in column.values):
        meant |= {value: CODE_LETTERS[int(value) - 1] for value in sorted(column.values)}
        if "design_group" not in column.meanings:
            lines += doubts.check(f"The numbers under {column.title!r} are taken for FAA design groups: 3 is code C.")
    spans = {value: airframe_named(aircraft_type(value)) for value in column.values if not class_named(value)}
    # A column of types names the largest aircraft that each gate takes.
    if sum(map(bool, spans.values())) * 2 > len(column.values) and not all(
        value.isdigit() and int(value) <= 100 for value in spans
    ):
        meant |= {value: f"{airframe.wingspan:g} m" for value, airframe in spans.items() if airframe}
        if "max" not in column.meanings:
            lines += doubts.check(f"Each type under {column.title!r} is taken for the largest that the gate takes.")
    if name == "size" and (blank := len(column.cells) - len(column.filled)):
        defaults[name] = "any"
        lines += doubts.check(f"The {blank:,} gates with nothing under {column.title!r} take every aircraft.")
    return lines
