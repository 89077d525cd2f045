"""How fast the service answers reads from many clients, idle and while a search runs. All on loopback."""

import json
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import quantiles

from benchmarks.cases import load_case, scenario_path
from benchmarks.server import Client, serving

CLIENTS, _SECONDS = 20, 8


def _load(port: int, paths: list[str]) -> dict[str, float]:
    """Each client asks again as soon as it has its answer, which is far more than any planner does."""

    def client(number: int) -> list[float]:
        connection, times = Client(port), list[float]()
        while (asked := time.perf_counter()) < end:
            connection.send(paths[(number * len(paths) // CLIENTS + len(times)) % len(paths)])
            times.append(time.perf_counter() - asked)
        return times

    end = time.perf_counter() + _SECONDS
    with ThreadPoolExecutor(CLIENTS) as pool:
        times = [seconds for own in pool.map(client, range(CLIENTS)) for seconds in own]
    cuts = quantiles(times, n=100)
    return {
        "per second": len(times) / _SECONDS,
        "median": 1000 * cuts[49],
        "95th": 1000 * cuts[94],
        "most": 1000 * max(times),
    }


def measure(case: str) -> dict[str, dict[str, float]]:
    scenario = load_case(case)
    middle = scenario.turns[len(scenario.turns) // 2]
    day = str(scenario.day_of(middle.arrival))
    with tempfile.TemporaryDirectory() as scratch:
        base, settings = json.dumps(str(scenario_path(case, Path(scratch)))), Path(scratch, "served.toml")
        settings.write_text(f"extends = {base}\nservice.seconds = 1")
        with serving(settings) as client:
            client.run_until(day)
            names = [turn["turn"] for turn in client.ask(f"plans/{day}")["assignments"]]
            usual = ("health", f"plans/{day}", "runs", "versions")
            paths = [path for name in names for path in (*usual, f"versions/1/turn?name={name}")]
            client.ask(paths[-1])
            idle = _load(client.port, paths)
            settings.write_text(f"extends = {base}\nservice.seconds = 600\ncost.move_penalty = 0")
            number = client.run_until(day, "Planning")
            searching = _load(client.port, paths)
            if "Proving" in client.ask(f"runs/{number}")["log"]:
                raise RuntimeError("the search ended before the load did")
            return {"idle": idle, "searching": searching}
