import itertools
import random
from fractions import Fraction

import pytest

from polykern import QQ, Certificate, PolykernError, PolynomialRing, Program, read, verify, write
from polykern.presolve.numerics import tolerance_obstacle
from polykern.programs.program import compress_rows
from tests import oracles
from tests.oracles import KINDS, largest, meaning, points, seeds

EFFORTS = ["fast", "default", "max"]


def checked(program, **options):
    result = program.compress(**options)
    verify(program, result.program, Certificate.from_json(result.certificate.to_json()))
    return result


@pytest.mark.parametrize("kind", KINDS)
def test_the_meaning_is_kept_and_no_row_grows(kind):
    for seed in seeds(18):
        program, candidates = oracles.random_program(random.Random(seed), kind)
        before = str(program)
        result = checked(program, effort=EFFORTS[seed % 3])
        assert str(program) == before
        assert meaning(result.program, candidates) == meaning(program, candidates), seed
        assert all(row.bits_after <= max(1, row.bits_before) for row in result.rows), seed
        for name, (low, high) in result.program.bounds().items():
            assert program.bounds()[name][0] <= low <= high <= program.bounds()[name][1]


@pytest.mark.parametrize("kind", KINDS)
def test_unbounded_and_continuous_variables_keep_their_meaning(kind):
    for seed in seeds(12):
        rng = random.Random(seed)
        ring = QQ["a,b,c,r"]
        ends = [(0, 1), (0, 1), (-2, 2), (0, None), (None, 1), (None, None)]
        bounds = {name: rng.choice(ends) for name in "abc"}
        bounds["r"] = rng.choice([*ends, (0, Fraction(3, 2)), (Fraction(1, 2), Fraction(1, 2))])
        program = Program(ring, bounds=bounds, real=["r"])
        grid = itertools.product(
            range(-3, 4),
            range(-2, 3),
            (-7, -1, 0, 1, 2, 10**40),
            (-9, 0, Fraction(1, 2), 1, Fraction(3, 2), Fraction(7, 3)),
        )
        candidates = [dict(zip("abcr", point)) for point in grid]
        inside = meaning(program, candidates)[0]
        for _ in range(2):
            f = oracles.random_polynomial(rng, ring, kind, rng.choice([1, 1, 2]))
            low, high = oracles.random_sides(rng, f, inside)
            program.add_constraint(f, min=low, max=high)
        program.minimize(oracles.random_polynomial(rng, ring, kind, 1))
        assert meaning(checked(program).program, candidates) == meaning(program, candidates), seed


def test_a_big_m_beside_a_continuous_variable_is_capped_and_the_report_says_why_no_more():
    ring = QQ["x,y"]
    x, y = ring.gens()
    program = Program(ring, bounds={x: (0, 10), y: (0, 1)}, real=[x])
    program.add_constraint(x <= 10**12 * y, name="link")
    result = checked(program)
    assert result.program.constraints() == [x - 10 * y <= 0]
    assert "x is continuous" in str(result)


def test_a_constant_term_moves_to_the_side():
    ring = QQ["x"]
    (x,) = ring.gens()
    program = Program(ring, bounds=(0, 5))
    program.add_constraint(10**20 * x**2 + 3 * 10**20 <= 8 * 10**20)
    assert [p["x"] for p in meaning(checked(program).program, points({"x": (0, 5)}))[0]] == [0, 1, 2]


def test_bounds_are_inferred_proved_and_written():
    ring = QQ["x,y,z"]
    x, y, z = ring.gens()
    program = Program(ring, bounds={z: (0, None)})
    program.add_constraint(x**2 + y**2 <= 10)
    program.add_constraint(z <= x + 1)
    program.add_constraint((10**30 + 7) * x + (3**60) * y + 5**40 * z <= 10**29)
    result = checked(program)
    assert result.program.bits() < 12
    assert all(None not in ends for ends in result.program.bounds().values())
    wide = points({"x": (-5, 5), "y": (-5, 5), "z": (-1, 6)})
    assert meaning(result.program, wide) == meaning(program, wide)


def test_rows_that_cannot_be_improved_stay_as_written():
    ring = QQ["x,y"]
    x, y = ring.gens()
    program = Program(ring, bounds=(0, 10))
    program.add_constraint(x / 2 + y / 2 <= 4, name="half")
    program.add_constraint(x >= 1)
    program.maximize(x + y + 5)
    result = checked(program)
    assert str(result.program) == str(program)


def test_an_impossible_row_and_one_that_always_holds():
    ring = QQ["x,y"]
    x, y = ring.gens()
    program = Program(ring, bounds=(0, 10))
    program.add_constraint(10**20 * x + y <= 10**30, name="loose")
    program.add_constraint(6 * x + 4 * y == 10**1 + 1, name="odd")
    result = checked(program)
    assert [(row.name, str(row)) for row in result.program.constraints()] == [("odd", "0 >= 1")]
    assert "always holds" in str(result) and "infeasible" in str(result)


def test_a_count_makes_the_numbers_smaller():
    weights = oracles.unrelated(random.Random(0), 24, 300)
    ring = PolynomialRing(QQ, 24, "x")
    program = Program(ring, bounds=(0, 1))
    program.add_constraint(sum(w * x for w, x in zip(weights, ring.gens())) <= sum(weights[:3]))
    free = largest(checked(program).program.constraints()[0].polynomial)
    program.add_constraint(sum(ring.gens()) <= 3)
    result = checked(program).program
    assert largest(result.constraints()[0].polynomial) < free
    few = [
        {f"x{i}": int(i in chosen) for i in range(24)}
        for size in range(5)
        for chosen in itertools.combinations(range(0, 24, 2), size)
    ]
    assert meaning(result, few) == meaning(program, few)


def test_rows_of_one_shape_share_one_proof():
    weights = oracles.unrelated(random.Random(0), 6)
    ring = PolynomialRing(QQ, 40, "x")
    program, rng = Program(ring, bounds=(0, 1)), random.Random(1)
    for _ in range(50):
        program.add_constraint(
            sum(w * x for w, x in zip(weights, rng.sample(ring.gens(), 6))) <= sum(weights) * 2 // 3
        )
    assert len(checked(program).certificate._data["proofs"]) == 1


def extends(program, point):
    """Tell whether some values of the carries complete a point: try them all, row by row."""
    bounds, states, met = program.bounds(), [{}], set(point)
    for row in program.constraints():
        new = {str(x): bounds[str(x)] for x in row.polynomial.variables() if str(x) not in met}
        met.update(new)
        states = [
            ours
            for ours in points(new)
            if any(oracles.holds(row, {**point, **old, **ours}) for old in states)
        ]
    return bool(states)


@pytest.mark.parametrize("binary", [False, True])
def test_digit_rows_project_onto_the_same_points(binary):
    split = 0
    for seed in seeds(8):
        rng = random.Random(seed)
        box = {name: rng.choice([(0, 1), (-1, 1), (1, 3)]) for name in "abcdef"}
        ring, candidates = PolynomialRing(QQ, list(box)), points(box)
        f = oracles.random_polynomial(rng, ring, oracles.unrelated, 1)
        low, high = oracles.random_sides(rng, f, candidates)
        program, most = Program(ring, bounds=box), 7 if binary else rng.choice([2, 3, 5])
        program.add_constraint(f, min=low, max=high)
        result = checked(program, effort="fast", max_bits=most, binary_carries=binary).program
        carries = [name for name in result.bounds() if name not in box]
        split += bool(carries)
        assert result.bits() <= most and (not binary or all(result.bounds()[c] == (0, 1) for c in carries))
        inside = [
            x
            for x in rng.sample(candidates, 12)
            if all(lo <= x[n] <= hi for n, (lo, hi) in result.bounds().items() if n in box)
        ]
        assert [x for x in inside if extends(result, x)] == meaning(program, inside)[0], seed
    assert split >= 3


@pytest.mark.parametrize("kind", ["<=", "=="])
def test_a_long_row_of_unrelated_numbers_becomes_digits(kind):
    rng = random.Random(0)
    weights, ring = oracles.unrelated(rng, 80, 200), PolynomialRing(QQ, 80, "x")
    point = {f"x{i}": i % 2 for i in range(80)}
    f = sum(w * x for w, x in zip(weights, ring.gens()))
    for offset in (-1, 0, 1):
        side = sum(weights[1::2]) + offset
        program = Program(ring, bounds=(0, 1))
        program.add_constraint(f, min=side if kind == "==" else None, max=side)
        result = checked(program, effort="fast", max_bits=16).program
        assert result.bits() <= 16
        # The least carry that a row allows is the best one for the next.
        known, bounds = dict(point), result.bounds()
        for row, carry in zip(result.constraints(), list(bounds)[80:]):
            excess = oracles.value(row.polynomial, {**known, carry: 0}) - row.max
            known[carry] = -(-excess // 2**15)
        assert result.is_feasible(known) == (offset == 0 or (offset > 0 and kind == "<="))


def test_an_objective_that_does_not_fit_is_said_plainly():
    ring = PolynomialRing(QQ, 12, "x")
    program = Program(ring, bounds=(0, 1))
    program.minimize(sum(2**i * x for i, x in enumerate(ring.gens())))
    assert "the objective does not fit max_bits=4" in str(checked(program, max_bits=4))


@pytest.mark.parametrize("strict", [False, True])
def test_chosen_rows_keep_their_places_sides_and_signs(strict):
    for seed in seeds(25):
        rng = random.Random(seed)
        ring, box = PolynomialRing(QQ, 6, "x"), {f"x{i}": (0, 1) for i in range(6)}
        f = oracles.random_polynomial(rng, ring, KINDS[seed % len(KINDS)], 1)
        low, high = oracles.random_sides(rng, f, points(box))
        program = Program(ring, bounds=box)
        program.add_constraint(f, min=low, max=high)
        program.add_constraint(sum(ring.gens()) <= rng.randint(0, 6))
        result = compress_rows(program, [0], strict=strict)
        verify(program, result.program, result.certificate)
        new, count = result.program.constraints()
        assert count == program.constraints()[1] and result.program.bounds() == box
        assert (new.min is None, new.max is None) == (low is None, high is None), seed
        assert all(c * new.polynomial.monomial_coefficient(m) * c.denominator >= strict for c, m in f), seed
        assert meaning(result.program, points(box)) == meaning(program, points(box)), seed


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"effort": "huge"}, "effort"), ({"max_bits": 1}, "max_bits"), ({"executor": 2}, "executor")],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(PolykernError, match=cause):
        Program().compress(**options)


def test_a_count_does_not_widen_a_box_that_is_away_from_zero():
    ring = QQ["x,y,z"]
    program = Program(ring, bounds=(10**6, 10**6 + 1))
    program.minimize(sum(w * x for w, x in zip(oracles.unrelated(random.Random(0), 3), ring.gens())))
    free = checked(program).rows[0].largest
    program.add_constraint(sum(ring.gens()) <= 3 * 10**6 + 2)
    assert checked(program).rows[0].largest == free <= 4


def test_no_bound_is_claimed_for_monomials_that_were_added_up():
    program = Program(QQ["x,y,z"], bounds=(0, 1))
    program.minimize("1000*x + 1001*x^2 + 1000*y + 10*z")
    assert checked(program).rows[0].lower_bound is None


def test_bounds_too_long_for_the_checker_are_not_inferred():
    program = Program(PolynomialRing(QQ, 61, "x"), bounds=(0, 10**10000))
    for k in range(60):
        program.add_constraint(f"20*x{k} + 30*x{k + 1}", max=10**10000 - k)
    assert all(largest(row.polynomial) == 3 for row in checked(program).program.constraints())


@pytest.mark.parametrize("offset", [2020, -(10**9)])
def test_a_row_shrinks_as_well_on_a_box_that_is_moved(offset):
    rng, ring = random.Random(0), PolynomialRing(QQ, 200, "x")
    weights = [10**8 * rng.randint(1, 20) + rng.randint(0, 999) for _ in range(200)]
    sizes = []
    for start in (0, offset):
        program = Program(ring, bounds=(start, start + 1))
        program.add_constraint(
            ring.sum(w * x for w, x in zip(weights, ring.gens())),
            max=sum(weights) * start + sum(weights) // 2,
        )
        sizes.append(checked(program).rows[0].largest)
    assert sizes[0] == sizes[1] <= 20


def test_a_scale_or_a_constant_that_defeats_tolerances_is_removed():
    ring = QQ["x,y"]
    x, y = ring.gens()
    program = Program(ring, bounds=(0, 1))
    program.add_constraint((x + y) / 10**12 <= Fraction(1, 10**12))
    program.maximize(x + 2 * y + 10**40)
    assert tolerance_obstacle(program._model)
    result = checked(program).program
    assert (result.constraints(), result.objective()) == ([x + y <= 1], x + 2 * y) and not tolerance_obstacle(
        result._model
    )


@pytest.mark.parametrize("name", ["small.opb", "small.lp", "small.mps"])
def test_a_power_that_a_format_writes_as_a_bound_verifies(name, tmp_path):
    program = Program(QQ["x,y"], bounds=(0, 1))
    program.add_constraint("5*x^3", min=5)
    result = program.compress()
    write(result.program, tmp_path / name)
    assert verify(program, read(tmp_path / name), result.certificate) is None
