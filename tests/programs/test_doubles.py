"""Snapping, allowances for rounding, and tolerance. Each model of doubles/ opens with its answers."""

import json
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from polykern import (
    GF,
    QQ,
    ZZ,
    Certificate,
    CertificateError,
    NoiseWarning,
    PolykernError,
    Program,
    check,
    milp,
    read,
    verify,
    write,
)
from polykern.cli import main
from polykern.core.numbers import format_readable, parse_number, to_number

FAULTS = Path(__file__).parents[1] / "faults"
FOLDER = Path(__file__).parent / "doubles"
#: The optimum as written, and as meant.
ANSWERS = {
    "minutes": (313, 315),
    "second-stage": (None, Fraction(200, 7)),
    "shifts": (8, 6),
    "sums": (None, Fraction(18, 5)),
    "thirds": (None, Fraction(3, 2)),
}
pytestmark = pytest.mark.filterwarnings("error::polykern.core.doubles.NoiseWarning")


def in_rows(rows):
    """A program with these coefficients, which enter no ring as floats."""
    ring = QQ[",".join(f"x{k}" for k in range(max(map(len, rows))))]
    program = Program(ring, bounds=(0, 1))
    for row in rows:
        program.add_constraint(
            ring.sum(to_number(repr(c) if isinstance(c, float) else c) * x for c, x in zip(row, ring.gens())),
            max=1,
        )
    return program


def restored(*row):
    (constraint,) = in_rows([row]).snap().constraints()
    return [constraint.polynomial.monomial_coefficient(x) for x in constraint.polynomial.parent().gens()]


@pytest.mark.parametrize("name", ANSWERS)
def test_a_file_is_solved_as_meant_unless_it_is_asked_for_as_written(name):
    program, (written, meant) = read(FOLDER / f"{name}.lp"), ANSWERS[name]
    solution = program.solve(certificate=True)
    assert (
        solution.value == meant == program.solve(snap=True).value
        and solution.snapped == program.snapped != ()
    )
    assert program.solve(snap=False).value == read(FOLDER / f"{name}.lp", snap=False).solve().value == written
    assert abs(program.solve(snap=False, tolerance="1e-9").value - meant) < 1e-6
    for source in (pickle.loads(pickle.dumps(program)), read(FOLDER / f"{name}.lp", snap=False)):
        checked = check(source, Certificate.from_json(solution.certificate.to_json()))
        assert (checked.value, checked.snapped) == (meant, solution.snapped)
    with pytest.raises(CertificateError, match="as written"):
        check(program, solution.certificate, snap=False)


def test_where_no_fraction_was_meant_the_rows_give_way():
    program = read(FOLDER / "normalized.lp")
    sides = [row.max for row in program.constraints()]
    assert abs(sum(sides[:4]) - sum(sides[4:])) == Fraction(2, 10**17)
    assert not program.snapped and program.solve(snap=False).status == "infeasible"
    for source in (program, program.compress().program):
        solution = source.solve()
        assert solution.proved and round(solution.value, 6) == Fraction("4.300587")
        assert "within the rounding" in str(solution) and 0 < solution.violation < 1e-12
        assert check(source, solution.certificate).violations == solution.violations
    solution = program.solve(tolerance=1e-9)
    assert solution.violation == max(program.violations(solution).values()) == Fraction(1, 10**9)
    assert check(program.widen(1e-9), solution.certificate).value == solution.value
    with pytest.raises(CertificateError, match="--tolerance"):
        check(program, solution.certificate)


def test_only_floats_give_way_and_never_by_a_big_m():
    x = QQ["x"].gen()
    for kind, status in ((float, "optimal"), (Fraction, "infeasible"), (Decimal, "infeasible")):
        p = Program(x.parent(), bounds=(0, 1), real=[x])
        p.add_constraint(x >= kind("0.7071067811865476"))
        p.add_constraint(2 * (x - kind("0.7071067811865475")) <= 0)
        assert p.solve().status == status
    for integer, least in ((1, 1), (0, 1e-8)):
        rows = [[0.5**0.5, 1e15]], None, 1e15
        assert (
            milp([-1, 0], integrality=[integer, 1], bounds=([least, 1], [99, 1]), constraints=rows).status
            == 2
        )
    assert read(FAULTS / "big-m-as-side.lp").solve(tolerance="1e-9").value == 10


def test_the_last_digits_of_a_double_move_no_integer():
    x = QQ["x"].gen()
    for count in range(1, 40):
        p = Program(x.parent(), bounds=(0, 99))
        p.add_constraint(2**0.5 * x >= count * 2**0.5)
        p.minimize(x)
        c = p.compress()
        verify(p, c.program, c.certificate)
        assert p.solve().point == c.program.solve().point == {"x": count}


def test_a_certificate_cannot_choose_what_numbers_mean():
    program = read(FAULTS / "twelve-digits.lp")
    data = json.loads(program.solve(certificate=True).certificate.to_json())
    assert check(program, Certificate.from_json(json.dumps(data))).value == 3
    for reading in (
        {"snapped": [["333333333333/1000000000000", "1000001/3000000"]]},
        {"allowances": [[0, "1/100"]]},
    ):
        with pytest.raises(CertificateError, match="more than rounding"):
            check(program, Certificate.from_json(json.dumps(data | {"reading": reading})))


@pytest.mark.parametrize("suffix", ["lp", "mps", "qplib"])
def test_what_is_written_reads_back_exactly(suffix, tmp_path):
    program = Program(QQ["x"], bounds=(0, 9))
    program.add_constraint("0.3333333333333333*x", min=1)
    program.minimize("x")
    write(program, tmp_path / f"a.{suffix}")
    assert read(tmp_path / f"a.{suffix}").solve().value == 4


def test_floats_in_rings():
    x = QQ["x"].gen()
    assert 1 / 3 * x == x / 3 == np.float32(1 / 3) * x and GF(101)(1 / 3) * 3 == 1
    assert (ZZ(2**64 / 2), ZZ(1e23), ZZ(0.3 / 0.1), QQ(2.0**-70)) == (2**63, 10**23, 3, Fraction(1, 2**70))
    for refused in (lambda: GF(7)(math.pi), lambda: ZZ(3.0**50), lambda: GF(7)["t"].gen() * math.e):
        with pytest.raises(PolykernError, match="has lost digits"):
            refused()
    with pytest.warns(NoiseWarning, match="last digits"):
        QQ(3.0**50)


def test_arrays_of_float32_and_stand_ins_for_infinity():
    for rows in (np.array([[0.1]], np.float32), np.array([[0.1]], np.float32).astype(float)):
        assert milp([-1], integrality=1, constraints=(rows, None, 1)).fun == -10
    assert milp([-1], constraints=([[1]], None, 1e30), bounds=(0, 1e20)).status == 3
    assert milp([-1], constraints=([[1]], None, 10**30)).fun == -1e30
    assert milp([1], integrality=1, constraints=([[Fraction("0.3333333333333333")]], 1, None)).fun == 4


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
        (to_number(repr(1 / 3)) * to_number(repr(1 / 7)), "1/21"),
        ("0.333333333333", "1/3"),
        ("0.14285714286", "0.14285714286"),
        ("66.6666666667", "200/3"),
        (2.0**-30, "1/2^30"),
        ("9.31322574615e-10", "1/2^30"),
        (1 + 2.0**-40 * 2**17, "8388609/2^23"),
        (float(np.float32(0.1)), "0.1"),
        (float(np.float32(1234.56)), "1234.56"),
        (float(np.float32(2 / 3)), "2/3"),
        ("0.10000000149", "0.1"),
        (1 / 86400, "1/86400"),
    ],
)
def test_what_is_restored(written, meant):
    assert restored(written) == [parse_number(meant)]


def test_what_stays():
    typed = [
        "0.333",
        "0.333333333",
        "1.00000000001",
        "1.0000000000000001",
        "1.000000000000000000001",
        "1.000030517578125",
    ]
    whole = [3333333333333333, 10**16 + 1, 1e23, Fraction(10**400 + 1, 10), Fraction(10**16 + 1, 3 * 10**16)]
    reals = [math.pi, 2 * math.pi, math.pi / 3, math.e, 2**0.5, 1 - 2**-0.5, 2**-0.5, 5e-324]
    program = in_rows([typed, whole, reals, [1 / 3 + 1e-14]])
    assert not program.snap().snapped and program.compress("fast")


def test_fractions_come_back_from_doubles_and_from_15_digits():
    rng = random.Random(0)
    for _ in range(300):
        meant = Fraction(rng.randrange(1, 3000), rng.choice([3, 7, 12, 60, 365, 997]))
        for written in (float(meant), f"{float(meant):.15g}", f"{float(meant):.17g}"):
            assert restored(written) == [meant]


@pytest.mark.parametrize("top", [10**3, 10**5, 10**7])
def test_a_row_shares_its_denominator_even_with_a_stray_number(top):
    rng = random.Random(top)
    weights = [rng.randrange(1, top) for _ in range(30)]
    shares = [weight / sum(weights) for weight in weights]
    meant = [Fraction(weight, sum(weights)) for weight in weights]
    assert restored(*shares, math.pi) == [*meant, to_number(math.pi)]
    assert top > 10**5 or restored(math.pi, *shares) == [to_number(math.pi), *meant]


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
    assert not in_rows([[f"{x:.12g}" for x in row] for row in draws]).snap().snapped


def test_an_integers_bound_is_snapped_before_it_is_rounded():
    program = Program(QQ["n"], bounds=(0, repr(0.3 / 0.1)))
    program.maximize("n")
    program = pickle.loads(pickle.dumps(program))
    assert program.solve().value == 2
    assert program.bounds() == {"n": (0, 2)} and program.solve(snap=True).value == 3


def test_snapped_rows_compress_and_verify():
    program = read(FOLDER / "minutes.lp")
    compression = program.compress()
    assert compression.program.bits() <= 8 and "to 13/12 in row day" in str(compression)
    verify(program, compression.program, compression.certificate)
    assert "snapped to 13/12" in compression.certificate.promise
    with pytest.raises(CertificateError, match="as written"):
        verify(program, compression.program, compression.certificate, snap=False)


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
    assert main(["compress", source, "-o", small, "--certificate", proof, "--json"]) == 0
    out, err = capsys.readouterr()
    assert not err and json.loads(out)["snapped"][0]["new"] == "13/12"
    assert [main(["verify", source, small, proof, *flag]) for flag in (["--snap"], [], ["--no-snap"])] == [
        0,
        0,
        1,
    ]
    capsys.readouterr()
    command = ["solve", str(FOLDER / "second-stage.lp"), "--no-snap", "--tolerance", "1e-9"]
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
    assert [(p.solve(snap=False).value, p.solve().value) for p in (grown, changed)] == [(2, 3)] * 2


def test_a_strict_inequality_snaps_and_stays_strict():
    ring = QQ["x"]
    p = Program(ring, bounds=(0, 30))
    p.add_constraint(ring("0.3333333333333333*x") < 1)
    p.maximize("x")
    assert (p.solve(snap=False).value, p.solve(snap=True).value) == (3, 2)
    assert p.solve().value == 3  # a string is exact
