"""The methods that solve equations, each alone against enumeration, and together on large numbers."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest

from polykern import QQ, Certificate, CertificateError, PolynomialRing, Program, check, read
from polykern.problems import SubsetSum
from polykern.solving import catalogue
from polykern.solving.methods import row_products
from polykern.solving.methods.equations import (
    cases,
    conics,
    lattice,
    lattice_points,
    quadratic_forms,
    roots,
    varieties,
)
from tests.oracles import seeds
from tests.shared import DATA, needs_data
from tests.solving.test_differential import count_proved, models

R = QQ["x,y"]
x, y = R.gens()


def alone(monkeypatch, *methods):
    monkeypatch.setattr(catalogue, "METHODS", list(methods))
    monkeypatch.setattr(cases, "_FEW_POINTS", 0)


def grid(radius, count=2):
    return np.meshgrid(*[np.arange(-radius, radius + 1)] * count)


def assert_optimum(p, values, seed):
    s = p.solve()
    assert s.proved and s.value == (int(values.min()) if len(values) else None), seed
    return s.status


def random_conic(chance):
    """An ellipse, parabola or hyperbola, which mostly passes through an integer point."""
    a, b, c, d, e, u, v = (chance.randint(-6, 6) for _ in range(7))
    if chance.random() < 0.3:
        a, b, c = (n * (d or 1) for n in (a * a, 2 * a * c, c * c))

    def conic(x, y):
        return a * x * x + b * x * y + c * y * y + d * x + e * y

    return conic, conic(u, v) + (chance.random() < 0.2)


def test_square_roots():
    for modulus in (2**7, 3**5, 5**3 * 4, 7**2 * 6):
        primes = quadratic_forms.prime_factors(modulus, None)
        for number in range(-modulus, modulus):
            expected = [z for z in range(modulus) if (z * z - number) % modulus == 0]
            assert sorted(quadratic_forms.square_roots(number, primes)) == expected


def test_norm_equations():
    v, u = grid(32)
    for delta, norm in itertools.product((-20, -12, -4, -3, 1, 9, 16), range(-60, 61)):
        expected = {
            (int(a), int(b)) for a, b in zip(*(each[v * v - delta * u * u == norm] for each in (v, u)))
        }
        assert not norm or quadratic_forms.solutions(delta, norm) == expected


def test_conics_in_a_box(monkeypatch):
    alone(monkeypatch, conics.METHOD, roots.ONE_VARIABLE)
    (u, v), statuses = grid(150), Counter()
    for seed in seeds(150):
        chance = random.Random(seed)
        (conic, side), (a, b, c) = random_conic(chance), (chance.randint(-3, 3) for _ in range(3))
        p = Program(R, bounds=150)
        p.add_constraint(conic(x, y), min=side, max=side)
        if conics._position(p._model) is not None:
            p.add_constraint(x + c * y, min=c)
            p.minimize(a * x + b * y + (c == 0) * x * y)
            values = (a * u + b * v + (c == 0) * u * v)[(conic(u, v) == side) & (u + c * v >= c)]
            s = p.solve()
            assert not s.proved or s.value == (int(values.min()) if len(values) else None), seed
            statuses[s.status] += 1
    assert min(statuses["optimal"], 5 * statuses["infeasible"]) > statuses.total() / 2


def test_conics_without_bounds():
    u, v = grid(300)
    for seed in seeds(40):
        conic, side = random_conic(chance := random.Random(seed))
        a, b = chance.randint(-50, 50), chance.randint(-50, 50)
        p = Program(R, bounds=None)
        p.add_constraint(conic(x, y), min=side, max=side)
        p.minimize((x - a) ** 2 + (y - b) ** 2)
        if len(values := ((u - a) ** 2 + (v - b) ** 2)[conic(u, v) == side]) and values.min() < 250**2:
            assert_optimum(p, values, seed)


@pytest.mark.parametrize(
    ("d", "side", "least"),
    [
        (61, 1, 1766319049),
        (109, 1, 158070671986249),
        (61, -1, 29718),
        (991, 1, 379516400906811930638014896080),
        (34, -1, None),
    ],
)
def test_pell(d, side, least):
    p = Program(R, bounds=(1, None))
    p.add_constraint(x**2 - d * y**2 == side)
    p.minimize(x)
    assert (s := p.solve()).proved and s.value == least
    p.maximize(x)
    if d == 109:
        s = p.solve(proof_time=0.1)
        assert s.status == "feasible" and "infinitely many" in s.reason


def test_a_parabola_is_unbounded_along_itself():
    p = Program(R, bounds=None)
    p.add_constraint(8 * x**2 - 24 * x * y + 18 * y**2 + 5 * x + 7 * y == -16)
    p.minimize(x)
    assert check(p, p.solve().certificate).status == "unbounded"


def test_varieties(monkeypatch):
    alone(monkeypatch, varieties.METHOD)
    (u, v), statuses = grid(200), set()
    for seed in seeds(25):
        chance, p = random.Random(seed), Program(R, bounds=200)
        (one, _), (other, _), at = random_conic(chance), random_conic(chance), (chance.randint(-99, 99), seed)
        sides = one(*at) + at[0] ** 3, other(*at) + at[1] ** 3 + (seed % 4 == 0)
        p.add_constraint(one(x, y) + x**3 == sides[0])
        p.add_constraint(other(x, y) + y**3 == sides[1])
        p.minimize(x + y)
        statuses.add(
            assert_optimum(
                p, (u + v)[(one(u, v) + u**3 == sides[0]) & (other(u, v) + v**3 == sides[1])], seed
            )
        )
    assert statuses == {"optimal", "infeasible"}


def test_a_stone_that_hits_sixty_others():
    chance, p = random.Random(0), Program()
    start, speed, times = (p.new_variable(integer=True, min=None, name=name) for name in "pvt")
    rock = [(chance.randrange(10**14), chance.randint(-300, 300)) for _ in range(3)]
    for stone in range(60):
        t = chance.randrange(10**12)
        for axis, (place, velocity) in enumerate(rock):
            own = chance.randint(-300, 300)
            p.add_constraint(start[axis] + times[stone] * (speed[axis] - own) == place + t * (velocity - own))
    s = p.solve()
    assert list(zip(s[start].values(), s[speed].values())) == rock


@pytest.mark.parametrize("scale", [1, 10**20])
def test_the_last_variable(monkeypatch, scale):
    alone(monkeypatch, roots.LAST_VARIABLE)
    ring, points, statuses = QQ["x,y,z"], grid(12, 3), Counter()
    for seed in seeds(60):
        chance = random.Random(seed)
        terms = [
            (chance.randint(-4, 4) or 1, chance.choices(range(3), k=k))
            for k in (1, 1, 2, 3, chance.randint(1, 4))
        ]

        def body(variables, terms=terms):
            return sum(a * math.prod(variables[k] for k in key) for a, key in terms)

        side, p, (a, b, c) = (
            chance.choice([0, 0, chance.randint(-900, 900)]),
            Program(ring, bounds=12),
            ring.gens(),
        )
        p.add_constraint(body(ring.gens()) == side)
        p.add_constraint(a * c <= 20)
        p.minimize(scale * (a * b + 2 * c) + b)
        u, v, w = (
            each[(body(points) == side) & (points[0] * points[2] <= 20)].astype(object) for each in points
        )
        s = p.solve()
        assert not s.proved or s.value == min(scale * (u * v + 2 * w) + v, default=None), seed
        statuses[s.status] += bool(s.trusted)
    assert statuses["optimal"] > len(seeds(60)) / 2 and statuses["infeasible"]


def test_one_variable(monkeypatch):
    alone(monkeypatch, roots.ONE_VARIABLE)
    ring, u = QQ["t"], np.arange(-300, 301).astype(object)
    for seed in seeds(60):
        chance = random.Random(seed)
        zeros = [[chance.randint(-40, 40) for _ in range(count)] for count in (3, 2, 4)]
        first, second, goal = (lambda t, own=own: math.prod(t - n for n in own) for own in zeros)
        p = Program(ring, bounds=None)
        p.add_constraint(first(ring.gen()) >= seed % 2)
        p.add_constraint(
            second(ring.gen()), min=chance.choice([0, 50]) if seed % 3 else None, max=None if seed % 3 else 0
        )
        low, high = p._model.rows[1].low, p._model.rows[1].high
        p.minimize(goal(ring.gen()))
        rest = second(u) - second(0)
        assert_optimum(
            p, goal(u)[(first(u) >= seed % 2) & (rest >= low if high is None else rest <= high)], seed
        )


def market_split(rows, count, seed, most=100, top=1):
    """The published form, whose slacks are minimised."""
    chance, p = random.Random(seed), Program()
    take, slack = p.new_variable(integer=True, min=0, max=top), p.new_variable(integer=True, min=0)
    matrix = [[chance.randrange(most) for _ in range(count)] for _ in range(rows)]
    for k, row in enumerate(matrix):
        p.add_constraint(sum(a * take[j] for j, a in enumerate(row)) + slack[k] == sum(row) * top // 2)
    p.minimize(sum(slack.values()))
    return p, np.array(matrix)


def test_market_split(monkeypatch):
    alone(monkeypatch, lattice.METHOD)
    points, values = np.array(list(itertools.product((0, 1), repeat=16))), set()
    for seed in seeds(12):
        p, matrix = market_split(3, 16, seed)
        slacks = matrix.sum(axis=1) // 2 - points @ matrix.T
        assert_optimum(p, costs := slacks.sum(axis=1)[(slacks >= 0).all(axis=1)], seed)
        values.add(costs.min())
    assert len(values) > 2


@pytest.mark.parametrize("pruning", [False, True])
def test_lattice_points_are_all_points(monkeypatch, pruning):
    monkeypatch.setattr(lattice_points, "_QUICK_NODES", 1e-9 if pruning else math.inf)
    for seed in seeds(20 if pruning else 200):
        chance = random.Random(seed)
        bounds = [chance.choice([(0, 1), (0, 1), (-1, 1), (2, 6)]) for _ in range(chance.randint(1, 7))]
        size, at = chance.choice([2, 9, 200, 2**200]), [chance.randint(*each) for each in bounds]
        rows = [[chance.randint(-size, size) for _ in bounds] for _ in range(chance.randint(1, 3))]

        def sums(point, rows=rows):
            return [sum(a * b for a, b in zip(row, point)) for row in rows]

        sides = [n + (seed % 5 == 0) for n in sums(at)]
        box = itertools.product(*(range(low, high + 1) for low, high in bounds))
        found = {
            tuple(each) for each in lattice_points.lattice_points(rows, sides, bounds) if type(each) is list
        }
        assert found == {point for point in box if sums(point) == sides}, seed


def test_subset_sum_of_long_numbers():
    chance = random.Random(0)
    numbers = [2 * chance.getrandbits(200) for _ in range(59)] + [1]
    target = sum(chance.sample(numbers, 30))
    assert sum(numbers[k] for k in SubsetSum(numbers, target).solve()) == target
    assert SubsetSum(numbers, target + 2).solve(time_limit=0) is None
    numbers = [chance.getrandbits(200) for _ in range(60)]
    assert SubsetSum(numbers, sum(numbers[:30]) + 1).solve(time_limit=0) is None


def index_lemma():
    ring = PolynomialRing(QQ, "a,b,n,i,s")
    (a, b, n, i, s), p = ring.gens(), Program(ring, bounds=(0, None))
    for row in (a * n - a + b <= s - 1, i <= n - 1, a * i + b >= s):
        p.add_constraint(row)
    return p


def test_products_of_rows_have_a_certificate():
    s = (p := index_lemma()).solve()
    assert check(p, Certificate.from_json(s.certificate.to_json())).status == "infeasible"
    (leaf,) = s.certificate._data["answer"]["proof"]["tree"]
    for place, change in itertools.product(range(5), (lambda n: -n, lambda n: 0 if n else 1)):
        data = Certificate.from_json(s.certificate.to_json())._data
        entry = data["answer"]["proof"]["tree"][0]["products"][0]
        if (new := change(entry[place])) != entry[place]:
            entry[place] = new
            with pytest.raises(CertificateError):
                check(p, Certificate(data))
    assert leaf["products"]


def test_products_of_rows_prove_nothing_false(monkeypatch):
    always = row_products.METHOD._replace(
        plan=lambda *_: row_products.Plan(0, 4, row_products.Evidence.CHECKED)
    )
    alone(monkeypatch, always)
    assert count_proved(models(15), None) > 0


def test_rows_are_combined_for_bounds():
    ring = QQ["a,b,c"]
    (a, b, c), p = ring.gens(), Program(ring, bounds=None)
    for row in (b**2 <= a, a <= c + 10, c <= 3 * b):
        p.add_constraint(row)
    p.maximize(b**2)
    assert (s := p.solve()).proved and s.value == 25


@needs_data
@pytest.mark.parametrize("path", sorted((DATA / "equations").glob("*.pip")), ids=lambda path: path.name)
def test_models_after_public_reports(path):
    word, s = path.read_text().split()[1].strip(":;,"), read(path).solve()
    assert s.status == ("infeasible" if word == "Infeasible" else "optimal")
    assert word != "Optimal" or f"Optimal: {s.value}," in path.read_text()


@pytest.mark.parametrize("form", ["both sides", "real", "squares", "minimax", "pair"])
def test_other_forms_of_market_split(monkeypatch, form):
    alone(monkeypatch, lattice.METHOD)
    points = np.array(list(itertools.product((0, 1), repeat=16)))
    for seed in seeds(3):
        matrix, p = market_split(3, 16, seed)[1], Program()
        take, slack = (
            p.new_variable(binary=True),
            p.new_variable(integer=form != "real", real=form == "real", min=0),
        )
        misses = np.abs(matrix.sum(axis=1) // 2 - points @ matrix.T)
        for k, row in enumerate(matrix.tolist()):
            miss = sum(a * take[j] for j, a in enumerate(row)) - sum(row) // 2
            room = {"minimax": slack[0], "pair": 1}.get(form)
            for each in [miss == slack[k] - slack[k + 3]] if room is None else [miss <= room, miss >= -room]:
                p.add_constraint(each)
        if form == "pair":
            assert_optimum(p, 0 * misses[misses.max(axis=1) <= 1], seed)
        else:
            p.minimize(sum(each ** (1 + (form == "squares")) for each in slack.values()))
            costs = {"squares": (misses**2).sum(axis=1), "minimax": misses.max(axis=1)}
            assert_optimum(p, costs.get(form, misses.sum(axis=1)), seed)


def test_a_system_that_starts_in_one_variable():
    p = Program(R, bounds=None)
    p.add_constraint((x - 10**12) * (x - 3) * (x + 10**11) == 0)
    p.add_constraint(y**3 + x * y + x**2 == 23)
    p.minimize(y)
    assert (s := p.solve()).proved and s.point == {"x": 3, "y": 2}


def test_a_small_ellipse_beside_a_free_variable():
    ring = QQ["x,y,t"]
    p = Program(ring, bounds=None)
    p.add_constraint("5*x^2 + 5*y^2 + 2*x + 2*y", min=75699, max=75699)
    p.add_constraint("3*t - 2*x - 3*y", min=-21)
    p.minimize("t - 4*x")
    u, v = grid(130)
    assert p.solve().status == "infeasible" and not (5 * u * u + 5 * v * v + 2 * u + 2 * v == 75699).any()


def test_a_hyperbola_with_points_on_one_branch():
    p, (u, v) = Program(R, bounds=(None, -1)), grid(300)
    p.add_constraint(-4 * x**2 + 2 * y**2 - x + 5 * y == 13)
    on_it = -4 * u * u + 2 * v * v - u + 5 * v == 13
    assert on_it.any() and not (on_it & (u < 0) & (v < 0)).any()
    assert p.solve().status == "infeasible"
