"""Plans and replays several scenarios with equal effort and the same delays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from gateplan.planning import Request, ready_kernels, replayed
from gateplan.run import Run
from gateplan.studies.job_runner import JobRunner
from gateplan.studies.jobs import Runs, plan_all, previous_for, try_all
from gateplan.studies.own_plan import OwnPlan
from planner.model.costs import SCALE
from planner.model.objective import Objective, Score
from planner.rolling.frozen import commitments
from planner.rolling.result import Planned
from scenarios import limits
from scenarios.costs import KEYS
from scenarios.findings import Finding, InputError
from scenarios.model import Scenario
from scenarios.plans.assignments import Assignment, Tow
from sim.replay import Replay, replay
from terminal.gates import APRON


@dataclass(frozen=True, eq=False)
class Study:
    request: Request
    runs: Runs
    seeds: int

    def __post_init__(self) -> None:
        if not (isinstance(self.seeds, int) and 1 <= self.seeds <= limits.SEEDS):
            raise InputError(Finding(f"seeds must be from 1 to {limits.SEEDS}, not {self.seeds!r}"))


@dataclass(frozen=True, eq=False)
class Entry:
    """One scenario's part in a comparison."""

    best: Run
    by_seed: list[Run]


def comparable(base: Scenario, variant: Scenario) -> Scenario:
    """Priced as the base is, but for what the variant itself states. Notes tell of both."""
    own, costs = variant.costs, variant.costs.priced_like(base.costs)
    notes = [note for note in variant.notes if costs == own or not note.cause.startswith("cost.remote_penalty")]
    overruled = (getattr(own, name) != getattr(costs, name) for name in {"remote_penalty", *own.stated})
    if own.measure != costs.measure or any(overruled):
        notes.append(
            Finding(f"costs are the base's: in {costs.measure}, with a remote penalty of {costs.remote_penalty:,.6g}")
        )
    if differing := [key for name, key in KEYS.items() if getattr(costs, name) != getattr(base.costs, name)]:
        notes.append(Finding(f"it states its own {' and '.join(differing)}, so it is not priced as the base is"))
    return replace(variant, costs=costs, notes=tuple(notes))


def compare_scenarios(
    runner: JobRunner, scenarios: Sequence[Scenario], study: Study, own_plan: OwnPlan | None = None
) -> list[Entry]:
    """The base comes first, and the airport's own plan last."""
    scenarios, given = [comparable(scenarios[0], scenario) for scenario in scenarios], []
    if own_plan:
        covered = study.request.horizon.covered
        names = covered(scenarios[0]).turn_named
        scenarios = [own_plan.without_gaps(scenario, names) for scenario in scenarios]
        given = [own_plan.run(scenarios[0], covered(scenarios[0]).turn_named)]
    for scenario in scenarios:
        try:
            commitments(scenario, study.request.horizon.covered(scenario), previous_for(scenario, study.request))
        except InputError as error:
            raise InputError(*(replace(e, cause=f"in {scenario.name!r}: {e.cause}") for e in error.errors)) from None
    if not runner.execution.cluster:
        ready_kernels(study.request.options)  # Or each worker would compile them.
    planned = plan_all(runner, scenarios, study.request, study.seeds)
    seeded = [[replayed(scenario, p) for p in plans] for scenario, plans in zip(scenarios, planned, strict=True)]
    best = [
        _best(scenario, own, [run for runs in seeded if runs is not own for run in runs] + given)
        for scenario, own in zip(scenarios, seeded, strict=True)
    ]
    runs = [run for first, others in zip(best, seeded, strict=True) for run in (first, *others)]
    runs += given
    trials = try_all(runner, [(run.scenario, run.replay.plan) for run in runs], study.runs)
    runs = [replace(run, trial=trial) for run, trial in zip(runs, trials, strict=True)]
    starts = range(0, len(runs), study.seeds + 1)
    return [Entry(runs[k], runs[k + 1 : k + 1 + study.seeds] or [runs[k]] * study.seeds) for k in starts]


def score_of(seen: Replay, planned: Planned) -> Score:
    """As the search ranks plans: in thousandths, with the price of any moves. `planned` is any for this scenario."""
    moves = planned.previous.moves(seen.plan) * seen.scenario.costs.move_penalty if planned.previous else 0
    return Objective(planned.proof.remote_limit).rank(
        seen.remote_turns, seen.stranded, round(SCALE * (seen.cost + moves))
    )


def _best(scenario: Scenario, own: Sequence[Run], others: Sequence[Run]) -> Run:
    """Any plan of the study that is valid here may win. So a variant that only relaxes a rule is never worse."""
    seeds = [run.planned for run in own if run.planned]
    planned, best = min(zip(seeds, own, strict=True), key=lambda pair: score_of(pair[1].replay, pair[0]))
    offers = [(best.replay, best), *_borrowed(scenario, planned, others)]
    seen, source = min(offers, key=lambda offer: score_of(offer[0], planned))
    notes = [Finding(f"the plan found for {source.scenario.name!r} is valid here and better, so it stands")]
    proof = replace(planned.proof, cost=seen.cost, remote_turns=seen.remote_turns, stranded=seen.stranded)
    proof = proof.strengthened([each.proof for each in seeds])
    return Run(seen, replace(planned, plan=seen.plan, proof=proof), (*best.notes, *notes * (source is not best)))


def _as_planned(assignment: Assignment) -> Assignment:
    """The tows of an airport's own plan are bound by no rule, and those of a plan that borrows from it are."""
    tow = assignment.tow
    return replace(assignment, tow=Tow(tow.parking, tow.departure_gate)) if tow and tow.flown else assignment


def _borrowed(scenario: Scenario, planned: Planned, others: Sequence[Run]) -> Iterator[tuple[Replay, Run]]:
    plan, gates = planned.plan, {APRON, *(gate.name for gate in scenario.terminal.gates)}
    for other in others:
        theirs = other.replay.plan
        if theirs.keys() >= plan.keys() and all(gates.issuperset(theirs[name].places) for name in plan):
            offered = {name: replace(_as_planned(theirs[name]), status=a.status) for name, a in plan.items()}
            # The bounds hold only for plans in which the same turns have kept their frozen gates and their pins.
            kept = (
                n for n, a in plan.items() if a.status == "frozen" or a.places == (scenario.turn_named[n].pinned_gate,)
            )
            if all(offered[name] == plan[name] for name in kept):
                seen = replay(scenario, offered, planned.previous)
                if not seen.log.violations:
                    yield seen, other
