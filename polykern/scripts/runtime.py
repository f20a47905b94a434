"""What preparsed source calls, as ``_sage``, and the operators that change while a script runs."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
import time
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import ExactFraction, ExactInteger, exact
from polykern.core.printing import counted
from polykern.rings import PowerSeriesRing, RealField, vector
from polykern.rings.base.notation import complex_text
from polykern.rings.base.real_numbers import ComplexNumber, RealNumber, real_text
from polykern.rings.base.residues import Residue
from polykern.rings.matrices.spaces import Listing
from polykern.scripts import conventions
from polykern.scripts.conventions import is_called_by_script
from polykern.scripts.number_theory import inverse_mod
from polykern.scripts.preparser import RUNTIME
from polykern.scripts.symbolic.expression import SR, Expression

# Looking a literal up is faster than making it anew.
integer, real = (functools.lru_cache(maxsize=1 << 12)(kind) for kind in (ExactInteger, RealNumber))
imaginary, series_ring = ComplexNumber, PowerSeriesRing
symbols = SR.var
_clocks: list[tuple[float, float]] = []


def long_real(top: int, bottom: int, bits: int) -> Any:
    """Return a decimal with more digits than a double has. It keeps them all, for a program to read."""
    return RealField(bits)._unchanged(Fraction(top, bottom))


def method(attribute: Any) -> Any:
    """Return what Sage would call in the place of ``q.numerator`` or the like."""
    return (lambda: exact(attribute)) if type(attribute) in (int, float) else attribute


def generators(ring: Any, count: int) -> tuple[Any, ...]:
    """Return the first generators, for the names in ``R.<x, y> = ...``."""
    found = tuple(ring.gens())
    if len(found) < count:
        raise InputError(f"{counted(count, 'name')} for {counted(len(found), 'generator')} of {ring}")
    return found[:count]


def function(value: Any, *arguments: Any) -> Any:
    """Return the function that ``f(x, y) = ...`` defines; for a tuple or a list, a vector of functions."""
    if isinstance(value, tuple | list):
        return vector(SR, [function(entry, *arguments) for entry in value])
    return SR(value).function(*arguments)


def progression(start: Any, end: Any, step: Any, include_end: bool) -> Iterator[Any]:
    """Yield ``start``, ``start + step`` and so on, up to ``end``; without end if that is ``None``."""
    if not step:
        raise InputError("the step of a range must not be zero")
    start, step = exact(start), exact(step)
    if isinstance(end, int) and type(start) is type(step) is ExactInteger:
        yield from map(ExactInteger, range(start, int(end) + include_end * (1 if step > 0 else -1), step))
        return
    # A float that is off the end by rounding alone is taken to meet it.
    slack = 1e-9 if any(isinstance(each, float) for each in (start, end, step)) else 0
    count = 0
    while end is None or (left := (end - start) / step - count) > slack or (include_end and left >= -slack):
        yield start + count * step
        count += 1


def ellipsis_iter(*items: Any, step: Any = None) -> Iterator[Any]:
    """Yield the items, with each ``...`` filled in. Two items before the first one give the step.

    >>> list(ellipsis_iter(1, 3, ..., 8, 20)), list(ellipsis_iter(3, ..., 1)), next(ellipsis_iter(5, ...))
    ([1, 3, 5, 7, 20], [], 5)
    """
    gaps = [at for at, item in enumerate(items) if item is ...]
    if step is None and gaps and gaps[0] > 1:
        step = items[gaps[0] - 1] - items[gaps[0] - 2]
        items = items[: gaps[0] - 1] + items[gaps[0] :]
        gaps = [at - 1 for at in gaps]
    last = None
    for at, item in enumerate(items):
        if at in gaps:
            end = items[at + 1] if at + 1 < len(items) else None
            # In a..b..c, the two runs share b.
            shared = last if at - 2 in gaps else None
            for last in progression(items[at - 1], end, 1 if step is None else step, include_end=True):
                if shared is None or last != shared:
                    yield last
                shared = None
        elif at - 1 not in gaps and at + 1 not in gaps:
            yield item


def ellipsis_range(*items: Any, step: Any = None) -> list[Any]:
    """List what :func:`ellipsis_iter` yields."""
    if items and items[-1] is ...:
        raise InputError("a list needs an end: write [a..b], or (a..) for an iterator without one")
    return list(ellipsis_iter(*items, step=step))


def cputime(since: float = 0) -> float:
    """Return the CPU seconds so far, those of child processes included, less an earlier reading."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system - since


def walltime(since: float = 0) -> float:
    """Return the time in seconds, less an earlier reading."""
    return time.time() - since


def start_clock() -> None:
    """Begin ``time statement``."""
    _clocks.append((cputime(), walltime()))


def stop_clock() -> None:
    """End ``time statement``."""
    cpu, wall = _clocks.pop()
    print(f"Time: CPU {cputime(cpu):.2f} s, Wall: {walltime(wall):.2f} s")


# Operators whose meaning in Sage is not Python's


def _index(q: Fraction) -> int:
    if q.denominator != 1:
        raise InputTypeError(f"{q} is not an integer")
    return int(q.numerator)


def _inverse(q: Any) -> Any:
    return exact(1) / q if is_called_by_script() else exact(~_index(q))


def _remainder(q: Fraction, modulus: Any) -> Any:
    """Modulo an integer, dividing is multiplying by the inverse."""
    if type(modulus) in (int, ExactInteger) and is_called_by_script():
        return int(q.numerator) * inverse_mod(int(q.denominator), modulus) % modulus
    return _PLAIN_REMAINDER(q, modulus)


def _quotient(a: Residue, b: Any) -> Any:
    """Among residues, ``//`` is ``/``."""
    return a / b if is_called_by_script() else int.__floordiv__(a, b)


def _reflected_quotient(b: Residue, a: Any) -> Any:
    return a / b if is_called_by_script() else int.__rfloordiv__(b, a)


def _comparison(kind: type, name: str) -> Any:
    """Python would exchange the sides of ``2 < x``."""
    usual, plain = getattr(kind, name), getattr(kind.__base__, name)

    def compare(number: Any, other: Any) -> Any:
        if type(other) is ExactInteger:
            return plain(number, other)
        return getattr(SR(number), name)(other) if type(other) is Expression else usual(number, other)

    return compare


def _rational_power(base: Any, exponent: Any) -> Any:
    """A root that a script takes of a rational number is symbolic, unless it is rational."""
    frame: Any = sys._getframe(1)
    while frame.f_globals.get("__name__") in _TAKING_ROOTS:
        frame = frame.f_back
    root = _ALGEBRAIC_POWER(base, exponent)
    return (
        root if isinstance(root, int | Fraction) or RUNTIME not in frame.f_globals else SR(base) ** exponent
    )


#: The modules through which ``2^(1/2)``, ``sqrt(2)`` and ``v.norm()`` pass.
_TAKING_ROOTS = {
    f"polykern.{name}"
    for name in (
        "core.exact",
        "rings.functions",
        "rings.matrices.vector",
        "scripts.number_theory",
        "scripts.symbolic.functions",
    )
}
_PLAIN_REMAINDER, _ALGEBRAIC_POWER = ExactFraction.__mod__, ExactFraction._rational_power
_METHODS = [
    *(
        (kind, name, _comparison(kind, name))
        for kind in (ExactInteger, ExactFraction)
        for name in ("__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__")
    ),
    *(
        (ExactFraction, name, conventions.rounded_first(_comparison(ExactFraction, name)))
        for name in ("__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__")
    ),
    (ExactFraction, "__repr__", ExactFraction.__str__),
    (ExactFraction, "__index__", _index),
    (ExactFraction, "__mod__", _remainder),
    (ExactFraction, "__invert__", _inverse),
    (ExactInteger, "__invert__", _inverse),
    (ExactFraction, "_rational_power", staticmethod(_rational_power)),
    (RealNumber, "__repr__", real_text),
    (ComplexNumber, "__repr__", complex_text),
    *conventions.METHODS,
    (Listing, "__repr__", Listing.__str__),
    (Residue, "__floordiv__", _quotient),
    (Residue, "__rfloordiv__", _reflected_quotient),
]


@contextlib.contextmanager
def overriding(owner: Any, name: str, method: Any) -> Iterator[None]:
    """Replace a method of a class or of an object inside a ``with`` block."""
    usual = vars(owner).get(name)
    setattr(owner, name, method)
    try:
        yield
    finally:
        if usual is None:
            delattr(owner, name)
        else:
            setattr(owner, name, usual)


@contextlib.contextmanager
def sage_arithmetic() -> Iterator[None]:
    """Print ``[1/3]`` and long integers, and take ``~2``, ``1/2 % 7`` and ``v[1/2*4]``, as Sage does."""
    with contextlib.ExitStack() as stack:
        stack.callback(sys.set_int_max_str_digits, sys.get_int_max_str_digits())
        sys.set_int_max_str_digits(0)
        for entry in _METHODS:
            stack.enter_context(overriding(*entry))
        yield
