"""Finds the fewest stands to add: first a bound with its mix, and then a plan for that mix."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from gateplan.planning import ready_kernels
from gateplan.studies.fingerprints import fingerprint
from gateplan.studies.job_runner import Job, JobRunner
from planner.budget import Budget, available_cores
from planner.capacity.kinds import Mix
from planner.capacity.parts import Placement, SchedulePart
from planner.capacity.placing import Work, placed, rolled, searched, topped_up
from planner.capacity.program import Sized, Slope, StandProgram
from planner.capacity.season import Tangents
from planner.options import Options
from scenarios.findings import counted

T = TypeVar("T")

_TURNS_AT_ONCE = 1_500
"""A longer schedule is divided."""
_TURNS_PER_DAY = 150
"""Quieter days are checked several at a time."""
_MANY_KINDS = 20
"""With more, only the versatile ones are considered, which is quicker and gives the same number."""
_HARD_DAYS, _HARD_DAYS_PER_ROUND = 16, 2
_SAMPLE, _SAMPLE_ROUNDS, _FULL_ROUNDS = 4, 20, 5
_TRIES_WITH_FEWER = 6
_PASSES, _THOROUGH_PASSES = 30, 120
_TURNS_BY_PRICES = 10_000
"""For a share, every window needs all of its search, and with more turns that by prices would take minutes."""
_SECONDS_PER_TURN = 3e-4


@dataclass(frozen=True, eq=False)
class Fewest:
    placement: Placement
    at_least: int
    """No plan with as few misses as are allowed, or else as this one has, needs fewer stands."""
    is_impossible: bool
    """Whether it is proven that no stands bring the misses down to those allowed."""


@dataclass(frozen=True, eq=False)
class _Piece:
    part: SchedulePart
    shares: Mapping[str, float]
    """For each turn that other pieces have too: how much of its miss counts in this one."""

    @cached_property
    def key(self) -> str:
        """Among the pieces of one schedule."""
        return fingerprint(" ".join(map(repr, self.part.schedule.turn_named)), self.shares)


def _least(piece: _Piece, kinds: Sequence[int], allowed: int, seconds: float) -> Sized:
    return StandProgram(piece.part, piece.part.expansion.nothing, kinds).least(allowed, Budget(seconds, 1))


def _slope(piece: _Piece, mix: Mix, kinds: Sequence[int]) -> Slope:
    return StandProgram(piece.part, mix, kinds).slope(piece.shares)


class StandSearch:
    """The bounds are jobs. The plan is made in this process, since each of its windows waits for the one before."""

    def __init__(self, runner: JobRunner, whole: SchedulePart, versatile: Sequence[int], options: Options) -> None:
        self._runner, self._whole, self._versatile, self._options = runner, whole, versatile, options
        every = range(len(whole.expansion.models))
        self._kinds = list(every) if len(every) <= _MANY_KINDS else versatile
        self._is_short = whole.size <= _TURNS_AT_ONCE
        # Spelling out a season's turns field by field would take five times as long.
        self._key = fingerprint(whole.expansion, whole.miss, whole.fixed.plan, repr(whole.fixed.schedule.turns))

    def fewest(self, allowed: int) -> Fewest:
        nothing = self._whole.expansion.nothing
        busiest = max(self._whole.by_day().values(), key=len)
        sample = self._whole if self._is_short else self._whole.only(set(busiest))
        if not StandProgram(sample, nothing, self._kinds).suits_highs:
            ready_kernels(self._options)
            # Here a bound takes far longer than to see whether today's stands will do.
            if self._is_short and len((found := searched(sample, nothing, allowed, self._work(0))).missed) <= allowed:
                return Fewest(found, 0, False)
        sized = self._bound(allowed)
        found = self._short_plan(sized, allowed) if self._is_short else self._long_plan(sized.mix, allowed)
        misses = len(found.missed)
        at_least = sized.at_least if misses <= allowed else self._bound(misses).at_least if sum(found.mix) else 0
        if self._is_short:
            found = self._with_fewer(found, max(allowed, misses), at_least)
        return Fewest(found, at_least, sized.is_impossible)

    def _bound(self, allowed: int) -> Sized:
        if self._is_short:
            return self._least(self._whole, allowed)
        return self._by_tangents(allowed) if allowed else self._by_hard_days()

    def _least(self, part: SchedulePart, allowed: int) -> Sized:
        asked = self._kinds, allowed, self._options.time_limit
        return self._run("Counting the stands", _least, [_Piece(part, {})], asked, Sized)[0]

    def _by_hard_days(self) -> Sized:
        """What some days need, the schedule needs. Each round adds the days that the answer so far serves worst."""
        days = [_Piece(piece.part, {}) for piece in self._pieces(_TURNS_PER_DAY)]
        hard = [max(days, key=lambda day: day.part.size)]
        doubtful: list[_Piece] = []
        while True:
            sized = self._least(self._whole.only({name for day in hard for name in day.part.schedule.turn_named}), 0)
            if sized.is_impossible or len(hard) >= _HARD_DAYS:
                return sized
            for some in (doubtful, days):
                if doubtful := self._short_of_stands([day for day in some if day not in hard], sized.mix):
                    break
            else:
                return sized
            hard += doubtful[:_HARD_DAYS_PER_ROUND]

    def _short_of_stands(self, days: Sequence[_Piece], mix: Mix) -> list[_Piece]:
        """The worst first."""
        misses = {day: slope.misses for day, slope in zip(days, self._slopes(days, mix, ()), strict=True)}
        return sorted((day for day in days if misses[day] > 1e-4), key=lambda day: -misses[day])

    def _by_tangents(self, allowed: int) -> Sized:
        """A sample of the stretches leads near the answer, so that few rounds need all of them."""
        pieces, nothing = self._pieces(_TURNS_AT_ONCE), self._whole.expansion.nothing
        tangents, sized = Tangents(nothing, self._versatile, self._whole.size), Sized(nothing, 0)
        for step, rounds in ((-(-len(pieces) // _SAMPLE), _SAMPLE_ROUNDS), (1, _FULL_ROUNDS)):
            some, tried = pieces[::step], list[Mix]()
            share = sum(piece.part.size for piece in some) / sum(piece.part.size for piece in pieces)
            while sized.mix not in tried and len(tried) < rounds:
                tried.append(sized.mix)
                for k, slope in enumerate(self._slopes(some, sized.mix, self._versatile)):
                    tangents.add(k * step, sized.mix, slope)
                sized = tangents.least(allowed * share)
        return sized

    def _pieces(self, turns: int) -> list[_Piece]:
        stretches = self._whole.with_overnight(self._whole.stretches(turns))
        times = Counter(name for names in stretches for name in names)
        return [
            _Piece(self._whole.only(set(names)), {name: 1 / times[name] for name in names if times[name] > 1})
            for names in stretches
        ]

    def _slopes(self, pieces: Sequence[_Piece], mix: Mix, kinds: Sequence[int]) -> list[Slope]:
        stage = f"Checking the days with {counted(sum(mix), 'new stand')}"
        return self._run(stage, _slope, pieces, (mix, kinds), Slope) if pieces else []

    def _run(
        self, stage: str, function: Callable[..., T], pieces: Sequence[_Piece], asked: tuple[object, ...], kind: type[T]
    ) -> list[T]:
        key = fingerprint(self._key, function.__name__, asked)
        jobs = [Job(function, (each, *asked), key + each.key, _SECONDS_PER_TURN * each.part.size) for each in pieces]
        return self._runner.run(stage, jobs, kind)

    def _work(self, passes: int) -> Work:
        options = self._options
        return Work(Budget(options.time_limit, options.cores or available_cores()), options.seed, passes)

    def _short_plan(self, sized: Sized, allowed: int) -> Placement:
        self._runner.tell("Placing the turns")
        return placed(self._whole, sized.mix, self._kinds, allowed, self._work(_THOROUGH_PASSES))

    def _with_fewer(self, found: Placement, allowed: int, at_least: int) -> Placement:
        """Tries to do without one stand after another, as long as the bound leaves room for that."""
        needed: set[int] = set()
        while sum(found.mix) > at_least and len(needed) < _TRIES_WITH_FEWER:
            kinds = [kind for kind, count in enumerate(found.mix) if count and kind not in needed]
            if not kinds:
                break
            self._runner.tell(f"Trying {counted(sum(found.mix) - 1, 'new stand')}")
            mix = tuple(count - (kind == kinds[0]) for kind, count in enumerate(found.mix))
            fewer = searched(self._whole, mix, allowed, self._work(_PASSES))
            if len(fewer.missed) <= allowed:
                found = fewer
            else:
                needed.add(kinds[0])
        return found

    def _long_plan(self, mix: Mix, allowed: int) -> Placement:
        """Where some misses are allowed, only the whole schedule tells whether more stands are needed."""

        def tell(done: int, windows: int) -> None:
            self._runner.tell("Placing the turns", done / windows, f"{done:,} of {counted(windows, 'window')} done")

        passes = 0 if allowed and self._whole.size > _TURNS_BY_PRICES else _PASSES
        found = rolled(self._whole, mix, () if allowed else self._kinds, lambda: self._work(passes), tell)
        if allowed and len(found.missed) > allowed:
            self._runner.tell("Adding stands for the turns that are left")
            return topped_up(self._whole, found, found.plan, self._versatile, allowed)
        return found
