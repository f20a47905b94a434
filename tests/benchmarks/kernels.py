"""The kernels of weighted problems: their sizes, and how their time grows."""

import random

import networkx as nx

from polykern.problems import BinPacking, HittingSet, Knapsack, MaxCut, SetPacking, SubsetSum, VertexCover
from tests.benchmarks.tools import table, timed

ELEMENTS = 100_000


def large_hitting_sets():
    rng = random.Random(1)
    weights = [rng.getrandbits(100) for _ in range(ELEMENTS)]
    for count in (100_000, 1_000_000):
        sets = [(rng.randrange(5), *rng.sample(range(5, ELEMENTS), 2)) for _ in range(count)]
        problem, building = timed(HittingSet, sets, weights, 5, sum(weights[:5]))
        kernel, seconds = timed(problem.kernel)
        assert problem.is_solution(kernel.lift(kernel.instance.solve()))
        name = f"HittingSet with {count:,} sets and k = 5, built and reduced"
        yield name, f"{len(kernel.instance.sets)} sets", "", f"{building + seconds:.2f} s"


def few_weights():
    rng = random.Random(2)
    sizes = [rng.getrandbits(200) | 1 << 199 for _ in range(5)]
    weights, ample = rng.choices(sizes, k=100_000), [10**18] * 5
    unrelated = [rng.getrandbits(200) for _ in weights]
    close = [weight + rng.getrandbits(150) for weight in weights]
    planted = sum(size * rng.randrange(10**18) for size in sizes)
    problems = {
        "Knapsack with 100,000 items of five weights, unrelated profits": Knapsack(
            weights, unrelated, sum(weights) // 2
        ),
        "the same, with profits close to the weights": Knapsack(weights, close, sum(weights) // 2),
        "SubsetSum with 10¹⁸ items of each of five sizes": SubsetSum(sizes, planted, ample),
    }
    for name, problem in problems.items():
        solution, seconds = timed(problem.solve)
        assert problem.is_solution(solution)
        yield name, "solved", "", f"{seconds:.2f} s"


def kernel_sizes():
    rng = random.Random(3)

    def numbers(count):
        return [rng.getrandbits(4095) | 1 << 4095 for _ in range(count)]

    weights, profits, elements, values = numbers(16), numbers(16), numbers(1000), numbers(20_000)
    sets = [(rng.randrange(3), rng.randrange(3, 1000)) for _ in values]
    hubs, dense = nx.Graph(sets), nx.complete_graph(6)
    nx.set_node_attributes(hubs, dict(enumerate(elements)), "weight")
    nx.set_edge_attributes(dense, dict(zip(dense.edges, weights)), "weight")
    triples = [(hub, leaf, rng.randrange(3, 1000)) for hub, leaf in sets]
    problems = [
        Knapsack(weights, profits, sum(weights) // 2, sum(profits) // 2),
        SubsetSum(rng.choices(weights[:6], k=10_000), 800 * sum(weights[:6])),
        HittingSet(triples, elements, 3, sum(elements[:3])),
        SetPacking(sets, values, 3, 3 * sorted(values)[-8]),
        VertexCover(hubs, 3, sum(elements[:3])),
        MaxCut(dense, sum(weights[:15]) * 5 // 8),
        BinPacking(weights[:12] + [value >> 15 for value in values], 3 << 4096, 4),
    ]
    for problem in problems:
        kernel, seconds = timed(problem.kernel)
        left = kernel.instance._summary().partition(" with ")[2]
        yield problem._summary(), left, kernel.instance.program().bits(), f"{seconds:.2f} s"


def run():
    head = ["Instance", "Kernel", "Bits", "Time"]
    return [table(head, *kernel_sizes(), *large_hitting_sets(), *few_weights())]
