"""Summaries for the terminal."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from gateplan.reports.delays import delay_lines
from gateplan.reports.formats import amount, day_range, gap_percent, percent, printable
from gateplan.run import Run
from scenarios.findings import counted, some_of
from scenarios.model import Scenario

_LABEL_WIDTH, _WIDTH = 14, 100
_MOST_VIOLATIONS = 200


def labelled(title: str, lines: Iterable[tuple[str, str]]) -> str:
    wrapped = (
        textwrap.fill(
            text,
            _WIDTH,
            initial_indent=f"  {label:<{_LABEL_WIDTH}}",
            subsequent_indent=" " * (_LABEL_WIDTH + 2),
            break_long_words=False,
            break_on_hyphens=False,
        )
        for label, text in lines
    )
    return printable("\n".join([title, *wrapped]))


def search_sentence(search: Mapping[str, Any]) -> str:
    parts = [f"{search['method']}, objective {search['objective']}, seed {search['seed']}"]
    parts.append(f"{counted(len(search['windows']), 'window')} in {search['seconds']:.1f} s")
    if search["method"] == "exact":
        finished = all(window["solver_finished"] for window in search["windows"])
        parts.append("the solver proved every window optimal" if finished else "the solver stopped at its limit")
    if search["robust_percent"] is not None:
        parts.append(f"up to {search['robust_percent']:g}% of the cost spent on fewer gate conflicts")
    if search["moved_turns"] is not None:
        parts.append(f"{counted(search['moved_turns'], 'turn')} moved from the previous plan")
    if search["alternatives"]:
        parts.append(counted(search["alternatives"], "other equally good plan"))
    if search["interrupted"]:
        parts.append("interrupted, so this is the best plan found until then")
    return "; ".join(parts)


def _proof_line(s: Mapping[str, Any]) -> str:
    verdict = "proven optimal" if s["gap"] == 0 else f"gap {gap_percent(s['gap'])}"
    fewest = counted(s["remote_turns_lower_bound"], "remote turn")
    return f"{amount(s['lower_bound'])} ({verdict}) for {s['bound_covers']}; no plan has fewer than {fewest}"


def _transfer_lines(s: Mapping[str, Any]) -> Iterable[tuple[str, str]]:
    def spread(of: Mapping[str, float], unit: str, decimals: int) -> str:
        mean, high = (amount(of[key], decimals) for key in ("mean", "percentile_95"))
        return f"mean {mean} {unit}, 95th percentile {high} {unit}"

    bridges, short = percent(s["bridge_share_of_passengers"]), counted(s["too_short_passengers"], "passenger")
    passengers = counted(s["transfer_passengers"], "passenger")
    yield "Transfers", f"{passengers}, {bridges} from bridge to bridge; too little time for {short}"
    if s["walking_passengers"]:
        yield "Walk", f"{spread(s['walking_metres'], 'm', 0)}, total {amount(s['walking_metres']['total'] / 1000)} km"
        yield "Connection", spread(s["connection_minutes"], "min", 1)


def result_text(run: Run, s: Mapping[str, Any]) -> str:
    """`s` is the run's summary."""
    turns = f"{s['turns']:,}, of which {s['remote_turns']:,} remote ({percent(s['bridge_share_of_turns'])} at a bridge)"
    cost = f"{amount(s['cost'])} passenger-{s['measure']}: {amount(s['way_cost'])} between gates"
    lines = [("Turns", turns), ("Cost", f"{cost} + {amount(s['penalty_cost'])} remote penalty")]
    if run.planned:
        lines.append(("Lower bound", _proof_line(s)))
    if s["transfer_passengers"]:
        lines += _transfer_lines(s)
    use = [percent(s[key]) for key in ("utilisation", "utilisation_with_buffers", "share_of_day")]
    lines.append(("Gate use", f"{use[0]} of the used span, {use[1]} with buffers, {use[2]} of the day"))
    if run.planned:
        lines.append(("Search", search_sentence(s["search"])))
    if s["delays"]:
        lines += delay_lines(run, s["delays"])
    lines += [("Note", note) for note in s["notes"]]
    lines.append(("Replay", counted(s["violations"], "violation") if s["violations"] else "no violations"))
    violations = [f"    {printable(v.message)}" for v in run.replay.log.violations[:_MOST_VIOLATIONS]]
    if s["violations"] > _MOST_VIOLATIONS:
        violations.append(f"    and {s['violations'] - _MOST_VIOLATIONS:,} more; `simulate --out` writes them all")
    return "\n".join([labelled(f"{s['scenario']}, {day_range(run.days)}", lines), *violations])


def scenario_text(scenario: Scenario) -> str:
    """What was read."""
    gates, turns = scenario.terminal.gates, scenario.turns
    days = Counter(day for turn in turns for day in scenario.days_on_ground(turn))
    categories = Counter("closed" if gate.closed else str(gate.category) for gate in gates)
    kinds = Counter(f"{t.arrival_sector} to {t.departure_sector}, code {t.code_letter}" for t in turns)
    pinned, bridgeless = (sum(turn.pinned_gate is not None for turn in turns), sum(not gate.contact for gate in gates))
    longest = f"{amount(scenario.terminal.metres.max(), 0)} m, {amount(scenario.terminal.minutes.max())} min"
    lines = [
        ("Turns", f"{len(turns):,}, {pinned} pinned; times in {scenario.timezone}"),
        ("", "on the ground: " + some_of([f"{days[day]:,} on {day}" for day in sorted(days)], 8)),
        *(("", f"{count:,} x {kind}") for kind, count in kinds.most_common(12)),
        ("Gates", f"{len(gates):,}, {bridgeless} without a bridge; longest walk {longest}"),
        *(("", f"{count:,} x {category}") for category, count in categories.most_common(20)),
        ("Transfers", f"{scenario.transfer_passengers:,} passengers in {counted(len(scenario.transfers), 'group')}"),
        ("Rules", f"buffer {scenario.rules.buffer_minutes:g} minutes, size match {scenario.rules.size_match}"),
        ("Cost", f"in {scenario.measure}, remote penalty {amount(scenario.remote_penalty, 3)} per passenger"),
        *(("Read", source) for source in scenario.sources),
        *(("Note", str(note)) for note in scenario.notes),
    ]
    return labelled(scenario.name, lines)
