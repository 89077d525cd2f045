"""Comparisons and suggestions for the terminal."""

import textwrap
from collections.abc import Mapping
from typing import Any

from gateplan.formats import amount, printable, signed
from gateplan.studies.differences import FIGURES, Figure
from scenarios.findings import counted

VERDICTS = {
    "proven": "one side has a plan that the other's bound rules out",
    "beyond spread": "larger than the spread over seeds and, under delays, than chance",
    "noise": "the search or the delays alone could explain it",
    "untested": "one seed shows no spread",
}


def figures_in(s: Mapping[str, Any]) -> list[Figure]:
    return [figure for figure in FIGURES if figure.key in s["scenarios"][0]["differences"]]


def figures_shown(s: Mapping[str, Any]) -> list[Figure]:
    """Those that are not nothing in every scenario, and the turns on the apron unless they are just the remote ones."""
    values = {f.key: [scenario["differences"][f.key]["value"] for scenario in s["scenarios"]] for f in figures_in(s)}
    repeated = {"stranded"} if values["stranded"] == values["remote_turns"] else set()
    return [f for f in figures_in(s) if f.key == "remote_turns" or (any(values[f.key]) and f.key not in repeated)]


def base_name(s: Mapping[str, Any]) -> str:
    return "Base" if s["scenarios"][-1].get("search") else "gateplan's plan"


def how_compared(s: Mapping[str, Any]) -> str:
    base = s["scenarios"][0]
    return (
        f"Objective {s['objective']}, best of {counted(s['seeds'], 'seed')}; cost in {base['cost_unit']}. "
        f"Gate conflicts and the connections missed under delays are means of {counted(s['runs'], 'run')} "
        f"with delays: {s['delay_model']}."
    )


def own_notes(s: Mapping[str, Any]) -> list[str]:
    """The base's, and what each variant adds. The same note from another scenario file is no news."""
    base, *variants = s["scenarios"]
    known = {note.partition(": ")[2] or note for note in base["notes"]}
    added = ((v["scenario"], note) for v in variants for note in v["notes"])
    return [
        *base["notes"],
        *(f"{name}: {note}" for name, note in added if (note.partition(": ")[2] or note) not in known),
    ]


def comparison_text(s: Mapping[str, Any]) -> str:
    lines = [
        f"{s['scenarios'][0]['scenario']}, {s['dates']}",
        "",
        *textwrap.wrap(s["conclusion"], 100),
        "",
        *textwrap.wrap(how_compared(s), 100),
    ]
    verdicts = set()
    for number, scenario in enumerate(s["scenarios"]):
        lines += ["", f"{number}. {scenario['scenario']}" if number else base_name(s)]
        for figure in figures_shown(s):
            about = scenario["differences"][figure.key]
            line = f"  {figure.title:<24}{amount(about['value'], figure.decimals):>12}"
            if about["verdict"] not in (None, "none"):
                line += f"{signed(about['difference'], figure.decimals):>12}  {about['verdict']}"
                verdicts.add(about["verdict"])
            elif about["verdict"]:
                line += f"{'same':>12}"
            if about["value"] is not None:
                lines.append(line)
    legend = [f"{verdict}: {meaning}" for verdict, meaning in VERDICTS.items() if verdict in verdicts]
    notes = [
        textwrap.fill(f"Note: {note}", 100, subsequent_indent="  ", break_long_words=False) for note in own_notes(s)
    ]
    return printable("\n".join([*lines, "", *legend, *notes]).rstrip())


def suggestion_text(s: Mapping[str, Any]) -> str:
    lines = []
    for step, scenario in zip(s["steps"], s["scenarios"][1:], strict=True):
        facts = [counted(scenario["remote_turns"], "remote turn"), f"cost {amount(scenario['cost'])}"]
        if step["remote_turns_lower_bound"]:
            facts[0] += f" (no such changes allow fewer than {step['remote_turns_lower_bound']:,})"
        if step["most_changes"] is not None:
            facts.append(f"price {amount(step['price'], 2)}")
        lines.append(f"{scenario['scenario']}: {', '.join(facts)}")
        lines += [f"  {c['gate']} ({c['from']}) becomes {c['to']}" for c in step["changes"]] or [
            "  no change was found that gains"
        ]
        lines += ["  (the solver stopped at its limit, so better changes may exist)"] * step["stopped_at_limit"]
    if (needed := s["gates_for_all"]) is None:
        lines += ["", "How many gates would bring every turn to a bridge was not found in time."]
    else:
        proven = ", proven the fewest" if needed["proven_fewest"] and needed["to_add"] else ""
        lines += ["", f"A bridge for every turn takes {counted(needed['to_add'], 'more gate')}{proven}:"]
        lines.append(f"  {'category':<32}{'today':>8}{'to add':>8}{'total':>8}")
        lines += [f"  {r['category']:<32}{r['today']:>8}{r['to_add']:>8}{r['total']:>8}" for r in needed["categories"]]
    return printable("\n".join(lines))
