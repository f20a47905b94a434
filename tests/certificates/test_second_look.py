"""A fault in a rule fools compression and the replay alike, but not the second look."""

import ast
import math
import random
import sys
from pathlib import Path

import pytest

from polykern import QQ, CertificateError, PolynomialRing, Program, verify
from polykern.certificates import bounds, digits, replay, second_look, subproblem


def plant(monkeypatch, function, faulty):
    """Replace a function in every module that has imported it."""
    for name, module in list(sys.modules.items()):
        if name.startswith("polykern.") and getattr(module, function.__name__, None) is function:
            monkeypatch.setattr(module, function.__name__, faulty)


def moved_sides(rule, step):
    def faulty(subproblem, *arguments):
        equivalent = rule(subproblem, *arguments)
        return (
            equivalent
            if equivalent == subproblem
            else equivalent._replace(sides=tuple(s + step for s in equivalent.sides))
        )

    return faulty


def faulty_reduce(monkeypatch, step):
    plant(monkeypatch, subproblem._divided, moved_sides(subproblem._divided, step))


def faulty_cap(monkeypatch, step):
    plant(monkeypatch, subproblem.saturated, moved_sides(subproblem.saturated, step))


def faulty_bounds(monkeypatch, step):
    right = bounds.implied_bounds

    def faulty(row, box, meter):
        found = right(row, box, meter)
        return {name: kind._replace(high=kind.high - 1) for name, kind in found.items() if kind.high > 1}

    plant(monkeypatch, right, faulty)


def faulty_digits(monkeypatch, step):
    right = digits.split_row

    def faulty(*arguments):
        (first, *others), carries = right(*arguments)
        return [first._replace(high=first.high + step), *others], carries

    plant(monkeypatch, right, faulty)


def faulty_loss(monkeypatch, step):
    right = replay.proved_loss
    plant(monkeypatch, right, lambda *arguments: right(*arguments) // 100 + 1)


def faulty_cutoff(monkeypatch, step):
    right = replay.cutoff_row
    plant(monkeypatch, right, lambda *arguments: right(*arguments)._replace(high=right(*arguments).high - 1))


def build(fault, count):
    """Return a program on which a rule does its work, in a small box or a vast one, and the options."""
    rng, ring = random.Random(0), PolynomialRing(QQ, count + 1, "x")
    binary, *xs = ring.gens()
    program = Program(ring, bounds={binary: (0, 1), **dict.fromkeys(xs, (0, 9))})
    body = sum((1 + k % 3) * x for k, x in enumerate(xs))
    if fault is faulty_reduce:
        program.add_constraint(1000 * body <= 9000 * count + 500)
    elif fault is faulty_cap:
        program.add_constraint(body - 10**9 * binary <= 4 * count)
    elif fault is faulty_bounds:
        program.add_constraint(1000 * body <= 17_500)
    elif fault is faulty_digits:
        weights = [rng.randint(200, 900) for _ in xs]
        program.add_constraint(sum(w * x for w, x in zip(weights, xs)) <= 9 * sum(weights[::2]))
        return program, {"max_bits": 4}
    elif fault is faulty_loss:
        program.minimize(sum(rng.getrandbits(50) * x for x in xs))
        return program, {"objective_bits": 2}
    else:
        program.add_constraint(xs[0] - 10**9 * binary <= 0)
        program.add_constraint(xs[0] + 3 * xs[1] >= 3)
        program.minimize(xs[0] + 3 * xs[1])
        return program, {"keep": "optimum", "start": {**dict.fromkeys(ring.gens(), 0), xs[1]: 1}}
    return program, {}


@pytest.mark.parametrize("count", [3, 40], ids=["small box", "vast box"])
@pytest.mark.parametrize(
    ("fault", "step"),
    [
        *((fault, step) for fault in (faulty_reduce, faulty_cap, faulty_digits) for step in (1, -1)),
        *((fault, 0) for fault in (faulty_bounds, faulty_loss, faulty_cutoff)),
    ],
)
def test_a_planted_fault_is_refused(fault, step, count, monkeypatch):
    program, options = build(fault, count)
    right = program.compress("fast", **options)
    verify(program, right.program, right.certificate, keep="optimum", loss=right.loss)
    fault(monkeypatch, step)
    wrong = program.compress("fast", **options)
    assert str(wrong.program) != str(right.program) or wrong.loss < right.loss
    with pytest.raises(CertificateError, match="fault in polykern"):
        verify(program, wrong.program, wrong.certificate, keep="optimum", loss=wrong.loss)


@pytest.mark.parametrize("step", [1, -1])
def test_a_fault_beside_a_continuous_variable_is_refused(step, monkeypatch):
    program = Program(QQ["x,y"], bounds={"x": (0, math.pi), "y": (0, 1)}, real=["x"])
    program.add_constraint("x - 10^9*y", max=1)
    faulty_cap(monkeypatch, step)
    wrong = program.compress()
    with pytest.raises(CertificateError, match="row c1: the original and the result differ"):
        verify(program, wrong.program, wrong.certificate)


def test_it_imports_no_rule():
    allowed = {
        "Assignment",
        "Model",
        "Monomial",
        "Row",
        "Terms",
        "Domain",
        "Number",
        "format_number",
        "shorten",
    }
    allowed |= {"CertificateError", "ReplayRecord", "BoundChange", "RowChange", "Rounding", "Substituted"}
    for path in Path(second_look.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if (
                isinstance(node, ast.ImportFrom)
                and "polykern" in node.module
                and "second_look" not in node.module
            ):
                assert {alias.name for alias in node.names} <= allowed, path
