import itertools
import math
import random
from collections import Counter

import networkx as nx
import pytest

from polykern import OutOfReachError
from polykern.problems import HittingSet
from tests.problems import oracles
from tests.problems.oracles import draw_numbers, near, seeded, solutions, total
from tests.shared import DATA, needs_data

ELEMENTS = ["a", "b", 2, 3, (4, 4), None, frozenset([6]), 7.5, "i", "j"]


def draw(rng):
    elements, k = ELEMENTS[: rng.randint(4, 10)], rng.choice([0, 1, 1, 2, 2, 2, 3])
    hubs = elements[: max(1, k)]
    sets = [{rng.choice(hubs), *rng.sample(elements, rng.randint(1, 2))} for _ in range(rng.randint(0, 25))]
    sets += [set(rng.sample(elements, rng.randint(0, 3))) for _ in range(rng.choice([0, 0, 1, 2]))]
    weights = dict(zip(elements, draw_numbers(rng, len(elements))))
    least = min((total(weights, s) for s in solutions(HittingSet(sets, weights, k, 10**99))), default=9)
    return HittingSet(sets, weights, k, near(rng, least))


def test_kernels_keep_the_answer():
    rules = [
        "an empty set cannot be hit",
        "contains the core of a sunflower",
        "equal to an earlier set",
        "more than k sets are disjoint",
        "in no set that is left",
        "no set is left to hit",
    ]
    oracles.check_kernels(seeded(draw, 150), rules)


def test_solve():
    oracles.check_solve(seeded(draw, 400))


def test_programs():
    oracles.check_programs(seeded(draw, 20))


def test_the_steps_account_for_every_set_and_element():
    for problem in seeded(draw, 40):
        kernel = problem.kernel(effort="fast")
        gone = {
            kind: [x for s in kernel.steps if s.kind == kind for x in s.removed]
            for kind in ("sets", "elements")
        }
        if kernel.answer is None:
            assert kernel.instance.sets == [s for i, s in enumerate(problem.sets) if i not in gone["sets"]]
            assert Counter([*kernel.instance.weights, *gone["elements"]]) == Counter(list(problem.weights))


def test_the_rule_applies_to_each_size_on_a_large_family():
    rng, k = random.Random(1), 2
    sets = [{rng.randrange(k), *rng.sample(range(k, 60), rng.randint(1, 3))} for _ in range(20_000)]
    weights = [rng.getrandbits(300) for _ in range(60)]
    for miss in (0, 1):
        kernel = HittingSet(sets, weights, k, weights[0] + weights[1] - miss).kernel(effort="fast")
        sizes = Counter(map(len, kernel.instance.sets))
        assert set(sizes) == {2, 3, 4}
        assert all(count <= math.factorial(d) * (k + 1) ** d for d, count in sizes.items())
        assert kernel.lift(kernel.instance.solve()) == (None if miss else [0, 1])


def test_the_weights_are_bounded_by_k():
    rng = random.Random(2)
    weights = [rng.getrandbits(5000) | 1 << 5000 for _ in range(300)]
    kernel = HittingSet([{0, leaf} for leaf in range(1, 300)] + [{1, 2}], weights, 2, 3 << 5000).kernel()
    assert (
        kernel.instance.program().bits() <= oracles.theorem_bits(len(kernel.instance.weights) + 1, 4) < 5000
    )
    assert [row.max for row in kernel.compression.original.constraints() if row.name == "count"] == [2]


def test_disjoint_sets_and_the_empty_set_mean_no():
    weights = [1] * 9
    assert HittingSet([{0, 1}, {2, 3, 4}, {5}], weights, 2, 99).kernel().answer is False
    assert HittingSet([{0, 3}, {0, 1, 2}, {3, 4, 5}, {6, 7, 8}], weights, 2, 99).kernel().answer is False
    assert HittingSet([{0}, set()], weights, 2, 99).kernel().answer is False


def test_a_core_does_not_replace_the_cheap_petals_of_a_small_sunflower():
    problem = HittingSet([{0, 1}, {0, 2}, {0, 3}], [99, 1, 1, 1], 3, 3)
    assert problem.kernel().lift([1, 2, 3]) == problem.solve() == [1, 2, 3]


def test_an_element_in_no_set_may_pay_for_the_others():
    assert HittingSet([{"a"}], {"a": 5, "b": -1, "c": -4, "d": 0}, 2, 1).solve() == ["a", "c"]


def test_the_family_may_be_a_set_or_a_view():
    edges, weights = nx.path_graph("abc").edges, {"a": 1, "b": 1, "c": 1}
    for sets in (edges, set(map(frozenset, edges)), iter(edges)):
        assert HittingSet(sets, weights, 1, 1).sets == [{"a", "b"}, {"b", "c"}]


def test_past_its_reach_solve_goes_on_to_the_program():
    sets = list(itertools.combinations(range(14), 3))
    with pytest.raises(OutOfReachError, match=r"program\(\)\.solve\(\)"):
        HittingSet(sets, [1] * 14, 11, 11).solve(work=1000, time_limit=0)
    assert HittingSet(sets, [1] * 14, 11, 11).solve(work=1000, time_limit=60) is None
    problem = HittingSet(sets, [1] * 14, 12, 12)
    assert problem.is_solution(problem.solve(work=1, time_limit=60))


@needs_data
@pytest.mark.parametrize(("name", "k"), [("test", 2), ("bremen_subgraph_20", 9), ("bremen_subgraph_50", 17)])
def test_published_solution_sizes_are_reached(name, k):
    lines = (DATA / "hitting_set" / f"{name}.hgr").read_text().splitlines()
    sets = [set(line.split()) for line in lines if line[:1].isdigit()]
    chosen = set(HittingSet(sets, dict.fromkeys(sorted(set().union(*sets)), 1), k, k).solve())
    assert len(chosen) <= k and all(chosen & members for members in sets)
