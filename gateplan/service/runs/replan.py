"""One run: read the files and the facts, plan the window from what is published, replay it, and say what changed."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from gateplan.planning import ready_kernels, replayed
from gateplan.service.live.known import Known
from gateplan.service.live.marks import Marks
from gateplan.service.live.whereabouts import whereabouts
from gateplan.service.models import Document, Inputs
from gateplan.service.plans.diff import changes
from gateplan.service.plans.documents import document_of, with_pins
from gateplan.service.runs.intake import Intake, ReplanJob
from gateplan.service.storage.inputs import Reading
from planner.advice.plan_view import PlanView
from planner.advice.violations import violations
from planner.model.fixed import Fixed
from planner.options import Options
from planner.progress import Standing
from planner.rolling.frozen import Freeze, possible_pins
from planner.rolling.horizon import Horizon
from scenarios.findings import Finding, InputError, counted, grouped
from scenarios.model import Scenario
from scenarios.plans.assignments import Plan
from scenarios.plans.violations import Violation
from scenarios.schedule.flights import label
from terminal.gates import APRON


@dataclass(frozen=True)
class Read:
    """A run's message about what it has read, with the files' contents for the service to keep."""

    inputs: Inputs
    contents: list[bytes]


@dataclass(frozen=True)
class Failed:
    """A run's last message if it has no plan to publish."""

    errors: list[str]


Message = str | Read | Document | Failed
"""A line for the log, what was read, and in the end a plan or the causes for having none."""
Tell = Callable[[Message], None]


def replan(job: ReplanJob, tell: Tell) -> None:
    """Does one run, and tells each step. The last message is a Document, or Failed if the input allows no plan."""
    reading = Reading(job.uploads, job.uploaded)
    try:
        try:
            scenario = reading.load(job.source)
        finally:
            tell(Read(reading.inputs, list(reading.contents.values())))
        for source in scenario.sources:
            tell(f"Read {source}")
        intake, service = Intake(job, reading, scenario), reading.settings.service
        tell(Read(intake.inputs, []))
        seed = service.seed if job.order.seed is None else job.order.seed
        tell(_plan(job, intake, Options(service.objective, seconds=service.seconds, seed=seed), tell))
    except InputError as error:
        tell(Failed(grouped(error.errors)))


def _plan(job: ReplanJob, intake: Intake, options: Options, tell: Tell) -> Document:
    known, horizon = intake.known, Horizon(job.day, now=intake.now)
    if not known.scenario.on_ground(job.day, job.day):
        horizon.days(known.scheduled)
        raise InputError(Finding(f"every turn of {job.day} is cancelled, or has moved to another day"))
    if not job.order.force and (cut_off := intake.cut_off()):
        raise InputError(cut_off)
    places = {APRON, *(gate.name for gate in known.scenario.terminal.gates)}
    earlier = {name: old for name, old in intake.earlier.items() if name in known.scenario.turn_named}
    notes = intake.notes + [
        Finding(f"{name} had to move: gate {min(gone)} is gone")
        for name, old in earlier.items()
        if (gone := set(old.places) - places)
    ]
    earlier = {name: old for name, old in earlier.items() if places.issuperset(old.places)}
    previous = dict(known.plan(earlier, intake.now))
    freeze = Freeze(None, intake.now, 0)
    parked = {name for name, place in previous.items() if whereabouts(known, name, place, freeze).been}
    pins = {name: old.gate for name, old in earlier.items() if old.pinned == "board"}
    if wish := job.order.pin:
        name = next((name for name, old in earlier.items() if old.turn == wish.turn), None)
        if name is None or wish.gate not in places:
            raise InputError(Finding(f"turn {wish.turn} or gate {wish.gate} is no longer in the files"))
        pins[name] = wish.gate
        if name not in parked:
            del previous[name]
    scenario, pins = _with_possible_pins(known, previous, pins, notes)
    if accepted := _accepted(known, previous, Marks(job.told.marks, job.now)):
        # The planner keeps a parked aircraft where it is even if it breaks a rule there, and that is what is wanted.
        turns = (replace(turn, reported_in=True) if turn.name in accepted else turn for turn in scenario.turns)
        scenario, parked = replace(scenario, turns=tuple(turns)), parked | accepted

    stages: set[str] = set()

    def log_stage(update: Standing) -> None:
        if update.stage not in stages:
            stages.add(update.stage)
            tell(update.stage)

    tell(f"Objective {options.objective}, seed {options.seed}, from {counted(len(previous), 'published turn')}")
    ready_kernels(options)
    from planner.rolling.schedule import plan_schedule

    run = replayed(scenario, plan_schedule(scenario, horizon, options, previous or None, log_stage), notes)
    seen = run.replay.log.violations
    if faults := [found for found in seen if not _is_fact(found, parked, run.replay.plan)]:
        raise InputError(*(Finding(f"the plan failed its replay: {violation.message}") for violation in faults))
    if wish and name and name in run.replay.plan and run.replay.plan[name].gate != wish.gate:
        cause = f"no room could be made for {label(scenario.turn_named[name])} at {wish.gate}"
        raise InputError(Finding(cause), *run.notes[len(scenario.notes) :])
    for finding in scenario.left_out:
        tell(f"Left out: {finding}")
    for note in run.notes:
        tell(f"Note: {note}")
    broken = (
        f"{counted(len(seen), 'violation')} by parked aircraft, a short pool or an accepted buffer"
        if seen
        else "no violations"
    )
    tell(f"Replayed {counted(len(run.scenario.turns), 'turn')} with {broken}, at a cost of {run.replay.cost:,.0f}")
    document = document_of(run, known.scheduled, job.day, pins, intake.days)
    return document.model_copy(update={"changes": changes(job.published, document, intake.turns, intake.now)})


def _accepted(known: Known, previous: Plan, marks: Marks) -> set[str]:
    """The turns of the short buffers that a planner has accepted, unless one of the two has another fault."""
    found = list(violations(PlanView(known.scenario, previous))) if marks and previous else []
    pairs = [({visit.whole for visit in each.visits}, marks.accepts(each, known.scheduled)) for each in found]
    faulty = {name for names, is_accepted in pairs if not is_accepted for name in names}
    return {name for names, _ in pairs if faulty.isdisjoint(names) for name in names}


def _with_possible_pins(
    known: Known, previous: Plan, board_pins: dict[str, str], notes: list[Finding]
) -> tuple[Scenario, dict[str, str]]:
    """A pin that a fact or a new schedule rules out must not fail every later run. Gives the board's that hold.

    Pins that contradict each other in the file itself are left in, for the planner to refuse.
    """
    scenario, files = known.scenario, known.scheduled
    written = Fixed.pins(files).plan
    faulty = {name for found in violations(PlanView(files, written)) for name in found.turns} if written else set()
    own = {turn.name: turn.pinned_gate for turn in scenario.turns if turn.pinned_gate and turn.name not in faulty}
    held = {name: gate for name, gate in own.items() if name in previous and previous[name].gate == gate}
    scenario = with_pins(scenario, dict.fromkeys(own))
    for wishes in (held, {name: own[name] for name in own if name not in held}, board_pins):
        pins, lost = possible_pins(scenario, wishes) if wishes else ({}, [])
        scenario = with_pins(scenario, pins)
        notes += lost
    return scenario, pins


def _is_fact(violation: Violation, parked: Collection[str], plan: Plan) -> bool:
    """Whether it is only among aircraft that stay where they are parked, which no plan could have helped.

    Nor does a frozen or pinned turn lose its gate to a pool that has become short.
    """
    names = [visit.whole for visit in violation.visits]
    if violation.kind == "pool":
        return all(visit.pinned_gate or plan[visit.whole].status == "frozen" for visit in violation.visits)
    has_moved = violation.kind in ("frozen", "pin") and len(names) == 1
    return not has_moved and all(name in parked or name not in plan for name in names)
