"""Names of variables, from a ring's arguments or from whatever stands for a variable."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.limits import require
from polykern.core.numbers import as_number, shorten, to_integer
from polykern.rings.polynomials.coercion import is_polynomial


def name_of(key: Any) -> str:
    """Return the name of a generator or a SymPy symbol; a name stands for itself."""
    if isinstance(key, str):
        return str(key)
    if hasattr(key, "_as_polynomial"):
        key = key._as_polynomial()
    if is_polynomial(key):
        terms = key._terms()
        if list(terms) == [()] and key._ring._base._variables:
            return name_of(terms[()])
        if len(terms) == 1:
            ((factors, value),) = terms.items()
            if value == 1 and len(factors) == 1 and factors[0][1] == 1:
                return factors[0][0]
        raise InputError(f"{shorten(repr(key))} is not a variable")
    if getattr(key, "is_Symbol", False):
        return str(key.name)
    raise InputTypeError(f"expected a variable or its name, not {type(key).__name__}")


def generator_hash(name: str) -> int:
    """Return the hash of a generator, which is that of SymPy's symbol of its name.

    The two are equal, and SymPy looks a variable up by its hash: with another it would take an expression
    for a constant, and ``sympy.series`` would return its input.
    """
    return hash(("Symbol", name, ("commutative", True)))


def array_names(prefixes: Any, sizes: Sequence[Any]) -> list[str]:
    """Return each prefix with each index. As in Sage, one prefix with one size makes a square."""
    stems = checked_names([prefixes])
    counts = [to_integer(size, "a size of var_array", 0) for size in sizes]
    if not counts:
        raise InputTypeError('var_array needs sizes, as in PolynomialRing(QQ, 2, 3, var_array="m")')
    if len(stems) == len(counts) == 1:
        counts *= 2
    require("declared", len(stems) * math.prod(counts), "the number of variables")
    indices = itertools.product(*map(range, counts))
    return [stem + "".join(map(str, index)) for index in indices for stem in stems]


def checked_names(arguments: Sequence[Any]) -> tuple[str, ...]:
    """Return the names that a ring's arguments describe.

    One string must hold identifiers. A list may hold any names, since models from files have odd ones.
    """
    counts = [argument for argument in arguments if as_number(argument) is not None]
    given = [argument for argument in arguments if as_number(argument) is None]
    given = [[each] if hasattr(each, "_as_constant") else each for each in given]  # as in QQ[x]
    if len(counts) > 1 or len(given) != 1 or not isinstance(given[0], Iterable):
        raise InputTypeError(
            'give the variables as names, as in "x,y", or as a count and a prefix, as in 3, "x"'
        )
    if isinstance(given[0], str):
        names = [name.strip() for name in given[0].split(",")]
        for name in names:
            if not name.isidentifier():
                raise InputError(f"{shorten(name)!r} is not a variable name; separate names by commas")
    else:
        names = [name_of(name) for name in given[0]]
    if counts:
        count = to_integer(counts[0], "the number of variables", 0)
        require("declared", count, "the number of variables")
        if isinstance(given[0], str) and given[0].isalpha() and len(set(given[0])) == len(given[0]) == count:
            names = list(given[0])
        elif len(names) == 1 and count != 1:
            names = [f"{names[0]}{position}" for position in range(count)]
        if len(names) != count:
            raise InputError(f"{count} variables cannot have {len(names)} names")
    if "" in names:
        raise InputError("a variable name cannot be empty")
    if len(set(names)) < len(names):
        raise InputError(f"the variable name {shorten(Counter(names).most_common(1)[0][0])} appears twice")
    return tuple(names)
