"""The document for an edited plan: replayed as a second opinion, and with the old bound where that still holds."""

from typing import Any

from gateplan.reports.summary import summary_of
from gateplan.run import Run
from gateplan.service.live.edits import refusal
from gateplan.service.live.situation import Situation
from gateplan.service.models import Document
from gateplan.service.plans.diff import changes
from gateplan.service.plans.documents import gate_infos
from planner.bounds.proof import gap
from scenarios.plans.visits import stays_of
from sim.replay import Replay, replay
from terminal.gates import APRON

_BOUND = ("lower_bound", "bound_covers", "remote_turns_lower_bound")


def edited_version(before: Situation, after: Situation) -> Document:
    """Makes the document for `after`. Turns that still have no gate stay out of it, so that their alerts stay too."""
    version, plan = before.version, {name: place for name, place in after.plan.items() if name not in after.unplaced}
    if not plan:
        raise refusal(["Every turn of this plan is cancelled"])
    seen, towing = replay(after.schedule, plan), after.schedule.towing
    changed = [name for name, place in plan.items() if place != before.plan[name]]
    stays = {n: [stays_of(after.turn(n), each.plan[n], towing) for each in (before, after)] for n in changed}
    new = {
        visit.name
        for old, own in stays.values()
        for visit, gate in own
        if not any((v.arrival, g) == (visit.arrival, gate) and v.departure >= visit.departure for v, g in old)
    }
    if objections := [found.message for found in seen.log.violations if new.intersection(found.turns)]:
        raise refusal([f"The replay objects: {objections[0]}"])
    summary = summary_of(Run(seen, None, ())) | {key: version.summary[key] for key in ("notes", "search")}
    turns = [turn for turn in after.turns if turn.turn in plan]
    update = {"summary": summary, "assignments": turns, "gates": gate_infos(after.schedule)}
    document = version.model_copy(update=update)
    update["changes"] = found = changes(version.assignments, document)
    if all(change.kind == "regated" for change in found):
        summary |= _bound(before, after, seen, summary)
    return version.model_copy(update=update)


def _bound(before: Situation, after: Situation, seen: Replay, summary: dict[str, Any]) -> dict[str, Any]:
    """The version's bound, if it holds for the edited plan of the same turns too."""
    version, plan = before.version, seen.plan
    holds = (
        version.summary["lower_bound"] is not None
        and version.summary["transfer_passengers"] == summary["transfer_passengers"]
    )
    holds &= version.bound_most_remote is None or seen.remote_turns <= version.bound_most_remote
    if seen.scenario.costs.apron_last:
        holds &= seen.apron_visits <= sum(turn.places.count(APRON) for turn in version.assignments)
    holds &= all(name in plan and plan[name].gate == needed for name, needed in version.bound_needs.items())
    # The bound takes pins, closures and the rules for towing as given, so lifting one voids it.
    holds &= version.bound_needs.keys().isdisjoint(before.pins.keys() - after.pins.keys())
    holds &= all(
        {*old.closures} <= {*new.closures}
        for old, new in zip(version.gates, after.schedule.terminal.gates, strict=True)
    )
    holds &= not any(place.tow and place.tow.times for place in plan.values()) and not seen.log.violations
    if not holds:
        return {}
    is_as_good = all(summary[key] == version.summary.get(key) for key in ("cost", "remote_turns", "apron_turns"))
    return {key: version.summary[key] for key in _BOUND} | {
        "gap": gap(seen.cost, version.summary["lower_bound"]),
        "proven_optimal": is_as_good and bool(version.summary.get("proven_optimal")),
    }
