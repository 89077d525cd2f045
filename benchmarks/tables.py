"""The records as the Markdown tables of docs/benchmarks.md."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from statistics import fmean, median, pstdev
from typing import Any

Record = dict[str, Any]

# Measured elsewhere, with other implementations: from the README that comes with the real data.
_REFERENCE_COSTS = {
    "satellite 20": {"published search": 190_722, "CP-SAT, 60 s": 160_822, "best known": 160_145},
    "line 20": {"published search": 9_596_555, "CP-SAT, 60 s": 15_274_050, "best known": 6_010_150},
}


def report(records: Sequence[Record]) -> str:
    parts = []
    for suite, group in groupby(records, lambda record: record["suite"]):
        table = {
            "rolling": _costs_only,
            "ablation": _costs_only,
            "scale": _scale,
            "paper": _paper,
            "service": _service,
        }.get(suite, _side_by_side)
        parts.append(f"### {suite}\n\n{table(list(group), records)}\n")
    leaders = [r for r in records if r["suite"] == "pudong" and r["method"] == "hybrid" and r["seconds"] == 5]
    if rows := [row for leader in leaders for row in _reference_rows(leader)]:
        parts.append(
            f"### reference values\n\n{_markdown('case|reference|cost|runs that reach it|median seconds', rows)}\n"
        )
    return "\n".join(parts)


def _reference_rows(leader: Record) -> Iterator[list[str]]:
    for name, cost in _REFERENCE_COSTS.get(leader["case"], {}).items():
        times = [_reached(trial, cost) for trial in leader["trials"]]
        count = f"{sum(map(math.isfinite, times))} of {len(times)}"
        yield [leader["case"], name, f"{cost:,}", count, f"{median(times):.3f}"]


def _markdown(header: str, rows: Iterable[Sequence[object]]) -> str:
    titles = header.split("|")
    rule = ["---" if k < 2 else "--:" for k in range(len(titles))]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (titles, rule, *rows))


def _values(record: Record, key: str) -> list[Any]:
    return [trial[key] for trial in record["trials"] if trial[key] is not None]


def _reached(trial: Record, cost: float) -> float:
    return next((seconds for seconds, seen in trial["trace"] if seen <= cost + 1e-6), math.inf)


def _time_to_reach(leader: Record, peer: Record) -> str:
    """When the leader first had a plan as cheap as the peer's mean final one, and how much sooner than the peer."""
    ours = median(_reached(trial, fmean(_values(peer, "cost"))) for trial in leader["trials"])
    theirs = median(_reached(trial, trial["cost"]) for trial in peer["trials"] if trial["cost"] is not None)
    return "never" if ours == math.inf else f"{ours:.3f} s, {theirs / ours:,.{1 if theirs < 10 * ours else 0}f}x"


def _side_by_side(suite: list[Record], records: Sequence[Record]) -> str:
    header = "case|method|runs|seconds|mean cost|spread|mean over best|worst over best|gap to bound|own gap|remote|MB"
    with_times = suite[0]["suite"] in ("small", "pudong", "hubs")
    rows = [
        row[: None if with_times else -1]
        for _, group in groupby(suite, lambda record: record["case"])
        for row in _case_rows(list(group), records)
    ]
    return _markdown(header + "|hybrid gets there" * with_times, rows)


def _costs_only(suite: list[Record], records: Sequence[Record]) -> str:
    rows = [
        [*row[:8], row[10]]
        for _, group in groupby(suite, lambda record: record["case"])
        for row in _case_rows(list(group), records)
    ]
    return _markdown("case|method|runs|seconds|mean cost|spread|mean over best|worst over best|remote", rows)


def _case_rows(group: list[Record], records: Sequence[Record]) -> Iterator[list[str]]:
    leader = group[0]
    alike = [
        r
        for r in records
        if r["case"] == leader["case"] and (r["suite"] == "contact") == (leader["suite"] == "contact")
    ]
    best = min(cost for record in alike for cost in _values(record, "cost"))
    bound = max((bound for record in alike for bound in _values(record, "bound")), default=None)
    for record in group:
        costs, remote = _values(record, "cost"), _values(record, "remote_turns")
        case = f"{record['case']} (best {best:,.0f})" if record is leader else ""
        start = [case, record["method"], str(len(record["trials"])), f"{fmean(_values(record, 'seconds')):.1f}"]
        if not costs:
            yield [*start, "no plan", *[""] * 6, f"{record['megabytes']:,.0f}", ""]
            continue
        mean = fmean(costs)
        gaps = [1 - t["bound"] / t["cost"] for t in record["trials"] if t["bound"] is not None]
        yield [
            *start,
            f"{mean:,.0f}",
            f"{pstdev(costs) / mean:.3%}" if len(costs) > 1 else "",
            *(f"{cost / best - 1:.3%}" for cost in (mean, max(costs))),
            "" if bound is None else f"{1 - bound / mean:.2%}",
            f"{max(gaps):.2%}" if gaps else "",
            "-".join(map(str, sorted({min(remote), max(remote)}))),
            f"{record['megabytes']:,.0f}",
            "" if record["method"] == leader["method"] else _time_to_reach(leader, record),
        ]


def _paper(suite: list[Record], _: Sequence[Record]) -> str:
    rows = []
    for k, record in enumerate(suite):  # In pairs, basic first.
        costs, basic = _values(record, "cost"), fmean(_values(suite[k - k % 2], "cost"))
        figures = (f"{value:,.0f}" for value in (min(costs), fmean(costs), max(costs), pstdev(costs)))
        seconds = fmean(_values(record, "seconds"))
        rows.append(
            [
                record["case"],
                record["method"],
                len(costs),
                *figures,
                f"{fmean(costs) / basic - 1:+.1%}",
                f"{seconds:.1f}",
            ]
        )
    return _markdown("case|method|runs|best|mean|worst|standard deviation|mean against basic|seconds", rows)


def _scale(suite: list[Record], _: Sequence[Record]) -> str:
    rows = []
    for record in suite:
        (trial,) = record["trials"]
        options = f"`--seconds {record['seconds']}`" if record["seconds"] else "`--at-once`"
        gap = 1 - trial["bound"] / trial["cost"]
        rows.append(
            [
                record["case"],
                options,
                f"{trial['seconds']:.1f}",
                f"{record['megabytes']:,.0f}",
                f"{trial['cost']:,.0f}",
                f"{gap:.1%}",
            ]
        )
    return _markdown("case|options|seconds|MB|cost|own gap", rows)


def _service(suite: list[Record], _: Sequence[Record]) -> str:
    rows = [
        [
            record["case"],
            name,
            *(f"{value:,.0f}" for value in load.values()),
            f"{load['95th'] / record['loads']['idle']['95th']:.2f}x",
        ]
        for record in suite
        for name, load in record["loads"].items()
    ]
    return _markdown("case|service|reads a second|median ms|95th percentile ms|slowest ms|95th against idle", rows)
