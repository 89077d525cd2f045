"""Wires the scenario file and its tables into a scenario."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from copy import deepcopy
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from scenarios.costs import Rates, default_costs
from scenarios.findings import Findings
from scenarios.model import Operations, Scenario, Towing
from scenarios.plausibility import doubts
from scenarios.readers.gates import GateList, read_gates
from scenarios.readers.ground import prepared
from scenarios.readers.layout import read_terminal
from scenarios.readers.rules import read_preferences, read_rules
from scenarios.readers.schedule import read_schedule
from scenarios.readers.traits import split_in_lists
from scenarios.readers.transfers import read_transfers
from scenarios.scenario_file import ScenarioFile, extended, read_scenario_file
from scenarios.schedule.growth import grown
from scenarios.tables.files import Read, read_bytes
from scenarios.tables.reader import TableReader
from terminal.building import Terminal

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class _Recipe:
    file: ScenarioFile
    frames: Mapping[str, pd.DataFrame] | None
    read: Read

    @property
    def path(self) -> Path | None:
        return self.file.path

    @property
    def overrides(self) -> Mapping[str, Any]:
        return self.file.overrides

    def varied(self, keys: Mapping[str, Any]) -> Scenario:
        findings = Findings()
        return scenario_from(extended(self.file, keys, findings), findings, self.frames, self.read)


def load_scenario(
    source: Path | Mapping[str, Any],
    frames: Mapping[str, pd.DataFrame] | None = None,
    read: Read = read_bytes,
    overrides: Mapping[str, Any] | None = None,
) -> Scenario:
    """Reads everything, and raises one InputError with all that is wrong."""
    findings = Findings()
    file = read_scenario_file(source, findings, read)
    if overrides:
        settings = extended(file, {"name": file.settings.name, **overrides}, findings).settings
        file = replace(file, settings=settings, overrides=overrides)
    return scenario_from(file, findings, frames, read)


def scenario_from(
    file: ScenarioFile,
    findings: Findings,
    frames: Mapping[str, pd.DataFrame] | None = None,
    read: Read = read_bytes,
    phrases: Collection[str] = (),
) -> Scenario:
    """`phrases` are the schedule's values of several words. A first reading finds them, if they matter."""
    settings, before = file.settings, deepcopy(findings)
    zone = ZoneInfo(settings.timezone)
    paths = {Path(origin.file) for origin, _ in file.texts}

    def read_noted(path: Path, limit: int) -> bytes:
        paths.add(path)
        return read(path, limit)

    reader = TableReader(findings, file.origin, zone, frames or {}, read_noted, settings.design_day)
    findings.skip_bad_rows = settings.skip_bad_rows
    gates, terminal = _read_terminal(reader, file, phrases)
    turns, movements = read_schedule(reader, file, gates)
    if gates and not phrases and (phrases := split_in_lists(turns, gates)):
        return scenario_from(file, before, frames, read, phrases)
    transfers, unmatched = read_transfers(reader, settings.transfers, turns)
    rules, preferences = (
        read_rules(file, terminal, findings),
        tuple(read_preferences(file, gates, terminal, turns, findings)),
    )
    findings.raise_errors()
    assert terminal is not None
    if rules.handling or settings.counts_passengers or any(gate.rides for gate in terminal.gates):
        turns = prepared(turns, transfers, rules, settings.rules.times == "runway")

    layout, cost, has_passengers = settings.layout, settings.cost, bool(transfers or settings.cost.local_weight)
    line = len(terminal.gates) * layout.spacing_metres if layout.kind == "line" else 0.0
    line /= layout.walking_metres_per_minute if cost.measure == "minutes" else 1
    costs = default_costs(cost.measure, file.prices, terminal, line, has_passengers)
    if has_passengers and cost.remote_penalty is None:
        cause = f"cost.remote_penalty is not set, so it is {costs.remote_penalty:,.6g} {cost.measure}"
        findings.notes.append(file.origin.finding(cause))
    if has_passengers and "layout" not in settings.model_fields_set:
        findings.notes.append(file.origin.finding("there is no [layout], so the gates are taken to stand in a line"))
    rates = settings.prices.model_dump(include={about.name for about in fields(Rates)}, exclude_none=True)
    scenario = Scenario(
        name=settings.name or "",
        timezone=zone,
        terminal=terminal,
        turns=tuple(turns),
        transfers=tuple(transfers),
        rules=rules,
        costs=replace(costs, local_weight=cost.local_weight or 0.0, preferences=preferences, rates=Rates(**rates)),
        operations=Operations(**settings.simulation.model_dump(exclude_none=True)),
        towing=Towing(**settings.towing.model_dump(exclude_none=True, exclude={"price"})),
        left_out=tuple(sorted(set(findings.left_out), key=lambda f: (f.file, f.sheet or "", f.row or 0, str(f)))),
        movements=tuple(movements),
        unmatched=tuple(unmatched),
        sources=tuple(reader.sources),
        files=frozenset(path.resolve() for path in paths),
        gate_headers=gates.labels if gates else {},
        recipe=_Recipe(file, frames, read),
    )
    if scenario.has_prices and settings.rules.apron is None and settings.prices.apron_turn is None:
        # Or else the apron, which has no price, would beat every stand.
        scenario = replace(scenario, costs=replace(scenario.costs, apron_last=True))
    scenario = replace(scenario, notes=tuple(dict.fromkeys([*findings.notes, *doubts(scenario)])))
    return grown(scenario, settings.traffic.growth_percent) if settings.traffic.growth_percent else scenario


def _read_terminal(
    reader: TableReader, file: ScenarioFile, phrases: Collection[str]
) -> tuple[GateList | None, Terminal | None]:
    if file.settings.layout.kind != "map":
        gates = read_gates(reader, file, phrases)
        return gates, read_terminal(reader, file, gates, None)
    from scenarios.readers.proposals import proposed_site

    site = proposed_site(reader, file)
    gates = read_gates(reader, file, phrases, site.changes if site else None)
    return gates, read_terminal(reader, file, gates, site)
