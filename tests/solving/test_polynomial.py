"""Substitution, elimination, convexity, boxes and the local search, against enumeration and known optima."""

import csv
import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from polykern import QQ, PolynomialRing, Program, SolverError, check, limits, read
from polykern.core.model import BINARY, Domain, Model, Row
from polykern.core.rows import normalized
from polykern.solving import catalogue
from polykern.solving.external.linearization import with_multiplied_rows
from polykern.solving.methods import elimination, heuristics
from polykern.solving.methods.elimination.network import costing
from tests.oracles import seeds
from tests.shared import DATA, needs_data
from tests.solving.random_programs import answer, feasible_points, holds, random_model
from tests.solving.test_differential import PROOFS
from tests.solving.test_solving import program, x, y, z


def network_model(seed, bits=8):
    """Choices, small ranges, terms of degree up to 4 and short rows, on about 3,000 points."""
    rng, variables, rows = random.Random(seed), {}, []
    for group in range(rng.randint(0, 2)):
        names = [f"g{group}_{k}" for k in range(rng.randint(2, 3))]
        variables |= dict.fromkeys(names, BINARY)
        rows.append(Row("choice", {((name, 1),): 1 for name in names}, rng.choice([1, None]), 1))
    while np.prod([kind.high - kind.low + 1 for kind in variables.values()]) < 1500:
        low = rng.choice([0, 0, -1, -2])
        variables[f"x{len(variables)}"] = Domain(low, low + rng.choice([1, 1, 2, 3]))

    def terms(count, names):
        factors = (rng.choices(names, k=rng.randint(1, 4)) for _ in range(count))
        keys = [tuple((name, each.count(name)) for name in sorted(set(each))) for each in factors]
        return {key: rng.choice([-1, 1]) * (1 + rng.getrandbits(bits)) for key in keys}

    for _ in range(rng.randint(0, 3)):
        rows.append(Row("short", terms(3, rng.sample(list(variables), 3)), None, rng.getrandbits(bits)))
    return Model(variables, rows, terms(14, list(variables)), rng.random() < 0.5)


@pytest.mark.parametrize("bits", [3, 25, 55, 200])
def test_elimination_agrees_with_enumeration(bits):
    for seed in seeds(8):
        model = network_model(seed, bits)
        s = Program._from_model(model).solve("elimination")
        assert (s.status, s.value, s.proved) == (*answer(model), True), seed


@pytest.mark.parametrize("ends", [(-1, 1), (-1, 0)])
def test_powers_with_the_same_values_both_count(ends):
    ring = PolynomialRing(QQ, 10, "x")
    p = Program(ring, bounds=ends)
    pairs = itertools.combinations(ring.gens(), 2)
    p.minimize(sum(5 * v - v**3 + v**2 - v**4 for v in ring.gens()) + sum((a * b) ** 2 for a, b in pairs))
    assert p.solve("elimination").value == min(-4 * k + k * (k - 1) // 2 for k in range(11))


@pytest.mark.parametrize("real", [[], [x, y, z]])
def test_a_convex_program_that_falls_along_a_valley(real):
    assert program(None, minimize=(x - y) ** 2 + x + y, real=real).solve().status == "unbounded"
    p = program((0, None), x + z >= 1, minimize=(x - 2 * y) ** 2 + z**2 - x, real=real)
    assert check(p, p.solve().certificate).status == "unbounded"


def test_tables_in_pieces_threads_and_cases_agree_with_enumeration(monkeypatch):
    monkeypatch.setattr(elimination, "_BLOCK", 3)
    monkeypatch.setattr(elimination, "_PIECE", 4)
    fixed = 0
    for seed in seeds(12):
        if (model := normalized(network_model(seed))) is not None:
            found = costing(model, memory=2000 if seed % 3 else 10**9)
            fixed += len(found.fixed)
            values = [value for value, _ in elimination.minima(found, 1 + seed % 2)]
            assert min(values, default=None) == answer(model)[1], seed
    assert fixed


def autocorrelation(count, reach):
    ring = PolynomialRing(QQ, count, "b")
    spins = [2 * bit - 1 for bit in ring.gens()]
    p = Program(ring, bounds=(0, 1))
    p.minimize(sum(sum(a * b for a, b in zip(spins, spins[k:])) ** 2 for k in range(1, reach)))
    return p


def test_a_row_on_one_variable_leaves_it_one_value_or_none():
    assert program((0, 9), x**3 - 9 * x == 28, minimize=x * y * z - y**2).solve("elimination").value == -81
    assert program((0, 9), x**3 - 9 * x == 29, minimize=x * y * z).solve("elimination").status == "infeasible"


def test_the_least_autocorrelation_of_13_spins_is_that_of_barkers_code():
    assert autocorrelation(13, 13).solve().value == 6
    with limits(table_bytes=20_000):
        assert autocorrelation(13, 13).solve("elimination").value == 6


def test_spins_that_are_written_with_squares_have_two_states():
    ring = PolynomialRing(QQ, 21, "s")
    p = Program(ring, bounds=1)
    for spin in ring.gens():
        p.add_constraint(spin**2 == 1)
    p.minimize(sum(ring.gens()) ** 2)
    assert (
        costing(normalized(p._model), 10**9).network.sizes == [2] * 21 and p.solve("elimination").value == 1
    )


def test_tables_that_cannot_fit_are_never_started():
    ring = PolynomialRing(QQ, 70, "b")
    p = Program(ring, bounds=(0, 1))
    p.minimize(sum((-1) ** k * gen for k, gen in enumerate(ring.gens())) ** 2)
    with pytest.raises(SolverError, match="too large"):
        p.solve("elimination")


def test_long_coefficients_are_compressed_into_words():
    rng, ring = random.Random(0), PolynomialRing(QQ, 24, "b")
    pairs = {pair: rng.choice([-3, -1, 1, 2]) for pair in itertools.combinations(ring.gens(), 2)}
    coarse, p = sum(n * a * b for (a, b), n in pairs.items()), Program(ring, bounds=(0, 1))
    p.minimize(coarse)
    least = p.solve("elimination").value
    p.minimize(3**200 * coarse + ring.gen(0))
    s = p.solve("elimination", time_limit=30)
    assert s.proved and s.value - s[ring.gen(0)] == 3**200 * least


@pytest.mark.parametrize("solver", ["convex", "boxes"])
def test_searches_with_a_certificate_agree_with_enumeration(solver):
    proved = 0
    for seed in seeds(30):
        model = random_model(seed, degree=2 if solver == "convex" else 4)
        try:
            s = Program._from_model(model).solve(solver, tolerance=0)
        except SolverError as refusal:
            assert "takes" in str(refusal)
        else:
            assert (s.status, s.value) == answer(model) and s.certificate is not None, seed
            proved += 1
    assert proved > len(seeds(30)) / 4


def test_a_closest_vector_needs_no_bounds():
    for seed in seeds(5):
        rng = random.Random(seed)
        basis = [[9 * (i == j) + rng.randint(-2, 2) for j in range(3)] for i in range(3)]
        far, noise = [rng.randint(-(10**6), 10**6) for _ in range(3)], [rng.randint(-9, 9) for _ in range(3)]

        def distance(point, basis=basis, noise=noise):
            return sum((sum(a * v for a, v in zip(row, point)) - n) ** 2 for row, n in zip(basis, noise))

        p = program(None, minimize=distance([x - far[0], y - far[1], z - far[2]]))
        s = p.solve(certificate=True)
        assert s.value == min(map(distance, itertools.product(range(-4, 5), repeat=3))), seed
        assert check(p, s.certificate).value == s.value


def test_a_matrix_that_rounding_left_indefinite():
    flat = (3 * x - 2 * y + z) ** 2 + (x + y - 7) ** 2 - Fraction(1, 10**7) * z**2
    p = program((0, 40), x + y + z >= 31, minimize=flat)
    best = min(
        (3 * a - 2 * b + c) ** 2 + (a + b - 7) ** 2 - Fraction(c * c, 10**7)
        for a, b, c in itertools.product(range(41), repeat=3)
        if a + b + c >= 31
    )
    assert (p.solve("convex").value, p.solve("convex").proved) == (best, True)


def test_the_mix_of_least_variance_is_exact():
    p = read(PROOFS / "variance.lp")
    s = p.solve()
    assert (s.status, s.value, s.proved) == ("optimal", Fraction(7367, 2288), True)
    assert check(p, s.certificate).value == s.value


@pytest.mark.parametrize("integers", [0, 2])
def test_convex_programs_with_a_planted_optimum(integers):
    """The slopes are chosen so that a given point meets the optimality conditions; the rank may be low."""
    for seed in seeds(12):
        rng, ring = random.Random(seed), PolynomialRing(QQ, 6, "x")
        gens = ring.gens()
        point = [Fraction(rng.randint(0, 9), 1 if k < integers else 7) for k in range(6)]

        def form(rng=rng, gens=gens, point=point):
            return sum(rng.randint(-4, 4) * (gen - at) for gen, at in zip(gens, point))

        bounds = {gen: (0, 12 if k < integers else None) for k, gen in enumerate(gens)}
        p, tight = (
            Program(ring, bounds=bounds, real=gens[integers:]),
            [form() for _ in range(rng.randint(1, 4))],
        )
        for each in tight:
            p.add_constraint(each >= 0)
        p.minimize(
            5
            + sum(form() ** 2 for _ in range(rng.randint(1, 7)))
            + sum(rng.randint(0, 3) * each for each in tight)
        )
        s = p.solve(time_limit=20)
        assert (s.status, s.value, s.proved) == ("optimal", 5, True), seed


def test_a_binary_in_a_square_with_a_continuous_variable():
    p = program({x: (-10, 10), y: (0, 1), z: (0, 1)}, y + z <= 1, minimize=(x + 2 * y - z) ** 2 + x, real=[x])
    s = p.solve("convex")
    assert (s.value, s[y], s.proved) == (Fraction(-9, 4), 1, True)


def test_multiplied_rows_keep_every_point():
    grown = 0
    for seed in seeds(20):
        rng = random.Random(seed)
        body, side = rng.randint(1, 5) * x + rng.randint(-4, -1) * y, rng.randint(-3, 6)
        box = {x: rng.choice([(0, 1), (-2, 3)]), y: (-1, 4), z: rng.choice([(0, 1), (-3, 2), (2, 5)])}
        p = program(box, rng.choice([body <= side, body >= side, body == side]), minimize=(x + y) * z + x * y)
        larger = with_multiplied_rows(p._model)
        assert feasible_points(larger) == feasible_points(p._model), seed
        grown += len(larger.rows) > 1
    assert grown == len(seeds(20))


def test_boxes_settle_wide_ranges_at_a_high_degree():
    p = program(10**6, minimize=(x - 31415) ** 4 + (x * y - 31415 * 7) ** 2 + (3 * z + 1000) ** 2)
    s = p.solve()
    assert (s.value, s.point, s.proved) == (1, {"x": 31415, "y": 7, "z": -333}, True)


@pytest.mark.parametrize(
    ("p", "value"),
    [
        (
            program({x: (0, 9), y: (0, 9)}, 3 * z == (x - 4) ** 4 - x * y, minimize=z, real=[z]),
            Fraction(-44, 3),
        ),
        (program({x: (0, 9), y: (0, 9)}, z <= x * (7 - x) + y, maximize=z, real=[z]), 21),
        # The bound of z comes before the row, on one side and on the other.
        (program({x: (0, 9), y: (0, 9), z: (0, None)}, z >= x * x - 5 * x - y, minimize=z, real=[z]), 0),
        (program({z: (-2, None)}, z >= x * x - y, minimize=z, real=[z]), -2),
        (program({x: (0, 9), y: (0, 9), z: (None, -20)}, z >= x * x - 5 * x - y, minimize=z, real=[z]), None),
        (program({x: (0, 9), y: (0, 9), z: (-3, 50)}, z == x * x - 5 * x - 2 * y, minimize=z, real=[z]), -2),
        # An integer is not defined by half of a polynomial.
        (program({x: (0, 9), y: (0, 9)}, 2 * z >= x * x - 5 * x - y, minimize=z), -7),
    ],
)
def test_a_variable_that_carries_the_objective(p, value):
    s = p.solve()
    assert (s.value, s.proved) == (value, True) and (value is None or p.is_feasible(s))


def test_the_local_search_alone_finds_optima(monkeypatch):
    monkeypatch.setattr(catalogue, "METHODS", [heuristics.LOCAL_SEARCH])
    hits = 0
    for seed in range(6):
        model = network_model(seed)
        s = Program._from_model(model).solve()
        assert s.point is None or holds(model, s.point)
        hits += s.value == answer(model)[1]
    assert hits >= 5


@needs_data
@pytest.mark.parametrize(
    "name",
    [
        "autocorr_bern30-15",
        "ball_mk4_15",
        "graphpart_2g-0066-0066",
        "nvs04",
        "nvs17",
        "smallinvDAXr1b010-011",
        "sporttournament20",
    ],
)
def test_published_polynomial_programs(name):
    with open(DATA / "polynomial" / "MANIFEST.tsv", encoding="utf-8") as manifest:
        (published,) = (
            row["answer"] for row in csv.DictReader(manifest, delimiter="\t") if row["name"] == name
        )
    s = read(DATA / "polynomial" / f"{name}.pip.gz").solve(snap=False)
    assert s.proved and s.value == (None if published == "infeasible" else Fraction(published))
