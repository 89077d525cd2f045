"""How fast the service answers reads from many clients, idle and while a search runs. All on loopback."""

import http.client
import json
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import quantiles
from typing import Any

from benchmarks.cases import load_case, scenario_path

CLIENTS, _SECONDS = 20, 8


def _ask(connection: http.client.HTTPConnection, path: str, body: object = None) -> bytes:
    headers = {"content-type": "application/json"}
    connection.request(
        "GET" if body is None else "POST", f"/api/{path}", None if body is None else json.dumps(body), headers
    )
    response = connection.getresponse()
    if response.status >= 300:
        raise RuntimeError(f"{path} answered {response.status}")
    return response.read()


def _load(port: int, paths: list[str]) -> dict[str, float]:
    """Each client asks again as soon as it has its answer, which is far more than any planner does."""

    def client(number: int) -> list[float]:
        connection, times = http.client.HTTPConnection("127.0.0.1", port), list[float]()
        while (asked := time.perf_counter()) < end:
            _ask(connection, paths[(number * len(paths) // CLIENTS + len(times)) % len(paths)])
            times.append(time.perf_counter() - asked)
        connection.close()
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
        command = [
            sys.executable,
            "-m",
            "gateplan",
            "serve",
            str(settings),
            "--db",
            f"{scratch}/plans.db",
            "--port",
            "0",
        ]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
            try:
                assert server.stdout is not None
                port = int(re.findall(r":(\d+)/", server.stdout.readline())[0])

                def ask(path: str, body: object = None) -> Any:
                    return json.loads(_ask(http.client.HTTPConnection("127.0.0.1", port), path, body))

                def start_run(until: str) -> int:
                    number: int = ask("runs", {"day": day})["id"]
                    for _ in range(1200):
                        if until in ask(f"runs/{number}")["log"]:
                            return number
                        time.sleep(0.1)
                    raise RuntimeError("the run did not get that far")

                start_run("Replayed")
                time.sleep(1)
                names = [turn["turn"] for turn in ask(f"plans/{day}")["assignments"]]
                usual = ("health", f"plans/{day}", "runs", "versions")
                paths = [path for name in names for path in (*usual, f"versions/1/turn?name={name}")]
                ask(paths[-1])
                idle = _load(port, paths)
                settings.write_text(f"extends = {base}\nservice.seconds = 600\ncost.move_penalty = 0")
                number = start_run("Planning")
                searching = _load(port, paths)
                if "Proving" in ask(f"runs/{number}")["log"]:
                    raise RuntimeError("the search ended before the load did")
                return {"idle": idle, "searching": searching}
            finally:
                server.terminate()
