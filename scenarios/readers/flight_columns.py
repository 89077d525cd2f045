"""The columns that a table of turns and a list of movements have in common."""

import re
from datetime import timedelta

from scenarios import limits
from scenarios.readers import fleet
from scenarios.readers.gates import GateList
from scenarios.schedule.codeshares import codeshare
from scenarios.tables import cells, vocabulary
from scenarios.tables.cells import CellError, Names
from scenarios.tables.columns import Column, Number
from scenarios.tables.parser import SERIES
from terminal.gates import APRON

PASSENGERS = Number(limits.PASSENGERS_PER_ROW, whole=True)
MOST_EARLY = timedelta(hours=6)
"""An actual time with no date of its own that seems earlier than this is on the next day."""


def flight(cell: object) -> str:
    """A filler such as ***** or a dash means that there is no flight."""
    return "" if cells.is_filler(cell) else cells.text(cell)


def sector(cell: object) -> str:
    """A star stands for a flight that any gate takes."""
    return "" if cells.code(cell) == "*" else cells.code(cell)


def tail(cell: object) -> str:
    """Reads a registration in upper case without punctuation. A filler, UNKNOWN or 0 gives ""."""
    code = re.sub(r"[\W_]", "", cells.code(flight(cell)))
    return "" if code in ("UNKNOWN", "0") else code


def is_cancelled(cell: object) -> bool:
    """Yes or no, or a flight's status in words."""
    try:
        return cells.flag(cell)
    except CellError:
        return "cancelled" in vocabulary.meanings(cells.plain(cell)) and not vocabulary.is_negated(cells.plain(cell))


SHARED = (
    *fleet.COLUMNS,
    Column("airline", cells.code, optional=True),
    Column("codeshare", codeshare, on_request=True, is_list=True),
    *SERIES,
)


def pin_column(listed: GateList | None) -> Column:
    """Declares the column `gate`, which pins a turn. If the gates are known, it must name one of them or APRON."""
    return Column("gate", Names("gate", [*listed.origins, APRON]) if listed else cells.text, optional=True)


def stand_column(name: str, listed: GateList | None) -> Column:
    """The airport's own plan. It may name stands that the gates table lacks."""
    known = Names("gate", listed.origins if listed else ())
    return Column(name, lambda cell: known.find(cell) or flight(cell), on_request=True)
