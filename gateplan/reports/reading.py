"""The page that shows how `init` has read the files. A planner sees a misreading in it at once."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import accumulate
from typing import Any

from gateplan.formats import day_range
from gateplan.reports.html import environment
from scenarios.findings import InputError, grouped
from scenarios.inference.draft import ScenarioDraft
from scenarios.model import ONE_DAY, Scenario, Turn

PAGE = "reading.html"
_FIRST_TURNS, _MOST_ERRORS, _MOST_DAYS = 15, 20, 62
_STAYS = {
    15: "< 15 min",
    30: "15-30",
    45: "30-45",
    60: "45-60",
    90: "60-90",
    120: "90-120",
    240: "2-4 h",
    480: "4-8 h",
    960: "8-16 h",
    10**9: "> 16 h",
}
"""The bars of the stays, by the minutes up to which each goes."""


def reading_page(draft: ScenarioDraft) -> str:
    """Gives the HTML with the first turns and charts of the traffic, or with the errors if the draft does not load."""
    scenario = draft.outcome
    errors = grouped(scenario.errors)[:_MOST_ERRORS] if isinstance(scenario, InputError) else []
    shown = _shown(scenario) if isinstance(scenario, Scenario) else {"scenario": None}
    return environment().get_template("reading.html").render(draft=draft, errors=errors, **shown)


def _shown(scenario: Scenario) -> dict[str, Any]:
    turns, zone = scenario.turns, scenario.timezone
    arrivals = Counter(scenario.day_of(turn.arrival) for turn in turns)
    [(busiest, _)] = Counter(day for turn in turns for day in scenario.days_on_ground(turn)).most_common(1)
    ends = list(_STAYS)
    bars = Counter(bisect_right(ends, (t.departure - t.arrival) // timedelta(minutes=1)) for t in turns if not t.half)
    days = [min(arrivals) + k * ONE_DAY for k in range(min(_MOST_DAYS, (max(arrivals) - min(arrivals)).days + 1))]
    return {
        "scenario": scenario,
        "dates": day_range(sorted(arrivals)),
        "first_turns": turns[:_FIRST_TURNS],
        "local": lambda moment: f"{moment.astimezone(zone):%a %d %b %H:%M}",
        "stands": sum(not gate.closed for gate in scenario.terminal.gates),
        "bridges": sum(gate.contact and not gate.closed for gate in scenario.terminal.gates),
        "busiest": busiest,
        "on_ground": _on_ground(scenario, scenario.on_ground(busiest, busiest), busiest),
        "stays": [(label, bars[k]) for k, label in enumerate(_STAYS.values())],
        "halves": sum(bool(turn.half) for turn in turns),
        "days": [(f"{day.day}", arrivals[day]) for day in days],
        "notes": [note for note in scenario.notes if not note.cause.startswith("still to check")],
    }


def _on_ground(scenario: Scenario, turns: Sequence[Turn], day: date) -> list[tuple[float, int]]:
    """The hour of each change on that day's clock, and the number of aircraft from then on."""
    start, end, steps = scenario.midnight(day), scenario.midnight(day + ONE_DAY), Counter({0.0: 0})
    for turn in turns:
        for moment, step in ((turn.arrival, 1), (turn.departure, -1)):
            clock = max(moment, start).astimezone(scenario.timezone)
            steps[clock.hour + clock.minute / 60] += step * (moment < end)
    return list(zip(sorted(steps), accumulate(steps[hour] for hour in sorted(steps)), strict=True))
