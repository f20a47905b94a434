"""The algebraic number.

It is a polynomial in a :class:`Root`. Where a sum or a product would need a field of high degree, only its
recipe is kept. Balls then answer what they can. That it is 0 is proved by enough digits (``separation.py``)
or else by building the field.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import flint

from polykern.core.errors import DivisionError, InputError, InputTypeError
from polykern.core.exact import exact
from polykern.core.limits import require, require_bits
from polykern.core.numbers import Number, to_integer, to_number
from polykern.core.rationals import from_fmpq, to_fmpq
from polykern.rings.base import approximations
from polykern.rings.base.algebraic import decimals, roots, separation
from polykern.rings.base.algebraic.roots import Root, X, precisions
from polykern.rings.base.algebraic.separation import Size
from polykern.rings.base.base_rings import QQ, ZZ, ring_of
from polykern.rings.base.elements import RingElement

if TYPE_CHECKING:
    from polykern.rings.base.algebraic.field import AlgebraicField
    from polykern.rings.polynomials.polynomial import Polynomial

#: A number is proved to be 0 by its digits, if so many bits will do.
_MOST_BITS = 1 << 19
Exact = tuple[Root, Any]


class _Operation(NamedTuple):
    """What an operation does to balls, to the numbers themselves, and to their sizes."""

    on_balls: Callable[..., Any]
    exactly: Callable[..., Exact]
    on_sizes: Callable[..., Size]


class _Recipe(NamedTuple):
    operation: _Operation
    operands: Sequence[AlgebraicNumber]


def in_one_field(numbers: Sequence[AlgebraicNumber]) -> tuple[Root, list[Any]]:
    """Return a root, and each number as a polynomial in it."""
    pairs, root = [number._exact() for number in numbers], _ZERO
    for own, _ in sorted(pairs, key=lambda pair: -pair[0].degree):
        root = roots.common_field(root, own)
    return root, [root.image(own, value) for own, value in pairs]


def _exact_sum(a: AlgebraicNumber, b: AlgebraicNumber) -> Exact:
    root, (first, second) = in_one_field([a, b])
    return root, first + second


def _exact_product(a: AlgebraicNumber, b: AlgebraicNumber) -> Exact:
    root, (first, second) = in_one_field([a, b])
    product = first * second % root.modulus
    require_bits(product.numer().height_bits() + product.denom().bit_length(), "an algebraic number")
    return root, product


def _exact_inverse(a: AlgebraicNumber) -> Exact:
    root, value = a._exact()
    return root, value.xgcd(root.modulus)[1]


def _exact_conjugate(a: AlgebraicNumber) -> Exact:
    root, value = a._exact()
    return root.conjugate(), value


_SUM = _Operation(operator.add, _exact_sum, separation.of_sum)
_PRODUCT = _Operation(operator.mul, _exact_product, separation.of_product)
_INVERSE = _Operation(lambda z: 1 / z, _exact_inverse, separation.of_inverse)
_CONJUGATE = _Operation(lambda z: z.conjugate(), _exact_conjugate, separation.of_conjugate)


class AlgebraicNumber(RingElement):
    """An element of ``QQbar`` or of ``AA``. Arithmetic and comparison are exact; it prints its first digits.

    Examples
    --------
    >>> from polykern import AA, QQbar
    >>> r = AA(2).sqrt() + AA(3).sqrt()
    >>> r, r.minpoly(), r == (5 + 2*AA(6).sqrt()).sqrt(), r.n(digits=30)
    (3.146264369941972?, x^4 - 10*x^2 + 1, True, 3.14626436994197234232913506572)
    >>> QQbar(-4).sqrt(), QQbar(-8)**QQ("1/3")
    (2*I, 1.000000000000000? + 1.732050807568877?*I)
    """

    _root: Root
    _value: Any

    def __init__(self, parent: AlgebraicField, root: Root, value: Any) -> None:
        self._parent = parent
        self._recipe: _Recipe | None = None
        self._known_ball: tuple[int, Any] = (0, None)
        self._known_size: Size | None = None
        self._known_real: bool | None = True if parent._is_real else None
        self._settle(root, value)

    def _settle(self, root: Root, value: Any) -> None:
        value = value % root.modulus
        self._root, self._value, self._recipe = root if value.degree() > 0 else _ZERO, value, None
        self._known_size = None
        if self._root.is_real:
            self._known_real = True

    def _derived(self, operation: _Operation, *others: AlgebraicNumber, is_cheap: bool) -> AlgebraicNumber:
        """Return the result of an operation on this number and others: worked out, or as its recipe."""
        operands = (self, *others)
        parent = next((each._parent for each in operands if not each._parent._is_real), self._parent)
        if is_cheap and not any(each._recipe for each in operands):
            return AlgebraicNumber(parent, *operation.exactly(*operands))
        new = AlgebraicNumber(parent, _ZERO, X)
        new._recipe = _Recipe(operation, operands)
        new._known_real = True if all(each._known_real for each in operands) else None
        return new

    def _pending(self, is_done: Callable[[AlgebraicNumber], Any]) -> Iterator[AlgebraicNumber]:
        """Yield what is not yet done of the recipe, operands first; the caller does each at once."""
        stack = [self]
        while stack:
            top = stack[-1]
            waiting = [each for each in top._recipe.operands if not is_done(each)] if top._recipe else []
            if waiting and not is_done(top):
                stack += waiting
            elif not is_done(stack.pop()):
                yield top

    def _in(self, parent: AlgebraicField) -> AlgebraicNumber:
        """Return the same number in ``QQbar``, or in ``AA`` if it is known to be real."""
        new = object.__new__(AlgebraicNumber)
        vars(new).update(vars(self), _parent=parent, _known_real=parent._is_real or self._known_real)
        return new

    def _exact(self) -> Exact:
        for each in self._pending(lambda number: number._recipe is None) if self._recipe else ():
            if each._recipe:
                each._settle(*each._recipe.operation.exactly(*each._recipe.operands))
        return self._root, self._value

    def _size(self) -> Size:
        for each in self._pending(lambda number: number._known_size):
            if each._recipe:
                sizes = (operand._known_size for operand in each._recipe.operands)
                each._known_size = each._recipe.operation.on_sizes(*sizes)
            else:
                each._known_size = separation.of_polynomial(each._root, each._value)
        return cast(Size, self._known_size)

    def _ball(self, bits: int) -> Any:
        """Return a ball that was computed with so many bits; it has no imaginary part if known to be real."""
        for each in self._pending(lambda number: number._known_ball[0] >= bits):
            if each._recipe:
                balls = [operand._ball(bits) for operand in each._recipe.operands]
                with flint.ctx.workprec(bits):
                    each._known_ball = bits, each._recipe.operation.on_balls(*balls)
            else:
                each._known_ball = bits, roots.value_at(each._value, each._root.ball(bits), bits)
        ball = self._known_ball[1]
        return flint.acb(ball.real) if self._known_real else ball

    def _as_root(self) -> Root:
        return roots.the_root(roots.roots_of(roots.minimal_polynomial(*self._exact())), self._ball)

    def _rational(self) -> Number | None:
        """Return the number if it is rational."""
        if not self._known_real and not self._ball(64).imag.contains(0):
            return None
        root, value = self._exact()
        return from_fmpq(value[0]) if root is _ZERO else None

    def parent(self) -> AlgebraicField:
        """Return ``AA`` or ``QQbar``."""
        return self._parent

    # Arithmetic

    def _operand(self, other: Any) -> AlgebraicNumber | None:
        if isinstance(other, AlgebraicNumber):
            return other
        own, closure = ring_of(other), self._parent._closure
        field = self._parent if own is None or self._parent._holds(own) else closure
        if isinstance(other, complex) or (own is not None and field._holds(own)):
            operand: AlgebraicNumber = (closure if own is None else field)(other)
            return operand
        return None

    def _is_near(self, other: AlgebraicNumber) -> bool:
        """Tell whether a field that holds both is known or small."""
        a, b = self._root, other._root
        return a.degree * b.degree <= roots.SMALL_DEGREE or roots.known_field(a, b) is not None

    def _sum(self, other: AlgebraicNumber) -> AlgebraicNumber:
        return self._derived(_SUM, other, is_cheap=self._is_near(other))

    def _product(self, other: AlgebraicNumber) -> AlgebraicNumber:
        return self._derived(_PRODUCT, other, is_cheap=self._is_near(other))

    def inverse(self) -> AlgebraicNumber:
        """Return 1 divided by this."""
        if not self:
            raise DivisionError("division by zero")
        return self._derived(_INVERSE, is_cheap=self._root.degree <= roots.SMALL_DEGREE)

    def __pow__(self, exponent: Any) -> Any:
        power = to_number(
            exponent._as_constant() if isinstance(exponent, AlgebraicNumber) else exponent, "an exponent"
        )
        return RingElement.__pow__(self.nth_root(power.denominator), power.numerator)

    def nth_root(self, n: Any, all: bool = False) -> Any:
        """Return the principal n-th root, in ``AA`` the real one if there is one; or all in its field."""
        count, closure = to_integer(n, "the order of a root", 1), self._parent._closure
        require("exponent", count, "the order of a root")
        if all:
            return (self._parent["x"].gen() ** count - self).roots(multiplicities=False)
        if count == 1 or not self:
            return self
        # On the negative axis, the ball must be known to lie on the cut.
        is_real = self._is_real()
        is_negative = is_real and self.sign() < 0
        if is_negative and self._parent._is_real and count % 2:
            return -(-self).nth_root(count)

        def ball(bits: int) -> Any:
            own = self._ball(bits)
            with flint.ctx.workprec(bits):
                return own.root(count)

        def exactly(number: AlgebraicNumber) -> Exact:
            root = roots.the_root(roots.all_roots(roots.minimal_polynomial(*number._exact())(X**count)), ball)
            if number._value.degree() == 1:
                root.adopt(number._root, (X**count - number._value[0]) / number._value[1] % root.modulus)
            return root, X

        source = self._in(closure) if is_negative else self
        operation = _Operation(lambda z: z.root(count), exactly, lambda size: separation.of_root(size, count))
        result = source._derived(operation, is_cheap=self._root.degree * count <= roots.SMALL_DEGREE)
        result._known_real = is_real and not is_negative
        return result

    def sqrt(self, all: bool = False) -> Any:
        """Return the principal square root, in ``QQbar`` for a negative number; or list both."""
        root = self.nth_root(2)
        return root if not all else [root, -root] if root else [root]

    def is_square(self) -> bool:
        """Tell whether this is a square in its field."""
        return not self._parent._is_real or self.sign() >= 0

    def conjugate(self) -> AlgebraicNumber:
        """Return the complex conjugate."""
        return self if self._known_real else self._derived(_CONJUGATE, is_cheap=True)

    def real(self) -> AlgebraicNumber:
        """Return the real part, in ``AA``."""
        return (self if self._is_real() else (self + self.conjugate()) / 2)._in(self._parent._reals)

    def imag(self) -> AlgebraicNumber:
        """Return the imaginary part, in ``AA``."""
        twice = 0 if self._is_real() else (self.conjugate() - self) * self._parent._closure.gen()
        part: AlgebraicNumber = self._parent._closure(twice) / 2
        return part._in(self._parent._reals)

    real_part, imag_part = real, imag

    def norm(self) -> AlgebraicNumber:
        """Return the square of the absolute value, in ``AA``."""
        return (self * self.conjugate())._in(self._parent._reals)

    def __abs__(self) -> Any:
        return self.real() * self.sign() if self._is_real() else self.norm().sqrt()

    abs = __abs__

    # Decisions

    def __bool__(self) -> bool:
        if self._recipe is None:
            return bool(self._value)
        if any(not self._ball(bits).contains(0) for bits in roots.QUICK_BITS):
            return True
        size = self._size()
        if (
            size.degree() > roots.SMALL_DEGREE
            and size.gap() < _MOST_BITS
            and len(size.generators - {_ZERO}) > 1
        ):
            for ball in map(self._ball, precisions()):
                if not ball.contains(0):
                    return True
                if ball.abs_upper() < flint.arb((1, -size.gap())):
                    self._settle(_ZERO, X)
                    break
        return bool(self._exact()[1])

    def __eq__(self, other: object) -> bool:
        operand = None if isinstance(other, float) and not math.isfinite(other) else self._operand(other)
        if operand is None:
            return NotImplemented
        if self is operand:
            return True
        if not all(self._ball(bits).overlaps(operand._ball(bits)) for bits in roots.QUICK_BITS[:2]):
            return False
        if self._recipe or operand._recipe or self._is_near(operand):
            return not self - operand
        return self._as_root() is operand._as_root()

    def __hash__(self) -> int:
        rational = self._rational()
        return hash(tuple(self.minpoly().list()) if rational is None else rational)

    def _is_real(self) -> bool:
        if self._known_real is None:
            may_be = all(self._ball(bits).imag.contains(0) for bits in roots.QUICK_BITS)
            if may_be and self._recipe and len(self._size().generators - {_ZERO}) > 1:
                self._known_real = not self - self.conjugate()
            else:
                self._known_real = may_be and (self._exact()[0].is_real or self._as_root().is_real)
        return self._known_real

    is_real = _is_real

    def _require_real(self, what: str) -> None:
        if not self._is_real():
            raise InputError(f"{what} needs a real number, not {self}")

    def sign(self) -> int:
        """Return -1, 0 or 1 for a real number."""
        self._require_real("a sign")
        if not self:
            return exact(0)
        part = next(part for bits in precisions() if not (part := self._ball(bits).real).contains(0))
        return exact(1 if part > 0 else -1)

    def _compared(self, other: Any, holds: Callable[[int, int], bool]) -> bool:
        """Compare the real parts, and then the imaginary ones."""
        if isinstance(other, float) and math.isinf(other):
            return holds(0, 1 if other > 0 else -1)
        operand = self._operand(other)
        if operand is None:
            return NotImplemented  # type: ignore[no-any-return]
        own, given = self._ball(64).real, operand._ball(64).real
        if not own.overlaps(given):
            return holds(1 if own > given else -1, 0)
        if self == operand:
            return holds(0, 0)
        real = 0 if self == operand.conjugate() else (self.real() - operand.real()).sign()
        if real:
            return holds(real, 0)
        pairs = ((self._ball(bits).imag, operand._ball(bits).imag) for bits in precisions())
        return holds(next(1 if a > b else -1 for a, b in pairs if not a.overlaps(b)), 0)

    def __lt__(self, other: Any) -> bool:
        return self._compared(other, operator.lt)

    def __le__(self, other: Any) -> bool:
        return self._compared(other, operator.le)

    def __gt__(self, other: Any) -> bool:
        return self._compared(other, operator.gt)

    def __ge__(self, other: Any) -> bool:
        return self._compared(other, operator.ge)

    def __floor__(self) -> int:
        self._require_real("rounding")
        parts = (self._ball(bits).real for bits in precisions())
        guess = math.floor(
            decimals.ends(next(part for part in parts if part.is_finite() and part.rad() < 0.25))[1]
        )
        return exact(guess - (self < guess))

    def __ceil__(self) -> int:
        return -math.floor(-self)

    def __trunc__(self) -> int:
        return math.floor(self) if self.sign() >= 0 else math.ceil(self)

    def __int__(self) -> int:
        return operator.index(math.trunc(self))

    def __round__(self, digits: int | None = None) -> Any:
        scale = Fraction(10) ** (digits or 0)
        nearest = math.floor(shifted := self * scale + Fraction(1, 2))
        nearest -= nearest % 2 and shifted == nearest
        return nearest if digits is None else QQ(nearest / scale)

    floor, ceil, trunc, round = __floor__, __ceil__, __trunc__, __round__

    def minpoly(self, var: str = "x") -> Polynomial:
        """Return the monic irreducible polynomial over ``QQ`` of which this is a root."""
        return QQ[var](roots.minimal_polynomial(*self._exact()))

    def degree(self) -> int:
        """Return the degree of the minimal polynomial."""
        return self.minpoly().degree()

    def is_integer(self) -> bool:
        """Tell whether this is an ordinary integer."""
        return self in ZZ

    def exactify(self) -> None:
        """Work out the number's field now, so that a rational number prints as one."""
        self._exact()

    simplify = exactify

    def _as_constant(self) -> Number:
        rational = self._rational()
        if rational is None:
            raise InputError(f"{self} is not rational")
        return rational

    # Digits

    _parts = decimals.parts_of
    _rational_parts = decimals.rational_parts
    interval = decimals.interval
    __format__ = decimals.formatted
    __repr__ = decimals.text_of
    _sympy_ = decimals.to_sympy

    def n(self, prec: Any = None, digits: Any = None) -> Any:
        """Return an approximation to so many bits or digits: a ``float`` or a ``complex`` by default."""
        return approximations.field_for(prec, digits, self._is_real())(self)

    numerical_approx = N = n

    def __float__(self) -> float:
        if not self._is_real():
            raise InputTypeError(f"{self} is not real, and converts to complex only")
        return float(self._parts(80)[0])

    def __complex__(self) -> complex:
        return complex(*map(float, self._parts(80)))

    def _latex_(self) -> str:
        return repr(self).replace("*I", " i").replace("I", "i")

    def __reduce__(self) -> tuple[Any, ...]:
        root = self._as_root()
        ball = root.isolating_ball()
        box = [end for part in (ball.real, ball.imag) for end in decimals.ends(part)]
        return _unpickle, (self._parent, list(map(int, root.modulus.coeffs())), box)


def _unpickle(parent: AlgebraicField, coefficients: list[int], box: list[Fraction]) -> AlgebraicNumber:
    """Return the only root in a box. Pickles name this function: it keeps its place and its arguments."""

    def meets(root: Root, bits: int) -> bool:
        ball = root.ball(bits)
        ends = zip((decimals.ends(ball.real), decimals.ends(ball.imag)), (box[:2], box[2:]))
        return all(low <= most and least <= high for (low, high), (least, most) in ends)

    candidates, bits = roots.roots_of(flint.fmpz_poly(coefficients)), precisions()
    while len(candidates) > 1:
        now = next(bits)
        candidates = [root for root in candidates if meets(root, now)]
    return AlgebraicNumber(parent, candidates[0], X)


def rational(parent: AlgebraicField, number: Number) -> AlgebraicNumber:
    """Return a rational number as an algebraic one."""
    return AlgebraicNumber(parent, _ZERO, flint.fmpq_poly([to_fmpq(number)]))


#: The generator of the rationals.
_ZERO = roots.roots_of(X)[0]
