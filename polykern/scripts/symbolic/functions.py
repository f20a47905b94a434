"""Sage's global functions of symbolic expressions. They take numbers and polynomials too."""

from __future__ import annotations

import builtins
import contextlib
import itertools
import math
import re
import sys
from collections.abc import Callable
from typing import Any

from polykern.bridges import models
from polykern.core.errors import InputError, OutOfReachError
from polykern.core.numbers import shorten
from polykern.rings import QQ, Polynomial, QQbar, RationalFunction, functions
from polykern.rings.base.base_rings import ring_of
from polykern.rings.base.real_numbers import RealNumber, Rounded
from polykern.rings.matrices.spaces import Listing
from polykern.scripts.symbolic.expression import (
    SR,
    Expression,
    closed_form,
    radical_roots,
    symbol_of,
    sympy,
    to_sympy,
)
from polykern.scripts.symbolic.printing import RENAMED, text

_SYMPY_NAMES = (
    "sin cos tan cot sec csc sinh cosh tanh asin acos atan acot asinh acosh atanh atan2 "
    "exp gamma erf re im arg conjugate"
)


def _is_symbolic(value: Any) -> bool:
    return isinstance(value, Expression | Polynomial | RationalFunction)


def _applied(function: Callable[..., Any], *values: Any) -> Any:
    """Apply a function of SymPy's. Numbers give a plain number, if the result is a rational or a float."""
    first, *others = map(SR, values)
    result = first._mapped(function, *others)
    if any(map(_is_symbolic, values)) or result._value.is_infinite:
        return result
    if bits := [getattr(x, "prec", lambda: 53)() for x in values if isinstance(x, float | complex | Rounded)]:
        return result.n(min(bits))
    return QQ(result._value) if result._value.is_Rational else result


def _elementary(name: str) -> Callable[..., Any]:
    def function(*values: Any) -> Any:
        if hasattr(math, name) and all(isinstance(value, float) for value in values):
            with contextlib.suppress(ValueError, OverflowError):
                return RealNumber(getattr(math, name)(*values))
        own = None if _is_symbolic(values[0]) else getattr(values[0], function.__name__, None)
        return own(*values[1:]) if callable(own) else _applied(getattr(sympy, name), *values)

    function.__name__, function.__doc__ = RENAMED.get(name, name), f"Apply SymPy's ``{name}``."
    return function


def log(value: Any, base: Any = None) -> Any:
    """Return the natural logarithm, or that to a base; in a finite ring, the discrete one."""
    given = [value] if base is None else [value, base]
    if isinstance(value, float) and base is None and value > 0:
        return RealNumber(math.log(value))
    if not any(map(_is_symbolic, given)) and hasattr(value, "log"):
        return value.log(*given[1:])

    def natural(z: Any) -> Any:
        if z.is_Integer or (z.is_Rational and base is not None):
            return sympy.expand_log(sympy.log(z)) if z else -sympy.oo
        return sympy.log(z)

    return _applied(natural if base is None else lambda z, b: natural(z) / natural(b), *given)


def sqrt(value: Any, **options: Any) -> Any:
    """Return a square root. That of a number or a polynomial is symbolic, unless its own ring has one."""
    if isinstance(value, Polynomial | RationalFunction) and not value.parent().characteristic():
        with contextlib.suppress(InputError):
            return functions.sqrt(value)
        return SR(value).sqrt()
    if isinstance(value, float):
        return RealNumber(math.sqrt(value)) if value >= 0 else RealNumber(value)._function("sqrt")
    return value.sqrt(**options) if options else functions.sqrt(value)


def var(*names: Any) -> Any:
    """Return variables, and define them in the caller's globals."""
    found = SR.var(*names)
    sys._getframe(1).f_globals.update({str(x): x for x in (found if isinstance(found, tuple) else [found])})
    return found


def integrate(f: Any, *arguments: Any) -> Any:
    """Integrate by a variable, perhaps between two ends. A polynomial's antiderivative is a polynomial."""
    is_own = (
        hasattr(f, "integral")
        and len(arguments) < 2
        and not any(isinstance(each, Expression | tuple) for each in arguments)
    )
    return (f if is_own else SR(f)).integral(*arguments)


def sum(summands: Any, *arguments: Any, **options: Any) -> Any:
    """Add up as Python does; or in closed form, as in ``sum(k**2, k, 1, n)``."""
    if len(arguments) != 3:
        return builtins.sum(summands, *arguments, **options)
    limits = (symbol_of(arguments[0]), *map(to_sympy, arguments[1:]))
    found = closed_form(sympy.summation(to_sympy(summands), limits), "the sum")
    if found.is_infinite:
        raise InputError("the sum is divergent")
    return Expression(found)


def solve(f: Any, *unknowns: Any, **options: Any) -> Any:
    """Solve equations, or one inequality, for unknowns; or solve a program, as :func:`polykern.solve` does.

    Examples
    --------
    >>> x, y = SR.var("x y")
    >>> solve(x**2 == 2, x), solve([x + y == 3, x - y == 1], x, y, solution_dict=True)
    ([x == -sqrt(2), x == sqrt(2)], [{x: 2, y: 1}])
    """
    if not unknowns and not isinstance(f, list | tuple) and ring_of(f) is None:
        return models.solve(f, **options)
    if not unknowns and isinstance(f, Expression) and len(f.variables()) == 1:
        unknowns = f.variables()
    as_dicts = options.pop("solution_dict", False)
    # An equation between numbers has become True or False.
    listed = f if isinstance(f, list | tuple) else [f]
    given = [to_sympy(int(not each) if isinstance(each, bool) else each) for each in listed]
    symbols = [
        symbol_of(x) for each in unknowns for x in (each if isinstance(each, list | tuple) else [each])
    ]
    if options or not symbols:
        raise InputError("expected solve(equations, unknowns), perhaps with solution_dict=True")
    if any(each.is_Relational and not each.is_Equality for each in given):
        return _intervals(given, symbols)
    solutions = _solutions([each.lhs - each.rhs if each.is_Equality else each for each in given], symbols)
    if as_dicts:
        return [{SR(x): SR(value) for x, value in solution.items()} for solution in solutions]
    lists = [[SR(x) == SR(value) for x, value in solution.items()] for solution in solutions]
    return Listing(each[0] if len(given) == len(symbols) == 1 else each for each in lists)


#: Numbers the free parameters r1, r2, ... of solutions, through the whole session.
_parameters = itertools.count(1)


def _solutions(zeros: list[Any], symbols: list[Any]) -> list[dict[Any, Any]]:
    """List all solutions, or refuse: SymPy's ``solve`` leaves out without a word those it cannot write."""
    zeros = [zero for zero in zeros if zero.expand() != 0]
    if len(zeros) == len(symbols) == 1 and zeros[0].is_rational_function(*symbols):
        return [{symbols[0]: root._value} for root, _ in radical_roots(zeros[0], symbols[0])]
    periodic = (
        part
        for zero in zeros
        for part in zero.atoms(sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc)
    )
    if any(part.has(*symbols) for part in periodic):
        raise OutOfReachError("polykern does not solve trigonometric equations, whose solutions repeat")
    try:
        found = sympy.solve(zeros, symbols, dict=True) if zeros else [{}]
    except NotImplementedError:
        found = None
    if (
        found is None
        or any(value.has(sympy.RootOf) for each in found for value in each.values())
        or not _is_complete(found, zeros, symbols)
    ):
        raise OutOfReachError(
            f"SymPy finds no closed form for all zeros of {shorten(', '.join(map(text, zeros)))}; "
            "for polynomials, use the variety(QQbar) of their ideal"
        )
    free = [{x: sympy.Symbol(f"r{next(_parameters)}") for x in symbols if x not in each} for each in found]
    return [{x: each.get(x, x).xreplace(names) for x in symbols} for each, names in zip(found, free)]


def _is_complete(found: list[Any], zeros: list[Any], symbols: list[Any]) -> bool:
    """Count the solutions of a polynomial system over ``QQ``; of other nonlinear ones, expect some."""
    if all(zero.is_polynomial(*symbols) and sympy.total_degree(zero, *symbols) <= 1 for zero in zeros):
        return True
    try:
        ideal = QQ[list(map(str, symbols))].ideal(zeros)
    except InputError:
        return bool(found)
    return ideal.dimension() <= 0 and len(found) == len(ideal.variety(QQbar))


def _intervals(relations: list[Any], symbols: list[Any]) -> list[list[Any]]:
    """Solve a rational inequality in one variable, as a list of conditions for each interval."""
    (relation, *others), x = relations, SR(symbols[0])
    if (
        others
        or relation.free_symbols != {x._value}
        or not (relation.lhs - relation.rhs).is_rational_function()
    ):
        raise OutOfReachError("polykern solves only one inequality of rational functions in one variable")
    found, result = sympy.solveset(relation, x._value, sympy.Reals), []
    for part in found.args if found.is_Union else [found]:
        if part.is_FiniteSet or part.is_empty:
            result += [[x == SR(point)] for point in part]
        else:
            low, high = SR(part.start), SR(part.end)
            sides = [x > low if part.left_open else x >= low, x < high if part.right_open else x <= high]
            result.append([side for side in sides if side.rhs()._value.is_finite] or sides[1:])
    return result


def _method(name: str) -> Callable[..., Any]:
    return lambda f, *arguments, **options: getattr(SR(f), name)(*arguments, **options)


_ELEMENTARY = {name: _elementary(name) for name in _SYMPY_NAMES.split()}
#: What a script finds.
NAMES: dict[str, Any] = {
    **{
        function.__name__: function
        for function in (*_ELEMENTARY.values(), log, sqrt, var, integrate, sum, solve)
    },
    **{name: function for name, function in _ELEMENTARY.items() if name.startswith("a")},
    **{name: _method(name) for name in ("limit", "simplify", "taylor")},
    **{"SR": SR, "pi": Expression("pi"), "e": Expression("E")},
}


def _parse(source: str) -> Any:
    """Read an expression, in which every name but those of our functions and constants is a variable."""
    known = {
        name: getattr(sympy, name)
        for name in (*_ELEMENTARY, "log", "sqrt", "factorial", "Abs", "I", "pi", "E")
    }
    names = {name: sympy.Symbol(name) for name in re.findall(r"[^\W\d]\w*", source)}
    names |= {RENAMED.get(name, name): value for name, value in known.items()}
    if re.search(r"[^\w\s.,+*/^()-]|\.\s*[^\W\d]", source):
        raise InputError(f"{shorten(source)!r} is not a symbolic expression")
    return sympy.sympify(source, locals=names)


SR._parse = _parse
for _function in (*_ELEMENTARY.values(), log):
    setattr(Expression, _function.__name__, _function)
Expression.real, Expression.imag = _ELEMENTARY["re"], _ELEMENTARY["im"]  # type: ignore[attr-defined]
Expression.solve = solve  # type: ignore[attr-defined]
