"""Which days are planned, and in which windows."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from scenarios import limits
from scenarios.findings import Finding, InputError
from scenarios.model import ONE_DAY, Scenario, Turn
from scenarios.plans.assignments import Plan, Previous


@dataclass(frozen=True)
class Window:
    """Turns that are planned together."""

    turns: list[Turn]
    day: date | None = None
    """The planning day. What arrives after it is planned again by the next window."""


@dataclass(frozen=True)
class Horizon:
    """With nothing set, every day of the schedule is planned in turn."""

    day: date | None = None
    only_day: bool = False
    first_day: date | None = None
    last_day: date | None = None
    at_once: bool = False
    now: datetime | None = None
    """During the day: what has arrived by then, or will within the freeze time, is frozen too."""

    def __post_init__(self) -> None:
        ranged = self.first_day is not None or self.last_day is not None
        days = [day for day in (self.day, self.first_day, self.last_day) if day]
        if (self.day is not None) + ranged + self.at_once > 1:
            cause = "choose one of: a day, a range of days (from and to), or all at once"
        elif self.only_day and self.day is None:
            cause = "planning only one day needs that day to be given"
        elif self.first_day and self.last_day and self.last_day < self.first_day:
            cause = f"the range of days ends ({self.last_day}) before it begins ({self.first_day})"
        elif any(day.year not in limits.YEARS for day in days):
            cause = f"days must lie between the years {limits.YEARS[0]} and {limits.YEARS[-1]}"
        else:
            return
        raise InputError(Finding(cause))

    def days(self, scenario: Scenario) -> list[date]:
        """The planning days: those asked for on which something arrives, or else on which something stands."""
        first, last = self.day or self.first_day or date.min, self.day or self.last_day or date.max
        days = {scenario.day_of(turn.arrival) for turn in scenario.turns}
        days |= {day for day in (first, last) if day.year in limits.YEARS and scenario.on_ground(day, day)}
        if chosen := sorted(day for day in days if first <= day <= last):
            return chosen
        since = scenario.day_of(scenario.turns[0].arrival)
        until = scenario.day_of(max(turn.departure for turn in scenario.turns))
        asked = f"on {self.day}" if self.day else "in that range of days"
        raise InputError(Finding(f"no turn is on the ground {asked}; the schedule runs from {since} to {until}"))

    def covered(self, scenario: Scenario) -> Scenario:
        """Gives the scenario with just the turns that get planned."""
        return scenario.only({turn.name for window in self.windows(scenario) for turn in window.turns})

    def windows(self, scenario: Scenario) -> list[Window]:
        """Gives a window for each planning day, with the days beside it unless `only_day`; or one for all at once."""
        if self.at_once:
            return [Window(list(scenario.turns))]
        reach = timedelta() if self.only_day else ONE_DAY
        return [Window(scenario.on_ground(day - reach, day + reach), day) for day in self.days(scenario)]

    def previous(self, scenario: Scenario, plan: Plan | None) -> Previous | None:
        """An earlier plan, as seen from the first of these days."""
        if plan is None:
            return None
        return Previous(plan, None if self.at_once else scenario.midnight(self.days(scenario)[0]), self.now)
