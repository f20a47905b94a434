"""Seeded small programs, and their answers by enumeration in plain Python."""

import itertools
import math
import random
from fractions import Fraction

from polykern.core.model import Domain, Model, Row


def value(terms, point):
    return sum(c * math.prod(point[name] ** n for name, n in key) for key, c in terms.items())


def holds(model, point):
    ranges = [(point[name], low, high) for name, (low, high, _) in model.variables.items()]
    ranges += [(value(terms, point), low, high) for _, terms, low, high in model.rows]
    return all((low is None or low <= v) and (high is None or v <= high) for v, low, high in ranges)


def feasible_points(model):
    axes = [range(low, high + 1) for low, high, _ in model.variables.values()]
    points = (dict(zip(model.variables, values)) for values in itertools.product(*axes))
    return [point for point in points if holds(model, point)]


def answer(model):
    """Return the status and the optimal value."""
    values = [value(model.objective or {}, point) for point in feasible_points(model)]
    return ("optimal", (max if model.maximize else min)(values)) if values else ("infeasible", None)


def _numbers(rng, count):
    bits = rng.choice([3, 14, 28, 45, 58, 100, 200])
    unit, other = rng.getrandbits(bits) + 1, rng.getrandbits(bits // 2)
    draw = rng.choice(
        [
            lambda: rng.getrandbits(bits),
            lambda: unit * rng.randint(0, 4) + rng.randint(-2, 2),
            lambda: unit * rng.randint(0, 2) + other * rng.randint(-2, 2),
            lambda: rng.getrandbits(rng.randint(1, bits)),
            lambda: Fraction(rng.getrandbits(bits), rng.randint(1, 12)),
        ]
    )
    return [rng.choice([-1, 1]) * draw() or 1 for _ in range(count)]


def _terms(rng, names, top):
    keys = set()
    for _ in range(rng.randint(2, len(names) + 3)):
        factors = rng.choices(names, k=rng.randint(1, top))
        keys.add(tuple((name, factors.count(name)) for name in sorted(set(factors))))
    return dict(zip(sorted(keys), _numbers(rng, len(keys))))


def random_model(seed, degree=3):
    """Huge numbers, near ties, products, negative and far-off bounds, ranges and equalities."""
    rng = random.Random(seed)
    variables, points = {}, 1
    while points < 150 and len(variables) < 9:
        low = rng.choice([0, 0, 0, 0, -1, -2, -3, -7, 2, rng.choice([-1, 1]) * 10 ** rng.choice([6, 25])])
        width = rng.choice([0, 1, 1, 1, 2, 4, 6])
        variables[f"x{len(variables)}"] = Domain(low, low + width)
        points *= width + 1
    names, top = list(variables), rng.randint(1, degree)
    planted = {name: rng.randint(low, high) for name, (low, high, _) in variables.items()}
    rows = []
    for index in range(rng.randint(1, 3)):
        terms = _terms(rng, names, top)
        another = {name: rng.randint(low, high) for name, (low, high, _) in variables.items()}
        at = value(terms, planted) + rng.choice([0, 0, 0, 0, -1, 1])
        sides = [
            (None, at),
            (at, None),
            (None, at),
            (at, None),
            (at, at),
            sorted([at, value(terms, another)]),
        ]
        rows.append(Row(f"c{index}", terms, *rng.choice(sides)))
    objective = {**_terms(rng, names, top), (): rng.randint(1, 9)} if rng.random() < 0.9 else None
    return Model(variables, rows, objective, rng.random() < 0.5)
