"""Division by many polynomials: over the rationals by FLINT, and over any other field term by term."""

from __future__ import annotations

import bisect
import contextlib
import functools
import heapq
import itertools
import math
import operator
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar

import flint

from polykern.core.limits import current, require, require_bits
from polykern.rings.base.flint_types import INTEGER, Domain, FlintType
from polykern.rings.ideals.groebner import trial
from polykern.rings.ideals.groebner.exponents import (
    Dense,
    Exponents,
    Pair,
    Step,
    exponents_of,
    leads_of,
    ordering,
)
from polykern.rings.polynomials.orders import NATIVE, TermOrder, weight_rows

if TYPE_CHECKING:
    from polykern.rings.ideals.groebner.multimodular import ManyPrimes

T = TypeVar("T")
#: Coefficients by packed monomials. In the basis, the leading term comes first.
_Row: TypeAlias = dict[int, Any]
#: An element's size, its leading monomial, its coefficient, and the other terms.
_Divisor: TypeAlias = tuple[int, int, Any, list[tuple[int, Any]]]
#: The key of a term that nothing reduces, and that so records by what a remainder was scaled.
_MARKER = -1
_STEPS_UNCHECKED = 16
#: So many useless pairs tell the time for the others; and less time than this is not worth a matrix.
_SAMPLES, _SECONDS_FOR_A_MATRIX = 3, 0.01
#: The operations on terms past which FLINT or NumPy is faster than Python: in a step, and for each monomial.
_SMALL_STEP, _SMALL_SHARE = 3000, 12


class Reducer(Protocol):
    """A growing list of polynomials, by which others are reduced."""

    def load(self, basis: Sequence[Dense]) -> None:
        """Start from these polynomials."""

    def extend(self, step: Step) -> list[Exponents]:
        """Add the remainders of one degree, and return their leads, of which none divides a later one."""

    def elements(self, positions: Sequence[int]) -> list[Dense]:
        """List some elements."""

    def normal_forms(self, polynomials: Sequence[Dense]) -> list[tuple[Dense, Any]]:
        """Return each remainder, and its denominator. No divisor may be constant."""

    def reduced(self, positions: Sequence[int]) -> list[Dense]:
        """List some elements with their tails reduced."""
        basis = self.elements(positions)
        tails = self.normal_forms([dict(itertools.islice(f.items(), 1, None)) for f in basis])
        return [{m: f[m] * scale} | tail for f, m, (tail, scale) in zip(basis, leads_of(basis), tails)]


class IntegerReducer(Reducer):
    """A list of primitive integer polynomials, by which others are reduced without fractions.

    FLINT keeps terms in three orders only. Any other is carried by its lex: each linear form that the order
    compares gets a variable of its own, placed first, with the form's value as its exponent. The forms have
    no negative entry, so one monomial divides another exactly if it did before.
    """

    def __init__(self, order: TermOrder) -> None:
        trial.reserve()
        self._rows = [] if order in NATIVE else weight_rows(order)
        # A last variable marks a term that nothing reduces, and so records by what a remainder was scaled.
        count = len(self._rows) + order._size() + 1
        self._context = INTEGER.context(("x", count), "lex" if self._rows else str(order))
        self._marker = self._context.gen(count - 1)
        self._basis: list[Any] = []
        self._order, self._carried = order, functools.cache(self._with_forms)
        self._primes: ManyPrimes | None = None
        #: The elements that have been dictionaries, since FLINT is slow to list its terms.
        self._known: dict[int, Dense] = {}
        #: What useless pairs are expected to take, after a step under primes.
        self._wasted: list[float] = []
        self._append([])

    def _with_forms(self, exponents: Exponents) -> Exponents:
        forms = [sum(map(operator.mul, row, exponents)) for row in self._rows] if self._rows else ()
        return (*forms, *exponents, 0)

    def _exponents(self, carried: Sequence[Any]) -> Exponents:
        return tuple(map(int, carried[len(self._rows) : -1]))

    def _raw(self, f: Dense) -> Any:
        return self._context.from_dict({self._carried(key): value for key, value in f.items()})

    def _dense(self, raw: Any) -> Dense:
        return dict(zip(exponents_of(raw, len(self._rows), -1), map(int, raw.coeffs())))

    def _append(self, raws: list[Any]) -> None:
        self._basis += raws
        require("terms", sum(map(len, self._basis)), "a Gröbner basis")
        # The shortest divisor is taken, as in F4.
        self._divisors = flint.fmpz_mpoly_vec(sorted(self._basis, key=len), self._context)

    def load(self, basis: Sequence[Dense]) -> None:
        self._known = dict(enumerate(basis))
        self._append(list(map(self._raw, basis)))

    def elements(self, positions: Sequence[int]) -> list[Dense]:
        self._known |= {at: self._dense(self._basis[at]) for at in positions if at not in self._known}
        return [self._known[at] for at in positions]

    def _s_polynomial(self, lcm: Exponents, i: int, j: int) -> Any:
        f, g, term = self._basis[i], self._basis[j], self._context.term
        a, b = f.leading_coefficient(), g.leading_coefficient()
        multiple = term(a.lcm(b), self._carried(lcm))
        return multiple / term(a, f.monomial(0)) * f - multiple / term(b, g.monomial(0)) * g

    def _remainder(self, raw: Any, others: list[Any]) -> Any:
        vector = self._divisors if others is self._basis else flint.fmpz_mpoly_vec(others, self._context)
        return raw.reduction_primitive_part(vector) if raw and others else raw.primitive()[1]

    def _insert(self, raw: Any, new: list[Any], step: Step) -> bool:
        """Add a remainder to a reduced echelon form, and tell whether it was of use."""
        raw = self._remainder(self._remainder(raw, self._basis), new)
        if not raw or (step.is_wanted and not step.is_wanted(self._exponents(raw.monomial(0)))):
            return False
        require_bits(raw.leading_coefficient().bit_length(), "a coefficient of a Gröbner basis")
        lead = raw.monomial(0)
        new[:] = [*(self._remainder(other, [raw]) if other[lead] else other for other in new), raw]
        return True

    def _many_primes(self) -> ManyPrimes:
        from polykern.rings.ideals.groebner.multimodular import ManyPrimes

        primes = self._primes = self._primes or ManyPrimes(self._order)
        if fresh := self.elements(range(len(primes.supports.leads), len(self._basis))):
            primes.append(fresh)
        return primes

    def extend(self, step: Step) -> list[Exponents]:
        """Reduce pair by pair, until the useless pairs take so long that primes are worth a try.

        Time only chooses the way to the one reduced basis; so not where dropped remainders leave a choice.
        """
        new: list[Any] = []
        waiting, wasted, self._wasted = list(step.pairs[::-1]), self._wasted, []
        enough = math.inf if step.is_wanted else _SECONDS_FOR_A_MATRIX
        while waiting and len(new) != step.most:
            seconds = len(waiting) * sum(wasted[-_SAMPLES:]) / _SAMPLES
            if len(wasted) >= _SAMPLES and seconds > enough:
                (found, useful), enough = self._many_primes().tried(step, seconds), 2 * seconds
                if found is not None:
                    new, self._wasted = list(map(self._raw, found)), [1.5 * each for each in wasted]
                    self._known |= () if step.given else enumerate(found, len(self._basis))
                    break
                waiting += useful[::-1]
            start = time.process_time()
            if not self._insert(self._s_polynomial(*waiting.pop()), new, step):
                wasted.append(time.process_time() - start)
        for f in step.given:
            self._insert(self._raw(f), new, step)
        if new:
            self._append(new)
        return [self._exponents(raw.monomial(0)) for raw in new]

    def normal_forms(self, polynomials: Sequence[Dense]) -> list[tuple[Dense, Any]]:
        forms, mark = [], self._marker.monomial(0)
        for f in polynomials:
            raw = (self._raw(f) + self._marker).reduction_primitive_part(self._divisors)
            scale = raw[mark]
            forms.append((self._dense(raw - scale * self._marker), scale))
        return forms


class GenericReducer(Reducer):
    """A list of polynomials, monic or over rational functions primitive, by which others are reduced."""

    def __init__(self, order: TermOrder, domain: Domain) -> None:
        self._has_gcd = domain.has_gcd
        self._packing = ordering(order, 2 * order._size() * current().exponent)
        self._basis: list[_Row] = []
        self._divisors: list[_Divisor] = []
        self._chosen: dict[int, _Divisor] = {}
        self._standard: set[int] = set()

    def _row(self, f: Dense) -> _Row:
        return {self._packing.pack(key): value for key, value in f.items()}

    def _dense(self, row: _Row) -> Dense:
        return {self._packing.unpack(key): value for key, value in row.items()}

    def _size(self, values: Collection[Any]) -> int:
        return sum(map(len, values)) if self._has_gcd else len(values)

    def _normalised(self, row: _Row) -> _Row:
        """Divide by the content, or over a field by the first coefficient."""
        if not self._has_gcd:
            inverse = 1 / next(iter(row.values()))
            return {key: value * inverse for key, value in row.items()}
        common, *others = sorted(row.values(), key=len)
        for value in others:
            if common.is_one():
                return row
            common = common.gcd(value)
        return {key: value / common for key, value in row.items()}

    def _index(self, position: int) -> None:
        """Take a new or changed element among the divisors, which ascend by size."""
        (lead, scale), *tail = (row := self._basis[position]).items()
        self._divisors = [each for each in self._divisors if each[1] != lead]
        bisect.insort(self._divisors, (self._size(row.values()), lead, scale, tail))
        self._standard = set()

    def load(self, basis: Sequence[Dense]) -> None:
        self._basis = [self._normalised(self._row(f)) for f in basis]
        self._divisors = []
        for at in range(len(basis)):
            self._index(at)

    def elements(self, positions: Sequence[int]) -> list[Dense]:
        return [self._dense(self._basis[at]) for at in positions]

    def _spend(self, factor: Any, count: int) -> None:
        """Note that so many terms are multiplied by a factor."""

    def _divisor(self, key: int) -> _Divisor | None:
        """Return the smallest element that reduces a monomial."""
        if key in self._chosen or key in self._standard:
            return self._chosen.get(key)
        guards = self._packing.guards
        for each in self._divisors:
            if not (key - each[1]) & guards:
                return self._chosen.setdefault(key, each)
        self._standard.add(key)
        return None

    def _remainder(self, row: _Row, kept: int = _MARKER) -> _Row:
        """Return a multiple of the remainder, largest term first. One monomial may be kept as it is."""
        heap, steps = sorted(-key for key in row), 0
        while heap:
            key = -heapq.heappop(heap)
            if not row[key]:
                del row[key]
                continue
            if key in (kept, _MARKER) or (divisor := self._divisor(key)) is None:
                continue
            (_, lead, scale, tail), factor = divisor, -row.pop(key)
            if self._has_gcd:
                common = factor.gcd(scale)
                factor, scale = factor / common, scale / common
                if not scale.is_one():
                    row = dict(zip(row, map(scale.__mul__, row.values())))
            self._spend(factor, len(tail))
            shift = key - lead
            for other, value in tail:
                known = row.get(other := other + shift)
                if known is None:
                    heapq.heappush(heap, -other)
                row[other] = factor * value if known is None else known + factor * value
            if not (steps := steps + 1) % _STEPS_UNCHECKED:
                require("terms", self._size(row.values()), "a Gröbner basis")
        return dict(sorted(row.items(), reverse=True))

    def _s_polynomials(self, pairs: Sequence[Pair]) -> Iterator[_Row]:
        for lcm, i, j in pairs:
            top = self._packing.pack(lcm)
            row: _Row = {}
            (first, a), (second, b) = (next(iter(self._basis[at].items())) for at in (i, j))
            if self._has_gcd:
                common = a.gcd(b)
                a, b = a / common, b / common
            for at, shift, factor in ((i, top - first, b), (j, top - second, -a)):
                for key, value in self._basis[at].items():
                    known = row.get(key := key + shift)
                    row[key] = value * factor if known is None else known + value * factor
            yield row

    def extend(self, step: Step) -> list[Exponents]:
        start, self._chosen = len(self._basis), {}
        for row in itertools.chain(map(self._row, step.given), self._s_polynomials(step.pairs)):
            rest = self._remainder(row)
            lead = next(iter(rest), _MARKER)
            if rest and (not step.is_wanted or step.is_wanted(self._packing.unpack(lead))):
                self._basis.append(self._normalised(rest))
                self._index(len(self._basis) - 1)
                for at, other in enumerate(self._basis[start:-1], start):
                    if lead in other:
                        self._basis[at] = self._normalised(self._remainder(dict(other), next(iter(other))))
                        self._index(at)
                if len(self._basis) - start == step.most and all(
                    sum(self._packing.unpack(next(iter(row)))) == step.degree for row in self._basis[start:]
                ):
                    break
        require("terms", sum(each[0] for each in self._divisors), "a Gröbner basis")
        return [self._packing.unpack(next(iter(row))) for row in self._basis[start:]]

    def normal_forms(self, polynomials: Sequence[Dense]) -> list[tuple[Dense, Any]]:
        forms, one = [], next(iter(self._basis[0].values())) ** 0
        for f in polynomials:
            rest = self._remainder(self._row(f) | {_MARKER: one})
            # The marker comes last, and unpacks to no monomial that is in use.
            dense = self._dense(self._normalised(rest) if self._has_gcd else rest)
            forms.append((dense, dense.popitem()[1]))
        return forms


class _Overrun(Exception):
    """A step is not small."""


class _SmallReducer(GenericReducer):
    """The same over a prime field, on integers as the other reducers are, and for small steps only."""

    def __init__(self, order: TermOrder, field: FlintType) -> None:
        super().__init__(order, Domain(list, int))
        self._one, self._is_rational, self.work = field.univariate([1])[0], not field.characteristic, 0

    def _spend(self, factor: Any, count: int) -> None:
        self.work += (count + 4) * (2 + factor.height_bits() // 32 if self._is_rational else 1)
        if self.work > _SMALL_STEP + _SMALL_SHARE * min(len(self._chosen), 10**5):
            raise _Overrun

    def _row(self, f: Dense) -> _Row:
        self._spend(self._one * max(map(abs, f.values()), default=0), len(f))
        return {self._packing.pack(key): self._one * value for key, value in f.items()}

    def _dense(self, row: _Row) -> Dense:
        return dict(zip(map(self._packing.unpack, row), self._cleared(row.values())))

    def _cleared(self, values: Collection[Any]) -> Iterable[Any]:
        if not self._is_rational:
            return map(int, values)
        return map(int, flint.fmpq_mat(1, len(values), list(values)).numer_denom()[0].entries())


class PrimeFieldReducer(Reducer):
    """A reducer over ``QQ`` or ``GF(p)``: term by term while the steps are small, and then FLINT's or F4."""

    def __init__(self, order: TermOrder, field: FlintType) -> None:
        self._order, self._prime = order, field.characteristic
        self._reducer: Reducer = _SmallReducer(order, field)

    def _called(self, method: Callable[[Reducer], T]) -> T:
        if isinstance(small := self._reducer, _SmallReducer):
            small.work, count = 0, len(small._basis)
            with contextlib.suppress(_Overrun):
                return method(small)
            if self._prime:
                from polykern.rings.ideals.groebner.f4 import MatrixReducer
            self._reducer = (
                MatrixReducer(self._order, self._prime) if self._prime else IntegerReducer(self._order)
            )
            self._reducer.load(small.elements(range(count)))
        return method(self._reducer)

    def load(self, basis: Sequence[Dense]) -> None:
        self._called(lambda reducer: reducer.load(basis))

    def extend(self, step: Step) -> list[Exponents]:
        return self._called(lambda reducer: reducer.extend(step))

    def elements(self, positions: Sequence[int]) -> list[Dense]:
        return self._reducer.elements(positions)

    def normal_forms(self, polynomials: Sequence[Dense]) -> list[tuple[Dense, Any]]:
        return self._called(lambda reducer: reducer.normal_forms(polynomials))

    def reduced(self, positions: Sequence[int]) -> list[Dense]:
        return self._called(lambda reducer: reducer.reduced(positions))
