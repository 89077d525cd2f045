"""Flight numbers."""

import re
from functools import lru_cache

from scenarios.tables import cells


@lru_cache(maxsize=2**16)
def spellings(flight: str) -> tuple[str, str]:
    """The flight as written, and without leading zeros. Some schedules use both, for different flights."""
    written = re.sub(r"[\s-]", "", cells.code(flight))
    return written, re.sub(r"^([A-Z]{2,3}|[A-Z]\d|\d[A-Z])?0+(?=\d)", r"\1", written)
