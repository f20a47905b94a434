"""Bound tightening that the checker accepts: by one row, a sum of rows, an ellipsoid or a flow network.

From x + y <= 4 and x - y <= 1, half of each gives x - 5/2 <= 0.

With Q positive definite, x·Qx + b·x <= c is (x − m)·Q(x − m) <= r for the centre m = −Q⁻¹b / 2. By Cauchy and
Schwarz, each (xᵢ − mᵢ)² is then at most r times the i-th diagonal entry of Q⁻¹, and no smaller box holds it.

In a network some rows are nodes, and some variables are arcs between them, or from or to the outside. Where
lowering an arc harms no other row and every cycle costs something, an optimal flow has no cycle. It is then a
sum of paths that start at a supply or end at a demand, so an arc carries no more than those that it connects.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, NotRequired, TypedDict

from polykern.certificates.fields import Meter, demand
from polykern.core.errors import CertificateError
from polykern.core.intervals import (
    Range,
    intersection,
    monomial_range,
    terms_range,
    times,
    without_binary_powers,
)
from polykern.core.limits import require_bits
from polykern.core.model import (
    Domain,
    Model,
    Monomial,
    Row,
    Terms,
    all_rows,
    cleared,
    degree,
    difference,
    is_linear,
    is_variable,
    make_row,
    monomial,
    names_in,
    scaled,
)
from polykern.core.numbers import Number, shorten, simplest


class Multiple(NamedTuple):
    """A multiple of a row: ``factor * variable * (row - side)``, with the upper side if ``factor > 0``.

    Without a ``variable`` that factor is 1. With one, it is never negative or the row is an equality.
    """

    row: int
    factor: Number
    variable: str = ""


def combined(
    multiples: Sequence[Multiple], rows: Sequence[Row], box: Mapping[str, Domain], meter: Meter
) -> Terms:
    """Add up multiples; the sum has a constant term. If all rows are equalities, it is 0 where they hold."""
    denominator = 1
    for each in {multiple.factor.denominator for multiple in multiples}:
        denominator = math.lcm(denominator, each)
        require_bits(denominator.bit_length(), "the common denominator of some multipliers")
    total: dict[Monomial, Number] = {}
    for position, factor, variable in multiples:
        name, terms, low, high = rows[position]
        side = high if factor > 0 else low
        if side is None:
            raise CertificateError(f"a multiple of row {shorten(name)} has the wrong sign")
        whole = factor.numerator * (denominator // factor.denominator)
        size = max((value.numerator.bit_length() for value in terms.values()), default=0)
        meter.spend(4 * len(terms) + 4, whole.bit_length(), size)
        if variable:
            demand(variable in box, f"there is no variable {shorten(variable)}")
            least = box[variable].low
            demand(
                low == high or (least is not None and least >= 0),
                f"row {shorten(name)} is multiplied by {shorten(variable)}, which may be negative",
            )
        for key, value in (*terms.items(), ((), -side)):
            product = monomial([*key, (variable, 1)]) if variable else key
            total[product] = total.get(product, 0) + whole * value
    sums = {key: simplest(Fraction(value, denominator)) for key, value in total.items() if value}
    return without_binary_powers(sums, box)


def upper_bound(
    terms: Terms, multiples: Sequence[Multiple], rows: Sequence[Row], box: Mapping[str, Domain], meter: Meter
) -> Number | None:
    """Bound terms from above, on the points of a box that meet the rows; ``None`` if these fail to."""
    return terms_range(difference(terms, combined(multiples, rows, box, meter)), box)[1]


def bounds_meter(model: Model) -> Meter:
    """Return the meter for all bounds that are inferred in a program."""
    return Meter(allowance=1000 * sum(len(row.terms) for row in all_rows(model)))


def length_of(numbers: Iterable[Number | None]) -> int:
    """Return the most bits of any number, above and below its fraction bar."""
    sizes = [n.numerator.bit_length() + n.denominator.bit_length() for n in numbers if n is not None]
    return max(sizes, default=0)


def _charge(row: Row, variables: Mapping[str, Domain], meter: Meter) -> None:
    own = length_of([*row.terms.values(), row.low, row.high])
    if linear := is_linear(row.terms):
        size = length_of([end for key in row.terms for end in variables[key[0][0]][:2]])
    else:
        size = max(sum(n * length_of(variables[name][:2]) for name, n in key) for key in row.terms)
    meter.spend(20 * len(row.terms) + 40, size + own)
    meter.spend(2 * len(row.terms), size, own if linear else own + size)
    meter.spend(2, own, own)


def implied_bounds(row: Row, variables: Mapping[str, Domain], meter: Meter) -> dict[str, Domain]:
    """Return the variables whose bounds the row tightens; if it cannot hold, some bounds may cross.

    New bounds are integers: rounded inwards for an integer variable, and outwards for a continuous one.

    >>> implied_bounds(Row("r", {(("x", 2),): 3}, None, 50), {"x": Domain(None, None)}, Meter())
    {'x': Domain(low=-4, high=4, integer=True)}
    """
    _charge(row, variables, meter)
    ranges = [times(value, monomial_range(key, variables)) for key, value in row.terms.items()]
    lows = _left_for_each(row.low, [high for _, high in ranges])
    highs = _left_for_each(row.high, [low for low, _ in ranges])
    found: dict[str, Domain] = {}
    for (key, value), own, left in zip(row.terms.items(), ranges, zip(lows, highs)):
        if (allowed := intersection(own, left)) == own:
            continue
        for name, (low, high), divisor in _factor_ranges(key, allowed, value, variables):
            old = found.get(name, variables[name])
            up = 1 if old.integer else -1
            low = None if low is None else -up * (-up * low // divisor)
            high = None if high is None else up * (up * high // divisor)
            if (interval := intersection(old[:2], (low, high))) != old[:2]:
                found[name] = Domain(*interval, old.integer)
    return found


def _left_for_each(side: Number | None, bounds: list[Number | None]) -> list[Number | None]:
    """Return, for each term, the side less the activity bounds of all other terms."""
    if side is None or (unbounded := bounds.count(None)) > 1:
        return [None] * len(bounds)
    left = side - sum(filter(None, bounds))
    return [left if end is None else None if unbounded else left + end for end in bounds]


def _factor_ranges(
    key: Monomial, allowed: Range, value: Number, variables: Mapping[str, Domain]
) -> Iterator[tuple[str, Range, Number]]:
    """Bound each variable of a term that lies in a range: by two numbers, and a positive divisor."""
    low, high = allowed
    if is_variable(key):
        yield (key[0][0], allowed, value) if value > 0 else (key[0][0], times(-1, allowed), -value)
    elif low is not None and high is not None:
        least = [_least_size(monomial_range((factor,), variables)) for factor in key]
        zeros, product = least.count(0), math.prod(size for size in least if size)
        for (name, exponent), size in zip(key, least):
            if zeros == (not size):
                power = Fraction(max(-low, high, 0) * (size or 1), max(value, -value) * product)
                root = _root(math.floor(power), exponent)
                root += not variables[name].integer and root**exponent < power
                yield name, (-root, root), 1


def _least_size(interval: Range) -> Number:
    low, high = interval
    return max(0, low or 0, -(high or 0))


def _root(value: int, exponent: int) -> int:
    """Return the largest integer whose power is at most ``value``, by Newton's method."""
    if exponent >= value.bit_length():
        return min(value, 1)
    root = 1 << -(-value.bit_length() // exponent)
    while (better := ((exponent - 1) * root + value // root ** (exponent - 1)) // exponent) < root:
        root = better
    return int(root)


def ellipsoid_bounds(row: Row, variables: Mapping[str, Domain], meter: Meter) -> dict[str, Domain]:
    """Return the variables whose bounds a convex quadratic row tightens; if it cannot hold, bounds cross.

    New bounds are integers, as in ``implied_bounds``. Terms outside the definite blocks count by their range.

    >>> circle = Row("r", {(("x", 2),): 1, (("x", 1), ("y", 1)): 1, (("y", 2),): 1}, None, 12)
    >>> ellipsoid_bounds(circle, dict.fromkeys("xy", Domain(0, None)), Meter())["x"]
    Domain(low=0, high=4, integer=True)
    """
    found: dict[str, Domain] = {}
    for _, terms, _, side in (cleared(row), scaled(cleared(row), -1)) if degree(row.terms) == 2 else ():
        if side is None:
            continue
        axes: dict[str, tuple[Fraction, Fraction]] = {}
        for names in _blocks(terms):
            if (block := _centred(names, terms, meter)) is not None:
                axes.update(block)
        least = terms_range({key: n for key, n in terms.items() if key[0][0] not in axes}, variables)[0]
        if least is None:
            continue
        reach = side - least - sum(Fraction(terms.get(((x, 1),), 0) * m, 2) for x, (m, _) in axes.items())
        for name, (middle, spread) in axes.items():
            old = found.get(name, variables[name])
            low = -_highest(-middle, reach * spread, old.integer) if reach >= 0 else 1
            high = _highest(middle, reach * spread, old.integer) if reach >= 0 else 0
            if (interval := intersection(old[:2], (low, high))) != old[:2]:
                found[name] = Domain(*interval, old.integer)
    return found


def _highest(middle: Fraction, square: Number, inwards: bool) -> int:
    """Round ``middle + sqrt(square)`` down; or else to an integer that is no smaller."""
    scale = middle.denominator
    below = (middle.numerator + math.isqrt(math.floor(square * scale * scale))) // scale
    return below if inwards else below + 1


def _blocks(terms: Terms) -> Iterator[list[str]]:
    """Yield the groups of variables that products connect."""
    products = [key for key in terms if degree([key]) == 2]
    neighbours: dict[str, list[str]] = {name: [] for name in names_in(products)}
    for key in products:
        neighbours[key[0][0]].append(key[-1][0])
        neighbours[key[-1][0]].append(key[0][0])
    seen: set[str] = set()
    for first in (name for name in neighbours if name not in seen):
        block = [first]
        seen.add(first)
        for name in block:
            block += (fresh := [other for other in dict.fromkeys(neighbours[name]) if other not in seen])
            seen.update(fresh)
        yield sorted(block)


def _centred(names: list[str], terms: Terms, meter: Meter) -> dict[str, tuple[Fraction, Fraction]] | None:
    """Return each variable's centre and its diagonal entry of Q⁻¹; ``None`` unless Q is positive definite.

    Elimination without fractions (Bareiss) turns [2Q | I] into the adjugate; its pivots are the minors.
    """
    size = len(names)
    if any(terms.get(((name, 2),), 0) <= 0 for name in names):
        return None
    meter.spend(size * size)

    def entry(x: str, y: str) -> int:
        return int(2 * terms[((x, 2),)] if x == y else terms.get(((min(x, y), 1), (max(x, y), 1)), 0))

    rows = [[entry(x, y) for y in names] + [int(x == y) for y in names] for x in names]
    bits = size * max(abs(value) for each in rows for value in each).bit_length()
    meter.spend(size**3, bits, bits)
    minor = 1
    for place in range(size):
        top = rows[place]
        if (pivot := top[place]) <= 0:
            return None
        rows = [
            each if each is top else [(pivot * a - each[place] * b) // minor for a, b in zip(each, top)]
            for each in rows
        ]
        minor = pivot
    slopes = [terms.get(((name, 1),), 0) for name in names]
    centres = (Fraction(-sum(a * b for a, b in zip(each[size:], slopes)), minor) for each in rows)
    diagonal = (Fraction(2 * each[size + k], minor) for k, each in enumerate(rows))
    return dict(zip(names, zip(centres, diagonal)))


#: The outside is one more node, which takes and gives any amount.
_OUTSIDE = -1


class _Arc(NamedTuple):
    """A variable above its lower bound; without a name, the slack of an inequality."""

    name: str | None
    tail: int
    head: int


class Flows:
    """Which variables of a model can be arcs, and the bounds that a network gives them."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._nonlinear = set(names_in(k for row in all_rows(model) for k in row.terms if not is_variable(k)))
        #: The positions of the rows that hold each variable as a term of its own.
        self.rows_of: dict[str, list[int]] = {name: [] for name in model.variables}
        for position, row in enumerate(model.rows):
            for key in filter(is_variable, row.terms):
                self.rows_of[key[0][0]].append(position)

    def _cost(self, name: str) -> Number:
        return (self._model.objective or {}).get(((name, 1),), 0) * (-1 if self._model.maximize else 1)

    def may_be_arc(self, name: str) -> bool:
        """Tell whether a variable is linear, has a lower bound, and costs no more when it is lower."""
        has_lower_bound = self._model.variables[name].low is not None
        return name not in self._nonlinear and has_lower_bound and self._cost(name) >= 0

    def harmed_by_less(self, name: str) -> list[int]:
        """List the rows that may fail when a variable is lowered."""
        rows, key = self._model.rows, ((name, 1),)
        sides = ((k, rows[k].low if rows[k].terms[key] > 0 else rows[k].high) for k in self.rows_of[name])
        return [k for k, side in sides if side is not None]

    def bounds(
        self, nodes: Sequence[Multiple], names: Sequence[str], box: Mapping[str, Domain], meter: Meter
    ) -> dict[str, Domain]:
        """Return the arcs whose upper bounds a network tightens. A scaled node is inflow less outflow."""
        places = {node.row: place for place, node in enumerate(nodes)}
        are_distinct = len(places) == len(nodes)
        demand(are_distinct and all(node.factor for node in nodes), "a node is empty or repeated")
        arcs = [self._arc(name, nodes, places, meter) for name in dict.fromkeys(names)]
        integrality = {self._model.variables[name].integer for name in names}
        demand(len(integrality) == 1, "its arcs are not all integer or all continuous")
        lows = {((name, 1),): self._model.variables[name].low or 0 for name in names}
        supplies: list[Number] = []
        demands: list[Number] = []
        for place, (position, factor, _) in enumerate(nodes):
            size = max(factor.numerator.bit_length(), factor.denominator.bit_length())
            meter.spend(10 + 10 * len(self._model.rows[position].terms), size, size)
            title, terms, low, high = scaled(self._model.rows[position], factor)
            least, most = terms_range({key: value for key, value in terms.items() if key not in lows}, box)
            if (side := high if low is None else low) is None or least is None or most is None:
                raise CertificateError(f"the demand of row {shorten(title)} has no bound")
            side -= sum(value * lows[key] for key, value in terms.items() if key in lows)
            for amounts, amount in ((supplies, most - side), (demands, side - least)):
                amounts.append(max(0, math.ceil(amount) if integrality == {True} else amount))
            if low != high:
                arcs.append(_Arc(None, _OUTSIDE, place) if low is None else _Arc(None, place, _OUTSIDE))

        free = [(tail, head) for name, tail, head in arcs if name is None or not self._cost(name)]
        acyclic = list(_last_first([*range(len(nodes)), _OUTSIDE], free))
        demand(len(acyclic) > len(nodes), "a cycle costs nothing")
        ahead = _within_reach(demands, [(tail, head) for _, tail, head in arcs])
        behind = _within_reach(supplies, [(head, tail) for _, tail, head in arcs])
        found = {}
        for name, tail, head in arcs:
            if name is not None:
                (demanded, can_leave), (supplied, can_enter) = ahead[head], behind[tail]
                most = min(demanded + can_leave * supplied, supplied + can_enter * demanded)
                high_bound, old = math.ceil(lows[((name, 1),)] + most), box[name]
                if old.high is None or high_bound < old.high:
                    found[name] = old._replace(high=high_bound)
        return found

    def _arc(self, name: str, nodes: Sequence[Multiple], places: Mapping[int, int], meter: Meter) -> _Arc:
        """Return a variable as an arc, or refuse it."""
        demand(name in self.rows_of, f"there is no variable {shorten(name)}")
        meter.spend(20 + 4 * len(self.rows_of[name]))
        entries = ((k, self._model.rows[k].terms[((name, 1),)]) for k in self.rows_of[name] if k in places)
        incidences = [(nodes[places[k]].factor * entry, places[k]) for k, entry in entries]
        may_fall = self.may_be_arc(name) and all(k in places for k in self.harmed_by_less(name))
        if not may_fall or sorted(sign for sign, _ in incidences) not in ([-1], [1], [-1, 1]):
            raise CertificateError(f"{shorten(name)} is no arc")
        return _Arc(name, dict(incidences).get(-1, _OUTSIDE), dict(incidences).get(1, _OUTSIDE))


def _last_first(nodes: Sequence[int], arcs: Sequence[tuple[int, int]]) -> Iterator[tuple[int, set[int]]]:
    """Yield the nodes that lead to no cycle, with the heads of their arcs, each after all those heads."""
    heads: dict[int, set[int]] = {node: set() for node in nodes}
    tails: dict[int, set[int]] = {node: set() for node in nodes}
    for tail, head in arcs:
        heads[tail].add(head)
        tails[head].add(tail)
    waiting = {node: len(heads[node]) for node in nodes}
    ready = [node for node in nodes if not waiting[node]]
    for node in ready:
        yield node, heads[node]
        for tail in tails[node]:
            waiting[tail] -= 1
            if not waiting[tail]:
                ready.append(tail)


def _within_reach(amounts: list[Number], arcs: list[tuple[int, int]]) -> dict[int, tuple[Number, bool]]:
    """For each node, bound the amounts of the nodes that it reaches, and tell if it may reach outside."""
    total, inner = sum(amounts), [(tail, head) for tail, head in arcs if tail != _OUTSIDE]
    reach = dict.fromkeys(range(len(amounts)), (total, any(head == _OUTSIDE for _, head in inner)))
    reach[_OUTSIDE] = (0, True)
    for node, heads in _last_first(list(reach), inner):
        if node != _OUTSIDE:
            most = amounts[node] + sum(reach[head][0] for head in heads)
            reach[node] = (min(most, total), any(reach[head][1] for head in heads))
    return reach


class BoundStep(TypedDict):
    """A bound-tightening step: the named variables get the bounds that a row, or a sum of rows, implies.

    The position after the last row stands for the cutoff.
    """

    row: NotRequired[int]
    multiples: NotRequired[list[Multiple]]
    #: Whether the row is convex, and gives the box of its ellipsoid.
    ellipsoid: NotRequired[bool]
    #: The arcs of a network, whose nodes are the multiples.
    arcs: NotRequired[list[str]]
    variables: list[str]


class BoundRules:
    """The bounds that steps imply in one model. ``rows`` are its rows, and perhaps a cutoff after them."""

    def __init__(self, model: Model, rows: Sequence[Row], only_optimal: bool = False) -> None:
        """With ``only_optimal``, a step may cut off a point if that leaves a better one."""
        self._model, self._rows, self._only_optimal = model, rows, only_optimal

    @cached_property
    def flows(self) -> Flows:
        return Flows(self._model)

    def implied_by(self, step: BoundStep, box: Mapping[str, Domain], meter: Meter) -> dict[str, Domain]:
        """Return the variables whose bounds a step tightens; if its rows cannot hold, bounds may cross."""
        if "arcs" in step:
            demand(self._only_optimal, "a network bounds only the optimal points")
            demand(max(sources_of(step), default=0) < len(self._model.rows), "the cutoff is no node")
            return self.flows.bounds(step["multiples"], step["arcs"], box, meter)
        rule = ellipsoid_bounds if step.get("ellipsoid") else implied_bounds
        return rule(source_of(step, self._rows, box, meter), box, meter)


def source_of(step: BoundStep, rows: Sequence[Row], box: Mapping[str, Domain], meter: Meter) -> Row:
    """Return the row from which a step takes its bounds."""
    if "row" in step:
        return rows[step["row"]]
    return make_row("a sum of rows", combined(step["multiples"], rows, box, meter), None, 0)


def sources_of(step: BoundStep) -> list[int]:
    """List the positions of the rows that a step uses."""
    return [step["row"]] if "row" in step else [multiple.row for multiple in step["multiples"]]
