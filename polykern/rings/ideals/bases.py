"""Gröbner bases of polynomials: the way to and from the plain dictionaries of ``groebner/``."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from polykern.core.errors import LimitError
from polykern.core.limits import require
from polykern.core.model import monomial
from polykern.core.numbers import integers
from polykern.rings.ideals import over_rings
from polykern.rings.ideals.groebner.basis import converted, reduced_basis
from polykern.rings.ideals.groebner.buchberger import lead_first
from polykern.rings.ideals.groebner.packing import Dense
from polykern.rings.polynomials.division import Divisors
from polykern.rings.polynomials.guard import capped
from polykern.rings.polynomials.orders import TermOrder, restricted
from polykern.rings.polynomials.terms import leading

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing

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
    terms = f._terms()
    require("polynomial_bytes", 8 * len(names) * len(terms), f"a polynomial in {len(names)} variables")
    keys = (tuple([exponents.get(name, 0) for name in names]) for exponents in map(dict, terms))
    return dict(zip(keys, cleared(f._ring, list(terms.values()))))


def from_dense(ring: PolynomialRing, names: Sequence[str], f: Dense) -> Polynomial:
    """Return the polynomial with these terms."""
    if not ring._base._flint_type:
        element = ring._base._domain.element
        return ring._from_pairs((monomial(zip(names, key)), element(value)) for key, value in f.items())
    frame = ring._frame or ring._frame_over(names)
    if frame.names != tuple(names):
        position = {name: at for at, name in enumerate(names)}
        sources = [position.get(name) for name in frame.names]
        f = {tuple([0 if at is None else key[at] for at in sources]): value for key, value in f.items()}
    return ring._from_raw(frame, frame.context.from_dict(f))


def run(ring: PolynomialRing, operation: Callable[[], T], what: str = "a Gröbner basis") -> T:
    """Run an algorithm of ``groebner/`` with its memory capped."""
    if not ring._base._flint_type:
        # These run in Python, which counts their terms.
        return operation()
    if ring._characteristic:
        # Each child would import NumPy anew, and out of its own allowance.
        importlib.import_module("polykern.rings.ideals.groebner.modular")
    return capped(operation, what)


def _monic(ring: PolynomialRing, names: Sequence[str], basis: Iterable[Dense]) -> list[Polynomial]:
    return [from_dense(ring, names, f).monic() for f in basis]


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
    if not ring._base._is_field:
        return over_rings.basis_of(ring, generators)
    names, field = occurring(ring, generators), ring._base._domain
    given, order = [to_dense(f, names) for f in generators], order_of(ring, names)
    return _monic(ring, names, run(ring, lambda: reduced_basis(given, order, field)))


def graded_dense(basis: Sequence[Polynomial], names: Sequence[str]) -> list[Dense]:
    """Return a basis in degrevlex as dictionaries, each with its leading term first."""
    return lead_first([to_dense(f, names) for f in basis], TermOrder("degrevlex", len(names)))


def basis_from_graded(ring: PolynomialRing, graded: Sequence[Polynomial]) -> list[Polynomial]:
    """Return the reduced basis in the ring's order, given the one in degrevlex."""
    names, field = occurring(ring, graded), ring._base._domain
    if not names:
        return list(map(ring, graded))
    given, order = graded_dense(graded, names), order_of(ring, names)
    return _monic(ring, names, run(ring, lambda: converted(given, order, field)))
