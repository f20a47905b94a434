"""The QUBO of a bounded integer program, with penalty weights that keep exactly its optimal points.

docs/annealers.md has the proofs. Stored certificates depend on every choice that is made here.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from polykern.certificates.answers.presolve import first_presolved, spin_names
from polykern.certificates.answers.statuses import leaf_bounds
from polykern.certificates.bounds import bounds_meter
from polykern.certificates.definitions import composed
from polykern.certificates.fields import demand
from polykern.core.errors import CertificateError
from polykern.core.intervals import terms_range
from polykern.core.limits import require
from polykern.core.model import (
    BINARY,
    Assignment,
    Model,
    Monomial,
    Row,
    Terms,
    collect,
    degree,
    evaluate,
    first_failure,
    is_binary,
    is_linear,
    less_constant,
    make_row,
    monomial,
    primed,
)
from polykern.core.numbers import Number, rounded_up, shorten
from polykern.core.rows import is_bounded, is_fixed, normalized, span


def _steps(total: int, first: int = 1) -> Iterator[int]:
    """Yield doubling weights, and what is left of a total. Their sums are at most ``first`` apart."""
    while total > 0:
        yield min(first, total)
        total, first = total - first, 2 * first


def _key(*names: str) -> Monomial:
    return monomial((name, 1) for name in names)


class BitForm:
    """A program on bounded integers as a normalized ``model`` on bits; ``values`` has its variables in those.

    A 0/1 variable and a spin become one bit of the same name.
    """

    def __init__(self, source: Model) -> None:
        self.values: dict[str, Terms] = {}
        spins, bits, rows = set(spin_names(source)), dict[str, None](), list[Row]()
        for name, domain in source.variables.items():
            demand(
                is_bounded(domain) and (domain.integer or is_fixed(domain)), f"no bits hold {shorten(name)}"
            )
            low, steps = domain.low or 0, [2] if name in spins else list(_steps(int(span(domain))))
            require("terms", len(bits) + len(steps), "the number of bits")
            names = [primed(f"{name}_b{k}", source.variables) for k in range(len(steps))]
            if name in spins or is_binary(domain):
                names = [name]
                rows += [] if steps else [Row(name, {_key(name): 1}, low, low)]
            bits.update(dict.fromkeys(names))
            self.values[name] = collect([((), low), *zip(map(_key, names), steps)])
        self._meter = bounds_meter(source)
        rows += (make_row(name, self._in_bits(terms), low, high) for name, terms, low, high in source.rows)
        whole = Model(
            dict.fromkeys(bits, BINARY), rows, self._in_bits(source.objective or {}), source.maximize
        )
        model = normalized(whole, fixing_unused=False)
        if model is None:
            raise CertificateError("the program is infeasible")
        self.model = model

    def _in_bits(self, terms: Terms) -> Terms:
        changed = {name: self.values[name] for key in terms for name, _ in key}
        changed = {name: value for name, value in changed.items() if value != {_key(name): 1}}
        return composed(terms, changed, self._meter) if changed else terms

    def lifted(self, bits: Assignment) -> dict[str, Number]:
        """Return the source's point for some bits."""
        return {name: evaluate(terms, bits) for name, terms in self.values.items()}


def lagrangian(model: Model, multipliers: Mapping[int, Number]) -> Model:
    """Return the model without rows whose objective has these multiples of linear rows, less their sides."""
    pairs = list((model.objective or {}).items())
    for position, factor in multipliers.items():
        _, terms, low, high = model.rows[position]
        side = high if factor > 0 else low
        demand(side is not None and is_linear(terms), "a multiplier has the wrong sign, or no linear row")
        pairs += ((key, factor * value) for key, value in less_constant(terms, side or 0).items())
    return Model(model.variables, [], collect(pairs))


def _narrowed(row: Row, multiplier: Number, gap: Number, model: Model) -> Row:
    """Give a row the second side that every optimal point meets, if that says anything."""
    (name, terms, low, high), (least, most) = row, terms_range(row.terms, model.variables)
    if multiplier > 0 and (side := high - gap // multiplier) > (least if low is None else low):  # type: ignore[operator]
        return Row(name, terms, side, high)
    if multiplier < 0 and (side := low + gap // -multiplier) < (most if high is None else high):  # type: ignore[operator]
        return Row(name, terms, low, side)
    return row


def _repair_costs(rows: Sequence[Row], objective: Terms) -> Iterator[Number | float]:
    """Yield, for each row, the most that it costs to lessen its violation by a flip that harms no other."""
    locks, costs = Counter[tuple[str, int]](), defaultdict[tuple[str, int], Number](int)
    for row in rows:
        signs = [sign for sign, side in ((1, row.high), (-1, row.low)) if side is not None]
        ways = (
            (name, 1 if sign * n > 0 else -1)
            for key, n in row.terms.items()
            for name, _ in key
            for sign in signs
        )
        locks.update(set(ways))
    for key, value in objective.items():
        for (name, _), way in itertools.product(key, (1, -1)):
            costs[name, way] += way * value if len(key) == 1 else max(0, way * value)
    for _, terms, low, high in rows:
        reach = math.inf if low is None or high is None else high - low + 1
        signs = [sign for sign, side in ((-1, high), (1, low)) if side is not None]
        flips = [(key[0][0], 1 if sign * n > 0 else -1) for key, n in terms.items() for sign in signs]
        is_free = all(locks[flip] == len(signs) - 1 for flip in flips)
        is_short = all(-reach <= n <= reach for n in terms.values())
        yield (
            max(0, *map(costs.__getitem__, flips)) if is_linear(terms) and is_free and is_short else math.inf
        )


def _above(least: Number | float) -> int:
    """Return the next integer with at most four significant digits, which a library's doubles can hold."""
    return int(rounded_up(math.floor(least) + 1, 4))


def _product_penalty(first: str, second: str, result: str) -> Terms:
    """Return Rosenberg's polynomial: 0 where one bit is the product of two others, and else at least 1."""
    return {_key(first, second): 1, _key(first, result): -2, _key(second, result): -2, _key(result): 3}


class Penalty(NamedTuple):
    """A polynomial whose least value over its own bits is 0 where a row holds, and else at least 1."""

    terms: Terms
    weight: int


class Qubo:
    """The ``cost`` and the ``penalties`` of a model on bits, given a feasible point and a dual bound.

    The ``proof`` bounds the Lagrangian of the ``multipliers``.
    """

    def __init__(
        self, model: Model, point: Assignment, multipliers: Mapping[int, Number], proof: Mapping[str, Any]
    ) -> None:
        demand((failure := first_failure(model, point)) is None, f"its point does not meet {failure}")
        bound = min(leaf_bounds(first_presolved(lagrangian(model, multipliers)), proof))
        if isinstance(bound, float):
            raise CertificateError("it proves no dual bound")
        objective = model.objective or {}
        gap = evaluate(objective, point) - bound
        rows = [_narrowed(row, multipliers.get(k, 0), gap, model) for k, row in enumerate(model.rows)]
        self.bits, self.penalties = dict(model.variables), list[Penalty]()
        self._products: dict[tuple[str, str], str] = {}
        self._size = len(objective)
        for position, (row, repair) in enumerate(zip(rows, _repair_costs(rows, objective))):
            factor = multipliers.get(position, 0)
            weight = _above(min(repair, gap + max(factor, -factor)))
            self.penalties.append(Penalty(self._penalty(row, f"slack{position + 1}_"), weight))
        for pair, name in self._products.items():
            self.penalties.append(Penalty(_product_penalty(*pair, name), _above(gap)))
        self.cost = self._quadratic(objective)

    def model(self, heaviest: Number | float = math.inf) -> Model:
        """Return the QUBO. If its weights are cut to ``heaviest``, nothing is proved of it."""
        weighted = ((terms, int(min(weight, heaviest))) for terms, weight in self.penalties)
        pairs = ((key, weight * value) for terms, weight in weighted for key, value in terms.items())
        return Model(dict(self.bits), [], collect(itertools.chain(self.cost.items(), pairs)))

    def _new_bit(self, name: str) -> str:
        self.bits[name := primed(name, self.bits)] = BINARY
        return name

    def _bit_for(self, key: Monomial) -> str:
        """Return a bit that stands for a monomial of a row."""
        name = key[0][0]
        for other, _ in key[1:]:
            if (name, other) not in self._products:
                self._products[name, other] = self._new_bit(f"product{len(self.bits)}")
            name = self._products[name, other]
        return name

    def _penalty(self, row: Row, prefix: str) -> Terms:
        """Return u² for an equation, else u(u - 1)/2, where u is the row less its lower side and a slack."""
        least, most = (int(end or 0) for end in terms_range(row.terms, self.bits))
        low, high = least if row.low is None else int(row.low), most if row.high is None else int(row.high)
        terms = row.terms
        is_extreme = high == least or low == most
        if not is_extreme or degree(terms) > 2:
            terms = {_key(self._bit_for(key)): value for key, value in terms.items()}
        if is_extreme:
            return {key: n if high == least else -n for key, n in less_constant(terms, low).items()}
        form = [(key[0][0], int(value)) for key, value in terms.items()]
        form += [(self._new_bit(f"{prefix}{k}"), -step) for k, step in enumerate(_steps(high - low - 1, 2))]
        self._size += len(form) ** 2 // 2
        require("terms", self._size, f"the size of the QUBO with row {shorten(row.name)}")
        odd = int(low != high)
        square: Terms = {(): low * (low + odd) >> odd}
        square |= {_key(name): a * (a - 2 * low - odd) >> odd for name, a in form}
        pairs = itertools.combinations(sorted(form), 2)
        return square | {((x, 1), (y, 1)): 2 * a * b >> odd for (x, a), (y, b) in pairs}

    def _quadratic(self, objective: Terms) -> Terms:
        """Return a quadratic whose least value over its new bits is the objective.

        Again and again, a new bit replaces the pair that most terms of a higher degree hold.
        """
        pairs = [(key, value) for key, value in objective.items() if len(key) <= 2]
        long = [([name for name, _ in key], value) for key, value in objective.items() if len(key) > 2]
        require("terms", sum(len(names) ** 2 // 8 for names, _ in long), "lowering the objective's degree")
        holders = defaultdict[tuple[str, str], set[int]](set)
        for place, (names, _) in enumerate(long):
            for pair in itertools.combinations(names, 2):
                holders[pair].add(place)
        heap = sorted((-len(places), pair) for pair, places in holders.items())
        while heap:
            count, pair = heapq.heappop(heap)
            if -count != len(places := holders[pair]):
                if places:
                    heapq.heappush(heap, (-len(places), pair))
                continue
            bit, values = self._new_bit(f"product{len(self.bits)}"), [long[place][1] for place in places]
            weight = max(sum(n for n in values if n > 0), -sum(n for n in values if n < 0))
            pairs += ((key, weight * n) for key, n in _product_penalty(*pair, bit).items())
            new = set()
            for place in list(places):
                names = long[place][0]
                for each in itertools.combinations(names, 2):
                    holders[each].discard(place)
                names[:] = sorted({*names, bit} - {*pair})
                for each in itertools.combinations(names, 2) if len(names) > 2 else ():
                    holders[each].add(place)
                    new.update([each] if bit in each else [])
            for each in new:
                heapq.heappush(heap, (-len(holders[each]), each))
        return collect([*pairs, *((_key(*names), n) for names, n in long)])
