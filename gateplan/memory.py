"""Has the GNU C library give freed memory back to the system. With other C libraries, nothing here has any effect.

It would keep the room of freed arrays for later ones, and Python cannot put its small objects there.
"""

import ctypes
import sys

from scenarios.model import Scenario

_LIBRARY = ctypes.CDLL(None) if sys.platform == "linux" else None
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_LARGE_ARRAY_BYTES, _SPARE_BYTES = 2**20, 2**23
_LONG_SCHEDULE_TURNS = 20_000


def release_memory() -> None:
    """Gives freed memory back now. Call it when one phase of a run has ended and the next is about to add its own."""
    if trim := getattr(_LIBRARY, "malloc_trim", None):
        trim(ctypes.c_size_t(0))


def release_arrays_at_once(scenario: Scenario) -> None:
    """Has a long schedule's arrays given back as they are freed. Their holes would add a fifth to the peak.

    Each large array then takes a little longer to make. That holds for the whole process, so only a command asks.
    """
    if len(scenario.turns) >= _LONG_SCHEDULE_TURNS and (option := getattr(_LIBRARY, "mallopt", None)):
        option(_M_MMAP_THRESHOLD, _LARGE_ARRAY_BYTES)
        option(_M_TRIM_THRESHOLD, _SPARE_BYTES)
