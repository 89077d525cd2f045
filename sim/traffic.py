"""How many transfer passengers use each walkway."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from scenarios.model import Scenario
from sim.records import TransferWay
from terminal.routes import Routes
from terminal.walkways import Walkway


def walkway_traffic(scenario: Scenario, connections: Iterable[TransferWay]) -> Counter[Walkway]:
    """Both directions together. Passengers take the best route in the scenario's measure."""
    node = {gate.name: gate.node for gate in scenario.terminal.gates}
    boarding = {gate.name: gate.boarding_node or gate.node for gate in scenario.terminal.gates}
    between: dict[str, Counter[str]] = defaultdict(Counter)
    for connection in connections:
        if connection.metres is not None and scenario.terminal.walkways:
            between[node[connection.from_gate]][boarding[connection.to_gate]] += connection.transfer.passengers
    return Routes(scenario.terminal, scenario.costs.measure).traffic(between)
