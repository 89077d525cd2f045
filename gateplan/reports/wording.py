"""The scenario's things in words that need no glossary."""

from collections.abc import Collection, Sequence
from pathlib import PurePath

from scenarios.findings import Finding
from scenarios.model import Turn
from scenarios.words import with_flights
from terminal.gates import Category
from terminal.sizes import ANY_SIZE, NARROW, WIDE, Size

_SECTORS = {
    **dict.fromkeys(("D", "DOM", "DOMESTIC"), "domestic"),
    **dict.fromkeys(("I", "INT", "INTL", "INTERNATIONAL"), "international"),
    **dict.fromkeys(("S", "SCHENGEN"), "Schengen"),
    **dict.fromkeys(("N", "NS", "NON-SCHENGEN"), "non-Schengen"),
}


def joined(items: Sequence[str]) -> str:
    """Lists items as a sentence does, such as "A, B and C"."""
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def _sectors(codes: Collection[str]) -> str:
    return joined([_SECTORS.get(code, f"sector {code}") for code in sorted(codes)]) or "all"


def sectors_words(category: Category) -> str:
    """Says which flights a category takes, such as "domestic arrivals with international departures"."""
    arrivals, departures = map(_sectors, (category.arrival_sectors, category.departure_sectors))
    return f"{arrivals} flights" if arrivals == departures else f"{arrivals} arrivals with {departures} departures"


def _size(size: Size) -> str:
    return {NARROW: "narrow-body ", WIDE: "wide-body ", ANY_SIZE: ""}.get(size, f"size {size.label} ")


def category_words(category: Category, noun: str = "gate") -> str:
    """Describes a category, such as "wide-body gate for domestic and international flights"."""
    return f"{_size(category.size)}{noun} for {sectors_words(category)}"


def kind_words(turn: Turn) -> str:
    """Describes a turn by its size and sectors, such as "narrow-body international"."""
    sectors = dict.fromkeys(_sectors([code]) for code in (turn.arrival_sector, turn.departure_sector) if code)
    return f"{'wide' if turn.code_letter >= WIDE.smallest else 'narrow'}-body {'-to-'.join(sectors)}".strip()


def note_words(note: Finding) -> str:
    """Makes a sentence of a note, with flights in place of turns' names and a table's name in place of its path."""
    cause = with_flights(note.words) or note.cause
    is_table = note.row and not note.file.endswith(".toml")
    text = f"{note.sheet or PurePath(note.file).stem}, row {note.row}: {cause}" if is_table else cause
    return text[:1].upper() + text[1:].rstrip(".") + "."


def delays_words(name: str) -> str:
    """Names a model of delays within a sentence. One from a file goes by that file's name."""
    known = {"typical": "typical delays", "actual": "the actual times", "none": "no delays"}
    return known.get(name, f"the delays of “{PurePath(name).stem}”")
