"""SymPy's expressions in Sage's notation and, nearly always, in its order."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from polykern.rings.base.real_numbers import real_text

#: SymPy's names of functions and constants, where Sage's differ.
RENAMED = {
    **{f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "tan2")},
    **{"Abs": "abs", "ceiling": "ceil", "re": "real_part", "im": "imag_part", "sign": "sgn"},
    **{"E": "e", "oo": "+Infinity", "-oo": "-Infinity", "zoo": "Infinity", "nan": "NaN"},
    **{"Integral": "integrate", "Sum": "sum", "Derivative": "diff", "LambertW": "lambert_w"},
}
#: Sorts after the key of every term, so that of two sums the longer comes first.
_END = (math.inf, [(math.inf,)])


def _factors(term: Any) -> tuple[Any, list[tuple[Any, Any]]]:
    """Split a term into a number and its bases with their exponents, in order. A sum gives up its content."""
    coefficient, rest = term.as_coeff_Mul()
    pairs = []
    if sum(type(factor).__name__ == "exp" for factor in rest.args) > 1 and rest.is_Mul:
        rest = rest.powsimp(combine="exp")
    for factor in rest.args if rest.is_Mul else [rest] * (rest != 1):
        base, exponent = factor.args if factor.is_Pow and factor.exp.is_Rational else (factor, 1)
        if base.is_Add and int(exponent) == exponent:
            content, base = base.primitive()
            sign = -1 if min(map(_term_key, base.args))[-1] > 0 else 1
            coefficient, base = coefficient * (sign * content) ** exponent, sign * base
        pairs.append((base, exponent))
    return coefficient, sorted(pairs, key=_factor_key)


def _base_key(base: Any) -> tuple[Any, ...]:
    if base.is_Add:
        return 2, [*sorted(map(_term_key, base.args)), _END]
    name = "exp" if str(base) == "E" else str(base)
    return (
        0 if name == "I" else 1 if base.is_Number else 3 if name == "pi" else 4 if base.is_Symbol else 5
    ), name


def _factor_key(pair: tuple[Any, Any]) -> tuple[Any, ...]:
    """Order constants, then variables and sums by their terms, then functions."""
    base = pair[0]
    if base.is_Symbol:
        return 4, [(-1.0, [(*_base_key(base), 1)], -1.0), _END]
    return (4, _base_key(base)[1]) if base.is_Add else _base_key(base)


def _term_key(term: Any) -> tuple[Any, ...]:
    """Order as degrevlex does, with a function as one more variable. Numbers come last."""
    coefficient, pairs = _factors(term)
    degree = sum(exponent for base, exponent in pairs if str(base) != "I") if pairs else -math.inf
    powers = sorted(((*_base_key(base), exponent) for base, exponent in pairs), reverse=True)
    return -float(degree), powers, -float(coefficient)


def _bracketed(value: Any) -> str:
    is_plain = value.is_Symbol or value.is_NumberSymbol or (value.is_Function and not value.is_Pow)
    is_plain = (is_plain and type(value).__name__ != "exp") or (
        (value.is_Integer or value.is_Float) and value >= 0
    )
    return text(value) if is_plain else f"({text(value)})"


def _power(base: Any, exponent: Any) -> str:
    if exponent == 1:
        return f"({text(base)})" if base.is_Add else text(base)
    return f"sqrt({text(base)})" if 2 * exponent == 1 else f"{_bracketed(base)}^{_bracketed(exponent)}"


def _product(term: Any) -> str:
    coefficient, pairs = _factors(term)
    if term.is_Pow and term.exp.is_negative and term.exp not in (-1, -(term.exp**0) / 2):
        return _power(*term.args)
    above = [_power(base, exponent) for base, exponent in pairs if exponent > 0]
    below = [_power(base, -exponent) for base, exponent in pairs if exponent < 0]
    sign, size = "-" * bool(coefficient < 0), abs(coefficient)
    top = sign + "*".join([text(size).lstrip("+")] * (size != 1 or not above) + above)
    return f"{top}/({'*'.join(below)})" if len(below) > 1 else "/".join([top, *below])


def text(value: Any) -> str:
    """Write an expression or a relation."""
    name = type(value).__name__.removeprefix("NonElementary")
    if getattr(value, "is_Relational", False):
        sides = (f"({side})" if side.is_Rational and side.q > 1 else text(side) for side in value.args)
        return f" {value.rel_op} ".join(sides)
    if value.is_Float:
        return real_text(
            Fraction(str(value)) if value._prec != 53 else float(value),
            int((value._prec - 1) * math.log10(2)),
        )
    if value.is_Add:
        first, *rest = map(text, sorted(value.args, key=_term_key))
        return " ".join([first, *(f"- {term[1:]}" if term[0] == "-" else f"+ {term}" for term in rest)])
    if value.is_Mul or (value.is_Pow and value.exp.is_Rational):
        return _product(value)
    if value.is_Pow or name == "exp":
        return _power(*value.as_base_exp())
    if value.is_Function or name in RENAMED:
        return f"{RENAMED.get(name, name)}({', '.join(map(text, value.args))})"
    if name == "Tuple":
        return ", ".join(map(text, value))
    return str(value) if value.is_Symbol else RENAMED.get(str(value), str(value))
