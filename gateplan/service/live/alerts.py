"""What needs a planner's attention, in words, with the fixes for it."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, cast, get_args

from gateplan.formats import amount
from gateplan.service.errors import StateError
from gateplan.service.live.edits import described, place
from gateplan.service.live.marks import alert_id, minutes_apart, violation_id
from gateplan.service.live.models import Alert, AlertKind, Edit, Fix, Move, TowOrder
from gateplan.service.live.situation import Situation
from gateplan.service.plans.documents import local
from planner.advice import fixes
from planner.advice.violations import violations
from scenarios.findings import counted
from scenarios.model import Transfer
from scenarios.plans.violations import Violation
from scenarios.schedule.flights import label
from sim.transfer_times import TransferTimes
from terminal.gates import APRON

_MOMENTARY = ("lane", "passage", "pool")


class Alerts:
    """The alerts of one situation. Fixes take time to find, so they are worked out only when asked for."""

    def __init__(self, situation: Situation) -> None:
        self._situation, self._view, self._now = situation, situation.view, situation.now
        self._behind: dict[int, tuple[Alert, Violation]] = {}
        """By each alert's identity in memory. Two alerts about the same flights and gates share their `id`."""
        found = list(violations(self._view))
        self._past = [violation for violation in found if self._is_over(violation)]
        self._open = [violation for violation in found if not self._is_over(violation)]
        unplaced = (turn for turn in self._view.scenario.turns if turn.name in situation.unplaced)
        unplaced = (turn for turn in unplaced if not (self._now and turn.departure <= self._now))
        self._open += [Violation("unplaced", turn, APRON) for turn in unplaced]

    def _is_over(self, violation: Violation) -> bool:
        """All have left; or all have come, and one has been towed away."""
        if self._now and violation.kind in _MOMENTARY and violation.at:
            return violation.at + self._view.scenario.reach <= self._now
        if self._now is None or violation.visit.arrival > self._now:
            return False
        gone = [visit for visit in violation.visits if visit.departure <= self._now]
        return len(gone) == len(violation.visits) or not all(visit.departs for visit in gone)

    @cached_property
    def _fixer(self) -> fixes.Fixer:
        situation = self._situation
        spared = {name for name in situation.plan if name in situation.pins or situation.is_frozen(name)}
        parked = {name for name in spared if situation.where(name).been}
        return fixes.Fixer(self._view, self._now, spared, parked, self._open)

    def _urgency(self, alert: Alert) -> tuple[datetime, datetime, int]:
        """A gate should change before the freeze time, so a violation is due that much sooner than it begins."""
        due = alert.at - timedelta(minutes=self._situation.freeze.minutes) * (alert.kind != "connection")
        return max(due, self._now or due), max(alert.at, self._now or alert.at), get_args(AlertKind).index(alert.kind)

    def violations(self) -> list[Alert]:
        """Lists the open violations and the turns with no gate, the most urgent first, and without their fixes."""
        return sorted(map(self._alert, self._open), key=self._urgency)

    def fixes_for(self, alert: Alert) -> list[Fix]:
        """Gives the best few fixes, the best first. The alert must have come from this same object."""
        if alert.fixes is not None:
            return alert.fixes
        return list(map(self._fix, self._fixer.fixes(self._behind[id(alert)][1])))

    def open(self, most_fixed: int | None = None, old: Collection[str] = ()) -> list[Alert]:
        """After the urgent ones come buffers that nothing can mend, rules that may be broken, and those with a mark.

        Only the first `most_fixed` get their fixes, and as many of those whose `id` is not among the `old`.
        """

        def is_past_mending(alert: Alert) -> bool:
            have_come = alert.kind == "buffer" and all(self._situation.where(name).been for name in alert.turns)
            return have_come and not self.fixes_for(alert)

        priced = violations(self._view, priced=True) if self._view.scenario.rules.fines else ()
        alerts = [*self.violations(), *self._overdue(), *self._connections()]
        alerts += [self._alert(found) for found in priced if not self._is_over(found)]
        alerts.sort(key=lambda a: (a.mark is not None, a.price is not None, is_past_mending(a), self._urgency(a)))
        wanting = [k for k, alert in enumerate(alerts) if alert.fixes is None]
        for k in {*wanting[:most_fixed], *[k for k in wanting if alerts[k].id not in old][:most_fixed]}:
            alerts[k] = alerts[k].model_copy(update={"fixes": self.fixes_for(alerts[k])})
        return alerts

    def find(self, key: str) -> Alert:
        """Gives the open alert with this `id`, without its fixes. Raises StateError if there is none."""
        for alert in self.open(most_fixed=0):
            if alert.id == key:
                return alert
        raise StateError("This alert is no longer open.")

    def past(self) -> list[Alert]:
        """Lists the violations that are over, as the aircraft have left or been towed away. They have no fixes."""
        return [self._alert(found).model_copy(update={"fixes": []}) for found in self._past]

    def _alert(self, violation: Violation) -> Alert:
        visit, gate, other, there = violation.visit, violation.gate, violation.other, violation.other_gate
        when = self._situation.clock_time
        been = self._situation.where(visit.whole).been
        is_there = gate in (been if visit.arrives else been[1:])
        comes = f"{label(visit)} {'came to' if is_there else 'is due at'} {gate} at {when(visit.arrival)}"
        at, apart = visit.arrival, minutes_apart(violation)
        if violation.kind == "unplaced":
            text = f"{label(visit)} has no gate yet, and arrives at {when(visit.arrival)}"
        elif violation.kind in _MOMENTARY and violation.at:
            who = " and ".join(f"{label(v)} at {self._view.visits.plan[v.name].gate}" for v in violation.visits[:3])
            more = f" and {len(violation.visits) - 3} more" * (len(violation.visits) > 3)
            at = violation.at + timedelta(seconds=violation.at.second == 59)
            text = f"{who}{more}: at {when(at)} {violation.message}"
        elif other:
            where = "there" if there == gate else f"at {there}, which blocks it,"
            text = f"{comes}, but {label(other)} is {where} until {when(other.departure)}"
            if apart is not None and visit.arrival >= other.departure:
                buffer = self._view.buffer(other, there) / timedelta(minutes=1)
                text = f"{text}: that leaves {amount(apart)} of the buffer's {amount(buffer)} minutes"
        elif (
            violation.kind in ("category", "lists")
            or self._view.gates[gate].closed
            or not (closure := self._view.closure(visit, gate))
        ):
            text = f"{comes}, but {violation.message}"
        else:
            _, since, until, _ = closure
            period = f"from {when(since)}" * (since > visit.arrival), f"until {when(until)}" * (until < visit.departure)
            closed = " ".join(filter(None, period)) or "all that time"
            text = f"{comes} and stays until {when(visit.departure)}, but the gate is closed {closed}"
            at = max(at, since)
        turns = list(dict.fromkeys(each.whole for each in violation.visits))
        kind = cast(AlertKind, violation.kind)  # Only the replay looks for broken pins, frozen gates and tows.
        key = violation_id(violation, self._situation.known.scheduled)
        alert = self._made(key, kind, turns, f"{text}.", at, price=violation.price, minutes_apart=apart, fixes=None)
        self._behind[id(alert)] = alert, violation
        return alert

    def _made(self, key: str, kind: AlertKind, turns: list[str], text: str, at: datetime, **more: Any) -> Alert:
        mark, at = self._situation.marks.on(key, more.get("minutes_apart")), local(at, self._view.scenario.timezone)
        return Alert(id=key, kind=kind, turns=turns, text=text, at=at, mark=mark, **more)

    def _fix(self, fix: fixes.PricedFix) -> Fix:
        zone = self._view.scenario.timezone
        edits: list[Edit] = [
            TowOrder(tow=name, gate=gate, at=local(at, zone)) if at else Move(move=name, gate=gate)
            for name, gate, at in fix.steps
        ]
        return Fix(
            kind=fix.kind,
            text=described(self._situation, edits),
            edits=edits,
            cost_change=fix.change.cost,
            walking_change=fix.change.transfer_cost,
            remote_change=fix.change.remote_turns,
        )

    def _overdue(self) -> Iterator[Alert]:
        known = self._situation.known
        for name in sorted(known.overdue.keys() & self._view.plan.keys()):
            turn, due = self._situation.turn(name), known.overdue[name]
            why = "its departure is cancelled" if known.is_cancelled(name, "departure") else "no off-block is reported"
            where = f"{place(self._situation.where(name).place or APRON)} at {self._situation.clock_time(due)}"
            text = f"{label(turn)} was to leave {where}, but {why}. It stays; give an estimate or the actual time."
            yield self._made(alert_id("overdue", [name], known.scheduled, due), "overdue", [name], text, due)

    def _connections(self) -> Iterator[Alert]:
        """Those that the schedule's times would allow at the same gates. One alert for each inbound flight."""
        known, plan, turns = self._situation.known, self._view.plan, self._view.scenario.turn_named
        times, scheduled = TransferTimes(known.scheduled), known.scheduled.turn_named
        lost: dict[str, list[Transfer]] = defaultdict(list)
        for transfer in known.scheduled.transfers_of({name for name, _ in known.logs}):
            a, b = transfer.arriving_turn, transfer.departing_turn
            if a not in plan or a == b or (self._now and turns.get(b, scheduled[b]).departure <= self._now):
                continue
            if known.is_cancelled(b, "departure") or (
                b in plan
                and times.is_missed(turns[a], plan[a].gate, turns[b], plan[b].last_gate)
                and not times.is_missed(scheduled[a], plan[a].gate, scheduled[b], plan[b].last_gate)
            ):
                lost[a].append(transfer)
        for name, transfers in lost.items():
            yield self._connection(name, transfers)

    def _connection(self, name: str, transfers: list[Transfer]) -> Alert:
        known, when, inbound = self._situation.known, self._situation.clock_time, self._situation.turn(name)
        names = [transfer.departing_turn for transfer in transfers]
        onward = [known.scenario.turn_named.get(each) or known.scheduled.turn_named[each] for each in names]
        flights = ", ".join(
            f"{turn.departure_flight or turn.name} "
            + ("as it is cancelled" if known.is_cancelled(turn.name, "departure") else f"at {when(turn.departure)}")
            + f" ({transfer.passengers})" * (len(transfers) > 1)
            for transfer, turn in zip(transfers, onward, strict=True)
        )
        who = f"{counted(sum(t.passengers for t in transfers), 'passenger')} from {inbound.arrival_flight or name}"
        where = f"{place(self._view.plan[name].gate)} at {when(inbound.arrival)}"
        key, text = (
            alert_id("connection", [name, *names], known.scheduled),
            f"{who} ({where}) cannot connect to {flights}.",
        )
        return self._made(key, "connection", [name, *names], text, min(turn.departure for turn in onward))
