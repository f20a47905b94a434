"""Reading the sums of LP and PIP: coefficients, variables, products and brackets."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction

from polykern.core import model as _model
from polykern.core.errors import FormatError
from polykern.core.limits import require
from polykern.core.model import Monomial, degree
from polykern.core.numbers import Number, shorten
from polykern.formats.lp_tokens import tokens
from polykern.formats.tokens import INFINITY, Cursor, Numbers, unsupported

_NO_NAME = re.compile(rf"{INFINITY.pattern}|nan", re.IGNORECASE)


class Sums:
    """A cursor ``at`` over one file, and the variables met so far as ``keys``.

    With ``polynomial``, names side by side are a product; with ``hyphens``, a name may hold them.
    """

    def __init__(self, text: str, polynomial: bool, hyphens: bool) -> None:
        self.polynomial, self.number = polynomial, Numbers()
        self.keys: dict[str, Monomial] = {}
        self.at = Cursor(tokens(text, self.keys, hyphens))

    def key(self, name: str) -> Monomial:
        """Return the monomial of a variable, which is declared by being named."""
        if name not in self.keys:
            if name.count("(") != name.count(")"):
                raise FormatError(f"parentheses cannot group terms: {shorten(name)!r}", line=self.at.line)
            self.keys[name] = ((name, 1),)
        return self.keys[name]

    def variable(self) -> Monomial:
        """Read a name."""
        name = self.at.text
        if self.at.kind != "name" or (name not in self.keys and _NO_NAME.fullmatch(name)):
            raise self.at.expected("a variable")
        key = self.keys.get(name) or self.key(name)
        self.at.take()
        return key

    def _power(self) -> Monomial:
        at, key = self.at, self.variable()
        if at.kind != "symbol" or at.text not in ("^", "**"):
            return key
        at.take()
        if at.kind != "number":
            raise at.expected("an exponent that is not negative")
        exponent = self.number(at.take())
        if not isinstance(exponent, int):
            raise unsupported("fractional exponents")
        return ((key[0][0], exponent),)

    def _product(self, bracketed: bool) -> Monomial:
        at, factors = self.at, self._power()
        more: list[tuple[str, int]] = []
        while at.text == "*" or (
            at.kind == "name" and (self.polynomial or bracketed or at.line == at.previous_line)
        ):
            if at.text == "*":
                at.take()
                more += self._power()
                continue
            before, line = (more or factors)[-1][0], at.line
            more += self._power()
            # A bracket holds only terms of degree 2, so there "x y" can be nothing else.
            if not self.polynomial and not (
                bracketed and degree([(*factors, *more)]) == 2 and at.text != "*"
            ):
                raise FormatError(
                    f"{shorten(before)!r} and {shorten(more[-1][0])!r} stand side by side: "
                    "a + or a * is missing, or a name holds a space; "
                    "only the format pip reads this as a product",
                    line=line,
                )
        if not more and factors[0][1] == 1:
            return factors
        key = _model.monomial([*factors, *more])
        require("exponent", max((exponent for _, exponent in key), default=0), "an exponent")
        return key

    def _bracket(self, sign: int, objective: bool) -> list[tuple[Monomial, Number]]:
        at = self.at
        at.take()
        inside = [] if at.text == "]" else list(self.pairs(self.coefficient(), bracketed=True))
        if at.text != "]":
            raise at.expected("a sign or ']'")
        at.take()
        factor: Number = sign
        if at.text == "/":
            at.take()
            factor = Fraction(sign, 2)
            if at.kind != "number" or self.number(at.text) != 2:
                raise at.expected("2, the only divisor of a bracket")
            at.take()
        elif objective:
            raise at.expected(
                "'/ 2' after a bracket in the objective (solvers differ without it)", behind=True
            )
        return [(key, factor * value) for key, value in inside]

    def coefficient(self) -> tuple[int, Number | None]:
        """Read any signs, and a number if one follows."""
        return self.at.sign(), self.number(self.at.take()) if self.at.kind == "number" else None

    def pairs(
        self, first: tuple[int, Number | None], objective: bool = False, bracketed: bool = False
    ) -> Iterator[tuple[Monomial, Number]]:
        """Read a sum whose first sign and number are taken already."""
        at, (sign, size) = self.at, first
        while True:
            if size is not None and at.text == "*":
                at.take()
                yield self._product(bracketed), sign * size
            elif at.kind == "name":
                yield self._product(bracketed), sign if size is None else sign * size
            elif size is not None:
                yield (), sign * size
            elif at.text == "[" and not bracketed:
                yield from self._bracket(sign, objective)
            else:
                raise at.expected("a term", behind=at.kind in ("label", "section"))
            if at.kind != "sign":
                return
            sign, size = self.coefficient()
