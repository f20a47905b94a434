"""What an ideal's methods call: generators that are not zero go in, and generators of ideals come out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, TypeVar

from polykern.core.errors import InputTypeError
from polykern.rings.ideals.bases import from_dense, occurring, run, to_dense
from polykern.rings.ideals.decomposition import primary, primes, syzygies
from polykern.rings.ideals.decomposition.basis import Basis
from polykern.rings.ideals.decomposition.space import Space

if TYPE_CHECKING:
    from polykern.rings.base.flint_types import FlintType
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing

    Generators = Sequence[Polynomial]

T = TypeVar("T")


def _field(ring: PolynomialRing, what: str) -> FlintType:
    field: FlintType | None = ring._base._flint_type
    if field is None:
        raise InputTypeError(f"{what} is not supported over {ring._base._name}, only over QQ and GF(p)")
    return field


def _computed(ring: PolynomialRing, generators: Generators, task: Callable[[Basis, int], T], what: str) -> T:
    """Run a task on an ideal that is not zero. It is told a dimension that no minimal prime is below."""
    names = _names(ring, generators)
    space, given = Space(len(names), _field(ring, what)), [to_dense(f, names) for f in generators]

    def operation() -> T:
        ideal = Basis.of(space, given)
        return task(ideal, max(space.count - min(len(given), len(ideal.elements)), 0))

    return run(ring, operation, what)


def _names(ring: PolynomialRing, generators: Generators) -> list[str]:
    return occurring(ring, generators) or ["unused"]


def _ideals(
    ring: PolynomialRing, generators: Generators, task: Callable[[Basis, int], Iterable[Basis]], what: str
) -> list[Generators]:
    """Return the bases that a task yields; none for the whole ring."""
    bases = _computed(
        ring,
        generators,
        lambda ideal, least: [] if ideal.is_one else [each.elements for each in task(ideal, least)],
        what,
    )
    names = _names(ring, generators)
    return [[from_dense(ring, names, f).monic() for f in basis] for basis in bases]


def radical(ring: PolynomialRing, generators: Generators) -> Generators:
    """Return generators of the radical."""
    if not generators:
        return [ring.zero()]
    found = _ideals(ring, generators, lambda ideal, least: [primes.radical(ideal, least)], "a radical")
    return found[0] if found else [ring.one()]


def minimal_primes(ring: PolynomialRing, generators: Generators) -> list[Generators]:
    """List the minimal primes, those of the largest dimension first."""
    if not generators:
        return [[ring.zero()]]
    return _ideals(ring, generators, primes.minimal_primes, "a decomposition into primes")


def primary_components(ring: PolynomialRing, generators: Generators) -> list[tuple[Generators, Generators]]:
    """List an irredundant decomposition as pairs of a primary ideal and its prime, in the same order."""
    if not generators:
        return [([ring.zero()], [ring.zero()])]

    def both(ideal: Basis, least: int) -> Iterable[Basis]:
        return (each for pair in primary.primary_components(ideal, least) for each in pair)

    found = _ideals(ring, generators, both, "a primary decomposition")
    return list(zip(found[::2], found[1::2]))


def is_prime(ring: PolynomialRing, generators: Generators) -> bool:
    """Tell whether the ideal is prime."""
    return not generators or _computed(ring, generators, lambda ideal, _: primes.is_prime(ideal), "is_prime")


def is_primary(ring: PolynomialRing, generators: Generators) -> bool:
    """Tell whether the ideal is primary."""
    return not generators or _computed(
        ring, generators, lambda ideal, _: primary.is_primary(ideal), "is_primary"
    )


def syzygy_rows(ring: PolynomialRing, generators: Generators) -> list[list[Polynomial]]:
    """List rows that generate the relations between some polynomials, among which zero may be."""
    if not generators:
        return []
    names, field = occurring(ring, generators), _field(ring, "a syzygy module")
    given = [to_dense(f, names) for f in generators]
    rows = run(ring, lambda: syzygies.relations(given, len(names), field), "a syzygy module")
    return [
        [from_dense(ring, names, entry) * f.denominator() for entry, f in zip(row, generators)]
        for row in rows
    ]
