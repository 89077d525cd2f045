"""The options of `plan`, declared once for every command that takes them."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from gateplan.cli.parameters import (
    DAYS,
    HARMONY,
    SEARCH,
    AtOnce,
    Cores,
    Day,
    FirstDay,
    LastDay,
    OnlyDay,
    Seconds,
    Seed,
    option,
)
from planner.options import HarmonySettings, Method, ObjectiveName


def _options(
    *,
    day: Day = None,
    only_day: OnlyDay = False,
    first_day: FirstDay = None,
    last_day: LastDay = None,
    at_once: AtOnce = False,
    previous: Annotated[
        Path | None,
        option(help="An earlier plan: what it committed and has arrived stays put.", panel=DAYS, metavar="PLAN"),
    ] = None,
    now: Annotated[
        str | None,
        option(
            help="With --previous: what is here by then, or within the freeze time, stays put too.",
            panel=DAYS,
            metavar="TIME",
        ),
    ] = None,
    move_penalty: Annotated[
        float | None,
        option(help="With --previous: what it costs to give a turn another gate.", panel=DAYS, metavar="COST"),
    ] = None,
    objective: Annotated[
        ObjectiveName,
        option(help="What comes first: least cost (walking) or fewest remote turns (contact).", panel=SEARCH),
    ] = "walking",
    max_remote: Annotated[
        int | None, option(help="Least cost with at most this many remote turns.", panel=SEARCH, metavar="N")
    ] = None,
    method: Annotated[Method, option(help="How to search.", panel=SEARCH)] = "hybrid",
    seconds: Seconds = None,
    seed: Seed = 0,
    cores: Cores = None,
    robust: Annotated[
        float | None,
        option(help="Spend up to this share of the cost on fewer gate conflicts.", panel=SEARCH, metavar="PERCENT"),
    ] = None,
    hms: Annotated[int, option(help="Harmonies in the memory; also for hybrid.", panel=HARMONY)] = HarmonySettings.hms,
    hmcr: Annotated[float, option(help="Chance of a value from the memory.", panel=HARMONY)] = HarmonySettings.hmcr,
    par: Annotated[float, option(help="Chance that it is then adjusted.", panel=HARMONY)] = HarmonySettings.par,
    maxgen: Annotated[
        int, option(help="Stop after this many vain tries in a row.", panel=HARMONY)
    ] = HarmonySettings.maxgen,
    inigen: Annotated[int, option(help="The same for each starting group.", panel=HARMONY)] = HarmonySettings.inigen,
    groups: Annotated[
        int, option(help="Starting groups to screen; 0 for none.", panel=HARMONY)
    ] = HarmonySettings.groups,
    best_base: Annotated[bool, option(help="Start each harmony from the best.", panel=HARMONY)] = True,
    last_step: Annotated[bool, option(help="End by moving apron turns to free gates.", panel=HARMONY)] = True,
    apron_draws: Annotated[bool, option(help="Let a random draw give the apron too.", panel=HARMONY)] = True,
) -> None:
    """Only its signature is used."""


def with_planning(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets them in its `**planning`, as `gateplan.plan` takes them."""

    @wraps(command)
    def gathered(**arguments: Any) -> None:
        harmony = HarmonySettings(**{about.name: arguments.pop(about.name) for about in fields(HarmonySettings)})
        command(**arguments, harmony=harmony)

    *own, _ = inspect.signature(command).parameters.values()
    signature = inspect.Signature([*own, *inspect.signature(_options).parameters.values()])
    gathered.__annotations__ = {name: parameter.annotation for name, parameter in signature.parameters.items()}
    gathered.__signature__ = signature  # type: ignore[attr-defined]
    return gathered
