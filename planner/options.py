"""What the user can choose about a search. Light to import: the command line's help needs it."""

import math
from dataclasses import dataclass, field
from typing import Literal, get_args

from scenarios.delays.history import Delays
from scenarios.findings import Finding, InputError

ObjectiveName = Literal["walking", "contact"]
Method = Literal["hybrid", "paper", "basic", "exact"]


def _require(*rules: tuple[str, object, bool, str]) -> None:
    """Each rule is (name, value, whether it holds, what the value must be)."""
    if errors := [Finding(f"{name} must be {what}, not {value!r}") for name, value, holds, what in rules if not holds]:
        raise InputError(*errors)


def _whole(name: str, value: object, least: int, most: int) -> tuple[str, object, bool, str]:
    holds = hasattr(value, "__index__") and least <= value.__index__() <= most
    return name, value, holds, f"a whole number from {least:,} to {most:,}"


def _between(name: str, value: object, least: float, most: float) -> tuple[str, object, bool, str]:
    holds = hasattr(value, "__float__") and least <= value.__float__() <= most
    return name, value, holds, f"a number from {least:g} to {most:,.0f}"


@dataclass(frozen=True)
class HarmonySettings:
    """The parameters of the published search, under the paper's names. Pass it to `plan` as `harmony`.

    Args:
        hms: Harmonies in the memory, from 1 to 1,000. By default 10. It is the only one that "hybrid" uses too.
        hmcr: The chance that a position takes its value from the memory. By default 0.9.
        par: The chance that such a value is then adjusted to a neighbouring gate. By default 0.3.
        maxgen: Tries in a row without a replacement that end the search. By default 5,000.
        inigen: The same for each group of starting harmonies. By default 50.
        groups: Groups of starting harmonies that are screened. 0 fills the memory at random. By default 5.
        best_base: Whether a new harmony starts as a copy of the best. By default True.
        last_step: Whether apron turns are moved to free gates at the end. By default True.
        apron_draws: Whether a random draw may give the apron while a gate is free. By default True.

    Raises:
        InputError: If a value is out of range.
    """

    hms: int = 10
    hmcr: float = 0.9
    par: float = 0.3
    maxgen: int = 5_000
    inigen: int = 50
    groups: int = 5
    best_base: bool = True
    last_step: bool = True
    apron_draws: bool = True

    def __post_init__(self) -> None:
        _require(
            _whole("hms", self.hms, 1, 1_000),
            _between("hmcr", self.hmcr, 0, 1),
            _between("par", self.par, 0, 1),
            _whole("maxgen", self.maxgen, 0, 10**9),
            _whole("inigen", self.inigen, 0, 10**9),
            _whole("groups", self.groups, 0, 1_000),
        )


@dataclass(frozen=True)
class Options:
    """How to search, as opposed to what to plan. A value out of range raises InputError."""

    objective: ObjectiveName = "walking"
    method: Method = "hybrid"
    seconds: float | None = None
    """For search and bound together, per window. None asks for a fixed amount of work."""
    seed: int = 0
    max_remote: int | None = None
    cores: int | None = None
    harmony: HarmonySettings = field(default_factory=HarmonySettings)
    robust: float | None = None
    """The percentage of cost that may be spent on fewer gate conflicts."""
    delays: Delays | None = None
    """Those to be robust against; by default the typical ones."""

    def __post_init__(self) -> None:
        can_limit = self.objective == "walking" and self.method in ("hybrid", "exact")
        _require(
            ("objective", self.objective, self.objective in get_args(ObjectiveName), "walking or contact"),
            ("method", self.method, self.method in get_args(Method), "hybrid, paper, basic or exact"),
            _between("seconds", 1 if self.seconds is None else self.seconds, 0.001, 10**6),
            _whole("seed", self.seed, 0, 2**63 - 1),
            _whole("max_remote", self.max_remote or 0, 0, 10**9),
            _between("robust", self.robust or 0, 0, 100),
            _whole("cores", 1 if self.cores is None else self.cores, 1, 1_024),
        )
        if self.max_remote is not None and not can_limit:
            raise InputError(Finding("max_remote goes with the objective walking, and the method hybrid or exact"))

    @property
    def time_limit(self) -> float:
        """The seconds for each window, which are infinite if no limit is set."""
        return math.inf if self.seconds is None else float(self.seconds)
