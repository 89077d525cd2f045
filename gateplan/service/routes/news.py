"""The live view for boards, as its difference from the one that a board has.

A key whose value is as it was is left out. In a list, a run of items that the board has becomes `{"old": [from, to]}`.
"""

import secrets
from collections.abc import Iterator, Mapping

from pydantic_core import to_json

_MOST_REMEMBERED = 100

_Known = dict[str, tuple[int, dict[int, int]]]
"""By key: the hash of its value and, for a list, each item's place by its hash."""


class Edition:
    """The live view at one moment, as JSON by key, under a random `tag` by which a board names it."""

    def __init__(self, values: Mapping[str, object]) -> None:
        self.tag, self._texts = secrets.token_hex(8), {key: _written(value) for key, value in values.items()}
        self.known: _Known = {
            key: (hash(text), {hash(item): k for k, item in enumerate(text)} if isinstance(text, tuple) else {})
            for key, text in self._texts.items()
        }

    def since(self, old: _Known | None) -> bytes:
        """Writes the JSON of what differs from an earlier edition's hashes, or with None of everything."""
        parts = []
        for key, text in self._texts.items():
            whole, places = (old or {}).get(key, (None, {}))
            if whole != self.known[key][0]:
                value = b"[%b]" % b",".join(_runs(text, places)) if isinstance(text, tuple) else text
                parts.append(b"%b:%b" % (to_json(key), value))
        return b'{"tag":"%b","is_whole":%b,"changed":{%b}}' % (self.tag.encode(), to_json(not old), b",".join(parts))


class Editions:
    """Remembers only the hashes of the last few. A board that has an older one gets everything."""

    def __init__(self) -> None:
        self._known: dict[str, _Known] = {}

    def news(self, edition: Edition, since: str) -> bytes:
        """Answers a board that has the edition tagged `since`, and remembers this one for its next question."""
        answer = edition.since(self._known.get(since))
        self._known[edition.tag] = edition.known
        if len(self._known) > _MOST_REMEMBERED:
            del self._known[next(iter(self._known))]
        return answer


def _written(value: object) -> bytes | tuple[bytes, ...]:
    return tuple(map(to_json, value)) if isinstance(value, list) else to_json(value)


def _runs(items: tuple[bytes, ...], places: Mapping[int, int]) -> Iterator[bytes]:
    start = end = 0
    for item in items:
        if (place := places.get(hash(item))) == end:
            end += 1
            continue
        if end > start:
            yield b'{"old":[%d,%d]}' % (start, end)
        start, end = (end, end) if place is None else (place, place + 1)
        if place is None:
            yield item
    if end > start:
        yield b'{"old":[%d,%d]}' % (start, end)
