"""Messages that name turns. Files and logs show a turn's name, and a report shows its flights."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Mention:
    """A turn, where a message names it."""

    name: str
    flights: str


Words = tuple[str | Mention, ...]
"""A message in parts, which are put together with nothing between them."""


def with_names(words: Words) -> str:
    """Puts a message together with each turn under its name, as files and logs show it."""
    return "".join(part.name if isinstance(part, Mention) else part for part in words)


def with_flights(words: Words) -> str:
    """Puts a message together with each turn under its flight numbers, as reports show it."""
    return "".join(part.flights if isinstance(part, Mention) else part for part in words)
