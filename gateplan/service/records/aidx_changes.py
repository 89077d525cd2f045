"""Gate changes as an IATA AIDX message, with one leg for each flight."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import cache
from xml.etree.ElementTree import Element, SubElement, tostring

from gateplan.service.facts import SIDES, Side, Update
from gateplan.service.records.gate_changes import GateChanges, Reassignment
from gateplan.service.storage.store import Store
from scenarios.schedule.flights import spellings

_NAMESPACES = {"xmlns": "http://www.iata.org/IATA/2007/00", "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance"}
_FLIGHT = re.compile(r"([A-Z]{2,3}|[A-Z]\d|\d[A-Z])(\d{1,4})([A-Z]?)")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_UNKNOWN_AIRPORT = "ZZZ"


def aidx_message(store: Store, page: GateChanges, airport: str) -> bytes | None:
    """Gives the XML, or None if no change is about a flight. Of several changes to one flight, the latest counts."""

    @cache
    def heard(day: date) -> dict[tuple[Side | None, str], Update]:
        updates = (fact.what for fact in store.legs(day) if isinstance(fact.what, Update))
        return {(update.side, spellings(update.flight)[1]): update for update in updates}

    legs: dict[object, Element] = {}
    # A turn that leaves the plan must not clear the gate of another that has taken its flight over.
    for change in sorted(page.changes, key=lambda change: (change.version, change.gate is not None)):
        for side, parts, due in _flights(change):
            listed = change.visit.other_airports[side == "departure"]
            other = listed if re.fullmatch("[A-Z]{3,4}", listed) else _UNKNOWN_AIRPORT
            origin = due.astimezone(UTC).date()
            if update := heard(due.date()).get((side, "".join(parts))):
                other, origin = update.other_airport or other, update.origin_date or origin
            ends = (other, airport) if side == "arrival" else (airport, other)
            legs[side, parts, due.date()] = _leg(change, side, parts, ends, origin, due)
    if not legs:
        return None
    stamp = {"Version": "21.2", "TimeStamp": _utc(page.changes[-1].at), "SequenceNmbr": str(page.cursor)}
    root = Element("IATA_AIDX_FlightLegNotifRQ", _NAMESPACES | stamp)
    SubElement(root, "Originator", CompanyShortName="gateplan")
    root.extend(legs.values())
    return _NOT_IN_XML.sub("", tostring(root, encoding="unicode")).encode()


def _flights(change: Reassignment) -> Iterator[tuple[Side, tuple[str, ...], datetime]]:
    """Each with its airline, number and suffix, and its scheduled time."""
    turn = change.visit
    times = turn.scheduled_on_block or turn.on_block, turn.scheduled_off_block or turn.off_block
    for side, flight, due in zip(SIDES, (turn.arrival_flight, turn.departure_flight), times, strict=True):
        if found := _FLIGHT.fullmatch(spellings(turn.airline * flight.isdecimal() + flight)[1]):
            yield side, found.groups(), due


def _leg(
    change: Reassignment, side: Side, flight: tuple[str, ...], ends: tuple[str, str], origin: date, due: datetime
) -> Element:
    leg = Element("FlightLeg")
    identifier, data = SubElement(leg, "LegIdentifier"), SubElement(leg, "LegData")
    names = "Airline", "FlightNumber", "OperationalSuffix", "DepartureAirport", "ArrivalAirport", "OriginDate"
    for name, text in zip(names, (*flight, *ends, origin.isoformat()), strict=True):
        if text:
            SubElement(identifier, name).text = text
    resources = SubElement(data, "AirportResources", Usage="Planned")
    gate = change.gate if side == "arrival" else change.departure_gate
    resource = SubElement(resources, "Resource", DepartureOrArrival=side.title())
    SubElement(resource, "AircraftParkingPosition", {} if gate else {"xsi:nil": "true"}).text = gate
    block = "ONB" if side == "arrival" else "OFB"
    SubElement(data, "OperationTime", OperationQualifier=block, CodeContext="9750", TimeType="SCT").text = _utc(due)
    return leg


def _utc(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
