"""Runs the planner and the replay, and holds the one against the other."""

from __future__ import annotations

import math
import re
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from gateplan.memory import release_memory
from gateplan.progress_bar import progress_bar
from gateplan.run import Run
from planner.options import Options
from planner.rolling.horizon import Horizon
from planner.rolling.result import Planned
from scenarios.findings import Finding, counted
from scenarios.inference.plans import read_any_plan
from scenarios.model import Scenario
from scenarios.plans.assignments import Plan
from sim.replay import replay

if TYPE_CHECKING:
    import pandas as pd

_OUR_HEADER = (
    rb"turn,gate,on_block,off_block,status,remote,.*,aircraft(,(parking|departure_gate|bus_gate|linked_by))*\n"
)


@dataclass(frozen=True, eq=False)
class Request:
    """What `plan` is asked, but for the scenario."""

    horizon: Horizon
    options: Options
    previous: Plan | None = None


def run_plan(scenario: Scenario, request: Request, show: bool) -> Run:
    """Plans and replays. `show` draws a progress bar, and a first Ctrl-C ends the search with its best plan so far."""
    request.horizon.days(scenario)  # A wrong day should not have to wait for the compiler.
    ready_kernels(request.options)
    from planner.rolling.schedule import plan_schedule

    release_memory()
    with catching_ctrl_c() as interrupt, progress_bar(show) as listener:
        planned = plan_schedule(scenario, request.horizon, request.options, request.previous, listener, interrupt)
    release_memory()
    return replayed(scenario, planned)


def replayed(scenario: Scenario, planned: Planned, notes: Sequence[Finding] = ()) -> Run:
    """Replays a plan on the user's own whole scenario. Raises RuntimeError if planner and replay count differently."""
    seen = replay(scenario, planned.plan, planned.previous)
    proof = planned.proof
    if not math.isclose(seen.cost, proof.cost, rel_tol=1e-12, abs_tol=1e-6) or seen.remote_turns != proof.remote_turns:
        figures = (
            f"{proof.cost} and {proof.remote_turns} remote turns, but the replay {seen.cost} and {seen.remote_turns}"
        )
        raise RuntimeError(f"the planner counts a cost of {figures}")
    return Run(seen, planned, (*scenario.notes, *notes, *planned.notes))


def run_replay(scenario: Scenario, source: Path | pd.DataFrame) -> Run:
    """Reads a plan and measures it, without any search. Turns that it lacks are left out, with a note."""
    plan, notes = read_any_plan(source, scenario)
    seen = replay(scenario if is_our_plan(source) else scenario.with_file(source), plan)
    if len(plan) < len(scenario.turns):
        left_out = scenario.transfer_passengers - seen.scenario.transfer_passengers
        notes.append(
            Finding(
                f"the plan covers {len(plan):,} of the schedule's {len(scenario.turns):,} turns; "
                f"the others and their {counted(left_out, 'transfer passenger')} are not counted"
            )
        )
    return Run(seen, None, (*scenario.notes, *notes))


def is_our_plan(source: object) -> bool:
    """Whether it is a plan.csv as gateplan writes it, with no column of the user's own."""
    if not isinstance(source, str | Path):
        return False
    with Path(source).open("rb") as file:
        return bool(re.fullmatch(_OUR_HEADER, file.readline(1000)))


def ready_kernels(options: Options) -> None:
    """Compiles or loads the search. Numba is imported only here, so that other commands never wait for it."""
    from planner.search.precompile import precompile

    message = "Compiling the search for this machine. It takes 20 to 40 seconds, and only this once."
    precompile(options, lambda: print(message, file=sys.stderr, flush=True))


@contextmanager
def catching_ctrl_c() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event. A second one interrupts as usual."""
    interrupt = threading.Event()
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or usual is None:
        yield interrupt
        return

    def on_ctrl_c(*_: object) -> None:
        interrupt.set()
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, usual)
