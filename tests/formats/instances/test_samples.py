"""The public instances, against their published answers and the counts in their own text."""

import itertools
import re
from fractions import Fraction

import pytest

from polykern.formats.instances.files import read_instance
from tests.shared import DATA, data_files, needs_data

pytestmark = needs_data


def optimum(problem):
    return sum(problem.profits[item] for item in problem.solve())


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("f1_l-d_kp_10_269", 295),
        ("f5_l-d_kp_15_375", Fraction("481.0694")),
        ("f8_l-d_kp_23_10000", 9767),
        ("knapPI_1_100_1000_1", 9147),
        ("jooken_n_400_c_10000000000_g_2_f_0.1_eps_0_s_100.in", 5000002142),
        ("burkardt_p08.facts.txt", 13549094),
    ],
)
def test_knapsack_optima(name, published):
    assert round(optimum(read_instance("knapsack", DATA / "knapsack" / name)), 4) == published


@pytest.mark.parametrize("name", ["knapPI_11_20_1000.csv", "knapPI_1_50_100000.csv"])
def test_files_of_100_knapsacks(name):
    path = DATA / "knapsack" / name
    published = re.findall(r"^z (\d+)", path.read_text(), re.MULTILINE)
    for number in (1, 37, 100):
        assert optimum(read_instance("knapsack", path, instance=number)) == int(published[number - 1])


@pytest.mark.parametrize(("number", "published"), [(1, 3800), (2, Fraction("8706.1"))])
def test_multi_knapsack_optima(number, published):
    program = read_instance("knapsack", DATA / "knapsack" / "mknap1.txt", instance=number)
    names = list(program.bounds())
    points = (dict(zip(names, bits)) for bits in itertools.product((0, 1), repeat=len(names)))
    assert max(program.objective_value(point) for point in points if program.is_feasible(point)) == published


def test_bin_packing():
    problems = {path.name: read_instance("bin-packing", path, k=9) for path in data_files("binpacking")}
    assert [len(problem.sizes) for problem in problems.values()] == [120, 120, 20, 40, 60]
    assert problems["Falkenauer_u120_00.csp.txt"].sizes == problems["Falkenauer_u120_00.txt"].sizes
    for problem, published in zip(problems.values(), [48, 48, 9, 17, 27]):
        assert published - 2 < sum(problem.sizes) / problem.capacity <= published


def test_graphs_and_set_systems():
    for path in data_files("maxcut"):
        count, _, *numbers = map(int, path.read_text().split())
        graph = read_instance("max-cut", path, target=1).graph
        assert (len(graph), graph.size("weight")) == (count, sum(numbers[2::3]))
    for path in data_files("hitting_set"):
        declared = tuple(map(int, re.search(r"^p \w+ (\d+) (\d+)", path.read_text(), re.MULTILINE).groups()))
        if path.suffix == ".hgr":
            problem = read_instance("hitting-set", path, k=2)
            assert (len(problem.weights), len(problem.sets)) == declared
        else:
            graph = read_instance("vertex-cover", path, k=2).graph
            assert (len(graph), graph.size()) == declared
    assert read_instance("hitting-set", DATA / "hitting_set" / "bremen_subgraph_20.hgr", k=9).solve()
    kidney = read_instance("vertex-cover", DATA / "hitting_set" / "kidney_008.wclq", k=2)
    assert kidney.graph.nodes[20]["weight"] == 68769808385


def test_formulas_and_lists():
    for path in data_files("cnf"):
        counts = re.search(r"^p cnf +(\d+) +(\d+)", path.read_text(), re.MULTILINE).groups()
        assert len(read_instance("subset-sum", path).numbers) == 2 * sum(map(int, counts))
    assert read_instance("subset-sum", DATA / "cnf" / "empty-clause.cnf").solve() is None
    problem = read_instance("subset-sum", DATA / "subsetsum" / "burkardt_p03.facts.txt")
    assert problem.is_solution([problem.numbers.index(n) for n in (1037066, 796528, 629504)])
