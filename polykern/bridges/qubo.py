"""Quadratic unconstrained binary programs to and from their matrices."""

from __future__ import annotations

from typing import Any

from polykern.bridges.arrays import matrix_entries, minimized, with_floats
from polykern.core import model as _model
from polykern.core.errors import InputError
from polykern.core.limits import require
from polykern.core.numbers import Number
from polykern.programs.program import Program, model_of

__all__ = ["from_qubo", "to_qubo"]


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


def _read_matrix(matrix: Any) -> _model.Model:
    (height, width), entries = matrix_entries(matrix, "matrix")
    if height != width:
        raise InputError(f"matrix must be square, and is {height} by {width}")
    names = [f"x{place}" for place in range(width)]
    objective = _model.collect(
        (_model.monomial((names[place], 1) for place in {i, j}), value) for i, j, value in entries
    )
    return _model.Model(dict.fromkeys(names, _model.BINARY), [], objective)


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
    import numpy as np

    model = model_of(program, "a QUBO")
    if model.rows:
        raise InputError(f"a QUBO has no constraints, and this program has the row {model.rows[0].name}")
    for name, variable in model.variables.items():
        if variable != _model.BINARY:
            raise InputError(f"a QUBO has only 0/1 variables, and {name} is not one")
    places = {name: place for place, name in enumerate(model.variables)}
    folded = _model.collect(
        (tuple((name, 1) for name, _ in key), value) for key, value in minimized(model, "a QUBO").items()
    )
    entries: dict[tuple[int, int], Number] = {}
    for key, value in folded.items():
        if len(key) > 2:
            product = "*".join(name for name, _ in key)
            raise InputError(f"a QUBO multiplies at most two variables, and the objective has {product}")
        ends = [places[name] for name, _ in key]
        entries[min(ends), max(ends)] = value
    require("polynomial_bytes", 8 * len(places) ** 2, f"a dense matrix for {len(places)} variables")
    whole = [value for value in entries.values() if isinstance(value, int)]
    fits = len(whole) == len(entries) and sum(map(abs, whole)) < 2**63
    result = np.zeros((len(places), len(places)), dtype=np.int64 if fits else object)
    for place, value in entries.items():
        result[place] = value
    return result
