"""``substitute=True`` and the boxes of ellipsoids, against enumeration."""

import itertools
import json
import pickle
import random
from fractions import Fraction

import pytest

from polykern import QQ, Certificate, CertificateError, Program, read, verify, write
from polykern.cli import main
from tests import oracles
from tests.oracles import seeds

R = QQ["x,y,t,u"]
x, y, t, u = R.gens()
BOX = list(itertools.product(range(-2, 3), range(4)))


def curve(rng):
    return sum(
        rng.choice([1, -1]) * (10**9 * rng.randint(1, 5) + rng.randint(0, 9)) * m for m in (x * x, x * y, y)
    )


def carried(rng):
    """Return a program whose objective is t, and t and u as functions of x and y."""
    f, g, sense, scale = curve(rng), x * y + 3 * x, rng.choice([1, -1]), rng.choice([1, -1, Fraction(2, 3)])
    limit = rng.choice([None, 10**9])
    ends = (None, limit) if sense > 0 else (limit and -limit, None)
    p = Program(R, bounds={x: (-2, 2), y: (0, 3), t: ends, u: (-4, None)}, real=["t", "u"])
    p.add_constraint(u == g)
    p.add_constraint(u + y <= 7)
    body = scale * (t - f - u)
    p.add_constraint(rng.choice([body == 0, body >= 0 if scale * sense > 0 else body <= 0]), name="defines")
    (p.minimize if sense > 0 else p.maximize)(t)
    return p, f + g, g


@pytest.mark.parametrize("seed", seeds(16))
def test_the_promises_hold_for_the_other_variables(seed):
    p, f, g = carried(random.Random(seed))
    keep = "all" if seed % 4 else "optimum"
    c = p.compress("fast", substitute=True, keep=keep)
    verify(p, c.program, Certificate.from_json(c.certificate.to_json()), keep=keep, substitute=True)
    assert list(c.program.bounds()) == ["x", "y"] and c.program.bits() < p.bits()
    points = [{"x": a, "y": b, "t": f(a, b, 0, 0), "u": g(a, b, 0, 0)} for a, b in BOX]
    feasible = [point for point in points if p.is_feasible(point)]
    kept = [point for point in points if c.program.is_feasible(point)]
    best = (max if p.is_maximization() else min)((point["t"] for point in feasible), default=None)
    assert all(point in feasible for point in kept)
    assert all(point in kept for point in feasible if keep == "all" or point["t"] == best)
    assert [c.lift({"x": point["x"], "y": point["y"]}) for point in kept] == kept
    assert oracles.ranks([point["t"] for point in kept]) == oracles.ranks(
        list(map(c.program.objective_value, kept))
    )


def test_it_is_advised_asked_for_and_stored():
    p = carried(random.Random(1))[0]
    assert "--substitute" in str(p.compress()) and "version 1" in repr(p.compress().certificate)
    c = pickle.loads(pickle.dumps(p.compress(substitute=True)))
    assert "substituted: t, u" in str(c) and "without t, u" in c.certificate.promise
    assert p.objective_value(c.lift(c.program.solve())) == p.solve().value
    with pytest.raises(CertificateError, match="give --substitute"):
        verify(p, c.program, c.certificate)
    data = json.loads(c.certificate.to_json())
    for change in ({"version": 2}, {"substitute": [[1, "t"]]}, {"substitute": [[9, "t"]]}, {"substitute": 1}):
        with pytest.raises(CertificateError):
            verify(p, c.program, Certificate(data | change), substitute=True)


def test_a_definition_may_rest_on_the_bounds_of_a_later_one():
    p = Program(R, bounds={x: (0, 9), y: (0, 9), t: (None, 6), u: (0, 5)}, real=["t", "u"])
    p.add_constraint(t == u + 1)
    p.add_constraint(u == x * y)
    p.maximize(t)
    c = p.compress(substitute=True)
    verify(p, c.program, c.certificate, substitute=True)
    assert c.certificate.substituted == ("t", "u") and c.lift(c.program.solve())["t"] == 6


def test_with_nothing_to_substitute_the_certificate_is_as_before():
    p = Program(QQ["x,y"], bounds=(0, 100))
    p.add_constraint("10001*x + 9999*y", max=105000)
    assert p.compress(substitute=True).certificate == p.compress().certificate
    assert "--substitute" not in str(p.compress())


def test_the_proof_of_an_answer_is_sent_to_check():
    p = Program(QQ["x"], bounds=(0, 1))
    with pytest.raises(CertificateError, match="polykern check"):
        verify(p, p, Certificate({"version": 3, "answer": {}}))


def test_the_command_line(tmp_path, capsys):
    files = [str(tmp_path / name) for name in ("in.pip", "out.pip", "proof.json")]
    write(carried(random.Random(2))[0], files[0])
    flags = ["--substitute", "--time-limit", "1000"]
    assert main(["compress", files[0], "-o", files[1], "--certificate", files[2], *flags]) == 0
    assert "verify it with --substitute" in capsys.readouterr().out and "t" not in read(files[1]).bounds()
    assert (main(["verify", *files]), main(["verify", *files, "--substitute"])) == (1, 0)


@pytest.mark.parametrize("seed", seeds(8))
def test_an_ellipsoid_bounds_free_integers(seed):
    rng, ring = random.Random(seed), QQ["x,y"]
    (x, y), sign = ring.gens(), rng.choice([1, -1])
    body = (x + y - rng.randint(-3, 3)) ** 2 + (x - 2 * y) ** 2 + rng.randint(-5, 5) * y
    p = Program(ring, bounds=None)
    p.add_constraint(sign * (10**12 * body + x * x), **{"max" if sign > 0 else "min": sign * 40 * 10**12})
    c = p.compress()
    verify(p, c.program, Certificate.from_json(c.certificate.to_json()))
    assert c.program.bits() < 16 and "version 3" in repr(c.certificate)
    points = [{"x": a, "y": b} for a, b in itertools.product(range(-14, 15), repeat=2)]
    assert list(map(p.is_feasible, points)) == list(map(c.program.is_feasible, points))
