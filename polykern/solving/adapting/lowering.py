"""Rewriting a program in narrow variables and linear rows, with one new variable for each product.

A wide integer becomes its lower bound plus limbs, as in long arithmetic; so does a wide product before it is
multiplied again. Coefficients may grow on the way: digit rows deal with them afterwards.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any

from polykern.core.clock import stop_if_late
from polykern.core.intervals import Range, monomial_range
from polykern.core.limits import require
from polykern.core.model import (
    BINARY,
    Model,
    Monomial,
    Row,
    Terms,
    Variable,
    collect,
    degree,
    evaluate,
    monomial,
    row,
)
from polykern.core.numbers import Number
from polykern.core.rows import all_terms, is_discrete, magnitude, span

__all__ = ["Lowering"]

_NEAR_ZERO = 16  # a range that starts farther out is shifted, which keeps its products narrow
_FEW_PARTS = 24  # for floating point, this many narrow variables are safer than a few wide limbs


def _key(name: str) -> Monomial:
    return ((name, 1),)


def _composed(terms: Terms, form_of: Callable[[Monomial], Terms]) -> Terms:
    return collect(
        (part, value * factor) for key, value in terms.items() for part, factor in form_of(key).items()
    )


class Lowering:
    """A model over new variables, and the way back.

    Parameters
    ----------
    source
        A minimisation. Monomials with a continuous or unbounded variable are only renamed.
    width
        The most bits of a variable. Variables beside continuous ones stay whole.
    multiplies
        Whether rows ``x*y - z == 0`` may remain. If not, one factor is written in binary.
    """

    def __init__(self, source: Model, width: int, multiplies: bool) -> None:
        self._source, self._width, self._multiplies = source.variables, width, multiplies
        self.model = Model()
        self._forms: dict[Monomial, Terms] = {}
        self._narrowed: dict[tuple[Monomial, int], Terms] = {}
        self._narrow_parts: dict[tuple[Monomial, int], Terms] = {}
        self._products: dict[Monomial, Monomial] = {}
        whole = {
            name
            for terms in all_terms(source)
            if not is_discrete(terms, source.variables)
            for key in terms
            for name, _ in key
        }
        for name, kind in source.variables.items():
            self._forms[_key(name)] = self._variable(name, kind, whole)
        for name, terms, low, high in source.rows:
            stop_if_late()
            lowered = row(name, _composed(terms, self._form), low, high)
            self.model.rows.append(lowered)
        goal = _composed(source.objective or {}, self._form)
        self.model.objective = {key: value for key, value in goal.items() if key}
        #: Whether the objective has the source's values: a shifted variable leaves a constant out.
        self.keeps_objective = () not in goal

    def lift(self, point: Mapping[str, Number]) -> dict[str, Number]:
        """Return the source's point for a point of the model."""
        return {name: evaluate(self._forms[_key(name)], point) for name in self._source}

    def lowered(self, point: Mapping[str, Number]) -> dict[str, Number]:
        """Return the values at a source's point of the variables that stayed whole."""
        forms = ((name, self._forms[_key(name)]) for name in self._source if name in point)
        return {key[0][0]: point[name] for name, form in forms for key in form if key and form == {key: 1}}

    def names(self) -> dict[str, str]:
        """Return the source's variable for each variable or limb that stands for one."""
        return {key[0][0]: name for name in self._source for key in self._forms[_key(name)] if key}

    def _new(self, kind: Variable) -> Monomial:
        name = f"v{len(self.model.variables)}"
        self.model.variables[name] = kind
        return _key(name)

    def _kind(self, key: Monomial) -> Variable:
        return self.model.variables[key[0][0]]

    def _add(self, pairs: Collection[tuple[Monomial, Any]], low: Any, high: Any) -> None:
        stop_if_late()
        self.model.rows.append(row("link", collect(pairs), low, high))

    def _variable(self, name: str, kind: Variable, whole: set[str]) -> Terms:
        if kind.low is not None and kind.low == kind.high:
            return collect([((), kind.low)])
        near = magnitude(kind) >> self._width == 0 and magnitude(kind) <= span(kind) + _NEAR_ZERO
        if near or name in whole or not is_discrete([_key(name)], self._source):
            return {self._new(kind): 1}
        return self._limbs(kind.low, kind.high, self._width)

    def _limbs(self, low: Any, high: Any, bits: int) -> Terms:
        """Return a form that takes each integer from ``low`` to ``high`` once."""
        steps = high - low
        form = collect(
            [((), low)]
            + [
                (self._new(Variable(0, min(steps >> shift, (1 << bits) - 1))), 1 << shift)
                for shift in range(0, steps.bit_length(), bits)
            ]
        )
        self._add(form.items(), None, high)
        return form

    def _form(self, key: Monomial) -> Terms:
        if key not in self._forms:
            if is_discrete([key], self._source):
                self._forms[key] = self._multiplied(*_halves(key))
            else:
                self._forms[key] = {
                    monomial((next(iter(self._forms[_key(name)]))[0][0], n) for name, n in key): 1
                }
        return self._forms[key]

    def _bits(self, key: Monomial) -> int:
        return max((magnitude(self._kind(part)).bit_length() for part in self._form(key) if part), default=0)

    def _respelled(self, form: Terms, ends: Range, bits: int) -> Terms:
        """Return new limbs for a form that lies between two ends."""
        limbs = self._limbs(*ends, bits)
        self._add([*form.items(), *((part, -value) for part, value in limbs.items())], 0, 0)
        return limbs

    def _narrow_part(self, part: Monomial, bits: int) -> Terms:
        if not part or (kind := self._kind(part)) == BINARY or (bits > 1 and magnitude(kind) >> bits == 0):
            return {part: 1}
        if (part, bits) not in self._narrow_parts:
            self._narrow_parts[part, bits] = self._respelled({part: 1}, kind[:2], bits)
        return self._narrow_parts[part, bits]

    def _narrow(self, key: Monomial, bits: int) -> Terms:
        """Return a monomial's form in few variables of at most ``bits`` bits; one bit means 0 or 1."""
        if (key, bits) not in self._narrowed:
            form, ends = self._form(key), monomial_range(key, self._source)
            apart = sum(-(-int(span(self._kind(part))).bit_length() // bits) for part in form if part)
            together = -(-int(span(Variable(*ends))).bit_length() // bits)
            if bits > 1 and not self._multiplies:
                together = max(together, _FEW_PARTS)
            if apart > together and degree([key]) > 1:
                self._narrowed[key, bits] = self._respelled(form, ends, bits)
            else:
                self._narrowed[key, bits] = _composed(form, lambda part: self._narrow_part(part, bits))
        return self._narrowed[key, bits]

    def _multiplied(self, one: Monomial, other: Monomial) -> Terms:
        one, other = sorted((one, other), key=self._bits)
        small, large = self._bits(one), self._bits(other)
        if not self._multiplies:
            widths = 1, self._width
        elif small + large <= self._width:
            widths = self._width, self._width
        else:
            widths = (self._width // 2,) * 2
        left, right = self._narrow(one, widths[0]), self._narrow(other, widths[1])
        require(
            "terms", len(self._products) + len(left) * len(right), "writing the products out for the solver"
        )
        return collect((self._product(a, b), p * q) for a, p in left.items() for b, q in right.items())

    def _product(self, one: Monomial, other: Monomial) -> Monomial:
        if not one or not other or (one == other and self._kind(one) == BINARY):
            return one or other
        key = monomial(one + other)
        if key not in self._products:
            stop_if_late()
            result = self._products[key] = self._new(Variable(*monomial_range(key, self.model.variables)))
            if BINARY not in (self._kind(one), self._kind(other)):
                self.model.rows.append(Row("product", {key: 1, result: -1}, 0, 0))
                if one == other and span(kind := self._kind(one)) <= _FEW_PARTS:
                    # No integer lies between k and k + 1, which a solver's tangents of a square do not say.
                    for k in range(int(kind.low or 0), int(kind.high or 0)):
                        self._add([(result, 1), (one, -2 * k - 1)], -k * (k + 1), None)
                return result
            switch, factor = (one, other) if self._kind(one) == BINARY else (other, one)
            low: Any = self._kind(factor).low
            high: Any = self._kind(factor).high
            # McCormick's four rows: the result is 0 when the switch is off, and the factor when it is on.
            self._add([(result, 1), (switch, -low)], 0, None)
            self._add([(result, 1), (switch, -high)], None, 0)
            self._add([(factor, 1), (result, -1), (switch, low)], low, None)
            self._add([(factor, 1), (result, -1), (switch, high)], None, high)
        return self._products[key]


def _halves(key: Monomial) -> tuple[Monomial, Monomial]:
    if len(key) > 1:
        return key[: len(key) // 2], key[len(key) // 2 :]
    name, exponent = key[0]
    return ((name, exponent // 2),), ((name, exponent - exponent // 2),)
