"""The dual bound that one leaf of a branch-and-bound tree proves.

A leaf names ``unit`` times the objective plus multiples of rows less their sides. Each multiple is at most 0
at a feasible point, so the least value of this sum on the leaf's box bounds the objective there. With a unit
of 0, a positive least value shows that the box holds no feasible point. Products of two
rows or bounds may be subtracted too. A leaf may instead give an order in which to eliminate the variables by
dynamic programming, or ask for a sweep of the whole box.

A quadratic sum is bounded by a tangent. Take weighted squares of linear forms from its Hessian H, and call
what is left R. With dᵢ the diagonal entry of R less the sizes of the others in its row, R − diag(d) is
diagonally dominant, so H − diag(d) is positive semidefinite. The polynomial then lies above each of its
tangents by at least Σ dᵢ (xᵢ − pᵢ)² / 2.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from polykern.certificates.answers.presolve import DualBound
from polykern.certificates.answers.sweep import swept_minimum
from polykern.certificates.bounds import length_of
from polykern.certificates.fields import Meter, demand, integer, integers, rational, sequence, typed
from polykern.certificates.linear_form import IndicatorForm
from polykern.core.intervals import terms_range
from polykern.core.model import (
    Domain,
    Model,
    Monomial,
    Row,
    Terms,
    between,
    collect,
    degree,
    difference,
    evaluate,
    names_in,
    product,
)
from polykern.core.numbers import Number, shorten, simplest
from polykern.core.rows import all_terms, clamped, is_bounded, span

#: The non-zero entries of a symmetric matrix, by row and column.
Hessian: TypeAlias = dict[int, dict[int, Number]]


def hessian_and_slopes(terms: Terms, columns: Mapping[str, int]) -> tuple[Hessian, dict[int, Number]]:
    """Return H and b for terms that are x·Hx / 2 + b·x."""
    demand(degree(terms) <= 2, "a tangent bounds only polynomials of degree 2")
    hessian: Hessian = {}
    slopes: dict[int, Number] = {}
    for key, value in terms.items():
        first, last = columns[key[0][0]], columns[key[-1][0]]
        if len(key) == 2 or key[0][1] == 2:
            entry = 2 * value if first == last else value
            hessian.setdefault(first, {})[last] = hessian.setdefault(last, {})[first] = entry
        else:
            slopes[first] = value
    return hessian, slopes


def curvature(hessian: Hessian, factor: int, squares: Sequence[Any], count: int) -> dict[int, Number]:
    """Return d for ``factor`` times a Hessian (see above); a square is ``[weight, columns, form]``."""
    rest = {i: {j: factor * entry for j, entry in each.items() if j >= i} for i, each in hessian.items()}
    meter = Meter()
    for square in squares:
        given, where, what = sequence(square, "a square", 3)
        weight, columns = rational(given, "a square's weight"), integers(where, "columns", None, 0, count)
        values = integers(what, "a square's coefficients", len(columns))
        demand(weight >= 0, "a square has a negative weight")
        demand(all(i < j for i, j in itertools.pairwise(columns)), "a square's columns are out of order")
        size = max(map(int.bit_length, values), default=0) + weight.numerator.bit_length()
        meter.spend(len(columns) ** 2 // 2, size + weight.denominator.bit_length(), size)
        for place, (i, value) in enumerate(zip(columns, values)):
            entries, weighted = rest.setdefault(i, {}), weight * value
            for j, other in zip(columns[place:], values[place:]):
                entries[j] = entries.get(j, 0) - weighted * other
    least = {i: entries.pop(i, 0) for i, entries in rest.items()}
    for i, entries in rest.items():
        for j, entry in entries.items():
            for end in (i, j):
                least[end] = least.get(end, 0) - max(entry, -entry)
    return least


def table_minimum(model: Model, order: Sequence[str], meter: Meter) -> DualBound:
    """Return the optimum of a minimisation, or infinity if it has no point."""
    turn = {name: place for place, name in enumerate(order)}
    for name in {*order, *(name for terms in all_terms(model) for name in names_in(terms))}:
        domain = model.variables[name]
        demand(name in turn and domain.integer and is_bounded(domain), f"no table can hold {shorten(name)}")
    # Each term, row and table waits for the first of its variables; a table of none waits at the end.
    costs: list[Terms] = [{} for _ in range(len(order) + 1)]
    for key, value in (model.objective or {}).items():
        costs[min((turn[name] for name, _ in key), default=-1)][key] = value
    rows = [list(model.rows[:0]) for _ in costs]
    for row in model.rows:
        rows[min((turn[name] for name in names_in(row.terms)), default=-1)].append(row)
    tables: list[list[tuple[list[str], dict[tuple[Number, ...], Number]]]] = [[] for _ in costs]
    for place, (own, checks, earlier) in enumerate(zip(costs, rows, tables)):
        keys = [*own, *(key for row in checks for key in row.terms)]
        scope = list(dict.fromkeys([*names_in(keys), *(name for names, _ in earlier for name in names)]))
        later = [name for name in scope if turn[name] > place]
        domains = [model.variables[name] for name in scope]
        meter.spend(
            math.prod(int(span(domain)) + 1 for domain in domains)
            * (4 + len(keys) + len(scope) * len(earlier))
        )
        table: dict[tuple[Number, ...], Number] = {}
        for values in itertools.product(
            *(range(int(low or 0), int(high or 0) + 1) for low, high, _ in domains)
        ):
            point = dict(zip(scope, values))
            parts = [entries.get(tuple(point[name] for name in names)) for names, entries in earlier]
            if None not in parts and all(between(evaluate(each.terms, point), *each[2:]) for each in checks):
                cost, at = evaluate(own, point) + sum(filter(None, parts)), tuple(point[x] for x in later)
                table[at] = min(cost, table.get(at, cost))
        if place < len(order):
            tables[min((turn[name] for name in later), default=-1)].append((later, table))
    return table.get((), math.inf)


#: The position that stands for the objective among those of the rows.
OBJECTIVE = -1
Leaf: TypeAlias = dict[str, Any]
_RowFactors: TypeAlias = list[tuple[int, int]]


def leaf_of(multiples: Iterable[Sequence[Any]], refuting: bool = False) -> Leaf:
    """Return the leaf of ``(row, factor)`` pairs, in integers."""
    pairs = [(multiple[0], multiple[1]) for multiple in multiples if multiple[1]]
    unit = math.lcm(*{factor.denominator for _, factor in pairs})
    factors = [factor.numerator * (unit // factor.denominator) for _, factor in pairs]
    return {"unit": 0 if refuting else unit, "rows": [place for place, _ in pairs], "factors": factors}


class LeafChecker:
    """Computes leaves' dual bounds in the present ``box``. Indicator rows follow the model's own."""

    def __init__(self, form: IndicatorForm, squares: Any = None) -> None:
        model, indicators = form
        self.box, self.goal = dict(model.variables), model.objective or {}
        self.names = list(model.variables)
        self.rows = [*model.rows, *(indicator.row for indicator in indicators)]
        self._indicators = dict(enumerate(indicators, len(model.rows)))
        #: Whether the objective takes only integer values.
        self.is_integral = (
            bool(self.goal)
            and all(self.box[name].integer for name in names_in(self.goal))
            and all(value.denominator == 1 for value in self.goal.values())
        )
        self._columns = {name: place for place, name in enumerate(self.names)}
        self._quadratics: dict[int, tuple[Hessian, dict[int, Number]]] = {}
        #: ``_scale`` times the curvature of a row, by its position and its sign.
        self._curvatures: dict[tuple[int, int], dict[int, Number]] = {}
        self._meter = Meter()  # for all tables together
        self._scale, self._fixed_rows = 1, len(self.rows)
        if squares is not None:
            self._scale = integer(typed(squares, dict, "squares").get("scale"), "the squares' scale", 1)
            for entry in sequence(squares.get("rows"), "the squares' rows"):
                where, sign, forms = sequence(entry, "a row's squares", 3)
                position = integer(where, "a row", OBJECTIVE, len(self.rows))
                demand(type(sign) is int and sign in (1, -1), "a row's squares have no sign")
                hessian, forms = self._quadratic(position)[0], sequence(forms, "squares")
                self._curvatures[position, sign] = curvature(
                    hessian, sign * self._scale, forms, len(self.names)
                )

    def parts(self, split: Any) -> list[Row] | list[tuple[str, Domain]]:
        """Return the parts where an integer variable or form is at most a value, and is above it."""
        subject, given = sequence(split, "a split", 2)
        value = integer(given, "a split's value")
        if type(subject) is int:
            name = self.names[integer(subject, "a split's variable", 0, len(self.names))]
            low, high, is_integer = self.box[name]
            demand(is_integer, "the tree splits a continuous variable")
            demand(
                between(value, low, high) and value != high, "the tree splits a variable outside its range"
            )
            return [(name, Domain(low, value)), (name, Domain(value + 1, high))]
        factors = integers(subject, "a split's form", len(self.names))
        terms = collect((((name, 1),), factor) for name, factor in zip(self.names, factors))
        demand(all(self.box[key[0][0]].integer for key in terms), "the tree splits a continuous variable")
        demand(terms, "the tree splits on a form of no variable")
        return [Row("split", terms, None, value), Row("split", terms, value + 1, None)]

    def enter(self, part: Row | tuple[str, Domain] | None) -> tuple[str, Domain] | None:
        """Add a row, or give a variable a domain; return the part that undoes it. ``None`` drops a row."""
        if part is None:
            self.rows.pop()
        elif isinstance(part, Row):
            self.rows.append(part)
        else:
            name, old, self.box[part[0]] = part[0], self.box[part[0]], part[1]
            return name, old
        return None

    def bound(self, leaf: Any) -> DualBound:
        """Return the lower bound that a leaf proves on the objective, in the present box."""
        if "order" in typed(leaf, dict, "a leaf") or "sweep" in leaf:
            rows = [each for place, each in enumerate(self.rows) if place not in self._indicators]
            model = Model(self.box, rows, self.goal)
            if "sweep" in leaf:
                return swept_minimum(model, self._meter)
            order = integers(leaf["order"], "a table's order", None, 0, len(self.names))
            return table_minimum(model, [self.names[column] for column in order], self._meter)
        unit = integer(leaf.get("unit"), "a leaf's unit", 0)
        positions = integers(leaf.get("rows"), "a leaf's rows", None, 0, len(self.rows))
        factors = list(zip(positions, integers(leaf.get("factors"), "a leaf's factors", len(positions))))
        demand(len(set(positions)) == len(positions), "a leaf names a row twice")
        sides = sum(factor * self._side(position, factor) for position, factor in factors if factor)
        factors += [(OBJECTIVE, unit)] if unit else []
        if "tangent" in leaf:
            least = self._by_tangent(factors, leaf["tangent"])
        else:
            total = self._less_products(leaf.get("products", []))
            for position, factor in factors:
                for key, value in self._terms(position).items():
                    total[key] = total.get(key, 0) + factor * value
            least = terms_range(*(centred(total, self.box) if leaf.get("centred") else (total, self.box)))[0]
        if least is None:
            return -math.inf
        if not unit:
            return math.inf if least > sides else -math.inf
        return -((sides - least) // unit) if self.is_integral else simplest(Fraction(least - sides, unit))

    def factor(self, position: int, sign: int) -> Terms:
        """Return the slack of a row's upper side (1) or lower one (-1). The variables follow the rows.

        With the sign 0, return a variable itself.
        """
        if position < len(self.rows):
            demand(sign, "a product takes no side of a row")
            terms, side = self.rows[position].terms, self._side(position, sign)
        else:
            name = self.names[position - len(self.rows)]
            terms, end = {((name, 1),): 1}, self.box[name][sign > 0] if sign else 0
            demand(end is not None, "a product takes a bound that is not there")
            side = end or 0
        return difference({(): side * sign}, terms, sign or -1)

    def _less_products(self, products: Any) -> Terms:
        """Return the negative of a sum of products, none of which is negative at a feasible point."""
        total: Terms = {}
        count = len(self.rows) + len(self.names)
        for each in sequence(products, "a leaf's products"):
            multiple, first, sign, second, other = integers(each, "a product", 5)
            demand(
                multiple >= 0 and 0 <= min(first, second) <= max(first, second) < count,
                "a product is out of range",
            )
            is_zero = first < len(self.rows) and self.rows[first].low == self.rows[first].high
            demand(
                sign in (1, -1) and other in (1, -1, 0 if is_zero else 1),
                "a product has a factor of either sign",
            )
            one, two = self.factor(first, sign), self.factor(second, other)
            self._meter.spend(
                4 * len(one) * len(two), length_of([*one.values(), *two.values()]), multiple.bit_length()
            )
            for key, value in product(one, two).items():
                total[key] = total.get(key, 0) - multiple * value
        return total

    def _terms(self, position: int) -> Terms:
        return self.goal if position == OBJECTIVE else self.rows[position].terms

    def _side(self, position: int, factor: int) -> Number:
        row: Row = self.rows[position]
        side = row.high if factor > 0 else row.low
        if (indicator := self._indicators.get(position)) is not None:
            is_on = self.box[indicator.variable][:2] == (indicator.value, indicator.value)
            demand(is_on, "a leaf uses a row whose indicator is not active there")
        demand(side is not None, "a leaf has a multiple of the wrong sign")
        return side or 0

    def _quadratic(self, position: int) -> tuple[Hessian, dict[int, Number]]:
        if position not in self._quadratics or position >= self._fixed_rows:
            self._quadratics[position] = hessian_and_slopes(self._terms(position), self._columns)
        return self._quadratics[position]

    def _by_tangent(self, factors: _RowFactors, tangent: Any) -> Number | None:
        """Bound a sum by its tangent at the point P/q and its curvature, one variable at a time."""
        given, numerators = sequence(tangent, "a tangent", 2)
        q, point = integer(given, "a denominator", 1), integers(numerators, "a point", len(self.names))
        slopes: list[Number] = [0] * len(point)  # q times the gradient
        bends: list[Number] = [0] * len(point)
        twice: Number = 0  # 2q² times the value
        for position, factor in factors:
            hessian, linear = self._quadratic(position)
            for i, value in linear.items():
                slopes[i] += factor * q * value
                twice += factor * q * value * point[i]
            for j, entries in hessian.items():
                if weight := factor * point[j]:
                    for i, value in entries.items():
                        slopes[i] += weight * value
            if hessian and factor:
                sign = 1 if factor > 0 else -1
                demand(
                    (position, sign) in self._curvatures, "a leaf takes a tangent of a row without squares"
                )
                for i, value in self._curvatures[position, sign].items():
                    bends[i] += sign * factor * value
        total = self._scale * (twice + sum(slope * at for slope, at in zip(slopes, point)))
        for domain, at, slope, bend in zip(self.box.values(), point, slopes, bends):
            least = _least_of_parabola(bend, 2 * self._scale * slope, at, q, domain)
            if least is None:
                return None
            total += least
        return Fraction(total, 2 * self._scale * q * q)


def _least_of_parabola(bend: Number, slope: Number, at: int, q: int, domain: Domain) -> Number | None:
    """Return the least of bend·u² + slope·u, where u = q·x − at for a variable x; ``None`` if it has none."""
    values: Iterable[Number | None]
    if bend > 0 and domain.integer:
        below = (2 * bend * at - slope) // (2 * bend * q)
        values = (clamped(below, domain), clamped(below + 1, domain))
    elif bend > 0:
        values = [clamped(Fraction(2 * bend * at - slope, 2 * bend * q), domain)]
    elif bend < 0:
        values = domain[:2]
    elif slope:
        values = [domain.low if slope > 0 else domain.high]
    else:
        return 0
    steps = [None if value is None else q * value - at for value in values]
    return None if None in steps else min((bend * u + slope) * u for u in steps if u is not None)


def middle_of(domain: Domain) -> Number:
    """Return the middle of a domain, rounded down; or its only bound, or 0."""
    low, high, _ = domain
    return (low or high or 0) if low is None or high is None or low == high else (low + high) // 2


def centred(terms: Terms, box: Mapping[str, Domain]) -> tuple[Terms, dict[str, Domain]]:
    """Expand terms around the middle of a box; return them with the box that is moved to 0."""
    moved, meter = {}, Meter()
    for name in names_in(terms):
        low, high, is_integer = box[name]
        middle = middle_of(box[name])
        least, most = (None if end is None else end - middle for end in (low, high))
        moved[name] = Domain(least, most, is_integer)
        shifted: dict[Monomial, Number] = {}
        for key, value in terms.items():
            place = next((place for place, factor in enumerate(key) if factor[0] == name), None)
            if place is None or not middle:
                shifted[key] = shifted.get(key, 0) + value
                continue
            before, exponent, behind = key[:place], key[place][1], key[place + 1 :]
            meter.spend((exponent + 1) * (40 + 10 * len(key)), exponent * middle.numerator.bit_length())
            for n in range(exponent + 1 if low != high else 1):
                part = (*before, (name, n), *behind) if n else before + behind
                shifted[part] = shifted.get(part, 0) + value * math.comb(exponent, n) * middle ** (
                    exponent - n
                )
        terms = shifted
    return terms, moved
