"""Tables that have names along both sides."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from scenarios.findings import InputError, Origin
from scenarios.settings import TableSettings
from scenarios.tables.cells import Names, is_blank, text
from scenarios.tables.grids import HEADER_SEARCH_ROWS, Grid
from scenarios.tables.reader import TableReader
from scenarios.tables.vocabulary import in_metres, in_minutes, meanings


@dataclass(frozen=True)
class MatrixCell:
    """One raw cell of a matrix, with the names of its row and its column."""

    origin: Origin
    row: str
    column: str
    cell: object


def read_matrix(
    reader: TableReader, name: str, settings: TableSettings, gates: Names
) -> tuple[Origin, str, list[MatrixCell]]:
    """Gives the table's place, the text of its title and corner, and every cell of all its parts."""

    def score(row: Sequence[object]) -> int:
        return sum(gates.find(cell) is not None for cell in row)

    try:
        grids = [(grid, own) for own in (settings, *settings.more) for grid in reader.grids(name, own, score)]
    except InputError as error:
        reader.findings.errors.extend(error.errors)
        return reader.named_in, "", []
    parts = [_matrix(reader, name, grid, own) for grid, own in grids]
    if len({(in_metres(title), in_minutes(title), "minutes" in meanings(title)) for _, title, _ in parts}) > 1:
        reader.findings.errors.append(parts[0][0].finding(f"the parts of the {name} table name different units"))
    return parts[0][0], parts[0][1], [entry for _, _, entries in parts for entry in entries]


def _matrix(
    reader: TableReader, name: str, grid: Grid, settings: TableSettings
) -> tuple[Origin, str, list[MatrixCell]]:
    """The rows' names are in the first column that has any."""
    rows = [(number, cells) for number, cells in grid.rows if not all(map(is_blank, cells))]
    filled = [sum(not is_blank(cell) for cell in cells) for _, cells in rows[:HEADER_SEARCH_ROWS]]
    # The corner may be empty, so the header can be one cell shorter than the other rows.
    stated = (k for k, (number, _) in enumerate(rows) if number == settings.header_row)
    top = next(stated, next((k for k, count in enumerate(filled) if count >= max(filled) - 1), 0))
    if len(rows) < top + 2:
        reader.findings.errors.append(grid.origin.finding(f"the {name} table needs a header and at least one row"))
        return grid.origin, "", []
    header, body = [text(cell) for cell in rows[top][1]], rows[top + 1 :]
    first = min(next(at for at, cell in enumerate(cells) if not is_blank(cell)) for _, cells in body)

    def entries() -> Iterator[MatrixCell]:
        for number, cells in body:
            origin, own = replace(grid.origin, row=number), text(cells[first])
            for at in range(first + 1, len(header)):
                if header[at]:
                    yield MatrixCell(origin, own, header[at], cells[at] if at < len(cells) else None)

    reader.sources.append(f"{name}: {len(body):,} rows from {grid.origin.file}")
    title = " ".join([*(text(cell) for _, cells in rows[:top] for cell in cells), *header[: first + 1]])
    return grid.origin, title, list(entries())
