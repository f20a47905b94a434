"""The route to a Gröbner basis for each kind of ideal, and to and from the dictionaries of ``groebner/``."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import flint

from polykern.core.errors import InputTypeError, LimitError
from polykern.core.limits import require
from polykern.core.model import degree, monomial
from polykern.core.numbers import integers
from polykern.rings.base.base_rings import ZZ
from polykern.rings.base.flint_types import INTEGER, Domain, FlintType
from polykern.rings.base.residues import ResidueRing
from polykern.rings.ideals.groebner import hilbert, trial
from polykern.rings.ideals.groebner.algebra import LARGEST_ALGEBRA, FiniteAlgebra, fglm
from polykern.rings.ideals.groebner.buchberger import buchberger, degrevlex_basis, interreduced
from polykern.rings.ideals.groebner.exponents import Dense, exponents_of, lead_first, leads_of
from polykern.rings.polynomials.divisibility import normalised
from polykern.rings.polynomials.division import Divisors
from polykern.rings.polynomials.flattening import flat_ring, lifted, lowered
from polykern.rings.polynomials.orders import TermOrder, restricted, weight_rows
from polykern.rings.polynomials.sparse_division import SparseDivisors
from polykern.rings.polynomials.terms import leading
from polykern.toric.meter import BasisMeter

if TYPE_CHECKING:
    from polykern.rings.base.base_rings import BaseRing
    from polykern.rings.ideals.ideal import Ideal
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing
    from polykern.toric.arrays import Rows

T = TypeVar("T")


def occurring(ring: PolynomialRing, polynomials: Iterable[Polynomial]) -> list[str]:
    """List the variables that occur, in ring order."""
    return sorted({name for f in polynomials for name in f._names()}, key=ring._position)


def order_of(ring: PolynomialRing, names: Sequence[str]) -> TermOrder:
    """Return the ring's order on some of its variables."""
    return restricted(ring._order, list(map(ring._position, names)))


def cleared(ring: PolynomialRing, values: list[Any]) -> list[Any]:
    """List coefficients times one factor that makes them integers, or values of the base ring's domain."""
    return integers(values) if ring._base._flint_type else ring._base._domain.cleared(values)


def restored(ring: PolynomialRing, value: Any) -> Any:
    """Return one such value as an element of the base ring."""
    return ring._base(value) if ring._base._flint_type else ring._base._domain.element(value)


def to_dense(f: Polynomial, names: Sequence[str]) -> Dense:
    """Return a multiple of f with integer coefficients, by its exponents in these variables."""
    require("polynomial_bytes", 8 * len(names) * f._count(), f"a polynomial in {len(names)} variables")
    if (frame := f._frame) is not None and f._sparse is None and frame.names == tuple(names) != ():
        raw = f._raw
        values = (
            map(int, raw.coeffs())
            if f._ring._characteristic
            else flint.fmpq_poly(raw.coeffs()).numer().coeffs()
        )
        return dict(zip(exponents_of(raw), values))
    terms = f._terms()
    keys = (tuple([exponents.get(name, 0) for name in names]) for exponents in map(dict, terms))
    return dict(zip(keys, cleared(f._ring, list(terms.values()))))


def from_dense(ring: PolynomialRing, names: Sequence[str], f: Dense, divisor: Any = None) -> Polynomial:
    """Return the polynomial with these terms, perhaps divided by a value such as they have."""
    if not ring._base._flint_type:
        element = ring._base._domain.element
        g = ring._from_pairs((monomial(zip(names, key)), element(value)) for key, value in f.items())
        return g if divisor is None else g / element(divisor)
    frame = ring._frame or ring._frame_over(names)
    if frame.names != tuple(names):
        position = {name: at for at, name in enumerate(names)}
        sources = [position.get(name) for name in frame.names]
        f = {tuple([0 if at is None else key[at] for at in sources]): value for key, value in f.items()}
    raw = frame.context.from_dict(f)
    return ring._from_raw(frame, raw if divisor is None or divisor == 1 else raw / divisor)


def monic_basis(ring: PolynomialRing, names: Sequence[str], basis: Iterable[Dense]) -> list[Polynomial]:
    """Return dictionaries, each with its leading term first, as monic polynomials."""
    return [from_dense(ring, names, f, next(iter(f.values()))) for f in basis]


def evident_basis(ring: PolynomialRing, generators: Sequence[Polynomial]) -> list[Polynomial] | None:
    """Return the reduced basis if a generator is a number, or no two leading monomials share a variable."""
    if generators and not ring._base._is_field:
        return None
    leads = [leading(f)[0] for f in generators]
    if () in leads:
        return [ring.one()]
    names = [name for lead in leads for name, _ in lead]
    if len(set(names)) < len(names):
        return None
    divisors = Divisors(ring, generators)
    ranked = sorted(zip(leads, generators), key=lambda pair: ring._sort_key(pair[0]), reverse=True)
    return [(f.lt() + divisors.remainder(f - f.lt())).monic() for _, f in ranked]


def basis_by_substitution(ring: PolynomialRing, generators: Sequence[Polynomial]) -> list[Polynomial] | None:
    """Return the reduced basis if it is evident once the variables that lead a generator are replaced."""
    solved = {leading(f)[0]: f for f in generators if f.lm().is_gen()}
    if not solved:
        return None
    divisors = Divisors(ring, list(solved.values()))
    try:
        return evident_basis(ring, [*solved.values(), *filter(None, map(divisors.remainder, generators))])
    except LimitError:
        return None


def basis_of(ring: PolynomialRing, generators: Sequence[Polynomial]) -> list[Polynomial]:
    """Return the reduced basis of generators that are not constant, in the ring's order."""
    if ring._base is ZZ:
        return _strong_basis(ring, generators)
    if not ring._base._is_field:
        return [g for f in flat_ideal(ring, generators)._basis if (g := lowered(f, ring))]
    names, field = occurring(ring, generators), ring._base._domain
    given, order = [to_dense(f, names) for f in generators], order_of(ring, names)
    basis = graded = trial.run(lambda: degrevlex_basis(given, len(names), field))
    if order != "degrevlex":
        basis = trial.run(lambda: _reordered(graded, order, field))
    return monic_basis(ring, names, basis)


def graded_dense(basis: Sequence[Polynomial], names: Sequence[str]) -> list[Dense]:
    """Return a basis in degrevlex as dictionaries, each with its leading term first."""
    return lead_first([to_dense(f, names) for f in basis], TermOrder("degrevlex", len(names)))


def basis_from_graded(ring: PolynomialRing, graded: Sequence[Polynomial]) -> list[Polynomial]:
    """Return the reduced basis in the ring's order, given the one in degrevlex."""
    names, field = occurring(ring, graded), ring._base._domain
    if not names:
        return list(map(ring, graded))
    given, order = graded_dense(graded, names), order_of(ring, names)
    return monic_basis(ring, names, trial.run(lambda: _reordered(given, order, field)))


def _reordered(graded: Sequence[Dense], order: TermOrder, field: FlintType | Domain) -> list[Dense]:
    """Turn a reduced basis in degrevlex into the one in another order."""
    count, reordered = order._size(), lead_first(graded, order)
    if leads_of(reordered) == leads_of(graded):
        return interreduced(reordered, order, field)
    series = hilbert.numerator(leads_of(graded))
    dimension, size = hilbert.dimension_and_degree(series, count)
    # Binomials stay binomials under Buchberger's algorithm, while the matrices of FGLM are dense.
    suits_fglm = dimension == 0 and size <= LARGEST_ALGEBRA and any(len(f) > 2 for f in graded)
    if suits_fglm and isinstance(field, FlintType):
        return fglm(FiniteAlgebra(graded, TermOrder("degrevlex", count), field), order)
    return buchberger(graded, order, field, series)


def hilbert_series_of(ring: PolynomialRing, basis: Sequence[Polynomial]) -> tuple[Any, int]:
    """Return FLINT's N and the least d for which ``N(t) / (1 - t)^d`` counts the standard monomials."""
    leads = [leading(f)[0] for f in basis]
    names = [name for lead in leads for name, _ in lead]
    if len(set(names)) == len(names) and () not in leads:
        factors = (INTEGER.univariate([1] * degree([lead])) for lead in leads)
        return math.prod(factors, start=INTEGER.univariate([1])), ring.ngens() - len(leads)
    names = sorted(set(names))
    rows = [tuple(exponents.get(name, 0) for name in names) for exponents in map(dict, leads)]
    return hilbert.lowest_terms(hilbert.numerator(rows) if names else INTEGER.univariate([]), ring.ngens())


def basis_of_binomials(
    ring: PolynomialRing, generators: Sequence[Polynomial], dropped: int = 0
) -> list[Polynomial] | None:
    """Return the reduced basis of generators that are not zero, or ``None`` if they are not of this kind.

    The generators x^u - c x^v must make c a multiplicative function of u - v. Scaling the variables then
    turns them into differences, which ``polykern.toric`` knows. With ``dropped``, return the basis in
    degrevlex of the polynomials without the ring's first so many variables; those must all occur.
    """
    if any(f._count() > 2 for f in generators) or not (names := occurring(ring, generators)):
        return None
    from polykern.toric import binomials

    given = [list(map(list, to_dense(f, names))) for f in generators]
    _require_degrees(given)
    with BasisMeter("a Gröbner basis of binomials") as meter:
        ratio = _ratios(ring._base, [pair for pair in zip(generators, given) if len(pair[1]) == 2], meter)
        if ratio is None:
            return None
        if dropped:
            basis = binomials.elimination_basis(given, dropped, meter)
        else:
            basis = binomials.groebner_basis(given, weight_rows(order_of(ring, names)), meter)
    _require_degrees(basis)
    return from_binomials(ring, names, basis, ratio)


def _require_degrees(basis: list[Rows]) -> None:
    highest = max((sum(term) for f in basis for term in f), default=0)
    require("exponent", highest, "the degree of a Gröbner basis")


def _one(_: Rows) -> int:
    return 1


def from_binomials(
    ring: PolynomialRing, names: Sequence[str], basis: Iterable[Rows], ratio: Callable[[Rows], Any] = _one
) -> list[Polynomial]:
    """Return each lead less its tail, if it has one, times the ratio of the two."""
    plain, kind = ring._base._plain, ring._base._flint_type

    def polynomial(f: Rows) -> Polynomial:
        terms = zip(f, (plain(1), plain(-ratio(f) if len(f) == 2 else 0)))
        if kind:
            return from_dense(ring, names, {tuple(key): kind.to_flint(value) for key, value in terms})
        return ring._from_pairs((monomial(zip(names, key)), value) for key, value in terms)

    return list(map(polynomial, basis))


def _difference(terms: Rows) -> list[int]:
    return [own - other for own, other in zip(*terms)]


def _ratios(
    base: BaseRing, generators: list[tuple[Polynomial, Rows]], meter: BasisMeter
) -> Callable[[Rows], Any] | None:
    """Return the function that gives c for the u and v of each x^u - c x^v, if the generators have one."""
    from polykern.toric.lattices import Preimages

    ratios = [-b / a for a, b in (map(base._element, f._terms().values()) for f, _ in generators)]
    if all(ratio == 1 for ratio in ratios):
        return _one
    preimages = Preimages([_difference(terms) for _, terms in generators], meter)

    def ratio_of(terms: Rows) -> Any:
        factors = preimages.factors(_difference(terms))
        assert factors is not None
        powers = ((base._plain(c if n > 0 else 1 / c), abs(n)) for c, n in zip(ratios, factors) if n)
        return math.prod((base._element(base._power(*power)) for power in powers), start=base.one())

    return ratio_of if [ratio_of(terms) for _, terms in generators] == ratios else None


def flat_ideal(ring: PolynomialRing, generators: Sequence[Polynomial]) -> Ideal:
    """Return the ideal over a simpler ring that has the same normal forms.

    ``Zmod(n)`` is ``ZZ`` with one more generator, and a parameter is one more variable, below all others.
    """
    base = ring._base
    if not isinstance(base, ResidueRing) and not base._variables:
        raise InputTypeError(f"Gröbner bases are not supported over {base._name}")
    flat, names = flat_ring(ring)
    order = ring._order + TermOrder("degrevlex", len(names)) if names else ring._order
    modulus = [] if names else [base._characteristic]
    return flat.change_ring(order=order).ideal([*map(lifted, generators), *modulus])


def strong_remainder(f: Polynomial, basis: Sequence[Polynomial]) -> Polynomial:
    """Return the normal form by a strong basis over ``ZZ``, with remainders that are not negative."""
    return SparseDivisors(f._ring, basis, rounding="down").divide(f)[1]


def _combinations(f: Polynomial, g: Polynomial) -> Iterator[Polynomial]:
    """Yield the combination in which the leading terms cancel, and the one that leads with their gcd."""
    ring, a, b = f._ring, int(f.lc()), int(g.lc())
    top, common = ring.monomial_lcm(f, g), math.gcd(a, b)
    first, second = f * ring.monomial_quotient(top, f), g * ring.monomial_quotient(top, g)
    if common > 1 or not ring.monomial_pairwise_prime(f, g):
        yield first * (b // common) - second * (a // common)
    if common not in (a, b):
        s = pow(a // common, -1, b // common)
        yield first * s + second * ((common - s * a) // b)


def _strong_basis(ring: PolynomialRing, generators: Sequence[Polynomial]) -> list[Polynomial]:
    """Return the strong basis over ``ZZ`` (Kandri-Rody and Kapur, J. Symbolic Comput. 6, 1988)."""

    def rank(f: Polynomial) -> Any:
        return ring._sort_key(leading(f)[0]), -f.lc()

    def divides(g: Polynomial, f: Polynomial) -> bool:
        return ring.monomial_divides(g, f) and not f.lc() % g.lc()

    basis: list[Polynomial] = []
    ticket = itertools.count()
    waiting = sorted((f._degree(), next(ticket), f) for f in generators)
    while waiting:
        new = normalised(strong_remainder(heapq.heappop(waiting)[2], basis))
        if not new:
            continue
        outdated = [g for g in basis if divides(new, g)]
        basis = [g for g in basis if not divides(new, g)]
        for f in [*outdated, *(h for g in basis for h in _combinations(new, g))]:
            heapq.heappush(waiting, (f._degree(), next(ticket), f))
        basis.append(new)
        basis = [g.lt() + strong_remainder(g - g.lt(), basis) for g in basis]
        require("terms", sum(f._count() for f in basis) + len(waiting), "a Gröbner basis")
    return sorted(basis, key=rank, reverse=True)
