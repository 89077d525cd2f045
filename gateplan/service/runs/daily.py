"""When the daily run is due: once on every local day, also on the nights when the clocks change."""

from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

from scenarios.model import ONE_DAY

_LONGEST_SLEEP = timedelta(minutes=1)


class Daily(BaseTrigger):  # type: ignore[misc]
    """Fires once each local day. A cron trigger can miss a skipped time, and fire twice at a repeated one."""

    def __init__(self, at: time, zone: ZoneInfo) -> None:
        self._at, self._zone = at, zone

    def due_on(self, day: date) -> datetime:
        """Gives the day's time in UTC. One that the clocks skip comes that much later; of two, the first counts."""
        return datetime.combine(day, self._at, self._zone).astimezone(UTC)

    def last_due(self, now: datetime) -> date:
        """Gives the latest local day whose time for the run has come."""
        day = now.astimezone(self._zone).date()
        while self.due_on(day) > now:
            day -= ONE_DAY
        return day

    def next_due(self, now: datetime) -> datetime:
        """Gives the first time for the run that is after `now`, in UTC."""
        return self.due_on(self.last_due(now) + ONE_DAY)

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        """APScheduler calls this to learn when to wake next."""
        return self.next_due(previous_fire_time or now)


def start_scheduler(daily: Daily, *duties: Callable[[], None]) -> BackgroundScheduler:
    """Each duty must do nothing if what is due has been done already. The first is also called on time."""
    # By default a job that is a second late is dropped.
    scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"misfire_grace_time": None, "coalesce": True})
    scheduler.add_job(duties[0], daily)
    # The scheduler sleeps by a clock that stands still while the machine is suspended, and knows no rehearsal.
    for duty in duties:
        scheduler.add_job(duty, "interval", seconds=_LONGEST_SLEEP.total_seconds())
    scheduler.start()
    return scheduler
