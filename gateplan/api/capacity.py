"""Counting the stands that a schedule needs."""

from datetime import date

from gateplan.api.loading import scenario_of
from gateplan.arguments import PathName, Planning, request_of
from gateplan.results.capacity import Capacity
from gateplan.studies.capacity import CapacityQuestion, study_capacity
from gateplan.studies.job_runner import Execution, open_runner
from scenarios.model import Scenario


def capacity(
    scenario: Scenario | PathName,
    *,
    contact_share: float | None = None,
    growth: float | None = None,
    day: date | str | None = None,
    only_day: bool = False,
    first_day: date | str | None = None,
    last_day: date | str | None = None,
    at_once: bool = False,
    seconds: float | None = None,
    seed: int = 0,
    cores: int | None = None,
    cluster: str | None = None,
    checkpoint: PathName | None = None,
    progress: bool = False,
) -> Capacity:
    """Measures the demand for stands, and finds the fewest stands to add so that no turn is left on the apron.

    Each new stand is like one that the scenario has. Turns that fit no such stand are named and left out of the count.

    Args:
        scenario: What `load` returns, or the path of a scenario.
        contact_share: Ask instead for this share of the turns at a bridge. A number up to 1 is a fraction, and a
            larger one a percentage. By default none.
        growth: More traffic in percent, in place of the scenario's `traffic.growth_percent`. The result then also says
            at which growth each category runs out. By default none.
        day: Count only the turns of this day's three-day window. By default all turns count.
        only_day: With `day`, count just the turns on the ground that day. By default False.
        first_day: Count the turns that `plan` covers from this day on. By default from the first.
        last_day: The same, up to and including this day. By default to the last.
        at_once: Count all turns, as without any day. By default False.
        seconds: A time limit for each step of the search. By default the work is fixed instead.
        seed: Of the random choices. By default 0.
        cores: How many to use. By default all.
        cluster: The address of a Dask scheduler whose workers are to do the jobs. By default they are local.
        checkpoint: A folder in which finished jobs are kept and looked for. It is yours to delete. By default none.
        progress: Whether to draw a bar on standard error. By default False.

    Returns:
        The demand, the stands to add with a lower bound on their number, and a plan that uses them.

    Raises:
        InputError: If every stand is closed, or a file or an argument is wrong.
    """
    question = CapacityQuestion(contact_share / 100 if contact_share and contact_share > 1 else contact_share, growth)
    days = Planning(day=day, only_day=only_day, first_day=first_day, last_day=last_day, at_once=at_once)
    loaded, request = request_of(scenario_of(scenario), days | Planning(seconds=seconds, seed=seed, cores=cores), None)
    with open_runner(Execution(cores, cluster, checkpoint, progress)) as runner:
        return Capacity(study_capacity(runner, loaded, question, request))
