"""A fact is about one turn of thousands. What has been worked out for the others need not be again."""

from collections.abc import Callable
from typing import Any, TypeVar

_T = TypeVar("_T")


class Memo:
    """A cache of results by turn, each of which holds until its arguments change."""

    def __init__(self) -> None:
        self._last: dict[tuple[str, str], tuple[tuple[object, ...], Any]] = {}

    def of(self, name: str, work_out: Callable[..., _T], *arguments: object) -> _T:
        """Keeps the latest result of each function for each turn. Only the arguments may make it differ."""
        key = name, work_out.__qualname__
        if (last := self._last.get(key)) is None or last[0] != arguments:
            last = self._last[key] = arguments, work_out(*arguments)
        result: _T = last[1]
        return result
