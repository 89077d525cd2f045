"""Does a run in a process of its own, so that a search can neither slow the server nor take it down."""

import os
import sys
import traceback
from threading import Event

from gateplan.service.runs.intake import ReplanJob
from gateplan.service.runs.replan import Failed, Tell, replan
from planner.mip.child_process import converse
from planner.mip.highs import attach_to_parent


def replan_apart(job: ReplanJob, tell: Tell, stop: Event) -> None:
    """Runs `replan` in a child process and passes its messages to `tell`. Setting `stop` ends the child."""
    converse([sys.executable, "-P", "-m", __name__], job, tell, stop.is_set)


def _serve() -> None:
    job, tell = attach_to_parent()
    if hasattr(os, "nice"):
        os.nice(10)
    try:
        replan(job, tell)
    except Exception as error:
        tell(traceback.format_exc())
        tell(Failed([f"the run failed through a fault in gateplan ({error!r}); its log has the details"]))
    os._exit(0)


if __name__ == "__main__":
    _serve()
