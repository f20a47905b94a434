"""Maps between rings, given by the images of the generators."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.rings.base.base_rings import BaseRing, ring_of
from polykern.rings.polynomials.coercion import is_polynomial
from polykern.rings.polynomials.orders import TermOrder

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


class Homomorphism:
    """A map from a polynomial ring or a number field; ``R.hom(images)`` makes one.

    Calling it maps an element or an ideal.

    Examples
    --------
    >>> from polykern import QQ
    >>> t = QQ["t"].gen()
    >>> curve = QQ["x,y"].hom([t**2, t**3])
    >>> curve("x*y + 1"), curve.kernel().gens()
    (t^5 + 1, [x^3 - y^2])
    """

    def __init__(
        self, domain: Any, images: Any, codomain: BaseRing | None = None, relations: Sequence[Polynomial] = ()
    ) -> None:
        given = list(images) if isinstance(images, list | tuple) else [images]
        if len(given) != domain.ngens():
            raise InputError(f"expected {domain.ngens()} images, one a generator, not {len(given)}")
        rings = [ring for ring in map(ring_of, given) if ring is not None]
        self._domain = domain
        self._codomain: Any = codomain or functools.reduce(BaseRing._common, rings, domain.base_ring())
        own, other = domain._characteristic, self._codomain._characteristic
        if own and (not other or own % other):
            raise InputError(f"no ring of characteristic {own} maps into one of characteristic {other}")
        self._images = list(map(self._codomain, given))
        if any(relation(*self._images) for relation in relations):
            raise InputError("the images do not satisfy the relations among the generators")

    def domain(self) -> Any:
        """Return the ring that is mapped."""
        return self._domain

    def codomain(self) -> Any:
        """Return the ring that it is mapped into."""
        return self._codomain

    def im_gens(self) -> list[Any]:
        """List the images of the generators."""
        return list(self._images)

    def __call__(self, value: Any) -> Any:
        if hasattr(value, "basis_is_groebner"):
            return self._codomain.ideal(list(map(self, value.gens())))
        element = self._domain(value)
        return self._codomain((element if is_polynomial(element) else element.polynomial())(self._images))

    def __mul__(self, other: Homomorphism) -> Homomorphism:
        """Return this map after another."""
        if not isinstance(other, Homomorphism):
            return NotImplemented
        return Homomorphism(other._domain, list(map(self, other._images)), self._codomain)

    def _graph(self, ideal: Any) -> Any:
        """Return the ideal of the graph, in the variables of the codomain and, below them, of the domain."""
        source, target = self._domain, self._codomain
        if (
            not all(isinstance(ring, BaseRing._polynomial_ring) for ring in (source, target))
            or source._base != target._base
        ):
            raise InputTypeError("a kernel or an inverse image needs two polynomial rings over one field")
        order = TermOrder("degrevlex", target.ngens()) + TermOrder("degrevlex", source.ngens())
        both = source.change_ring(
            names=[*(f"{name}@" for name in target._names), *source._names], order=order
        )
        old, new = both.gens()[: target.ngens()], both.gens()[target.ngens() :]
        return both.ideal(
            [x - image(old) for x, image in zip(new, self._images)]
            + [f(old) for f in target.ideal(ideal).gens()]
        )

    def inverse_image(self, ideal: Any) -> Any:
        """Return the ideal of the polynomials that map into an ideal, by elimination."""
        return self._domain.ideal([f for f in self._graph(ideal).groebner_basis() if f in self._domain])

    def _preimage(self, value: Any) -> Any:
        graph = self._graph([])
        rest = graph.reduce(self._codomain(value)(graph.ring().gens()[: self._codomain.ngens()]))
        return self._domain(rest) if rest in self._domain else None

    def is_surjective(self) -> bool:
        """Tell whether every polynomial is an image."""
        return all(self._preimage(x) is not None for x in self._codomain.gens())

    def kernel(self) -> Any:
        """Return the ideal of the polynomials that map to 0."""
        return self.inverse_image([])

    def is_injective(self) -> bool:
        """Tell whether only 0 maps to 0."""
        return bool(self._domain.is_field() or self.kernel().is_zero())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Homomorphism):
            return NotImplemented
        return (self._domain, self._codomain, self._images) == (other._domain, other._codomain, other._images)

    def __hash__(self) -> int:
        return hash((self._domain, self._codomain, *self._images))

    def __repr__(self) -> str:
        images = "\n        ".join(f"{x} |--> {image}" for x, image in zip(self._domain.gens(), self._images))
        return f"Ring morphism:\n  From: {self._domain}\n  To:   {self._codomain}\n  Defn: {images}"


class Hom:
    """The maps from one ring to another. Calling it on the images of the generators gives one.

    Those from a number field or ``GF(p**k)`` into a field can be listed, counted and indexed.

    Examples
    --------
    >>> from polykern import GF
    >>> maps = Hom(GF(4, "a"), GF(16, "b"))
    >>> len(maps), maps[0].im_gens(), len(Hom(GF(4), GF(8)))
    (2, [b^2 + b], 0)
    """

    def __init__(self, domain: Any, codomain: BaseRing) -> None:
        if not isinstance(codomain, BaseRing) or not hasattr(domain, "hom"):
            raise InputTypeError(
                "Hom is supported from a polynomial ring, a number field or GF(p**k), to a ring"
            )
        self._domain, self._codomain = domain, codomain

    def domain(self) -> Any:
        """Return the ring that is mapped."""
        return self._domain

    def codomain(self) -> BaseRing:
        """Return the ring that it is mapped into."""
        return self._codomain

    def __call__(self, images: Any) -> Any:
        return self._domain.hom(images, self._codomain)

    @functools.cached_property
    def _maps(self) -> Sequence[Homomorphism]:
        if not hasattr(self._domain, "embeddings") or not self._codomain._is_field:
            raise InputTypeError(
                "only the maps from a number field or GF(p**k) into a field are listed: call Hom on images"
            )
        maps: Sequence[Homomorphism] = self._domain.embeddings(self._codomain)
        return maps

    def __iter__(self) -> Iterator[Homomorphism]:
        return iter(self._maps)

    def __getitem__(self, position: int) -> Homomorphism:
        return self._maps[position]

    def __len__(self) -> int:
        return len(self._maps)

    order = cardinality = __len__

    def __contains__(self, value: Any) -> bool:
        return isinstance(value, Homomorphism) and Hom(value._domain, value._codomain) == self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Hom):
            return NotImplemented
        return (self._domain, self._codomain) == (other._domain, other._codomain)

    def __hash__(self) -> int:
        return hash((self._domain, self._codomain))

    def __reduce__(self) -> tuple[Any, ...]:
        return Hom, (self._domain, self._codomain)

    def __repr__(self) -> str:
        return f"Set of Homomorphisms from {self._domain} to {self._codomain}"

    def list(self) -> Sequence[Homomorphism]:
        """List the maps."""
        return [*self._maps]


def End(ring: Any) -> Hom:
    """Return the maps from a ring to itself."""
    return Hom(ring, ring)
