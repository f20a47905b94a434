"""Linear programs and QUBOs to and from the arrays that SciPy and annealers take."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from polykern.bridges.bridge import LARGEST, declared, is_double
from polykern.core import model as _model
from polykern.core.conditions import as_hole
from polykern.core.errors import InputError, InputTypeError
from polykern.core.intervals import without_binary_powers
from polykern.core.limits import require
from polykern.core.model import Domain, Model, Row, Terms
from polykern.core.numbers import (
    Number,
    floats_as_written,
    format_number,
    shorten,
    to_integer,
    to_number,
    to_solver_bound,
)
from polykern.programs.program import Program, model_of
from polykern.programs.snapping import from_floats

#: An entry of ``integrality`` is a sum of these.
_INTEGER, _SEMI = 1, 2


def is_sparse(value: Any) -> bool:
    """Tell a SciPy sparse matrix without importing SciPy."""
    return hasattr(value, "tocoo")


def dense(value: Any, what: str) -> Any:
    """Return a NumPy array. Lists become object arrays, as NumPy would round big integers beside floats."""
    if is_sparse(value):
        raise InputTypeError(f"{what} must be a dense array")
    if np.ma.is_masked(value):
        raise InputError(f"{what} has masked entries; fill them first")
    try:
        array = np.asarray(value, dtype=None if isinstance(value, np.ndarray | np.generic) else object)
    except ValueError:
        array = None
    if array is None or (array.dtype == object and any(map(_is_nested, array.flat))):
        raise InputError(f"{what} is not a rectangular array of numbers")
    return array


def _is_nested(entry: Any) -> bool:
    return isinstance(entry, list | tuple) or bool(getattr(entry, "ndim", 0)) or hasattr(entry, "lb")


def matrix_entries(matrix: Any, what: str) -> tuple[tuple[int, int], Iterator[tuple[int, int, Number]]]:
    """Return the shape and the exact ``(row, column, value)`` entries, which may repeat a place."""
    array: Any = matrix.tocoo() if is_sparse(matrix) else np.atleast_2d(dense(matrix, what))
    if array.ndim != 2:
        raise InputError(f"{what} must have two dimensions, not {array.ndim}")
    if is_sparse(matrix):
        rows, columns, values = array.row, array.col, array.data
    else:
        rows, columns = np.nonzero(array if array.dtype.kind in "biuf" else np.ones(array.shape, bool))
        values = array[rows, columns]
    places = zip(rows.tolist(), columns.tolist(), values)
    return array.shape, ((i, j, to_number(value, f"{what}[{i}, {j}]")) for i, j, value in places)


def _spread(value: Any, length: int, what: str) -> list[Any]:
    array = dense(value, what)
    if array.ndim > 1 or array.size not in (1, length):
        raise InputError(f"{what} must be one number or {length}, and has the shape {array.shape}")
    return list(array.flat) * (length if array.size == 1 else 1)


def _sides(value: Any, length: int, what: str, direction: int) -> list[Number | None]:
    return [
        None if entry == direction * math.inf else to_solver_bound(entry, f"{what}[{place}]", direction)
        for place, entry in enumerate(_spread(value, length, what))
    ]


def _fields(value: Any, names: tuple[str, ...], what: str) -> list[Any]:
    """Take a SciPy object apart, or the tuple of its arguments; a last ``keep_feasible`` means nothing."""
    if all(hasattr(value, name) for name in names):
        return [getattr(value, name) for name in names]
    is_scalar = isinstance(value, str | dict) or getattr(value, "ndim", None) == 0
    if isinstance(value, Iterable) and not is_scalar:
        given = list(value)
        if 1 <= len(given) <= len(names) + 1:
            return [*given, None, None][: len(names)]
    expected = "LinearConstraint" if "A" in names else "Bounds"
    raise InputError(f"{what} must be a {expected} or a tuple ({', '.join(names)})")


def _block(constraint: Any, names: list[str], what: str) -> list[Row]:
    matrix, low, high = _fields(constraint, ("A", "lb", "ub"), what)
    (height, width), entries = matrix_entries(matrix, f"{what}.A")
    if width != len(names):
        raise InputError(f"{what}.A has {width} columns, and c has {len(names)} entries")
    lows, highs = _sides(low, height, f"{what}.lb", -1), _sides(high, height, f"{what}.ub", 1)
    pairs: list[list[tuple[_model.Monomial, Number]]] = [[] for _ in range(height)]
    for i, j, value in entries:
        pairs[i].append((((names[j], 1),), value))
    return [Row("", _model.collect(terms), *sides) for terms, *sides in zip(pairs, lows, highs)]


def _rows(constraints: Any, names: list[str]) -> list[Row]:
    """Read one constraint or several. Three things are first tried as ``(A, lb, ub)``, as SciPy does."""
    if not isinstance(constraints, Iterable):
        return [] if constraints is None else _block(constraints, names, "constraints")
    if hasattr(constraints, "ndim"):
        raise InputError("constraints is a bare matrix; give its sides too, as (A, lb, ub)")
    items = list(constraints)
    if items and (is_sparse(items[0]) or hasattr(items[0], "ndim")):
        return _block(items, names, "constraints")
    if len(items) == 3:
        try:
            return _block(items, names, "constraints")
        except InputError:
            if not all(isinstance(item, list | tuple) or hasattr(item, "lb") for item in items):
                raise
    return [row for place, item in enumerate(items) for row in _block(item, names, f"constraints[{place}]")]


def _variables(count: int, integrality: Any, bounds: Any, allow_empty: bool) -> Model:
    """Return the variables, and the rows for what their bounds cannot say."""
    low, high = (0, None) if bounds is None else _fields(bounds, ("lb", "ub"), "bounds")
    lows, highs = _sides(low, count, "bounds.lb", -1), _sides(high, count, "bounds.ub", 1)
    model = Model()
    for place, entry in enumerate(_spread(0 if integrality is None else integrality, count, "integrality")):
        code, name = to_integer(entry, f"integrality[{place}]"), f"x{place}"
        if code not in range(4):
            raise InputError(
                f"integrality[{place}] must be 0 (continuous), 1 (integer), "
                "2 (semi-continuous) or 3 (semi-integer)"
            )
        integer, semi = bool(code & _INTEGER), bool(code & _SEMI)
        if semi or allow_empty:
            model.variables[name], rows = declared(name, lows[place], highs[place], integer, semi)
            model.rows += rows
        else:
            model.variables[name] = _model.make_domain(name, lows[place], highs[place], integer)
    return model


def with_floats(read: Callable[[], Model]) -> Program:
    """Return the program of a model that is read from arrays, whose floats mean what they were."""
    with floats_as_written() as seen:
        model = read()
    return Program._from_model(model, rounded=from_floats((), seen))


def read_arrays(c: Any, integrality: Any, bounds: Any, constraints: Any, *, allow_empty: bool) -> Model:
    """Read ``milp``'s arguments. A variable without a value is refused, or makes the program infeasible."""
    costs = dense(c, "c")
    if costs.ndim > 1 or not costs.size:
        raise InputError(f"c must have one dimension and at least one entry, and has the shape {costs.shape}")
    model = _variables(costs.size, integrality, bounds, allow_empty)
    names = list(model.variables)
    values = (to_number(cost, f"c[{place}]") for place, cost in enumerate(costs.flat))
    objective = _model.collect((((name, 1),), value) for name, value in zip(names, values))
    rows = [row._replace(name=f"c{place}") for place, row in enumerate(_rows(constraints, names))]
    return Model(model.variables, rows + model.rows, objective)


def _paired_bounds(bounds: Any, count: int) -> Any:
    """Turn ``linprog``'s one pair, or pair for each variable, into ``(lb, ub)``; there NaN is no bound."""
    if bounds is None or hasattr(bounds, "lb"):
        return bounds
    pairs = dense(bounds, "bounds")
    if not pairs.size:
        return None
    if pairs.shape not in ((count, 2), (2,), (1, 2), (2, 1)):
        raise InputError(f"bounds must be one (min, max) pair or {count}, and has the shape {pairs.shape}")
    return [[end if end == end else None for end in interval] for interval in pairs.reshape(-1, 2).T]


def _linprog_rows(matrix: Any, sides: Any, names: list[str], suffix: str) -> list[Row]:
    """Read ``A_ub`` and ``b_ub``, or ``A_eq`` and ``b_eq``."""
    values = dense([] if sides is None else sides, f"b_{suffix}").squeeze()
    is_absent = matrix is None or (not is_sparse(matrix) and not dense(matrix, f"A_{suffix}").size)
    try:
        rows = [] if is_absent else _block((matrix, None, None), names, f"A_{suffix}")
    except InputError as error:
        raise InputError(str(error).replace(f"A_{suffix}.A", f"A_{suffix}")) from None
    if values.ndim > 1 or values.size != len(rows):
        raise InputError(f"A_{suffix} has {len(rows)} rows, and b_{suffix} has the shape {values.shape}")
    highs = _sides(values, len(rows), f"b_{suffix}", int(suffix == "ub"))
    if suffix == "eq" and None in highs:
        raise InputError("b_eq: expected a number, not None")
    return [
        Row(f"{suffix}{place}", row.terms, high if suffix == "eq" else None, high)
        for place, (row, high) in enumerate(zip(rows, highs))
    ]


def read_linprog(
    c: Any, upper: tuple[Any, Any], equal: tuple[Any, Any], bounds: Any, integrality: Any
) -> Model:
    """Read ``linprog``'s arguments. The rows are named ``ub0, ub1, ...`` and ``eq0, eq1, ...``."""
    costs = dense(c, "c").squeeze()
    model = read_arrays(costs, integrality, _paired_bounds(bounds, costs.size), None, allow_empty=True)
    names = list(model.variables)
    inequalities, equations = _linprog_rows(*upper, names, "ub"), _linprog_rows(*equal, names, "eq")
    model.rows[:0] = [*inequalities, *equations]
    return model


def from_milp(c: Any, *, integrality: Any = None, bounds: Any = None, constraints: Any = None) -> Program:
    """Return the program that ``scipy.optimize.milp`` would solve: minimise ``c @ x``.

    Parameters
    ----------
    c : array_like
        The objective. Here and below, lists and object arrays may hold numbers of any size and kind.
    integrality : array_like, optional
        0 (the default) for a continuous variable and 1 for an integer one; 2 and 3 for one of those that
        may also be 0, outside its bounds.
    bounds : Bounds or (lb, ub), optional
        By default every variable is at least 0. An infinity or ``None`` is no bound.
    constraints : LinearConstraint, (A, lb, ub), or a sequence of those, optional
        ``A`` is dense or sparse. ``LinearConstraint`` rounds its numbers to doubles, so give
        large ones in a tuple.

    Returns
    -------
    Program
        Its variables are ``x0, x1, ...`` and its rows ``c0, c1, ...``, in the order given. A hole between 0
        and the bounds of ``x0`` is a further row, ``x0:semi``.

    Examples
    --------
    >>> p = from_milp([-3, -2], integrality=1, bounds=(0, 1), constraints=([10**30, 1], None, 10**30))
    >>> p.is_feasible({"x0": 1, "x1": 0}), p.is_feasible({"x0": 1, "x1": 1})
    (True, False)
    """
    return with_floats(lambda: read_arrays(c, integrality, bounds, constraints, allow_empty=False))


def _minimized(model: Model, holder: str) -> Terms:
    """Return the objective as one to minimise; ``holder`` has no place for a constant."""
    terms = model.objective or {}
    if () in terms:
        raise InputError(
            f"{holder} has no place for the objective's constant {shorten(format_number(terms[()]))}; "
            "subtract it from the objective first"
        )
    return {key: -value for key, value in terms.items()} if model.maximize else terms


def _fits(value: Number | None) -> bool:
    return value is None or (-LARGEST <= value <= LARGEST and is_double(value))


def _double(value: Number | None, what: str, absent: float = 0.0) -> float:
    if value is None:
        return absent
    if not _fits(value):
        raise InputError(
            f"{what} holds {shorten(format_number(value))}, which milp's doubles cannot hold exactly; "
            "compress the program first, with max_bits if need be"
        )
    return float(value)


def _linear(terms: Terms, columns: dict[str, int], what: str) -> dict[int, float]:
    if (degree := _model.degree(terms)) > 1:
        raise InputError(f"{what} has degree {degree}, and milp takes only linear programs")
    return {columns[key[0][0]]: _double(value, what) for key, value in terms.items()}


def _matrix(rows: list[dict[int, float]], width: int) -> Any:
    row_indices = np.array([i for i, row in enumerate(rows) for _ in row], np.int32)
    places = row_indices, np.array([j for row in rows for j in row], np.int32)
    values = np.array([value for row in rows for value in row.values()], dtype=float)
    try:
        from scipy.sparse import csr_array
    except ImportError:
        matrix = np.zeros((len(rows), width))
        matrix[places] = values
        return matrix
    return csr_array((values, places), shape=(len(rows), width))


def _bound_arrays(ranges: list[tuple[str, Number | None, Number | None]]) -> tuple[Any, Any]:
    lows = np.array([_double(low, what, -math.inf) for what, low, _ in ranges])
    return lows, np.array([_double(high, what, math.inf) for what, _, high in ranges])


def _outside_hole(domain: Domain, start: Number, end: Number) -> tuple[Domain, bool] | None:
    """Return the values not strictly between ``start`` and ``end``: a range, and whether 0 is one more."""
    low, high, integer = domain
    if integer:
        start, end = math.floor(start), math.ceil(end)
    below = Domain(low, start if high is None else min(high, start), integer)
    above = Domain(end if low is None else max(low, end), high, integer)
    if low is not None and low > start:
        return above, False
    if high is not None and high < end:
        return below, False
    if below[:2] == (0, 0):
        return above, True
    return (below, True) if above[:2] == (0, 0) else None


def _without_holes(model: Model) -> tuple[Model, set[str]]:
    """Turn the rows of holes into bounds, and return the variables that may be 0 besides."""
    variables, rows, semis = dict(model.variables), [], set()
    for row in model.rows:
        hole = as_hole(row)
        if hole and hole[0] not in semis and (outside := _outside_hole(variables[hole[0]], *hole[1:])):
            variables[hole[0]], is_semi = outside
            if is_semi:
                semis.add(hole[0])
        else:
            rows.append(row)
    return Model(variables, rows, model.objective, model.maximize), semis


def to_milp(program: Program) -> dict[str, Any]:
    """Return the keyword arguments with which ``scipy.optimize.milp`` solves a linear program.

    Columns are in the order of ``program.bounds()``. An objective to maximise is negated. A row
    with a number such as 1/3 is multiplied by its common denominator. The hole of a semi-continuous
    or semi-integer variable goes into ``integrality``.

    Returns
    -------
    dict
        ``c``, ``integrality``, ``bounds`` as ``(lb, ub)`` and ``constraints`` as ``(A, lb, ub)``.
        ``A`` is a sparse array, or a dense one if SciPy is not installed.

    Raises
    ------
    InputError
        For a product of variables, a constant in the objective, a number past 2**53 in size, or one
        that is not the shortest decimal of a double. Nothing is rounded.

    Examples
    --------
    >>> arguments = to_milp(from_milp([1, 0.5], integrality=[1, 0], constraints=(["1/3", 1], 2, None)))
    >>> arguments["c"].tolist(), arguments["constraints"][1].tolist()
    ([1.0, 0.5], [6.0])
    """
    model = model_of(program, "milp")
    if not model.variables:
        raise InputError("milp needs at least one variable")
    # Rows can be cleared of denominators. The objective and the bounds get the user's own floats back.
    own = {name: domain for name, domain in program._written.variables.items() if not domain.integer}
    model, semis = _without_holes(
        dataclasses.replace(model, objective=program._written.objective, variables=model.variables | own)
    )
    columns = {name: place for place, name in enumerate(model.variables)}
    costs = np.zeros(len(columns))
    for place, cost in _linear(_minimized(model, "milp"), columns, "the objective").items():
        costs[place] = cost
    rows = [
        row if all(map(_fits, (*row.terms.values(), row.low, row.high))) else _model.cleared(row)
        for row in model.rows
    ]
    matrix = _matrix([_linear(row.terms, columns, f"row {row.name}") for row in rows], len(columns))
    integrality = [
        (_INTEGER if domain.integer else 0) + (_SEMI if name in semis else 0)
        for name, domain in model.variables.items()
    ]
    bounds = _bound_arrays([(f"a bound of {name}", *domain[:2]) for name, domain in model.variables.items()])
    constraints = (matrix, *_bound_arrays([(f"row {row.name}", row.low, row.high) for row in rows]))
    return {"c": costs, "integrality": np.array(integrality), "bounds": bounds, "constraints": constraints}


def from_qubo(matrix: Any) -> Program:
    """Return the program that minimises ``x @ matrix @ x`` over the 0/1 variables ``x0, x1, ...``.

    The matrix is square, dense or sparse, and need not be symmetric or triangular: the entries at
    ``(i, j)`` and ``(j, i)`` add up. Lists and object arrays may hold numbers of any size and kind.

    Examples
    --------
    >>> from_qubo([[-1, 10**30], [1, -2]]).objective_value({"x0": 1, "x1": 1}) == 10**30 - 2
    True
    """
    return with_floats(lambda: _read_matrix(matrix))


def _read_matrix(matrix: Any) -> Model:
    (height, width), entries = matrix_entries(matrix, "matrix")
    if height != width:
        raise InputError(f"matrix must be square, and is {height} by {width}")
    names = [f"x{place}" for place in range(width)]
    objective = _model.collect((_model.monomial((names[k], 1) for k in {i, j}), n) for i, j, n in entries)
    return Model(dict.fromkeys(names, _model.BINARY), [], objective)


def to_qubo(program: Program) -> Any:
    """Return the upper triangular NumPy array ``Q`` such that the program minimises ``x @ Q @ x``.

    Rows and columns are in the order of ``program.bounds()``. An objective to maximise is negated.
    The type is ``int64`` if no value of ``x @ Q @ x`` can overflow it, and otherwise ``object``,
    with exact ``int`` and ``Fraction`` entries.

    Raises
    ------
    InputError
        If the program has a constraint, a variable that is not 0/1, a product of three variables
        or a constant in its objective.

    Examples
    --------
    >>> to_qubo(from_qubo([[-1, 3], [1, -2]])).tolist()
    [[-1, 4], [0, -2]]
    """
    model = model_of(program, "a QUBO")
    if model.rows:
        raise InputError(f"a QUBO has no constraints, and this program has the row {model.rows[0].name}")
    for name, variable in model.variables.items():
        if variable != _model.BINARY:
            raise InputError(f"a QUBO has only 0/1 variables, and {name} is not one")
    places = {name: place for place, name in enumerate(model.variables)}
    folded = without_binary_powers(_minimized(model, "a QUBO"), model.variables)
    entries: dict[tuple[int, int], Number] = {}
    for key, value in folded.items():
        if len(key) > 2:
            product = "*".join(name for name, _ in key)
            raise InputError(f"a QUBO multiplies at most two variables, and the objective has {product}")
        indices = [places[name] for name, _ in key]
        entries[min(indices), max(indices)] = value
    require("polynomial_bytes", 8 * len(places) ** 2, f"a dense matrix for {len(places)} variables")
    whole = [value for value in entries.values() if isinstance(value, int)]
    fits = len(whole) == len(entries) and sum(map(abs, whole)) < 2**63
    result = np.zeros((len(places), len(places)), dtype=np.int64 if fits else object)
    for place, value in entries.items():
        result[place] = value
    return result
