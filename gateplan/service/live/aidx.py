"""Reads IATA AIDX flight-leg notifications, of any version and with any namespace prefix."""

from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, timedelta, tzinfo
from xml.etree.ElementTree import Element

from pydantic import TypeAdapter, ValidationError

from gateplan.service.errors import RequestError
from gateplan.service.facts import SIDES, Day, Side, Time, Update
from gateplan.service.live.models import Unmatched
from scenarios.safe_xml import XmlError, parse_xml

_ROOT = "IATA_AIDX_FlightLegNotifRQ"
_BLOCK = {"arrival": "ONB", "departure": "OFB"}
_TIME_TYPES = {"SCT": "scheduled", "EST": "estimated", "ACT": "actual"}
_IS_CANCELLED = {"DX": True, "NOP": True, "OP": False}
_TIME, _DAY = TypeAdapter[datetime](Time), TypeAdapter[date](Day)

Scheduled = Callable[[Side | None, str, date], list[datetime]]
"""The times of the flights that the schedule has under a number and date."""


def read_aidx(
    content: bytes, airport: str, zone: tzinfo, scheduled: Scheduled
) -> tuple[list[Update], list[Unmatched], str]:
    """The updates, the legs that do not touch the airport, and who sent the message."""
    root, updates, elsewhere = _parsed(content), list[Update](), list[Unmatched]()
    legs = root.findall("{*}FlightLeg")
    if not legs:
        raise RequestError("The message has no FlightLeg.")
    for number, leg in enumerate(legs, start=1):
        try:
            sent = _utc(stamp) if (stamp := root.get("TimeStamp")) else None
            flight = (
                _required(leg, "Airline")
                + _required(leg, "FlightNumber")
                + _text(leg, "LegIdentifier/OperationalSuffix")
            )
            origin = _DAY.validate_python(_required(leg, "OriginDate")[:10])
            sides = [side for side in SIDES if _required(leg, f"{side.title()}Airport") == airport]
            for side in sides:
                told = dict(_details(leg, side))
                day = _local_day(told, origin, zone, lambda day: scheduled(side, flight, day))  # noqa: B023
                updates.append(
                    Update.model_validate({"side": side, "flight": flight, "date": day, "sent": sent, **told})
                )
        except ValidationError as invalid:
            error = invalid.errors()[0]
            raise RequestError(f"FlightLeg {number}: {error['input']!r:.60} cannot be read: {error['msg']}.") from None
        except LookupError as missing:
            raise RequestError(f"FlightLeg {number} has no LegIdentifier/{missing.args[0]}.") from None
        if not sides:
            elsewhere.append(
                Unmatched(side=None, flight=flight, date=origin, cause=f"the leg does not touch {airport}")
            )
    sender = next((found.get("CompanyShortName") for found in root.findall("{*}Originator")), None)
    return updates, elsewhere, f"AIDX from {sender:.60}" if sender else "AIDX"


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


def _text(parent: Element, path: str) -> str:
    return next(filter(None, map(_content, _all(parent, path))), "")


def _required(leg: Element, name: str) -> str:
    if not (text := _text(leg, f"LegIdentifier/{name}")):
        raise LookupError(name)
    return text


def _utc(text: str) -> datetime:
    moment = _TIME.validate_python(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC)


def _details(leg: Element, side: Side) -> Iterator[tuple[str, object]]:
    """A message names a stand long before the aircraft is there. That is the sender's plan, and no fact."""
    for time in _all(leg, "LegData/OperationTime"):
        name = _TIME_TYPES.get(time.get("TimeType", ""))
        if name and time.get("OperationQualifier") == _BLOCK[side] and _content(time):
            yield name, _utc(_content(time))
            if (name, side) == ("actual", "arrival"):
                yield "gate", _stand(leg)
    statuses = (
        s
        for s in _all(leg, "LegData/OperationalStatus")
        if s.get("FlightLegScope", "").lower() != SIDES[side == "arrival"]
    )
    if said := [_IS_CANCELLED[code] for code in map(_content, statuses) if code in _IS_CANCELLED]:
        yield "cancelled", any(said)
    yield (
        "aircraft",
        _text(leg, "LegData/AircraftInfo/AircraftSubType") or _text(leg, "LegData/AircraftInfo/AircraftType") or None,
    )


def _stand(leg: Element) -> str | None:
    groups = sorted(_all(leg, "LegData/AirportResources"), key=lambda group: group.get("Usage") != "Actual")
    resources = (r for group in groups for r in _all(group, "Resource") if r.get("DepartureOrArrival") == "Arrival")
    return next(filter(None, (_text(resource, "AircraftParkingPosition") for resource in resources)), None)


def _local_day(
    told: dict[str, object], origin: date, zone: tzinfo, scheduled: Callable[[date], list[datetime]]
) -> date:
    """OriginDate is the UTC date of the flight's first departure, so it is only near the date here."""
    if isinstance(due := told.get("scheduled"), datetime):
        return due.astimezone(zone).date()
    begins = datetime(origin.year, origin.month, origin.day, tzinfo=UTC)
    near = told.get("actual") or told.get("estimated")
    days = (origin + timedelta(days=k) for k in range(-1, 3))
    found = [(time, day) for day in days for time in scheduled(day) if time >= begins]
    if isinstance(near, datetime):
        found = [pair for pair in found if abs(pair[0] - near) < timedelta(hours=20)]
        return min(found, key=lambda pair: abs(pair[0] - near), default=(near, near.astimezone(zone).date()))[1]
    return min(found, default=(begins, origin))[1]
