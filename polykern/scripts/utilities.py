"""Sage's functions that convert, list, draw, show, time and load, and the textbook's Buchberger algorithm."""

from __future__ import annotations

import itertools
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

from polykern.core.errors import InputError
from polykern.core.exact import ExactFraction, ExactInteger, exact
from polykern.core.numbers import as_number, to_integer
from polykern.core.printing import number_latex
from polykern.rings import QQ, ZZ, Ideal, Polynomial, PolynomialRing, Sequence, matrix
from polykern.rings import factor as rings_factor
from polykern.rings.base.base_rings import BaseRing
from polykern.rings.polynomials import sampling
from polykern.scripts import runtime
from polykern.scripts.number_theory import is_prime, next_prime
from polykern.scripts.preparser import RUNTIME, preparse
from polykern.scripts.running import predefined, read_script
from polykern.scripts.symbolic.plotting import Graphics


class _Numbers(type):
    """A name that converts when it is called, and that ``isinstance`` takes."""

    _kind: type

    def __instancecheck__(cls, value: Any) -> bool:
        return isinstance(value, cls._kind)


class Integer(metaclass=_Numbers):
    """Convert to ``ZZ``; a string may be in another base."""

    _kind = ExactInteger

    def __new__(cls, value: Any = 0, base: int = 0) -> Any:
        is_prefixed = isinstance(value, str) and value.lstrip("+-")[:2].lower() in ("0x", "0o", "0b")
        return ZZ(int(value, base) if base or is_prefixed else value)


class Rational(metaclass=_Numbers):
    """Convert a number, or a pair of a numerator and a denominator, to ``QQ``."""

    _kind = ExactFraction

    def __new__(cls, value: Any = 0) -> Any:
        return QQ(value[0]) / QQ(value[1]) if isinstance(value, tuple) else QQ(value)


# Variables


def polygen(ring: Any, name: str = "x") -> Any:
    """Return the generator of a ring of polynomials, or several if there are several names."""
    generators = polygens(ring, name)
    return generators[0] if len(generators) == 1 else generators


def polygens(ring: Any, names: Any = "x", *arguments: Any) -> Any:
    """Return the generators of a ring of polynomials."""
    return PolynomialRing(ring, names, *arguments).gens()


# Methods as functions


def numerator(value: Any) -> Any:
    """Return the numerator of a number or of a rational function."""
    return runtime.method(value.numerator)()


def denominator(value: Any) -> Any:
    """Return the denominator of a number or of a rational function."""
    return runtime.method(value.denominator)()


def factor(value: Any, **options: Any) -> Any:
    """Factor a number, or anything else by its method."""
    return value.factor(**options) if hasattr(value, "factor") else rings_factor(value)


def expand(value: Any) -> Any:
    """Multiply out a factorization; a polynomial is expanded already."""
    return value.expand() if hasattr(value, "expand") else value


def parent(value: Any) -> Any:
    """Return the ring of an element, or else its type."""
    return value.parent() if hasattr(value, "parent") else type(value)


def span(first: Any, second: Any = None) -> Any:
    """Return what vectors span, over their own ring or over one given before or after them."""
    ring, vectors = (first, second) if isinstance(first, BaseRing) else (second, first)
    return matrix(*filter(None, [ring]), list(vectors)).row_space()


# Lists


def srange(*ends: Any, step: Any = 1, include_endpoint: bool = False) -> list[Any]:
    """List a range of exact numbers, which need not be whole."""
    start, end, step = (0, *ends, step) if len(ends) == 1 else (*ends, step)[:3]
    return list(runtime.progression(start, end, step, include_endpoint))


def flatten(items: Iterable[Any], ltypes: Any = (list, tuple), max_level: int = sys.maxsize) -> list[Any]:
    """List the items of nested lists and tuples."""
    flat = []
    for item in items:
        flat += flatten(item, ltypes, max_level - 1) if max_level and isinstance(item, ltypes) else [item]
    return flat


# Random numbers


def random_prime(n: Any, proof: Any = None, lbound: Any = 2) -> Any:
    """Draw uniformly from the primes from ``lbound`` to n."""
    low, high = to_integer(lbound, "lbound"), to_integer(n, "the greatest prime")
    if next_prime(low - 1) > high:
        raise InputError("there is no prime between these bounds")
    draws = iter(lambda: sampling.generator(None).randint(low, high), None)
    return exact(next(filter(is_prime, draws)))


# Showing and timing


def latex(value: Any) -> str:
    """Return the LaTeX of an object, without dollar signs."""
    if isinstance(value, list | tuple):
        left, right = "[]" if isinstance(value, list) else "()"
        return rf"\left{left}{', '.join(map(latex, value))}\right{right}"
    if isinstance(value, int | ExactFraction) and not isinstance(value, bool):
        return number_latex(as_number(value) or 0)
    typeset: Callable[[], str | None] = getattr(value, "_repr_latex_", lambda: None)
    return (typeset() or rf"\text{{{value}}}").strip("$")


def show(*values: Any, **options: Any) -> None:
    """Show a plot; typeset anything else in a notebook, and print it elsewhere."""
    if values and isinstance(values[0], Graphics):
        return values[0].show(**options)
    ipython: Any = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        shown = {
            "text/latex": "$" + r"\ ".join(map(latex, values)) + "$",
            "text/plain": " ".join(map(str, values)),
        }
        ipython.display.display(shown, raw=True)
    else:
        print(*values)


def set_verbose(level: Any, files: Any = None) -> None:
    """Do nothing: no level makes polykern print its progress."""


# More source


def load(*paths: Any) -> None:
    """Run ``.sage`` or ``.py`` files in the caller's globals."""
    names = sys._getframe(1).f_globals
    for path in map(os.path.expanduser, paths):
        if not path.endswith((".sage", ".py")):
            raise InputError(f"load takes a .sage or a .py file, not {path}")
        exec(read_script(path, is_sage=path.endswith(".sage")), names)


def sage_eval(source: str, locals: dict[str, Any] | None = None) -> Any:
    """Evaluate an expression in Sage's syntax, with the predefined names and those in ``locals``."""
    return eval(preparse(source.strip()), {**predefined(), **(locals or {}), RUNTIME: runtime})


# Buchberger's algorithm, for courses


def spol(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return the S-polynomial: the difference of the least monic multiples whose leading terms cancel.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> spol(2*x**2 - y, x*y - 1)
    -1/2*y^2 + x
    """
    pair = Ideal([f, g])
    pair._require_field("spol")
    ring, f, g = pair.ring(), *pair._generators
    if not f or not g:
        raise InputError("the zero polynomial has no leading term, and so no S-polynomial")
    common = ring.monomial_lcm(f, g)
    return ring.monomial_quotient(common, f) * f.monic() - ring.monomial_quotient(common, g) * g.monic()


def buchberger(generators: Any) -> list[Polynomial]:
    """Add the remainders of S-polynomials to generators until all are 0. The Gröbner basis is not reduced.

    Examples
    --------
    >>> from polykern import QQ
    >>> buchberger(QQ["x,y"].ideal("x^2 - y", "x*y - 1"))
    [x^2 - y, x*y - 1, -y^2 + x]
    """
    ideal = generators if isinstance(generators, Ideal) else Ideal(generators)
    ideal._require_field("buchberger")
    basis = list(dict.fromkeys(ideal._non_zero))
    pairs = deque(itertools.combinations(basis, 2))
    while pairs:
        if rest := spol(*pairs.popleft()).reduce(basis):
            pairs.extend((f, rest) for f in basis)
            basis.append(rest)
    return Sequence(basis, ideal.ring())
