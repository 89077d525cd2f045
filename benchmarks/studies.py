"""Replications, robust plans, suggestions and comparisons on Pudong's 20 January. Leave the machine otherwise idle."""

import argparse
from collections.abc import Callable
from functools import partial
from statistics import fmean
from time import perf_counter
from typing import Any, TypeVar

import gateplan
from benchmarks.cases import PUDONG

T = TypeVar("T")

DAY: dict[str, Any] = {"day": "2018-01-20", "only_day": True}
_FRESH_SEED = 1_000
"""The planner prices gaps from draws of its own, so any seed gives fresh ones."""


def timed(work: Callable[[], T]) -> tuple[T, float]:
    started = perf_counter()
    return work(), perf_counter() - started


def replications(scenario: gateplan.Scenario) -> None:
    plan = gateplan.plan(scenario, **DAY).plan
    plain = 10 * timed(lambda: [gateplan.simulate(scenario, plan) for _ in range(100)])[1]
    print("| 1,000 replications | seconds | against 1,000 plain replays |\n| --- | --: | --: |")
    for cores in (1, 2):
        seconds = timed(partial(gateplan.simulate, scenario, plan, runs=1_000, cores=cores))[1]
        print(f"| on {cores} of the cores | {seconds:.1f} | {seconds / plain:.2f}x |")


def robust_curve(name: str, scenario: gateplan.Scenario, seeds: int) -> None:
    def measured(percent: float | None) -> dict[str, float]:
        rows = []
        for seed in range(seeds):
            result = gateplan.plan(scenario, robust=percent, seed=seed, **DAY)
            runs = gateplan.simulate(scenario, result, runs=1_000, seed=_FRESH_SEED + seed).runs
            rows.append(runs.mean().to_dict() | {key: result.summary[key] for key in ("cost", "remote_turns")})
        return {key: fmean(row[key] for row in rows) for key in rows[0]}

    plain = measured(None)
    for percent in (None, 0, 0.25, 0.5, 1, 2, 5):
        found = plain if percent is None else measured(percent)
        cost, conflicts, breaches = (found[key] / plain[key] - 1 for key in ("cost", "gate_waits", "buffer_breaches"))
        print(
            f"| {name} | {'none' if percent is None else percent} | {cost:+.2%} | {found['remote_turns']:.1f} "
            f"| {found['gate_waits']:.2f} | {conflicts:+.0%} | {found['buffer_breaches']:.1f} | {breaches:+.0%} |",
            flush=True,
        )


def suggestions(scenario: gateplan.Scenario) -> None:
    one_plan = timed(lambda: gateplan.plan(scenario, objective="contact", **DAY))[1]
    print("| `--changes` | remote turns, from 0 changes up | seconds | against one plan |\n| --- | --- | --: | --: |")
    for changes in (1, 3):
        found, seconds = timed(partial(gateplan.suggest, scenario, changes=changes, objective="contact", **DAY))
        remote = ", ".join(str(result.summary["remote_turns"]) for result in found.results)
        print(f"| {changes} | {remote} | {seconds:.0f} | {seconds / one_plan:.1f}x |")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.studies", description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="for each point of the robust curve")
    seeds = parser.parse_args().seeds
    layouts = {name: gateplan.load(PUDONG / f"{name}.toml") for name in ("satellite", "line")}
    replications(layouts["satellite"])
    print()
    suggestions(layouts["satellite"])
    print("\n| layout | `--robust` | cost | remote turns | conflicts | change | buffer breaches | change |")
    print("| --- | --- |" + " --: |" * 6)
    for name, scenario in layouts.items():
        robust_curve(name, scenario, seeds)


if __name__ == "__main__":
    main()
