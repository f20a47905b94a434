"""The warning, snapping and tolerance. Each model of doubles/ opens with its answers."""

import json
import math
import pickle
import random
import warnings
from fractions import Fraction
from pathlib import Path

import pytest

from polykern import QQ, CertificateError, NoiseWarning, PolykernError, Program, read, verify
from polykern.cli import main
from polykern.core.noise import warn_of_float
from polykern.core.numbers import format_readable, parse_number, to_number

FOLDER = Path(__file__).parent / "doubles"
#: The optimum as written, and as meant.
ANSWERS = {
    "minutes": (313, 315),
    "second-stage": (None, Fraction(200, 7)),
    "shifts": (8, 6),
    "sums": (None, Fraction(18, 5)),
    "thirds": (None, Fraction(3, 2)),
}
pytestmark = pytest.mark.filterwarnings("error::polykern.core.noise.NoiseWarning")


def in_rows(rows):
    """A program with these coefficients, which enter no ring as floats."""
    ring = QQ[",".join(f"x{k}" for k in range(max(map(len, rows))))]
    program = Program(ring, bounds=(0, 1))
    for row in rows:
        program.add_constraint(ring.sum(to_number(c) * x for c, x in zip(row, ring.gens())), max=1)
    return program


def restored(*row):
    (constraint,) = in_rows([row]).snap().constraints()
    return [constraint.polynomial.monomial_coefficient(x) for x in constraint.polynomial.parent().gens()]


@pytest.mark.parametrize("name", ANSWERS)
def test_a_model_is_solved_as_written_with_one_warning_and_as_meant_without(name):
    program, (written, meant) = read(FOLDER / f"{name}.lp"), ANSWERS[name]
    with pytest.warns(NoiseWarning, match="probably .* --snap") as caught:
        solution = program.solve()
    assert solution.value == written and [each.filename for each in caught] == [__file__]
    assert ("by a hair" in solution.reason and "--tolerance 1e-9" in solution.reason) == (written is None)
    assert program.solve(snap=True).value == meant and program.solve(snap=False).value == written
    assert abs(program.solve(tolerance="1e-9").value - meant) < 1e-6


def test_where_no_fraction_was_meant_only_a_tolerance_helps():
    program = read(FOLDER / "normalized.lp")
    sides = [row.max for row in program.constraints()]
    assert abs(sum(sides[:4]) - sum(sides[4:])) == Fraction(2, 10**17)
    assert not program.snap().snapped and " by 2e-17;" in program.solve().reason
    solution = program.solve(tolerance=1e-9)
    assert solution.proved and round(solution.value, 6) == Fraction("4.300587")
    assert solution.violation == max(program.violations(solution).values()) == Fraction(1, 10**9)
    assert program.widen(1e-9).is_feasible(solution) and "violation: " in str(solution)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (1 / 3, "1/3"),
        (-200 / 7, "-200/7"),
        (0.1 + 0.2, "0.3"),
        (1 - 0.95, "0.05"),
        (0.3 / 0.1, "3"),
        (1234567.89 * 3 / 3 + 2e-10, "1234567.89"),
        ((0.1 + 0.2) * 2**-2 * 1e-30 * 4, "3e-31"),
        ("0.666666666666667", "2/3"),
        ("0.10000000000000001", "0.1"),
        (to_number(1 / 3) * to_number(1 / 7), "1/21"),
        (1 / 86400, "1/86400"),
    ],
)
def test_what_is_restored(written, meant):
    assert restored(written) == [parse_number(meant)]


def test_what_stays():
    typed = ["0.333", "0.333333333333", "1.0000000000000001", "1.000000000000000000001", "1.000030517578125"]
    whole = [3333333333333333, 10**16 + 1, 1e23, Fraction(10**400 + 1, 10), Fraction(10**16 + 1, 3 * 10**16)]
    reals = [
        math.pi,
        2 * math.pi,
        math.pi / 3,
        math.e,
        2**0.5,
        1 - 2**-0.5,
        2**-0.5,
        5e-324,
        5.551115123125783e-17,
    ]
    program = in_rows([typed, whole, reals, [1 / 3 + 1e-14]])
    assert not program.snap().snapped and program.compress("fast")


def test_fractions_come_back_from_doubles_and_from_15_digits():
    rng = random.Random(0)
    for _ in range(300):
        meant = Fraction(rng.randrange(1, 3000), rng.choice([3, 7, 12, 60, 365, 997]))
        for written in (float(meant), f"{float(meant):.15g}", f"{float(meant):.17g}"):
            is_long = len(str(written).replace(".", "").strip("0")) >= 15
            assert restored(written) == [meant if is_long else to_number(written)]


@pytest.mark.parametrize("top", [10**3, 10**5, 10**7])
def test_a_row_shares_its_denominator_even_with_a_stray_number(top):
    rng = random.Random(top)
    weights = [rng.randrange(1, top) for _ in range(30)]
    shares = [weight / sum(weights) for weight in weights]
    meant = [Fraction(weight, sum(weights)) for weight in weights]
    assert restored(*shares, math.pi) == [*meant, to_number(math.pi)]
    assert top > 10**5 or restored(math.pi, *shares) == [to_number(math.pi), *meant]
    with pytest.warns(NoiseWarning):
        in_rows([shares]).compress("fast")


def test_the_sides_may_hold_several_denominators():
    rng, program = random.Random(0), Program(QQ["x"])
    weights = [[rng.randrange(1, 10**6) for _ in range(11)] for _ in range(3)]
    meant = [Fraction(weight, sum(part)) for part in weights for weight in part]
    for share in meant:
        program.add_constraint("x", max=repr(float(share)))
    assert [row.max for row in program.snap().constraints()] == meant


def test_random_doubles_stay_even_where_they_depend_on_each_other():
    rng = random.Random(0)
    draws = [[rng.random() * 10 ** rng.randrange(-3, 4) for _ in range(5)] for _ in range(400)]
    rows = [*draws, *([x / sum(row) for x in row] for row in draws), *([x, 1 - x, 2 * x] for x, *_ in draws)]
    program = in_rows(rows)
    assert not program.snap().snapped and program.solve(time_limit=0)
    program.add_constraint("-0.3333333333333333*x0", max=1, name="last")
    with pytest.warns(NoiseWarning, match="in row last"):
        program.solve(time_limit=0)


def test_an_integers_bound_is_snapped_before_it_is_rounded():
    program = Program(QQ["n"], bounds=(0, repr(0.3 / 0.1)))
    program.maximize("n")
    program = pickle.loads(pickle.dumps(program))
    with pytest.warns(NoiseWarning, match="bounds of n"):
        assert program.solve().value == 2
    assert program.bounds() == {"n": (0, 2)} and program.solve(snap=True).value == 3


def test_snapped_rows_compress_and_verify():
    program = read(FOLDER / "minutes.lp")
    compression = program.compress(snap=True)
    assert compression.program.bits() <= 8 < program.bits() and "to 13/12 in row day" in str(compression)
    verify(program, compression.program, compression.certificate, snap=True)
    with pytest.raises(CertificateError, match="--snap"):
        verify(program, compression.program, compression.certificate)


def test_floats_are_warned_of_once():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for value in (0.1, math.pi, math.inf, 10**20, "x", -1 / 3, 2 / 3):
            warn_of_float(value)
        in_rows([[1 / 3]]).compress()
        assert len(caught) == 1 and 'QQ("-1/3")' in str(caught[0].message)
        in_rows([[1 / 3]]).compress()
        assert len(caught) == 2


def test_a_big_m_does_not_leak_through_a_tolerance():
    program = Program(QQ["x,b"], bounds={"x": (0, 40), "b": (0, 1)}, real="x")
    program.add_constraint("x - 10^12*b", max=0)
    program.maximize("x - 500*b")
    assert program.solve(tolerance="1e-6").point == {"x": Fraction(1, 10**6), "b": 0}
    with pytest.raises(PolykernError, match="tolerance must not be negative"):
        program.solve(tolerance=-1)


def test_a_real_gap_is_no_hair():
    program = Program(QQ["x"], bounds=(0, "0.12345678912"), real="x")
    program.add_constraint("x", min="0.1234568")
    assert (program.solve().status, program.solve().reason) == ("infeasible", "")


def test_the_commands(tmp_path, capsys):
    source, small, proof = str(FOLDER / "minutes.lp"), str(tmp_path / "small.lp"), str(tmp_path / "c.json")
    assert main(["compress", source]) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("polykern: warning: 1.0833333333333333 in row day") and "13/12" in line
    assert main(["compress", source, "--snap", "-o", small, "--certificate", proof, "--json"]) == 0
    out, err = capsys.readouterr()
    assert not err and json.loads(out)["snapped"][0]["new"] == "13/12"
    assert [main(["verify", source, small, proof, *flag]) for flag in (["--snap"], [])] == [0, 1]
    capsys.readouterr()
    command = ["solve", str(FOLDER / "second-stage.lp"), "--tolerance", "1e-9"]
    outputs = [main([*command, *flag]) or capsys.readouterr().out for flag in ([], ["--exact"], ["--json"])]
    value = parse_number(json.loads(outputs[2])["value"])
    assert "value: 28.5714285418571 (rounded)\n" in outputs[0]
    assert parse_number(outputs[1].partition("value: ")[2].split()[0]) == value


def test_a_long_fraction_is_printed_to_15_digits():
    rng = random.Random(0)
    for _ in range(300):
        value = Fraction(
            rng.getrandbits(rng.randrange(1, 300)) * rng.choice([1, -1]), 3 ** rng.randrange(200)
        )
        text = format_readable(value)
        shown = parse_number(text.removesuffix(" (rounded)"))
        assert (shown != value) == text.endswith("(rounded)") and abs(shown - value) <= abs(value) / 10**14
        assert len(text) <= 35 + len(str(int(value)))


def test_integer_bounds_snap_however_they_were_given():
    grown, changed = Program(), Program(QQ["x"], bounds=(0, 0.3 / 0.1))
    grown.maximize(grown.new_variable(integer=True, min=0, max=0.3 / 0.1)[0])
    changed.set_min("x", 1)
    changed.maximize("x")
    assert [(p.solve(snap=False).value, p.solve(snap=True).value) for p in (grown, changed)] == [(2, 3)] * 2


def test_a_strict_inequality_snaps_and_stays_strict():
    ring = QQ["x"]
    p = Program(ring, bounds=(0, 30))
    p.add_constraint(ring("0.3333333333333333*x") < 1)
    p.maximize("x")
    assert (p.solve(snap=False).value, p.solve(snap=True).value) == (3, 2)
    with pytest.warns(NoiseWarning, match="1/3"):
        p.solve()
