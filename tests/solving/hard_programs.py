"""Seeded programs that have misled solvers, and their answers by enumeration in plain Python.

Each value of the integers leaves a linear program, from which the continuous variables are eliminated
exactly, after Fourier and Motzkin.
"""

import itertools
import math
import random
from fractions import Fraction

from polykern.core.model import Domain, Model, Row


def _key(*names):
    return tuple((name, names.count(name)) for name in sorted(set(names)))


def _numbers(rng):
    """Return a source of coefficients: small ones, near ties at 10^16, or decimals of 17 digits."""
    return rng.choice(
        [
            lambda: rng.randint(-6, 6) or 1,
            lambda: rng.choice([-2, -1, 1, 2]) * 10**16 + rng.randint(-3, 3),
            lambda: Fraction(repr(rng.uniform(-4, 4))),
            lambda: (
                rng.choice([-1, 1]) * (rng.randint(1, 9) * 10 ** rng.choice([0, 0, 3, 9]) + rng.randint(0, 2))
            ),
        ]
    )


def _value(terms, point):
    return sum(c * math.prod(point[name] ** n for name, n in key) for key, c in terms.items())


def hard_model(seed, continuous=True, products=True):
    """A few integers in small ranges, perhaps far out; up to two continuous variables, often free."""
    rng = random.Random(seed)
    variables = {}
    for name in "abc"[: rng.randint(1, 3)]:
        low = rng.choice([0, 0, -1, -2, 1, 10**6])
        variables[name] = Domain(low, low + rng.randint(1, 3))
    integers = list(variables)
    for name in "uv"[: rng.randint(0, 2) if continuous else 0]:
        ends = rng.choice(
            [(None, None), (0, None), (None, 10**12), (-3, 7), (Fraction(1, 3), 9), (-(10**9), 4)]
        )
        variables[name] = Domain(*ends, False)
    planted = {
        name: rng.randint(*kind[:2]) if kind.integer else rng.randint(1, 4)
        for name, kind in variables.items()
    }

    def terms():
        keys, number = [_key(name) for name in variables if rng.random() < 0.8], _numbers(rng)
        for _ in range(rng.randint(0, 2) if products else 0):
            keys.append(_key(*rng.choices(integers, k=rng.choice([1, 1, 2])), rng.choice(list(variables))))
        return {key: number() for key in keys or [_key("a")]}

    rows = []
    for index in range(rng.randint(1, 3)):
        body = terms()
        side = _value(body, planted) + rng.choice([0, 0, 0, 1, -1, 3])
        rows.append(
            Row(f"r{index}", body, *rng.choice([(None, side), (side, None), (side, side), (side - 2, side)]))
        )
    return Model(variables, rows, terms(), rng.random() < 0.5)


def _least(halves, names):
    """Return the least t under rows ``coefficients . x <= side``; it may be infinite."""
    for name in names:
        above, below = ([each for each in halves if sign * each[0].get(name, 0) > 0] for sign in (1, -1))
        halves = [each for each in halves if not each[0].get(name)] + [
            (
                {x: p.get(x, 0) * -q[name] + q.get(x, 0) * p[name] for x in {*p, *q}},
                r * -q[name] + s * p[name],
            )
            for (p, r), (q, s) in itertools.product(above, below)
        ]
    if any(side < 0 for each, side in halves if not each.get("t")):
        return math.inf
    return max((Fraction(side, each["t"]) for each, side in halves if each.get("t")), default=-math.inf)


def hard_answer(model):
    """Return the status and the optimal value."""
    integers = {
        name: range(low, high + 1) for name, (low, high, integer) in model.variables.items() if integer
    }
    reals, sense = [name for name in model.variables if name not in integers], -1 if model.maximize else 1
    best = math.inf
    for values in itertools.product(*integers.values()):
        point = {**dict(zip(integers, values)), **dict.fromkeys(reals, 0)}

        def half(terms, sign, side, point=point):
            constant = _value(terms, point)
            return {x: sign * (_value(terms, {**point, x: 1}) - constant) for x in reals}, sign * (
                side - constant
            )

        ranges = [row[1:] for row in model.rows] + [({_key(x): 1}, *model.variables[x][:2]) for x in reals]
        halves = [
            half(terms, sign, side)
            for terms, *sides in ranges
            for sign, side in zip((-1, 1), sides)
            if side is not None
        ]
        goal, side = half(model.objective, sense, 0)
        best = min(best, _least([*halves, ({**goal, "t": -1}, side)], reals))
    if isinstance(best, float):
        return "infeasible" if best > 0 else "unbounded", None
    return "optimal", sense * best
