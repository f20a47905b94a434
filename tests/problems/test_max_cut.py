import random
from fractions import Fraction

import networkx as nx
import pytest

from polykern import OutOfReachError
from polykern.problems import MaxCut
from tests.problems import oracles
from tests.problems.oracles import cut_weight, draw_numbers, near, seeded, subsets
from tests.shared import DATA, needs_data


def heaviest(graph):
    return max(cut_weight(graph, side) for side in subsets(graph))


def draw(rng, signed=True):
    vertices = [0, "b", (2, 2), 3, "e", 5][: rng.randint(2, 6)]
    graph = nx.MultiGraph()
    graph.add_nodes_from(vertices)
    for weight in draw_numbers(rng, rng.randint(0, 11), signed):
        graph.add_edge(rng.choice(vertices), rng.choice(vertices), weight=weight)
    return MaxCut(graph, near(rng, heaviest(graph) * rng.choice([1, 1, 1, Fraction(1, 2)])))


def test_kernels_keep_the_answer():
    rules = [
        "the empty cut reaches the target",
        "a loop is never cut",
        "merged with a parallel edge",
        "weighs nothing",
        "isolated",
        "the greedy cut has half the total weight",
        "all edges together miss the target",
    ]
    oracles.check_kernels(seeded(draw, 150), rules)


def test_solve():
    oracles.check_solve(seeded(draw, 250))


def test_programs():
    oracles.check_programs(seeded(draw, 30))


def test_the_polynomial_is_the_weight_of_the_cut():
    for problem in seeded(draw, 20):
        polynomial = problem.polynomial()
        assert polynomial.degree() in (-1, 2)
        for side in subsets(problem.graph):
            assert polynomial(*(int(v in side) for v in problem.graph)) == cut_weight(problem.graph, side)
    assert MaxCut(nx.Graph(), 1).polynomial() == 0


def test_weights_of_at_least_one_stay_so_on_few_edges_and_no_isolated_vertex():
    for problem in seeded(lambda rng: draw(rng, signed=False), 60):
        instance = problem.kernel(effort="fast").instance
        assert instance.target >= 1 and all(w >= 1 for *_, w in instance.graph.edges(data="weight"))
        assert not list(nx.isolates(instance.graph))
        assert instance.graph.number_of_edges() < max(2, 2 * problem.target)


def test_a_weight_that_never_matters_does_not_become_zero():
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 10**40), (1, 2, 10**40 + 7), (2, 0, 1)])
    instance = MaxCut(graph, 2 * 10**40).kernel().instance
    assert instance.graph.number_of_edges() == 3
    assert all(1 <= weight < 10 for *_, weight in instance.graph.edges(data="weight"))


def test_the_size_is_bounded_by_the_target():
    rng, graph = random.Random(1), nx.empty_graph(5000)
    for edge in nx.complete_graph(4).edges:
        graph.add_edge(*edge, weight=1 + Fraction(rng.getrandbits(4000), 2**4003))
    instance = MaxCut(graph, Fraction(17, 4)).kernel().instance
    assert len(instance.graph) == 4 and instance.program().bits() <= oracles.theorem_bits(7, 8) < 4000


def test_small_and_negative_weights_lose_the_bound_on_edges_but_are_compressed():
    graph = nx.complete_graph(5)
    for number, (u, v) in enumerate(graph.edges):
        graph[u][v]["weight"] = Fraction(1 if number else -1, 6) + Fraction(number, 10**60)
    problem = MaxCut(graph, 1)
    kernel = problem.kernel()
    oracles.check_kernel(problem, kernel)
    assert kernel.instance.graph.number_of_edges() == 10 and kernel.instance.program().bits() < 20


def test_the_greedy_cut_is_the_witness_on_a_large_graph():
    rng, graph = random.Random(2), nx.gnm_random_graph(500, 5000, seed=2)
    nx.set_edge_attributes(
        graph, {edge: rng.randint(-(10**30), 9 * 10**30) for edge in graph.edges}, "weight"
    )
    half = Fraction(sum(weight for *_, weight in graph.edges(data="weight")), 2)
    kernel = MaxCut(graph, half).kernel()
    assert kernel.answer is True and len(kernel.instance.graph) == 2
    assert cut_weight(graph, set(kernel.lift(kernel.instance.solve()))) >= half


def test_loops_do_not_count_towards_the_total():
    graph = nx.MultiGraph([(0, 0, {"weight": 100}), (0, 1, {"weight": 1}), (0, 1, {"weight": 2})])
    assert MaxCut(graph, 4).kernel().answer is False and MaxCut(graph, 3).solve() in ([0], [1])


@pytest.mark.parametrize("scale", [1, 2**80])
def test_each_search_agrees_with_enumeration(scale):
    rng = random.Random(scale)
    for seed in range(12):
        graph = nx.gnp_random_graph(8, rng.random(), seed=seed)
        edges = {edge: rng.randint(-5, 9) * scale + rng.randint(-1, 1) for edge in graph.edges}
        nx.set_edge_attributes(graph, edges, "weight")
        best = heaviest(graph)
        for work in (1, 10**7):
            assert cut_weight(graph, set(MaxCut(graph).solve(work=work))) == best
            assert MaxCut(graph, best + 1).solve(work=work) is None


def test_past_its_reach_solve_points_to_the_program():
    with pytest.raises(OutOfReachError, match=r"program\(\)\.solve\(\)"):
        MaxCut(nx.complete_graph(40), 401).solve(work=10**4, time_limit=0.1)


@needs_data
@pytest.mark.parametrize(("name", "optimum"), [("g05_60.0", 536), ("w01_100.0", 651), ("pm1s_100.0", 127)])
def test_published_optima_are_reached(name, optimum):
    graph, lines = nx.Graph(), (DATA / "maxcut" / name).read_text().strip().splitlines()
    graph.add_weighted_edges_from(tuple(map(int, line.split())) for line in lines[1:])
    assert cut_weight(graph, set(MaxCut(graph, optimum).solve())) == optimum
