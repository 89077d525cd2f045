"""The rows of an integer program, gathered in a sparse matrix."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Rows:
    """Each row reads: lower <= sum of value * column <= upper."""

    def __init__(self) -> None:
        self._entries: list[list[NDArray[Any]]] = [[np.zeros(0, np.int64)] * 3]
        self._lower: list[float] = []
        self._upper: list[float] = []

    def add(self, count: int, lower: float, upper: ArrayLike, *entries: tuple[ArrayLike, ArrayLike, ArrayLike]) -> None:
        """Entries are (row among the new ones, column, value), and are broadcast against each other."""
        for row, column, value in entries:
            arrays = np.broadcast_arrays(np.add(row, len(self._lower)), np.asarray(column, np.int64), value)
            self._entries.append([array.ravel() for array in arrays])
        self._lower += [lower] * count
        self._upper += np.broadcast_to(np.asarray(upper), count).tolist()

    def packed(self, columns: int) -> dict[str, NDArray[Any]]:
        """As `highs.run` takes them. Entries of one cell add up."""
        row, column, value = map(np.concatenate, zip(*self._entries, strict=True))
        cells, cell_of = np.unique(row.astype(np.int64) * columns + column, return_inverse=True)
        return {
            "row_lower": np.array(self._lower, np.float64),
            "row_upper": np.array(self._upper, np.float64),
            "row_starts": np.searchsorted(cells, np.arange(len(self._lower)) * columns).astype(np.int32),
            "columns": (cells % columns).astype(np.int32),
            "values": np.bincount(cell_of, value).astype(np.float64),
        }
