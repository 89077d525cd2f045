"""An ordinary airport: airlines' own piers, local passengers, split stands, wingtip rules and remote stands."""

from collections.abc import Sequence
from random import Random

from scenarios.synthetic.traffic import DAY_MINUTES, Rotation
from scenarios.tables.writer import csv_text

TURNS_PER_GATE = 5
AIRLINES = tuple(f"X{letter}" for letter in "ABCDEFGHIJ")
_WIDE_SHARE, _OVERNIGHT_SHARE = 0.17, 0.03
_PIER = "w w n s n w n s n n"
"""Along each pier: wide, narrow, or split into two halves. The first two are too close for two wide-bodies."""
_REMOTE_STANDS = "w w w n n n n"
_GATE_METRES, _PIER_METRES, _STAND_METRES, _BUS_METRES = 45, 120, 25, 1_250

_SCENARIO = """\
[rules]
buffer_minutes = 15

[layout]
kind = "graph"
walkways = "walkways.csv"
security = "Door"
exits = "Door"

[cost]
local_weight = 1
remote_penalty = {penalty}
"""
_PREFERENCE = '\n[[prefer]]\nturns = {{ airline = ["{airline}"] }}\ngates = ["P{pier}G*"]\nweight = {weight}\n'


def ordinary_service(random: Random, number: int) -> Rotation:
    """A line of a timetable that is even from morning to night, with no banks."""
    wide, arrival = random.random() < _WIDE_SHARE, 5 * random.randint(68, 267)
    stay = 5 * (random.randint(20, 50) if wide else random.randint(8, 24))
    if random.random() < _OVERNIGHT_SHARE:
        arrival, stay = DAY_MINUTES - 5 * random.randint(6, 50), 5 * random.randint(85, 120)
    return Rotation(number, arrival, arrival + stay, "D", "D", wide, "789" if wide else "320", 2.5 if wide else 1)


def local_columns(random: Random, services: Sequence[Rotation]) -> dict[str, list[object]]:
    """The further columns of the turns table."""
    seats = [(180, 330) if service.wide else (60, 180) for service in services]
    return {
        "aircraft": [service.aircraft for service in services],
        "airline": [AIRLINES[service.number % len(AIRLINES)] for service in services],
        **{f"{side}_passengers": [random.randint(*own) for own in seats] for side in ("arriving", "departing")},
    }


def ordinary_terminal(random: Random, gates: int) -> tuple[dict[str, str], str]:
    """The tables of the gates and the walkways, and the scenario file's keys for them."""
    piers = max(1, round(gates / len(_pier(0))))
    rows: list[tuple[object, ...]] = []
    for pier in range(piers):
        rows += _pier(pier, (gates + pier) // piers)
    walkways = [("Door", f"P{piers // 2}", 150), *((f"P{k}", f"P{k + 1}", _PIER_METRES) for k in range(piers - 1))]
    header = ["gate", "size", "contact", "node", "access_metres", "blocks", "neighbours", "neighbours_above"]
    preferences = (
        _PREFERENCE.format(airline=airline, pier=k * piers // len(AIRLINES), weight=1_000 * random.randint(20, 80))
        for k, airline in enumerate(AIRLINES)
    )
    keys = _SCENARIO.format(penalty=2_400 + _PIER_METRES * piers) + "".join(preferences)
    return {"gates.csv": csv_text(header, rows), "walkways.csv": csv_text(["from", "to", "metres"], walkways)}, keys


def _pier(pier: int, count: int | None = None) -> list[tuple[object, ...]]:
    """Its gates, and as many remote stands as make up the count. A small one lacks the gates at its end."""
    node, rows = f"P{pier}", list[tuple[object, ...]]()
    for k, kind in enumerate(_PIER.split()):
        name, metres = f"P{pier}G{k}", _GATE_METRES * k
        halves = [f"{name}L", f"{name}R"] * (kind == "s")
        if count is not None and rows and 3 * (len(rows) + len(halves)) >= 2 * count:
            break
        wingtips = (f"P{pier}G0", "C") if k == 1 else ("", "")
        rows.append((name, "narrow" if kind == "n" else "wide", "yes", node, metres, " ".join(halves), *wingtips))
        rows += [(half, "narrow", "yes", node, metres + 10 * (j + 1), "", "", "") for j, half in enumerate(halves)]
    kinds = _REMOTE_STANDS.split()
    for k in range(len(kinds) if count is None else count - len(rows)):
        size = "narrow" if kinds[k % len(kinds)] == "n" else "wide"
        rows.append((f"R{pier}S{k}", size, "no", node, _BUS_METRES + _STAND_METRES * k, "", "", ""))
    return rows
