"""Reads IATA AIDX flight-leg notifications, of any version and with any namespace prefix.

A leg keeps its identifier whatever becomes of it. Its data say whether it was retimed, diverted or begun again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta, tzinfo
from xml.etree.ElementTree import Element

from pydantic import TypeAdapter, ValidationError

from gateplan.service.errors import RequestError
from gateplan.service.facts import SIDES, Day, Side, Time, Update
from gateplan.service.live.models import Unmatched
from scenarios.safe_xml import XmlError, parse_xml
from scenarios.tables.cells import CellError

_ROOT = "IATA_AIDX_FlightLegNotifRQ"
_NIL = "{http://www.w3.org/2001/XMLSchema-instance}nil"
_BLOCK = {"arrival": "ONB", "departure": "OFB"}
_TIME_TYPES = {"SCT": "scheduled", "EST": "estimated", "TAR": "estimated", "ACT": "actual"}
_IS_CANCELLED = {"DX": True, "NOP": True, "OP": False, "SQ": False}
_TIME, _DAY = TypeAdapter[datetime](Time), TypeAdapter[date](Day)
_SLIGHTLY, _SAME_FLIGHT = timedelta(hours=3), timedelta(hours=20)

Scheduled = Callable[[Side | None, str, date], list[datetime]]
"""The times of the flights that the schedule has under a number and date."""
Told = dict[str, object]
"""By detail. None takes back what was said before."""


@dataclass
class Message:
    """What one AIDX message says. `elsewhere` has the legs that do not touch this airport."""

    sender: str
    updates: list[Update] = field(default_factory=list)
    elsewhere: list[Unmatched] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_aidx(
    content: bytes, airport: str, zone: tzinfo, scheduled: Scheduled, checked: Callable[[Update], Update]
) -> Message:
    """Reads a message. A leg that cannot be read, or that `checked` refuses, is only noted, unless all of them are."""
    root, faults = _parsed(content), list[str]()
    elements = root.findall("{*}FlightLeg")
    if not elements:
        raise RequestError("The message has no FlightLeg.")
    sender = next((found.get("CompanyShortName") for found in root.findall("{*}Originator")), None)
    message = Message(f"AIDX from {sender:.60}" if sender else "AIDX")
    latest: dict[object, int] = {}
    for leg in map(_Leg, elements):
        latest[leg.key] = max(leg.attempt, latest.get(leg.key, 0))
    for number, leg in enumerate(map(_Leg, elements), start=1):
        if _all(leg.element, "GeneralAviationLegIdentifier"):
            message.notes.append(f"FlightLeg {number} is general aviation, which is not read.")
        elif leg.attempt == latest[leg.key]:
            try:
                sent = _utc(stamp) if (stamp := root.get("TimeStamp")) else None
                updates = [
                    checked(leg.update(side, told, sent, zone, scheduled)) for side, told in leg.told_of(airport)
                ]
                if not updates:
                    cause = f"the leg does not touch {airport}"
                    message.elsewhere.append(Unmatched(side=None, flight=leg.flight, date=leg.origin, cause=cause))
                elif leg.destination != leg.required("ArrivalAirport"):
                    message.notes.append(f"{leg.flight} is diverted to {leg.destination or 'another airport'}.")
                message.updates += updates
            except ValidationError as invalid:
                error = invalid.errors()[0]
                faults.append(f"FlightLeg {number}: {error['input']!r:.60} cannot be read: {error['msg']}.")
            except LookupError as missing:
                faults.append(f"FlightLeg {number} has no LegIdentifier/{missing.args[0]}.")
            except CellError as error:
                faults.append(f"FlightLeg {number} ({leg.flight}), {error}.")
    if faults and not (message.updates or message.elsewhere):
        raise RequestError(faults[0], errors=faults)
    message.notes += faults
    return message


class _Leg:
    def __init__(self, element: Element) -> None:
        self.element = element
        names = "Airline", "FlightNumber", "OperationalSuffix", "DepartureAirport", "ArrivalAirport", "OriginDate"
        self.key = tuple(_text(element, f"LegIdentifier/{name}") for name in names)
        self.attempt = _number(_text(element, "LegIdentifier/RepeatNumber"))
        """Counts up each time that it leaves again after a return."""
        self._statuses = _all(element, "LegData/OperationalStatus")

    def required(self, name: str) -> str:
        if not (text := _text(self.element, f"LegIdentifier/{name}")):
            raise LookupError(name)
        return text

    @property
    def flight(self) -> str:
        return self.required("Airline") + self.required("FlightNumber") + self.key[2]

    @property
    def origin(self) -> date:
        return _DAY.validate_python(self.required("OriginDate")[:10])

    @property
    def _history(self) -> list[str]:
        found = _all(self.element, "LegData/PlannedArrivalAptHistory")
        return list(filter(None, map(_content, sorted(found, key=lambda e: _number(e.get("RepeatIndex", ""))))))

    @property
    def destination(self) -> str:
        """Where it is going now. That is empty for a diversion that names no airport."""
        return next(reversed(self._history), "" if self._has("DV") else self.required("ArrivalAirport"))

    def _has(self, status: str) -> bool:
        return status in map(_content, self._statuses)

    def told_of(self, airport: str) -> Iterator[tuple[Side, Told]]:
        has_returned = self._has("GRT")
        if self.required("DepartureAirport") == airport:
            told = self._told("departure")
            if has_returned or (self.attempt > 1 and "actual" not in told and told.keys() & {"scheduled", "estimated"}):
                told["actual"] = None
            yield "departure", told
        if self.destination == airport:
            told = self._told("arrival")
            if has_returned:  # Its on-block time and stand are at the airport that it was to leave.
                told = {name: value for name, value in told.items() if name not in ("estimated", "actual", "gate")}
            yield "arrival", ({"cancelled": False} if self._history[1:] else {}) | told
        elif self.required("ArrivalAirport") == airport:
            due = {name: value for name, value in self._told("arrival").items() if name == "scheduled"}
            yield "arrival", {**due, "cancelled": True, "estimated": None, "actual": None}

    def _told(self, side: Side) -> Told:
        times: dict[str, list[datetime]] = {}
        for time in _all(self.element, "LegData/OperationTime"):
            name = _TIME_TYPES.get(time.get("TimeType", ""))
            if name and time.get("OperationQualifier") == _BLOCK[side] and (_content(time) or _is_nil(time)):
                times.setdefault(name, []).extend(map(_utc, filter(None, [_content(time)])))
        # Of an estimate and a target, the later is the one that has heard of the delay.
        told: Told = {name: max(found, default=None) for name, found in times.items()}
        # A message names a stand long before the aircraft is there. That is the sender's plan, and no fact.
        if side == "arrival" and told.get("actual") and (stand := self._stand()):
            told["gate"] = stand
        own = [s for s in self._statuses if s.get("FlightLegScope", "").lower() != SIDES[side == "arrival"]]
        if said := [_IS_CANCELLED[code] for code in map(_content, own) if code in _IS_CANCELLED]:
            told["cancelled"] = any(said)
        elif any(map(_is_nil, own)):
            told["cancelled"] = None
        types = [e for name in ("SubType", "Type") for e in _all(self.element, f"LegData/AircraftInfo/Aircraft{name}")]
        if any(_content(element) or _is_nil(element) for element in types):
            told["aircraft"] = next(filter(None, map(_content, types)), None)
        return told

    def _stand(self) -> str:
        groups = sorted(_all(self.element, "LegData/AirportResources"), key=lambda g: g.get("Usage") != "Actual")
        resources = (r for group in groups for r in _all(group, "Resource") if r.get("DepartureOrArrival") == "Arrival")
        return next(filter(None, (_text(resource, "AircraftParkingPosition") for resource in resources)), "")

    def update(self, side: Side, told: Told, sent: datetime | None, zone: tzinfo, scheduled: Scheduled) -> Update:
        """OriginDate is the UTC date of the flight's first departure, so it is only near the date here."""
        stated, *others = (told.get(name) for name in ("scheduled", "actual", "estimated"))
        near = next((time for time in (stated, *others) if isinstance(time, datetime)), None)
        begins = datetime.combine(self.origin, datetime.min.time(), UTC)
        days = (self.origin + timedelta(days=k) for k in range(-1, 3))
        flights = [time for day in days for time in scheduled(side, self.flight, day)]
        due = _due([time for time in flights if time >= begins or time == stated], near, begins, side)
        if stated and due:
            told = {**told, "retimed": None if stated == due else stated}
        told = {**told, "scheduled": due or stated}
        withdrawn = [name for name, value in told.items() if value is None and name != "scheduled"]
        day = moment.astimezone(zone).date() if (moment := due or near) else self.origin
        named = {"side": side, "flight": self.flight, "date": day, "sent": sent, "withdraw": withdrawn}
        other = self.required("DepartureAirport" if side == "arrival" else "ArrivalAirport")
        named |= {"other_airport": other, "origin_date": self.origin}
        return Update.model_validate(named | told)


def _due(flights: list[datetime], near: datetime | None, begins: datetime, side: Side) -> datetime | None:
    """Which of the schedule's flights a leg is, from when its OriginDate begins and a time that it gives."""
    if near is None:
        return min(flights, default=None)
    nearest = min(flights, key=lambda time: abs(time - near), default=None)
    if nearest is None or abs(nearest - near) < _SLIGHTLY:
        return nearest
    # Far from every flight, it has been retimed or is late. Only a flight's later legs leave after its OriginDate.
    first = min(flights)
    if side == "departure" and first < begins + timedelta(days=1) and first <= near < first + _SAME_FLIGHT:
        return first
    return nearest if abs(nearest - near) < _SAME_FLIGHT else None


def _parsed(content: bytes) -> Element:
    try:
        element = parse_xml(content)
    except XmlError as error:
        raise RequestError(f"The message {error}.") from None
    if (name := element.tag.rpartition("}")[2]) != _ROOT:
        raise RequestError(f"The message is {name!r:.60}, and only {_ROOT} is read.")
    return element


def _all(parent: Element, path: str) -> list[Element]:
    return parent.findall("/".join(f"{{*}}{name}" for name in path.split("/")))


def _content(element: Element) -> str:
    return (element.text or "").strip().upper()


def _is_nil(element: Element) -> bool:
    return element.get(_NIL, "").strip() in ("true", "1")


def _text(parent: Element, path: str) -> str:
    return next(filter(None, map(_content, _all(parent, path))), "")


def _number(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 9 else 1


def _utc(text: str) -> datetime:
    moment = _TIME.validate_python(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC)
