import random
import re
from fractions import Fraction
from itertools import accumulate

import pytest

from polykern import OutOfReachError
from polykern.core.clock import Work
from polykern.problems import Knapsack, knapsack
from tests.problems import oracles
from tests.problems.oracles import draw_numbers, key, near, seeded, solutions, some_sum, total
from tests.shared import DATA, needs_data


def maximizing(rng):
    count = rng.randint(0, 7)
    weights = draw_numbers(rng, count)
    return Knapsack(weights, draw_numbers(rng, count), near(rng, some_sum(rng, weights)))


def deciding(rng):
    p = maximizing(rng)
    best = total(p.profits, next(iter(solutions(p)), []))
    return Knapsack(
        p.weights, p.profits, p.capacity, near(rng, best) if rng.random() < 0.8 else best / Fraction(2)
    )


def test_kernels_keep_the_answer():
    rules = [
        "even the lightest choice does not fit",
        "too heavy to fit",
        "no profit and no room gained",
        "always taken",
        "all profits together miss the target",
        "all profitable items fit",
    ]
    oracles.check_kernels(seeded(deciding, 120), rules)


def test_without_a_target_the_kernel_keeps_exactly_the_optimal_sets():
    ties = 0
    for problem in seeded(maximizing, 100):
        kernel = problem.kernel(effort="fast")
        lifted, expected = oracles.check_kernel(problem, kernel)
        assert lifted == expected and kernel.instance.target is None
        ties += len(expected) > 1
    assert ties >= 5


def test_sets_with_more_items_than_can_fit_still_overflow():
    rng = random.Random(1)
    for _ in range(8):
        weights = [2**90 + rng.getrandbits(89) for _ in range(9)]
        problem = Knapsack(weights, [rng.getrandbits(90) for _ in weights], 3 * 2**90, 2**88)
        kernel = problem.kernel()
        assert kernel.compression.original.constraints()[-1].max == 3
        assert solutions(kernel.instance) == solutions(problem)


def test_solve():
    oracles.check_solve(seeded(deciding, 200) + seeded(maximizing, 200))


def test_programs():
    oracles.check_programs(seeded(deciding, 25))
    program = Knapsack([3, 4], ["1/2", 5], 6).program()
    assert program.is_maximization()
    assert program.objective_value({"take[0]": 1, "take[1]": 0}) == Fraction(1, 2)


def test_the_kernel_is_bounded_by_the_number_of_items():
    rng = random.Random(2)
    weights, profits = ([rng.getrandbits(20_000) | 1 << 20_000 for _ in range(8)] for _ in range(2))
    instance = Knapsack(weights, profits, sum(weights) // 2, sum(profits) // 2).kernel().instance
    assert len(instance.weights) == 8 and instance.program().bits() <= oracles.theorem_bits(9, 10) < 20_000


def best_profit(weights, profits, capacity):
    best = [0] * (capacity + 1)
    for weight, profit in zip(weights, profits):
        best[weight:] = [max(old, lighter + profit) for old, lighter in zip(best[weight:], best)]
    return best[-1]


@pytest.mark.parametrize("scale", [1, 2**35, 2**52, 2**200])
def test_each_search_agrees_with_the_textbook_table(scale):
    rng = random.Random(scale)
    for _ in range(25):
        weights = [rng.randint(1, 40) for _ in range(rng.randint(1, 22))]
        profits = [(weight + rng.randint(0, 9)) * scale + rng.randrange(scale) for weight in weights]
        capacity = rng.randint(max(weights), sum(weights))
        best = best_profit(weights, profits, capacity)
        question = [weight * scale for weight in weights], profits, capacity * scale + scale - 1
        for items in (
            knapsack._expanding_core(*question, None, Work(10**7)),
            knapsack._expanding_core(*question, best, Work(10**7)),
            knapsack._meet_in_the_middle(*question, Work(10**7)),
        ):
            assert total(weights, items) <= capacity and total(profits, items) == best


def test_few_weights_with_negative_and_zero_weights_and_profits():
    rng = random.Random(3)
    for _ in range(60):
        weights = rng.choices([0, -(10**30) - 1, 10**30, Fraction(7 * 10**30, 3)], k=8)
        profits = [rng.choice([0, 1, 1, -1]) * rng.getrandbits(70) for _ in weights]
        free = Knapsack(weights, profits, near(rng, some_sum(rng, weights)))
        best = total(profits, next(iter(solutions(free)), []))
        for problem in (free, Knapsack(weights, profits, free.capacity, near(rng, best))):
            found, expected = problem.solve_by_weights(), set(map(key, solutions(problem)))
            assert key(found) in expected if expected else found is None


def test_the_profit_of_one_weight_is_the_least_of_its_lines_and_not_the_largest():
    profits = [9, 7, 7, 4, 1]
    own = knapsack._Class(1, list(range(5)), profits)
    for count in range(6):
        own.refine(count)
    values = [[slope * count + offset for slope, offset in own.lines.items()] for count in range(6)]
    assert list(map(min, values)) == [0, *accumulate(profits)] != list(map(max, values))


def test_many_items_of_few_weights():
    rng = random.Random(4)
    weights = rng.choices([11, 17, 29], k=400)
    profits = [weight * 2**70 + rng.getrandbits(66) for weight in weights]
    best = best_profit(weights, profits, 2500)
    large = [weight * 2**200 + weight**2 for weight in weights], profits, 2501 * 2**200 - 1
    assert total(profits, Knapsack(*large).solve_by_weights()) == best
    assert total(profits, Knapsack(*large).solve(work=1)) == best
    assert total(profits, Knapsack(*large, best).solve_by_weights()) == best
    assert Knapsack(*large, best + 1).solve_by_weights() is None


def test_past_its_reach_solve_points_to_the_program():
    rng = random.Random(5)
    weights = [rng.getrandbits(30) for _ in range(60)]
    with pytest.raises(OutOfReachError, match=r"60 items.*program\(\)\.solve\(\)"):
        Knapsack(weights, weights, sum(weights) // 2, sum(weights) // 2).solve(work=10**4, time_limit=0.1)


@needs_data
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("f1_l-d_kp_10_269", 295),
        ("f5_l-d_kp_15_375", Fraction("481.0694")),
        ("f8_l-d_kp_23_10000", 9767),
        ("knapPI_1_100_1000_1", 9147),
    ],
)
def test_published_optima_directly_and_through_the_kernel(name, optimum):
    count, capacity, *rest = (DATA / "knapsack" / name).read_text().split()
    problem = Knapsack(rest[1 : 2 * int(count) : 2], rest[: 2 * int(count) : 2], capacity)
    kernel = problem.kernel(effort="fast")
    for items in (problem.solve(), kernel.lift(kernel.instance.solve())):
        assert total(problem.weights, items) <= problem.capacity
        assert round(total(problem.profits, items), 4) == optimum


@needs_data
@pytest.mark.parametrize("name", ["knapPI_11_20_1000.csv", "knapPI_1_50_100000.csv"])
def test_published_optima_of_pisingers_collections(name):
    pattern = r"c (\d+)\s+z (\d+)\s+time \S+\s+([\d,\s]+)"
    instances = re.findall(pattern, (DATA / "knapsack" / name).read_text())
    assert len(instances) == 100
    for capacity, optimum, table in instances:
        _, profits, weights, _ = zip(*(map(int, line.split(",")) for line in table.split()))
        items = Knapsack(weights, profits, capacity).solve()
        assert total(weights, items) <= int(capacity) and total(profits, items) == int(optimum)
