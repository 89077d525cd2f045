"""What a run starts from: the files, the facts, and which published turn is which."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import Path

from gateplan.service.facts import Fact, KeptTurn, Mark, Renumbering
from gateplan.service.live.ledger import Ledger
from gateplan.service.live.renumbering import renumbered
from gateplan.service.models import Order, PlannedTurn, Upload, UploadedTable, UploadPreview
from gateplan.service.plans.diff import match, schedule_changes
from gateplan.service.plans.documents import live, planned_turns, schedule_end
from gateplan.service.storage.inputs import Reading, fleet_of
from scenarios.findings import Finding
from scenarios.model import ONE_DAY, Scenario

_FEW_CANCELLED = 5
"""This many cancellations are never taken for a cut-off file."""
_REMEMBERED = timedelta(days=7)
"""For at least so long, a flight's former number is still known."""


@dataclass(frozen=True)
class Told:
    """What the service has been told besides the files, as far as it bears on one run."""

    facts: list[Fact]
    marks: list[Mark]
    reported: list[tuple[KeptTurn, bool]]
    """The published turns that are reported on-block, each with whether it has left."""
    renumbered: list[Renumbering]


@dataclass(frozen=True)
class ReplanJob:
    """All that a run needs from the database, which its own process never opens. `uploaded` is by hash."""

    source: Path
    day: date
    now: datetime
    order: Order
    published: list[PlannedTurn]
    uploads: dict[UploadedTable, Upload]
    uploaded: dict[str, bytes]
    told: Told


class Intake:
    """The new schedule with the facts applied, and with each of its turns matched to the published one."""

    def __init__(self, job: ReplanJob, reading: Reading, files: Scenario) -> None:
        self._job, self._origin = job, replace(files.turns[0].origin, row=None)
        self._most_share = reading.settings.service.most_cancelled_share
        fleet, undated = fleet_of(reading.inputs), [fact for fact in job.told.facts if fact.day is None]
        ledger = self._matched(Ledger(files, fleet, undated))
        listed = {(old.turn, old.due) for old in self.earlier.values()}
        kept = [
            turn for turn, has_left in job.told.reported if not has_left and (turn.turn, turn.arrival) not in listed
        ]
        if kept:
            ledger = self._matched(Ledger(files, fleet, undated, kept))
        ledger.renumbered = self._renumbered(ledger)
        for fact in job.told.facts:
            if fact.day:
                ledger.enter(fact)
        self.inputs = reading.inputs.model_copy(update={"kept": kept, "renumbered": ledger.renumbered})
        self.now = live(job.now, schedule_end(ledger.schedule))
        self.known = ledger.known(ledger.schedule, job.day, job.day, self.now)
        self.days = self._days_spoken_for(kept)
        self.notes = [*reading.dropped]
        self.notes += [
            Finding(f"turn {turn.turn} is no longer in the files, but stays in the plan since it is on-block")
            for turn in kept
        ]

    def _renumbered(self, ledger: Ledger) -> list[Renumbering]:
        job, schedule = self._job, ledger.schedule
        later = {(old.turn, old.due): schedule.turn_named[name] for name, old in self.earlier.items()}
        flights = [
            pair
            for old, has_left in job.told.reported
            if (new := later.get((old.turn or "", old.arrival)))
            for pair in renumbered(old, new, has_left, schedule, ledger.scheduled)
        ]
        since = min([job.now, *(turn.arrival for turn, has_left in job.told.reported if not has_left)]) - _REMEMBERED
        earlier = [each for each in job.told.renumbered if each.at > since]
        return earlier + [Renumbering(at=job.now, flights=flights)] * bool(flights)

    def _days_spoken_for(self, kept: list[KeptTurn]) -> set[date]:
        """Not a day from which only parked aircraft are left, nor a past one of which the files have lost some."""
        job, scheduled, day_of = self._job, self.known.scheduled.turn_named, self.known.scheduled.day_of
        left = {(turn.arrival_flight, turn.arrival) for turn in kept}
        turns = (t for t in self.known.scenario.turns if (t.arrival_flight, scheduled[t.name].arrival) not in left)
        matched, today = set(map(id, self.earlier.values())), day_of(self.now) if self.now else date.min
        lost = {day_of(old.on_block) for old in job.published if id(old) not in matched and old.off_block <= job.now}
        return {day_of(turn.arrival) for turn in turns} - {day for day in lost if day < today}

    def _matched(self, ledger: Ledger) -> Ledger:
        self._scheduled = planned_turns(ledger.schedule, {}, ledger.schedule)
        self.earlier = match(self._job.published, self._scheduled)
        """The published self of each turn that has one, by its name now."""
        return ledger

    @property
    def turns(self) -> list[PlannedTurn]:
        """The new schedule's turns as best known, with no gates yet."""
        return planned_turns(self.known.scenario, {}, self.known.scheduled) if self.known.logs else self._scheduled

    def cut_off(self) -> Finding | None:
        """Gives an error if many turns or transfers are gone: a file cut off at the end of a row reads well."""
        midnight, earlier = self.known.scheduled.midnight(self._job.day), self.earlier
        since = max(midnight, self.now or midnight)
        ahead, kept = [old for old in self._job.published if old.off_block > since], set(map(id, earlier.values()))
        gone = sum(id(old) not in kept for old in ahead)
        advice = "the file may be cut off; if it is right, run again with force"
        if gone > max(_FEW_CANCELLED, self._most_share * len(ahead)):
            return self._origin.finding(
                f"{gone:,} of {len(ahead):,} published turns still to come are missing: {advice}"
            )
        pairs = [(earlier[new.turn], new) for new in self._scheduled if new.turn in earlier and new.on_block > since]
        had, has = (sum(pair[k].transfer_passengers for pair in pairs) for k in (0, 1))
        if had - has > max(20 * _FEW_CANCELLED, 2 * self._most_share * had):
            return Finding(f"the published turns have lost {1 - has / had:.0%} of their transfers: {advice}")
        return None

    def preview(self) -> UploadPreview:
        """Says how the new schedule differs from the published turns in the day's window, without planning."""
        window = (self.known.scheduled.midnight(self._job.day + k * ONE_DAY) for k in (-1, 2))
        found = schedule_changes(self._job.published, self.turns, (), next(window), next(window), self.now)
        cut_off = self.cut_off()
        return UploadPreview(
            changed=Counter(c.kind for c in found), changes=found, needs_force=str(cut_off) if cut_off else None
        )
