"""Seeded programs in two continuous and a few integer variables, and their answers in plain Python.

For each value of the integers, the linear program that is left is solved by going through its vertices.
"""

import itertools
import random
from fractions import Fraction

from polykern import QQ, Program

RING = QQ["u,v,a,b,c"]
u, v, a, b, c = RING.gens()
#: Stands in for a missing bound. No vertex comes near it, so an optimum out there is no optimum.
FAR = 10**300


def mixed_program(seed, conditions=False):
    """Big Ms of any size, near ties, thin slivers, missing bounds; perhaps conditions too."""
    rng = random.Random(seed)
    big, tiny = 10 ** rng.choice([2, 6, 9, 15, 40]), Fraction(1, 10 ** rng.choice([1, 7, 12, 25]))
    ends = [(0, None), (0, None), (None, None), (-3, 7), (0, big), (Fraction(1, 3), 9)]
    bounds = {u: rng.choice(ends), v: rng.choice(ends), a: (0, 1), b: (0, 1), c: (-2, rng.randint(0, 3))}
    program = Program(RING, bounds=bounds, real=[u, v])

    def number():
        return rng.randint(-5, 5) + rng.choice([0, 0, 0, tiny, -tiny, Fraction(1, 7)])

    for _ in range(rng.randint(2, 5)):
        body, binary = (
            number() * u + number() * v + rng.choice([0, number()]) * c,
            rng.choice([a, b, 1 - a, 1 - b]),
        )
        side = 3 * number()
        shapes = [
            body <= side + big * binary,
            body <= side + big * binary,
            body + number() * binary <= side,
            body + binary == side,
        ]
        if conditions:
            shapes += [
                binary * (body - side) <= 0,
                binary * (body - side) == 0,
                u * v == 0,
                u * (u - 2) >= 0,
            ] * 2
        program.add_constraint(rng.choice(shapes))
    goal = (
        (rng.randint(0, 4) + rng.choice([0, tiny])) * u
        + rng.randint(-1, 4) * v
        + 9 * number() * a
        + number() * (b + c)
    )
    program.minimize(goal) if rng.random() < 0.6 else program.maximize(5 - goal)
    return program


def _halves(constraint, values):
    """List the choices of half-planes ``p*u + q*v <= r`` whose union is a constraint, given the integers."""
    rest = constraint.polynomial.subs(values)
    if rest.degree() == 2:
        if rest.degree(v) == 1:
            return [[(1, 0, 0), (-1, 0, 0)], [(0, 1, 0), (0, -1, 0)]]
        return [[(1, 0, 0)], [(-1, 0, -2)]]
    p, q, r = (Fraction(number) for number in (rest[u], rest[v], rest.constant_coefficient()))
    sides = ((1, constraint.max), (-1, constraint.min))
    return [[(sign * p, sign * q, sign * (side - r)) for sign, side in sides if side is not None]]


def mixed_answer(program):
    """Return the status and the optimal value."""
    bounds, sense = program.bounds(), -1 if program.is_maximization() else 1
    box = []
    for (low, high), (p, q) in zip((bounds["u"], bounds["v"]), ((1, 0), (0, 1))):
        box += [(p, q, FAR if high is None else high), (-p, -q, FAR if low is None else -low)]
    costs = []
    for values in itertools.product(*(range(bounds[name][0], bounds[name][1] + 1) for name in "abc")):
        point = dict(zip("abc", values))
        goal = sense * program.objective().subs(point)
        for choice in itertools.product(*(_halves(row, point) for row in program.constraints())):
            halves = set(box + [half for part in choice for half in part])
            for (p, q, r), (s, t, w) in itertools.combinations(halves, 2):
                if determinant := Fraction(p * t - q * s):
                    x, y = (r * t - q * w) / determinant, (p * w - r * s) / determinant
                    if all(e * x + f * y <= g for e, f, g in halves):
                        costs.append(goal[u] * x + goal[v] * y + goal.constant_coefficient())
    if not costs:
        return "infeasible", None
    return ("unbounded", None) if min(costs) < -(10**200) else ("optimal", sense * min(costs))
