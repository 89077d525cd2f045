"""Solves one integer program with HiGHS. Run as a script, it does so for a parent that may end it at any time.

It imports nothing of the project, so that it starts quickly.
"""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

_POLL_SECONDS, _GRACE_SECONDS = 0.1, 0.2

Report = Callable[[NDArray[np.intp] | None, float, bool], None]
"""Takes a new solution (or None), the bound, and whether the search is complete.

A solution lists each whole column as often as its value.
"""


def run(
    arrays: Mapping[str, Any],
    options: Mapping[str, Any],
    report: Report,
    stream: bool = False,
    stopped: Callable[[], bool] = bool,
) -> None:
    """The first columns are whole, from 0 to `arrays["most"]`. The others lie between 0 and 1.

    HiGHS asks at fixed points of its work whether to go on. It is stopped after `arrays["checks"]` of them, which
    unlike a time limit ends alike on every machine, or once `stopped` says so.

    If HiGHS fails, it warns and reports neither a solution nor a bound, so that a search keeps the plan that it has.
    """
    solver, integers = _solver(arrays, options, arrays.get("divisible", 0)), len(arrays["most"])
    if arrays["start"] is not None:
        solver.setSolution(len(arrays["start"]), np.arange(len(arrays["start"]), dtype=np.int32), arrays["start"])

    def ones(solution: Any) -> NDArray[np.intp]:
        return np.repeat(np.arange(integers), np.rint(np.asarray(solution)[:integers]).astype(np.intp))

    told, checks = -np.inf, 0

    def check(event: Any) -> None:
        nonlocal told, checks
        checks += 1
        event.interrupt(checks > arrays["checks"] or stopped())
        if stream and event.data_out.mip_dual_bound > told:
            told = event.data_out.mip_dual_bound
            report(None, told, False)

    solver.cbMipInterrupt.subscribe(check)
    if stream:
        solver.cbMipImprovingSolution.subscribe(lambda event: report(ones(event.data_out.mip_solution), -np.inf, False))
    # HiGHS has a scheduler for each calling thread. Its first run fixes the thread count, and any other is refused.
    # A new thread neither meets the scheduler of the user's own models nor leaves them ours.
    running = (own_thread := ThreadPoolExecutor(1)).submit(solver.run)
    own_thread.shutdown(wait=False)
    while not wait([running], _POLL_SECONDS).done:
        if stopped() and not wait([running], _GRACE_SECONDS).done:
            return  # It ends by itself at its next check, which nobody need wait for.
    outcome, status, info = running.result(), solver.getModelStatus(), solver.getInfo()
    if outcome == highspy.HighsStatus.kError or status == highspy.HighsModelStatus.kMemoryLimit:
        _warn(f"failed with the status {solver.modelStatusToString(status)!r}")
        report(None, -np.inf, False)
        return
    found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    limits = (
        highspy.HighsModelStatus.kTimeLimit,
        highspy.HighsModelStatus.kSolutionLimit,
        highspy.HighsModelStatus.kInterrupt,
    )
    complete = status == highspy.HighsModelStatus.kOptimal
    bound = info.mip_dual_bound if complete or status in limits else -np.inf
    report(ones(solver.getSolution().col_value) if found else None, bound, complete)


def relax(arrays: Mapping[str, Any]) -> tuple[float, NDArray[np.float64]]:
    """The value of the linear relaxation, and each column's reduced cost. All are 0 if HiGHS fails."""
    solver = _solver(arrays, {"presolve": "off"}, len(arrays["cost"]))
    with ThreadPoolExecutor(1) as own_thread:
        own_thread.submit(solver.run).result()
    if (status := solver.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
        _warn(f"failed with the status {solver.modelStatusToString(status)!r}")
        return 0.0, np.zeros(len(arrays["cost"]))
    return solver.getInfo().objective_function_value, np.array(solver.getSolution().col_dual)


def _solver(arrays: Mapping[str, Any], options: Mapping[str, Any], divisible: int) -> Any:
    """So many of the first columns need not be whole after all."""
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **options}.items():
        if solver.setOptionValue(name, value) == highspy.HighsStatus.kError:
            _warn(f"refused the option {name} = {value!r}")
    cost, integers, values = arrays["cost"], len(arrays["most"]), arrays["values"]
    upper = np.append(arrays["most"], np.ones(len(cost) - integers))
    accepted = solver.passModel(
        *(len(cost), len(arrays["row_lower"]), len(values)),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(cost, np.zeros(len(cost)), upper, arrays["row_lower"], arrays["row_upper"]),
        *(arrays["row_starts"], arrays["columns"], values),
        np.isin(np.arange(len(cost)), np.arange(divisible, integers)).astype(np.int32),
    )
    if accepted == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the program")
    return solver


def _warn(what: str) -> None:
    """A child process shares its parent's standard error, so the warning is seen from there too."""
    warnings.warn(f"HiGHS {what}, so the plan or its bound may be worse than usual", RuntimeWarning, stacklevel=3)


def attach_to_parent() -> tuple[Any, Callable[[Any], None]]:
    """In a child of `child_process.converse`: the question, and a function that sends an answer."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer.
    question = pickle.load(sys.stdin.buffer)
    # Answers get a channel of their own, whatever else may print.
    answers, one_at_a_time = os.fdopen(os.dup(sys.stdout.fileno()), "wb"), threading.Lock()
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def leave_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    def answer(message: object) -> None:
        with one_at_a_time:
            pickle.dump(message, answers)
            answers.flush()

    threading.Thread(target=leave_with_parent, daemon=True).start()
    return question, answer


def _serve() -> None:
    (arrays, options), answer = attach_to_parent()
    run(arrays, options, lambda *found: answer(found), stream=True)
    os._exit(0)


if __name__ == "__main__":
    _serve()
