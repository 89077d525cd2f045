"""Gives every aircraft turn a gate so that transfer passengers walk least.

    import gateplan

    scenario = gateplan.load("airport/scenario.toml")
    result = gateplan.plan(scenario, day="2026-06-02")
    result.write("out")

The names in `__all__` are the whole public API. They load on first use, which keeps the command line quick.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gateplan.api.capacity import capacity
    from gateplan.api.loading import EXAMPLE, generate, load
    from gateplan.api.planning import plan, simulate, tradeoff
    from gateplan.api.studies import compare, suggest
    from gateplan.results.capacity import Capacity
    from gateplan.results.comparison import Comparison
    from gateplan.results.result import Result
    from gateplan.results.suggestion import Suggestion
    from gateplan.results.tradeoff import Tradeoff
    from planner.options import HarmonySettings
    from scenarios.findings import InputError
    from scenarios.model import Scenario

__all__ = [
    "EXAMPLE",
    "Capacity",
    "Comparison",
    "HarmonySettings",
    "InputError",
    "Result",
    "Scenario",
    "Suggestion",
    "Tradeoff",
    "capacity",
    "compare",
    "generate",
    "load",
    "plan",
    "simulate",
    "suggest",
    "tradeoff",
]

_HOMES = {
    **dict.fromkeys(("EXAMPLE", "generate", "load"), "gateplan.api.loading"),
    **dict.fromkeys(("plan", "simulate", "tradeoff"), "gateplan.api.planning"),
    **dict.fromkeys(("compare", "suggest"), "gateplan.api.studies"),
    "capacity": "gateplan.api.capacity",
    "Capacity": "gateplan.results.capacity",
    "Comparison": "gateplan.results.comparison",
    "HarmonySettings": "planner.options",
    "InputError": "scenarios.findings",
    "Result": "gateplan.results.result",
    "Scenario": "scenarios.model",
    "Suggestion": "gateplan.results.suggestion",
    "Tradeoff": "gateplan.results.tradeoff",
}


def _require_own_packages() -> None:
    """gateplan's other packages have plain names, and Python prefers a file of that name beside the user's script."""
    for name in ("terminal", "scenarios", "planner", "sim"):
        spec, own = find_spec(name), Path(__file__).parent.parent / name / "__init__.py"
        if spec and spec.origin and Path(spec.origin).resolve() != own.resolve():
            other = Path(spec.origin).parent if spec.submodule_search_locations else spec.origin
            raise ImportError(
                f"{other} hides gateplan's own package {name!r}. Rename it, or move it elsewhere.", name=name
            )


_require_own_packages()


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'gateplan' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
