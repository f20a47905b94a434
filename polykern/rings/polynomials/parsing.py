"""Reading a polynomial from a string, by recursive descent.

::

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = {"+" | "-"} atom [("^" | "**") signed]
    atom    = number | name | "(" sum ")"
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NoReturn

from polykern.core.errors import InputError
from polykern.core.limits import require
from polykern.core.numbers import parse_number, shorten
from polykern.rings.polynomials.coercion import is_polynomial
from polykern.rings.polynomials.frame import SPARSE_TERM_BYTES

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*(?:\[[^\[\]]*\])?'*)|\*\*|\S"
)


def within_limit(summands: Iterable[Polynomial]) -> Iterator[Polynomial]:
    """Pass summands on until they are too large together; a short text can describe many large ones."""
    size = 0
    for summand in summands:
        size += summand._count() * (summand._height(tight=True) // 8 + SPARSE_TERM_BYTES)
        require("polynomial_bytes", size, "the size of a sum")
        yield summand


class _Parser:
    def __init__(self, text: str, ring: PolynomialRing, exponents: PolynomialRing, fractions: bool) -> None:
        self.text, self.ring, self.exponents, self.fractions = text, ring, exponents, fractions
        self.tokens = _TOKEN.finditer(text.replace("\u2212", "-"))
        self.token = next(self.tokens, None)

    def fail(self, expected: str) -> NoReturn:
        found = (
            f"{shorten(self.token[0])!r} at position {self.token.start() + 1}" if self.token else "the end"
        )
        raise InputError(f"cannot read {shorten(self.text)!r}: expected {expected}, found {found}")

    def take(self, *symbols: str) -> str:
        token = self.token
        if token is None or token[0] not in symbols:
            return ""
        self.token = next(self.tokens, None)
        return token[0]

    def sum(self, depth: int) -> Polynomial:
        first = self.product(depth)
        if self.token is None or self.token[0] not in ("+", "-"):
            return first
        summands = self.summands(first, depth)
        return sum(summands, self.ring.zero()) if self.fractions else self.ring.sum(within_limit(summands))

    def allowed(self, value: Any) -> Any:
        """Pass on a quotient or a power, unless it is a rational function where none is wanted."""
        if not self.fractions and not is_polynomial(value):
            raise InputError(
                f"cannot read {shorten(self.text)!r}: a division is not exact, or a power is negative; "
                "the ring's fraction_field() reads rational functions"
            )
        return value

    def exponent(self, depth: int) -> Polynomial:
        """Read an exponent, which is an ordinary integer over a finite field too."""
        ring, self.ring = self.ring, self.exponents
        exponent = self.signed(depth)
        self.ring = ring
        if not is_polynomial(exponent) or not exponent.is_constant():
            raise InputError(f"cannot read {shorten(self.text)!r}: an exponent must be a number")
        return exponent

    def summands(self, first: Polynomial, depth: int) -> Iterator[Polynomial]:
        yield first
        while sign := self.take("+", "-"):
            yield self.product(depth) if sign == "+" else -self.product(depth)

    def product(self, depth: int) -> Polynomial:
        result = self.signed(depth)
        while symbol := self.take("*", "/"):
            factor = self.signed(depth)
            result = result * factor if symbol == "*" else self.allowed(result / factor)
        return result

    def signed(self, depth: int) -> Polynomial:
        require("nesting", depth, "the nesting of brackets and powers")
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        result = self.atom(depth)
        if self.take("^", "**"):
            result = self.allowed(result ** self.exponent(depth + 1).constant_coefficient())
        return -result if negative else result

    def atom(self, depth: int) -> Polynomial:
        if self.take("("):
            result = self.sum(depth + 1)
            return result if self.take(")") else self.fail("an operator or ')'")
        token = self.token
        if token is None or token.lastgroup is None:
            self.fail("a number, a variable or '('")
        self.take(token[0])
        if token.lastgroup == "number":
            return self.ring(parse_number(token[0]))
        return self.ring._named(token[0])


def parse(text: str, ring: PolynomialRing, exponents: PolynomialRing, fractions: bool) -> Any:
    """Read a polynomial of a ring over a field, or with ``fractions`` perhaps a rational function.

    ``exponents`` is the ring of the same variables over ``QQ``.
    """
    parser = _Parser(text, ring, exponents, fractions)
    try:
        result = parser.sum(0)
    except RecursionError:
        raise InputError(f"cannot read {shorten(text)!r}: it is nested deeper than Python's stack") from None
    return parser.fail("an operator, such as *") if parser.token else result
