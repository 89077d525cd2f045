"""Applies the best fix for each violation without being asked, where the scenario says so.

An alert with a mark is a planner's business.
"""

import logging
from collections.abc import Callable
from datetime import date
from threading import Event, Lock

from gateplan.service.errors import RequestError, StateError
from gateplan.service.facts import Signed
from gateplan.service.live.alerts import Alerts
from gateplan.service.live.editor import Editor
from gateplan.service.live.edits import described, edited, resolved
from gateplan.service.live.models import Edit
from gateplan.service.live.shift import Shift
from gateplan.service.storage.store import Store

AUTHOR = "automatic repair"
_ATTEMPTS, _MOST_FIXES = 3, 200

logger = logging.getLogger("gateplan")


class AutoRepair:
    """Publishes the fixes for each changed day as one version, without pinning the turns that it moves."""

    def __init__(self, store: Store, shift: Shift, editor: Editor, is_on: Callable[[], bool]) -> None:
        self._store, self._shift, self._editor, self._is_on = store, shift, editor, is_on
        self._lock, self._stop = Lock(), Event()

    def stop(self) -> None:
        """Asks `work_forever` to return, and does not wait for it."""
        self._stop.set()
        self._shift.changed.set()

    def work_forever(self) -> None:
        """Repairs after every change until `stop` is called. It logs a failure and goes on."""
        while self._shift.changed.wait() and not self._stop.is_set():
            self._shift.changed.clear()
            try:
                self.work()
            except Exception:  # Most likely a full disk. The next fact tries again.
                logger.exception("An automatic repair broke down")

    def work(self) -> None:
        """Returns once the facts so far have been seen to. Facts that come in quickly share a version."""
        with self._lock:
            for day in sorted(self._shift.take_changed_days()) if self._is_on() else ():
                for _ in range(_ATTEMPTS):
                    try:
                        self._repair(day)
                    except StateError:
                        continue
                    except RequestError as error:  # The alerts are still there for a person.
                        logger.warning("No automatic repair for %s: %s", day, error)
                    break

    def _repair(self, day: date) -> None:
        if (number := self._store.latest_version(day)) is None:
            return
        before = after = self._shift.situation(number)
        edits: list[Edit] = []
        causes: list[str] = []
        while len(causes) < _MOST_FIXES and not self._stop.is_set():
            alerts = Alerts(after)
            found = ((alert, fix) for alert in alerts.violations() if not alert.mark for fix in alerts.fixes_for(alert))
            if (first := next(found, None)) is None:
                break
            alert, fix = first
            edits += (best := resolved(after, fix.edits))
            after = edited(after, best, pinning=False)
            causes.append(alert.text)
        if edits:
            reason = causes[0][:400] + f" (And {len(causes) - 1} more.)" * (len(causes) > 1)
            self._editor.publish(before, after, day, described(before, edits), Signed(by=AUTHOR, reason=reason))
