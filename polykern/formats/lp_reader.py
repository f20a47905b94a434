"""Reading the LP format of CPLEX, and PIP, its extension to polynomials."""

from __future__ import annotations

import difflib
import math
import re
from collections.abc import Iterator
from fractions import Fraction

from polykern.core import model as _model
from polykern.core.errors import FormatError
from polykern.core.limits import require
from polykern.core.model import Model, Monomial, Terms
from polykern.core.numbers import Number, shorten
from polykern.formats.declarations import Declarations, finite_sides
from polykern.formats.lp_tokens import REFUSED, tokens
from polykern.formats.tokens import (
    INFINITY,
    RELATIONS,
    Cursor,
    End,
    Numbers,
    located_line,
    summed,
    unsupported,
)

_RELATIONS = {**RELATIONS, "<": "<=", ">": ">="}
_MIRRORED = {"<=": ">=", ">=": "<=", "=": "="}
_NO_NAME = re.compile(rf"{INFINITY.pattern}|nan", re.IGNORECASE)
_HEADINGS = ("generals", "integers", "binaries", "binary", "bounds")


class _Reader:
    def __init__(self, text: str, polynomial: bool) -> None:
        self.polynomial, self.model, self.declared = polynomial, Model(), Declarations()
        self.keys: dict[str, Monomial] = {}
        self.bounded: dict[str, None] = {}
        self.at, self.number = Cursor(tokens(text, self.keys)), Numbers()

    def variable(self) -> Monomial:
        name = self.at.text
        if self.at.kind != "name" or (name not in self.keys and _NO_NAME.fullmatch(name)):
            raise self.at.expected("a variable")
        if name not in self.keys:
            if name.count("(") != name.count(")"):
                raise FormatError(f"parentheses cannot group terms: {shorten(name)!r}", line=self.at.line)
            self.keys[name] = ((name, 1),)
        return self.keys[self.at.take()]

    def power(self) -> Monomial:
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

    def product(self, bracketed: bool) -> Monomial:
        at, factors = self.at, self.power()
        more: list[tuple[str, int]] = []
        # In LP, a name that starts a line is more likely a slip than a factor.
        while at.text == "*" or (
            at.kind == "name" and (self.polynomial or bracketed or at.line == at.previous_line)
        ):
            if at.text == "*":
                at.take()
            more += self.power()
        if not more and factors[0][1] == 1:
            return factors
        key = _model.monomial([*factors, *more])
        require("exponent", max((exponent for _, exponent in key), default=0), "an exponent")
        return key

    def bracket(self, sign: int, objective: bool) -> list[tuple[Monomial, Number]]:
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
        return self.at.sign(), self.number(self.at.take()) if self.at.kind == "number" else None

    def pairs(
        self, first: tuple[int, Number | None], objective: bool = False, bracketed: bool = False
    ) -> Iterator[tuple[Monomial, Number]]:
        """Read a sum whose first sign and number are taken already."""
        at, (sign, size) = self.at, first
        while True:
            if size is not None and at.text == "*":
                at.take()
                yield self.product(bracketed), sign * size
            elif at.kind == "name":
                yield self.product(bracketed), sign if size is None else sign * size
            elif size is not None:
                yield (), sign * size
            elif at.text == "[" and not bracketed:
                yield from self.bracket(sign, objective)
            else:
                raise at.expected("a term", behind=at.kind in ("label", "section"))
            if at.kind != "sign":
                return
            sign, size = self.coefficient()

    def relation(self) -> str:
        if self.at.kind != "relation" or self.at.text not in _RELATIONS:
            raise self.at.expected(
                "a sign or a relation such as <=", behind=self.at.kind in ("label", "section")
            )
        return _RELATIONS[self.at.take()]

    def end(self, what: str) -> End:
        at, sign = self.at, self.at.sign()
        if at.kind == "name" and INFINITY.fullmatch(at.text):
            at.take()
            return sign * math.inf
        if at.kind != "number":
            raise at.expected(what, behind=at.kind in ("label", "section"))
        return sign * self.number(at.take())

    def objective(self) -> None:
        at = self.at
        if at.kind != "section" or at.text not in ("minimize", "maximize", "rows"):
            raise at.expected("Minimize or Maximize")
        if at.text == "rows":
            return
        self.model.maximize = at.take() == "maximize"
        if at.kind == "label":
            at.take()
        if at.kind != "section":
            self.model.objective = summed(self.pairs(self.coefficient(), objective=True))
        if at.kind != "section":
            raise at.expected("a sign or Subject To")

    def mirrored(self, side: End, labelled: bool) -> tuple[Terms, list[tuple[str, End]]]:
        """Read the rest of a row that starts with a number: another number, a sum, or a sum and a side."""
        at, line, relation = self.at, self.at.line, self.relation()
        sign, size = first = self.coefficient()
        if size is not None and at.line != at.previous_line and not isinstance(side, float):
            return {(): side} if side else {}, [(relation, sign * size)]
        terms, ends = summed(self.pairs(first)), [(_MIRRORED[relation], side)]
        if at.kind == "relation":
            if not labelled and at.line != line:
                raise FormatError("this may be one range or two rows: give each row a name", line=line)
            if self.relation() != relation or relation == "=":
                raise FormatError("a range needs <= twice or >= twice")
            ends.append((relation, self.end("a number as the right side")))
        return terms, ends

    def row(self) -> None:
        at, rows = self.at, self.model.rows
        label = at.take() if at.kind == "label" else None
        empty = label is not None and at.kind == "relation"
        sign, size = first = self.coefficient()
        if size is None and INFINITY.fullmatch(at.text):
            terms, ends = self.mirrored(sign * self.end("infinity"), label is not None)
        elif size is not None and at.kind == "relation":
            terms, ends = self.mirrored(sign * size, label is not None)
        else:
            terms = {} if empty else summed(self.pairs(first))
            ends = [(self.relation(), self.end("a number as the right side"))]
        if at.kind not in ("", "label") and at.line == at.previous_line:
            raise at.expected("the end of the line (the right side is one number)")
        low, high = finite_sides(ends)
        if low is not None or high is not None:
            rows.append(_model.row(label or f"c{len(rows) + 1}", terms, low, high))

    def bound(self) -> None:
        at, ends = self.at, []
        if at.kind != "name" or INFINITY.fullmatch(at.text):
            value = self.end("a bound")
            ends.append((_MIRRORED[self.relation()], value))
        name = self.variable()[0][0]
        if at.line == at.previous_line or not ends:
            if not ends and at.kind == "name" and at.text.lower() == "free":
                at.take()
                ends = [(">=", -math.inf), ("<=", math.inf)]
            elif not ends or at.kind == "relation":
                if at.kind != "relation":
                    raise at.expected(f"a relation or 'free' after {shorten(name)!r}", behind=True)
                ends.append((self.relation(), self.end("a number as the bound")))
        if len(ends) == 2 and {relation for relation, _ in ends} != {"<=", ">="}:
            raise FormatError("two bounds in a line need <= twice or >= twice")
        self.bounded[name] = None
        for relation, value in ends:
            self.declared.bound(name, relation, value, at.previous_line)

    def integer(self, binary: bool) -> None:
        at, known = self.at, self.at.text in self.keys
        alone = at.line != at.previous_line
        name = self.variable()[0][0]
        if not known and alone and at.line != at.previous_line and len(name) > 4 and name.isalpha():
            for heading in difflib.get_close_matches(name.lower(), _HEADINGS, 1, 0.8):
                raise FormatError(f"{name!r} is in no row or bound; is it the keyword {heading.title()}?")
        (self.declared.binaries if binary else self.declared.integers).add(name)

    def sections(self) -> None:
        at = self.at
        while (section := at.take()) != "end":
            if section in ("minimize", "maximize"):
                raise unsupported("several objectives, or one after the constraints,")
            if section in REFUSED and at.kind != "section":
                raise unsupported(section)
            while at.kind != "section":
                if not at.kind:
                    raise at.expected("End")
                if section == "rows":
                    self.row()
                elif section == "bounds":
                    self.bound()
                else:
                    self.integer(binary=section == "binaries")
        if at.kind:
            raise at.expected("nothing after End")


def read(text: str, polynomial: bool) -> Model:
    """Read LP, or with ``polynomial`` PIP."""
    reader = _Reader(text, polynomial)
    with located_line(lambda: reader.at.previous_line):
        reader.objective()
        reader.sections()
    for name in reader.keys:
        stem, _, divisor = name.rpartition("/")
        if divisor.isdigit() and stem in reader.keys:
            line = text.count("\n", 0, text.index(name)) + 1
            raise FormatError(
                f"{shorten(name)} may be a name or a quotient; write 1/{shorten(divisor)} first", line=line
            )
    complete = len(reader.bounded) == len(reader.keys)
    reader.model.variables = reader.declared.variables(reader.bounded if complete else reader.keys)
    return reader.model
