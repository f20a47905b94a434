"""What exact numbers do differently while a script runs, where Sage's meaning is not Python's."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from polykern.core.errors import InputTypeError
from polykern.core.exact import ExactFraction, ExactInteger, exact
from polykern.rings.base.residues import Residue
from polykern.scripts.number_theory import inverse_mod
from polykern.scripts.preparser import RUNTIME


def _index(q: Fraction) -> int:
    if q.denominator != 1:
        raise InputTypeError(f"{q} is not an integer")
    return int(q.numerator)


def _is_called_by_script() -> bool:
    """Tell whether an operator stands in preparsed source. In a library it must keep Python's meaning."""
    return RUNTIME in sys._getframe(2).f_globals


def _inverse(q: Any) -> Any:
    return exact(1) / q if _is_called_by_script() else exact(~_index(q))


def _remainder(q: Fraction, modulus: Any) -> Any:
    """Modulo an integer, dividing is multiplying by the inverse."""
    if type(modulus) in (int, ExactInteger) and _is_called_by_script():
        return int(q.numerator) * inverse_mod(int(q.denominator), modulus) % modulus
    return _PLAIN_REMAINDER(q, modulus)


def _quotient(a: Residue, b: Any) -> Any:
    """Among residues, ``//`` is ``/``."""
    return a / b if _is_called_by_script() else int.__floordiv__(a, b)


def _reflected_quotient(b: Residue, a: Any) -> Any:
    return a / b if _is_called_by_script() else int.__rfloordiv__(b, a)


_PLAIN_REMAINDER = ExactFraction.__mod__
_METHODS = [
    (ExactFraction, "__repr__", ExactFraction.__str__),
    (ExactFraction, "__index__", _index),
    (ExactFraction, "__mod__", _remainder),
    (ExactFraction, "__invert__", _inverse),
    (ExactInteger, "__invert__", _inverse),
    (Residue, "__floordiv__", _quotient),
    (Residue, "__rfloordiv__", _reflected_quotient),
]


@contextlib.contextmanager
def overriding(owner: Any, name: str, method: Any) -> Iterator[None]:
    """Give a class or an object another method, for a while."""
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
def sages_numbers() -> Iterator[None]:
    """Print ``[1/3]`` and long integers, and take ``~2``, ``1/2 % 7`` and ``v[1/2*4]``, as Sage does."""
    with contextlib.ExitStack() as stack:
        stack.callback(sys.set_int_max_str_digits, sys.get_int_max_str_digits())
        sys.set_int_max_str_digits(0)
        for entry in _METHODS:
            stack.enter_context(overriding(*entry))
        yield
