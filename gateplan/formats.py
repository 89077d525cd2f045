"""Numbers, days and text as people read them."""

import math
import re
from collections.abc import Sequence
from datetime import date


def amount(value: float | None, decimals: int = 1) -> str:
    """Writes a number with thousands marked, and no decimals where they are zero or it is large. None is "n/a"."""
    if value is None:
        return "n/a"
    rounded = round(value, 0 if abs(value) >= 1000 else decimals)
    return f"{rounded:,.0f}" if rounded == int(rounded) else f"{rounded:,}"


def signed(value: float, decimals: int = 1) -> str:
    """Writes a difference with its sign, and with up to three decimals if it would otherwise show as 0."""
    while value and decimals < 3 and not round(value, decimals):
        decimals += 1
    return ("-" if value < 0 else "+") + amount(abs(value), decimals)


def percent(share: float | None, decimals: int = 0) -> str:
    """Writes a share from 0 to 1 as a percentage, and None as "n/a". Without decimals, nearly all is "over 99%"."""
    if share is None:
        return "n/a"
    # 100% is a claim that there are no exceptions.
    return "over 99%" if decimals == 0 and 0.995 <= share < 1 else f"{share:.{decimals}%}"


def is_telling(gap: float) -> bool:
    """Whether a bound with this gap is worth showing. The board has the same limit."""
    return gap < 0.75


def gap_percent(gap: float) -> str:
    """Writes a gap as a percentage that is rounded up, so that it never claims more than is proven."""
    return f"{math.ceil(round(gap * 10_000, 6)) / 100:.2f}%"


def day_range(days: Sequence[date]) -> str:
    """Writes the first and the last of some days that are in order, or the only one."""
    return str(days[0]) if len(days) == 1 else f"{days[0]} to {days[-1]}"


def printable(text: str) -> str:
    """Replaces control characters other than line feeds, so that users' text cannot steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "\ufffd", text)
