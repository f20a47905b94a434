import io
import multiprocessing
import os
import random
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from polykern import QQ, PolynomialRing, Program, WorkerError, verify
from polykern.compression.engine import job
from tests import oracles


def many_rows(count=12):
    rng, ring = random.Random(0), PolynomialRing(QQ, 30, "x")
    program = Program(ring, bounds=(0, 1))
    for length in (rng.randint(8, 16) for _ in range(count)):
        weights = oracles.unrelated(rng, length)
        program.add_constraint(
            sum(w * x for w, x in zip(weights, rng.sample(ring.gens(), length))) <= sum(weights) // 2
        )
    return program


def written(result):
    return str(result.program), result.certificate.to_json(), str(result)


@pytest.fixture(scope="module")
def alone():
    return written(many_rows().compress())


def test_threads_and_processes_give_the_same_output(alone):
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with pool:
            assert written(many_rows().compress(executor=pool)) == alone


def test_a_dask_cluster_gives_the_same_output(alone):
    from dask.distributed import Client, LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        assert written(many_rows().compress(executor=client.get_executor())) == alone


def test_a_worker_that_dies_gives_a_clear_error():
    with (
        ProcessPoolExecutor(1, initializer=os._exit, initargs=(9,)) as pool,
        pytest.raises(WorkerError, match="died"),
    ):
        many_rows(2).compress(executor=pool)


def test_the_budget_goes_to_the_largest_rows_first(monkeypatch):
    program = many_rows()
    fast = [row.largest for row in program.compress("fast").rows]
    monkeypatch.setitem(job._EFFORTS, "default", job.effort_named("default")._replace(program_work=60_000))
    result = program.compress()
    verify(program, result.program, result.certificate)
    served = [size for size, row in zip(fast, result.rows) if "budget" not in row.note]
    assert 0 < len(served) < len(fast) and sorted(served) == sorted(fast)[-len(served) :]
    with ThreadPoolExecutor(2) as pool:
        assert written(program.compress(executor=pool)) == written(result)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "progress", "shown"),
    [(io.StringIO, None, False), (Terminal, None, True), (Terminal, False, False), (io.StringIO, True, True)],
)
def test_the_progress_bar_needs_a_watcher(monkeypatch, stream, progress, shown):
    monkeypatch.setattr("polykern.compression.scheduling._PATIENCE", 0)
    monkeypatch.setattr(sys, "stderr", stream())
    many_rows(2).compress(progress=progress)
    assert ("row/s" in sys.stderr.getvalue()) == shown
