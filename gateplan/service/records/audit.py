"""Who changed what. It is read from the versions, runs, facts, marks and tokens, so it cannot miss one."""

from collections.abc import Iterator
from datetime import datetime, tzinfo

from pydantic import Field

from gateplan.service.facts import Closure, Fact, NewTurn
from gateplan.service.models import Model, RunDetail
from gateplan.service.plans.documents import local
from gateplan.service.storage.access import Tokens
from gateplan.service.storage.store import Store
from scenarios.schedule.flights import flights_label

_MARKS = {
    "acknowledge": "Acknowledged",
    "snooze": "Snoozed",
    "accept": "Accepted",
    "clear": "Opened again",
    "handover": "Handover note",
}


class AuditEntry(Model):
    """One version, run, fact, mark or change of a token, with when it was made, by whom and why."""

    at: datetime
    by: str | None = Field(description="Null for the service itself, the command line, or a client that gave no name.")
    action: str
    reason: str | None = None


def entries(store: Store, tokens: Tokens, zone: tzinfo, limit: int, until: datetime | None) -> list[AuditEntry]:
    """Gives at most `limit` entries from no later than `until`, the latest first, with local times."""
    runs, facts, marks, versions = store.latest_changes(limit, until)
    found = [
        *(
            AuditEntry(at=v.created, by=v.by, action=f"Version {v.version}: {v.title}", reason=v.reason)
            for v in versions
        ),
        *(AuditEntry(at=f.received, by=f.by, action=_told(f, zone), reason=f.reason) for f in facts),
        *(AuditEntry(at=m.received, by=m.by, action=f"{_MARKS[m.action]}: {m.text}", reason=m.reason) for m in marks),
        *map(_of_run, runs),
        *(entry for entry in _of_tokens(tokens) if until is None or entry.at <= until),
    ]
    found.sort(key=lambda entry: entry.at.replace(microsecond=0), reverse=True)
    return [entry.model_copy(update={"at": local(entry.at, zone).replace(microsecond=0)}) for entry in found[:limit]]


def _of_run(run: RunDetail) -> AuditEntry:
    order, names = run.request, run.request.file_names
    how = run.trigger + f" of {', '.join(names)}" * bool(names) + ", forced" * order.force
    return AuditEntry(at=run.created, by=order.by, action=f"Run {run.id} for {run.day}: {how}", reason=order.reason)


def _told(fact: Fact, zone: tzinfo) -> str:
    def shown(value: object) -> str:
        if isinstance(value, datetime):
            return f"{value.astimezone(zone):%d %b %H:%M}"
        if isinstance(value, bool):
            return "yes" if value else "no"
        return " and ".join(value) if isinstance(value, tuple) else str(value)

    what = fact.what
    if isinstance(what, Closure):
        return f"{'Opened' if what.lifted else 'Closed'} {what.gate} from {shown(what.since)} to {shown(what.until)}"
    if isinstance(what, NewTurn):
        name = flights_label(what.arrival_flight, what.departure_flight) or what.turn or "a turn"
        return f"Added {name} from {shown(what.arrival)} to {shown(what.departure)}"
    details = what.model_dump(
        exclude_defaults=True, exclude={"side", "flight", "date", "scheduled", "sent", "other_airport", "origin_date"}
    )
    said = ", ".join(f"{name} {shown(value)}" for name, value in details.items())
    return f"Update of {what.side or 'flight'} {what.flight} of {what.date}: {said or 'no details'}"


def _of_tokens(tokens: Tokens) -> Iterator[AuditEntry]:
    for token in reversed(tokens.all()):
        for verb, at in (("Revoked", token.revoked), ("Added", token.created)):
            if at:
                action = f"{verb} the {token.role} token of {token.name}"
                yield AuditEntry(at=datetime.fromisoformat(at), by=None, action=action)
