"""What all problems share: arguments, the Kernel, and reproducible results."""

import gc
import os
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy
from flint import fmpq

from polykern import CertificateError, PolykernError
from polykern.problems import (
    BinPacking,
    HittingSet,
    Knapsack,
    MaxCut,
    SetPacking,
    SubsetRangeSum,
    SubsetSum,
    VertexCover,
    sunflower,
)
from polykern.programs.checking import verify

U = 10**5000


def weighted(weights):
    graph = nx.cycle_graph(len(weights))
    nx.set_node_attributes(graph, {v: w for v, w in zip(graph, weights) if w is not None}, "weight")
    nx.set_edge_attributes(graph, {e: w for e, w in zip(graph.edges, weights) if w is not None}, "weight")
    return graph


NUMBERS = [3 * U + 1, 4 * U, 5 * U + 2]
PROBLEMS = [
    Knapsack(NUMBERS, NUMBERS[::-1], 8 * U),
    SubsetSum(NUMBERS, 8 * U + 3),
    SubsetRangeSum(NUMBERS, 8 * U, 9 * U),
    HittingSet([{0, 1}, {1, 2}, {2, 0}], NUMBERS, 2, 8 * U),
    SetPacking([{0}, {0, 1}, {2}], NUMBERS, 2, 9 * U),
    VertexCover(weighted(NUMBERS), 2, 8 * U),
    MaxCut(weighted(NUMBERS), 9 * U),
    BinPacking([*NUMBERS, 4 * U + 1], 9 * U, 2),
]
every_problem = pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: type(problem).__name__)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: Knapsack([1, 2], [1], 3), ValueError, "profits has length 1, but weights has length 2"),
        (lambda: Knapsack([1, "x"], [1, 2], 3), ValueError, r"weights\[1\]"),
        (lambda: Knapsack([1], [None], 3), TypeError, r"profits\[0\]"),
        (lambda: Knapsack([1], [1], float("nan")), ValueError, "capacity"),
        (lambda: Knapsack([1], [1], 1, float("inf")), ValueError, "target"),
        (lambda: Knapsack(5, [1], 1), TypeError, "weights"),
        (lambda: SubsetSum({1, 2}, 3), TypeError, "numbers"),
        (lambda: SubsetSum("12", 3), TypeError, "numbers"),
        (lambda: SubsetSum([1], None), TypeError, "target"),
        (lambda: SubsetSum([1, 2], 3, [1]), ValueError, "multiplicities has length 1"),
        (lambda: SubsetSum([1], 3, [-1]), ValueError, r"multiplicities\[0\] must be at least 0"),
        (lambda: SubsetSum([1], 3, [1.5]), ValueError, r"multiplicities\[0\] must be an integer"),
        (lambda: SubsetSum([1], 1).kernel(encoding="unary"), ValueError, "encoding"),
        (lambda: SubsetRangeSum([1], 0, "many"), ValueError, "high"),
        (lambda: HittingSet([{"a", "b"}], {"a": 1}, 1, 1), ValueError, "weights has no entry for.*'b'"),
        (lambda: HittingSet([{1}], {1: "?"}, 1, 1), ValueError, r"weights\[1\]"),
        (lambda: HittingSet([{1}], {1: 1}, -1, 1), ValueError, "k must be at least 0"),
        (lambda: HittingSet([{1}, 2], {1: 1}, 1, 1), TypeError, r"sets\[1\]"),
        (lambda: HittingSet([{1}], {1: 1}, 1, []), TypeError, "budget"),
        (lambda: SetPacking([{1}], [1, 2], 1, 1), ValueError, "weights has length 2, but sets has length 1"),
        (lambda: SetPacking([{1}], [1], -1, 1), ValueError, "k must be at least 0"),
        (lambda: SetPacking([{1}], [1], 1.5, 1), ValueError, "k must be an integer"),
        (lambda: SetPacking([{1}], [1], 1, 1, "no"), TypeError, "exact"),
        (lambda: VertexCover(weighted([1, None, 1]), 1, 1), ValueError, "graph: vertex 1 has no weight"),
        (lambda: VertexCover(nx.Graph(), -1, 1), ValueError, "k must be at least 0"),
        (lambda: VertexCover([(0, 1)], 1, 1), TypeError, "graph"),
        (lambda: MaxCut(weighted([None, 1, 1]), 1), ValueError, r"graph: edge \(0, 1\) has no weight"),
        (lambda: MaxCut(weighted([1, "x", 1]), 1), ValueError, "graph: weight of edge"),
        (lambda: MaxCut(nx.DiGraph(), 1), ValueError, "graph is directed"),
        (lambda: BinPacking([1, -1], 3, 1), ValueError, r"sizes\[1\] must be at least 0"),
        (lambda: BinPacking([1], -3, 1), ValueError, "capacity must be at least 0"),
        (lambda: BinPacking([1], 3, -1), ValueError, "k must be at least 0"),
        (lambda: sunflower([{1}], 0), ValueError, "petals must be at least 1"),
        (lambda: BinPacking([], 1, 1).kernel(effort="most"), ValueError, "effort"),
        (lambda: BinPacking([], 1, 1).solve(work=0), ValueError, "work"),
        (lambda: Knapsack([1], [1], 1).solution_from({}), ValueError, r"point has no value for.*take\[0\]"),
    ],
)
def test_an_invalid_argument_is_named(call, kind, message):
    with pytest.raises(kind, match=message) as caught:
        call()
    assert isinstance(caught.value, PolykernError) and gc.isenabled()


def test_every_kind_of_number_is_read_exactly():
    numbers = [0.1, "3/7", Decimal("2.5"), "10^30", fmpq(1, 3), sympy.Rational(2, 9), np.int64(2**62)]
    expected = [
        Fraction(1, 10),
        Fraction(3, 7),
        Fraction(5, 2),
        10**30,
        Fraction(1, 3),
        Fraction(2, 9),
        2**62,
    ]
    assert SubsetSum(numbers, 1).numbers == expected
    assert SubsetSum([0.1, 0.2, 0.4], 0.3).solve() == [0, 1]
    assert Knapsack(np.full(3, 2**62), np.arange(1, 4), 2**63).solve() == [1, 2]


def test_the_callers_graph_is_neither_changed_nor_shared():
    graph = weighted(["1/2", 0.25, 1])
    problem = MaxCut(graph, 1)
    graph.remove_node(2)
    assert graph[0][1]["weight"] == "1/2" and problem.graph[0][1]["weight"] == Fraction(1, 2)
    assert len(problem.graph) == 3


@every_problem
def test_what_is_no_solution_is_refused(problem):
    solution, kernel = problem.solve(), problem.kernel(effort="fast")
    assert problem.is_solution(solution) and kernel.lift(None) is None
    for wrong in (7, [*solution, solution[0]], [*solution, 99], [-1], [0.5], [[[]]], dict.fromkeys(range(3))):
        assert problem.is_solution(wrong) is False
        with pytest.raises(PolykernError, match="cannot be lifted"):
            kernel.lift(wrong)


@every_problem
def test_a_kernel_reports_and_certifies_its_weights_and_survives_pickling(problem):
    kernel = pickle.loads(pickle.dumps(problem.kernel()))
    before, after = kernel.compression.original, kernel.compression.program
    assert kernel.answer is None and kernel.instance.program().bits() == after.bits() < 16
    assert f"weights: {before.bits():,} -> {after.bits()} bits, certified" in str(kernel)
    assert problem.is_solution(kernel.lift(iter(kernel.instance.solve())))
    verify(before, after, kernel.certificate)
    after.add_constraint(after.ring().gens()[0] <= 0)
    with pytest.raises(CertificateError):
        verify(before, after, kernel.certificate)


@every_problem
def test_the_program_solves_the_problem(problem):
    pytest.importorskip("ortools")
    assert problem.is_solution(problem.solution_from(problem.program().solve()))


def test_a_decided_kernel_says_why_and_gives_a_fresh_witness_each_time():
    kernel = BinPacking([6, 1, 6, 1], 10, 2).kernel()
    assert str(kernel).splitlines() == [
        "original: BinPacking with 4 items and k = 2",
        "  small enough to be added last: removed 2 of the items (1, 3)",
        "  each large item can have a bin of its own",
        "kernel: BinPacking with 0 items and k = 0",
        "answer: yes",
    ]
    kernel.lift([])[0].clear()
    assert kernel.lift([]) == [[0, 1], [2, 3]] and kernel.certificate is None


def test_results_do_not_depend_on_the_hashes_of_a_run():
    script = """if True:
        import random
        from polykern.problems import HittingSet, SetPacking
        rng, names = random.Random(1), [f"e{number}" for number in range(12)]
        sets = [frozenset([rng.choice(names[:3]), *rng.sample(names, 2)]) for _ in range(300)]
        weights = {name: rng.getrandbits(70) for name in names}
        for p in HittingSet(set(sets), weights, 3, 2**72), SetPacking(sets, range(300), 2, 580):
            kernel = p.kernel(effort="fast")
            print(p.solve(), kernel.steps, kernel.instance.program().constraints())
    """
    outputs = {
        subprocess.check_output([sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in "12"
    }
    assert len(outputs) == 1
