"""AIDX messages: the real ones, and synthetic ones as other senders write them."""

import re
from datetime import datetime, timedelta

import pytest

from gateplan.service.guard import FACTS_BYTES
from scenarios.safe_xml import MOST_DEPTH
from tests.builders import write
from tests.gateplan.service.harness import DAY, QUICK, desk_at

MESSAGE = """<?xml version="1.0"?>
<a:IATA_AIDX_FlightLegNotifRQ xmlns:a="http://www.iata.org/IATA/2007/00" Version="16.1" TimeStamp="2026-03-20T04:00:00">
<a:FlightLeg><a:LegIdentifier><a:Airline>XX</a:Airline><a:FlightNumber>0001</a:FlightNumber>
<a:DepartureAirport>SIN</a:DepartureAirport><a:ArrivalAirport>HAM</a:ArrivalAirport>
<a:OriginDate>2026-03-19</a:OriginDate></a:LegIdentifier><a:LegData>
<a:AirportResources Usage="Actual">
<a:Resource DepartureOrArrival="Departure"><a:AircraftParkingPosition>G2</a:AircraftParkingPosition></a:Resource>
<a:Resource DepartureOrArrival="Arrival"><a:AircraftParkingPosition>g4</a:AircraftParkingPosition></a:Resource>
</a:AirportResources>
<a:OperationTime OperationQualifier="OFB" TimeType="ACT">2026-03-19T18:00:00Z</a:OperationTime>
<a:OperationTime OperationQualifier="ONB" TimeType="EST">2026-03-20T07:20:00Z</a:OperationTime>
</a:LegData></a:FlightLeg></a:IATA_AIDX_FlightLegNotifRQ>"""


@pytest.fixture
def hamburg(tmp_path):
    with desk_at(write(tmp_path, 'airport = "ham"\n' + QUICK), f"{DAY} 05:00+01:00") as desk:
        desk.work()
        yield desk


def send(desk, message):
    return desk.client.post("/api/aidx", content=message, headers={"content-type": "application/xml"})


@pytest.mark.parametrize(
    ("kind", "gate", "encoding"), [("EST", "G1", "utf-8"), ("ACT", "G4", "utf-16"), ("EST", "G1", "gbk")]
)
def test_a_stand_counts_only_with_an_actual_on_block_time(hamburg, kind, gate, encoding):
    message = MESSAGE.replace("EST", kind).replace("?>", f' encoding="{encoding}"?><!--到达-->').encode(encoding)
    assert [send(hamburg, message).json()[key] for key in ("applied", "stale")] == [1, 1]
    assert [hamburg.turn("A")[key][:16] for key in ("gate", "on_block", "off_block")] == [
        gate,
        f"{DAY}T08:20",
        f"{DAY}T09:00",
    ]


def test_a_leg_between_other_airports_is_listed(hamburg):
    assert send(hamburg, MESSAGE.replace("HAM", "FRA")).json()["unmatched"][0]["cause"] == "the leg does not touch HAM"


def test_the_airport_must_be_known(desk):
    assert 'airport = "ZRH"' in send(desk, MESSAGE).json()["detail"]


def test_what_is_no_such_message_gets_a_reason(hamburg):
    for message, cause in [
        ("", "not well-formed"),
        (MESSAGE[:-9], "not well-formed"),
        ('<?xml version="1.0" encoding="nonsense"?><a/>', "not well-formed"),
        ("<html/>", "only IATA_AIDX_FlightLegNotifRQ"),
        (MESSAGE.replace("?>", '?><!DOCTYPE a [<!ENTITY x "XX">]>').replace(">XX<", ">&x;<"), "DOCTYPE"),
        ("<a>" * (MOST_DEPTH + 1), "nested deeper"),
        (" " * (FACTS_BYTES + 1), "larger than the limit"),
        (MESSAGE.replace(">XX<", "><"), "FlightLeg 1 has no LegIdentifier/Airline"),
        (MESSAGE.replace("07:20:00Z", "27:20:00Z"), "FlightLeg 1: '2026-03-20T27:20:00Z' cannot be read"),
    ]:
        response = send(hamburg, message)
        assert response.status_code in (413, 422) and cause in response.json()["detail"]
    assert hamburg.get("facts", day=DAY) == []


def test_every_real_message(data, tmp_path):
    """Each is held against a second reading by regular expressions, in a schedule made from its scheduled times."""
    read = {}
    for path in (data / "aidx").glob("*.xml"):
        text = path.read_text(encoding="utf-8")
        airline, number, origin = re.search(
            r">(\w\w)</Airline><FlightNumber>(\d+)<.*?>(\w{3})</Dep", re.sub(r">\s+<", "><", text)
        ).groups()
        side, code = ("departure", "OFB") if origin == "WSI" else ("arrival", "ONB")
        times = re.findall(rf'OperationTime OperationQualifier="{code}"[^>]*TimeType="(\w+)">([^<]+)', text)
        read[path] = side, airline + number, {kind: datetime.fromisoformat(time) for kind, time in times}
    rows = {
        f"{side}{flight}{t['SCT']:%d},{t['SCT']},{t['SCT'] + timedelta(hours=1)},{flight},,320"
        if side == "arrival"
        else f"{side}{flight}{t['SCT']:%d},{t['SCT'] - timedelta(hours=1)},{t['SCT']},,{flight},320"
        for side, flight, t in read.values()
    }
    table = "\n".join(["turn,arrival,departure,arrival_flight,departure_flight,aircraft", *sorted(rows)])
    keys = 'airport = "WSI"\n' + QUICK.replace("Europe/Berlin", "Australia/Sydney")
    assert len(read) == 22
    with desk_at(write(tmp_path, keys, turns=table, gates="gate\n22L\n1\n2\n3"), "2025-09-05 00:00Z") as desk:
        for day in ("05", "08", "10"):
            desk.run(day=f"2025-09-{day}")
        for path in sorted(read, key=lambda path: re.search(r'TimeStamp="([^"]+)', path.read_text("utf-8"))[1]):
            side, flight, times = read[path]
            assert send(desk, path.read_bytes()).json()["unmatched"] == []
            turns = desk.live(f"{times['SCT']:%Y-%m-%d}")["turns"]
            (turn,) = (turn for turn in turns if turn["turn"] == f"{side}{flight}{times['SCT']:%d}")
            assert (turn["state"] == "cancelled") == ("_DX_" in path.name or "_NOP_" in path.name)
            best = turn["on_block" if side == "arrival" else "off_block"]
            assert datetime.fromisoformat(best) == times.get("ACT", times["EST"])
            assert turn[side]["gate"] == ("22L" if "ONB" in path.name else None)
