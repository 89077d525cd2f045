"""The live view of a day, as the API gives it."""

from collections.abc import Collection, Iterator
from datetime import date, datetime

from gateplan.service.facts import SIDES
from gateplan.service.live.alerts import Alerts
from gateplan.service.live.models import Figures, Live, LiveTurn, Reported
from gateplan.service.live.situation import Situation
from gateplan.service.live.whereabouts import Whereabouts
from gateplan.service.models import PlannedTurn
from gateplan.service.plans.documents import gate_infos, local, planned_turns
from scenarios.model import ONE_DAY
from scenarios.plans.assignments import Assignment
from scenarios.schedule.flights import label
from sim.transfer_times import TransferTimes
from terminal.building import DECIMALS
from terminal.gates import APRON

MOST_FIXED = 6
"""For a board. On a bad day a hub has hundreds of alerts, and finding the fixes for all would take seconds."""


def live_view(situation: Situation, day: date, most_fixed: int | None = None, old: Collection[str] = ()) -> Live:
    """Puts a situation into the API's words and figures. `Alerts.open` says which alerts come with their fixes."""
    alerts, known = Alerts(situation), situation.known
    return Live(
        version=situation.version.version,
        now=local(situation.clock, known.scenario.timezone),
        turns=live_turns(situation),
        alerts=alerts.open(most_fixed, old),
        past_alerts=alerts.past(),
        unmatched=list(known.unmatched),
        notes=[*known.notes, *_half_cancelled(situation)],
        gates=gate_infos(known.scenario),
        closures=list(known.closures),
        handover=list(situation.handover),
        figures=_figures(situation, day),
    )


def live_turns(situation: Situation) -> list[LiveTurn]:
    """Lists the turns with their states. Cancelled ones are included, so that a wrong cancellation can be seen."""
    known, version = situation.known, situation.version
    turns = situation.turns
    if len(known.scenario.turns) < len(known.scheduled.turns):
        window = known.scheduled.on_ground(version.day - ONE_DAY, version.day + ONE_DAY)
        gone = known.scheduled.only({turn.name for turn in window if turn.name not in known.scenario.turn_named})
        places = {turn.turn: Assignment(turn.gate, turn.status) for turn in version.assignments}
        turns = [*turns, *planned_turns(gone, places, gone)]

    def shown(told: Reported | None) -> Reported | None:
        times = {key: local(t, known.scenario.timezone) for key, t in told or () if isinstance(t, datetime)}
        return told.model_copy(update=times) if told and told.received else None

    def live_turn(
        turn: PlannedTurn, where: Whereabouts, unplaced: bool, frozen: bool, *told: Reported | None
    ) -> LiveTurn:
        return LiveTurn(
            **vars(turn),
            state=where.state,
            place=where.place,
            overdue=where.overdue_since is not None,
            unplaced=unplaced,
            frozen=frozen,
            arrival=shown(told[0]),
            departure=shown(told[1]),
        )

    def facts_about(name: str) -> tuple[object, ...]:
        flags = name in situation.unplaced, name in situation.plan and situation.is_frozen(name)
        return situation.where(name), *flags, known.reported(name, "arrival"), known.reported(name, "departure")

    return [known.memo.of(turn.turn, live_turn, turn, *facts_about(turn.turn)) for turn in turns]


def _half_cancelled(situation: Situation) -> Iterator[str]:
    known, now = situation.known, situation.now
    for (name, side), (told, _) in known.logs.items():
        turn, other = known.scheduled.turn_named[name], known.reported(name, SIDES[side == "arrival"])
        if not told.is_cancelled or (other and other.is_cancelled) or (now and turn.departure <= now):
            continue
        if side == "departure" and name in situation.plan:
            until = (
                "it is reported off-block"
                if other and other.actual
                else situation.clock_time(situation.turn(name).departure)
            )
            yield f"The departure of {label(turn)} is cancelled. It keeps its place until {until}, or a new estimate."
        elif side == "arrival" and turn.departure_flight and name not in known.scenario.turn_named:
            yield f"{turn.arrival_flight or name} is cancelled, so {turn.departure_flight} has no aircraft and no gate."


def _figures(situation: Situation, day: date) -> Figures:
    view, scenario = situation.view, situation.view.scenario
    times, turns, plan = TransferTimes(scenario), scenario.turn_named, view.plan
    start, end = scenario.midnight(day), scenario.midnight(day + ONE_DAY)
    on_ground = [turn for turn in situation.turns if turn.on_block < end and turn.off_block > start]
    passengers, by_apron, missed, ways = 0, 0, 0, 0.0
    for transfer in scenario.transfers:
        inbound, onward = turns[transfer.arriving_turn], turns[transfer.departing_turn]
        if start <= inbound.arrival < end:
            gates = plan[inbound.name].gate, plan[onward.name].last_gate
            passengers += transfer.passengers
            by_apron += transfer.passengers * (APRON in gates)
            missed += transfer.passengers * times.is_missed(inbound, gates[0], onward, gates[1])
            ways += transfer.passengers * (view.way(transfer) or 0)
    return Figures(
        turns=len(on_ground),
        remote_turns=sum(turn.remote for turn in on_ground),
        transfer_passengers=passengers,
        apron_passengers=by_apron,
        missed_passengers=missed,
        transfer_cost=round(ways + by_apron * scenario.costs.remote_penalty, DECIMALS),
        mean_way=ways / (passengers - by_apron) if passengers > by_apron else None,
    )
