import heapq
import itertools
import random

import pytest

from polykern.core.errors import InputError
from polykern.solving.methods.lenstra.slices import improving_points, maximize


def dot(left, right):
    return sum(a * b for a, b in zip(left, right))


def meets(rows, point):
    return all(
        (low is None or low <= dot(row, point)) and (high is None or dot(row, point) <= high)
        for row, low, high in rows
    )


def assert_agrees_with_enumeration(objective, rows, bounds):
    points = [p for p in itertools.product(*(range(a, b + 1) for a, b in bounds)) if meets(rows, p)]
    found = maximize(objective, rows, bounds)
    if not points:
        assert found is None
        return False
    assert tuple(found) in points
    assert dot(objective, found) == max(dot(objective, point) for point in points)
    return True


def random_row(rng, bounds, size, slack):
    row = [rng.choice([0, 1, 1, 1]) * rng.randint(-size, size) for _ in bounds]
    middle = dot(row, [rng.randint(*ends) for ends in bounds]) + rng.choice([0, 0, 1, -1])
    low, high = middle - rng.randint(0, slack), middle + rng.randint(0, slack)
    return row, *rng.choice([(low, None), (None, high), (low, high), (middle, middle)])


@pytest.mark.parametrize("size", [1, 9, 1000, 2**100])
def test_agrees_with_enumeration(size):
    rng = random.Random(size)
    answers = set()
    for _ in range(120):
        count = rng.randint(1, 5)
        reach = [60, 25, 9, 5, 3][count - 1]
        bounds = [(low := rng.randint(-9, 3), low + rng.randint(0, reach)) for _ in range(count)]
        rows = [random_row(rng, bounds, size, size) for _ in range(rng.randint(0, 3))]
        weight = rng.choice([0, 3, size])
        objective = [rng.randint(-weight, weight) for _ in bounds]
        answers.add(assert_agrees_with_enumeration(objective, rows, bounds))
    assert answers == {True, False}


@pytest.mark.parametrize("support", [2, 3])
def test_many_rows_around_a_ball(support):
    rng = random.Random(support)
    for _ in range(8):
        rows = []
        for _ in range(200):
            row = [rng.randint(-12, 12) for _ in range(support)] + [0] * (3 - support)
            rng.shuffle(row)
            rows.append((row, None, int(4.3 * dot(row, row) ** 0.5) + rng.randint(0, 3)))
        objective = [rng.randint(-99, 99) for _ in range(3)]
        assert assert_agrees_with_enumeration(objective, rows, [(-6, 6)] * 3)


def test_degenerate_programs():
    assert maximize([], [], []) == []
    assert maximize([], [([], 1, None)], []) is None
    assert maximize([1], [], [(1, 0)]) is None
    assert maximize([1], [([1], 3, 2)], [(0, 9)]) is None
    with pytest.raises(InputError, match="need 2 coefficients"):
        maximize([1, 1], [([1], 0, 1)], [(0, 1), (0, 1)])


def test_points_improve():
    objective, rows = [31, 47, 59], [([1009, 1511, 1913], None, 10**7)]
    values = [dot(objective, point) for point in improving_points(objective, rows, [(0, 10**4)] * 3)]
    assert values and values == sorted(set(values))


@pytest.mark.parametrize("most", [10**4, 10**18])
def test_the_largest_sum_that_five_sizes_miss(most):
    sizes = [12223, 12224, 36674, 61119, 85569]
    bounds = [(0, most)] * 5
    assert maximize([0] * 5, [(sizes, 89643481, 89643481)], bounds) is None
    assert dot(sizes, maximize([0] * 5, [(sizes, 89643482, 89643482)], bounds)) == 89643482


@pytest.mark.parametrize("bits", [20, 200, 400])
def test_a_planted_sum_with_huge_multiplicities(bits):
    rng = random.Random(bits)
    sizes = [rng.getrandbits(bits) for _ in range(5)]
    target = dot(sizes, [rng.randint(0, 10**18) for _ in sizes])
    counts = maximize([0] * 5, [(sizes, target, target)], [(0, 10**18)] * 5)
    assert dot(sizes, counts) == target and all(0 <= count <= 10**18 for count in counts)
    assert (
        maximize([0] * 5, [([2 * s for s in sizes], 2 * target + 1, 2 * target + 1)], [(0, 10**18)] * 5)
        is None
    )


def concave_program(weights, profits, capacity):
    """Counts first, then the profit of each weight; ``profits`` holds a falling list for each weight."""
    k = len(weights)
    rows = [([*weights, *[0] * k], None, capacity)]
    for i, falling in enumerate(profits):
        for taken, (profit, total) in enumerate(zip(falling, itertools.accumulate(falling)), 1):
            row = [0] * (2 * k)
            row[i], row[k + i] = -profit, 1
            rows.append((row, None, total - profit * taken))
    return [0] * k + [1] * k, rows, [(0, len(p)) for p in profits] + [(0, sum(p)) for p in profits]


def test_knapsack_with_few_weights_agrees_with_a_dynamic_program():
    rng = random.Random(5)
    for _ in range(4):
        weights = rng.sample(range(5, 40), 4)
        profits = [heapq.nlargest(60, (rng.getrandbits(90) for _ in range(60))) for _ in weights]
        capacity = 25 * sum(weights) + 3
        best = [0] * (capacity + 1)
        for weight, falling in zip(weights, profits):
            for profit in falling:
                best[weight:] = [max(a, b + profit) for a, b in zip(best[weight:], best)]
        assert sum(maximize(*concave_program(weights, profits, capacity))[4:]) == best[-1]
