"""Sage's ``MixedIntegerLinearProgram``. It collects linear rows, and solves them as a ``Program``."""

from __future__ import annotations

import copy
import dataclasses
import itertools
import math
import sys
import threading
from collections.abc import Hashable, Iterable, Iterator, Mapping
from types import FrameType
from typing import Any

from polykern.core.errors import InputError, InputTypeError, SolverError
from polykern.core.numbers import as_number
from polykern.core.printing import counted
from polykern.formats.files import write
from polykern.programs.program import Program
from polykern.rings import QQ, RDF, ZZ, Matrix, Vector, vector
from polykern.rings.base.missing import SageObject

#: Sage's solvers. The name changes only the type of the results: polykern's own methods do the solving.
_EXACT_SOLVERS = ("ppl", "interactivelp")
_SOLVERS = (
    "highs",
    "glpk",
    "glpk/exact",
    "coin",
    "cplex",
    "cvxopt",
    "cvxpy",
    "gurobi",
    "scip",
    *_EXACT_SOLVERS,
)
#: The key of a linear function's constant term; the others are column numbers.
_CONSTANT = -1


class MIPSolverException(SolverError, RuntimeError):
    """The program is infeasible or unbounded, or no optimum was proved."""


def _coefficient(value: Any) -> Any:
    """Return a rational number or a vector of them. An irrational one is rounded to a double."""
    if isinstance(value, Vector | list | tuple):
        return vector(QQ, [_coefficient(entry) for entry in value])
    if as_number(value) is None and not hasattr(value, "__float__"):
        raise InputTypeError(f"a linear program takes a number here, not {type(value).__name__}")
    return QQ(value if as_number(value) is not None or value in QQ else float(value))


def _bound(value: Any, infinity: float) -> Any:
    return None if value is None or (isinstance(value, float) and value == infinity) else _coefficient(value)


def _component(value: Any, row: int) -> Any:
    """Return an entry of a vector. A number stands for itself in every row."""
    return value[row] if isinstance(value, Vector) else value


class LinearFunction(SageObject):
    """An affine function of a program's variables. With vectors as coefficients, it stands for several."""

    __array_ufunc__ = None
    __hash__ = object.__hash__

    def __init__(self, mip: MixedIntegerLinearProgram, terms: Mapping[int, Any]) -> None:
        self._mip, self._terms = mip, {column: value for column, value in terms.items() if value}
        #: The number of functions, if the coefficients are vectors.
        self._length = next((len(value) for value in terms.values() if isinstance(value, Vector)), None)

    def dict(self) -> Mapping[int, Any]:
        """Return the coefficients by column; the constant term has the key -1."""
        return {column: self._mip._result(value) for column, value in self._terms.items()}

    def coefficient(self, variable: Any) -> Any:
        """Return the coefficient of a variable, or of a column number."""
        column = variable if isinstance(variable, int) else self._mip._column(variable)
        return self._mip._result(self._terms.get(column, 0))

    def __getitem__(self, row: int) -> LinearFunction:
        """Return one of several functions."""
        at = range(self._length or 0)[row]
        return LinearFunction(
            self._mip, {column: _component(value, at) for column, value in self._terms.items()}
        )

    def __add__(self, other: Any) -> LinearFunction:
        return self._mip.sum([self, other])

    __radd__ = __add__

    def __sub__(self, other: Any) -> LinearFunction:
        return self + -self._mip._function(other)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __neg__(self) -> LinearFunction:
        return self * -1

    def __mul__(self, other: Any) -> LinearFunction:
        if isinstance(other, LinearFunction) and other._terms.keys() <= {_CONSTANT}:
            other = other._terms.get(_CONSTANT, 0)
        if isinstance(other, LinearFunction) or (self._length and isinstance(other, Vector)):
            raise InputTypeError("this product is not linear; polykern.Program takes products of variables")
        factor = _coefficient(other)
        return LinearFunction(self._mip, {column: value * factor for column, value in self._terms.items()})

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        return self * (1 / _coefficient(other))

    def __le__(self, other: Any) -> LinearConstraint:
        return LinearConstraint(self._mip, [self, other], "<=")

    def __ge__(self, other: Any) -> LinearConstraint:
        return LinearConstraint(self._mip, [other, self], "<=")

    def __eq__(self, other: Any) -> LinearConstraint:  # type: ignore[override]
        return NotImplemented if other is None else LinearConstraint(self._mip, [self, other], "==")

    def __lt__(self, other: Any) -> Any:
        raise InputError("a linear program has no <, > or !=: write <=, >= or ==")

    __gt__ = __ne__ = __lt__

    def __repr__(self) -> str:
        parts = []
        for column, exact in sorted(self._terms.items()):
            value = self._mip._result(exact)
            text = (
                f"({', '.join(map(str, value))})" if self._length and isinstance(value, list) else str(value)
            )
            text = text.removesuffix(".0")
            parts.append(text if column == _CONSTANT else f"{text}*x_{column}".removeprefix("1*"))
        return " + ".join(parts).replace("+ -1*", "- ").replace("+ -", "- ") or "0"


class _Chain(threading.local):
    """The constraint whose truth Python asked for last, as it does halfway through ``a <= b <= c``."""

    start: LinearConstraint | None = None


_chain = _Chain()


class LinearConstraint(SageObject):
    """Linear functions that are equal, or in ascending order."""

    def __init__(self, mip: MixedIntegerLinearProgram, sides: list[Any], relation: str) -> None:
        self._mip, self._sides, self._relation = mip, sides, relation
        frame: FrameType = sys._getframe(2)
        self._code, self._instruction = frame.f_code, frame.f_lasti
        start, _chain.start = _chain.start, None
        if start is not None and self._continues(start):
            self._sides = start._joined(sides, relation)

    def _continues(self, start: LinearConstraint) -> bool:
        """Tell whether this is a later link of the same chain: its links have one span in the source."""
        if start._code is not self._code or start._instruction >= self._instruction:
            return False
        spans = list(
            itertools.islice(self._code.co_positions(), start._instruction // 2, self._instruction // 2 + 1)
        )
        return spans[0] == spans[-1]

    def _joined(self, pair: list[Any], relation: str) -> list[Any]:
        if relation == self._relation == "==":
            return [*self._sides, pair[any(side is pair[0] for side in self._sides)]]
        if relation == self._relation and pair[0] is self._sides[-1]:
            return [*self._sides, pair[1]]
        if relation == self._relation and pair[1] is self._sides[0]:
            return [pair[0], *self._sides]
        raise InputError("a chain of comparisons must have only <=, only >= or only ==")

    def __bool__(self) -> bool:
        _chain.start = self
        return True

    def __repr__(self) -> str:
        return f" {self._relation} ".join(repr(self._mip._function(side)) for side in self._sides)


@dataclasses.dataclass
class _Column:
    """The domain of a variable, or that of the future members of a family."""

    name: str
    low: Any
    high: Any
    kind: str


class MIPVariable(SageObject):
    """A family of variables, indexed by any hashable keys. It grows on first use."""

    __array_ufunc__ = None

    def __init__(
        self, mip: MixedIntegerLinearProgram, domain: _Column, indices: Iterable[Any] | None
    ) -> None:
        self._mip, self._domain, self._is_closed = mip, domain, False
        self._members: dict[Hashable, LinearFunction] = {}
        for key in () if indices is None else indices:
            self[key]
        self._is_closed = indices is not None

    def __getitem__(self, key: Hashable) -> LinearFunction:
        if key not in self._members:
            if self._is_closed:
                raise IndexError(f"{key} is not among the indices of this {self}")
            columns, name = self._mip._columns, self._domain.name
            columns.append(dataclasses.replace(self._domain, name=name and f"{name}[{key}]"))
            self._members[key] = LinearFunction(self._mip, {len(columns) - 1: QQ(1)})
        return self._members[key]

    def keys(self) -> Any:
        """Return the keys used so far."""
        return self._members.keys()

    def values(self) -> Any:
        """Return the variables made so far."""
        return self._members.values()

    def items(self) -> Any:
        """Return the pairs of a key and its variable."""
        return self._members.items()

    def mip(self) -> MixedIntegerLinearProgram:
        """Return the program."""
        return self._mip

    def __iter__(self) -> Iterator[LinearFunction]:
        return iter(self._members.values())

    def __len__(self) -> int:
        return len(self._members)

    def __rmul__(self, other: Any) -> LinearFunction:
        if not isinstance(other, Matrix):
            return NotImplemented
        return self._mip.sum(self[ZZ(j)] * column for j, column in enumerate(other.columns()))

    def __mul__(self, other: Any) -> LinearFunction:
        return other.T * self if isinstance(other, Matrix) else NotImplemented

    def __repr__(self) -> str:
        name, low, high, kind = dataclasses.astuple(self._domain)
        ends = [f", {sign} {end}" for sign, end in ((">=", low), ("<=", high)) if end is not None]
        text = f"MIPVariable{name and ' '}{name} with {counted(len(self), kind + ' component')}"
        return text + "".join(() if kind == "binary" else ends)


class MixedIntegerLinearProgram(SageObject):
    """A linear program under Sage's names and defaults: it maximises, over real variables without bounds.

    It is solved exactly, as a :class:`Program`. Results are rounded to floats, unless ``solver`` is ``"PPL"``
    or ``"InteractiveLP"`` or ``base_ring`` is ``QQ``.

    Examples
    --------
    >>> p = MixedIntegerLinearProgram(maximization=False)
    >>> v = p.new_variable(integer=True, nonnegative=True)
    >>> p.add_constraint(20 <= 7*v["a"] + 3*v["b"] <= 22)
    >>> p.set_objective(5*v["a"] + 3*v["b"])
    >>> p.solve(), p.get_values(v)
    (15.0, {'a': 3.0, 'b': 0.0})
    """

    __iter__ = None  # else Python would make p[0], p[1], ...

    def __init__(
        self,
        solver: str | None = None,
        maximization: bool = True,
        constraint_generation: bool = False,
        check_redundant: bool = False,
        names: Iterable[str] = (),
        base_ring: Any = None,
    ) -> None:
        self._solver = str(solver or "highs").lower()
        if self._solver not in _SOLVERS:
            raise InputError(f"Sage has no solver {solver!r}; the names are {', '.join(_SOLVERS)}")
        if base_ring not in (None, ZZ, QQ, RDF):
            raise InputTypeError(f"a linear program is over QQ or RDF, not over {base_ring}")
        self._is_exact = self._solver in _EXACT_SOLVERS or base_ring in (ZZ, QQ)
        self._maximize, self._check_redundant, self._name = maximization, check_redundant, ""
        self._columns: list[_Column] = []
        #: Each row's lower side, coefficients, upper side and name.
        self._rows: list[tuple[Any, dict[int, Any], Any, str | None]] = []
        self._objective: dict[int, Any] = {}
        self._options: dict[str, Any] = {}
        #: The values of the columns at the last optimum; that of the objective has the key -1.
        self._optimum: dict[int, Any] | None = None
        self._default = self.new_variable()
        self._generators = tuple(self.new_variable(name=name) for name in names)

    def _result(self, value: Any) -> Any:
        if isinstance(value, Vector):
            return list(map(self._result, value))
        return None if value is None else QQ(value) if self._is_exact else float(value)

    def base_ring(self) -> Any:
        """Return the ring of the results: ``RDF`` or ``QQ``."""
        return QQ if self._is_exact else RDF

    def set_problem_name(self, name: str) -> None:
        """Give the program a name."""
        self._name = name

    # Variables

    def new_variable(
        self,
        real: bool = False,
        binary: bool = False,
        integer: bool = False,
        nonnegative: bool = False,
        name: str = "",
        indices: Iterable[Hashable] | None = None,
    ) -> MIPVariable:
        """Return a family of variables. With ``indices``, it has those keys and no others."""
        if bool(real) + bool(binary) + bool(integer) > 1:
            raise InputError("a variable is only one of binary, integer and real")
        kind = "binary" if binary else "integer" if integer else "real"
        return MIPVariable(
            self, _Column(name, 0 if binary or nonnegative else None, 1 if binary else None, kind), indices
        )

    def default_variable(self) -> MIPVariable:
        """Return the family behind ``p[key]``."""
        return self._default

    def __getitem__(self, key: Hashable) -> LinearFunction:
        return self._default[key]

    def gens(self) -> tuple[MIPVariable, ...]:
        """Return the families of ``p.<x, y> = MixedIntegerLinearProgram()``."""
        return self._generators

    def number_of_variables(self) -> int:
        """Count the variables made so far."""
        return len(self._columns)

    def _column(self, variable: Any) -> int:
        if isinstance(variable, LinearFunction) and list(self._function(variable)._terms.values()) == [1]:
            (column,) = variable._terms
            if column != _CONSTANT:
                return column
        raise InputTypeError(f"{variable} is not a variable of the program")

    def _domains(self, variable: Any) -> list[_Column]:
        """List the domain of a variable; or that of a family, and then those of its members."""
        if isinstance(variable, MIPVariable):
            return [variable._domain, *(self._columns[self._column(member)] for member in variable)]
        return [self._columns[self._column(variable)]]

    def _set(self, variable: Any, **changes: Any) -> None:
        for domain in self._domains(variable):
            vars(domain).update(changes)

    def set_min(self, v: Any, min: Any) -> None:
        """Set the lower bound of a variable or a family; ``None`` removes it."""
        self._set(v, low=_bound(min, -math.inf))

    def set_max(self, v: Any, max: Any) -> None:
        """Set the upper bound of a variable or a family; ``None`` removes it."""
        self._set(v, high=_bound(max, math.inf))

    def set_binary(self, ee: Any) -> None:
        """Make a variable or a family 0 or 1."""
        self._set(ee, kind="binary", low=0, high=1)

    def set_integer(self, ee: Any) -> None:
        """Make a variable or a family integer, within its bounds."""
        self._set(ee, kind="integer")

    def set_real(self, ee: Any) -> None:
        """Make a variable or a family continuous, within its bounds."""
        self._set(ee, kind="real")

    def get_min(self, v: Any) -> Any:
        """Return the lower bound of a variable or a family, or ``None``."""
        return v._domain.low if isinstance(v, MIPVariable) else self._result(self._domains(v)[0].low)

    def get_max(self, v: Any) -> Any:
        """Return the upper bound of a variable or a family, or ``None``."""
        return v._domain.high if isinstance(v, MIPVariable) else self._result(self._domains(v)[0].high)

    def is_real(self, e: Any) -> bool:
        """Tell whether a variable is continuous."""
        return self._domains(e)[0].kind == "real"

    def is_integer(self, e: Any) -> bool:
        """Tell whether a variable is integer, as a binary one is."""
        return not self.is_real(e)

    def is_binary(self, e: Any) -> bool:
        """Tell whether a variable is an integer from 0 to 1."""
        return self.is_integer(e) and (self.get_min(e), self.get_max(e)) == (0, 1)

    # Rows and the objective

    def _function(self, value: Any) -> LinearFunction:
        """Convert a number or ``{column: coefficient}``. As in Sage, only the column numbers count."""
        if not isinstance(value, LinearFunction):
            terms = value if isinstance(value, Mapping) else {_CONSTANT: value}
            value = LinearFunction(self, {column: _coefficient(entry) for column, entry in terms.items()})
        if value._mip is not self and max(value._terms, default=_CONSTANT) >= len(self._columns):
            raise InputError(f"{value} has a variable of another program")
        return value  # type: ignore[no-any-return]

    def sum(self, L: Iterable[Any]) -> LinearFunction:
        """Add up many linear functions in one pass."""
        terms: dict[int, Any] = {}
        functions = list(map(self._function, L))
        for function in functions:
            for column, value in function._terms.items():
                terms[column] = terms[column] + value if column in terms else value
        total = LinearFunction(self, terms)
        total._length = next((function._length for function in functions if function._length), None)
        return total

    def add_constraint(
        self,
        linear_function: Any,
        max: Any = None,
        min: Any = None,
        name: str | None = None,
        return_indices: bool = False,
    ) -> list[int] | None:
        """Add a comparison, a chain of them, or ``min <= linear_function <= max``."""
        given, before = linear_function, len(self._rows)
        if given is None or isinstance(given, bool):
            raise InputError(f"expected a linear function or a constraint, not {given}")
        if isinstance(given, LinearConstraint) != (min is None and max is None):
            raise InputError("give either a comparison, or a linear function with min= or max=")
        if isinstance(given, LinearConstraint):
            for left, right in itertools.pairwise(map(self._function, given._sides)):
                self._add_rows(left, right, 0 if given._relation == "==" else None, 0, name)
        else:
            ends = _bound(min, -math.inf), _bound(max, math.inf)
            self._add_rows(self._function(given), self._function(0), *ends, name)
        return list(range(before, len(self._rows))) if return_indices else None

    def _add_rows(
        self, left: LinearFunction, right: LinearFunction, low: Any, high: Any, name: str | None
    ) -> None:
        """Add ``low <= left - right <= high``."""
        lengths = {left._length, right._length, *(len(end) for end in (low, high) if isinstance(end, Vector))}
        if len(lengths - {None}) > 1:
            raise InputError("the sides of a constraint are vectors of different lengths")
        for at in range(next(filter(None, lengths), 1)):
            terms = {column: _component(value, at) for column, value in left._terms.items()}
            for column, value in right._terms.items():
                terms[column] = terms.get(column, 0) - _component(value, at)
            constant = terms.pop(_CONSTANT, 0)
            ends = [None if end is None else _component(end, at) - constant for end in (low, high)]
            row = (ends[0], {column: value for column, value in terms.items() if value}, ends[1], name)
            if not self._check_redundant or _normalized(row) not in map(_normalized, self._rows):
                self._rows.append(row)

    def remove_constraint(self, i: int) -> None:
        """Remove the row at a position."""
        self.remove_constraints([i])

    def remove_constraints(self, constraints: Iterable[int]) -> None:
        """Remove the rows at these positions."""
        for position in sorted({range(len(self._rows))[i] for i in constraints}, reverse=True):
            del self._rows[position]

    def number_of_constraints(self) -> int:
        """Count the rows."""
        return len(self._rows)

    def constraints(self, indices: Any = None) -> Any:
        """Return ``(min, (columns, coefficients), max)`` of one row, or list those of several."""
        if not isinstance(indices, int):
            return list(map(self.constraints, range(len(self._rows)) if indices is None else indices))
        low, terms, high, _ = self._rows[indices]
        return self._result(low), (list(terms), list(map(self._result, terms.values()))), self._result(high)

    def set_objective(self, obj: Any) -> None:
        """Set the objective; with ``None``, any feasible point will do."""
        function = self._function(0 if obj is None else obj)
        if function._length is not None:
            raise InputTypeError("the objective must be one linear function, not a vector of them")
        self._objective = function._terms

    # Solving

    def _label(self, column: int) -> str:
        return self._columns[column].name or f"x_{column}"

    def to_program(self) -> Program:
        """Return the same program as a :class:`Program`, whose variables are ``x[0]``, ``x[1]`` and so on."""
        program = Program()
        family = program.new_variable(name="x", indices=range(len(self._columns)))
        variables = {_CONSTANT: 1, **dict(family.items())}
        for column, domain in enumerate(self._columns):
            if domain.kind != "real":
                program.set_integer(variables[column])
            program.set_min(variables[column], domain.low)
            try:
                program.set_max(variables[column], domain.high)
            except InputError:  # an empty domain, which a program takes only as a row
                program.add_constraint(variables[column], max=domain.high)

        def polynomial(terms: Mapping[int, Any]) -> Any:
            return program.sum(value * variables[column] for column, value in terms.items())

        for low, terms, high, name in self._rows:
            if low is not None or high is not None:
                program.add_constraint(polynomial(terms), min=low, max=high, name=name)
        (program.maximize if self._maximize else program.minimize)(polynomial(self._objective))
        return program

    def solver_parameter(self, name: str, value: Any = None) -> Any:
        """Set or get ``"timelimit"``, or ``"proof_time"`` as in :meth:`Program.solve`, in seconds."""
        if name not in ("timelimit", "time_limit", "proof_time"):
            raise InputError(f"polykern has no solver parameter {name!r}, only 'timelimit' and 'proof_time'")
        option = name.replace("timelimit", "time_limit")
        if value is None:
            return self._options.get(option)
        self._options[option] = float(value)
        return None

    def solve(self, log: Any = None, objective_only: bool = False) -> Any:
        """Return the optimal value, which is proved, or raise ``MIPSolverException`` with the cause."""
        self._optimum = None
        # Sage holds every number as a double, so any long decimal may have been rounded.
        solution = self.to_program().solve(snap=None if self._is_exact else True, **self._options)
        if not solution.proved:
            raise MIPSolverException(
                f"no optimum is proved: {solution.reason}; to_program().solve() gives the best point found"
            )
        if solution.status != "optimal":
            cause = "is unbounded" if solution.status == "unbounded" else "has no feasible solution"
            raise MIPSolverException(f"the problem {cause}")
        self._optimum = {column: solution[f"x[{column}]"] for column in range(len(self._columns))}
        self._optimum[_CONSTANT] = solution.value
        return self.get_objective_value()

    def _value(self, column: int) -> Any:
        if self._optimum is None:
            raise MIPSolverException("there is no optimum yet: call solve()")
        if column not in self._optimum:
            # A variable that was made after solving is in no row.
            domain = self._columns[column]
            if (domain.low or 0) > 0 or (domain.high or 0) < 0:
                raise MIPSolverException(f"{self._label(column)} is newer than the optimum: call solve()")
        return self._optimum.get(column, 0)

    def get_objective_value(self) -> Any:
        """Return the optimal value."""
        return self._result(self._value(_CONSTANT))

    best_known_objective_bound = get_objective_value

    def get_relative_objective_gap(self) -> Any:
        """Return 0, since the optimum is proved."""
        return self._result(0 * self._value(_CONSTANT))

    def get_values(self, *lists: Any, convert: Any = None, tolerance: Any = None) -> Any:
        """Return the optimal values of variables, families and lists of them.

        ``convert`` is ``ZZ`` or ``bool``, for values within ``tolerance`` of such a one; or ``True``, for
        ``ZZ`` on the integer variables.
        """
        if convert not in (None, True, ZZ, bool):
            raise InputError("convert must be None, True, ZZ or bool")

        def value_of(item: Any) -> Any:
            if isinstance(item, MIPVariable):
                return {key: value_of(member) for key, member in item.items()}
            if isinstance(item, list):
                return list(map(value_of, item))
            value = QQ(self._value(self._column(item)))
            if convert is None or (convert is True and self.is_real(item)):
                return self._result(value)
            if abs(value - round(value)) > (tolerance or 0) or (
                convert is bool and round(value) not in (0, 1)
            ):
                raise MIPSolverException(f"{item} has the value {value}, which does not convert")
            return bool(round(value)) if convert is bool else round(value)

        return value_of(lists[0] if len(lists) == 1 else list(lists))

    # Showing and writing

    def write_lp(self, filename: str) -> None:
        """Write an LP file."""
        write(self.to_program(), filename, "lp")

    def write_mps(self, filename: str, modern: bool = True) -> None:
        """Write an MPS file."""
        write(self.to_program(), filename, "mps")

    def _text(self, terms: Mapping[int, Any]) -> str:
        parts = [f"{self._result(value)} {self._label(j)}" for j, value in sorted(terms.items()) if j >= 0]
        parts += [str(self._result(terms[_CONSTANT]))] if _CONSTANT in terms else []
        one = f"{self._result(1)} "
        text = " + ".join(part.removeprefix(one) for part in parts).replace(f"-{one}", "- ")
        return text.replace("+ - ", "- ").replace("+ -", "- ")

    def show(self) -> None:
        """Print the program."""
        if self._objective:
            print(f"{'Maximization' if self._maximize else 'Minimization'}:\n  {self._text(self._objective)}")
        print("Constraints:")
        for position, (low, terms, high, name) in enumerate(self._rows):
            name = name or ("" if "glpk" in self._solver else f"constraint_{position}")
            parts = [self._result(low), self._text(terms), self._result(high)]
            print(f"  {name}{name and ': '}" + " <= ".join(str(part) for part in parts if part is not None))
        print("Variables:")
        for column, (name, low, high, kind) in enumerate(map(dataclasses.astuple, self._columns)):
            kind = (
                "a continuous"
                if kind == "real"
                else "a boolean"
                if kind == "binary" and "glpk" in self._solver
                else "an integer"
            )
            low, high = (
                "-oo" if low is None else self._result(low),
                "+oo" if high is None else self._result(high),
            )
            print(f"  {name}{name and ' = '}x_{column} is {kind} variable (min={low}, max={high})")

    def __copy__(self) -> MixedIntegerLinearProgram:
        return copy.deepcopy(self)

    def __repr__(self) -> str:
        kinds = {domain.kind for domain in self._columns}
        titles = {"real": "Linear", "binary": "Boolean", "integer": "Integer"}
        title = titles[min(kinds)] if len(kinds) == 1 else "Mixed Integer"
        sense = "maximization" if self._maximize else "minimization"
        if self._objective.keys() <= {_CONSTANT}:
            sense = "constant objective" if self._objective else "no objective"
        sizes = f"{counted(len(self._columns), 'variable')}, {counted(len(self._rows), 'constraint')}"
        name = self._name and f'"{self._name}" '
        return f"{title} Program {name}({sense}, {sizes})"


def _normalized(row: tuple[Any, dict[int, Any], Any, str | None]) -> tuple[Any, ...]:
    """Divide a row by its first coefficient, so that its multiples are equal to it."""
    low, terms, high, _ = row
    first = terms[min(terms)] if terms else 1
    ends = [None if end is None else end / first for end in (low, high)]
    return {column: value / first for column, value in terms.items()}, ends if first > 0 else ends[::-1]
