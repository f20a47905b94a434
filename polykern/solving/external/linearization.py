"""Rewriting a program in variables with small domains and linear rows, with a variable for each product.

A wide integer becomes its lower bound plus limbs, as in long arithmetic; so does a wide product before it is
multiplied again. Coefficients may grow on the way: digit rows deal with them afterwards.

A solver sees each product as a variable of its own, so it gains from rows that are multiplied by a variable.
Those are the first level of the reformulation-linearization technique (RLT) of Sherali and Adams.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Collection, Mapping
from typing import Any

from polykern.certificates.linear_form import mccormick_rows
from polykern.core.clock import stop_if_late
from polykern.core.intervals import Range, monomial_range
from polykern.core.limits import require
from polykern.core.model import (
    BINARY,
    Domain,
    Model,
    Monomial,
    Row,
    Terms,
    collect,
    degree,
    evaluate,
    is_linear,
    less_constant,
    make_row,
    monomial,
)
from polykern.core.numbers import Number
from polykern.core.rows import all_terms, is_discrete, magnitude, row_times, span

_NEAR_ZERO = 16  # a range that starts farther out is shifted, which keeps its products small
_FEW_PARTS = 24  # for floating point, this many small variables are safer than a few wide limbs


def _key(name: str) -> Monomial:
    return ((name, 1),)


def _composed(terms: Terms, form_of: Callable[[Monomial], Terms]) -> Terms:
    return collect(
        (part, value * factor) for key, value in terms.items() for part, factor in form_of(key).items()
    )


class Linearization:
    """A model rewritten in new variables, with the map from its points to the source's.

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
        self._limb_forms: dict[tuple[Monomial, int], Terms] = {}
        self._limb_parts: dict[tuple[Monomial, int], Terms] = {}
        self._products: dict[Monomial, Monomial] = {}
        whole = {
            name
            for terms in all_terms(source)
            if not is_discrete(terms, source.variables)
            for key in terms
            for name, _ in key
        }
        for name, domain in source.variables.items():
            self._forms[_key(name)] = self._variable(name, domain, whole)
        for name, terms, low, high in source.rows:
            stop_if_late()
            lowered = make_row(name, _composed(terms, self._form), low, high)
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

    def _new(self, domain: Domain) -> Monomial:
        name = f"v{len(self.model.variables)}"
        self.model.variables[name] = domain
        return _key(name)

    def _domain(self, key: Monomial) -> Domain:
        return self.model.variables[key[0][0]]

    def _add(self, pairs: Collection[tuple[Monomial, Any]], low: Any, high: Any) -> None:
        stop_if_late()
        self.model.rows.append(make_row("link", collect(pairs), low, high))

    def _variable(self, name: str, domain: Domain, whole: set[str]) -> Terms:
        if domain.low is not None and domain.low == domain.high:
            return collect([((), domain.low)])
        near = magnitude(domain) >> self._width == 0 and magnitude(domain) <= span(domain) + _NEAR_ZERO
        if near or name in whole or not is_discrete([_key(name)], self._source):
            return {self._new(domain): 1}
        return self._limbs(domain.low, domain.high, self._width)

    def _limbs(self, low: Any, high: Any, bits: int) -> Terms:
        """Return a form that takes each integer from ``low`` to ``high`` once."""
        steps = high - low
        form = collect(
            [((), low)]
            + [
                (self._new(Domain(0, min(steps >> shift, (1 << bits) - 1))), 1 << shift)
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
        return max(
            (magnitude(self._domain(part)).bit_length() for part in self._form(key) if part), default=0
        )

    def _respelled(self, form: Terms, interval: Range, bits: int) -> Terms:
        """Return new limbs for a form that lies in an interval."""
        limbs = self._limbs(*interval, bits)
        self._add([*form.items(), *((part, -value) for part, value in limbs.items())], 0, 0)
        return limbs

    def _part_in_limbs(self, part: Monomial, bits: int) -> Terms:
        if (
            not part
            or (domain := self._domain(part)) == BINARY
            or (bits > 1 and magnitude(domain) >> bits == 0)
        ):
            return {part: 1}
        if (part, bits) not in self._limb_parts:
            self._limb_parts[part, bits] = self._respelled({part: 1}, domain[:2], bits)
        return self._limb_parts[part, bits]

    def _in_limbs(self, key: Monomial, bits: int) -> Terms:
        """Return a monomial's form in few variables of at most ``bits`` bits; one bit means 0 or 1."""
        if (key, bits) not in self._limb_forms:
            form, interval = self._form(key), monomial_range(key, self._source)
            apart = sum(-(-int(span(self._domain(part))).bit_length() // bits) for part in form if part)
            together = -(-int(span(Domain(*interval))).bit_length() // bits)
            if bits > 1 and not self._multiplies:
                together = max(together, _FEW_PARTS)
            if apart > together and degree([key]) > 1:
                self._limb_forms[key, bits] = self._respelled(form, interval, bits)
            else:
                self._limb_forms[key, bits] = _composed(form, lambda part: self._part_in_limbs(part, bits))
        return self._limb_forms[key, bits]

    def _multiplied(self, one: Monomial, other: Monomial) -> Terms:
        one, other = sorted((one, other), key=self._bits)
        small, large = self._bits(one), self._bits(other)
        if not self._multiplies:
            widths = 1, self._width
        elif small + large <= self._width:
            widths = self._width, self._width
        else:
            widths = (self._width // 2,) * 2
        left, right = self._in_limbs(one, widths[0]), self._in_limbs(other, widths[1])
        require(
            "terms", len(self._products) + len(left) * len(right), "writing the products out for the solver"
        )
        return collect((self._product(a, b), p * q) for a, p in left.items() for b, q in right.items())

    def _product(self, one: Monomial, other: Monomial) -> Monomial:
        if not one or not other or (one == other and self._domain(one) == BINARY):
            return one or other
        key = monomial(one + other)
        if key not in self._products:
            stop_if_late()
            result = self._products[key] = self._new(Domain(*monomial_range(key, self.model.variables)))
            if BINARY not in (self._domain(one), self._domain(other)):
                self.model.rows.append(Row("product", {key: 1, result: -1}, 0, 0))
                if one == other and span(domain := self._domain(one)) <= _FEW_PARTS:
                    # No integer lies between k and k + 1, which a solver's tangents of a square do not say.
                    for k in range(int(domain.low or 0), int(domain.high or 0)):
                        self._add([(result, 1), (one, -2 * k - 1)], -k * (k + 1), None)
                return result
            binary, factor = (one, other) if self._domain(one) == BINARY else (other, one)
            self.model.rows += mccormick_rows(result, binary, factor, self._domain(factor))
        return self._products[key]


def _halves(key: Monomial) -> tuple[Monomial, Monomial]:
    if len(key) > 1:
        return key[: len(key) // 2], key[len(key) // 2 :]
    name, exponent = key[0]
    return ((name, exponent // 2),), ((name, exponent - exponent // 2),)


# The new rows may have this many times the terms of the model.
_GROWTH = 4


def with_multiplied_rows(model: Model) -> Model:
    """Return a model on bounded variables with RLT rows added, which all of its points meet."""
    partners: dict[str, set[str]] = {
        name: {name} if domain == BINARY else set() for name, domain in model.variables.items()
    }
    for key in (key for terms in all_terms(model) for key in terms if degree([key]) == 2):
        partners[key[0][0]].add(key[-1][0])
        partners[key[-1][0]].add(key[0][0])
    rows, room = list(model.rows), _GROWTH * sum(map(len, all_terms(model)))
    for source in (each for each in model.rows if len(each.terms) > 1 and is_linear(each.terms)):
        for name in sorted(set.intersection(*(partners[key[0][0]] for key in source.terms))):
            if (room := room - 2 * len(source.terms)) > 0:
                rows += _multiples(source, name, model)
    return dataclasses.replace(model, rows=rows)


def _multiples(source: Row, name: str, model: Model) -> list[Row]:
    """Multiply a row by a variable's distance from each of its bounds; an equality, from one."""
    key, (low, high, _) = _key(name), model.variables[name]
    distances = [less_constant({key: 1}, low or 0), less_constant({key: -1}, -(high or 0))]
    rows = (row_times(source, each, model.variables) for each in distances[: 1 + (source.low != source.high)])
    return [each for part in rows for each in part if each.terms]
