"""A capacity study as a page."""

from datetime import date

from gateplan.formats import day_range
from gateplan.reports.capacity import Summary, named_categories, replay_words, runs_out_words
from gateplan.reports.charts.demand import over_the_schedule, through_the_day
from gateplan.reports.html import environment
from gateplan.reports.wording import note_words
from gateplan.studies.capacity import CapacityStudy

_MOST_CHARTS = 17


def capacity_page(study: CapacityStudy, summary: Summary) -> str:
    """The categories with the fewest stands to spare come first, and get the charts."""
    demand, charts, busy = named_categories(study), {}, date.fromisoformat(summary["busy_day"])
    drawn = summary["categories"][:_MOST_CHARTS]
    for k, row in enumerate(drawn):
        own, peak_day = demand[row["category"]], date.fromisoformat(row["peak_day"])
        charts[f"schedule-{k}"] = over_the_schedule(own, study.scenario, study.days, row)
        charts[f"day-{k}"] = through_the_day(own, study.scenario, peak_day, busy)
    return (
        environment()
        .get_template("capacity.html")
        .render(
            run=study.witness,
            dates=day_range(study.days),
            s=summary,
            drawn=drawn,
            charts=charts,
            replayed=replay_words(summary),
            runs_out=runs_out_words,
            notes=list(map(note_words, study.scenario.notes)),
        )
    )
