"""Makes versions without a run: from edits, from a pin, and from an earlier version."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from itertools import takewhile

from gateplan.service.errors import RequestError, StateError
from gateplan.service.facts import Closure, Fact, Signed
from gateplan.service.live.alerts import Alerts
from gateplan.service.live.choices import judge, require_turn
from gateplan.service.live.desk import left_to_planner
from gateplan.service.live.edited_version import edited_version
from gateplan.service.live.edits import described, edited, resolved
from gateplan.service.live.models import Draft, Edit, Move
from gateplan.service.live.shift import Shift
from gateplan.service.live.situation import Situation
from gateplan.service.live.view import MOST_FIXED, live_view
from gateplan.service.live.whereabouts import Whereabouts
from gateplan.service.models import Document, PlannedTurn, Version
from gateplan.service.plans.diff import changes, match
from gateplan.service.plans.documents import live, published_around
from gateplan.service.storage.store import Clock, Store
from scenarios.findings import some_of
from scenarios.model import ONE_DAY
from scenarios.schedule.flights import label


class Editor:
    """Publishes changes by hand. Each method that does so gives the new version's number."""

    def __init__(self, store: Store, shift: Shift, clock: Clock, is_auto: Callable[[], bool]) -> None:
        self._store, self._shift, self._clock, self._is_auto = store, shift, clock, is_auto

    def preview(self, number: int, day: date, edits: Sequence[Edit], is_brief: bool) -> Draft:
        """Says what the edits would bring, and stores nothing. With `is_brief`, only some alerts get their fixes."""
        before = self._shift.situation(number)
        after = edited(before, edits := resolved(before, edits))
        change = before.view.change({name: place for name, place in after.plan.items() if place != before.plan[name]})
        old = {alert.id for alert in Alerts(before).violations()} if is_brief else ()
        return Draft(
            changes=changes(before.turns, before.version.model_copy(update={"assignments": after.turns})),
            title=described(before, edits),
            live=live_view(after, day, MOST_FIXED if is_brief else None, old),
            cost_change=change.cost,
            walking_change=change.transfer_cost,
            remote_change=change.remote_turns,
        )

    def edit(self, number: int, day: date, edits: Sequence[Edit], author: Signed) -> int:
        """Publishes version `number` with all the edits. Raises RequestError if they break a rule."""
        before = self._shift.situation(number)
        after = edited(before, edits := resolved(before, edits))
        return self.publish(before, after, day, described(before, edits), author)

    def pin(self, number: int, day: date, name: str, gate: str | None, author: Signed) -> int:
        """Publishes the version with this one turn pinned to the gate, or with None freed from its pin."""
        before = self._shift.situation(number)
        flight = label(require_turn(before, name))
        if gate is None:
            if before.pins.get(name) != "board":
                raise RequestError(f"{flight} has no pin from the board.")
            after = replace(before, pins={other: who for other, who in before.pins.items() if other != name})
            return self.publish(before, after, day, f"Unpinned {flight}", author)
        if (choice := judge(before, name, gate)).objections:
            detail = f"{flight} cannot go to {gate}: {'; '.join(choice.objections)}."
            raise RequestError(detail, objections=choice.objections, can_replan=choice.can_replan)
        return self.publish(
            before, edited(before, [Move(move=name, gate=gate)]), day, f"Pinned {flight} to {gate}", author
        )

    def publish(self, before: Situation, after: Situation, day: date, title: str, author: Signed) -> int:
        """Stores `after` as a version. Raises StateError if another came first, or a moved aircraft has arrived."""
        number, document = (
            before.version.version,
            self._for_own_days(edited_version(before, after), before.version.version, day),
        )
        moved = [n for n in before.plan if after.plan[n].gate != before.plan[n].gate]
        old, new = before.known.closures, after.known.closures
        closures = [c for c in new if c not in old] + [_inverse(c) for c in old if c not in new]
        with self._shift.publishing(day, bool(closures)):
            now = self._shift.situation(number)
            if arrived := [label(before.turn(name)) for name in moved if now.where(name).been]:
                raise StateError(f"{some_of(arrived)} came on-block meanwhile.")
            inputs, told = self._store.inputs_of(number), self._facts(closures, author)
            return self._store.publish(document, inputs, title, author, seen=number, undo_to=number, closures=told)

    def _for_own_days(self, document: Document, number: int, day: date) -> Document:
        """A later run may have taken over some of its days. The edited version must not take them back."""

        def last(step: int) -> date:
            days = (day + k * step * ONE_DAY for k in (1, 2))
            return [day, *takewhile(lambda other: self._store.latest_version(other) == number, days)][-1]

        return document.model_copy(update={"first_day": last(-1), "last_day": last(1)})

    def _facts(self, closures: Sequence[Closure], author: Signed) -> list[Fact]:
        return [Fact(what=closure, received=self._clock(), by=author.by, reason=author.reason) for closure in closures]

    def restore(self, number: int, seen: int, force: bool, author: Signed) -> int:
        """Publishes an earlier version again, with its schedule and its pins. Only an undo takes closures back."""
        version, is_undo = self._store.version(number), self._store.version(seen).undo_to == number
        undone = [_inverse(f.what) for f in self._store.facts_with(seen) if is_undo and isinstance(f.what, Closure)]
        with self._shift.publishing(version.day, bool(undone)):
            if not force and (arrived := self._parked_elsewhere(version)):
                cause = f"That would change the gate of {some_of(arrived)}, already on-block."
                raise StateError(cause, can_force=True)
            current, situation = self._store.latest_version(version.day) or number, self._shift.situation
            marks = left_to_planner(situation(current), situation(number), author) if self._is_auto() else []
            document = version.model_copy(
                update={"changes": changes(published_around(self._store, version.day), version)}
            )
            return self._store.publish(
                self._for_own_days(document, seen, version.day) if is_undo and current == seen else document,
                self._store.inputs_of(number),
                f"Restored version {number}",
                author,
                seen=seen,
                undo_to=version.undo_to if is_undo else current,
                closures=self._facts(undone, author),
                marks=marks,
            )

    def _parked_elsewhere(self, version: Version) -> list[str]:
        """The aircraft whose account so far the version would change: other places, or a report lost."""
        now = live(self._clock(), version.schedule_ends)
        parked = list(self._shift.parked(version.day))
        if not (now and parked):
            return []
        then, listed = self._shift.situation(version.version), {turn.turn: turn for turn in version.assignments}
        selves = match(then.turns, [each.listed for each in parked])
        covers_now = version.midnights[version.first_day] <= now < version.midnights[version.last_day + ONE_DAY]

        def differs(turn: PlannedTurn, where: Whereabouts) -> bool:
            if (old := selves.get(turn.turn)) is None:
                return covers_now and where.is_reported and where.state == "on-block"
            other, gate = then.where(old.turn), listed.get(old.turn, old).gate
            return (
                other.been != where.been
                or gate != turn.gate
                or (where.is_reported and other.state != where.state)
                or other.is_reported < where.is_reported
            )

        return list(dict.fromkeys(turn.label for turn, where, _ in parked if differs(turn, where)))


def _inverse(closure: Closure) -> Closure:
    return closure.model_copy(update={"lifted": not closure.lifted})
