"""Writes a scenario from the files of an airport's own stand contest. It only renames and reshapes their tables."""

import argparse
import sys
from pathlib import Path

import pandas as pd

from scenarios.findings import InputError
from scenarios.tables.writer import write_files
from terminal.aircraft import airframe_named

_LETTERS = {"Regional": "B", "Narrow_Body": "C", "Wide_Body": "E"}
"""Sheremetyevo's classes go by seats. Each stands for a code letter here."""
BAIYUN_UNIT = 1_000
"""The cost of what takes one turn's share off the score. The score is 16 - cost / (BAIYUN_UNIT * turns)."""

Files = dict[str, str]


def _read(path: Path, encoding: str = "utf-8-sig") -> pd.DataFrame:
    return pd.read_csv(path, dtype=str, encoding=encoding, keep_default_na=False)


def sheremetyevo(data: Path) -> Files:
    flights, stands, classes, handling, rates = (
        _read(data / f"{name}.csv") for name in ("timetable", "stands", "classes", "handling", "rates")
    )
    classes = classes.sort_values("Max_Seats", key=pd.to_numeric)
    seats = [0, *pd.to_numeric(classes["Max_Seats"])]
    size = pd.cut(
        pd.to_numeric(flights["flight_AC_PAX_capacity_total"]),
        seats,
        labels=list(classes["Aircraft_Class"]),
        include_lowest=True,
    )
    turns = pd.DataFrame({"turn": flights.index, "aircraft": size.astype(str).map(_LETTERS)})
    for side, mark, passengers in (("arrival", "A", "arriving_passengers"), ("departure", "D", "departing_passengers")):
        own = flights[flights["flight_AD"] == mark]
        turns[side], turns[passengers] = own["flight_datetime"], own["flight_PAX"]
        turns[f"{side}_flight"] = own["flight_AL_Synchron_code"] + own["flight_number"]
        turns[f"{side}_sector"], turns[f"{side}_terminal"] = own["flight_ID"], own["flight_terminal_#"]

    terminals, terminal = [column for column in stands if column.isdigit()], stands["Terminal"].str.removesuffix(".0")
    terminal_of = dict(zip(pd.to_numeric(stands["Aircraft_Stand"]), terminal, strict=True))
    gates = pd.DataFrame(
        {
            "gate": stands["Aircraft_Stand"],
            "contact": terminal != "",
            "bridge_terminals": terminal,
            # N, for no bridge, is a sector that no flight has.
            "bridge_arrival_sectors": stands["JetBridge_on_Arrival"].where(terminal != ""),
            "bridge_departure_sectors": stands["JetBridge_on_Departure"].where(terminal != ""),
            "taxi_minutes": stands["Taxiing_Time"],
            "neighbours": [
                str(k + 1) * (own != "" and terminal_of.get(k + 1) == own) for k, own in terminal_of.items()
            ],
            "neighbours_above": "C",
            **{f"bus_minutes_to_{name}": stands[name] for name in terminals},
        }
    )
    rate = dict(zip(rates["Name"], rates["Value"], strict=True))

    def by_size(column: str) -> str:
        return ", ".join(
            f"{_LETTERS[name]} = {minutes}" for name, minutes in handling[["Aircraft_Class", column]].values
        )

    scenario = f"""name = "Sheremetyevo contest"
timezone = "Europe/Moscow"
turns = {{ file = "turns.csv", date_order = "day-first" }}
gates = "gates.csv"

[rules]
buffer_minutes = 0
times = "runway"
terminals = [{", ".join(terminals)}]
bus_seats = 80

[linking]
bridge_minutes = {{ {by_size("JetBridge_Handling_Time")} }}
away_minutes = {{ {by_size("Away_Handling_Time")} }}

[prices]
taxi_minute = {rate["Aircraft_Taxiing_Cost_per_Minute"]}
bridge_stand_minute = {rate["JetBridge_Aircraft_Stand_Cost_per_Minute"]}
remote_stand_minute = {rate["Away_Aircraft_Stand_Cost_per_Minute"]}
bus_minute = {rate["Bus_Cost_per_Minute"]}
"""
    return {"scenario.toml": scenario, "turns.csv": turns.to_csv(index=False), "gates.csv": gates.to_csv(index=False)}


def baiyun(data: Path) -> Files:
    turns, gates = (_read(data / f"{name}.csv", "gbk") for name in ("flights", "stands"))
    turns.columns = ["airline", "turn", "arrival", "departure", "sector", "mission", "aircraft", "arriving_passengers"]
    turns["sector"] = turns["sector"].replace("混合", "国际")
    turns["arriving_passengers"] = turns["arriving_passengers"].where(turns["mission"] != "I", "")
    gates.columns = [
        *("group", "gate", "sectors", "contact", "lane_in", "lane_out", "mission", "airlines", "aircraft"),
        *("blocks", "blocks_entry", "blocks_exit"),
    ]
    gates["contact"], gates["use_price"] = gates["contact"] == "近机位", BAIYUN_UNIT * (gates["sectors"] == "")
    gates["sectors"] = gates["sectors"].replace("", "*")
    # The lists of types say what fits, so the size of a type that gateplan does not know has no bearing.
    types = ", ".join(f'"{name}"' for name in sorted(set(turns["aircraft"])) if not airframe_named(name))
    scenario = f"""name = "Baiyun contest"
timezone = "Asia/Shanghai"
turns = "turns.csv"
gates = "gates.csv"
aircraft.narrow = [{types}]

[rules]
buffer_minutes = 10
match = ["mission"]
lane_minutes = 5
apron = "priced"

[prices]
apron_turn = {10 * BAIYUN_UNIT}
remote_turn = {3 * BAIYUN_UNIT}
remote_passenger = {3 * BAIYUN_UNIT * len(turns) / pd.to_numeric(turns["arriving_passengers"]).sum():.3f}
broken_lane = {BAIYUN_UNIT}
"""
    return {"scenario.toml": scenario, "turns.csv": turns.to_csv(index=False), "gates.csv": gates.to_csv(index=False)}


CONTESTS = {"sheremetyevo": sheremetyevo, "baiyun": baiyun}


def write(name: str, data: Path, out: Path) -> Path:
    write_files(out, CONTESTS[name](data))
    return out / "scenario.toml"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.contests", description=__doc__)
    parser.add_argument("name", choices=CONTESTS)
    parser.add_argument("data", type=Path, help="the folder with the contest's files")
    parser.add_argument("out", type=Path, help="the folder for scenario.toml and its tables")
    arguments = parser.parse_args()
    try:
        print(write(arguments.name, arguments.data, arguments.out))
    except (InputError, OSError, KeyError, ValueError) as error:
        cause = f"there is no column or rate {error}" if isinstance(error, KeyError) else error
        print(f"{arguments.data} could not be converted: {cause}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
