"""How long a piece of work may go on, and on how many cores."""

import itertools
import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile
from threading import Event
from time import perf_counter
from typing import TypeVar

T = TypeVar("T")
U = TypeVar("U")


def available_cores() -> int:
    """Counts the cores that this process may use, which can be fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Meter:
    """How much of a stage is done. It only ever rises, whichever thread tells it."""

    tell: Callable[[float], None] | None = None
    done: float = 0.0


@dataclass(frozen=True)
class Budget:
    """A share of time and cores. With no time limit nothing may depend on either, so that a seed fixes the plan."""

    seconds: float = math.inf
    cores: int = field(default_factory=available_cores)
    interrupt: Event = field(default_factory=Event)
    started: float = field(default_factory=perf_counter)
    meter: Meter = field(default_factory=Meter)
    span: tuple[float, float] = (0.0, 1.0)
    """From where to where on the meter this work goes."""

    @property
    def timed(self) -> bool:
        """Whether there is a time limit. Without one, a fixed amount of work is done."""
        return self.seconds < math.inf

    @property
    def elapsed(self) -> float:
        """The seconds of wall-clock time since this budget began."""
        return perf_counter() - self.started

    @property
    def left(self) -> float:
        """The seconds that remain: infinite without a limit, and 0 after an interrupt."""
        return 0.0 if self.interrupt.is_set() else max(0.0, self.seconds - self.elapsed)

    @property
    def spent(self) -> float:
        """The share of the time that is gone: 0 without a limit, and 1 once it is reached or interrupted."""
        return self.elapsed / self.seconds if self.left else 1.0

    def within(self, seconds: float, part: float = 1.0) -> "Budget":
        """Starts a budget now that ends no later than this one. It takes this part of the rest of the meter's span."""
        seconds, done = max(0.0, min(seconds, self.left)) if self.timed else math.inf, self.meter.done
        return replace(self, seconds=seconds, started=perf_counter(), span=(done, done + part * (self.span[1] - done)))

    def share(self, part: float) -> "Budget":
        """Starts a budget with this part of the time that is left, and of the meter's span."""
        return self.within(part * self.left, part)

    def metered(self, tell: Callable[[float], None] | None) -> "Budget":
        """Gives the same budget with a new meter, which calls `tell` with the share done, from 0 to 1."""
        return replace(self, meter=Meter(tell), span=(0.0, 1.0))

    def reached(self, done: float) -> float:
        """Takes the share of the work that is done. Gives that, or the share of the time if more of that is gone."""
        done, (low, high) = max(done, self.spent), self.span
        if self.meter.tell and (now := low + min(done, 1) * (high - low)) > self.meter.done + 1e-4:
            self.meter.done = now
            self.meter.tell(now)
        return done

    def steps(self, count: float) -> Iterator[float]:
        """The share that is done before each of so many steps. If time is too short for them, it rises faster."""
        return takewhile(lambda done: done < 1, (self.reached(step / count) for step in itertools.count()))

    def together(self, jobs: Iterable[Callable[[], T]]) -> list[T]:
        """Runs the jobs on threads. Kernels and HiGHS let go of the interpreter's lock, so all cores work."""
        with ThreadPoolExecutor(self.cores) as pool:
            return list(pool.map(lambda job: job(), jobs))

    def in_order(self, jobs: Iterable[Callable[[], T]], at_once: int) -> Iterator[T]:
        """The jobs' results. The next job is asked for only once a result has been taken, so it can build on that.

        Without a time limit `at_once` are under way whatever the cores, so that those have no effect on any job.
        """
        running, waiting = deque[Future[T]](), iter(jobs)
        pool = ThreadPoolExecutor(self.cores)
        try:
            while True:
                running.extend(
                    map(pool.submit, islice(waiting, (self.cores + 1 if self.timed else at_once) - len(running)))
                )
                if not running:
                    return
                yield running.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)

    def pair(self, first: Callable[[], T], second: Callable[[], U]) -> tuple[T, U]:
        """Runs two jobs at once even on one core, where neither may use up the other's time."""
        with ThreadPoolExecutor(2) as pool:
            futures = pool.submit(first), pool.submit(second)
            return futures[0].result(), futures[1].result()
