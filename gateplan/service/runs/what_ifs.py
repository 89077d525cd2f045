"""Compares a published version's airport with one whose gates are changed. Nothing is published or stored."""

import os
import sys
import traceback
from collections import deque
from dataclasses import dataclass
from datetime import date
from itertools import count
from threading import Event, Lock, Thread
from typing import Any, Literal

from pydantic import Field

from gateplan.service.errors import NotFoundError, RequestError, StateError
from gateplan.service.models import Inputs, Model
from gateplan.service.storage.inputs import load_stored
from gateplan.service.storage.store import Store
from planner.mip.child_process import converse
from planner.mip.highs import attach_to_parent
from scenarios.findings import InputError
from scenarios.model import Scenario

_KEPT = 10


class WhatIf(Model):
    """A comparison of a day with and without some changes to the gates. It has its `comparison` once it is done."""

    id: int
    day: date
    status: Literal["running", "done", "failed"]
    errors: tuple[str, ...] = ()
    comparison: dict[str, Any] | None = Field(None, description="As the summary.json of `gateplan compare`.")


@dataclass(frozen=True)
class _Question:
    inputs: Inputs
    files: dict[str, bytes]
    day: date
    variant: dict[str, Any]
    objective: str

    def scenarios(self) -> tuple[Scenario, Scenario]:
        base = load_stored(self.inputs, self.files.__getitem__)
        assert base.recipe is not None
        return base, base.recipe.varied(self.variant)


class WhatIfs:
    """Runs what-ifs one at a time, each in a process of its own. The last few are kept until the service stops."""

    def __init__(self, store: Store) -> None:
        self._store, self._numbers, self._lock, self._stop = store, count(1), Lock(), Event()
        self._kept: deque[tuple[WhatIf, str]] = deque(maxlen=_KEPT)

    def ask(self, version: int, day: date, changes: list[dict[str, Any]], objective: str) -> WhatIf:
        """Starts a comparison in the background. Raises RequestError for a bad change, and StateError if one runs."""
        inputs = self._store.inputs_of(version)
        files = {sha256: self._store.file(sha256) for sha256 in inputs.files.values()}
        question = _Question(inputs, files, day, {"name": "With the change", "change": changes}, objective)
        try:
            question.scenarios()
        except InputError as error:
            raise RequestError("; ".join(finding.cause for finding in error.errors)) from None
        with self._lock:
            if self._kept and self._kept[-1][0].status == "running":
                raise StateError("Another what-if is still running.")
            asked = WhatIf(id=next(self._numbers), day=day, status="running", comparison=None)
            self._kept.append((asked, ""))
        Thread(target=self._answer, args=(asked, question), daemon=True).start()
        return asked

    def find(self, number: int) -> tuple[WhatIf, str]:
        """Gives a what-if with its HTML report, which is empty unless it is done. Raises NotFoundError."""
        with self._lock:
            for kept in self._kept:
                if kept[0].id == number:
                    return kept
        raise NotFoundError(f"There is no what-if {number}; only the last {_KEPT} are kept.")

    def stop(self) -> None:
        """Ends the comparison that is running, if any, which then counts as failed."""
        self._stop.set()

    def _answer(self, asked: WhatIf, question: _Question) -> None:
        answers = [({"status": "failed", "errors": ("the comparison ended without a result",)}, "")]
        try:
            command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
            converse(command, question, answers.append, self._stop.is_set)
        finally:
            with self._lock:
                self._kept[-1] = asked.model_copy(update=answers[-1][0]), answers[-1][1]


def serve() -> None:
    """Runs in the child process: takes one question from the parent, answers it and exits."""
    import gateplan

    question, answer = attach_to_parent()
    if hasattr(os, "nice"):
        os.nice(10)
    try:
        seconds = question.inputs.settings.get("service", {}).get("seconds")
        planning = {"day": question.day, "only_day": True, "objective": question.objective, "seconds": seconds}
        comparison = gateplan.compare(*question.scenarios(), **planning)
        answer(({"status": "done", "comparison": comparison.summary}, comparison.page()))
    except InputError as error:
        answer(({"status": "failed", "errors": tuple(map(str, error.errors))}, ""))
    except Exception:
        traceback.print_exc()
    os._exit(0)
