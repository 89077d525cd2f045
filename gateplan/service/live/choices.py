"""One turn in a situation: its connections, and what speaks for and against each gate."""

from datetime import timedelta

from gateplan.service.errors import NotFoundError
from gateplan.service.live.edits import locked, objection, refusal
from gateplan.service.live.situation import Situation
from gateplan.service.models import Choice, Connection, TurnDetail
from planner.advice.violations import violations_at
from scenarios.model import Transfer, Turn


def require_turn(situation: Situation, name: str) -> Turn:
    """Gives the turn as best known. Raises NotFoundError if the plan lacks it, or it is cancelled."""
    if name not in situation.plan:
        raise NotFoundError(f"Version {situation.version.version} has no turn {name!r}, or it is cancelled.")
    return situation.turn(name)


def turn_detail(situation: Situation, name: str) -> TurnDetail:
    """Gathers a turn's connections, and what a move to each gate and to the apron would cost and break."""
    turn = require_turn(situation, name)
    return TurnDetail(
        turn=name,
        version=situation.version.version,
        locked=locked(situation, name),
        connections=[_connection(situation, turn, transfer) for transfer in situation.view.transfers(turn)],
        choices=[_choice(situation, turn, *each) for each in situation.view.cost_changes(turn).items()],
    )


def judge(situation: Situation, name: str, gate: str) -> Choice:
    """Says what a move to the gate would cost and break. Raises RequestError if the turn cannot be moved at all."""
    turn = require_turn(situation, name)
    if why := locked(situation, name):
        raise refusal([why])
    if gate not in (changes := situation.view.cost_changes(turn)):
        raise NotFoundError(f"There is no gate {gate!r}.")
    return _choice(situation, turn, gate, changes[gate])


def _choice(situation: Situation, turn: Turn, gate: str, cost_change: float) -> Choice:
    found = list(violations_at(situation.view, turn, gate))
    found = [violation for violation in found if not violation.other] or found
    others = list(dict.fromkeys(violation.other.whole for violation in found if violation.other))
    return Choice(
        gate=gate,
        cost_change=cost_change,
        objections=[objection(situation, violation) for violation in found],
        in_the_way=others,
        can_replan=bool(others) and not any(situation.is_frozen(name) or name in situation.pins for name in others),
    )


def _connection(situation: Situation, turn: Turn, transfer: Transfer) -> Connection:
    inbound, outbound = situation.turn(transfer.arriving_turn), situation.turn(transfer.departing_turn)
    arriving = inbound.name != turn.name
    other = inbound if arriving else outbound
    return Connection(
        direction="through" if inbound is outbound else "from" if arriving else "to",
        turn=other.name,
        flight=other.arrival_flight if arriving else other.departure_flight,
        gate=situation.plan[other.name].gate if arriving else situation.plan[other.name].last_gate,
        passengers=transfer.passengers,
        way=situation.view.way(transfer),
        minutes_available=(outbound.departure - inbound.arrival) / timedelta(minutes=1),
    )
