"""A capacity study's figures, its answer in sentences, and its text for the terminal."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from statistics import fmean
from typing import Any

from gateplan.formats import day_range, percent, printable
from gateplan.reports.wording import category_words, joined, kind_words
from gateplan.studies.capacity import CapacityStudy
from planner.capacity.demand import CategoryDemand
from scenarios.findings import counted, some_of
from scenarios.model import Scenario, Turn
from scenarios.schedule.flights import label
from terminal.gates import Gate

Summary = Mapping[str, Any]

ALL = "all aircraft"
_MOST_SPELT_OUT = 3
_FACETS: tuple[tuple[str, Callable[[Turn], str]], ...] = (
    ("", lambda turn: f"{turn.half}s only" if turn.half else "linked flights"),
    ("airline ", lambda turn: turn.airline),
    ("code ", lambda turn: turn.code_letter),
    ("", lambda turn: " ".join(f"{name} {value}" for name, value in turn.traits)),
    ("type ", lambda turn: turn.aircraft),
)
"""What tells categories of the same size and sectors apart, in the order in which it is tried."""


def capacity_summary(study: CapacityStudy) -> dict[str, Any]:
    """The content of capacity.json."""
    seen, (mix, _, missed), question = study.witness.replay, study.fewest.placement, study.question
    turns, busy = seen.scenario.turns, busy_day(study)
    named = zip(named_categories(study).items(), study.runs_out_at, strict=True)
    categories = [_category(study, name, own, growth, busy) for (name, own), growth in named]
    is_met = len(missed) <= study.allowed
    figures = {
        "scenario": study.scenario.name,
        "first_day": str(study.days[0]),
        "last_day": str(study.days[-1]),
        "turns": len(turns),
        "contact_share": question.contact_share,
        "growth_percent": question.growth,
        "growth_tried_percent": question.growth_tried or None,
        "added": sum(mix),
        "least_added": study.fewest.at_least,
        "proven": sum(mix) == study.fewest.at_least,
        "aim_met": is_met,
        "aim_proven_impossible": study.fewest.is_impossible,
        "stands": [
            {
                "like": today[0].name,
                "kind": _stand_words(today[0]),
                "today": len(today),
                "added": len(new),
                "names": new,
            }
            for today, new in study.new_stands
        ],
        "unfit_turns": len(study.unfit),
        "unfit": [_turn(study.scenario, turn) for turn in study.unfit],
        "left_over": [_turn(study.scenario, turn) for turn in turns if turn.name in missed and not is_met],
        "contact_turns": len(turns) - seen.remote_turns,
        "apron_turns": seen.apron_turns,
        "tows": seen.tows,
        "violations": len(seen.log.violations),
        "peak": categories[0]["peak"] if categories else 0,
        "peak_day": categories[0]["peak_day"] if categories else None,
        "busy_day": str(busy),
        "categories": [*categories[:1], *sorted(categories[1:], key=lambda row: (row["spare"], -row["turns"]))],
        "notes": [str(note) for note in study.scenario.notes],
    }
    return {"answer": _answer(figures), **figures}


def busy_day(study: CapacityStudy) -> date:
    """The average day of the peak month, among the days that seem complete.

    The first day lacks the aircraft of the night before, and one with under half of the most turns may be cut off.
    """
    arrivals = Counter(study.scenario.day_of(turn.arrival) for turn in study.witness.scenario.turns)
    most, months = max(arrivals[day] for day in study.asked_days), defaultdict(list)
    full = [day for day in study.asked_days if 2 * arrivals[day] >= most]
    for day in [day for day in full if day > study.scenario.day_of(study.scenario.turns[0].arrival)] or full:
        months[day.year, day.month].append(day)
    days = max(months.values(), key=lambda own: sum(arrivals[day] for day in own))
    mean = fmean(arrivals[day] for day in days)
    return min(days, key=lambda day: (abs(arrivals[day] - mean), -arrivals[day]))


def named_categories(study: CapacityStudy) -> dict[str, CategoryDemand]:
    """In the study's order, with all aircraft first."""
    return dict(zip([ALL, *_category_names(study.demand[1:])], study.demand, strict=False))


def _category(study: CapacityStudy, name: str, own: CategoryDemand, growth: int | None, busy: date) -> dict[str, Any]:
    scenario, since = study.scenario, round(study.scenario.midnight(study.days[0]).timestamp())
    demand = own.demand.between(since, max(since, own.demand.moments[-1]))
    moment = demand.moments[[demand.values.argmax()]]
    peak = datetime.fromtimestamp(int(moment[0]), scenario.timezone)
    spare = own.supply.less(own.demand)
    return {
        "category": name,
        "turns": len(own.turns),
        "stands": own.stands,
        "supply": int(own.supply.at(moment)[0]),
        "bridges": int(own.bridges.at(moment)[0]),
        "peak": int(demand.values.max()),
        "peak_day": str(peak.date()),
        "peak_time": f"{peak:%H:%M}",
        "busy_day_peak": int(own.demand.on_days(scenario, busy, busy).values.max()),
        "spare": int(spare.values[own.demand.at(spare.moments) > 0].min(initial=len(own.stands))),
        "days_short": sum(bool(spare.on_days(scenario, day, day).values.min() < 0) for day in study.days),
        "runs_out_at_growth_percent": growth,
    }


def _category_names(categories: Sequence[CategoryDemand]) -> list[str]:
    """By size and sectors, and where those are the same by what else differs."""
    parts: list[tuple[str, ...]] = [
        (f"{joined(sorted(set(map(kind_words, each.turns))))} turns",) for each in categories
    ]
    for word, facet in _FACETS:
        values = [some_of(sorted({facet(turn) or "none" for turn in each.turns}), 2) for each in categories]
        ways = Counter(name for name, _ in set(zip(parts, values, strict=True)))
        parts = [(*name, word + own) if ways[name] > 1 else name for name, own in zip(parts, values, strict=True)]
    parts = [
        (*own, f"group {parts[: k + 1].count(own)}") if parts.count(own) > 1 else own for k, own in enumerate(parts)
    ]
    return [f"{name} ({'; '.join(more)})" if more else name for name, *more in parts]


def _stand_words(gate: Gate) -> str:
    lists = {"airlines": gate.airlines, "types": gate.aircraft, **dict(gate.allows)}
    limits = [f"{name}: {some_of(sorted(listed), _MOST_SPELT_OUT)}" for name, listed in lists.items() if listed]
    words = category_words(gate.category, "bridge stand" if gate.contact else "remote stand")
    return f"{words} ({'; '.join(limits)})" if limits else words


def _turn(scenario: Scenario, turn: Turn) -> dict[str, str]:
    arrival = turn.arrival.astimezone(scenario.timezone).isoformat()
    return {
        "turn": turn.name,
        "flights": label(turn),
        "aircraft": turn.aircraft,
        "kind": kind_words(turn),
        "arrival": arrival,
    }


def _answer(s: Summary) -> list[str]:
    """The number of stands, how sure it is, which stands, the peak, and whatever qualifies them."""
    added, share, growth, left = s["added"], s["contact_share"], s["growth_percent"], len(s["left_over"])
    traffic = f"With {abs(growth):g}% {'more' if growth > 0 else 'less'} traffic, the" if growth else "The"
    fit = " that any stand can take" * bool(s["unfit_turns"])
    aim = f"{100 * share:g}% of the turns{fit} at a bridge" if share else f"every turn{fit} off the apron"
    aim, more = f"to {'have' if share else 'keep'} {aim}", counted(added, "more stand")
    found, unfit_words = [], ""
    if s["unfit"]:
        named = some_of([turn["flights"] for turn in s["unfit"]], _MOST_SPELT_OUT)
        verbs = ("fits", "is") if s["unfit_turns"] == 1 else ("fit", "are")
        unfit = counted(s["unfit_turns"], "turn")
        unfit_words = f"{unfit} {verbs[0]} no existing kind of stand, and {verbs[1]} left out of the count: {named}."
    if s["aim_met"]:
        needs = f"needs {more}" if s["proven"] and added else f"can do with {more}" if added else "needs no more stands"
        found.append(f"{traffic} schedule {needs} {aim}.")
    else:
        if s["aim_proven_impossible"]:
            found.append(f"{traffic} schedule needs more than stands: no number of new stands is enough {aim}.")
        else:
            found.append(f"{traffic} search found no set of new stands that is enough {aim}, though there may be one.")
        best = f"With {more}" if added else "With today's stands"
        where, bridge = ("without a bridge", "fits no stand with a bridge, ") if share else ("on the apron", "")
        found.append(
            f"{best}, {counted(left, 'turn')} {'is' if left == 1 else 'are'} still {where}. New stands cannot help a "
            f"turn that {bridge}is pinned there, or finds no free lane, bus, tug or bus gate."
        )
    if added:
        sure = f"The fewest that will do lies between {s['least_added']:,} and {added:,}"
        sure = "It is proven that no fewer will do" if s["proven"] else sure
        kinds = [f"{row['added']:,} like stand {row['like']}, a {row['kind']}" for row in s["stands"]]
        if len(kinds) > 2:
            kinds = [joined([f"{row['added']:,} like stand {row['like']}" for row in s["stands"]])]
        found.append(f"{sure}. One way is to add {', and '.join(kinds)}.")
    found += [unfit_words, _peak_words(s)]
    if growth is not None and s["categories"]:
        found.append(_growth_words(s))
    if s["violations"]:
        found.append(f"Do not rely on this: the replay found {counted(s['violations'], 'violation')} in the plan.")
    return [sentence for sentence in found if sentence]


def _peak_words(s: Summary) -> str:
    if not s["categories"]:
        return ""
    whole, *others = s["categories"]
    words = (
        f"Demand peaks at {whole['peak']:,} aircraft on {whole['peak_day']} at {whole['peak_time']}, when there "
        f"{'is' if whole['supply'] == 1 else 'are'} {counted(whole['supply'], 'stand')} for them."
    )
    if others[1:] and others[0]["spare"] < 0:
        words += f" The largest shortage is of {counted(-others[0]['spare'], 'stand')} for {others[0]['category']}."
    return words


def _growth_words(s: Summary) -> str:
    key, rows = "runs_out_at_growth_percent", s["categories"][1:]
    already = [row["category"] for row in rows if row[key] == 0]
    later = sorted((row for row in rows if row[key]), key=lambda row: row[key])[:_MOST_SPELT_OUT]
    short = already[0] if len(already) == 1 else f"{len(already)} categories of turn"
    words = [f"Even without growth, stands run out for {short}."] * bool(already)
    if later:
        steps = joined([f"at {row[key]}% for {row['category']}" for row in later])
        words.append(f"As traffic grows, {'they' if already else 'stands'} run out {steps}.")
    return " ".join(words) or f"No category by itself runs out of stands within {s['growth_tried_percent']}% of growth."


def runs_out_words(row: Summary, s: Summary) -> str:
    """At which growth a category runs out, as a table's cell."""
    growth = row["runs_out_at_growth_percent"]
    return f"beyond {s['growth_tried_percent']}%" if growth is None else f"{growth}%" if growth else "already"


def replay_words(s: Summary) -> str:
    """What the replay saw of the plan at the enlarged airport."""
    at_bridge, tows = percent(s["contact_turns"] / s["turns"], 1), f", {counted(s['tows'], 'tow')}" * bool(s["tows"])
    return (
        f"A plan for these stands was replayed. Of its {counted(s['turns'], 'turn')}, it has {at_bridge} at a bridge "
        f"and {s['apron_turns']:,} on the apron{tows}, and it has {counted(s['violations'], 'violation')}."
    )


def capacity_text(s: Summary) -> str:
    """For the terminal."""
    grows = s["growth_percent"] is not None
    rows = [("stands", "peak", "peak day", "busy day", *["runs out at"] * grows, "category")]
    for row in s["categories"]:
        figures = (row["supply"], row["peak"], row["peak_day"], row["busy_day_peak"], *[runs_out_words(row, s)] * grows)
        rows.append((*map(str, figures), row["category"]))
    table = ["".join(f"{cell:>12}" for cell in row[:-1]) + f"  {row[-1]}" for row in rows if rows[1:]]
    title = f"{s['scenario']}, {day_range(list(dict.fromkeys((s['first_day'], s['last_day']))))}"
    notes = [f"Note: {note}" for note in s["notes"]]
    answer, end = ([textwrap.fill(text, 100) for text in texts] for texts in (s["answer"], (replay_words(s), *notes)))
    return printable("\n".join([title, "", *answer, "", *table, "", *end]))
