"""How one flight's updates add up. The result depends only on the updates and their order."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from gateplan.service.facts import CLOCK_ERROR, Fact, Update
from gateplan.service.live.models import Reported


@dataclass
class FlightLog:
    """What the updates so far say about one arrival or one departure."""

    reported: Reported = field(default_factory=Reported)
    times: tuple[tuple[datetime, datetime | None], ...] = ()
    """Each time that was the best known, after the moment at which it was received."""
    _latest: dict[str, tuple[datetime, list[object]]] = field(default_factory=dict)
    """By detail: when its latest messages were sent, and what they said."""

    def take(self, fact: Fact, details: Mapping[str, Any]) -> bool:
        """Enters an update and says whether that changes what is known. `details` are those of it that can be used."""
        update, before = fact.what, self.reported
        assert isinstance(update, Update)
        told = {name: Reported.model_fields[name].default for name in update.withdraw} | dict(details)
        sent = fact.received if update.sent and update.sent > fact.received + CLOCK_ERROR else update.sent
        news = {name: value for name, value in told.items() if self._is_news(name, value, sent)}
        if news.get("actual", before.actual) is None:
            news["gate"] = None
        elif before.actual:
            news.pop("estimated", None)
        if all(getattr(before, name) == value for name, value in news.items()):
            return False
        self.reported = before.model_copy(update=news | fact.model_dump(include={"by", "reason", "received"}))
        if self.reported.time != before.time:
            self.times += ((fact.received, self.reported.time),)
        return True

    def _is_news(self, name: str, value: object, sent: datetime | None) -> bool:
        """Feeds repeat all that they know in each message. That must not undo a planner's correction."""
        if sent is None:
            return True
        latest, said = self._latest.get(name, (sent, []))
        if sent < latest or (sent == latest and value in said):
            return False
        self._latest[name] = sent, [*said, value] if sent == latest else [value]
        return said[-1:] != [value]
