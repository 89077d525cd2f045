"""The service without its HTTP: wires store, facts, runs, editor and repairs together."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from threading import Thread
from zoneinfo import ZoneInfo

from sqlalchemy import Engine

from gateplan.service.errors import StorageError
from gateplan.service.live.auto_repair import AutoRepair
from gateplan.service.live.editor import Editor
from gateplan.service.live.shift import Shift
from gateplan.service.models import Health, HealthStatus, Order, RunInfo, Trigger
from gateplan.service.runs.daily import Daily, start_scheduler
from gateplan.service.runs.run_queue import Perform, RunQueue
from gateplan.service.runs.what_ifs import WhatIfs
from gateplan.service.runs.worker import replan_apart
from gateplan.service.storage.access import Tokens
from gateplan.service.storage.backups import DailyBackups
from gateplan.service.storage.database import open_database
from gateplan.service.storage.store import Clock, Store
from scenarios.findings import Findings, InputError
from scenarios.loader import scenario_from
from scenarios.model import Scenario
from scenarios.readers.fleet import read_fleet
from scenarios.scenario_file import ScenarioFile, read_scenario_file
from scenarios.settings import Settings
from terminal.aircraft import Fleet

_GRACE = timedelta(hours=1)
"""How long after it is due a plan may be missing before health calls it overdue."""


class Service:
    """One airport's service. Its runs, daily duties and repairs go on by themselves only within `working`."""

    def __init__(self, file: ScenarioFile, source: Path, engine: Engine, clock: Clock, perform: Perform) -> None:
        store, self.tokens, self._started = Store(engine, clock), Tokens(engine), clock()
        settings = file.settings
        self._name, self._zone, first = settings.name or "", ZoneInfo(settings.timezone), _read(file)
        self.store, self.clock, self.shift = store, clock, Shift(store, clock, self._zone, first)
        self.editor, self.what_ifs = Editor(store, self.shift, clock, lambda: self._is_auto), WhatIfs(store)
        self.run_queue = RunQueue(store, self.shift, source, clock, perform)
        self.run_queue.on_published = lambda inputs: self._follow(Settings.model_validate(inputs.settings))
        self.auto_repair = AutoRepair(
            store, self.shift, self.editor, lambda: self._is_auto and not self.run_queue.is_retrying
        )
        self.daily = Daily(settings.service.daily_run, self._zone)
        self._schedule_days = {first[0].day_of(turn.arrival) for turn in first[0].turns} if first else set()
        self.backups: DailyBackups | None = None
        self._pruned: date | None = None
        self._follow(settings)

    def _follow(self, settings: Settings) -> None:
        self.airport = settings.airport or (settings.ssim.station if settings.ssim else None)
        self._is_auto = settings.service.repair == "auto"
        self._most_silence = settings.service.feed_silence_minutes
        self._keep_days = settings.service.keep_days

    @property
    def today(self) -> date:
        """The date at the airport, by the service's clock."""
        return self.clock().astimezone(self._zone).date()

    def recover(self) -> None:
        """At a start: marks what was cut short, and makes up a daily run that was missed."""
        last_due, due = self.store.last_due(), self.daily.last_due(self.clock())
        missed = last_due is not None and last_due < due
        self.store.mark_interrupted(None if missed else self.today)
        if last_due is None:
            self.store.queue_daily(due, self.today, "first start" if self.today in self._schedule_days else None)
        elif missed:
            self.store.queue_daily(due, self.today, "made up")
        self.shift.note_change([self.today])

    def see_to_daily_run(self) -> None:
        """Queues the daily run if it is due and has not been queued yet. It may be called at any time."""
        self.store.queue_daily(self.daily.last_due(self.clock()), self.today, "daily")
        self.run_queue.wake()

    def see_to_overdue(self) -> None:
        """Wakes the automatic repair, since an aircraft can come into another's way by staying, with no new fact."""
        if self._is_auto:
            self.shift.note_change([self.today])

    def see_to_backup(self) -> None:
        """Makes the daily backup if it is due, and then deletes what is older than `service.keep_days`."""
        due = self.daily.last_due(self.clock())
        if self.backups:
            self.backups.see_to(due)
        if self._keep_days and self._pruned != due and not (self.backups and self.backups.fault):
            with suppress(StorageError):
                self.store.prune(due - timedelta(days=self._keep_days))
                self._pruned = due

    def request(self, day: date | None, trigger: Trigger, order: Order) -> RunInfo:
        """Queues a run for the day, by default today, and does not wait for it. Raises StateError if too many wait."""
        run = self.store.run(self.store.queue(day or self.today, trigger, order))
        self.run_queue.wake()
        return run

    def health(self) -> Health:
        """Looks for faults in the database, the backups and the feed, and says whether the plans are up to date."""
        stamp, now, today, runs = self.store.writes, self.clock(), self.today, self.store.runs(25)
        latest, made = next(iter(self.store.versions(1)), None), self.store.last_good_plan()
        last_good = None if made is None else datetime.fromisoformat(made)
        finished = next((run for run in runs if run.finished), None)
        was_due = self.daily.due_on(self.daily.last_due(now - _GRACE))
        fallback = latest.day if latest else min(self._schedule_days, default=today)
        status: HealthStatus = "no plan" if last_good is None else "overdue" if last_good < was_due else "ok"
        faults = [fault for fault in (self.store.fault, self.backups and self.backups.fault) if fault]
        lost, last_update = self.run_queue.unrecorded, self.store.last_update()
        heard = last_update or self._started
        if self._most_silence and now - heard > timedelta(minutes=self._most_silence):
            faults.append(f"No flight update has come in since {heard.astimezone(self._zone):%d %b %H:%M}.")
        return Health(
            status="failing" if faults else "ok",
            faults=faults,
            planning="last run failed" if lost or (finished and finished.status == "failed") else status,
            scenario=self._name,
            timezone=self._zone.key,
            now=now,
            today=today,
            suggested_day=today if today in self._schedule_days or self.store.latest_version(today) else fallback,
            last_good_plan=last_good,
            last_update=last_update,
            next_run=self.daily.next_due(now).astimezone(self._zone),
            latest_version=latest.version if latest else None,
            latest_fact=self.store.latest_fact(),
            latest_run=next(iter(runs), None),
            busy=not lost and any(run.finished is None for run in runs),
            stamp=stamp,
        )

    @contextmanager
    def working(self) -> Iterator[None]:
        """Keeps the queue, the daily run and the repairs going in the background."""
        threads = [Thread(target=worker.work_forever) for worker in (self.run_queue, self.auto_repair)]
        for thread in threads:
            thread.start()
        scheduler = start_scheduler(self.daily, self.see_to_daily_run, self.see_to_backup, self.see_to_overdue)
        try:
            yield
        finally:
            scheduler.shutdown()
            self.what_ifs.stop()
            self.run_queue.stop()
            self.auto_repair.stop()
            for thread in threads:
                thread.join()


@contextmanager
def open_service(
    source: Path, database: Path, clock: Clock = lambda: datetime.now(UTC), perform: Perform = replan_apart
) -> Iterator[Service]:
    """Locks and migrates the database and recovers from the last stop. Raises InputError for a bad scenario file."""
    findings = Findings()
    file = read_scenario_file(source, findings)
    findings.raise_errors()  # A mistyped name should not leave a new database behind.
    with open_database(database) as engine:
        service = Service(file, source, engine, clock, perform)
        service.recover()
        yield service


def _read(file: ScenarioFile) -> tuple[Scenario, Fleet] | None:
    """A bad table must not keep the service from starting, and from showing the last good plan."""
    try:
        return scenario_from(file, Findings()), read_fleet(file, Findings())
    except InputError:
        return None
