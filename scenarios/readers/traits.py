"""The schedule's further columns that rules and preferences name, and what the gates need of a schedule."""

from collections.abc import Iterable

from scenarios.model import BUILT_IN_TRAITS, Turn
from scenarios.readers.gates import GateList, terminal_of
from scenarios.settings import Settings
from scenarios.tables import cells
from scenarios.tables.columns import Column, further
from scenarios.tables.records import Record, Table


def _names(settings: Settings) -> list[str]:
    picked = (column for wish in settings.prefer for column in wish.turns if column not in BUILT_IN_TRAITS)
    return sorted({*settings.rules.match, *picked})


def trait_columns(settings: Settings) -> list[Column]:
    """Declares the further columns that `rules.match` and the preferences name. The schedule must have them."""
    return [Column(further(name), cells.code, may_be_blank=True) for name in _names(settings)]


def terminal_columns(settings: Settings, *names: str) -> list[Column]:
    """Only a scenario that lists its terminals reads them."""
    shorthand, read = "terminal" if len(names) > 1 else None, terminal_of(settings)
    return [Column(name, read, may_be_blank=True, shorthand=shorthand) for name in names if settings.rules.terminals]


def traits_of(record: Record, settings: Settings) -> tuple[tuple[str, str], ...]:
    """Gives a row's (column, value) pairs for the `trait_columns`, in order of name. A blank cell gives ""."""
    return tuple((name, record.values.get(further(name), "")) for name in _names(settings))


def check_against_gates(table: Table, listed: GateList | None, has_sectors: bool) -> None:
    """Reports where a schedule's columns and the gates' do not go together, such as sectors in only one of them."""
    if listed is None:
        return
    if table.labels.keys().isdisjoint(("airline", "flight", "arrival_flight")) and any(
        gate.airlines for gate in listed.gates
    ):
        table.error("the column is missing, and it is needed because some gates take only certain airlines", "airline")
    if not has_sectors and any(gate.category.arrival_sectors for gate in listed.gates):
        table.note("there are no sectors here, so the gates' sectors restrict nothing")
    elif has_sectors and not any(g.category.arrival_sectors or g.category.departure_sectors for g in listed.gates):
        table.note("the gates table has no sectors, so every gate takes every sector")
    for label in table.unused:
        if cells.folded(label) in map(cells.folded, listed.unused):
            table.note(f"the gates have a column {label!r} too; it restricts turns only if rules.match names it")


def split_in_lists(turns: Iterable[Turn], listed: GateList) -> set[str]:
    """The schedule's values of several words whose words are in some gate's lists."""
    values = {value for t in turns for value in (t.arrival_sector, t.departure_sector, t.airline, t.aircraft)}
    values |= {value for turn in turns for _, value in turn.traits}
    words = {word for row in listed.rows.values() for own in row.values() if isinstance(own, frozenset) for word in own}
    return {value for value in values - words if len(parts := cells.items(value)) > 1 and words.issuperset(parts)}
