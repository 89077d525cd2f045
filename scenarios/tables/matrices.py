"""Tables that have names along both sides."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from scenarios.findings import InputError, Origin
from scenarios.settings import TableSettings
from scenarios.tables.cells import Names, is_blank, text
from scenarios.tables.grids import HEADER_SEARCH_ROWS
from scenarios.tables.reader import TableReader


@dataclass(frozen=True)
class MatrixCell:
    origin: Origin
    row: str
    column: str
    cell: object


def read_matrix(
    reader: TableReader, name: str, settings: TableSettings, gates: Names
) -> tuple[Origin, str, list[MatrixCell]]:
    """Its place, its title and corner, and every cell. The rows' names are in the first column that has any."""
    try:
        grid = reader.grid(name, settings, lambda row: sum(gates.find(cell) is not None for cell in row))
    except InputError as error:
        reader.findings.errors.extend(error.errors)
        return reader.named_in, "", []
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
