"""SCIP, HiGHS, GLPK and CBC, each by its own reader, find the optimum of linear programs that we write."""

import itertools
import random
from fractions import Fraction

import pytest

from polykern import FormatError, Program, write
from polykern.core.model import Domain, Model, Row
from tests.formats.models import NAMES, parsed, plain, value, written
from tests.formats.test_fuzz import CASES
from tests.formats.test_tools import ask, needs

PRIMES = [10007, 10009, 10037, 10039, 10061, 10067, 10069]
SOLVERS = [pytest.param(tool, marks=needs(tool)) for tool in ("pyscipopt", "highspy", "glpsol", "cbc")]


def random_case(seed):
    """Return a program and its optimum: small integer variables, beside a continuous knapsack."""
    rng = random.Random(seed)
    names = rng.sample(NAMES, 3 + rng.randint(1, len(PRIMES)))
    integers, shares = names[:3], names[3:]
    denominators = rng.choice([[1], [1, 2, 5], [1, 3, 7], PRIMES])

    def number():
        bottom = rng.choice(denominators)
        return Fraction(rng.randint(bottom, 9 * bottom), bottom)

    def terms(variables, signs):
        return {((name, 1),): rng.choice(signs) * number() for name in variables}

    bounds = [sorted(rng.choices(range(-2, 3), k=2)) for _ in integers]
    points = [dict(zip(integers, x)) for x in itertools.product(*(range(a, b + 1) for a, b in bounds))]
    model = Model({name: Domain(*pair) for name, pair in zip(integers, bounds)})
    for _ in range(rng.randint(0, 2)):
        left = terms(integers, [-1, 1])
        at = value(left, rng.choice(points))
        low, high = rng.choice([(at - 1, None), (None, at + 1), (at - 2, at + 1), (at, at)])
        model.rows.append(Row(rng.choice(NAMES), left, low, high))
        points = [x for x in points if (low is None or low <= value(left, x))]
        points = [x for x in points if (high is None or value(left, x) <= high)]
    costs, weights, profits, room = terms(integers, [-1, 1]), terms(shares, [1]), terms(shares, [1]), number()
    model.variables |= {name: Domain(0, rng.choice([None, number()]), False) for name in shares}
    model.rows.append(Row(rng.choice(NAMES), weights, None, room))
    costs |= rng.choice([{}, {(): number()}])
    best = max(value(costs, x) for x in points)
    for key in sorted(weights, key=lambda key: weights[key] / profits[key]):
        taken = min(room / weights[key], model.variables[key[0][0]].high or room)
        best, room = best + taken * profits[key], room - taken * weights[key]
    sign = rng.choice([-1, 1])
    model.objective, model.maximize = {key: sign * c for key, c in (costs | profits).items()}, sign > 0
    return Program._from_model(model), sign * best


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_finds_the_optimum(solver, tmp_path):
    expected = {}
    for seed, format in itertools.product(CASES[::4], ["lp", "mps", "fixed-mps"]):
        program, optimum = random_case(seed)
        path = tmp_path / f"{seed}-{format}.{format.removeprefix('fixed-')}"
        try:
            write(program, path, format)
        except FormatError as error:
            assert format == "fixed-mps" and "12 characters" in str(error)
            continue
        assert plain(parsed(path.read_text(), format)) == plain(program), seed
        expected[path] = float(-optimum if program.is_maximization() and format != "lp" else optimum)
    assert dict(zip(expected, ask(solver, [], expected, tmp_path)["optima"])) == pytest.approx(
        expected, rel=1e-4, abs=1e-4
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_row_with_a_huge_common_denominator_keeps_its_size(solver, tmp_path):
    row = " + ".join(f"1/{prime} x{prime}" for prime in PRIMES)
    program = parsed(f"min\n - x10007 - 1/7 x10009\nst\n r: {row} <= 1\nend", "lp")
    paths = [tmp_path / "a.lp", tmp_path / "a.mps"]
    for path in paths:
        write(program, path)
    assert ask(solver, [], paths, tmp_path)["optima"] == pytest.approx([-10007] * 2)


@needs("cbc")
@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize(
    "body",
    [
        "- 4 x + [ 2 x^2 ] / 2\nst\n r: x + b >= 1",
        "- x\nst\n r: [ x^2 ] <= 4\n x + b >= 0",
        "- x - 20 b\nst\n r: b = 0 -> x <= 4\n x + b >= 0",
    ],
)
def test_cbc_gives_no_answer_on_what_it_would_misread(body, format, tmp_path):
    path = tmp_path / f"a.{format}"
    path.write_text(written(parsed(f"min\n {body}\nbounds\n x <= 9\ngen\n x\nbin\n b\nend", "lp"), format))
    assert ask("cbc", [], [path], tmp_path)["optima"] == [None]
