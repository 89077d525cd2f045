"""Runs independent jobs here or on a cluster, and keeps their results until the study is over."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from gateplan.progress_bar import progress_bar
from gateplan.studies.executors import Executor, cluster_executor, local_executor, one_by_one
from gateplan.studies.fingerprints import fingerprint
from planner.budget import available_cores
from planner.progress import Listener, Standing
from scenarios.findings import Finding, InputError, counted
from scenarios.tables.writer import write_files

T = TypeVar("T")

_SECONDS_TO_START = 2.0
"""Work that takes less than this is not worth starting processes for."""


@dataclass(frozen=True)
class Job(Generic[T]):
    """Its result depends on the function and the arguments alone. They travel with it, so a worker needs no files."""

    function: Callable[..., T]
    arguments: tuple[Any, ...]
    key: str
    """The same for jobs with the same result."""
    seconds: float
    """A rough guess."""


@dataclass(frozen=True)
class Execution:
    """Where a study runs."""

    cores: int | None = None
    cluster: str | None = None
    checkpoint: str | PathLike[str] | None = None
    progress: bool = False


class JobRunner:
    def __init__(self, execution: Execution, listener: Listener | None, closing: ExitStack) -> None:
        self.execution, self._listener, self._closing = execution, listener, closing
        self._executor: Executor | None = None
        if execution.cluster:
            self._executor = closing.enter_context(cluster_executor(execution.cluster, self.tell))

    def tell(self, stage: str, done: float | None = None, count: str = "") -> None:
        if self._listener:
            self._listener(Standing(stage, done, count=count))

    def run(self, stage: str, jobs: Sequence[Job[T]], kind: type[T]) -> list[T]:
        """Equal jobs run once, so equal variants get the very same result even under a time limit."""
        adapter, release = TypeAdapter(kind), version("gateplan")
        keys = [fingerprint(release, job.key) for job in jobs]
        unique, results = dict(zip(keys, jobs, strict=True)), {}
        for key in unique if self.execution.checkpoint else ():
            with suppress(OSError, ValidationError):  # It is not done yet, or must be done again.
                results[key] = adapter.validate_json(Path(self.execution.checkpoint or "", f"{key}.json").read_bytes())
        resumed = f", {len(results):,} of them resumed" if results else ""

        def report() -> None:
            count = f"{len(results):,} of {counted(len(unique), 'job')} done{resumed}"
            self.tell(stage, len(results) / max(1, len(unique)), count)

        report()
        left = {key: job for key, job in unique.items() if key not in results}
        calls = {key: partial(_perform, job, kind, release) for key, job in left.items()}
        for key, text in self._executor_for(list(left.values()))(calls):
            results[key] = adapter.validate_json(text)
            if self.execution.checkpoint:
                write_files(Path(self.execution.checkpoint), {f"{key}.json": text})
            report()
        return [results[key] for key in keys]

    def _executor_for(self, jobs: Sequence[Job[T]]) -> Executor:
        cores = self.execution.cores or available_cores()
        if (
            self._executor is None
            and min(cores, len(jobs)) > 1
            and sum(job.seconds for job in jobs) > _SECONDS_TO_START
        ):
            self._executor = self._closing.enter_context(local_executor(cores))
        return self._executor or one_by_one


def _perform(job: Job[T], kind: type[T], release: str) -> str:
    if version("gateplan") != release:
        raise InputError(Finding(f"a worker has gateplan {version('gateplan')}, and needs {release}"))
    return TypeAdapter(kind).dump_json(job.function(*job.arguments)).decode()


@contextmanager
def open_runner(execution: Execution) -> Iterator[JobRunner]:
    with progress_bar(execution.progress) as listener, ExitStack() as closing:
        yield JobRunner(execution, listener, closing)


def clear_checkpoint(folder: Path) -> None:
    """Takes away the jobs' files and nothing else."""
    for path in folder.glob("*.json"):
        if re.fullmatch(r"[0-9a-f]{24}", path.stem):
            path.unlink()
    with suppress(OSError):
        folder.rmdir()
