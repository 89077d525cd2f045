"""What towing gains at Pudong, and Baiyun and JFK from their own files. Leave the machine otherwise idle."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

import gateplan
from benchmarks.cases import PUDONG
from benchmarks.studies import DAY, timed

_DATA = PUDONG.parent
_JFK_GATES = (("T4", "DL HA", 26), ("T5", "B6", 24), ("T7", "AS", 4), ("T8", "AA", 14))
_JFK_STANDS = 30
JFK_61 = (("T4", "DL HA", 24), ("T5", "B6", 22), ("T7", "AS", 3), ("T8", "AA", 12))
"""Fewer gates, so that delays bite."""


def towing() -> None:
    print("| layout | objective | towing | remote turns | tows | cost without tows | change | cost | gap |")
    print("| --- | --- | --- |" + " --: |" * 6)
    for layout, objective in ((name, aim) for name in ("satellite", "line") for aim in ("walking", "contact")):
        before = None
        for allowed in (False, True):
            scenario = gateplan.load({"extends": str(PUDONG / f"{layout}.toml"), "towing": {"allowed": allowed}})
            s = gateplan.plan(scenario, objective=objective, **DAY).summary
            cost = s["cost"] - s["tow_cost"]
            before = before or cost
            print(
                f"| {layout} | {objective} | {'on' if allowed else 'off'} | {s['remote_turns']} | {s['tows']} "
                f"| {cost:,} | {cost / before - 1:+.1%} | {s['cost']:,} | {s['gap']:.1%} |",
                flush=True,
            )


def baiyun() -> gateplan.Scenario:
    return gateplan.load(baiyun_keys(), skip_bad_rows=True)


def baiyun_keys() -> dict[str, Any]:
    shared = {"aircraft": "机型", "mission": "飞行任务"}
    turns = {"turn": "进港航班号", "arrival": "进机位时间", "departure": "出机位时间", "airline": "航空公司"}
    gates = {"gate": "停机位", "sectors": "国际国内属性", "contact": "远近机位属性", "airlines": "航空公司"}
    return {
        "timezone": "Asia/Shanghai",
        "turns": {
            "file": str(_DATA / "baiyun" / "flight1.txt"),
            "columns": turns | shared | {"sector": "国际国内属性"},
            "values": {"arrival_sector": {"混合": "国内"}, "departure_sector": {"混合": "国际"}},
        },
        "gates": {"file": str(_DATA / "baiyun" / "flight.txt"), "columns": gates | shared},
        "aircraft": {"narrow": ["32V", "G45", "G55"]},
        "rules": {"buffer_minutes": 10, "match": ["mission"]},
    }


def baiyun_with_costs() -> gateplan.Scenario:
    """With its own passengers both ways. The ways to the stands and the airlines' preferences are synthetic."""
    turns, gates = (
        pd.read_csv(_DATA / "baiyun" / name, sep="\t", encoding="gbk", dtype=str)
        for name in ("flight1.txt", "flight.txt")
    )
    is_contact = gates["远近机位属性"] == "近机位"
    metres = [150 + 25 * (k % 30) if contact else 1_400 + 10 * (k % 40) for k, contact in enumerate(is_contact)]
    bridges, airlines = list(gates["停机位"][is_contact]), turns["航空公司"].value_counts().index[:10]
    keys = baiyun_keys() | {
        "layout": {"kind": "graph", "security": "Door", "exits": "Door"},
        "cost": {"local_weight": 1, "remote_penalty": 3_000},
        "prefer": [
            {"turns": {"airline": [airline]}, "gates": bridges[6 * k :][:14], "weight": 20_000 + 6_000 * k}
            for k, airline in enumerate(airlines)
        ],
    }
    tables = {
        "turns": turns.assign(arriving_passengers=turns["人数"], departing_passengers=turns["人数"]),
        "gates": gates.assign(node="Hall", access_metres=metres),
        "walkways": pd.DataFrame({"from": ["Door"], "to": ["Hall"], "metres": [0]}),
    }
    return gateplan.load(keys, skip_bad_rows=True, **tables)


def jfk(
    halls: Sequence[tuple[str, str, int]] = _JFK_GATES, stands: int = _JFK_STANDS, buffer: int = 20
) -> gateplan.Scenario:
    keys, gates = jfk_files(halls, stands, buffer)
    return gateplan.load(keys, gates=gates)


def jfk_files(halls: Sequence[tuple[str, str, int]], stands: int, buffer: int) -> tuple[dict[str, Any], pd.DataFrame]:
    """The scenario's keys and its gates. The gate list is synthetic, and the lists name no aircraft types."""
    keys: dict[str, Any] = {"timezone": "America/New_York", "rules": {"buffer_minutes": buffer}}
    for side in ("Arrival", "Departure"):
        times = {"time": f"Scheduled {side} Time", "actual": f"Actual {side} Time"}
        columns = {"flight": "Flight Number", "airline": "Carrier Code", "tail": "Tail Number"}
        keys[f"{side.lower()}s"] = {
            "file": str(_DATA / "jfk" / f"Detailed_Statistics_{side}s.csv"),
            "columns": {name: ["Date (MM/DD/YYYY)", header] for name, header in times.items()}
            | columns
            | {"delay_minutes": f"{side} Delay (Minutes)"},
            "defaults": {"aircraft": "narrow"},
        }
    rows = [(f"{hall}-{k + 1}", airlines, True) for hall, airlines, count in halls for k in range(count)]
    rows += [(f"R{k + 1}", "", False) for k in range(stands)]
    return keys, pd.DataFrame(rows, columns=["gate", "airlines", "contact"])


def own_files() -> None:
    print("| airport | method | turns | at a bridge | proven most | on the apron | seconds | against `paper` |")
    print("| --- | --- |" + " --: |" * 6)
    for name, scenario in (("Baiyun", baiyun()), ("JFK", jfk())):
        peer = None
        for method in ("paper", "hybrid"):
            result, seconds = timed(
                partial(
                    gateplan.plan, scenario, method=method, seconds=1 if (name, method) == ("JFK", "paper") else None
                )
            )
            s, peer = result.summary, peer or seconds
            most = s["turns"] - s["remote_turns_lower_bound"]
            print(
                f"| {name} | {method} | {s['turns']:,} | {s['contact_turns']:,} | {most:,} | {s['apron_turns']} "
                f"| {seconds:.1f} | {seconds / peer:.2f}x |",
                flush=True,
            )
    costed, seconds = timed(partial(gateplan.plan, baiyun_with_costs(), at_once=True))
    print(f"\nBaiyun with costs: {costed.summary['cost']:,}, gap {costed.summary['gap']:.2%}, {seconds:.1f} s")
    print("\nJFK with its actual times:", gateplan.simulate(scenario, result, delays="actual").runs.iloc[0].to_dict())


if __name__ == "__main__":
    for warm_up in ("hybrid", "paper"):
        gateplan.plan(gateplan.EXAMPLE, day="2026-06-02", method=warm_up, seconds=0.1)
    towing()
    print()
    own_files()
