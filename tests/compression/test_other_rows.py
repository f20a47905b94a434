"""Rows that lean on counts, groups, listed points and equalities, against enumeration."""

import itertools
import json
import random

import pytest

from polykern import (
    QQ,
    Certificate,
    CertificateError,
    PolynomialRing,
    Program,
    certify,
    frank_tardos,
    limits,
    read,
    verify,
)
from polykern.certificates.replay import replay
from polykern.compression.engine import job
from polykern.problems import Knapsack
from tests import oracles
from tests.benchmarks import other_rows
from tests.benchmarks.tools import one_row
from tests.certificates.mutation import mutated
from tests.shared import DATA, needs_data


def entries(result):
    data = json.loads(result.certificate.to_json())
    return [*data["rows"], *filter(None, [data.get("objective")])]


def structured(rng):
    """A small program with counts, overlapping groups and equalities, and the points of its box."""
    size = rng.randint(6, 9)
    box = {f"x{k}": (0, 2 if k < 2 and rng.random() < 0.3 else 1) for k in range(size)}
    ring, candidates = PolynomialRing(QQ, list(box)), oracles.points(box)
    program, gens = Program(ring, bounds=box), ring.gens()
    chosen = rng.sample(list(box), rng.randint(1, 3))
    inside = {name: int(name in chosen) for name in box}
    for _ in range(rng.randint(1, 4)):
        total = sum(rng.sample(gens, rng.choice([2, 3, 4, size])))
        side = oracles.value(total, inside)
        program.add_constraint(total == side if rng.random() < 0.5 else total <= max(1, side))
    if rng.random() < 0.4:
        equality = sum(w * x for w, x in zip(oracles.signed(rng, rng.choice(oracles.KINDS), size), gens))
        program.add_constraint(equality == oracles.value(equality, inside))
    zeros = [c.polynomial - c.min for c in program.constraints() if c.min == c.max]

    def polynomial():
        result = oracles.random_polynomial(rng, ring, rng.choice(oracles.KINDS), rng.choice([1, 1, 1, 2]))
        for zero in zeros if rng.random() < 0.5 else ():
            result += rng.getrandbits(90) * zero * rng.choice([1, 1, zero, rng.choice(gens)])
        return result

    for _ in range(rng.randint(0, 2)):
        row = polynomial()
        low, high = oracles.random_sides(rng, row, [inside])
        program.add_constraint(row, min=low, max=high)
    rng.choice([program.minimize, program.maximize])(polynomial())
    return program, candidates


@pytest.mark.parametrize("seed", oracles.seeds(60))
def test_solutions_and_their_order_stay(seed):
    program, candidates = structured(random.Random(seed))
    result = program.compress()
    verify(program, result.program, Certificate.from_json(result.certificate.to_json()))
    assert oracles.meaning(result.program, candidates) == oracles.meaning(program, candidates)


def test_those_programs_use_every_way_to_lean():
    programs = (structured(random.Random(seed))[0] for seed in range(40))
    used = {name for program in programs for entry in entries(program.compress()) for name in entry}
    assert {"count", "within", "subtract"} <= used


@pytest.mark.parametrize("seed", oracles.seeds(12))
def test_a_changed_certificate_is_refused_or_still_true(seed):
    rng = random.Random(seed)
    program, candidates = structured(rng)
    data, expected = (
        json.loads(program.compress().certificate.to_json()),
        oracles.meaning(program, candidates),
    )
    for _ in range(60):
        try:
            proved = replay(program._model, Certificate.from_json(json.dumps(mutated(rng, data)))._data)
        except CertificateError:
            continue
        assert oracles.meaning(Program._from_model(proved), candidates) == expected


def short_points(length, most):
    return [chosen for size in range(most + 1) for chosen in itertools.combinations(range(length), size)]


def weights_of(program, polynomial):
    return [polynomial.monomial_coefficient(x) for x in program.ring().gens()]


@pytest.mark.parametrize("kind", oracles.KINDS)
@pytest.mark.parametrize(("length", "most"), [(150, 2), (40, 3), (20, 5)])
def test_few_of_many_keep_an_inequality_and_an_order(kind, length, most):
    rng = random.Random(length)
    weights, subsets = oracles.signed(rng, kind, length), short_points(length, most)
    side = sum(rng.sample(weights, most))
    program = one_row(weights, side)
    gens = program.ring().gens()
    program.minimize(program.sum(w * x for w, x in zip(weights, gens)))
    program.add_constraint(program.sum(gens) <= most)
    result = program.compress()
    verify(program, result.program, result.certificate)
    row = result.program.constraints()[0]
    new, costs = weights_of(program, row.polynomial), weights_of(program, result.program.objective())
    fitting = [subset for subset in subsets if sum(weights[k] for k in subset) <= side]
    lows, highs = zip(*result.program.bounds().values())
    needed = {k for k, low in enumerate(lows) if low}
    boxed = [subset for subset in subsets if needed <= set(subset) and all(highs[k] for k in subset)]
    assert fitting == [s for s in boxed if row.max is None or sum(new[k] for k in s) <= row.max]
    assert oracles.ranks([sum(costs[k] for k in s) for s in fitting]) == oracles.ranks(
        [sum(weights[k] for k in s) for s in fitting]
    )


def test_groups_too_large_to_list_add_up_to_a_count():
    weights = oracles.unrelated(random.Random(0), 120)
    side = 4 * sum(weights) // 120
    program, groups = one_row(weights, side), [range(start, start + 30) for start in range(0, 120, 30)]
    for group in groups:
        program.add_constraint(sum(program.ring().gen(k) for k in group) <= 1)
    result = program.compress()
    row = result.program.constraints()[0]
    new = [weight.numerator for weight in weights_of(program, row.polynomial)]
    assert "groups" in entries(result)[0] and result.program.bits() < 32
    sums = [(0, 0)]
    for group in groups:
        sums += [(old + weights[k], small + new[k]) for old, small in sums for k in group]
    most = int(row.max)
    assert all((old <= side) == (small <= most) for old, small in sums)


@pytest.mark.parametrize("kind", [oracles.unrelated, oracles.near_ties, oracles.magnitudes])
def test_a_small_norm_compresses_a_long_vector(kind):
    weights = oracles.signed(random.Random(1), kind, 160)
    new, pairs = frank_tardos(weights, 3), list(itertools.combinations_with_replacement(range(160), 2))
    assert max(map(abs, new)) < 2**20
    for sign in (1, -1):
        assert [oracles.sign(new[i] + sign * new[j]) for i, j in pairs] == [
            oracles.sign(weights[i] + sign * weights[j]) for i, j in pairs
        ]


@pytest.mark.parametrize(
    ("name", "build", "goal"), other_rows.CASES, ids=[case[0] for case in other_rows.CASES]
)
def test_the_goals_are_met(name, build, goal):
    assert other_rows.checked(build(random.Random(7))).largest.bit_length() <= (goal or 7)


@needs_data
def test_a_real_objective_shrinks_within_its_feasible_points():
    assert other_rows.checked(read(DATA / "large" / "sat4j-bug-1.opb.gz")).largest.bit_length() <= 10


@pytest.mark.parametrize("field", ["within", "subtract"])
def test_two_rows_cannot_lean_on_each_other(field):
    """Each of two equal rows follows from the other, but they cannot both go."""
    ring = PolynomialRing(QQ, "x,y")
    x, y = ring.gens()
    program, emptied = Program(ring, bounds=(0, 1)), Program(ring, bounds=(0, 1))
    for name in "ab":
        program.add_constraint(x + y == 1, name=name)
    data = json.loads(program.compress().certificate.to_json())
    data.update(version=2, proofs=[[]])
    data["rows"] = [
        {"row": k, "proof": 0, field: [1 - k] if field == "within" else [[1 - k, "1", ""]]} for k in (0, 1)
    ]
    with pytest.raises(CertificateError, match="rests on"):
        verify(program, emptied, Certificate.from_json(json.dumps(data)))


HUGE = random.Random(0).getrandbits(2_200_000) | 1


def test_a_common_factor_of_millions_of_bits_goes():
    assert frank_tardos([3 * HUGE, 4 * HUGE, 5 * HUGE], 3) == frank_tardos([3, 4, 5], 3)
    kernel = Knapsack([3 * HUGE, 4 * HUGE, 5 * HUGE], [1, 2, 3], 7 * HUGE, 3).kernel()
    assert max(kernel.instance.weights) <= 5


def test_a_row_that_a_limit_holds_back_says_so():
    weights = oracles.unrelated(random.Random(0), 40, 5000)
    with limits(checker_work=5):
        (row,) = one_row(weights, sum(weights) // 2).compress().rows
    assert row.bits_after > 4000
    assert "checker_work" in row.note


def test_the_lattices_of_a_whole_program_share_one_budget(monkeypatch):
    rng, ring = random.Random(0), PolynomialRing(QQ, 40, "x")
    program = Program(ring, bounds=(0, 1))
    for _ in range(4):
        weights = oracles.unrelated(rng, 40, 2000)
        program.add_constraint(sum(w * x for w, x in zip(weights, ring.gens())) <= sum(weights) // 2)
    monkeypatch.setitem(job._EFFORTS, "fast", job.FAST._replace(lattice_work=1))
    result = program.compress(effort="fast")
    assert sorted(row.bits_after < 1000 for row in result.rows) == [False, False, False, True]
    assert "budget" in str(result)


def test_a_veto_player_keeps_a_weight():
    ring = PolynomialRing(QQ, 4, "p")
    game = sum(w * p for w, p in zip([10**9, 300, 301, 299], ring.gens())) >= 10**9 + 599
    result = certify(game, (0, 1))
    (new,) = result.program.constraints()
    coalitions = oracles.points(dict.fromkeys(ring.variable_names(), (0, 1)))
    verify(result.original, result.program, result.certificate)
    assert [oracles.holds(new, c) for c in coalitions] == [oracles.holds(game, c) for c in coalitions]
    assert weights_of(result.program, new.polynomial) == [2, 1, 1, 1]
    assert result.rows[0].lower_bound == 2
