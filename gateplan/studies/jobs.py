"""The two kinds of job: a plan for one seed, and a batch of runs under delays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from gateplan.planning import Request
from gateplan.studies.fingerprints import fingerprint
from gateplan.studies.job_runner import Job, JobRunner
from planner.bounds.proof import Proof
from planner.options import Options
from planner.rolling.result import Planned, WindowRun
from scenarios import limits
from scenarios.delays.history import Delays
from scenarios.findings import Finding, InputError
from scenarios.model import Scenario
from scenarios.plans.assignments import Assignment, Plan, Previous
from sim.estimates import Trial
from sim.replications import Batch, replicate
from terminal.gates import APRON

_TURNS_PER_BATCH = 30_000
_SECONDS_PER_TURN_REPLAYED, _SECONDS_PER_TURN_PLANNED = 2e-5, 0.015


@dataclass(frozen=True)
class Runs:
    """Under which delays to replay, and how often."""

    delays: Delays
    count: int
    seed: int

    def __post_init__(self) -> None:
        if not (isinstance(self.count, int) and 1 <= self.count <= limits.RUNS):
            raise InputError(Finding(f"runs must be from 1 to {limits.RUNS:,}, not {self.count!r}"))


@dataclass(frozen=True)
class _Found:
    """What a worker sends back of a `Planned`."""

    plan: dict[str, Assignment]
    proof: Proof
    windows: list[WindowRun]
    seconds: float
    notes: list[Finding]


def _plan(scenario: Scenario, request: Request) -> _Found:
    from planner.rolling.schedule import plan_schedule

    found = plan_schedule(scenario, request.horizon, request.options, request.previous)
    return _Found(dict(found.plan), found.proof, found.windows, found.seconds, found.notes)


def plan_all(runner: JobRunner, scenarios: Sequence[Scenario], request: Request, seeds: int) -> list[list[Planned]]:
    """By scenario and seed. Each plan has one core, so that all get the same effort."""
    seeded = [replace(request.options, seed=(request.options.seed + k) % 2**63, cores=1) for k in range(seeds)]
    jobs = []
    for scenario in scenarios:
        content, seconds = fingerprint(scenario), _SECONDS_PER_TURN_PLANNED * len(scenario.turns)
        for options in seeded:
            asked = replace(request, options=options, previous=_as_far_as_known(request.previous, scenario))
            jobs.append(Job(_plan, (_bare(scenario), asked), fingerprint(content, asked), options.seconds or seconds))
    results = iter(runner.run("Planning", jobs, _Found))
    return [[_planned(scenario, request, options, next(results)) for options in seeded] for scenario in scenarios]


def _as_far_as_known(plan: Plan | None, scenario: Scenario) -> Plan | None:
    """A variant may lack some of the base's turns and gates."""
    places = {APRON, *(gate.name for gate in scenario.terminal.gates)}
    return plan and {name: a for name, a in plan.items() if name in scenario.turn_named and places.issuperset(a.places)}


def previous_for(scenario: Scenario, request: Request) -> Previous | None:
    return request.horizon.previous(scenario, _as_far_as_known(request.previous, scenario))


def _planned(scenario: Scenario, request: Request, options: Options, found: _Found) -> Planned:
    known = {"alternatives": [], "options": options, "interrupted": False, **vars(found)}
    return Planned(days=request.horizon.days(scenario), previous=previous_for(scenario, request), **known)


def try_all(runner: JobRunner, plans: Sequence[tuple[Scenario, Plan]], runs: Runs) -> list[Trial]:
    """Each scenario holds just its plan's turns."""
    groups, luck = [], fingerprint(runs.delays, runs.seed)
    for scenario, plan in plans:
        content, size = fingerprint(scenario, plan, luck), 1 + _TURNS_PER_BATCH // len(plan)
        batches = [range(start, min(start + size, runs.count)) for start in range(0, runs.count, size)]
        arguments, seconds = (_bare(scenario), plan, runs.delays, runs.seed), _SECONDS_PER_TURN_REPLAYED * len(plan)
        groups.append([Job(replicate, (*arguments, b), fingerprint(content, b), seconds * len(b)) for b in batches])
    results = iter(runner.run("Replaying with delays", [job for group in groups for job in group], Batch))
    return [Trial(runs.delays, runs.seed, [next(results) for _ in group]) for group in groups]


def _bare(scenario: Scenario) -> Scenario:
    return replace(scenario, left_out=(), movements=(), unmatched=(), notes=(), sources=(), recipe=None)
