"""Random polynomials as plain dictionaries, in narrow and wide rings, and the same in SymPy."""

import itertools
import random
from fractions import Fraction

import pytest
import sympy

from polykern import QQ, PolynomialRing

NAMES = ["y", "x", "z"]
SYMBOLS = sympy.symbols(NAMES)
SYMPY_ORDERS = {"lex": "lex", "deglex": "grlex", "degrevlex": "grevlex"}
#: The same three variables first, alone and before a hundred others: the two are stored differently.
each_ring = pytest.mark.parametrize(
    "ring",
    [
        PolynomialRing(QQ, NAMES + [f"u{i}" for i in range(more)], order=order)
        for order, more in itertools.product(SYMPY_ORDERS, (0, 100))
    ],
    ids=lambda ring: f"{ring.term_order()}-{ring.ngens()}",
)


def dictionaries(ring, arity, cases=12, terms=5, degree=2):
    rng = random.Random(arity)
    values = [1, -1, 2, -6, 10**30 + 1] + [Fraction(-3, 7), Fraction(1, 2)] * ring.base_ring().is_field()
    for _ in range(cases):
        yield [
            {
                tuple(rng.randint(0, degree) for _ in NAMES): rng.choice(values)
                for _ in range(rng.randint(0, terms))
            }
            for _ in range(arity)
        ]


def ours(ring, terms):
    return ring({key + (0,) * (ring.ngens() - 3): value for key, value in terms.items()})


def plain(f):
    assert all(isinstance(value, int) or value.denominator > 1 for value in f.coefficients())
    assert all(type(value) in (int, Fraction) for value in f._terms().values())
    assert not any(any(key[3:]) for key in f.dict())
    return {key[:3]: Fraction(value) for key, value in f.dict().items()}


def theirs(terms, domain="QQ"):
    return sympy.Poly.from_dict(
        {key: sympy.Rational(value) for key, value in terms.items()}, SYMBOLS, domain=domain
    )


def same(f, expected):
    poly = sympy.Poly(expected.as_expr(), *SYMBOLS)
    return plain(f) == {key: Fraction(value.p, value.q) for key, value in poly.terms() if value}


def add(*summands):
    total = {}
    for terms in summands:
        for key, value in terms.items():
            total[key] = total.get(key, 0) + value
    return {key: value for key, value in total.items() if value}


def times(first, second):
    pairs = itertools.product(first.items(), second.items())
    return add(*({tuple(map(sum, zip(p, q))): a * b} for (p, a), (q, b) in pairs))
