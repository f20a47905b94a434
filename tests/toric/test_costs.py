"""Costs that are small for every right-hand side, against enumeration."""

import itertools
import random
from collections import defaultdict

import numpy as np
import pytest

from polykern import QQ, PolykernError, Program, compress_costs, graver_basis
from tests.toric.peer import dot, line_sums, random_matrix, seeds


def signs(costs, vectors):
    return [(value > 0) - (value < 0) for value in (dot(costs, g) for g in vectors)]


def optima(points, costs):
    best = min(dot(costs, x) for x in points)
    return [x for x in points if dot(costs, x) == best]


def random_costs(rng, count):
    """Return costs that are random, or tie often, or come in levels."""
    kinds = [
        [rng.getrandbits(256) - 2**255 for _ in range(count)],
        [rng.choice([3**90, -(3**90), 5**70, 0]) for _ in range(count)],
        [rng.randint(-2, 2) * 10**60 + rng.randint(-2, 2) * 10**30 + rng.randint(0, 1) for _ in range(count)],
    ]
    return rng.choice(kinds)


@pytest.mark.parametrize("seed", seeds(24))
def test_every_side_and_box_keeps_its_optima_and_the_bound_is_true(seed):
    rng = random.Random(seed)
    A, costs = random_matrix(rng, 1 + seed % 2, 4, -2, 3), random_costs(rng, 4)
    basis = graver_basis(A)
    fast, small = compress_costs(A, costs, effort="fast"), compress_costs(A, costs)
    assert signs(fast, basis) == signs(small, basis) == signs(costs, basis)
    assert fast.lower_bound <= small.lower_bound == max(map(abs, small)) <= max(map(abs, fast))

    groups = defaultdict(list)
    for x in itertools.product(*(range(rng.randint(-3, 0), rng.randint(1, 5)) for _ in range(4))):
        groups[tuple(dot(row, x) for row in A)].append(x)
    assert all(optima(points, small) == optima(points, costs) for points in groups.values())

    if reach := min(small.lower_bound, 8):
        smaller = np.indices([2 * reach - 1] * 4).reshape(4, -1).T - reach + 1
        values = smaller @ np.array([list(map(int, g)) for g in basis]).T
        assert not (np.sign(values) == signs(costs, basis)).all(axis=1).any()


@pytest.mark.parametrize(("size", "bits"), [(4, 5), (5, 7)])
def test_transport_costs_of_256_bits(size, bits):
    rng, A = random.Random(size), line_sums(size, size)
    costs = [rng.getrandbits(256) for _ in A[0]]
    small, basis = compress_costs(A, costs), graver_basis(A)
    assert max(map(abs, small)).bit_length() <= bits and signs(small, basis) == signs(costs, basis)


def test_a_basis_with_huge_entries_and_costs_that_do_not_matter():
    A, costs = [[3**100, 3**100, 1]], [7**200 + 1, 7**200, "1/3"]
    assert signs(compress_costs(A, costs), graver_basis(A)) == [1, 1, 1]
    assert max(map(abs, compress_costs(A, costs))) == 1
    assert compress_costs([[1, 2, 3]], [10**50, 2 * 10**50, 3 * 10**50]) == [0, 0, 0]
    assert compress_costs([[1, 0], [0, 1]], [5, 7]) == compress_costs([[1, 1]], [0, 0]) == [0, 0]


@pytest.mark.parametrize("seed", seeds(9))
def test_a_program_keeps_its_optima_for_other_sides(seed):
    rng, ring = random.Random(seed), QQ["x,y,z"]
    rows, costs, program = random_matrix(rng, 2, 3, -2, 3), random_costs(rng, 3), Program(ring)
    program.add_constraint(dot(rows[0], ring.gens()) / 6, max=1)
    program.add_constraint(dot(rows[0], ring.gens()) * -4, max=9)
    program.add_constraint(dot(rows[1], ring.gens()), min=0, max=seed % 2)
    program.add_constraint(3 * ring.gen(0), max=7)
    program.maximize(dot(costs, ring.gens()) + 5)
    small = compress_costs(program)
    assert small.program.objective() == dot(small, ring.gens()) and small.program.is_maximization()
    assert program.objective() == dot(costs, ring.gens()) + 5
    box = list(itertools.product(range(-3, 4), repeat=3))
    for top, low in itertools.product(range(-4, 5), repeat=2):
        points = [x for x in box if dot(rows[0], x) <= top and low <= dot(rows[1], x) <= low + 2 * (seed % 2)]
        assert not points or optima(points, [-c for c in small]) == optima(points, [-c for c in costs])


def test_bad_input_names_its_cause():
    ring = QQ["x,y"]
    empty, curved, mixed = Program(ring), Program(ring), Program(ring, real=["y"])
    curved.minimize("x*y")
    mixed.minimize("x + y")
    for arguments, cause in [
        ((empty,), "no objective"),
        ((curved,), "not linear"),
        ((mixed,), "y is continuous"),
        ((mixed, [1, 2]), "its own costs"),
        (([[1, 2]],), "c must be a sequence"),
        (([[1, 2]], [1, 2, 3]), "2 and not 3"),
    ]:
        with pytest.raises(PolykernError, match=cause):
            compress_costs(*arguments)
