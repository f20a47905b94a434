"""Slips of one word in the source of a rule. Each wrong result that they give must fail ``verify``."""

import inspect
import itertools
import random
import textwrap
from fractions import Fraction

import pytest

from polykern import QQ, CertificateError, PolynomialRing, Program, verify
from polykern.certificates import bounds, definitions, levels, replay, subproblem
from polykern.certificates.second_look.linear import SearchBudget, where_they_differ
from polykern.core.model import Domain, Row, between, evaluate
from tests.benchmarks.tools import one_row
from tests.compression.test_networks import lot_sizing
from tests.oracles import seeds


def slip(monkeypatch, function, right, wrong):
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(right) == 1
    scope = dict(function.__globals__)
    exec("from __future__ import annotations\n" + source.replace(right, wrong), scope)
    monkeypatch.setattr(function, "__code__", scope[function.__name__].__code__)


def multiples(rng):
    """Few of the 2^14 points lie next to the side."""
    weights = [7 * rng.randint(1000, 9999) for _ in range(14)]
    return one_row(weights, sum(rng.sample(weights, 7)) - rng.randint(1, 6)), {}


def one_heavy(rng):
    weights = [rng.randint(100, 999) for _ in range(13)]
    return one_row([*weights, 10**9], sum(rng.sample(weights, 6))), {}


def two_levels(rng):
    return one_row([10**9 * rng.randint(1, 3) + rng.randint(-99, 99) for _ in range(14)], 12 * 10**9), {}


def ranked(rng):
    return one_row([10**9 * rng.randint(1, 3) + rng.randint(-3, 3) for _ in range(14)]), {}


def rounded(rng):
    return one_row([rng.getrandbits(40) for _ in range(14)]), {"objective_bits": 4}


def pairs_of(program, result):
    """Return the values that the one row or the objective takes, before and after."""
    old, new = (
        each._model.objective or (each._model.rows or [Row("", {}, None, None)])[0].terms
        for each in (program, result.program)
    )
    pairs = {(0, 0)}
    for key, weight in old.items():
        step = new.get(key, 0)
        pairs |= (
            {(a + weight, b + step) for a, b in pairs} if result.program.bounds()[key[0][0]][1] else set()
        )
    return pairs


def is_wrong(program, result):
    pairs = pairs_of(program, result)
    if program._model.rows:
        old, new = program._model.rows[0], result.program._model.rows[0]
        return any(between(a, *old[2:]) != between(b, *new[2:]) for a, b in pairs)
    worst = None
    for _, group in itertools.groupby(sorted(pairs, key=lambda pair: pair[::-1]), key=lambda pair: pair[1]):
        olds = [a for a, _ in group]
        worst = olds[-1] if worst is None else max(worst, olds[-1])
        if worst - olds[0] > result.loss:
            return True
    return False


def is_caught(program, result):
    try:
        verify(program, result.program, result.certificate, keep="optimum", loss=result.loss, substitute=True)
    except CertificateError as error:
        return "fault in polykern" in str(error)
    return False


UNIT = "max(1, high - side + (sense != AT_MOST), side - low + (sense != AT_LEAST))"
IN_ROWS = {
    "a side rounded up": (multiples, subproblem._divided, "sense == AT_LEAST", "sense != AT_LEAST"),
    "a cap one short": (one_heavy, subproblem.saturated, "(sense != reached)", "(sense == reached)"),
    "the larger error for the sum": (rounded, replay.proved_loss, "above + below", "above, below"),
    "a level that ties": (
        two_levels,
        levels.least_unit,
        "side - low + (sense != AT_LEAST)",
        "(side - low) // 2",
    ),
    "a level too low": (ranked, levels.least_unit, UNIT, "max(1, (high - side) // 2)"),
}


@pytest.mark.parametrize("name", IN_ROWS)
def test_a_slip_that_few_points_show_is_caught(name, monkeypatch):
    build, *change = IN_ROWS[name]
    slip(monkeypatch, *change)
    # Without these, a row goes on to the lattice, whose checks are not the subject.
    monkeypatch.setattr(
        "polykern.compression.engine.pipeline.Decomposition.add_gap", lambda *arguments, **options: False
    )
    if build is one_heavy:
        monkeypatch.setattr("polykern.presolve.propagation.may_tighten", lambda *arguments: False)
    wrong = 0
    for seed in seeds(5):
        program, options = build(random.Random(seed))
        result = program.compress("fast", **options)
        if is_wrong(program, result):
            wrong += 1
            assert is_caught(program, result), seed
    assert wrong


def within_a_row():
    program = Program(PolynomialRing(QQ, 9, "x"), bounds=(0, None))
    program.add_constraint(sum((10**9 + k) * x for k, x in enumerate(program.ring().gens())), max=9 * 10**10)
    return program, {}


def within_an_ellipse():
    program = Program(QQ["x,y"], bounds=None)
    program.add_constraint("10^9*(x^2 + x*y + y^2) + x^2", max=12 * 10**9 + 99)
    return program, {}


def carried():
    program = Program(QQ["x,y,t"], bounds={"x": (0, 99), "y": (0, 99), "t": (None, None)}, real=["t"])
    program.add_constraint("3*t - 10^9*x*y - y", min=5, max=5)
    program.minimize("t")
    return program, {"substitute": True}


def in_a_network():
    return lot_sizing([0, 30, 50, 20]), {"keep": "optimum"}


ELSEWHERE = {
    "a bound one short": (
        within_a_row,
        bounds.implied_bounds,
        "up * (up * high // divisor)",
        "up * (up * high // divisor) - 1",
    ),
    "an ellipse one short": (within_an_ellipse, bounds._highest, "return below if", "return below - 1 if"),
    "a sign in a definition": (
        carried,
        definitions.Substitution.value_of,
        "(other, -value)",
        "(other, value)",
    ),
    "only the next demand": (
        in_a_network,
        bounds._within_reach,
        "amounts[node] + sum(",
        "amounts[node] + 0 * sum(",
    ),
}


@pytest.mark.parametrize("name", ELSEWHERE)
def test_a_slip_in_a_bound_or_a_definition_is_caught(name, monkeypatch):
    build, *change = ELSEWHERE[name]
    program, options = build()
    assert not is_caught(program, program.compress("fast", **options))
    slip(monkeypatch, *change)
    assert is_caught(program, program.compress("fast", **options))


def test_the_search_finds_a_point_exactly_where_there_is_one():
    found = 0
    for seed in seeds(400):
        rng, names = random.Random(seed), "abcd"
        box = {name: Domain(low := rng.randint(-3, 1), low + rng.choice([0, 1, 1, 3, 5])) for name in names}

        def row(weights, rng=rng, names=names):
            low, high = sorted(rng.choices(range(-20, 20), k=2))
            sides = rng.choice([(low, None), (None, high), (low, high), (low, low)])
            return Row("", {((name, 1),): w for name, w in zip(names, weights) if w}, *sides)

        weights = rng.choices(range(-9, 10), k=4)
        holding, failing = row(weights), row(w + rng.choice([0, 0, 1, -w]) for w in weights)
        if seed % 2:
            failing = failing._replace(low=holding.low, high=holding.high)
        given = [row(rng.choices(range(-3, 4), k=4)) for _ in range(seed % 3 == 0)]

        def differs(point, rows=(holding, *given, failing)):
            *holds, last = (between(evaluate(each.terms, point), *each[2:]) for each in rows)
            return all(holds) and not last

        point, is_complete = where_they_differ([(holding, failing)], box, given, SearchBudget())
        points = itertools.product(*(range(low, high + 1) for low, high, _ in box.values()))
        assert is_complete and (point is not None) == any(
            differs(dict(zip(names, each))) for each in points
        ), seed
        if point is not None:
            found += 1
            assert differs(point) and all(
                between(x, *box[name][:2]) and x % 1 == 0 for name, x in point.items()
            )
    assert found > 50


def test_a_continuous_variable_is_followed_between_the_integers():
    x, y = (("x", 1),), (("y", 1),)
    box = {"x": Domain(0, Fraction(21, 2), False), "y": Domain(0, 1)}
    old = Row("", {x: 1, y: -(10**9)}, None, 0)
    for big, expected in ((10, {"x": Fraction(21, 2), "y": 1}), (11, None)):
        new = Row("", {x: 1, y: -big}, None, 0)
        assert where_they_differ([(old, new), (new, old)], box, (), SearchBudget()) == (expected, True)
