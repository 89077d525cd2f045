"""The service in two forms: in this process with a clock that the test sets, and as the real command."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
from fastapi.testclient import TestClient

from gateplan.service.app import open_service
from gateplan.service.runs.replan import replan
from gateplan.service.server import attach, create_app
from gateplan.service.storage.database import open_database
from tests.builders import SCENARIO
from tests.warm import gateplan_command

QUICK = SCENARIO + "\n[service]\nseconds = 0.2\n"
PATIENT = SCENARIO + "\n[service]\nseconds = 3\n"
"""For tests that need the best plan. A tiny search ends once it is proven, but a busy machine can starve QUICK."""
_RUNS_IN_PLACE = """
import sys
from gateplan.cli import main
from gateplan.service.runs import replan, worker
worker.converse = lambda _, job, tell, stop: replan.replan(job, tell)
del sys.argv[1:3]
main()
"""
DAY = "2026-03-20"
_idle_apps = []
"""Setting up the routes takes longer than most tests do."""


class Desk:
    """Runs happen only when `work` is called."""

    def __init__(self, folder, now):
        self.folder, self.now = folder, datetime.fromisoformat(now)
        self.during_search = None

    def perform(self, job, tell, _):
        if self.during_search:
            action, self.during_search = self.during_search, None
            action()
        replan(job, tell)

    def work(self):
        self.service.run_queue.work()

    def get(self, path, **query):
        response = self.client.get(f"/api/{path}", params=query)
        assert response.status_code == 200, response.text
        return response.json()

    def finish(self, response):
        assert response.status_code == 202, response.text
        self.work()
        return self.get(f"runs/{response.json()['id']}")

    def run(self, **body):
        return self.finish(self.client.post("/api/runs", json=body))

    def upload(self, content, **query):
        return self.finish(self.client.post("/api/schedule", content=content, params=query))

    def plan(self, day=DAY):
        return self.get(f"plans/{day}")

    def gates(self, day=DAY):
        return {turn["turn"]: turn["gate"] for turn in self.plan(day)["assignments"]}

    def pin(self, turn, gate, base=None, **more):
        body = {"turn": turn, "gate": gate, "base_version": base or self.plan()["version"], **more}
        return self.client.post(f"/api/plans/{DAY}/pins", json=body)

    def at(self, time):
        self.now = datetime.fromisoformat(f"{DAY} {time}+01:00")

    def tell(self, *updates, **more):
        response = self.client.post("/api/flights", json={"updates": list(updates), **more})
        assert response.status_code == 200, response.text
        return response.json()

    def live(self, day=DAY):
        return self.get(f"live/{day}")

    def turn(self, name):
        return next(turn for turn in self.live()["turns"] if turn["turn"] == name)

    def alerts(self):
        return [(alert["kind"], *alert["turns"]) for alert in self.live()["alerts"]]

    def edit(self, *edits, **more):
        body = {"edits": list(edits), "base_version": self.live()["version"], **more}
        return self.client.post(f"/api/plans/{DAY}/edits", json=body)

    def restore(self, version, **more):
        return self.client.post(
            f"/api/versions/{version}/restore", json={"base_version": self.plan()["version"], **more}
        )

    def save(self, name, text):
        save(self.folder / name, text)


def update(flight, side=None, **details):
    """Odd numbers arrive, and even ones depart. Times of day are on DAY."""
    times = {key: f"{DAY} {value}" for key, value in details.items() if re.fullmatch(r"\d\d:\d\d", str(value))}
    return {
        "side": side or ["departure", "arrival"][int(flight[-1]) % 2],
        "flight": flight,
        "date": DAY,
        **details,
        **times,
    }


def save(path, text):
    """As a file that was finished a while ago, so that a run need not wait for it to settle."""
    path.write_text(text, encoding="utf-8")
    os.utime(path, (0, 0))


@cache
def _empty_database():
    """Migrating one takes longer than most tests do."""
    with TemporaryDirectory() as folder:
        with open_database(path := Path(folder, "empty.db")):
            pass
        return path.read_bytes()


@contextmanager
def desk_at(folder, now, **guard):
    desk = Desk(folder, now)
    for path in [*folder.glob("*.csv"), *folder.glob("*.toml")]:
        os.utime(path, (0, 0))
    if not (folder / "plans.db").exists():
        (folder / "plans.db").write_bytes(_empty_database())
    with open_service(folder, folder / "plans.db", lambda: desk.now, desk.perform) as desk.service:
        app = _idle_apps.pop() if _idle_apps and not guard else create_app(desk.service, **guard)
        attach(app, desk.service)
        desk.client = TestClient(app, base_url="http://localhost")
        yield desk
    if not guard:
        _idle_apps.append(app)


def wait_for(condition):
    """The limit is only there to end a hung test."""
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


@contextmanager
def serving(*arguments, before=None, env=None):
    """Gives the process and a client. `before` is Python to run in the server first.

    Without that, the server is a warm copy that does its runs itself, and its process is only a stand-in for it.
    """
    start = [sys.executable, "-c", f"{before}\nfrom gateplan.cli import main\nmain()"]
    command = [
        *(start if before is not None else [gateplan_command(), "-c", _RUNS_IN_PLACE]),
        *map(str, arguments),
        "--port",
        "0",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={**os.environ, **(env or {})}) as process:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())[0]
            with httpx.Client(base_url=url, timeout=120, trust_env=False) as client:
                yield process, client
        finally:
            process.terminate()


def finished(client, number):
    return wait_for(lambda: (run := client.get(f"/api/runs/{number}").json())["finished"] and run)
