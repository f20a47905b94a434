"""The symbolic ring ``SR`` and its elements, each of which holds an expression or a relation of SymPy's."""

from __future__ import annotations

import builtins
import contextlib
import functools
import importlib
import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from polykern.core.errors import DivisionError, InputError, InputTypeError, OutOfReachError
from polykern.core.exact import exact
from polykern.core.limits import require_bits
from polykern.core.numbers import as_number, shorten, to_integer
from polykern.rings import QQ, RR, ZZ, Polynomial, PolynomialRing, QQbar, vector
from polykern.rings.base.approximations import field_for
from polykern.rings.base.base_rings import BaseRing, ring_of
from polykern.rings.base.elements import DerivedRing, RingElement
from polykern.rings.base.missing import SageObject
from polykern.rings.matrices.entries import least_ring
from polykern.scripts.symbolic.printing import text


class _SymPy:
    """SymPy, imported on first use: that takes longer than most scripts without symbols do."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(importlib.import_module("sympy"), name)


sympy: Any = _SymPy()
#: The most digits that evaluation may lose to cancellation.
_DIGITS = 2000
_DIRECTIONS = {None: "+-", "+": "+", "plus": "+", "right": "+", "-": "-", "minus": "-", "left": "-"}


def to_sympy(value: Any) -> Any:
    """Convert an expression, a number, or an element of a ring of characteristic 0."""
    if isinstance(value, Expression):
        return value._value
    if isinstance(value, float | complex):
        return sympy.sympify(complex(value) if isinstance(value, complex) else float(value))
    if isinstance(value, sympy.Expr):
        return value
    if (ring := ring_of(value)) is None or ring._characteristic:
        raise InputTypeError(f"{shorten(repr(value))} does not convert to a symbolic expression")
    number = as_number(value) if ring.is_exact() else None
    return value._sympy_() if number is None else sympy.Rational(number.numerator, number.denominator)


def symbol_of(value: Any) -> Any:
    """Convert a variable or a generator."""
    if not (symbol := to_sympy(value)).is_Symbol:
        raise InputTypeError(f"{shorten(repr(value))} is not a variable")
    return symbol


def is_zero(value: Any) -> bool:
    """Tell whether an expression is 0 for all values of its variables."""
    if value.is_zero is not None:
        return bool(value.is_zero)
    # Most expressions are not, and show it at any point.
    point = {
        x: sympy.Rational(at + 3, 2 * at + 7) for at, x in enumerate(sorted(value.free_symbols, key=str))
    }
    with contextlib.suppress(sympy.PrecisionExhausted):
        sample = value.subs(point).evalf(strict=True, maxn=_DIGITS)
        if sample.is_finite and sample.is_zero is False:
            return False
    if (found := sympy.cancel(value) == 0 or value.equals(0)) is None:
        raise OutOfReachError(f"SymPy cannot tell whether {shorten(text(value))} is 0")
    return bool(found)


def closed_form(value: Any, what: str) -> Any:
    """Refuse a result of SymPy's that has cases, or is only a range."""
    if value.has(sympy.Piecewise):
        raise OutOfReachError(f"{what} depends on the values of the variables: substitute them first")
    if value.has(sympy.nan, sympy.AccumBounds):
        raise InputError(f"{what} does not exist")
    return value


def _relation(kind: str) -> Callable[[Expression, Any], Any]:
    def method(self: Expression, other: Any) -> Any:
        operand = self._operand(other)
        if operand is None or self.is_relational() or operand.is_relational():
            return NotImplemented if operand is None else (self._value == operand._value) == (kind == "==")
        return Expression(sympy.Rel(self._value, operand._value, kind, evaluate=False))

    return method


def _rewriting(function: Callable[[Any], Any], doc: str) -> Callable[[Expression], Expression]:
    def method(self: Expression) -> Expression:
        return self._mapped(function)

    method.__doc__ = doc
    return method


class Expression(RingElement, SageObject):
    """A symbolic expression, an equation or an inequality; with ``arguments``, a function of those.

    Examples
    --------
    >>> x, y = SR.var("x y")
    >>> ((x + y)**2 / 2).expand(), (x**3).diff() == y
    (1/2*x^2 + x*y + 1/2*y^2, 3*x^2 == y)
    """

    def __init__(self, value: Any, arguments: tuple[Any, ...] = ()) -> None:
        self._source, self._arguments = value, arguments

    @functools.cached_property
    def _value(self) -> Any:
        """SymPy's object. A predefined name has its text for a source, so that it imports nothing."""
        return sympy.sympify(self._source) if isinstance(self._source, str) else self._source

    def parent(self) -> Any:
        """Return ``SR``."""
        return SR

    def _mapped(self, function: Callable[..., Any], *others: Expression) -> Expression:
        """Apply a function of SymPy's expressions; with relations, to each side."""
        values = [each._value for each in (self, *others)]
        kinds = {value.rel_op for value in values if value.is_Relational}
        if not kinds:
            return Expression(function(*values), _arguments_of(self, *others))
        if len(kinds - {"=="}) > 1:
            raise InputTypeError("these relations do not combine")
        sides = (function(*(v.args[at] if v.is_Relational else v for v in values)) for at in (0, 1))
        return Expression(sympy.Rel(*sides, min(kinds - {"=="}, default="=="), evaluate=False))

    # Arithmetic and comparison

    def _operand(self, other: Any) -> Any:
        return SR(other) if isinstance(other, float | complex) or ring_of(other) is not None else None

    def _sum(self, other: Expression) -> Expression:
        return self._mapped(operator.add, other)

    def _product(self, other: Expression) -> Expression:
        return self._mapped(operator.mul, other)

    def inverse(self) -> Expression:
        """Return 1 divided by this."""
        if self._value.is_zero:
            raise DivisionError("division by zero")
        return self._mapped(lambda value: 1 / value)

    def __pow__(self, exponent: Any) -> Any:
        return (
            NotImplemented if (operand := self._operand(exponent)) is None else self._mapped(_power, operand)
        )

    def __rpow__(self, base: Any) -> Any:
        return NotImplemented if (operand := self._operand(base)) is None else operand**self

    __eq__, __ne__ = _relation("=="), _relation("!=")
    __lt__, __le__, __gt__, __ge__ = map(_relation, ("<", "<=", ">", ">="))

    def __hash__(self) -> int:
        return hash(self._value)

    def __bool__(self) -> bool:
        """A relation is true if it always holds, and an expression unless it is always 0."""
        if not self.is_relational():
            return not is_zero(self._value)
        (left, right), kind = self._value.args, self._value.rel_op
        if left == right or is_zero(left - right):
            return kind in ("==", "<=", ">=")
        if kind in ("==", "!="):
            return bool(kind == "!=")
        difference = (left - right if "<" in kind else right - left).expand()
        if difference.is_number and not difference.is_infinite:
            return bool(Expression(difference)._near(30) < 0)
        return bool(difference.is_extended_negative)

    # Parts

    def is_relational(self) -> bool:
        """Tell whether this is an equation or an inequality."""
        return bool(self._value.is_Relational)

    def _side(self, position: int) -> Expression:
        if not self.is_relational():
            raise InputError(f"{shorten(repr(self))} is no relation, and has no sides")
        return Expression(self._value.args[position])

    lhs = left = functools.partialmethod(_side, 0)
    rhs = right = functools.partialmethod(_side, 1)

    def variables(self) -> tuple[Expression, ...]:
        """Return the variables that occur, by name."""
        return tuple(map(Expression, sorted(self._value.free_symbols, key=str)))

    def arguments(self) -> tuple[Expression, ...]:
        """Return the arguments of a function, or else the variables."""
        return tuple(map(Expression, self._arguments)) or self.variables()

    args = arguments

    def _variable(self, given: Any) -> Any:
        """Return the symbol that is given, or else the only one."""
        if given is None and len(self.arguments()) > 1:
            raise InputError(f"{shorten(repr(self))} has several variables: say which one is meant")
        return symbol_of(given if given is not None else (*self.arguments(), Expression("x"))[0])

    def coefficient(self, s: Any, n: Any = 1) -> Expression:
        """Return the coefficient of a power, without expanding."""
        if to_sympy(s).is_Number:
            raise InputError(f"{s} is a number, and has no coefficient")
        return self._mapped(lambda value: value.coeff(to_sympy(s), to_sympy(n)))

    def coefficients(self, x: Any = None, sparse: bool = True) -> builtins.list[Any]:
        """List pairs of a coefficient and an exponent, ascending; or all coefficients."""
        symbol = self._variable(x if x is not None else next(iter(self.arguments()), None))
        found: dict[Any, Any] = {}
        for term in sympy.Add.make_args(self.expand()._value):
            coefficient, exponent = term.as_coeff_exponent(symbol)
            if (
                coefficient.has(symbol)
                or not exponent.is_Rational
                or not (sparse or (exponent.is_Integer and exponent >= 0))
            ):
                raise InputError(f"{shorten(repr(self))} is no polynomial in {symbol}")
            found[QQ(exponent)] = found.get(QQ(exponent), 0) + coefficient
        if sparse:
            return [[SR(found[exponent]), exponent] for exponent in sorted(found)]
        return [SR(found.get(exponent, 0)) for exponent in range(max(found) + 1)]

    def list(self, x: Any = None) -> builtins.list[Any]:
        """List all coefficients, the constant first."""
        return self.coefficients(x, sparse=False)

    def degree(self, s: Any) -> Any:
        """Return the largest exponent of a variable."""
        return self.coefficients(s)[-1][1]

    def subs(self, *given: Any, **named: Any) -> Expression:
        """Substitute at once what dictionaries, equations, lists of those, and keywords say."""
        rules = {sympy.Symbol(name): to_sympy(value) for name, value in named.items()}
        for rule in (each for item in given for each in (item if isinstance(item, list | tuple) else [item])):
            if rule is not None:
                pairs = rule.items() if isinstance(rule, Mapping) else [(SR(rule).lhs(), SR(rule).rhs())]
                rules |= {to_sympy(old): to_sympy(new) for old, new in pairs}

        def replaced(value: Any) -> Any:
            has_bound = value.has(sympy.Integral, sympy.Sum, sympy.Derivative)
            result = value.subs(rules, simultaneous=True) if has_bound else value.xreplace(rules)
            if result.has(sympy.zoo, sympy.nan):
                raise DivisionError(f"{shorten(text(value))} has no value there")
            return result

        return self._mapped(replaced)

    substitute = subs

    def __call__(self, *values: Any, **named: Any) -> Expression:
        if values and isinstance(values[0], Mapping):
            return Expression(self.subs(*values, **named)._value)
        if len(values) > len(self._arguments):
            raise InputTypeError(
                f"{shorten(repr(self))} takes {len(self._arguments)} values by position: "
                "name them, as in f(x=1)"
            )
        return Expression(self.subs(dict(zip(self._arguments, values)), **named)._value)

    def function(self, *arguments: Any) -> Expression:
        """Return this as a function of some variables."""
        return Expression(self._value, tuple(map(symbol_of, arguments)))

    # Rewriting

    expand = _rewriting(lambda f: f.expand(log=False, power_exp=False, power_base=False), "Multiply out.")
    factor = _rewriting(lambda f: sympy.factor(f), "Write as a product, over the rationals.")
    simplify = _rewriting(
        lambda f: f, "Return this: Sage's ``simplify`` does hardly more than arithmetic has."
    )
    simplify_full = full_simplify = _rewriting(
        lambda f: sympy.cancel(sympy.simplify(f)), "Simplify by all means."
    )
    simplify_rational = _rewriting(lambda f: sympy.cancel(f), "Write as one fraction in lowest terms.")
    simplify_trig = trig_simplify = _rewriting(lambda f: sympy.trigsimp(f), "Apply trigonometric identities.")
    expand_trig = trig_expand = _rewriting(
        lambda f: sympy.expand_trig(f), "Expand sums and multiples of angles."
    )
    numerator = _rewriting(lambda f: _fraction(f)[0], "Return the numerator in lowest terms.")
    denominator = _rewriting(lambda f: _fraction(f)[1], "Return the denominator in lowest terms.")
    sqrt = _rewriting(lambda f: sympy.sqrt(f), "Return the principal square root.")
    factorial = _rewriting(lambda f: sympy.factorial(f), "Return the factorial.")
    __abs__ = abs = _rewriting(builtins.abs, "Return the absolute value.")

    def collect(self, s: Any) -> Expression:
        """Gather the terms with the same power of a variable."""
        return self._mapped(lambda value: sympy.collect(value.expand(), to_sympy(s)))

    def partial_fraction(self, var: Any = None) -> Expression:
        """Write as a sum of partial fractions."""
        return self._mapped(lambda value: sympy.apart(value, self._variable(var)))

    def gcd(self, other: Any) -> Expression:
        """Return the greatest common divisor of two polynomials."""
        return self._mapped(sympy.gcd, SR(other))

    # Calculus

    def derivative(self, *arguments: Any) -> Expression:
        """Differentiate by variables, each followed by a count if more than once."""
        has_variable = arguments and as_number(arguments[0]) is None
        by = [int(each) if isinstance(each, int) else symbol_of(each) for each in arguments]
        by = by if has_variable else [self._variable(None), *by]
        # As in Sage, the variable under an absolute value is real.
        real = {x: sympy.Dummy(real=True) for x in self._value.free_symbols if self._value.has(sympy.Abs)}
        back = {dummy: x for x, dummy in real.items()}
        found = self._mapped(lambda f: f.xreplace(real).diff(*(real.get(x, x) for x in by)).xreplace(back))
        return found._mapped(lambda f: f.powsimp(combine="exp"))

    diff = differentiate = derivative

    def gradient(self, variables: Sequence[Any] | None = None) -> Any:
        """Return the vector of the derivatives."""
        return vector(SR, [self.derivative(each) for each in variables or self.arguments()])

    def integral(self, *arguments: Any) -> Expression:
        """Integrate: ``f.integral(x)``, ``f.integral(x, a, b)`` or ``f.integral((x, a, b))``."""
        given = arguments[0] if arguments and isinstance(arguments[0], tuple | list) else arguments
        symbol, ends = (
            self._variable(given[0] if len(given) % 2 else None),
            [*map(to_sympy, given[len(given) % 2 :])],
        )
        # Without "none", SymPy sets apart the values of a parameter that make a denominator 0.
        conditions = "none" if not any(end.is_infinite for end in ends) else "piecewise"
        result = self._mapped(lambda value: sympy.integrate(value, (symbol, *ends), conds=conditions))
        if (
            ends
            and result._value.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan)
            and not result._value.has(sympy.Integral, sympy.Piecewise)
        ):
            raise InputError("the integral is divergent")
        return Expression(
            closed_form(result._value, "the integral"),
            tuple(a for a in self._arguments if not ends or a != symbol),
        )

    integrate = integral

    def limit(self, *given: Any, dir: str | None = None, **named: Any) -> Expression:
        """Return the limit, as in ``f.limit(x=0)``; from one side, with ``dir`` "+" or "-"."""
        places = [(sympy.Symbol(name), point) for name, point in named.items()] + [given] * bool(given)
        if len(places) != 1 or len(places[0]) != 2 or dir not in _DIRECTIONS:
            raise InputError('expected limit(f, x=a), perhaps with dir="+" or dir="-"')
        symbol, point = map(to_sympy, places[0])
        found = {
            closed_form(sympy.limit(self._value, symbol, point, side), "the limit")
            for side in _DIRECTIONS[dir]
        }
        if any(value.has(sympy.Limit) for value in found):
            raise OutOfReachError("SymPy finds no limit")
        if len(found) > 1 and not all(value.is_infinite for value in found):
            raise InputError("the limits from the left and from the right differ: give dir=")
        return Expression(found.pop() if len(found) == 1 else sympy.zoo, self._arguments)

    def taylor(self, *arguments: Any) -> Expression:
        """Expand up to a degree: ``f.taylor(x, a, n)`` or ``f.taylor((x, a), (y, b), n)``."""
        *places, degree = arguments
        points = {
            symbol_of(x): to_sympy(a) for x, a in (places if isinstance(places[0], tuple) else [places])
        }
        if any(point.is_infinite for point in points.values()):
            raise InputError("polykern has Taylor polynomials only at finite points")
        t = sympy.Dummy()
        scaled = self._value.xreplace({x: a + t * x for x, a in points.items()})
        found = scaled.series(t, 0, to_integer(degree, "the degree") + 1).removeO().subs(t, 1).expand()
        found = found.collect(list(points)) if len(points) == 1 else found
        return Expression(found.xreplace({x: x - a for x, a in points.items()}), self._arguments)

    def roots(self, x: Any = None, multiplicities: bool = True, ring: Any = None) -> Any:
        """List the roots of a polynomial: as radicals, or those in a ring."""
        symbol, zero = self._variable(x), self.lhs() - self.rhs() if self.is_relational() else self
        if ring is not None:
            return zero.polynomial(None).roots(ring=ring, multiplicities=multiplicities)
        pairs = radical_roots(zero._value, symbol)
        return pairs if multiplicities else [root for root, _ in pairs]

    # Conversion

    def _as_constant(self) -> Any:
        """Return a real number, a rational number or an element of ``QQbar``."""
        if not self._value.is_number:
            raise InputError(f"{shorten(repr(self))} is not a number")
        return RR(float(self._value)) if self._value.is_Float else _least(QQbar(self._value))

    def minpoly(self, var: str = "x") -> Any:
        """Return the minimal polynomial of a number that is made of radicals."""
        return QQbar(self).minpoly(var)

    def is_integer(self) -> bool:
        """Tell whether this is known to be an integer."""
        return self in ZZ

    def _as_polynomial(self, base: Any = QQ) -> Any:
        """Convert over the least ring; or over ``base`` if that rounds, and so holds ``pi`` too."""
        symbols = [variable._value for variable in self.variables()]
        if self.is_relational() or not self._value.is_polynomial(*symbols):
            raise InputError(f"{shorten(repr(self))} is not a polynomial")
        terms = self._value.as_poly(*symbols, domain="EX").terms() if symbols else [((), self._value)]
        number = Expression._as_constant if base.is_exact() else base
        values = {key: number(Expression(value)) for key, value in terms}
        return PolynomialRing(least_ring(values.values()), list(map(str, symbols)))(values)

    def polynomial(self, base_ring: Any = None, ring: Any = None) -> Any:
        """Convert to a polynomial over a ring, in the variables that occur; or into a polynomial ring."""
        if ring is not None:
            return ring(self)
        return self._as_polynomial(base_ring).change_ring(base_ring) if base_ring else self._as_polynomial()

    def _near(self, bits: int) -> Any:
        """Return a number of ``QQbar`` with rational parts that agrees with this constant in so many bits."""
        if not self._value.is_number or self._value.is_infinite or self._value is sympy.nan:
            raise InputTypeError(f"{shorten(repr(self))} is not a finite number")
        try:
            parts = self._value.evalf(bits // 3 + 1, strict=True, maxn=bits + _DIGITS).as_real_imag()
        except sympy.PrecisionExhausted:
            if is_zero(self._value):
                return QQbar(0)
            raise OutOfReachError(f"SymPy cannot evaluate {shorten(repr(self))} to that precision") from None
        if not all(part.is_Number for part in parts):
            raise OutOfReachError(f"SymPy cannot evaluate {shorten(repr(self))}")
        # A part that cancels has no significant bit.
        real, imaginary = (QQ(sympy.Rational(part)) if getattr(part, "_prec", 2) > 1 else 0 for part in parts)
        return QQbar(real) + imaginary * QQbar.gen()

    def n(self, prec: Any = None, digits: Any = None) -> Any:
        """Round to a double, or to so many bits or digits."""
        return self._near(field_for(prec, digits, is_real=True).precision() + 30).n(prec, digits)

    numerical_approx = N = n

    def __float__(self) -> float:
        return float(self._value if self._value.is_infinite else self._near(80))

    def __complex__(self) -> complex:
        return complex(self._near(80))

    def floor(self) -> Any:
        """Round down. Radicals are decided in ``QQbar``, and other numbers beside the nearest integer."""
        if not self._value.is_number:
            return self._mapped(sympy.floor)
        with contextlib.suppress(InputError):
            return exact(math.floor(self._as_constant()))
        nearest = round(self._near(int(abs(self._near(30))).bit_length() + 30))
        return exact(int(nearest) - bool(self < nearest))

    def ceil(self) -> Any:
        """Round up."""
        return -(-self).floor() if self._value.is_number else self._mapped(sympy.ceiling)

    __floor__, __ceil__ = floor, ceil

    def __round__(self) -> Any:
        return self.sign() * (abs(self) + Fraction(1, 2)).floor()

    def sign(self) -> Any:
        """Return -1, 0 or 1, for a real number."""
        if not self._value.is_number:
            return self._mapped(sympy.sign)
        return exact(bool(self > 0) - bool(self < 0))

    def __int__(self) -> int:
        return int(self.ceil() if self < 0 else self.floor())

    def __index__(self) -> int:
        if not self._value.is_Integer:
            raise InputTypeError(f"{shorten(repr(self))} is not an integer")
        return int(self._value)

    def _sympy_(self) -> Any:
        return self._value

    def _head(self) -> str:
        names = ", ".join(map(str, self._arguments))
        return f"({names})" if len(self._arguments) > 1 else names

    def __repr__(self) -> str:
        return f"{self._head()} |--> {text(self._value)}" if self._arguments else text(self._value)

    def __format__(self, specification: str) -> str:
        return format(repr(self), specification)

    def _latex_(self) -> str:
        return (rf"{self._head()} \mapsto " if self._arguments else "") + str(sympy.latex(self._value))

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self._value, self._arguments)


def _arguments_of(*expressions: Expression) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(symbol for each in expressions for symbol in each._arguments))


def _power(base: Any, exponent: Any) -> Any:
    if exponent.is_Rational and (number := base.as_coeff_Mul()[0]).is_Rational:
        require_bits(int(abs(exponent)) * (max(abs(number.p), number.q).bit_length() - 1), "a power")
    if base.is_zero and exponent.is_negative:
        raise DivisionError("division by zero")
    return base**exponent


def _fraction(value: Any) -> Any:
    return sympy.fraction(sympy.cancel(value))


def _least(number: Any) -> Any:
    return QQ(number) if number in QQ else number


def radical_roots(polynomial: Any, symbol: Any) -> list[tuple[Expression, Any]]:
    """List all roots with their multiplicities; of a fraction, those of its numerator."""
    numerator = _fraction(polynomial)[0]
    if not numerator.is_polynomial(symbol):
        raise InputError(f"{shorten(text(polynomial))} is no polynomial in {symbol}: use solve")
    found = sympy.roots(numerator, symbol)
    if sum(found.values()) < sympy.degree(numerator, symbol):
        raise OutOfReachError(
            f"SymPy finds no radicals for all roots of {shorten(text(numerator))}: use roots(ring=QQbar)"
        )
    roots = sorted(found, key=sympy.default_sort_key)
    if all(root.is_number for root in roots):
        roots.sort(key=lambda root: (complex(root).real, complex(root).imag))
    return [(Expression(root if root.is_number else root.factor()), exact(found[root])) for root in roots]


class SymbolicRing(DerivedRing):
    """The ring of the symbolic expressions. Every ring of characteristic 0 maps into it."""

    _ring = QQ[[]]
    _cover: Any = None
    _is_symbolic = True
    #: What reads a string; ``functions.py`` sets it.
    _parse: Callable[[str], Any]

    def _plain(self, value: Any = 0) -> Expression:
        if isinstance(value, str):
            return self._plain(self._parse(value))
        return value if isinstance(value, Expression) else Expression(to_sympy(value))

    __call__ = _plain

    def _holds(self, other: BaseRing) -> bool:
        return True

    def _roots(self, f: Polynomial) -> list[tuple[Any, Any]]:
        symbol = sympy.Dummy()
        return radical_roots(sympy.Add(*(to_sympy(c) * symbol**n for n, c in enumerate(f.list()))), symbol)

    def _rank(self, element: Any) -> int:
        return 0

    def base_ring(self) -> BaseRing:
        """Return this ring."""
        return self

    def var(self, *names: Any) -> Any:
        """Return a variable, or several: the names are separated by commas or spaces, or are in a list."""
        texts = [str(name) for each in names for name in (each if isinstance(each, list | tuple) else [each])]
        listed = PolynomialRing(QQ, ",".join(" ".join(texts).replace(",", " ").split())).variable_names()
        found = tuple(Expression(sympy.Symbol(name)) for name in listed)
        return found[0] if len(found) == 1 else found

    def __repr__(self) -> str:
        return "Symbolic Ring"

    def __reduce__(self) -> str:
        return "SR"


SR = SymbolicRing()
