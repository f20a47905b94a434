"""Random integer programs as plain lists, small enough to enumerate, for each library to build."""

import itertools
import operator
import random
from typing import NamedTuple

COMPARISONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}


class Plan(NamedTuple):
    bounds: list
    #: (coefficients, relation, side)
    rows: list
    costs: list
    constant: int
    maximize: bool

    def points(self):
        """The box, and one step beyond it."""
        return itertools.product(*(range(low - 1, high + 2) for low, high in self.bounds))

    def feasible(self):
        """The objective at each feasible point."""
        return {
            point: dot(self.costs, point) + self.constant
            for point in self.points()
            if all(low <= value <= high for value, (low, high) in zip(point, self.bounds))
            and all(COMPARISONS[sense](dot(row, point), side) for row, sense, side in self.rows)
        }

    def best(self):
        return (max if self.maximize else min)(self.feasible().values(), default=None)


def dot(coefficients, values):
    return sum(a * x for a, x in zip(coefficients, values))


def plan(seed):
    """Numbers of 40 bits, which doubles hold exactly. One seed in six gives no feasible point."""
    rng = random.Random(seed)
    bounds = [rng.choice([(0, 1), (0, 1), (-1, 1), (0, 3), (2, 3)]) for _ in range(4)]
    inside = [rng.randint(*ends) for ends in bounds]

    def numbers():
        return [rng.choice([0, 1, 1, 1]) * rng.randint(-(10**12), 10**12) for _ in bounds]

    rows = []
    for sense in rng.choices(["<=", ">=", "<=", ">=", "=="], k=3):
        row, room = numbers(), rng.randint(0, 10**12)
        row[rng.randrange(4)] = rng.randint(1, 10**12)
        rows.append((row, sense, dot(row, inside) + {"<=": room, ">=": -room, "==": 0}[sense]))
    if seed % 6 == 5:
        rows.append(([10**12, 10**12 + 7, 0, 0], ">=", 10**13))
    return Plan(
        bounds, rows, [rng.randint(1, 10**12), *numbers()[1:]], rng.randint(-9, 9), rng.random() < 0.5
    )


def assert_same_order(before, after, keep="all"):
    """Compare two ``{point: cost}`` tables of feasible points, in which less is better."""
    if keep == "all":
        assert after.keys() == before.keys()
    else:
        assert {p for p in before if before[p] == min(before.values())} <= after.keys() <= before.keys()
    for a, b in itertools.product(after, repeat=2):
        assert (before[a] < before[b]) == (after[a] < after[b])
