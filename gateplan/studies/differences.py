"""A variant's figures against the base's, and how far each difference can be trusted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev
from typing import Literal

from gateplan.run import Run
from gateplan.studies.compare import Entry, score_of
from planner.model.costs import SCALE
from sim.estimates import Estimate

Verdict = Literal["none", "proven", "beyond spread", "noise", "untested"]
OF_QUEUES, WITH_MOVES = "mean_queue_minutes", "cost_with_moves"


@dataclass(frozen=True)
class Figure:
    key: str
    title: str
    value: Callable[[Run], float | None]
    decimals: int = 0
    under_delays: bool = False
    words: str = ""
    """For a sentence. Less of it is better; a figure without words is neither good nor bad."""
    unit: str = ""


def _delayed(key: str, title: str, words: str, unit: str = "") -> Figure:
    def mean(run: Run) -> float | None:
        estimate = Estimate.of(run.trial.values(key)) if run.trial else None
        return estimate.mean if estimate else 0.0 if key in (OF_QUEUES, "lane_waits", "pool_waits") else None

    return Figure(key, title, mean, 1, under_delays=True, words=words, unit=unit)


def _utilisation(run: Run) -> float | None:
    share = run.replay.mean_use("utilisation")
    return None if share is None else 100 * share


def _with_moves(run: Run) -> float | None:
    return score_of(run.replay, run.planned).cost / SCALE if run.planned else None


FIGURES = (
    Figure("remote_turns", "Remote turns", lambda run: run.replay.remote_turns, words="turns without a bridge"),
    Figure(
        "stranded",
        "On the apron",
        lambda run: run.replay.stranded or run.replay.apron_turns,
        words="turns without a stand",
    ),
    Figure("violations", "Broken rules", lambda run: len(run.replay.log.violations), words="broken stand rules"),
    Figure("tows", "Tows", lambda run: run.replay.tows, words="tows"),
    Figure("cost", "Cost", lambda run: run.replay.cost, words="the total cost"),
    Figure(
        "moved_turns", "Moved turns", lambda run: run.planned.moved_turns if run.planned else None, words="moved turns"
    ),
    Figure(WITH_MOVES, "Cost with moves", _with_moves, words="the cost with the price of moves"),
    Figure(
        "apron_passengers",
        "Transfers via the apron",
        lambda run: run.replay.apron_passengers,
        words="transfer passengers on apron buses",
    ),
    Figure(
        "mean_walk_metres",
        "Mean walk, m",
        lambda run: run.replay.metres.mean,
        words="the average transfer walk",
        unit=" m",
    ),
    Figure(
        "mean_connection_minutes",
        "Mean connection, min",
        lambda run: run.replay.minutes.mean,
        1,
        words="the average connecting time",
        unit=" min",
    ),
    Figure(
        "missed_passengers",
        "Missed on schedule",
        lambda run: run.replay.missed_passengers,
        words="missed connections with all flights on time",
    ),
    _delayed("missed_connections", "Missed under delays", "missed connections with delays"),
    _delayed(OF_QUEUES, "Mean wait in queues, min", "the average wait in queues", " min"),
    _delayed("gate_waits", "Gate conflicts", "aircraft that find their gate taken"),
    _delayed("lane_waits", "Waits for a lane", "waits for a lane"),
    _delayed("pool_waits", "Waits for a pool", "waits for buses, tugs or bus gates"),
    Figure("utilisation_percent", "Utilisation, %", _utilisation, 1),
)


def figures_for(entries: Sequence[Entry]) -> list[Figure]:
    """Waits are compared only where some scenario has a queue, and moves only where there is a previous plan."""
    runs, idle = [entry.best for entry in entries], set[str]()
    if not any(run.scenario.terminal.has_queues for run in runs):
        idle |= {OF_QUEUES}
    if not any(run.planned and run.planned.previous for run in runs):
        idle |= {"moved_turns", WITH_MOVES}
    return [figure for figure in FIGURES if figure.key not in idle]


@dataclass(frozen=True)
class Difference:
    value: float | None
    spread: float | None
    """From the lowest to the highest over the seeds."""
    difference: float | None = None
    verdict: Verdict | None = None
    low: float | None = None
    high: float | None = None
    """For a figure under delays: the 95% confidence interval of the difference, from paired runs."""


def difference(figure: Figure, base: Entry, variant: Entry) -> Difference:
    before, after = figure.value(base.best), figure.value(variant.best)
    old, new = _range(figure, base), _range(figure, variant)
    spread = None if new is None else round(new[1] - new[0], 6)
    if variant is base or before is None or after is None or old is None or new is None:
        return Difference(after, spread)
    change, (low, high) = round(after - before, 6), _paired(figure, base.best, variant.best)
    is_by_delays = low is not None and high is not None and low * high <= 0
    verdict: Verdict = "noise"
    if change == 0:
        verdict = "none"
    elif _is_proven(figure, base.best, variant.best) or _is_proven(figure, variant.best, base.best):
        verdict = "proven"
    elif is_by_delays or (change < 0 and figure.words and _is_another_of_equals(base.best, variant.best)):
        verdict = "noise"
    elif len(base.by_seed) == 1:
        verdict = "untested"
    elif abs(change) > max(old[1] - old[0], new[1] - new[0]) and _seeds_agree(figure, base, variant, change):
        verdict = "noise" if figure.under_delays and low is None else "beyond spread"
    return Difference(after, spread, change, verdict, low, high)


def _is_another_of_equals(base: Run, variant: Run) -> bool:
    """Whether the variant only closes gates, and its plan scores as the base's. The base could have had that plan."""
    if not (base.planned and variant.planned):
        return False
    old, new = base.scenario, variant.scenario
    same = ("turns", "transfers", "rules", "operations", "towing")
    return (
        score_of(base.replay, base.planned) == score_of(variant.replay, variant.planned)
        and (old.terminal.walkways, len(old.terminal.gates)) == (new.terminal.walkways, len(new.terminal.gates))
        and all(getattr(old, name) == getattr(new, name) for name in same)
        and old.terminal.processing_minutes == new.terminal.processing_minutes
        and all(
            a == replace(b, closed=a.closed, closures=a.closures)
            and (b.closed or (not a.closed and set(a.closures) <= set(b.closures)))
            for a, b in zip(old.terminal.gates, new.terminal.gates, strict=True)
        )
    )


def _range(figure: Figure, entry: Entry) -> tuple[float, float] | None:
    values = [value for run in (entry.best, *entry.by_seed) if (value := figure.value(run)) is not None]
    return (min(values), max(values)) if values else None


def _seeds_agree(figure: Figure, base: Entry, variant: Entry, change: float) -> bool:
    """Student's test at 95% on the seeds' plans, since a few seeds can lie close together by luck."""
    old, new = ([v for run in entry.by_seed if (v := figure.value(run)) is not None] for entry in (base, variant))
    if min(len(old), len(new)) < 2:
        return False
    from scipy import stats

    if not (stdev(old) or stdev(new)):
        return (new[0] - old[0]) * change > 0
    test = stats.ttest_ind_from_stats(fmean(new), stdev(new), len(new), fmean(old), stdev(old), len(old))
    return bool(test.statistic * change > 0 and test.pvalue < 0.05)


def _paired(figure: Figure, base: Run, variant: Run) -> tuple[float | None, float | None]:
    if not (figure.under_delays and base.trial and variant.trial):
        return None, None
    pairs = zip(base.trial.values(figure.key), variant.trial.values(figure.key), strict=True)
    estimate = Estimate.of((after or 0) - (before or 0) for before, after in pairs)
    return (estimate.low, estimate.high) if estimate else (None, None)


def _is_proven(figure: Figure, better: Run, worse: Run) -> bool:
    """Whether one has a plan that the other's bound rules out."""
    if not (better.planned and worse.planned):
        return False
    found, bounded = better.planned.proof, worse.planned.proof
    if figure.key == "remote_turns":
        return found.remote_turns < bounded.remote_at_least
    # Costs are the right ones to compare only once what outranks them is proven to be the least on both sides.
    return figure.key == "cost" and found.is_settled and bounded.is_settled and found.cost < bounded.lower_bound
