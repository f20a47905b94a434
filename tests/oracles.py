"""Seeded weights of every kind, and oracles by plain enumeration that share no code with polykern."""

import itertools
import math
import os
from fractions import Fraction

from polykern import QQ, PolynomialRing, Program

#: ``POLYKERN_FUZZ=50 pytest`` runs fifty times as many seeds.
FUZZ = int(os.environ.get("POLYKERN_FUZZ", "1"))


def seeds(count):
    return range(count * FUZZ)


def unrelated(rng, count, bits=120):
    return [rng.getrandbits(bits) + 1 for _ in range(count)]


def exact_ties(rng, count, bits=120):
    weights = unrelated(rng, max(1, count // 2), bits)
    while len(weights) < count:
        weights.append(rng.choice(weights) + rng.choice([0, *weights]))
    return weights


def near_ties(rng, count, bits=120):
    return [weight + rng.randint(-2, 2) for weight in exact_ties(rng, count, bits)]


def hidden(rng, count, bits=120):
    numbers = unrelated(rng, 3, bits)
    return [sum(rng.randint(0, 9) * number for number in numbers) for _ in range(count)]


def levels(rng, count, bits=120):
    units = [rng.getrandbits(size) | 1 << size for size in (bits - 8, bits * 2 // 3, bits // 3)]
    return [sum(rng.randint(0, 20) * unit for unit in units) for _ in range(count)]


def magnitudes(rng, count, bits=120):
    return [rng.getrandbits(rng.randint(1, bits)) + 1 for _ in range(count)]


def near_multiples(rng, count, bits=120):
    unit = rng.getrandbits(bits - 6) + 1
    return [unit * rng.randint(1, 40) + rng.getrandbits(bits // 3) for _ in range(count)]


def small(rng, count, bits=0):
    return [rng.randint(0, 12) for _ in range(count)]


def rational(rng, count, bits=120):
    return [Fraction(rng.getrandbits(bits // 3), rng.getrandbits(bits // 8) + 1) for _ in range(count)]


KINDS = [unrelated, exact_ties, near_ties, hidden, levels, magnitudes, near_multiples, small, rational]


def signed(rng, kind, count):
    """Weights of one kind, some of them negative or zero."""
    return [weight * rng.choice([1, 1, 1, 1, -1, -1, -1, rng.randint(0, 1)]) for weight in kind(rng, count)]


def sign(number):
    return (number > 0) - (number < 0)


def ball(length, norm):
    """All integer vectors of a 1-norm of at most ``norm``."""
    if not length:
        return [()]
    return [(x, *rest) for x in range(-norm, norm + 1) for rest in ball(length - 1, norm - abs(x))]


def value(polynomial, point):
    """Evaluate from the terms alone; ``point`` is by name."""
    names = polynomial.parent().variable_names()
    return sum(
        coefficient * math.prod(point[name] ** n for name, n in zip(names, exponents) if n)
        for key, coefficient in polynomial.dict().items()
        for exponents in [key if isinstance(key, tuple) else (key,)]
    )


def holds(constraint, point):
    number = value(constraint.polynomial, point)
    return (constraint.min is None or constraint.min <= number) and (
        constraint.max is None or number <= constraint.max
    )


def points(box):
    return [
        dict(zip(box, xs)) for xs in itertools.product(*(range(low, high + 1) for low, high in box.values()))
    ]


def ranks(numbers):
    position = {number: rank for rank, number in enumerate(sorted(set(numbers)))}
    return [position[number] for number in numbers]


def meaning(program, candidates):
    """The candidates that are feasible, each with the rank of its objective value."""
    bounds, constraints, objective = program.bounds(), program.constraints(), program.objective()
    feasible = [
        point
        for point in candidates
        if all(
            (low is None or low <= point[name])
            and (high is None or point[name] <= high)
            and (point[name] == int(point[name]) or not program.is_integer(name))
            for name, (low, high) in bounds.items()
        )
        and all(holds(constraint, point) for constraint in constraints)
    ]
    sense = -1 if program.is_maximization() else 1
    return feasible, ranks(
        [0 if objective is None else sense * value(objective, point) for point in feasible]
    )


def random_box(rng, most=400):
    """Ranges that may be negative, one point, or away from 0."""
    box, size = {}, 1
    while len(box) < 8:
        low = rng.choice([0, 0, 0, -1, -3, 1, 5, -40])
        width = rng.choice([0, 1, 1, 1, 2, 3, 7])
        if box and size * (width + 1) > most:
            break
        box[f"x{len(box)}"], size = (low, low + width), size * (width + 1)
    return box


def random_polynomial(rng, ring, kind, degree):
    gens = ring.gens()
    monomials = list(gens)
    if degree > 1:
        monomials = [math.prod(rng.choices(gens, k=rng.randint(1, degree))) for _ in range(rng.randint(1, 9))]
    return sum(weight * monomial for weight, monomial in zip(signed(rng, kind, len(monomials)), monomials))


def random_sides(rng, polynomial, candidates):
    """Sides at or next to values that the polynomial takes."""
    low, high = sorted(
        value(polynomial, rng.choice(candidates)) + rng.choice([0, 0, 0, 1, -1, Fraction(1, 3)])
        for _ in range(2)
    )
    return rng.choice([(None, high), (None, high), (low, None), (low, None), (low, high), (low, low)])


def random_program(rng, kind, most=400):
    """A small integer program, and the points of its box."""
    box = random_box(rng, most)
    ring, candidates = PolynomialRing(QQ, list(box)), points(box)
    program = Program(ring, bounds=box)
    for _ in range(rng.randint(1, 3)):
        polynomial = random_polynomial(rng, ring, kind, rng.choice([1, 1, 2, 3]))
        low, high = random_sides(rng, polynomial, candidates)
        program.add_constraint(polynomial, min=low, max=high)
    if rng.random() < 0.3:
        program.add_constraint(sum(ring.gens()), max=sum(rng.choice(candidates).values()))
    if rng.random() < 0.8:
        goal = random_polynomial(rng, ring, kind, rng.choice([1, 2])) + rng.randint(0, 5)
        rng.choice([program.minimize, program.maximize])(goal)
    return program, candidates


def largest(polynomial):
    return max(map(abs, polynomial.dict().values()), default=0)
