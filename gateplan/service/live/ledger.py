"""Joins the facts to one schedule. A new schedule gets a new ledger, from the same facts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import Any, Literal

from gateplan.service.facts import SIDES, Closure, Fact, KeptTurn, NewTurn, Renumbering, Side, Update
from gateplan.service.live.flight_log import FlightLog
from gateplan.service.live.known import Known, known
from gateplan.service.live.models import Unmatched
from gateplan.service.live.renumbering import followed
from gateplan.service.memo import Memo
from scenarios.findings import some_of
from scenarios.model import Scenario, Turn
from scenarios.readers.fleet import UNKNOWN_TYPE, aircraft_type
from scenarios.readers.turns import in_order, named
from scenarios.schedule.flights import Flights, airline_of
from scenarios.tables import cells
from scenarios.tables.cells import CellError, Names
from terminal.aircraft import Airframe, Fleet
from terminal.gates import APRON

Outcome = Literal["applied", "stale"] | Unmatched


class Ledger:
    """One schedule with its added turns and closures, and a log of the updates for each of its flights."""

    def __init__(
        self,
        schedule: Scenario,
        fleet: Fleet,
        undated: Sequence[Fact],
        kept: Sequence[KeptTurn] = (),
        renumbered: Sequence[Renumbering] = (),
    ) -> None:
        self.renumbered, self._memo = renumbered, Memo()
        self._fleet, self._zone = fleet, schedule.timezone
        self._gates = Names("gate", [*(gate.name for gate in schedule.terminal.gates), APRON])
        self._logs: dict[tuple[str, Side], FlightLog] = {}
        self._unmatched: dict[tuple[date, Side | None, str], Unmatched] = {}
        self._unusable: dict[tuple[str, Side], dict[str, str]] = {}
        self._left_out: list[tuple[date, str]] = []
        self._index(schedule)
        added = self._added(
            [*map(self._beside_the_files, kept), *(fact.what for fact in undated if isinstance(fact.what, NewTurn))]
        )
        if added:
            self._index(replace(schedule, turns=tuple(in_order([*schedule.turns, *added]))))
        awaited = {(turn.arrival_flight, turn.arrival) for turn in kept if turn.is_awaited}
        self._awaited = {turn.name for turn in added if (turn.arrival_flight, turn.arrival) in awaited}
        closures = {(c.gate, c.since, c.until): c for fact in undated if isinstance(c := fact.what, Closure)}
        self.closures = [closure for closure in closures.values() if not closure.lifted]

    def _index(self, schedule: Scenario) -> None:
        def with_aliases(turn: Turn) -> Turn:
            """Messages name the airline where a schedule may give just the number."""
            flights = ((side, getattr(turn, f"{side}_flight")) for side in SIDES)
            more = [
                (side, turn.airline + own if own else turn.name) for side, own in flights if not own or own[0].isdigit()
            ]
            more = [(side, alias) for side, alias in more if alias != getattr(turn, f"{side}_flight")]
            return replace(turn, codeshares=(*turn.codeshares, *more)) if more else turn

        self.schedule, turns = schedule, list(map(with_aliases, schedule.turns))
        self._flights = {side: Flights(side, turns, self._zone) for side in SIDES}

    def turn_from(self, new: NewTurn) -> Turn:
        """Makes a turn of an added one, and names it if need be. Raises CellError for an unknown aircraft type."""
        code = aircraft_type(new.aircraft)
        tail, size = (new.tail, new.airframe) if isinstance(new, KeptTurn) else ("", None)
        if (airframe := Airframe(*size) if size else self._fleet.airframe(code)) is None:
            raise CellError(UNKNOWN_TYPE.format(code))
        turn = Turn(
            *("", new.arrival, new.departure, cells.code(new.arrival_sector), cells.code(new.departure_sector)),
            *(code, airframe.code_letter, cells.text(new.arrival_flight), cells.text(new.departure_flight)),
            airline=cells.code(new.airline) or airline_of(new.arrival_flight or new.departure_flight),
            wingspan=airframe.wingspan,
            tail=tail,
            traits=tuple((name, cells.code(value)) for name, value in new.traits.items()),
        )
        return replace(turn, name=cells.text(new.turn)) if new.turn else named([turn], self._zone)[0]

    def has(self, turn: Turn) -> bool:
        """Whether the schedule has its name, or one of its flights on that day."""
        flights = ((side, getattr(turn, f"{side}_flight"), getattr(turn, side)) for side in SIDES)
        return turn.name in self.schedule.turn_named or any(
            flight and self.scheduled(side, flight, self.schedule.day_of(moment)) for side, flight, moment in flights
        )

    def _beside_the_files(self, kept: NewTurn) -> NewTurn:
        """An aircraft that is on-block stays even if the files have given its name or its onward flight to another."""
        if not kept.arrival_flight:
            return kept
        is_relinked = self.scheduled("departure", kept.departure_flight, self.schedule.day_of(kept.departure))
        return kept.model_copy(
            update={
                "turn": None if kept.turn in self.schedule.turn_named else kept.turn,
                "departure_flight": "" if is_relinked else kept.departure_flight,
            }
        )

    def require_sectors(self, turn: Turn) -> None:
        """Raises CellError for an unknown sector, which would fit no gate. Where nothing has a sector, any will do."""
        turns, categories = self.schedule.turns, [gate.category for gate in self.schedule.terminal.gates]
        known = {getattr(each, f"{side}_sector") for each in turns for side in SIDES} - {""}
        known |= {sector for each in categories for side in SIDES for sector in getattr(each, f"{side}_sectors") or ()}
        for side in SIDES:
            if known and (sector := getattr(turn, f"{side}_sector")) not in {*known, ""}:
                raise CellError(f"the {side} sector {sector} is none of {some_of(sorted(known))}")

    def _added(self, turns: Iterable[NewTurn]) -> list[Turn]:
        """Once the files have a flight, their word counts."""
        added = []
        for new in turns:
            try:
                added.append(self.turn_from(new))
            except CellError as error:
                self._left_out.append((self.schedule.day_of(new.arrival), f"An added flight is left out: {error}."))
        return list({turn.name: turn for turn in added if not self.has(turn)}.values())

    def scheduled(self, side: Side | None, flight: str, day: date) -> dict[tuple[str, Side], datetime]:
        """The turns and sides that have this flight, each with its time."""
        sides = [side] if side else SIDES
        found = ((name, own) for own in sides for name in self._flights[own].turns(flight, day))
        return {(name, own): getattr(self.schedule.turn_named[name], own) for name, own in found}

    def enter(self, fact: Fact) -> tuple[Outcome, list[str]]:
        """Takes an update, and says what became of it and of the details that cannot be used."""
        update = followed(fact, self.renumbered, self.scheduled)
        found = self.scheduled(update.side, update.flight, update.date)
        if len(found) > 1:
            found = {key: time for key, time in found.items() if time == update.scheduled} or found
        if len(found) != 1:
            cause = "several flights have this number" if found else "the schedule has no such flight on that date"
            unmatched = Unmatched(side=update.side, flight=update.flight, date=update.date, cause=cause)
            self._unmatched[update.date, update.side, cells.code(update.flight)] = unmatched
            return unmatched, []
        (key,) = found
        log = self._logs.setdefault(key, FlightLog())
        details, unusable = self._details(update, key, log)
        earlier = self._unusable.get(key, {})
        self._unusable[key] = {name: earlier[name] for name in earlier.keys() - {*details, *update.withdraw}} | unusable
        return "applied" if log.take(fact, details) else "stale", list(unusable.values())

    def _details(self, update: Update, key: tuple[str, Side], log: FlightLog) -> tuple[dict[str, Any], dict[str, str]]:
        details = update.model_dump(include={"retimed", "estimated", "actual", "cancelled"}, exclude_none=True)
        causes = {}
        if update.aircraft and (airframe := self._fleet.airframe(code := aircraft_type(update.aircraft))):
            turn = self.schedule.turn_named[key[0]]
            is_spelling = airframe.wingspan == turn.wingspan and (code in turn.aircraft or turn.aircraft in code)
            details["aircraft"] = turn.aircraft if is_spelling else code
        elif update.aircraft:
            causes["aircraft"] = UNKNOWN_TYPE.format(update.aircraft)
        if update.gate and not (key[1] == "arrival" and (update.actual or log.reported.actual)):
            causes["gate"] = f"gate {update.gate} is not used, as it came with no actual on-block time"
        elif update.gate and (gate := self._gates.find(update.gate)):
            details["gate"] = gate
        elif update.gate:
            causes["gate"] = f"it is reported at {update.gate}, which is not among the gates"
        return details, {name: f"{update.flight}: {cause}." for name, cause in causes.items()}

    def days_of(self, turns: Iterable[Turn]) -> set[date]:
        """Gives the dates under which the facts about these turns are filed."""
        former = {old.day for each in self.renumbered for old, _ in each.flights}
        return former | {self.schedule.day_of(getattr(turn, side)) for turn in turns for side in SIDES}

    def known(self, part: Scenario, first_day: date, last_day: date, now: datetime | None) -> Known:
        """Gives a part of the schedule as it is best known. What could not be used is listed for these days."""
        logs = {key: (log.reported, log.times) for key, log in self._logs.items() if key[0] in part.turn_named}
        in_view = {turn.name for turn in part.on_ground(first_day, last_day)}
        notes = [note for (name, _), notes in self._unusable.items() if name in in_view for note in notes.values()]
        notes += [note for day, note in self._left_out if first_day <= day <= last_day]
        unmatched = [found for found in self._unmatched.values() if first_day <= found.date <= last_day]
        return replace(
            known(part, logs, self._fleet, self.closures, now, self._awaited, self._memo),
            unmatched=unmatched,
            notes=notes,
        )
