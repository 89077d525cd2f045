"""How kernels are compiled and cached, behind a typed face."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

F = TypeVar("F", bound=Callable[..., Any])

# Without reference counting (_nrt), handing a tuple of arrays to a helper costs nothing. That option and the cache's
# methods are private to numba, so pyproject.toml admits only versions that the tests have passed with.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "fastmath": {"nsz", "reassoc", "contract", "nnan"}}
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))).hexdigest()


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's own imports the whole compiler before it loads anything, for a runtime that these kernels do not use."""

    def load_overload(self, sig: object, target_context: object) -> object:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def kernel(function: F) -> F:
    """A function that Python calls. It is compiled once and cached on disk."""
    # Numba checks only a kernel's own file for changes. Its name tells of the others, wherever it is cached.
    function.__qualname__ += f"_{_DIGEST[:12]}"
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # No folder can be written to, not even the user's cache.
        compiled._cache = _Cache(function)
    return cast(F, compiled)


def inlined(function: F) -> F:
    """A step of a kernel, compiled into it."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(**options, **_OPTIONS)(function))


@contextmanager
def on_first_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Calls `announce` once if anything in the block has to be compiled rather than loaded."""

    class Listener(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                announce()

        def on_end(self, _: object) -> None:
            """Only the start matters."""

    with event.install_listener("numba:compile", Listener()):
        yield
