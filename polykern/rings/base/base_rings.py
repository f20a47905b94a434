"""What every ring of coefficients or of matrix entries is, and the first two: ``QQ`` and ``ZZ``."""

from __future__ import annotations

import abc
import builtins
import math
import random
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from polykern.core.doubles import NoiseWarning
from polykern.core.errors import DivisionError, InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.model import Terms
from polykern.core.numbers import (
    Number,
    as_number,
    common_denominator,
    has_lost_digits,
    power,
    shorten,
    simplest,
    to_integer,
    to_number,
)
from polykern.rings.base.flint_types import INTEGER, RATIONAL, Domain
from polykern.rings.base.missing import lacks
from polykern.rings.polynomials import sampling

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


@lacks(
    "algebraic_closure an_element basis class_group class_number coerce_map_from completion construction "
    "convert_map_from derivation discriminant divided_difference factored_order galois_group is_commutative "
    "is_euclidean_domain is_prime_field is_subring is_unique_factorization_domain localization "
    "maximal_order multiplication_table addition_table polynomial_ring principal_ideal residue_field "
    "ring_of_integers some_elements subfield subfields unit_gens unit_group unit_ideal vector_space "
    "weil_polynomials weyl_algebra zero_ideal zeta_order"
)
class BaseRing(abc.ABC):
    """A commutative ring. A new one is a subclass that gives ``_plain`` and overrides what else differs.

    Its elements have Python's arithmetic, a truth value, a hash and ``parent()``.
    """

    #: What ``QQ["x"]`` calls. ``polynomials/ring.py`` sets it, since all that it imports needs this module.
    _polynomial_ring: ClassVar[type[PolynomialRing]]
    #: What ``QQ.extension`` calls; ``number_fields.py`` sets it.
    _extension: ClassVar[Callable[..., BaseRing]]
    #: What ``QQ**3`` calls; ``matrices/spaces.py`` sets it.
    _free_module: ClassVar[Any]
    _characteristic = 0
    _is_field = True
    #: The :class:`FlintType` of its polynomials and that of its matrices, or ``None`` if FLINT has none.
    _flint_type: Any = None
    _matrix_type: Any = None
    #: The polynomial ring whose classes or quotients the elements are, if any; see ``flattening.py``.
    _cover: Any = None
    #: The polynomials of that ring which are 0 in this one.
    _relations: tuple[Any, ...] = ()

    @abc.abstractmethod
    def _plain(self, value: Any) -> Any:
        """Convert to what a polynomial holds: a plain number if there is a FLINT type, or else an element."""

    def _element(self, plain: Any) -> Any:
        """Return what a polynomial holds as users are given it."""
        return plain

    def _power(self, plain: Any, exponent: int) -> Any:
        return plain**exponent

    def _holds(self, other: BaseRing) -> bool:
        """Tell whether another ring maps into this one, so that arithmetic may mix their elements."""
        return other is ZZ

    def _joined(self, other: BaseRing) -> BaseRing | None:
        """Return the ring in which this and another meet, if this one knows it."""
        return self if self._holds(other) else None

    def _random(self, source: random.Random) -> Any:
        """Draw an element, in its plain form."""
        return self._plain(source.randint(-9, 9))

    @property
    def _variables(self) -> tuple[str, ...]:
        """The parameters: the variables of the polynomials or rational functions that the elements are."""
        return ()

    def _named(self, name: str) -> Any:
        """Return the element that a name in a string stands for."""
        raise InputError(f"the ring has no variable {shorten(name)}")

    def _lift(self, plain: Any) -> Terms:
        """Return the terms of a polynomial of the cover that converts to this element."""
        terms: Terms = plain._as_polynomial()._terms()
        return terms

    def _denominator(self, values: Sequence[Any]) -> Any:
        """Return the least common denominator of plain forms."""
        return 1

    @property
    def _domain(self) -> Any:
        """What Gröbner bases over this field compute in: a ``FlintType`` or a ``Domain``."""
        return self._flint_type or Domain(list, self._plain)

    def _rank(self, element: Any) -> Any:
        """Return what sorts elements, for a list of roots or of solutions."""
        return element if self._flint_type else repr(element)

    def _factors(self, f: Polynomial) -> builtins.list[tuple[Polynomial, int]]:
        """List the irreducible factors that are not constant, with multiplicities, where FLINT cannot."""
        raise InputTypeError(f"factoring is not supported over {self._name}")

    def _roots(self, f: Polynomial) -> builtins.list[tuple[Any, Any]] | None:
        """List the roots of f in this ring, with multiplicities; ``None`` leaves it to factoring."""
        return None

    # The rest follows from the above.

    @property
    def _name(self) -> str:
        return shorten(repr(self), 80)

    def _common(self, other: BaseRing) -> BaseRing:
        """Return the ring in which the elements of both meet."""
        common = self if self == other else self._joined(other) or other._joined(self)
        if common is None:
            raise InputTypeError(f"{self._name} and {other._name} do not mix: convert one with change_ring")
        return common

    def _require_base(self) -> None:  # noqa: B027
        """Refuse polynomials and matrices over this ring, if it has none."""

    def is_field(self) -> bool:
        """Tell whether every element but 0 has an inverse."""
        return self._is_field

    def characteristic(self) -> int:
        """Return the least positive multiple of 1 that is 0, or 0 if there is none."""
        return exact(self._characteristic)

    def is_integral_domain(self) -> bool:
        """Tell whether no product of elements other than 0 is 0."""
        return self._is_field

    def is_finite(self) -> bool:
        """Tell whether there are finitely many elements."""
        return self.cardinality() != math.inf

    def is_noetherian(self) -> bool:
        """Return ``True``: every ideal of every ring here has finitely many generators."""
        return True

    def is_exact(self) -> bool:
        """Tell whether the elements are exact, as they are in all rings but ``RR`` and ``CC``."""
        return True

    def krull_dimension(self) -> int:
        """Return the length of the longest chain of prime ideals."""
        return exact(int(self is ZZ))

    def base_ring(self) -> BaseRing:
        """Return the ring that this one is built on, or itself."""
        return self

    def gens(self) -> tuple[Any, ...]:
        """Return the generators over the base ring."""
        return (self.one(),)

    def gen(self, position: int = 0) -> Any:
        """Return one generator."""
        position, generators = to_integer(position, "the position of a generator", 0), self.gens()
        if position >= len(generators):
            raise InputError(f"there is no generator {position}: the ring has {len(generators)}")
        return generators[position]

    def ngens(self) -> int:
        """Count the generators."""
        return len(self.gens())

    def gens_dict(self) -> dict[str, Any]:
        """Return the generators by name."""
        return dict(zip(self.variable_names(), self.gens()))

    def variable_names(self) -> tuple[str, ...]:
        """Return the names of the generators, if they have any."""
        return ()

    def inject_variables(self, scope: dict[str, Any] | None = None, verbose: bool = True) -> None:
        """Define the generators under their names in ``scope``, by default the caller's globals."""
        (sys._getframe(1).f_globals if scope is None else scope).update(self.gens_dict())
        if verbose:
            print("Defining", ", ".join(self.variable_names()))

    def objgen(self) -> tuple[BaseRing, Any]:
        """Return the ring and its first generator."""
        return self, self.gen()

    def objgens(self) -> tuple[BaseRing, tuple[Any, ...]]:
        """Return the ring and its generators: ``R, (x, y) = QQ["x,y"].objgens()``."""
        return self, self.gens()

    def _first_ngens(self, count: int) -> tuple[Any, ...]:
        """Serve source that Sage's own preparser wrote."""
        return self.gens()[:count]

    def coerce(self, value: Any) -> Any:
        """Convert an element of a ring that maps into this one; refuse any other."""
        own = ring_of(value)
        if own is None or not self.has_coerce_map_from(own):
            raise InputTypeError(f"{shorten(repr(value))} is not of a ring that maps into {self._name}")
        return self(value)

    def has_coerce_map_from(self, other: BaseRing) -> bool:
        """Tell whether arithmetic with the elements of another ring stays in this one."""
        try:
            return self._common(other) == self
        except InputTypeError:
            return False

    def extension(
        self, polynomial: Any, name: Any = None, *, names: Any = None, embedding: Any = None
    ) -> BaseRing:
        """Return this field with a root of an irreducible polynomial; see :func:`polykern.NumberField`."""
        return BaseRing._extension(self, polynomial, name or names, embedding)

    def list(self) -> builtins.list[Any]:
        """List the elements of a finite ring."""
        return [*self]

    def cardinality(self) -> int | float:
        """Count the elements, which may be ``math.inf``."""
        return math.inf

    def order(self) -> int | float:
        """Count the elements."""
        return self.cardinality()

    def fraction_field(self) -> BaseRing:
        """Return the field of fractions; a field is its own."""
        if not self._is_field:
            raise InputTypeError(f"{self._name} is no field, and has no field of fractions here")
        return self

    def zero(self) -> Any:
        """Return 0."""
        return self(0)

    def one(self) -> Any:
        """Return 1."""
        return self(1)

    def random_element(self, *, seed: Any = None) -> Any:
        """Return a small number, or any element of a finite ring; see :func:`polykern.set_random_seed`."""
        return self._element(self._random(sampling.generator(seed)))

    def _require_restored(self, value: Any) -> None:
        """Refuse a float whose lost digits would decide the element; in ``QQ``, warn of a large one."""
        if not has_lost_digits(value):
            return
        advice = "give an int, a Fraction or a string"
        if self._characteristic or self is ZZ:
            raise InputError(
                f"the float {value} has lost digits, so it is no element of {self._name}; {advice}"
            )
        if abs(value) > 2**53:
            warnings.warn(f"the float {value} has lost its last digits; {advice}", NoiseWarning, stacklevel=3)

    def __call__(self, value: Any = 0) -> Any:
        return self._element(self._plain(value))

    def __contains__(self, value: Any) -> bool:
        try:
            return not isinstance(value, str | Mapping | list | tuple) and self(value) is not None
        except (InputError, InputTypeError, DivisionError):
            return False

    def __getitem__(self, names: Any) -> PolynomialRing:
        return self._polynomial_ring(self, names)

    def __pow__(self, rank: Any) -> Any:
        return BaseRing._free_module(self, rank)

    def __iter__(self) -> Iterator[Any]:
        raise InputTypeError(f"{self._name} is infinite, and is not iterable")

    def _repr_latex_(self) -> str | None:
        return None


class RationalRing(BaseRing):
    """The rationals ``QQ`` or the integers ``ZZ``. Their elements are an ``int`` or a ``Fraction``, of
    subclasses whose division is exact.

    Examples
    --------
    >>> QQ("3/6"), QQ(1) / 3, 0.5 in ZZ
    (Fraction(1, 2), Fraction(1, 3), False)
    >>> ZZ["x,y"]
    Multivariate Polynomial Ring in x, y over Integer Ring
    """

    _flint_type = RATIONAL

    def __init__(self, is_field: bool) -> None:
        self._is_field, self._matrix_type = is_field, RATIONAL if is_field else INTEGER

    @property
    def _name(self) -> str:
        return "QQ" if self._is_field else "ZZ"

    def _plain(self, value: Any) -> Number:
        if hasattr(value, "_as_constant"):
            value = value._as_constant()
        if getattr(value, "_unrounded", None) is not None:
            return self._plain(value._unrounded)
        if self is ZZ and hasattr(type(value), "exact_rational") and abs(value) < math.inf:
            value = value.exact_rational()
        self._require_restored(value)
        return to_number(value) if self._is_field else to_integer(value, "an element of ZZ")

    def _element(self, plain: Number) -> Number:
        return exact(plain)

    def _power(self, plain: Number, exponent: int) -> Number:
        return power(plain, exponent)

    def _random(self, source: random.Random) -> Number:
        return simplest(Fraction(source.randint(-9, 9), source.randint(1, 4) if self._is_field else 1))

    def _denominator(self, values: Sequence[Number]) -> int:
        return exact(common_denominator(values))

    def random_element(self, *bounds: Any, seed: Any = None) -> Any:
        """Return a small number, an integer of ``range(*bounds)``, or a fraction with parts up to those."""
        source, ends = sampling.generator(seed), [to_integer(bound, "a bound") for bound in bounds]
        if not ends:
            return self(self._random(source))
        if not self._is_field:
            return self(source.randrange(*ends))
        return self(Fraction(source.randint(-ends[0], ends[0]), source.randint(1, ends[-1])))

    def is_integral_domain(self) -> bool:
        """Return ``True``."""
        return True

    def fraction_field(self) -> BaseRing:
        """Return ``QQ``."""
        return QQ

    def __contains__(self, value: Any) -> bool:
        if (own := ring_of(value) if hasattr(value, "parent") else None) is None:
            number = as_number(value) if not isinstance(value, float) or math.isfinite(value) else None
            return number is not None and (self._is_field or isinstance(number, int))
        # As in Sage, an element of a prime field is equal to an integer, but to no fraction.
        return not (own._characteristic and self._is_field) and super().__contains__(value)

    def __repr__(self) -> str:
        return "Rational Field" if self._is_field else "Integer Ring"

    def _repr_latex_(self) -> str:
        return rf"$\mathbb{{{self._name[0]}}}$"

    def __reduce__(self) -> str:
        return self._name


QQ: BaseRing = RationalRing(is_field=True)
ZZ: BaseRing = RationalRing(is_field=False)


def ring_of(value: Any) -> BaseRing | None:
    """Return the least ring that holds a number or an element; ``None`` for anything else."""
    kind = type(value)
    if (
        hasattr(kind, "_is_polykern_residue")
        or hasattr(kind, "_is_polykern_element")
        or hasattr(kind, "_is_polykern_polynomial")
    ):
        parent: BaseRing = value.parent()
        return parent
    number = as_number(value)
    return None if number is None else ZZ if isinstance(number, int) else QQ


def RationalField() -> BaseRing:
    """Return ``QQ``."""
    return QQ


def IntegerRing() -> BaseRing:
    """Return ``ZZ``."""
    return ZZ
