"""The three sentences that a plan's report opens with: the aircraft, the passengers, and how far to trust the plan."""

import re
from collections.abc import Mapping
from typing import Any

from gateplan.formats import amount, gap_percent, is_telling, percent
from gateplan.reports.wording import joined
from gateplan.run import Run
from scenarios.findings import counted


def opening(run: Run, s: Mapping[str, Any]) -> list[str]:
    """`s` is the run's summary."""
    return [_aircraft(s), _passengers(s), _trust(run, s)]


def _verb(count: int, one: str, several: str) -> str:
    return f"{count:,} {one if count == 1 else several}"


def _aircraft(s: Mapping[str, Any]) -> str:
    turns, bridged, without = s["turns"], s["contact_turns"], s["apron_turns"]
    if bridged == turns and not without:
        return f"{'The one aircraft parks' if turns == 1 else f'All {turns:,} aircraft park'} at a bridge."
    parts = [f"{_verb(bridged, 'parks', 'park')} at a bridge ({percent(s['bridge_share_of_turns'])})"]
    if (bussed := turns - bridged - without) > 0:
        parts.append(f"{_verb(bussed, 'has', 'have')} a stand with a bus")
    if without:
        parts.append(f"{_verb(without, 'is', 'are')} left on the apron with no stand")
    return f"Of {turns:,} aircraft, {joined(parts)}."


def _passengers(s: Mapping[str, Any]) -> str:
    if total := s["transfer_passengers"]:
        parts, who = [], counted(total, "transfer passenger")
        if walking := s["walking_passengers"]:
            parts.append(f"{_verb(walking, 'walks', 'walk')} {amount(s['walking_metres']['mean'], 0)} m on average")
        if by_apron := s["apron_passengers"]:
            parts.append(f"{_verb(by_apron, 'goes', 'go')} by bus to or from the apron")
        missed = f"{s['missed_passengers']:,}" if s["missed_passengers"] else "none"
        return f"Of {who}, {joined([*parts, f'{missed} would miss the connection if all flights are on time'])}."
    if (local := s["local_passengers"]) and local["walking_metres"]["mean"] is not None:
        walk, bus = amount(local["walking_metres"]["mean"], 0), local["bus_minutes"]["mean"]
        ride = f" and rides a bus for {amount(bus)} minutes" * bool(bus)
        return f"The average of {counted(local['passengers'], 'passenger')} walks {walk} m{ride}."
    day = max(s["days"], key=lambda day: day["turns"])
    busiest = f"On the busiest day, {day['day']}, " if s["days"][1:] else "In all, "
    return f"{busiest}{_verb(day['turns'], 'aircraft uses', 'aircraft use')} {counted(day['gates_used'], 'stand')}."


def _trust(run: Run, s: Mapping[str, Any]) -> str:
    if s["violations"]:
        return (
            f"The plan cannot be flown as it is, because it breaks the stand rules {counted(s['violations'], 'time')}."
        )
    broken = sum(s["broken_rules"].values())
    rules = "The plan keeps every stand rule" + f" but for {counted(broken, 'exception')} that you allow" * bool(broken)
    if s["absurdities"]:
        return f"{rules}, but the files seem to have been misread."
    if run.planned is None:
        return f"{rules}."
    if not run.scenario.has_costs:
        room = s["remote_turns"] - (s["remote_turns_lower_bound"] or 0)
        return f"{rules}, and no plan puts {f'more than {room:,} further' if room else 'more'} aircraft at a bridge."
    if not is_telling(s["gap"]):
        return f"{rules}, but it is not known how much cheaper the best plan is."
    saving = f"more than {gap_percent(s['gap'])} cheaper" if s["gap"] else "cheaper"
    is_limited = re.search(r"turns? (with|in place|\()", s["bound_covers"])
    return f"{rules}, and no {'plan on the same terms' if is_limited else 'other plan'} is {saving}."
