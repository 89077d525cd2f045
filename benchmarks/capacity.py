"""Whole runs of `gateplan capacity`, on synthetic seasons and on real airports. Leave the machine otherwise idle."""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil
import tomlkit

import gateplan
from benchmarks.airports import JFK_61, baiyun_keys, jfk_files
from benchmarks.cases import PUDONG

_DAY = ["--day", "2018-01-20", "--only-day"]
_QUESTIONS = ([], ["--growth", "20"], ["--contact-share", "0.98"])
Case = tuple[str, Path, list[str]]


def seasons(scratch: Path) -> Iterator[Case]:
    for kind in ("hub", "ordinary"):
        path = gateplan.generate(scratch / kind, gates=70, days=210, kind=kind)
        yield from ((f"Synthetic {kind} season", path, asked) for asked in _QUESTIONS)


def airports(scratch: Path) -> Iterator[Case]:
    """JFK's gates are synthetic."""
    yield from ((f"Pudong, {name}", PUDONG / f"{name}.toml", _DAY) for name in ("satellite", "line"))
    yield "Synthetic ordinary day", PUDONG.parent / "ordinary", ["--growth", "60"]
    keys, gates = jfk_files(JFK_61, 5, 20)
    gates.to_csv(scratch / "gates.csv", index=False)
    for name, own in (("Baiyun", baiyun_keys() | {"skip_bad_rows": True}), ("JFK", keys | {"gates": "gates.csv"})):
        (path := scratch / f"{name}.toml").write_text(tomlkit.dumps(own), encoding="utf-8")
        yield from ((name, path, asked) for asked in ([], ["--contact-share", "0.95"]))


def measure(scenario: Path, asked: list[str], out: Path) -> list[object]:
    """From the start of the process to the written report. Memory is that of the command and its workers together."""
    command = [sys.executable, "-m", "gateplan", "capacity", str(scenario), "--cores", "2", "--out", str(out), *asked]
    cpu, started, most = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            most = max(most, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
        time.sleep(0.5)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    seconds, cpu = time.perf_counter() - started, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu
    s = json.loads((out / "capacity.json").read_text(encoding="utf-8"))
    return [f"{s['turns']:,}", s["added"], s["least_added"], round(seconds), round(cpu), most // 2**20]


def main() -> None:
    suites = {"seasons": seasons, "airports": airports}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.capacity", description=__doc__)
    parser.add_argument("--suite", nargs="+", choices=suites, default=list(suites))
    chosen = parser.parse_args().suite
    gateplan.plan(gateplan.EXAMPLE, day="2026-06-02", seconds=0.1)  # Compiles.
    print("| airport | options | turns | added | at least | seconds | CPU seconds | MB |\n| --- | --- |" + " --: |" * 6)
    with tempfile.TemporaryDirectory() as scratch:
        for suite in chosen:
            if suite == "airports" and not PUDONG.is_dir():
                print("The real airports are skipped, for want of ../shared/data.", file=sys.stderr)
                continue
            for name, path, asked in suites[suite](Path(scratch)):
                cells = [name, f"`{' '.join(asked)}`" if asked else "", *measure(path, asked, Path(scratch, "out"))]
                print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
