"""``time_limit``: whatever the clock stops, the result is valid and the report says so."""

import random
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor

import pytest

from polykern.compression import options
from polykern.core.clock import TimeUp
from polykern.core.errors import InputError
from polykern.core.model import cost_at, is_feasible
from polykern.presolve.heuristics import find_point
from tests.benchmarks.big_m_models import job_shop
from tests.benchmarks.tools import one_row
from tests.compression.test_keeping_less import checked


def long_numbers(side=True):
    weights = [6 * random.Random(k).getrandbits(100) for k in range(12)]
    return one_row(weights, sum(weights) // 2 if side else None)


def test_without_any_time_the_sizes_that_were_asked_for_still_hold():
    result = checked(long_numbers(), time_limit=0)
    assert result.program.bits() > 100 and "the work on the rows; more time" in str(result)
    assert checked(long_numbers(), time_limit=0, max_bits=8).program.bits() <= 8
    assert checked(long_numbers(side=False), time_limit=0, objective_bits=8).program.bits() <= 8
    result = checked(job_shop(0, 10**9)[0], time_limit=0, keep="optimum")
    assert result.keep == "all" and "the search for a point" in str(result)


def test_with_time_enough_the_result_is_the_same():
    for effort in ("fast", "default"):
        result = long_numbers().compress(effort, time_limit=1000)
        assert result.certificate == long_numbers().compress(effort).certificate
        assert "time limit" not in str(result)


def test_the_exact_rules_stand_in_for_a_call_that_never_ends():
    class Stuck(ThreadPoolExecutor):
        def submit(self, *arguments):
            return Future()

    result = checked(long_numbers(), time_limit=1, executor=Stuck())
    assert (result.rows[0].method, result.rows[0].note) == ("exact rules", "the time limit came first")


def test_a_point_survives_the_end_of_its_search(monkeypatch):
    real = options.call

    def until_the_first_report(*arguments, clock, listen):
        def hear(content):
            listen(content)
            raise TimeUp

        return real(*arguments, clock=clock, listen=hear)

    monkeypatch.setattr(options, "call", until_the_first_report)
    result = checked(job_shop(0, 10**9)[0], time_limit=1000, keep="optimum")
    assert result.keep == "optimum" and result.program.bits() < 16 and "time limit" in str(result)


def test_the_listener_hears_ever_better_points_and_changes_nothing():
    model, heard = job_shop(1, 10**9, jobs=4)[0]._model, []
    point = find_point(model, heard.append)
    costs = [cost_at(model, each) for each in heard]
    assert point == find_point(model) and all(is_feasible(model, each) for each in heard)
    assert len(costs) > 1 and costs == sorted(set(costs), reverse=True) and costs[-1] <= cost_at(model, point)


def test_the_search_leaves_highs_out_of_the_callers_process():
    script = "import sys, polykern; from tests.shared import STUBBORN as S; "
    script += "c = polykern.read(S / 'lot-sizing.lp').compress('fast', keep='optimum'); "
    script += "print(c.keep, 'highspy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["optimum", "False"]


@pytest.mark.parametrize("limit", [-1, "soon", float("nan")])
def test_a_bad_limit_is_named(limit):
    with pytest.raises(InputError, match="time_limit"):
        long_numbers().compress(time_limit=limit)
