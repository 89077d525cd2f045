"""The real service in a process of its own, on loopback."""

import gzip
import http.client
import json
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_HEADERS = {"content-type": "application/json", "accept-encoding": "gzip"}


class Client:
    """One connection, for one thread."""

    def __init__(self, port: int) -> None:
        self.port, self._connection = port, http.client.HTTPConnection("127.0.0.1", port)
        self.received = 0
        """The bytes of all answers so far, as they were sent."""

    def send(self, path: str, body: object = None) -> bytes:
        method, content = ("GET", None) if body is None else ("POST", json.dumps(body))
        self._connection.request(method, f"/api/{path}", content, _HEADERS)
        response = self._connection.getresponse()
        if response.status >= 300:
            raise RuntimeError(f"{path} answered {response.status}: {response.read()!r}")
        self.received += len(answer := response.read())
        return gzip.decompress(answer) if response.getheader("content-encoding") else answer

    def ask(self, path: str, body: object = None) -> Any:
        self._connection.close()  # The server drops one that has been idle.
        return json.loads(self.send(path, body))

    def run_until(self, day: str, logged: str | None = None) -> int:
        """Starts a run, and waits until it has logged this or else has finished."""
        number: int = self.ask("runs", {"day": day})["id"]
        while not (run := self.ask(f"runs/{number}"))["finished"] and not (logged and logged in run["log"]):
            time.sleep(0.1)
        if run["errors"]:
            raise RuntimeError(run["errors"])
        return number


@contextmanager
def serving(scenario: Path, *more: str) -> Iterator[Client]:
    database = scenario.with_name("plans.db")
    command = [sys.executable, "-m", "gateplan", "serve", str(scenario), "--db", str(database), "--port", "0", *more]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout is not None
            yield Client(int(re.findall(r":(\d+)/", server.stdout.readline())[0]))
        finally:
            server.terminate()
