"""A synthetic terminal: gate categories in proportion to the traffic, along piers off one spine."""

import math
from collections import Counter
from collections.abc import Sequence

from scenarios.synthetic.traffic import Rotation

GateKind = tuple[str, str]
"""Sectors and size."""

# In their order along the terminal: swing gates lie between the international and the domestic ones.
_KINDS = (("I", "narrow"), ("I", "wide"), ("D I", "wide"), ("D I", "narrow"), ("D", "wide"), ("D", "narrow"))
_GATE_SPACING_METRES = 45
_PIER_SPACING_METRES = 220


def gate_kinds(stays: Sequence[Rotation], gates: int) -> list[GateKind]:
    """Shares so many gates among the kinds by the ground time that each is needed for, in order along the terminal."""
    demand: Counter[GateKind] = Counter()
    for stay in stays:
        sectors = " ".join(sorted({stay.arrival_sector, stay.departure_sector}))
        # Nights are not the peak, so a long stay counts as a few hours.
        demand[sectors, "wide" if stay.wide else "narrow"] += min(stay.departure - stay.arrival, 180) + 45
    # A first wide swing gate can take any turn; the others go to the most underserved kind.
    supply = Counter({("D I", "wide"): 1})
    for _ in range(gates - 1):
        supply[max(_KINDS, key=lambda kind: demand[kind] / (supply[kind] + 0.5))] += 1
    return [kind for kind in _KINDS for _ in range(supply[kind])]


def piers(gates: int) -> tuple[list[tuple[str, str, str, int]], list[tuple[str, str, int]]]:
    """Each gate's (name, hall, node, access metres), and the walkways as (from, to, metres)."""
    per_pier = 2 * math.ceil(math.sqrt(gates))
    places, walkways = [], []
    for k in range(gates):
        pier, number = divmod(k, per_pier)
        hall, step = _pier_name(pier), number // 2 + 1
        places.append((f"{hall}{number + 1}", hall, f"{hall}-{step}", 15 + 5 * (number % 2)))
        if number == 0 and pier:
            walkways.append((f"{_pier_name(pier - 1)}-0", f"{hall}-0", _PIER_SPACING_METRES))
        if number % 2 == 0:
            walkways.append((f"{hall}-{step - 1}", f"{hall}-{step}", _GATE_SPACING_METRES))
    return places, walkways


def _pier_name(pier: int) -> str:
    return chr(ord("A") + pier)
