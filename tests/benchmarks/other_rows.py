"""Rows that shrink through other rows: counts, groups and equalities. The tests run all of them."""

import itertools

from polykern import QQ, PolynomialRing, Program, verify
from polykern.problems import HittingSet
from tests.benchmarks.tools import one_row
from tests.oracles import unrelated

BITS = 256


def assignments(rng, size):
    program = one_row(unrelated(rng, size * size, BITS))
    gens = program.ring().gens()
    for line in [
        *(gens[k * size : (k + 1) * size] for k in range(size)),
        *(gens[k::size] for k in range(size)),
    ]:
        program.add_constraint(sum(line) == 1)
    return program


def groups(rng, count, size):
    program = one_row(unrelated(rng, count * size, BITS))
    gens = program.ring().gens()
    for k in range(count):
        program.add_constraint(sum(gens[k * size : (k + 1) * size]) == 1)
    return program


def few_of_many(rng, most, count, inequality=False):
    weights = unrelated(rng, count, BITS)
    program = one_row(weights, most * sum(weights) // count if inequality else None)
    program.add_constraint(program.sum(program.ring().gens()) <= most)
    return program


def hitting_set(rng, elements=60, k=5):
    """Five elements hit all sets, each of which holds one of them and two others; no sunflower is large."""
    others = iter(itertools.cycle(range(k, elements)))
    sets = [(hub, next(others), next(others)) for hub in range(k) for _ in range(5)]
    sets += [(hub, sets[5 * hub][1], next(others)) for hub in range(k)]
    weights = unrelated(rng, elements, BITS)
    return HittingSet(sets, weights, k, max(sum(weights[:k]), k * sum(weights) // elements))


def penalty(rng, size):
    """Small costs on an assignment, under a huge multiple of the squares of its equalities."""
    ring = PolynomialRing(QQ, size * size, "x")
    program, gens = Program(ring, bounds=(0, 1)), ring.gens()
    lines = [*(gens[k * size : (k + 1) * size] for k in range(size)), *(gens[k::size] for k in range(size))]
    for line in lines:
        program.add_constraint(sum(line) == 1)
    squares = sum(rng.getrandbits(BITS) * (sum(line) - 1) ** 2 for line in lines)
    program.minimize(sum(rng.randint(1, 100) * x for x in gens) + squares)
    return program


#: A name, a function from a random generator to a program or problem, and the bits that tests accept.
CASES = [
    ("order on assignments, 6×6", lambda rng: assignments(rng, 6), 21),
    ("order on assignments, 8×8", lambda rng: assignments(rng, 8), 31),
    ("order on one from each of 3 groups of 20", lambda rng: groups(rng, 3, 20), 28),
    ("order on one from each of 5 groups of 10", lambda rng: groups(rng, 5, 10), 34),
    ("order on at most 2 of 100", lambda rng: few_of_many(rng, 2, 100), 26),
    ("order on at most 3 of 100", lambda rng: few_of_many(rng, 3, 100), 37),
    ("order on at most 2 of 1,000", lambda rng: few_of_many(rng, 2, 1000), 46),
    ("one inequality on at most 3 of 200", lambda rng: few_of_many(rng, 3, 200, True), 22),
    ("one inequality on at most 2 of 1,000", lambda rng: few_of_many(rng, 2, 1000, True), 21),
    ("one inequality on at most 4 of 400", lambda rng: few_of_many(rng, 4, 400, True), 34),
    ("the weights of a Hitting Set kernel of 60 elements, k = 5", hitting_set, 27),
    ("costs up to 100 on 12×12 assignments, under penalty terms", lambda rng: penalty(rng, 12), ""),
]


def checked(subject):
    """Return the report on the first row of a program's compression or a problem's kernel, verified."""
    result = subject.compress() if isinstance(subject, Program) else subject.kernel().compression
    verify(result.original, result.program, result.certificate)
    return result.rows[0]
