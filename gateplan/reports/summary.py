"""The figures of summary.json. Everything but the bound and the search's own story is measured by the replay."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from typing import Any

from gateplan.reports.delays import delays_summary
from gateplan.reports.queues import queues_summary
from gateplan.run import Run
from gateplan.sense import absurdities
from planner.bounds.proof import gap
from planner.rolling.result import Planned
from sim.replay import Replay, Spread

FORMAT_VERSION = 1


def summary_of(run: Run) -> dict[str, Any]:
    """Gives the content of summary.json. The keys for the bound and the search are None for a plan only replayed."""
    replay, scenario = run.replay, run.scenario
    turns, passengers = len(scenario.turns), scenario.transfer_passengers
    gates_used = Counter(use.day for use in replay.gate_days)
    on_ground = Counter(day for turn in scenario.turns for day in scenario.days_on_ground(turn))
    return {
        "format_version": FORMAT_VERSION,
        "scenario": scenario.name,
        "turns": turns,
        "remote_turns": replay.remote_turns,
        "transfer_passengers": passengers,
        "cost": _number(replay.cost),
        **_proof(run),
        "violations": len(replay.log.violations),
        "broken_rules": dict(Counter(found.kind for found in replay.log.broken).most_common()),
        "cost_unit": scenario.cost_unit,
        "measure": scenario.costs.measure,
        "remote_penalty": _number(scenario.costs.remote_penalty),
        "way_cost": _number(replay.way_cost),
        "penalty_cost": _number(replay.penalty_cost),
        **{f"{name}_cost": _number(cost) for name, cost in replay.further_costs.items()},
        "contact_turns": turns - replay.remote_turns,
        "apron_turns": replay.apron_turns,
        "tows": replay.tows,
        "unmet_preferences": len(replay.unmet_preferences),
        "local_passengers": _local(replay),
        "apron_passengers": replay.apron_passengers,
        "walking_passengers": passengers - replay.apron_passengers,
        "walking_metres": _spread(replay.metres),
        "connection_minutes": _spread(replay.minutes),
        "too_short_connections": len(replay.too_short),
        "too_short_passengers": replay.too_short_passengers,
        "missed_passengers": replay.missed_passengers,
        "missed_by_waiting": sum(c.missed_by_waiting for c in replay.log.connections),
        "queues": queues_summary(replay.log.waits),
        "bridge_share_of_turns": _number(1 - replay.remote_turns / turns),
        "bridge_share_of_passengers": _number(replay.bridge_passengers / passengers) if passengers else None,
        **_mean_use(replay, replay.days),
        "days": [
            {"day": str(day), "turns": on_ground[day], "gates_used": gates_used[day], **_mean_use(replay, [day])}
            for day in replay.days
        ],
        "remote_reasons": dict(Counter(explanation.reason for explanation in run.explanations).most_common()),
        "unmatched_transfer_rows": len(scenario.unmatched),
        "unmatched_transfer_passengers": sum(row.passengers for row in scenario.unmatched),
        "left_out_rows": scenario.left_out_rows,
        "linked_by": dict(Counter(turn.linked_by for turn in scenario.turns if turn.linked_by).most_common()),
        "absurdities": [found.text for found in absurdities(scenario)],
        "notes": [str(note) for note in run.notes],
        "search": _search(run.planned) if run.planned else None,
        "delays": delays_summary(run),
    }


def _number(value: float | None) -> float | None:
    return None if value is None else int(value) if float(value).is_integer() else round(value, 6)


def _proof(run: Run) -> dict[str, Any]:
    if run.planned is None:
        return dict.fromkeys(("lower_bound", "gap", "proven_optimal", "bound_covers", "remote_turns_lower_bound"))
    proof = run.planned.proof
    is_least, is_fewest = proof.cost == proof.lower_bound, proof.remote_turns == proof.remote_at_least
    return {
        "lower_bound": _number(proof.lower_bound),
        "gap": gap(proof.cost, proof.lower_bound),
        "proven_optimal": is_least and proof.is_settled if run.scenario.has_costs else is_fewest,
        "bound_covers": proof.covers,
        "remote_turns_lower_bound": proof.remote_at_least,
    }


def _spread(spread: Spread) -> dict[str, float | None]:
    return {name: _number(value) for name, value in asdict(spread).items()}


def _local(replay: Replay) -> dict[str, Any] | None:
    groups = replay.local_groups
    if not groups:
        return None
    return {
        "passengers": sum(group.passengers for group in groups),
        "by_apron": sum(group.passengers for group in groups if group.metres is None),
        "walking_metres": _spread(Spread.of((group.metres, group.passengers) for group in groups)),
        "bus_minutes": _spread(Spread.of((group.bus_minutes, group.passengers) for group in groups)),
    }


def _mean_use(replay: Replay, days: Sequence[date]) -> dict[str, float | None]:
    figures = "utilisation", "utilisation_with_buffers", "share_of_day"
    return {name: _number(replay.mean_use(name, days)) for name in figures}


def _search(planned: Planned) -> dict[str, Any]:
    options = planned.options
    return {
        "method": options.method,
        "objective": options.objective,
        "max_remote": options.max_remote,
        "robust_percent": options.robust,
        "seed": int(options.seed),
        "time_limit_seconds": options.seconds,
        "seconds": round(planned.seconds, 3),
        "interrupted": planned.interrupted,
        "cost": _number(planned.proof.cost),
        "moved_turns": planned.moved_turns,
        "alternatives": len(planned.alternatives),
        "spread": None,  # Kept for programs that read it. How well searches agree says nothing of a plan.
        "windows": [
            {
                "day": window.day and str(window.day),
                "turns": window.turns,
                "frozen_turns": window.frozen_turns,
                "seconds": round(window.seconds, 3),
                "solver_finished": window.solver_finished,
            }
            for window in planned.windows
        ],
    }
