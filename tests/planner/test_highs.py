"""HiGHS, beside a user's own use of it."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from planner.mip import highs
from planner.mip.rows import Rows


def cheaper_of_two(least=1, **options):
    """Takes at least so many of two columns, which cost 3 and 2."""
    rows, reports = Rows(), []
    rows.add(1, least, np.inf, (0, [0, 1], 1))
    arrays = {"cost": np.array([3.0, 2.0]), "most": np.ones(2), "start": None, "checks": 100} | rows.packed(2)
    highs.run(arrays, options, lambda ones, *rest: reports.append((ones if ones is None else list(ones), *rest)))
    return reports


def users_model():
    own = highspy.Highs()
    own.setOptionValue("output_flag", False)
    own.setOptionValue("threads", 2)
    own.maximize(own.addIntegral(0, 3))
    return own.getObjectiveValue()


@pytest.mark.parametrize("steps", [(users_model, cheaper_of_two), (cheaper_of_two, users_model)])
def test_our_solves_and_the_users_do_not_disturb_each_other(steps):
    expected = {users_model: 3, cheaper_of_two: [([1], 2, True)]}
    with ThreadPoolExecutor(4) as fresh_threads:
        found = fresh_threads.map(lambda _: [step() for step in steps * 2], range(4))
    assert list(found) == [[expected[step] for step in steps * 2]] * 4


def test_a_failure_is_told_and_proves_nothing(monkeypatch):
    with pytest.warns(RuntimeWarning, match="refused the option no_such_option"):
        assert cheaper_of_two(no_such_option=1) == [([1], 2, True)]
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.warns(RuntimeWarning, match="HiGHS failed"):
        assert cheaper_of_two() == [(None, -np.inf, False)]


@pytest.mark.filterwarnings("error")
def test_neither_a_limit_nor_a_program_without_solution_is_a_failure():
    assert cheaper_of_two(least=3) == [(None, -np.inf, False)]
    assert not cheaper_of_two(time_limit=0.0, presolve="off")[0][2]


def test_a_limit_of_work_ends_a_hard_program_alike_every_time_and_so_does_an_interruption():
    """Splitting random numbers into equal halves several times over takes branching for ever."""
    weights, rows = np.random.default_rng(0).integers(0, 100, (5, 40)), Rows()
    for row in weights:
        rows.add(1, row.sum() // 2, np.inf, (0, np.arange(40), row))
    arrays = {"cost": weights.sum(axis=0) * 1.0, "most": np.ones(40), "start": None} | rows.packed(40)
    reports = []
    for checks, stopped in ((40, bool), (40, bool), (np.inf, lambda: True)):
        highs.run(arrays | {"checks": checks}, {}, lambda *found: reports.append(found[1:]), stopped=stopped)
    assert reports[0] == reports[1] and reports[0][0] > 0
    assert [complete for _, complete in reports] == [False] * 3
