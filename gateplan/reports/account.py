"""What `init` has understood, for the terminal."""

from collections.abc import Iterator
from pathlib import Path

from gateplan.formats import day_range
from gateplan.reports.reading import PAGE
from gateplan.reports.text import labelled
from scenarios.findings import InputError, counted, grouped
from scenarios.inference.draft import ScenarioDraft
from scenarios.model import Scenario

_FIRST_TURNS, _MOST_ERRORS = 3, 10


def account_text(draft: ScenarioDraft, folder: Path) -> str:
    """Says what was found and understood, what is still in doubt, and which command to run next."""
    lines = [*_listed("Found", draft.found), *_listed("Not used", draft.unused)]
    advice = [f"`gateplan plan {folder} --out out` plans it."]
    if isinstance(draft.outcome, Scenario):
        lines += [*_understood(draft.outcome), *_listed("Left out", grouped(draft.outcome.left_out)[:_MOST_ERRORS])]
        if any(turn.stands for turn in draft.outcome.turns):
            advice.append(f"`gateplan compare {folder}` scores your own plan beside gateplan's.")
    lines += _listed("To check", draft.doubts)
    if isinstance(draft.outcome, InputError):
        lines += _listed("To mend", grouped(draft.outcome.errors)[:_MOST_ERRORS])
        advice = [f"Mend that, or give --skip-bad-rows. `gateplan check {folder}` reads the files again."]
    if draft.questions:
        first = draft.questions[0]
        advice = [
            f"Write each answer in {folder / 'scenario.toml'}, or run the same command again with a flag such as "
            f"--answer {first.name}={next(iter(first.choices))}. Until then it cannot be planned."
        ]
    else:
        lines += _listed("Absurd", [found.text for found in draft.absurdities])
    for question in draft.questions:
        lines.append(("Question", f"[{question.name}] {question.text}"))
        lines += [("", f"- {name}: {choice.means}") for name, choice in question.choices.items()]
    advice[:0] = [f"Look at {folder / PAGE}, which shows this reading."] * (PAGE in draft.files)
    return labelled(
        f"Wrote {', '.join(str(folder / name) for name in draft.files)}.", [*lines, *_listed("Next", advice)]
    )


def _listed(label: str, items: list[str]) -> list[tuple[str, str]]:
    return [("" if k else label, f"- {item}" if len(items) > 1 else item) for k, item in enumerate(items)]


def _understood(scenario: Scenario) -> Iterator[tuple[str, str]]:
    turns, gates, zone = scenario.turns, scenario.terminal.gates, scenario.timezone
    days = day_range(sorted({scenario.day_of(turn.arrival) for turn in turns}))
    facts = [
        f"{counted(len(turns), 'turn')} ({days}), {sum(turn.pinned_gate is not None for turn in turns)} of them pinned",
        f"{counted(len(gates), 'gate')}, {sum(not gate.contact for gate in gates)} of them remote stands",
        counted(scenario.transfer_passengers, "transfer passenger"),
    ]
    if own := sum(bool(turn.stands) for turn in turns):
        facts.append(f"your own plan for {counted(own, 'turn')}, which pins nothing")
    yield "Understood", "; ".join(facts)
    for k, turn in enumerate(turns[:_FIRST_TURNS]):
        since, until = (f"{moment.astimezone(zone):%Y-%m-%d %H:%M}" for moment in (turn.arrival, turn.departure))
        aircraft = f"{turn.aircraft} (code {turn.code_letter})"
        stay = f"{turn.arrival_flight} in {since}, {turn.departure_flight} out {until}, {aircraft}"
        yield "" if k else "First turns", " ".join(stay.split()) + "".join(f", {stand}" for stand in turn.stands)
    notes = [note for note in scenario.notes if not note.cause.startswith("still to check")]
    yield from _listed("Notes", [f"{Path(note.file).name}: {note.cause}".removeprefix(": ") for note in notes])
