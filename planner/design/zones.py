"""Arrangements of the categories in which each sector's gates stay together."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice, permutations

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from terminal.building import Terminal
from terminal.gates import Gate

Zone = frozenset[str]
_MOST_ORDERS = 5_040


def zone_of(gate: Gate) -> Zone:
    """The sectors that it serves. None stands for all."""
    arrivals, departures = gate.category.arrival_sectors, gate.category.departure_sectors
    return arrivals | departures if arrivals and departures else frozenset()


def along_terminal(terminal: Terminal) -> list[Gate]:
    """The gates in a row that finishes each pier before it begins the next, and keeps neighbours side by side."""
    if len(terminal.gates) < 3:
        return list(terminal.gates)
    apart = squareform(terminal.minutes + terminal.minutes.T, checks=False)
    tree = hierarchy.linkage(apart, "single", optimal_ordering=True)
    return [terminal.gates[k] for k in np.asarray(hierarchy.leaves_list(tree))]


def _stretches(zones: Sequence[Zone]) -> int:
    """Of neighbours that take a sector, summed over the sectors."""
    sectors = frozenset[str]().union(*zones)
    return sum(takes for sector in sectors for takes, _ in groupby(not zone or sector in zone for zone in zones))


def orders_of_zones(gates: Sequence[Gate]) -> Iterator[tuple[Zone, ...]]:
    """Those that split the sectors least, which puts swing gates between the sectors that they serve."""
    orders = list(islice(permutations(sorted({zone_of(gate) for gate in gates}, key=sorted)), _MOST_ORDERS))
    fewest = min(map(_stretches, orders))
    return (order for order in orders if _stretches(order) == fewest)


def are_together(row: Sequence[Gate]) -> bool:
    """Whether each hall has each zone in one stretch. A real airport may have all sectors in each of its halls."""
    halls = ([zone_of(gate) for gate in row if gate.hall == hall] for hall in {gate.hall for gate in row})
    return all(len(list(groupby(zones))) == len(set(zones)) for zones in halls)
