"""The categories that a gate could be given, and what the user allows and pays for a change."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import product

from scenarios import limits
from scenarios.findings import Finding, InputError, did_you_mean
from scenarios.model import Scenario
from terminal.gates import Category, Gate
from terminal.sizes import ANY_SIZE, NARROW, WIDE, class_named

KINDS = ("enlarge", "shrink", "add-sector", "drop-sector")


@dataclass(frozen=True)
class AllowedChanges:
    """What may be changed."""

    gates: Collection[str] | None = None
    kinds: Collection[str] = KINDS
    prices: Mapping[str, float] = field(default_factory=dict)
    """By kind of change; 1 if it is not named."""
    budget: float | None = None
    mix_sectors: bool = False
    """Whether arranging may put one sector's gates among another's."""

    def __post_init__(self) -> None:
        errors = [
            f"{kind!r} is no kind of change{did_you_mean(kind, KINDS) or '; they are ' + ', '.join(KINDS)}"
            for kind in (*self.kinds, *self.prices)
            if kind not in KINDS
        ]
        for name, value in {**self.prices, "the budget": self.budget or 0}.items():
            if not 0 <= value <= limits.PRICE:
                errors.append(f"{name} must be from 0 to {limits.PRICE:,}, not {value!r}")
        if errors:
            raise InputError(*map(Finding, errors))

    def price(self, old: Category, new: Category) -> float | None:
        """None if the change is not allowed."""
        kinds = _kinds_of_change(old, new)
        return sum(self.prices.get(kind, 1) for kind in kinds) if kinds and kinds <= set(self.kinds) else None


def _kinds_of_change(old: Category, new: Category) -> set[str]:
    sides = (old.arrival_sectors, new.arrival_sectors), (old.departure_sectors, new.departure_sectors)
    was, becomes = old.size.widest, new.size.widest
    made = {
        "enlarge": becomes > was,
        "shrink": becomes < was,
        "add-sector": any(before and (not after or after - before) for before, after in sides),
        "drop-sector": any(after and (not before or before - after) for before, after in sides),
    }
    return {kind for kind, is_made in made.items() if is_made}


def possible_categories(scenario: Scenario) -> list[Category]:
    """One sector or all of them on each side, in each size; and those that exist. The plainest come first."""
    existing = {gate.category for gate in scenario.terminal.gates}
    sizes = {category.size for category in existing}
    if sizes & {NARROW, WIDE}:
        sizes |= {NARROW, WIDE}
    elif sizes != {ANY_SIZE}:
        sizes |= {size for turn in scenario.turns if (size := class_named(turn.code_letter))}
    sides = []
    for sectors in ({t.arrival_sector for t in scenario.turns}, {t.departure_sector for t in scenario.turns}):
        sectors.discard("")
        sides.append({frozenset(sectors), *(frozenset([sector]) for sector in sectors)})
    found = existing | {Category(*parts) for parts in product(sides[0], sides[1], sizes)}
    return sorted(found, key=lambda category: (breadth(category), str(category)))


def breadth(category: Category) -> int:
    """A rough measure of how much building a category takes."""
    return len(category.arrival_sectors) + len(category.departure_sectors) + ord(category.size.letter) - ord("A")


def nowhere(gate: Gate) -> Gate:
    """Without its name and position, so that gates which differ in nothing else are equal."""
    return replace(gate, name="", node="", hall="", access_metres=0, access_minutes=0)


def changeable(scenario: Scenario, allowed: AllowedChanges) -> list[list[Gate]]:
    """In groups that differ in nothing but category and place. Gates that others depend on are left alone."""
    gates = scenario.terminal.gates
    tied = {turn.pinned_gate for turn in scenario.turns} | {block.gate for gate in gates for block in gate.blocks}
    tied |= {name for gate in gates for name in (*gate.no_push_back_with, *gate.blocks_entry, *gate.blocks_exit)}
    tied |= {gate.name for gate in gates if gate.no_push_back_with or gate.blocks_entry or gate.blocks_exit}
    groups: dict[Gate, list[Gate]] = defaultdict(list)
    for gate in gates:
        free = gate.contact and not (gate.closed or gate.blocks or gate.name in tied)
        if free and (allowed.gates is None or gate.name in allowed.gates):
            groups[replace(nowhere(gate), category=gates[0].category)].append(gate)
    if not groups:
        raise InputError(Finding("no gate can be changed: it must be open, have a bridge, and have no blocks or pins"))
    return list(groups.values())


def recategorised(scenario: Scenario, categories: Mapping[str, Category]) -> Scenario:
    gates = [replace(gate, category=categories.get(gate.name, gate.category)) for gate in scenario.terminal.gates]
    wishes = (replace(w, gates=frozenset(g.name for g in gates if w.covers(g))) for w in scenario.costs.preferences)
    costs = replace(scenario.costs, preferences=tuple(wishes))
    return replace(scenario, terminal=scenario.terminal.with_gates(gates), costs=costs)
