"""The numbers that users are given: an ``int`` and a ``Fraction`` whose division never rounds.

Inside the package numbers are Python's own, which is faster; :func:`exact` wraps them on their way out.
"""

from __future__ import annotations

import operator
import re
import sys
from collections.abc import Callable, Mapping
from decimal import Decimal, localcontext
from fractions import Fraction
from numbers import Integral
from typing import Any, ClassVar, TypeVar, cast

from polykern.core.numbers import Number, simplest

T = TypeVar("T")


def exact(number: T) -> T:
    """Return the same number with an exact division; anything else, such as ``None``, stays.

    >>> exact(1) / 3, (exact(5) + 1) / 3, exact(2) ** -1, exact(None)
    (Fraction(1, 3), 2, Fraction(1, 2), None)
    """
    cls = _WRAPPERS.get(type(number))
    return number if cls is None else cast(T, cls(number))


def exact_values(point: Mapping[str, T]) -> dict[str, T]:
    """Return a point as users get it, with numbers whose division is exact."""
    return {name: exact(value) for name, value in point.items()}


def exact_ufunc(number: Any, ufunc: Any, method: str, *operands: Any, **options: Any) -> Any:
    """Apply a NumPy function to an exact number, where NumPy's machine integers would wrap around."""
    import numpy as np

    is_residue = hasattr(number, "_is_polykern_residue")
    operation = _OPERATORS.get(ufunc.__name__) if method == "__call__" and not options else None
    if operation and all(np.ndim(each) == 0 for each in operands):
        return operation(*(each.item() if hasattr(each, "dtype") else each for each in operands))
    if operation and is_residue:
        return np.frompyfunc(operation, 2, 1)(*(np.array(each, object) for each in operands))
    bases = {ExactInteger: int, ExactFraction: Fraction} | ({type(number): int} if is_residue else {})
    unwrapped = [bases[type(each)](each) if type(each) in bases else each for each in operands]
    is_whole = all(isinstance(each, int) or np.asarray(each).dtype.kind in "iu" for each in unwrapped)
    if operation in (operator.add, operator.sub, operator.mul) and is_whole:
        result = ufunc(*(np.asarray(each).astype(object) for each in unwrapped))
        return result.astype(np.int64) if (abs(result) < 2**63).all() else result
    return getattr(ufunc, method)(*unwrapped, **options)


#: Python's operator for each of NumPy's functions.
_OPERATORS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "floor_divide": operator.floordiv,
    "remainder": operator.mod,
    "power": operator.pow,
    "left_shift": operator.lshift,
    "right_shift": operator.rshift,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
}


class ExactInteger(int):
    """An ``int`` whose quotient by another is a whole number or a fraction, also after further arithmetic."""

    __slots__ = ()
    __array_ufunc__ = exact_ufunc

    def __truediv__(self, other: Any) -> Any:
        if not _is_integer(other):
            return NotImplemented
        return exact(simplest(Fraction(int(self), int(other))))

    def __rtruediv__(self, other: Any) -> Any:
        return ExactInteger(other) / int(self) if _is_integer(other) else NotImplemented

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        if type(exponent) in INTEGERS and modulus is None and exponent >= 0:
            return ExactInteger(int.__pow__(self, exponent))
        if modulus is None and _is_integer(exponent) and exponent < 0:
            return exact(simplest(Fraction(int(self)) ** int(exponent)))
        if modulus is None and isinstance(exponent, Fraction):
            return (exponent if isinstance(exponent, ExactFraction) else ExactFraction(exponent)).__rpow__(
                self
            )
        return exact(int.__pow__(self, int(exponent) if _is_integer(exponent) else exponent, modulus))

    def __rpow__(self, base: Any, modulus: Any = None) -> Any:
        return pow(ExactInteger(base), int(self), modulus) if _is_integer(base) else NotImplemented


class ExactFraction(Fraction):
    """A ``Fraction`` whose floor, and whatever else comes of it, divides exactly too."""

    __slots__ = ()
    __array_ufunc__ = exact_ufunc
    #: The power to an exponent that is no integer. ``rings/`` sets it: that may be an algebraic number.
    _rational_power: ClassVar[Callable[[Number, Number], Any]]

    def __pow__(self, exponent: Any) -> Any:
        if isinstance(exponent, Fraction) and exponent.denominator != 1:
            base = simplest(Fraction(*self.as_integer_ratio()))
            return ExactFraction._rational_power(base, Fraction(*exponent.as_integer_ratio()))
        if isinstance(exponent, Fraction) or _is_integer(exponent):
            return exact(Fraction.__pow__(self, int(exponent)))
        return float(self) ** exponent if isinstance(exponent, float | complex) else NotImplemented

    def __rpow__(self, base: Any) -> Any:
        if isinstance(base, Fraction) or _is_integer(base):
            result = ExactFraction(base if isinstance(base, Fraction) else int(base)) ** self
            return exact(simplest(result)) if isinstance(result, Fraction) else result
        return base ** float(self) if isinstance(base, float | complex) else NotImplemented

    def __repr__(self) -> str:
        return repr(Fraction(self))

    if sys.version_info < (3, 12):

        def __format__(self, specification: str) -> str:
            """Take the formats of a float, as ``Fraction`` does from Python 3.12 on."""
            if re.search(r"\.\d+f$", specification):
                with localcontext(prec=self.numerator.bit_length() + 1000):
                    return format(Decimal(self.numerator) / self.denominator, specification)
            is_numeric = re.search(r"(\.\d+|[eEfFgG%])$", specification)
            return format(float(self) if is_numeric else str(self), specification)


_WRAPPERS: dict[type, Callable[[Any], Any]] = {int: ExactInteger, Fraction: ExactFraction}
#: The classes of the integers and of the rationals, which a residue's is not among.
INTEGERS = frozenset([int, ExactInteger])
RATIONALS = INTEGERS | {Fraction, ExactFraction}


def _is_integer(value: Any) -> bool:
    """Tell Python's and NumPy's integers from all others, which have a division of their own."""
    cls = type(value)
    return cls in (int, ExactInteger, bool) or (cls.__module__ == "numpy" and isinstance(value, Integral))


def _keeping_exact(method: Callable[..., Any]) -> Callable[..., Any]:
    def wrapped(self: Any, *arguments: Any) -> Any:
        if arguments and hasattr(arguments[0], "_is_polykern_residue"):
            return NotImplemented
        if arguments and type(arguments[0]) is not int and _is_integer(arguments[0]):
            arguments = (int(arguments[0]),)
        result = method(self, *arguments)
        return tuple(map(exact, result)) if type(result) is tuple else exact(result)

    return wrapped


def _with_integers_first(method: Callable[..., int], general: Callable[..., Any]) -> Callable[..., Any]:
    """Give an operator a short way for two integers, which is most of what a script's loops do."""

    def wrapped(self: int, other: Any) -> Any:
        if type(other) is ExactInteger or type(other) is int:
            return ExactInteger(method(self, other))
        return general(self, other)

    return wrapped


def _with_rationals_first(method: Callable[..., Any], general: Callable[..., Any]) -> Callable[..., Any]:
    """Give an operator of fractions a short way too: its result is new, and so may change its class."""

    def wrapped(self: Fraction, other: Any) -> Any:
        if type(other) not in RATIONALS:
            return general(self, other)
        result = method(self, other)
        result.__class__ = ExactFraction
        return result

    return wrapped


def _leaving_residues(method: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Have a residue decide an equation. Python takes the one in ``8 == Mod(3, 5)`` for the integer 3."""

    def wrapped(self: Any, other: Any) -> Any:
        is_residue = type(other) not in RATIONALS and hasattr(other, "_is_polykern_residue")
        return NotImplemented if is_residue else method(self, other)

    return wrapped


def _inherit(cls: type, one_sided: str, two_sided: str) -> None:
    """Give a subclass these operators of its base, with their results wrapped."""
    for name in [*one_sided.split(), *two_sided.split(), *(f"r{name}" for name in two_sided.split())]:
        setattr(cls, f"__{name}__", _keeping_exact(getattr(cls, f"__{name}__")))


_UNARY, _BINARY = "neg pos abs round floor ceil trunc", "add sub mul floordiv mod divmod"
_inherit(ExactInteger, f"{_UNARY} invert", f"{_BINARY} lshift rshift and or xor")
_inherit(ExactFraction, _UNARY, f"{_BINARY} truediv")
for _cls, _base, _shortened, _names in (
    (ExactInteger, int, _with_integers_first, "add sub mul floordiv mod lshift rshift and or xor"),
    (ExactFraction, Fraction, _with_rationals_first, "add sub mul truediv"),
):
    for _name in (f"__{side}{name}__" for name in _names.split() for side in ("", "r")):
        setattr(_cls, _name, _shortened(getattr(_base, _name), getattr(_cls, _name)))
    for _name in ("__eq__", "__ne__"):
        setattr(_cls, _name, _leaving_residues(getattr(_base, _name)))
