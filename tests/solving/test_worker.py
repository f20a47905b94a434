import _thread
import os
import sys
import time

import pytest

from polykern import LimitError, PolykernError, Program, SolverError, limits
from polykern.core import worker
from polykern.core.clock import Clock, TimeUp
from polykern.core.numbers import parse_number


def call(function, *arguments, clock=None, listen=None):
    return worker.call("the test", function, *arguments, clock=clock or Clock(), listen=listen)


def report_and_wait():
    worker.report(os.getpid())
    time.sleep(600)


def is_gone(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return True
    return False


def test_one_process_serves_many_calls_and_may_print():
    first = call(os.getpid)
    assert call(os.write, 1, b"noise\n") == 6
    assert call(os.getpid) == first != os.getpid()


def test_errors_come_back_as_ours_and_limits_go_along():
    with pytest.raises(SolverError, match="the test failed: ValueError"):
        call(int, "x")
    with limits(digits=5), pytest.raises(LimitError, match="digits=5"):
        call(parse_number, "1e9")


def test_a_crash_is_an_error_and_the_next_call_works():
    with pytest.raises(SolverError, match=r"the test crashed \(Abort"):
        call(os.abort)
    assert call(abs, -2) == 2


def test_the_clock_ends_the_process():
    pid = call(os.getpid)
    with pytest.raises(TimeUp):
        call(time.sleep, 600, clock=Clock(0.05))
    assert is_gone(pid)


def test_ctrl_c_ends_the_process():
    pids = []

    def interrupt(pid):
        pids.append(pid)
        _thread.interrupt_main()

    with pytest.raises(KeyboardInterrupt):
        call(report_and_wait, listen=interrupt)
    assert is_gone(pids[0])


@pytest.mark.parametrize(("solver", "package"), [("cpsat", "ortools"), ("scip", "pyscipopt")])
def test_a_missing_package_gives_the_install_command(solver, package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ImportError, match=f"pip install {package}") as caught:
        Program().solve(solver)
    assert isinstance(caught.value, PolykernError)


def test_a_package_that_fails_to_load_gives_it_too():
    with pytest.raises(ImportError, match=r'pip install "\.\[solve\]"'):
        worker.call("absent", int, clock=Clock(), setup=(worker.load, "polykern.absent", "solve", "this"))
