"""What planners leave for each other: marks on alerts, and handover notes."""

from datetime import date, timedelta

from gateplan.service.errors import RequestError
from gateplan.service.facts import Mark, MarkAction, Signed
from gateplan.service.live.alerts import Alerts
from gateplan.service.live.models import Alert
from gateplan.service.live.shift import Shift
from gateplan.service.live.situation import Situation


def mark_alert(
    shift: Shift, situation: Situation, day: date, alert_id: str, action: MarkAction, minutes: float, author: Signed
) -> Mark:
    """Stores a mark and gives it; `minutes` is for a snooze. Raises StateError if the alert is no longer open."""
    alert = Alerts(situation).find(alert_id)
    if action == "accept" and alert.kind != "buffer":
        raise RequestError("Only a short buffer can be accepted. Other alerts can be acknowledged or snoozed.")
    if action == "accept" and not author.reason:
        raise RequestError("Give a reason for accepting a short buffer; the next shift will see it.")
    mark = _mark(alert, situation, day, action, author)
    if action == "snooze":
        mark = mark.model_copy(update={"until": situation.clock + timedelta(minutes=minutes)})
    shift.leave(mark)
    return mark


def left_to_planner(before: Situation, after: Situation, author: Signed) -> list[Mark]:
    """Acknowledges the violations that a restore brings back, or automatic repair would undo the restore at once."""
    old, new = ({alert.id: alert for alert in Alerts(each).violations()} for each in (before, after))
    author = author.model_copy(update={"reason": author.reason or f"Restored version {after.version.version}"})
    back = (alert for alert in new.values() if alert.id not in old and not alert.mark)
    return [_mark(alert, after, after.version.day, "acknowledge", author) for alert in back]


def _mark(alert: Alert, situation: Situation, day: date, action: MarkAction, author: Signed) -> Mark:
    return Mark(
        action=action,
        day=day,
        alert=alert.id,
        text=alert.text,
        minutes_apart=alert.minutes_apart,
        received=situation.clock,
        by=author.by or None,
        reason=author.reason or None,
    )
