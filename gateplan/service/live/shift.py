"""Takes facts in, and knows the situation that follows from them. Its lock orders facts and versions."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import lru_cache
from threading import Event, RLock
from zoneinfo import ZoneInfo

from gateplan.service.errors import RequestError, StateError
from gateplan.service.facts import CLOCK_ERROR, Fact, Mark, NewTurn, Side, Signed, Update
from gateplan.service.live.ledger import Ledger
from gateplan.service.live.models import Receipt, Unmatched
from gateplan.service.live.situation import Parked, Situation
from gateplan.service.models import Document, Inputs, PlannedTurn
from gateplan.service.plans.diff import match
from gateplan.service.plans.documents import live
from gateplan.service.storage.inputs import fleet_of, load_stored
from gateplan.service.storage.store import Clock, Store
from scenarios import limits
from scenarios.findings import InputError, some_of
from scenarios.model import ONE_DAY, Scenario
from scenarios.schedule.flights import label
from scenarios.tables.cells import CellError
from terminal.aircraft import Fleet

_REACH = timedelta(days=3)
"""Flights that are scheduled this far from a plan's day may be early or late enough to come into its window."""
_LEDGERS = 3


@dataclass
class _Book:
    ledger: Ledger
    days: set[date] = field(default_factory=set)
    """Those whose facts the ledger has."""


class Shift:
    """The live state of the airport: a ledger of facts for each schedule, and the situations that follow from them."""

    def __init__(self, store: Store, clock: Clock, zone: ZoneInfo, files: tuple[Scenario, Fleet] | None) -> None:
        """`files` are as they were at the start. They serve until a plan is published."""
        self._store, self._clock, self.zone, self._files = store, clock, zone, files
        self._lock = RLock()
        self._books: dict[str, _Book] = {}
        self._inputs = lru_cache(16)(lambda number: store.inputs_of(number).model_dump_json())
        self._stored = lru_cache(_LEDGERS)(lambda inputs: load_stored(Inputs.model_validate_json(inputs), store.file))
        self._situation = lru_cache(2)(self._work_out)
        self._changes = 0
        self._days_changed: set[date] = set()
        self.changed = Event()
        """Set by every new fact and version."""

    def _book(self, number: int | None) -> _Book:
        inputs = self._inputs(number) if number else ""
        if inputs not in self._books:
            try:
                stored = Inputs.model_validate_json(inputs) if number else None
                files = (self._stored(inputs), fleet_of(stored)) if stored else self._files
            except InputError as error:  # A later release may refuse a cell that an earlier one misread.
                raise RequestError(
                    f"The files of version {number} need mending and a new run: {error.errors[0]}"
                ) from None
            if files is None:
                raise RequestError("There is no schedule yet: the files need mending and a run.")
            self._books = dict(list(self._books.items())[1 - _LEDGERS :])
            carried = (stored.kept, stored.renumbered) if stored else ((), ())
            self._books[inputs] = _Book(Ledger(*files, self._store.facts(None), *carried))
        return self._books[inputs]

    def _read(self, book: _Book, days: Collection[date]) -> Ledger:
        for day in sorted(set(days) - book.days):
            for fact in self._store.facts(day):
                book.ledger.enter(fact)
            book.days.add(day)
        return book.ledger

    def _book_for(self, day: date) -> _Book:
        return self._book(self._store.latest_version(day) or self._store.latest_version())

    def ledger(self, day: date) -> Ledger:
        """Gives the ledger of the schedule that is in force for the day. Raises RequestError if there is none."""
        with self._lock:
            return self._book_for(day).ledger

    def scheduled(self, side: Side | None, flight: str, day: date) -> list[datetime]:
        """Gives the scheduled times of the flights with this number and local date. With no side, both count."""
        with suppress(RequestError):
            return list(self.ledger(day).scheduled(side, flight, day).values())
        return []

    def report(self, updates: Sequence[Update], author: Signed) -> Receipt:
        """Stores all the updates or, if one cannot be read, none. The receipt says what became of them."""
        told = [self._fact(self._checked(update, k), author) for k, update in enumerate(updates, start=1)]
        applied, unmatched = 0, list[Unmatched]()
        notes = [
            f"{update.flight}: it is dated in the future, and counts as sent now; check the sender's clock."
            for update in (fact.what for fact in told)
            if isinstance(update, Update) and update.sent and update.sent > self._clock() + CLOCK_ERROR
        ]
        with self._lock:
            books: dict[date, _Book] = {}
            for day in {update.date for update in updates}:
                with suppress(RequestError):
                    books[day] = self._book_for(day)
                    self._read(books[day], [day])
            self._store.add_facts(told)
            for fact, update in zip(told, updates, strict=True):
                own = books.get(update.date)
                for book in self._books.values():
                    if book is not own and update.date in book.days:
                        book.ledger.enter(fact)
                unread = Unmatched(
                    side=update.side, flight=update.flight, date=update.date, cause="there is no schedule"
                )
                outcome, unusable = own.ledger.enter(fact) if own else (unread, [])
                applied += outcome == "applied"
                unmatched += [outcome] if isinstance(outcome, Unmatched) else []
                notes += unusable
            self.note_change(books)
        stale = len(updates) - applied - len(unmatched)
        return Receipt(applied=applied, stale=stale, unmatched=unmatched, notes=list(dict.fromkeys(notes)))

    def _checked(self, update: Update, number: int) -> Update:
        try:
            return self.checked(update)
        except CellError as error:
            raise RequestError(f"Update {number} ({update.flight}), {error}. Nothing was stored.") from None

    def checked(self, update: Update) -> Update:
        """Gives the update with its times in UTC. Raises CellError for one that cannot be true."""
        update, most = update.in_utc(self.zone), timedelta(minutes=limits.DELAY_MINUTES)
        for name in ("retimed", "estimated", "actual"):
            if (moment := getattr(update, name)) and abs(moment.astimezone(self.zone).date() - update.date) > most:
                raise CellError(f"{name}: it is more than a week from the flight's date, {update.date}")
        if update.actual and update.actual > (now := self._clock()) + CLOCK_ERROR:
            said, now = (moment.astimezone(self.zone) for moment in (update.actual, now))
            raise CellError(f"actual: {said:%d %b %H:%M} is in the future, as it is {now:%d %b %H:%M} now")
        return update

    def add(self, new: NewTurn, author: Signed) -> str:
        """Stores a turn that is in no schedule, and gives its name. Raises StateError if the schedule has it."""
        with self._lock:
            try:
                new = new.in_utc(self.zone)
                ledger = self.ledger(day := new.arrival.astimezone(self.zone).date())
                ledger.require_sectors(turn := ledger.turn_from(new))
            except CellError as error:
                raise RequestError(f"The flight cannot be added: {error}.") from None
            if not timedelta() < turn.departure - turn.arrival <= timedelta(days=limits.STAY_DAYS):
                raise RequestError(f"It must leave after it arrives, and within {limits.STAY_DAYS} days.")
            if ledger.has(turn):
                raise StateError(f"The schedule has {label(turn)} on that day already; send an update for it.")
            self._store.add_facts([self._fact(new, author)])
            self._books.clear()
            self.note_change([day])
        return turn.name

    def _fact(self, what: Update | NewTurn, author: Signed) -> Fact:
        return Fact(what=what, received=self._clock(), by=author.by or None, reason=author.reason or None)

    def note_change(self, days: Collection[date]) -> None:
        """Makes cached situations out of date, and wakes the automatic repair for these days."""
        self._changes += 1
        self._days_changed.update(days)
        self.changed.set()

    def take_changed_days(self) -> set[date]:
        """Gives the days that have changed since the last call, and forgets them."""
        with self._lock:
            days, self._days_changed = self._days_changed, set()
        return days

    def situation(self, number: int) -> Situation:
        """Gives this version under all facts so far, at the present second."""
        with self._lock:  # A fact that is stored may not have been entered yet.
            changes = self._changes
        return self._situation(number, changes, self._clock().replace(microsecond=0))

    def _work_out(self, number: int, _: int, now: datetime) -> Situation:
        version = self._store.version(number)
        with self._lock:
            book = self._book(number)
            schedule, day = book.ledger.schedule, version.day
            names = {t.name for t in schedule.on_ground(day - _REACH, day + _REACH)} | {
                t.turn for t in version.assignments
            }
            part = schedule if names >= schedule.turn_named.keys() else schedule.only(names)
            days = book.ledger.days_of(part.turns) | {day - ONE_DAY, day, day + ONE_DAY}
            known = self._read(book, days).known(part, day - ONE_DAY, day + ONE_DAY, live(now, version.schedule_ends))
        return Situation.of(version, known, now, self.marks_around(day))

    def facts_around(self, day: date, published: Sequence[PlannedTurn]) -> list[Fact]:
        """Gives all the facts that may bear on a run for the day."""
        days = {day + k * ONE_DAY for k in range(-_REACH.days, _REACH.days + 1)}
        days |= {
            moment.date() for turn in published for moment in (turn.due, turn.scheduled_off_block or turn.off_block)
        }
        with suppress(RequestError):
            ledger = self.ledger(day)
            days |= ledger.days_of(ledger.schedule.on_ground(day - _REACH, day + _REACH))
        return [fact for each in (None, *sorted(days)) for fact in self._store.facts(each)]

    def parked(self, day: date) -> Iterator[Parked]:
        """The aircraft that have come on-block by now, of the plans for the day and the day before."""
        numbers = {self._store.latest_version(each) or 0 for each in (day - ONE_DAY, day)} - {0}
        later: list[PlannedTurn] = []
        for number in sorted(numbers, reverse=True):
            with suppress(RequestError):
                situation = self.situation(number)
                known = match(later, situation.turns) if later else {}
                yield from (each for each in situation.parked() if each.listed.turn not in known)
                later = situation.turns

    def watch(self, day: date) -> Callable[[Document], None]:
        """Gives a check that a plan, made from now on, moves or loses no aircraft that has come on-block meanwhile."""

        def parked() -> dict[object, Parked]:
            return {(each.listed.turn, each.listed.due, each.where.is_reported): each for each in self.parked(day)}

        def check(document: Document) -> None:
            fresh = [each for key, each in parked().items() if key not in before]
            later = match(document.assignments, [each.listed for each in fresh])
            lost = [
                old.label
                for old, where, _ in fresh
                if (new := later.get(old.turn, old)).gate != old.gate
                or (where.is_reported and (new is old or new.arrival_flight != old.arrival_flight))
            ]
            if lost:
                raise StateError(f"{some_of(lost)} came on-block meanwhile.")

        before = parked()
        return check

    def marks_around(self, day: date) -> list[Mark]:
        """Gives the marks from three days before the day to three days after, and the last handover notes."""
        return self._store.marks(day - _REACH, day + _REACH)

    def leave(self, mark: Mark) -> None:
        """Stores a mark on an alert, or a handover note."""
        with self._lock:
            self._store.add_marks([mark])
            self.note_change([mark.day] if mark.day else [])

    @contextmanager
    def publishing(self, day: date, with_closures: bool = False) -> Iterator[None]:
        """Holds new facts back while a version is published, and then notes that the day has changed."""
        with self._lock:
            yield
            if with_closures:
                self._books.clear()
            self.note_change([day])
