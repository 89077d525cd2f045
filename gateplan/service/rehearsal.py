"""A day for practice: a clock that starts at any time, and synthetic delays."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from random import Random
from threading import Event, Thread
from zoneinfo import ZoneInfo

from gateplan.service.app import Service
from gateplan.service.errors import RequestError
from gateplan.service.facts import SIDES, Signed, Update
from gateplan.service.live.situation import Situation
from gateplan.service.storage.store import Clock
from scenarios.findings import Finding, Findings, InputError
from scenarios.model import Turn
from scenarios.scenario_file import read_scenario_file
from scenarios.tables import times
from scenarios.tables.cells import CellError
from terminal.gates import APRON

_SECONDS_APART, _AHEAD = 20, timedelta(hours=3)
_MINUTES_LATE = (-10, 5, 10, 15, 20, 30, 45)


def clock_from(source: Path, start: str | None) -> Clock:
    """Gives a clock that runs on from the local time `start`, or with None the real one."""
    offset = timedelta()
    if start is not None:
        findings = Findings()
        file = read_scenario_file(source, findings)
        findings.raise_errors()
        try:
            offset = times.moment(start, ZoneInfo(file.settings.timezone)).instant() - datetime.now(UTC)
        except CellError as error:
            raise InputError(Finding(f"now: {error}")) from None
    return lambda: datetime.now(UTC) + offset


@contextmanager
def synthetic_delays(service: Service, seed: int) -> Iterator[None]:
    """Reports made-up delays in the background, from the moment that today has a plan."""
    stop, random = Event(), Random(seed)

    def play() -> None:
        while not stop.is_set():
            if number := service.store.latest_version(service.today):
                with suppress(RequestError):  # As on a full disk. The next round tries again.
                    updates = list(_delays(service.shift.situation(number), random))
                    service.shift.report(updates, Signed(by="synthetic feed"))
            stop.wait(_SECONDS_APART if number else 1)

    thread = Thread(target=play)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _delays(situation: Situation, random: Random) -> Iterator[Update]:
    """One flight is a little off its time, and one so late that it is in the way of the next at its gate."""
    plan, known = situation.plan, situation.known
    coming = [turn for turn in situation.view.scenario.turns if turn.arrival > situation.clock]
    coming = sorted((turn for turn in coming if plan[turn.name].gate != APRON), key=lambda turn: plan[turn.name].gate)
    pairs = [
        (turn, after.arrival - turn.departure)
        for turn, after in pairwise(coming)
        if plan[turn.name].gate == plan[after.name].gate and not known.reported(turn.name, "arrival")
        if turn.arrival < situation.clock + _AHEAD and timedelta() < after.arrival - turn.departure < _AHEAD / 2
    ]
    for k, (turn, gap) in enumerate(random.sample(pairs, min(2, len(pairs)))):
        yield from _late(situation, turn, timedelta(minutes=random.choice(_MINUTES_LATE)) + gap * (k == 0))


def _late(situation: Situation, turn: Turn, by: timedelta) -> Iterator[Update]:
    for side in SIDES:
        due, flight = getattr(turn, side), getattr(turn, f"{side}_flight") or turn.name
        yield Update(side=side, flight=flight, date=situation.schedule.day_of(due), estimated=due + by)
