"""AIDX messages: the real ones, and synthetic ones as other senders write them."""

import re
from datetime import datetime, timedelta
from xml.etree import ElementTree

import pytest

from gateplan.service.routes.guard import FACTS_BYTES
from scenarios.safe_xml import MOST_DEPTH
from tests.builders import TURNS_HEADER, write
from tests.gateplan.service.harness import DAY, QUICK, desk_at, update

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
    if kind == "ACT":
        hamburg.at("08:20")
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
            desk.now = max(desk.now, times.get("ACT", desk.now))
            assert send(desk, path.read_bytes()).json()["unmatched"] == []
            turns = desk.live(f"{times['SCT']:%Y-%m-%d}")["turns"]
            (turn,) = (turn for turn in turns if turn["turn"] == f"{side}{flight}{times['SCT']:%d}")
            assert (turn["state"] == "cancelled") == ("_DX_" in path.name or "_NOP_" in path.name)
            best = turn["on_block" if side == "arrival" else "off_block"]
            assert datetime.fromisoformat(best) == times.get("ACT", times["EST"])
            assert turn[side]["gate"] == ("22L" if "ONB" in path.name else None)


def leg(number, *data, origin=DAY, attempt="", route=None):
    """Odd numbers arrive at HAM, and even ones leave it."""
    start, end = route or [("HAM", "FRA"), ("FRA", "HAM")][number % 2]
    return (
        f"<FlightLeg><LegIdentifier><Airline>XX</Airline><FlightNumber>{number}</FlightNumber>"
        f"<DepartureAirport>{start}</DepartureAirport><ArrivalAirport>{end}</ArrivalAirport>"
        f"<OriginDate>{origin}</OriginDate>{attempt and f'<RepeatNumber>{attempt}</RepeatNumber>'}</LegIdentifier>"
        f"<LegData>{''.join(data)}</LegData></FlightLeg>"
    )


def at(what, time, day=DAY):
    start = '<OperationTime OperationQualifier="{}" TimeType="{}"'.format(*what.split())
    return f"{start}>{day}T{time}:00+01:00</OperationTime>" if time else f'{start} x:nil="true"/>'


def status(code, *airports):
    history = (
        f'<PlannedArrivalAptHistory RepeatIndex="{k}">{name}</PlannedArrivalAptHistory>'
        for k, name in reversed(list(enumerate(airports, start=1)))
    )
    return f"<OperationalStatus>{code}</OperationalStatus>{''.join(history)}"


def tell(desk, *legs):
    desk.now += timedelta(seconds=1)
    root = "IATA_AIDX_FlightLegNotifRQ"
    names = f'xmlns:x="http://www.w3.org/2001/XMLSchema-instance" TimeStamp="{desk.now.isoformat()}"'
    response = send(desk, f"<{root} {names}>{''.join(legs)}</{root}>")
    assert response.status_code == 200, response.text
    return response.json()


def seen(desk, name):
    turn = desk.turn(name)
    return turn["state"], turn["on_block"][11:16], turn["off_block"][11:16]


@pytest.mark.parametrize("history", [("HAM", "BRE"), ()])
def test_a_diverted_flight_is_not_here_until_it_comes_after_all(hamburg, history):
    hamburg.at("07:55")
    assert "diverted" in tell(hamburg, leg(1, status("DV", *history), at("ONB ACT", "07:50")))["notes"][0]
    assert seen(hamburg, "A")[0] == "cancelled"
    tell(hamburg, leg(1, status("DV", "HAM", "BRE", "HAM"), at("ONB EST", "08:20")))
    assert seen(hamburg, "A") == ("estimated", "08:20", "09:00")


def test_a_flight_diverted_to_here_is_listed_and_applies_once_it_is_added(hamburg):
    receipt = tell(hamburg, leg(77, status("DV", "BRE", "HAM"), at("ONB EST", "06:10"), route=("FRA", "BRE")))
    assert [(each["side"], each["flight"]) for each in receipt["unmatched"]] == [("arrival", "XX77")]
    turn = {"arrival": f"{DAY} 06:00", "departure": f"{DAY} 07:00", "arrival_flight": "XX77", "aircraft": "320"}
    assert seen(hamburg, hamburg.client.post("/api/turns", json=turn).json()["turn"])[1] == "06:10"


@pytest.mark.parametrize("is_one_message", [True, False])
def test_an_aircraft_that_returns_to_its_stand_has_not_left(hamburg, is_one_message):
    hamburg.at("09:10")
    tell(hamburg, leg(2, at("OFB ACT", "09:00")))
    returned = leg(2, status("GRT"), at("OFB ACT", "09:00"), attempt="1")
    legs = [returned, leg(2, at("OFB EST", "10:15"), attempt="2")]
    for message in [legs[::-1]] if is_one_message else zip(legs):
        tell(hamburg, *message)
    assert seen(hamburg, "A") == ("on-block", "08:00", "10:15")
    hamburg.at("10:20")
    tell(hamburg, leg(2, at("OFB ACT", "10:18"), attempt="2"), returned)
    assert seen(hamburg, "A") == ("departed", "08:00", "10:18")


def test_a_return_at_the_far_end_is_no_arrival_here(hamburg):
    tell(hamburg, leg(1, status("GRT"), at("ONB ACT", "04:50")))
    assert seen(hamburg, "A") == ("scheduled", "08:00", "09:00")


def test_reinstated_flights_cleared_values_and_target_times(hamburg):
    tell(hamburg, leg(1, status("DX")), leg(3, at("ONB ACT", "04:55")), leg(6, at("OFB EST", "12:10")))
    assert [seen(hamburg, name)[0] for name in "ABC"] == ["cancelled", "on-block", "estimated"]
    target = at("OFB TAR", "12:50"), at("OFB EST", "12:10")
    tell(hamburg, leg(1, status("SQ")), leg(3, at("ONB ACT", None)), leg(6, *target))
    expected = [("scheduled", "08:00", "09:00"), ("scheduled", "08:30", "10:00"), ("estimated", "09:00", "12:50")]
    assert [seen(hamburg, name) for name in "ABC"] == expected


@pytest.mark.parametrize("time", ["00:30", "14:00"])
def test_a_flight_retimed_past_midnight_stays_the_one_of_its_origin_date(tmp_path, time):
    rows = "".join(f"T{d},2026-03-{d} 22:00,2026-03-{d} 23:50,XX1,XX2,D,D,320\n" for d in (20, 21))
    with desk_at(write(tmp_path, 'airport = "HAM"\n' + QUICK, turns=TURNS_HEADER + rows), f"{DAY} 20:00Z") as desk:
        desk.work()
        retimed = leg(2, at("OFB SCT", time, "2026-03-21"))
        tell(desk, retimed)
        assert [desk.turn(name)["off_block"][8:16] for name in ("T20", "T21")] == [f"21T{time}", "21T23:50"]
        desk.tell(update("XX2", estimated="2026-03-21 15:00"))
        tell(desk, retimed)
        assert seen(desk, "T20")[2] == "15:00"


def test_odd_legs_are_noted_and_the_others_apply(hamburg):
    private = "<FlightLeg><GeneralAviationLegIdentifier/></FlightLeg>"
    odd = private, "<FlightLeg/>", leg(3, at("ONB EST", "25:00")), leg(5, at("ONB ACT", "09:00"))
    receipt = tell(hamburg, *odd, leg(1, at("ONB EST", "08:10")))
    assert [note[:11] for note in receipt["notes"]] == [f"FlightLeg {k}" for k in range(1, 5)]
    assert [seen(hamburg, name)[1] for name in "ABC"] == ["08:10", "08:30", "09:00"]


def test_gate_changes_go_out_under_the_identifiers_that_came_in(hamburg):
    def legs(after):
        response = hamburg.client.get("/api/changes", params={"after": after, "format": "aidx"})
        found = ElementTree.fromstring(response.content).findall("{*}FlightLeg") if response.content else []
        return [" ".join(leg.itertext()) for leg in found], int(response.headers["x-cursor"]), response

    send(hamburg, MESSAGE)
    first, cursor, _ = legs(0)
    hamburg.pin("A", "G4")
    moved, cursor, response = legs(cursor)
    assert (len(first), moved) == (
        6,
        [f"XX 1 SIN HAM 2026-03-19 G4 {DAY}T07:00:00Z", f"XX 2 HAM ZZZ {DAY} G4 {DAY}T08:00:00Z"],
    )
    assert send(hamburg, response.content).json()["unmatched"] == []
    hamburg.tell(update("XX3", cancelled=True))
    hamburg.run()
    gone, cursor, response = legs(cursor)
    assert f"XX 3 ZZZ HAM {DAY} {DAY}T07:30:00Z" in gone and response.text.count('xsi:nil="true"') == 2
    assert (legs(cursor)[:2], legs(cursor)[2].status_code) == (([], cursor), 204)
