"""The recognisers, held against enumeration."""

import itertools
import random
from fractions import Fraction

import pytest

from polykern.core.conditions import (
    Indicator,
    as_exclusion,
    as_hole,
    as_indicator,
    exclusion_row,
    hole_row,
    indicator_row,
)
from polykern.core.errors import InputError
from polykern.core.model import BINARY, Domain, Row, scaled
from tests.formats.models import value

VARIABLES = {"b": BINARY, "c": BINARY, "x": Domain(-2, 2), "y": Domain(0, 1, False)}
POINTS = [
    dict(zip("bcxy", point))
    for point in itertools.product((0, 1), (0, 1), range(-2, 3), (0, Fraction(1, 2), 1))
]
B, C, X, Y = (((name, 1),) for name in "bcxy")
XX = (("x", 2),)
SCALES = [1, -1, 10**30, Fraction(-2, 7)]


def holds(row, point):
    total = value(row.terms, point)
    return (row.low is None or row.low <= total) and (row.high is None or total <= row.high)


def implied(indicator, point):
    return point[indicator.variable] != indicator.value or holds(indicator.row, point)


@pytest.mark.parametrize("on", [0, 1])
@pytest.mark.parametrize("sides", [(1, None), (None, Fraction(1, 2)), (2, 2), (0, 0)])
def test_an_indicator_comes_back_at_any_scale(on, sides):
    indicator = Indicator("b", on, Row("r", {X: 2, Y: -1, C: 1}, *sides))
    row = indicator_row(indicator)
    assert all(holds(row, point) == implied(indicator, point) for point in POINTS)
    for factor in SCALES:
        assert as_indicator(scaled(row, factor), VARIABLES) == ("b", on, scaled(indicator.row, factor))


@pytest.mark.parametrize("on", [0, 1])
@pytest.mark.parametrize("terms", [{}, {B: 2, X: 1}, {(*B, *X): 1, Y: 1}])
def test_the_inner_row_may_be_empty_or_hold_the_switch(on, terms):
    indicator = Indicator("b", on, Row("r", terms, 1, None))
    assert all(holds(indicator_row(indicator), point) == implied(indicator, point) for point in POINTS)


@pytest.mark.parametrize("sides", [(0, 1), (None, None)])
def test_a_range_is_no_single_indicator_row(sides):
    with pytest.raises(InputError, match="one side"):
        indicator_row(Indicator("b", 1, Row("r", {X: 1}, *sides)))


def test_whatever_is_taken_for_an_indicator_is_one():
    rng, found = random.Random(0), 0
    keys = [B, C, X, Y, (*B, *C), (*B, *X), (*B, *Y), (*X, *Y), XX, (("b", 2),), (*B, *C, *X)]
    for _ in range(3000):
        terms = {key: rng.choice([-1, 1, 2]) for key in rng.sample(keys, rng.randint(1, 3))}
        row = Row("r", terms, rng.choice([None, -1, 0, 1]), rng.choice([None, 0, 1]))
        if indicator := as_indicator(row, VARIABLES):
            found += 1
            assert indicator.variable in "bc"
            assert set(indicator.row.terms) <= {B, C, X, Y} - {((indicator.variable, 1),)}
            assert all(holds(row, point) == implied(indicator, point) for point in POINTS)
            assert as_indicator(row._replace(terms=dict(reversed(terms.items()))), VARIABLES) == indicator
    assert found > 100


@pytest.mark.parametrize(
    ("kind", "expected"),
    [(Domain(1, 1), True), (Domain(0, 0), True), (Domain(0, 2), False), (Domain(0, 1, False), False)],
)
def test_a_switch_may_be_fixed_but_not_wider(kind, expected):
    assert bool(as_indicator(Row("r", {(*B, *X): 1}, None, 0), {**VARIABLES, "b": kind})) == expected


def test_exclusions():
    for factor in SCALES:
        assert as_exclusion(scaled(exclusion_row("r", "y", "x"), factor)) == ("x", "y")
    for terms, low, high in [
        ({(*X, *Y): 1}, None, 0),
        ({(*X, *Y): 1}, 1, 1),
        ({XX: 1}, 0, 0),
        ({(*XX, *Y): 1}, 0, 0),
        ({(*X, *Y): 1, X: 1}, 0, 0),
        ({}, 0, 0),
    ]:
        assert as_exclusion(Row("r", terms, low, high)) is None


@pytest.mark.parametrize("ends", [(0, 3), (Fraction(-5, 2), 0), (-1, 1), (Fraction(1, 3), 10**40)])
def test_a_gap_comes_back_at_any_scale(ends):
    row = hole_row("r", "x", *ends)
    for x in (ends[0] - 1, *ends, Fraction(sum(ends), 2), ends[1] + 1):
        assert holds(row, {"x": x}) == (not ends[0] < x < ends[1])
    for factor in SCALES:
        assert as_hole(scaled(row, factor)) == ("x", *ends)


@pytest.mark.parametrize(
    ("terms", "low", "high"),
    [
        ({XX: 1}, 2, None),
        ({XX: 1}, 0, None),
        ({XX: 1}, -1, None),
        ({XX: 1}, None, 4),
        ({XX: 1}, 1, 4),
        ({XX: 1, Y: 1}, 1, None),
        ({X: 1, (*X, *Y): 1}, 1, None),
        ({X: 1}, 1, None),
        ({}, 1, None),
    ],
)
def test_rows_that_are_no_gap(terms, low, high):
    assert as_hole(Row("r", terms, low, high)) is None
