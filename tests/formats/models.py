"""Seeded programs that meet the corners of the formats, and what they mean by enumeration."""

import itertools
import math
from fractions import Fraction

from polykern.core.model import Domain, Model, Row
from polykern.formats.files import parse, serialize
from polykern.programs.program import Program

_PLAIN = r"""
x y x1 x2 x3 x7 x0 x01 e e1 E5 inf inflow Infinity nan nano free end End st s.t. min max bin int gen
subject to bounds sos semi S1 obj RHS RANGES BND RNG NAME MARKER 'MARKER' ENDATA QCMATRIX N c1 c2 1 2x .5
take[tent] take(tent) flow[a,b] a-b a+b a:b a;b a*b a^2 a/2 a\b <= ~x $x *x #x %x !x f( g) _ __2
"""
NAMES = [
    *_PLAIN.split(),
    *[
        "two words",
        " padded ",
        "new\nline",
        "tab\t",
        "größe",
        "重さ",
        "\u2212x",
        "a\xa0b",
        '"',
        "\U0001f600",
        "\ud800",
    ],
    *["long" * 100, "long" * 100 + "er", "(" * 300, "ü" * 300, "x99999999999"],
]


def _number(rng, fractions):
    value = rng.choice([-1, 1]) * rng.choice([1, 1, 2, 3, 7, 12, 40])
    value = Fraction(value, rng.choice(fractions))
    return int(value) if value.denominator == 1 else value


def _terms(rng, names, degree, fractions, powers):
    terms = {}
    for _ in range(rng.choice([0, 1, 2, 3, 5]) if names else 0):
        size = rng.randint(1, degree)
        chosen = rng.choices(names, k=size) if powers else rng.sample(names, min(size, len(names)))
        terms[tuple(sorted((name, chosen.count(name)) for name in set(chosen)))] = _number(rng, fractions)
    return terms


def _variable(rng, boolean, bounded):
    if boolean or rng.random() < 0.3:
        return rng.choice([Domain(0, 1)] * 4 + [Domain(0, 0), Domain(1, 1)])
    integer = bounded or rng.random() < 0.6
    ends = [rng.choice([-3, -1, 0, 0, 1, 2]) if integer else _number(rng, [1, 3, 8]) for _ in range(2)]
    return Domain(*(end if bounded or rng.random() < 0.7 else None for end in sorted(ends)), integer)


def _row(rng, names, format, degree):
    name, boolean = rng.choice([*NAMES, *["c1", "c2", "c3"] * 20]), format in ("opb", "wbo")
    if "wcnf" in format:
        terms = {((x, 1),): rng.choice([-1, 1]) for x in rng.sample(names, rng.randint(0, len(names)))}
        side, factor = 1 - list(terms.values()).count(-1), _number(rng, [1, 3])
        sides = [side * factor, None]
        return Row(
            name, {key: factor * value for key, value in terms.items()}, *sides[:: 1 if factor > 0 else -1]
        )
    fractions = rng.choice([[1], [1, 2, 5], [1, 3, 7]])
    low, high = sorted(_number(rng, fractions) for _ in range(2))
    sides = rng.choice(
        [(low, None), (None, high)] * 3 + [(low, high), (low, high), (0, 0), (low, low), (high, low)]
    )
    return Row(name, _terms(rng, names, degree, fractions, not boolean), *sides)


def random_program(rng, format, *, bounded=False, linear_rows=False, least=0):
    """Return a program that the format can hold. A bounded one has only integer variables."""
    boolean = format in ("opb", "wbo") or "wcnf" in format
    degree = rng.choice([1, 4 if boolean or format == "pip" else 2])
    names = rng.sample(NAMES, rng.randint(least, 4))
    model = Model({name: _variable(rng, boolean, bounded) for name in names})
    model.rows = [_row(rng, names, format, 1 if linear_rows else degree) for _ in range(rng.randint(0, 3))]
    if rng.random() < 0.85:
        fractions = [1] if boolean else [1, 1, 4, 5]
        model.objective, model.maximize = (
            _terms(rng, names, degree, fractions, not boolean),
            rng.random() < 0.5,
        )
        if rng.random() < 0.4:
            model.objective[()] = _number(rng, fractions)
    return Program._from_model(model)


def value(terms, point):
    return sum(c * math.prod(point[name] ** n for name, n in key) for key, c in (terms or {}).items())


def table(program):
    """Return the objective's value at each feasible point, the point as values in the order of the names."""
    model, result = program._model, {}
    names = sorted(model.variables)
    for values in itertools.product(
        *(range(model.variables[x].low, model.variables[x].high + 1) for x in names)
    ):
        point = dict(zip(names, values))
        totals = ((value(terms, point), low, high) for _, terms, low, high in model.rows)
        if all((low is None or low <= at) and (high is None or at <= high) for at, low, high in totals):
            result[values] = value(model.objective, point)
    return result


def parsed(text, format):
    return parse(text.encode(), "f", format)


def written(program, format):
    return serialize(program, "f", format).decode()


def plain(program):
    """Return everything that a program says, the order of its variables included."""
    model = program._model
    return list(model.variables.items()), model.rows, model.objective, model.maximize


def rows_of(program):
    return [(c.name, str(c.polynomial), c.min, c.max) for c in program.constraints()]
