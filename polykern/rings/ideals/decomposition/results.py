"""What an ideal's methods call: generators that are not zero go in, and reduced bases in degrevlex come out.

The work is done over ``QQ`` or ``GF(p)``. The generator of an extension becomes a further variable, with its
polynomial in the ideal. So does a parameter, and a component that holds a relation among those is dropped.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, TypeVar

from polykern.core.errors import InputTypeError
from polykern.rings.ideals import bases
from polykern.rings.ideals.decomposition import primary, primes, syzygies
from polykern.rings.ideals.decomposition.reduced_ideals import Basis
from polykern.rings.ideals.decomposition.space import Space
from polykern.rings.polynomials.flattening import flat_ring, lifted, lowered

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing

    Generators = Sequence[Polynomial]

T = TypeVar("T")


def _names(ring: PolynomialRing, generators: Generators) -> list[str]:
    return bases.occurring(ring, generators) or ["unused"]


def _is_direct(ring: PolynomialRing, generators: Generators) -> bool:
    """Tell whether this is an ideal over a prime field, and not zero."""
    return bool(generators and ring._base._flint_type and ring._base.is_field())


def _computed(ring: PolynomialRing, generators: Generators, task: Callable[[Basis, int], T], what: str) -> T:
    """Run a task over a prime field. It is told a dimension that no minimal prime is below."""
    names = _names(ring, generators)
    space, given = Space(len(names), ring._base._flint_type), [bases.to_dense(f, names) for f in generators]

    def operation() -> T:
        ideal = Basis.of(space, given)
        return task(ideal, max(space.count - min(len(given), len(ideal.elements)), 0))

    return bases.run(ring, operation, what)


def _ideals(
    ring: PolynomialRing,
    generators: Generators,
    task: Callable[[Basis, int], Iterable[Basis]],
    what: str,
    copies: int = 1,
) -> list[Generators]:
    """Return the bases of a task, but for the whole ring's. The zero ideal gives copies of itself."""
    base = ring._base
    if not base.is_field() or not (base._flint_type or base._cover):
        raise InputTypeError(f"{what} is not supported over {base._name}")
    if not generators:
        return [[ring.zero()]] * copies
    if _is_direct(ring, generators):
        dense = _computed(
            ring,
            generators,
            lambda ideal, least: [] if ideal.is_one else [each.elements for each in task(ideal, least)],
            what,
        )
        names = _names(ring, generators)
        return [[bases.from_dense(ring, names, f).monic() for f in basis] for basis in dense]
    flat, hidden = flat_ring(ring)
    given = [lifted(f * f.denominator()) for f in generators]
    given += [f(*map(flat._named, hidden.values())) for f in base._relations]
    found = _ideals(flat._over_field, list(map(flat._over_field, given)), task, what)
    reduced = (_basis(ring, [lowered(flat(g * g.denominator()), ring) for g in each]) for each in found)
    return [basis for basis in reduced if not basis[0].is_one()]


def _basis(ring: PolynomialRing, generators: Generators) -> Generators:
    graded = ring.change_ring(order="degrevlex")
    given = [graded(f) for f in generators if f]
    return list(map(ring, bases.evident_basis(graded, given) or bases.basis_of(graded, given)))


def radical(ring: PolynomialRing, generators: Generators) -> Generators:
    """Return generators of the radical."""
    found = _ideals(ring, generators, lambda ideal, least: [primes.radical(ideal, least)], "a radical")
    return found[0] if found else [ring.one()]


def minimal_primes(ring: PolynomialRing, generators: Generators) -> list[Generators]:
    """List the minimal primes, those of the largest dimension first."""
    return _ideals(ring, generators, primes.minimal_primes, "a decomposition into primes")


def primary_components(ring: PolynomialRing, generators: Generators) -> list[tuple[Generators, Generators]]:
    """List an irredundant decomposition as pairs of a primary ideal and its prime, in the same order."""

    def both(ideal: Basis, least: int) -> Iterable[Basis]:
        return (each for pair in primary.primary_components(ideal, least) for each in pair)

    found = _ideals(ring, generators, both, "a primary decomposition", copies=2)
    return list(zip(found[::2], found[1::2]))


def is_prime(ring: PolynomialRing, generators: Generators) -> bool:
    """Tell whether the ideal is prime."""
    if _is_direct(ring, generators):
        return _computed(ring, generators, lambda ideal, _: primes.is_prime(ideal), "is_prime")
    return [component == prime for component, prime in primary_components(ring, generators)] == [True]


def is_primary(ring: PolynomialRing, generators: Generators) -> bool:
    """Tell whether the ideal is primary."""
    if _is_direct(ring, generators):
        return _computed(ring, generators, lambda ideal, _: primary.is_primary(ideal), "is_primary")
    return len(primary_components(ring, generators)) == 1


def syzygy_rows(ring: PolynomialRing, generators: Generators) -> list[list[Polynomial]]:
    """List rows that generate the relations between some polynomials, among which zero may be."""
    if not ring._base.is_field():
        raise InputTypeError(f"a syzygy module is not supported over {ring._base._name}")
    if not generators:
        return []
    names, one = bases.occurring(ring, generators), ring._base._plain(1)
    given = [bases.to_dense(f, names) for f in generators]
    scales = [bases.cleared(ring, [*f._terms().values(), one])[-1] for f in generators]
    rows = bases.run(
        ring, lambda: syzygies.relations(given, scales, len(names), ring._base._domain), "a syzygy module"
    )
    return [[bases.from_dense(ring, names, entry) for entry in row] for row in rows]
