"""Summaries for the terminal."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from gateplan.formats import amount, day_range, gap_percent, is_telling, percent, printable
from gateplan.reports.delays import delay_lines
from gateplan.reports.queues import queue_lines
from gateplan.run import Run
from gateplan.sense import absurdities
from scenarios.findings import counted, some_of
from scenarios.model import Scenario

_LABEL_WIDTH, _WIDTH = 14, 100
_MOST_VIOLATIONS, _MOST_LEFT_OUT = 200, 50


def labelled(title: str, lines: Iterable[tuple[str, str]]) -> str:
    """Lays out a title and (label, text) pairs in two wrapped columns, safe to print in a terminal."""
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
    """Says in one line how the plan was searched for, from the summary's key `search`."""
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


def _proof_line(s: Mapping[str, Any], has_costs: bool) -> str:
    """A bound that says nothing is left out."""
    parts = []
    if has_costs and is_telling(s["gap"]):
        verdict = "proven optimal" if s["proven_optimal"] else f"gap {gap_percent(s['gap'])}"
        parts.append(f"{amount(s['lower_bound'])} ({verdict}) for {s['bound_covers']}")
    elif has_costs:
        parts.append("none of use was found for the cost; more time may find one")
    if s["remote_turns_lower_bound"]:
        parts.append(f"no plan has fewer than {counted(s['remote_turns_lower_bound'], 'remote turn')}")
    if not has_costs and s["proven_optimal"]:
        return f"{parts[0] if parts else 'every turn has a bridge'} (proven optimal)"
    return "; ".join(parts) or "none of use was found"


def _transfer_lines(s: Mapping[str, Any]) -> Iterable[tuple[str, str]]:
    def spread(of: Mapping[str, float], unit: str, decimals: int) -> str:
        mean, high = (amount(of[key], decimals) for key in ("mean", "percentile_95"))
        return f"mean {mean} {unit}, 95th percentile {high} {unit}"

    bridges, missed = percent(s["bridge_share_of_passengers"]), s["missed_passengers"]
    passengers = counted(s["transfer_passengers"], "passenger")
    yield "Transfers", f"{passengers}, {bridges} from bridge to bridge; {missed:,} miss their connection on schedule"
    if s["walking_passengers"]:
        yield "Walk", f"{spread(s['walking_metres'], 'm', 0)}, total {amount(s['walking_metres']['total'] / 1000)} km"
        yield "Connection", spread(s["connection_minutes"], "min", 1)
    yield from queue_lines(s["queues"])
    if s["missed_by_waiting"]:
        yield "", f"{s['missed_by_waiting']:,} of the missed connections are for waiting in queues"


def cost_parts(s: Mapping[str, Any]) -> list[str]:
    """The cost by cause. Causes that the scenario does not have are left out."""
    parts = {
        "way_cost": "between gates",
        "penalty_cost": "remote penalty",
        "local_cost": "for local passengers",
        "ride_cost": "for passengers' bus rides",
        "preference_cost": f"for {counted(s['unmet_preferences'], 'unmet preference')}",
        "tow_cost": f"for {counted(s['tows'], 'tow')}",
        "taxi_cost": "for taxiing",
        "stand_cost": "for the use of stands",
        "bus_cost": "for buses",
        "remote_cost": "for remote turns and their passengers",
        "broken_rule_cost": f"for {counted(sum(s['broken_rules'].values()), 'broken rule')}",
    }
    has_ways = s["transfer_passengers"] or s["cost_unit"].startswith("passenger")
    shown = {
        "way_cost": has_ways,
        "penalty_cost": has_ways,
        "tow_cost": s["tows"],
        "broken_rule_cost": s["broken_rules"],
    }
    return [f"{amount(s[key])} {what}" for key, what in parts.items() if s[key] or shown.get(key)]


def _left_out_lines(scenario: Scenario) -> Iterable[tuple[str, str]]:
    yield from (("Left out", str(finding)) for finding in scenario.left_out[:_MOST_LEFT_OUT])
    if len(scenario.left_out) > _MOST_LEFT_OUT:
        yield "", f"and {len(scenario.left_out) - _MOST_LEFT_OUT:,} more; --out writes them all"


def _absurd_lines(texts: Sequence[str]) -> list[tuple[str, str]]:
    advice = [("", "Check how the files were read before you use any figure below.")]
    return [("ABSURD", f"{text[:1].upper()}{text[1:]}.") for text in texts] + advice * bool(texts)


def result_text(run: Run, s: Mapping[str, Any]) -> str:
    """Sums up a plan for the terminal. `s` is the run's summary."""
    turns = f"{s['turns']:,}, of which {s['remote_turns']:,} remote"
    turns += f" ({s['contact_turns']:,} at a bridge, {percent(s['bridge_share_of_turns'])})"
    if s["apron_turns"] != s["remote_turns"]:
        turns += f"; {s['apron_turns']:,} on the apron"
    parts = " + ".join(cost_parts(s))
    lines = [("Turns", turns), ("Cost", f"{amount(s['cost'])} {s['cost_unit']}{': ' * bool(parts)}{parts}")]
    if not (run.scenario.has_costs or s["tows"]):
        lines[-1] = "Cost", "0, since there are no transfers, local passengers or preferences"
    lines[:0] = _absurd_lines(s["absurdities"])
    if run.planned and not (s["absurdities"] and s["proven_optimal"]):
        lines.append(("Lower bound", _proof_line(s, run.scenario.has_costs)))
    if s["transfer_passengers"]:
        lines += _transfer_lines(s)
    if local := s["local_passengers"]:
        walk, bus = amount(local["walking_metres"]["mean"], 0), amount(local["bus_minutes"]["mean"])
        who = f"{counted(local['passengers'], 'passenger')}, {local['by_apron']:,} by the apron"
        lines.append(("Local", f"{who}; mean {walk} m and {bus} min by bus"))
    use = [percent(s[key]) for key in ("utilisation", "utilisation_with_buffers", "share_of_day")]
    lines.append(("Gate use", f"{use[0]} of the used span, {use[1]} with buffers, {use[2]} of the day"))
    if run.planned:
        lines.append(("Search", search_sentence(s["search"])))
    if s["delays"]:
        lines += delay_lines(run, s["delays"])
    lines += [("Note", note) for note in s["notes"]]
    lines += _left_out_lines(run.scenario)
    if broken := s["broken_rules"]:
        kinds = ", ".join(f"{count:,} x {kind}" for kind, count in broken.items())
        lines.append(("At a price", f"{kinds}; --out lists each in broken-rules.csv"))
    lines.append(("Replay", counted(s["violations"], "violation") if s["violations"] else "no violations"))
    violations = [f"    {printable(v.message)}" for v in run.replay.log.violations[:_MOST_VIOLATIONS]]
    if s["violations"] > _MOST_VIOLATIONS:
        violations.append(f"    and {s['violations'] - _MOST_VIOLATIONS:,} more; `simulate --out` writes them all")
    return "\n".join([labelled(f"{s['scenario']}, {day_range(run.days)}", lines), *violations])


def _rules(scenario: Scenario) -> Iterable[str]:
    rules, gates, towing = scenario.rules, scenario.terminal.gates, scenario.towing
    yield f"buffer {rules.buffer_minutes:g} minutes"
    yield from (f"{minutes:g} after code {letter}" for letter, minutes in rules.buffer_by_letter)
    yield f"size match {rules.size_match}"
    kinds = {"another buffer": [g.buffer_minutes is not None for g in gates], "blocks": [bool(g.blocks) for g in gates]}
    kinds |= {
        "closures": [bool(g.closures) for g in gates],
        "lanes": [bool(g.lane_in or g.lane_out or g.no_push_back_with) for g in gates],
        "stands in the way": [bool(g.blocks_entry or g.blocks_exit) for g in gates],
        "a bridge for some flights only": [g.has_limited_bridge for g in gates],
        "allowed lists": [bool(g.airlines or g.aircraft or g.allows) for g in gates],
    }
    yield from (f"{what} at {counted(sum(has), 'gate')}" for what, has in kinds.items() if any(has))
    yield from [counted(len(scenario.costs.preferences), "preference")] * bool(scenario.costs.preferences)
    yield from (f"{pool.size:,} {pool.kind} for {pool.minutes:g} minutes each" for pool in rules.pools)
    yield from (f"the rule on {rule} breakable at {amount(price)}" for rule, price in rules.fines)
    yield from ["runway times"] * any(turn.on_runway for turn in scenario.turns)
    yield from ["the apron last"] * scenario.costs.apron_last
    yield from [
        f"towing from {towing.shortest_stay_minutes:g} minutes at {amount(scenario.costs.tow_price)} a tow"
    ] * towing.allowed


def scenario_text(scenario: Scenario) -> str:
    """Sums up what was read, for the terminal: turns, gates, transfers, rules, sources and notes."""
    gates, turns = scenario.terminal.gates, scenario.turns
    days = Counter(day for turn in turns for day in scenario.days_on_ground(turn))
    categories = Counter("closed" if gate.closed else str(gate.category) for gate in gates)
    kinds = Counter(
        f"{t.arrival_sector or 'any'} to {t.departure_sector or 'any'}, code {t.code_letter}" for t in turns
    )
    pinned, bridgeless = (sum(turn.pinned_gate is not None for turn in turns), sum(not gate.contact for gate in gates))
    longest = f"{amount(scenario.terminal.metres.max(), 0)} m, {amount(scenario.terminal.minutes.max())} min"
    lines = [
        *_absurd_lines([found.text for found in absurdities(scenario)]),
        ("Turns", f"{len(turns):,}, {pinned} pinned; times in {scenario.timezone}"),
        ("", "on the ground: " + some_of([f"{days[day]:,} on {day}" for day in sorted(days)], 8)),
        *(("", f"{count:,} x {kind}") for kind, count in kinds.most_common(12)),
        ("Gates", f"{len(gates):,}, {bridgeless} without a bridge; longest walk {longest}"),
        *(("", f"{count:,} x {category}") for category, count in categories.most_common(20)),
        ("Transfers", f"{scenario.transfer_passengers:,} passengers in {counted(len(scenario.transfers), 'group')}"),
        ("Rules", ", ".join(_rules(scenario))),
        (
            "Cost",
            f"in {scenario.costs.measure}, remote penalty {amount(scenario.costs.remote_penalty, 3)} per passenger",
        ),
        *(("Read", source) for source in scenario.sources),
        *(("Note", str(note)) for note in scenario.notes),
        *_left_out_lines(scenario),
    ]
    return labelled(scenario.name, lines)
