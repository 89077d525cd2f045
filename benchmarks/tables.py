"""The records as Markdown: first the table of docs/benchmarks.md, and then every run."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from statistics import fmean, pstdev
from typing import Any

from benchmarks.banks import BEST_KNOWN

Record = dict[str, Any]

# From the README that comes with the real data.
_BEST_KNOWN = {**BEST_KNOWN, "satellite 20": 160_132, "line 20": 5_998_700, "ordinary": 86_999_265}
_BEST_KNOWN["sheremetyevo"] = 1_957_095


def report(records: Sequence[Record]) -> str:
    parts = [_overview(records) + "\n"]
    for suite, group in groupby(records, lambda record: record["suite"]):
        table = {
            "rolling": _costs_only,
            "ablation": _costs_only,
            "scale": _scale,
            "paper": _paper,
            "service": _service,
        }.get(suite, _side_by_side)
        parts.append(f"### {suite}\n\n{table(list(group), records)}\n")
    return "\n".join(parts)


def _overview(records: Sequence[Record]) -> str:
    rows = []
    for case, group in groupby((r for r in records if r["suite"] in ("banks", "pudong", "hubs")), lambda r: r["case"]):
        ours, *peers = (record for record in group if _values(record, "cost"))
        seen = (cost for record in records if record["case"] == case for cost in _values(record, "cost"))
        best, peer = min(*seen, _BEST_KNOWN.get(case, math.inf)), min(peers, key=lambda r: fmean(_values(r, "cost")))
        costs = _values(ours, "cost")
        above = (f"{cost / best - 1:.3%}" for cost in (fmean(costs), max(costs), fmean(_values(peer, "cost"))))
        gap = max(1 - trial["bound"] / trial["cost"] for trial in ours["trials"])
        rows.append([case, peer["method"], f"{best:,.0f}", *above, f"{gap:.1%}"])
    return _markdown("case|best peer|best known|gateplan's mean|its worst|the peer's mean|proven gap", rows)


def _markdown(header: str, rows: Iterable[Sequence[object]]) -> str:
    titles = header.split("|")
    rule = ["---" if k < 2 else "--:" for k in range(len(titles))]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (titles, rule, *rows))


def _values(record: Record, key: str) -> list[Any]:
    return [trial[key] for trial in record["trials"] if trial[key] is not None]


def _side_by_side(suite: list[Record], records: Sequence[Record]) -> str:
    header = "case|method|runs|seconds|mean cost|spread|mean over best|worst over best|gap to bound|own gap|remote|MB"
    groups = groupby(suite, lambda record: record["case"])
    return _markdown(header, (row for _, group in groups for row in _case_rows(list(group), records)))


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
            yield [*start, "no plan", *[""] * 6, f"{record['megabytes']:,.0f}"]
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
