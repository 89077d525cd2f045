"""How soon a fact reaches ten boards late on a hub's bad day, and for how many bytes. All on loopback.

The boards here ask what the real one asks, and draw nothing.
"""

import json
import sqlite3
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path
from queue import Queue
from random import Random
from statistics import median
from threading import Event
from typing import Any

from benchmarks.cases import scenario_path
from benchmarks.server import Client, serving

_DAY, _BOARDS, _UPDATES, _FACTS = "2026-06-02", 10, 20_000, 20
_BLOCKS = {"arrival": "scheduled_on_block", "departure": "scheduled_off_block"}


def _late(turn: dict[str, Any], minutes: int, by: str = "") -> dict[str, Any]:
    times = {side: datetime.fromisoformat(turn[block]) for side, block in _BLOCKS.items()}
    updates = [
        {
            "side": side,
            "flight": turn[f"{side}_flight"],
            "date": str(due.date()),
            "estimated": str(due + timedelta(minutes=minutes)),
        }
        for side, due in times.items()
    ]
    return {"updates": updates, "by": by}


def _board(port: int, seen: Queue[tuple[str, float, int]], stop: Event) -> None:
    """Tells whose fact it has seen, when, and for how many bytes since the one before."""
    client, tag, stamp, told = Client(port), "", None, set[str | None]([None])
    while not stop.is_set():
        if (now := json.loads(client.send("health"))["stamp"]) != stamp:
            stamp, news = now, json.loads(client.send(f"live/{_DAY}/news?since={tag}"))
            turns = [turn for turn in news["changed"].get("turns", []) if turn.get("arrival")]
            for name in {turn["arrival"]["by"] for turn in turns} - told if tag else ["first"]:
                told.add(name)
                seen.put((name, time.perf_counter(), client.received))
                client.received = 0
            tag = news["tag"]
        client.send(f"health?after={stamp}")


def measure(scratch: Path, repair: str) -> None:
    base, settings = json.dumps(str(scenario_path("hub, piers", scratch))), scratch / "served.toml"
    settings.write_text(f'extends = {base}\nservice = {{seconds = 8, repair = "{repair}"}}')
    with serving(settings, "--now", f"{_DAY} 06:00") as client:
        while not client.ask("runs/1")["finished"]:
            time.sleep(0.2)
        random, turns = Random(0), [t for t in client.ask(f"live/{_DAY}")["turns"] if t["state"] == "scheduled"]
        for _ in range(_UPDATES // 2000):
            late = (_late(random.choice(turns), round(random.expovariate(1 / 20)) - 5) for _ in range(1000))
            client.send("flights", {"updates": [update for each in late for update in each["updates"]]})
        while (stamp := client.ask("health")["stamp"]) and client.ask(f"live/{_DAY}"):
            if client.ask(f"health?after={stamp}")["stamp"] == stamp:  # Any repairs are done.
                break
        began = time.perf_counter()
        whole = client.send(f"live/{_DAY}")
        peer, alerts = time.perf_counter() - began, len(json.loads(whole)["alerts"])
        first, stored = client.ask("health")["latest_version"], _stored(scratch)
        seen, stop, seconds, sizes = Queue[tuple[str, float, int]](), Event(), list[float](), list[int]()
        with ThreadPoolExecutor(_BOARDS) as pool:
            try:
                for _ in range(_BOARDS):
                    pool.submit(_board, client.port, seen, stop)
                opening = max(seen.get(timeout=60)[2] for _ in range(_BOARDS))
                for k, turn in enumerate(random.sample(turns, _FACTS)):
                    time.sleep(0.5)
                    began = time.perf_counter()
                    client.ask("flights", _late(turn, 75, f"fact {k}"))
                    heard = [seen.get(timeout=60) for _ in range(_BOARDS)]
                    assert {name for name, _, _ in heard} == {f"fact {k}"}
                    seconds.append(max(moment for _, moment, _ in heard) - began)
                    sizes.append(max(size for _, _, size in heard))
            finally:
                stop.set()
        versions = client.ask("health")["latest_version"] - first
        print(f"Repair {repair}: {alerts} alerts. The whole live view has {len(whole) / 1e6:.1f} MB, in {peer:.2f} s.")
        print(f"  A board opens for {opening / 1e3:.0f} kB.")
        for name, pick in (("median", median), ("most", max)):
            share = f"{pick(seconds) / peer:.2f} times that"
            print(f"  A fact at all boards, {name}: {pick(seconds):.2f} s ({share}), {pick(sizes) / 1e3:.1f} kB each")
        print(f"  These made {versions} versions, and the database grew by {(_stored(scratch) - stored) / 1e3:.0f} kB.")


def _stored(scratch: Path) -> int:
    with closing(sqlite3.connect(scratch / "plans.db")) as database:
        return int(
            database.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").fetchone()[0]
        )


if __name__ == "__main__":
    for mode in ("manual", "auto"):
        with tempfile.TemporaryDirectory() as folder:
            measure(Path(folder), mode)
