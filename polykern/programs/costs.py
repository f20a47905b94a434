"""Costs that are small for every right-hand side; docs/toric.md has the proof."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.model import Model, all_rows, is_linear
from polykern.core.numbers import integers, shorten
from polykern.engine.effort import Effort, effort_named
from polykern.programs.program import Program, model_of
from polykern.rings.ideals.toric import integer_rows, numbers_for, rational_matrix
from polykern.toric.meter import BasisMeter

if TYPE_CHECKING:
    from polykern.toric.arrays import Rows


class Costs(list[int]):
    """The list that :func:`compress_costs` returns."""

    #: Proved: in all integer costs with the same signs, some entry is at least this large.
    lower_bound: int = 0
    #: If the costs are those of a program: a copy of it that has them as its objective.
    program: Program | None = None


def compress_costs(A: Any, c: Any = None, *, effort: str = "default", progress: bool | None = None) -> Costs:
    """Return small integer costs with the sign of c.g for every g of the Graver basis of A.

    They have the same optimal points as c among the integer x with Ax = b, for every b and all bounds on x.

    Parameters
    ----------
    A, c
        A matrix and rational costs. Or else a linear integer :class:`Program` alone, whose inequalities get
        slacks of cost 0; the result then has an entry for each variable, in the order of ``bounds()``.
    effort : {"fast", "default", "max"}
        Rounding and lattices; also the LP and a short search for the true minimum; or a long search.
    progress
        Whether to show progress; by default, long work on a terminal does.

    Examples
    --------
    >>> costs = compress_costs([[1, 1, 1]], [10**40 + 3, 10**40, 7 * 10**50])
    >>> costs, costs.lower_bound
    ([0, -1, 1], 1)
    """
    level = effort_named(effort)
    if isinstance(A, Program):
        if c is not None:
            raise InputTypeError("a program brings its own costs: leave c out")
        return _of_program(A, level, progress)
    given = rational_matrix(A)
    costs = integers(numbers_for(c, "c", given.ncols(), "column"))
    return _compressed(integer_rows(given), given.ncols(), costs, level, progress)


def _compressed(rows: Rows, width: int, costs: list[int], effort: Effort, progress: bool | None) -> Costs:
    """Compress the costs of the first columns; any further ones keep a cost of 0."""
    from polykern.engine.given_vectors import keeping_signs_on
    from polykern.toric.graver import graver

    if not any(costs):
        return Costs(costs)
    with BasisMeter("the Graver basis", progress) as meter:
        vectors = graver(rows, width, meter)[:, : len(costs)]
        # The engine holds the vectors as doubles and as Python's integers.
        meter.stage = "the search for small costs"
        meter.hold(len(vectors), 32 * vectors.size)
        meter.spend(0)
        small, bound = keeping_signs_on(vectors, costs, effort)
    result = Costs(small)
    result.lower_bound = bound
    return result


def _of_program(program: Program, effort: Effort, progress: bool | None) -> Costs:
    model = model_of(program, "compress_costs")
    if model.objective is None:
        raise InputError("the program has no objective, and so no costs to compress")
    for row in all_rows(model):
        if not is_linear(row.terms):
            raise InputError(f"compress_costs needs a linear program, and {shorten(row.name)} is not linear")
    for name, variable in model.variables.items():
        if not variable.integer:
            raise InputError(f"compress_costs needs integer variables, and {shorten(name)} is continuous")
    keys = [((name, 1),) for name in model.variables]
    costs = integers([model.objective.get(key, 0) for key in keys])
    result = _compressed(*_with_slacks(model), costs, effort, progress)
    result.program = program.copy()
    model_of(result.program).objective = {key: cost for key, cost in zip(keys, result) if cost}
    return result


def _with_slacks(model: Model) -> tuple[Rows, int]:
    """Return the matrix of the rows, with a column for the slack of each inequality, and its width.

    A slack may have any bounds, so inequalities that are multiples of one another share one, and an
    inequality in one variable needs none.
    """
    count, height = len(model.variables), len(model.rows)
    BasisMeter("the Graver basis").hold(0, 16 * height * (count + height))
    equations = []
    inequalities: dict[tuple[int, ...], None] = {}
    for _, terms, low, high in model.rows:
        row = integers([terms.get(((name, 1),), 0) for name in model.variables])
        if low is not None and low == high:
            equations.append(row)
        elif len(terms) > 1 and (low, high) != (None, None):
            divisor = math.gcd(*row) * (1 if next(filter(None, row)) > 0 else -1)
            inequalities[tuple(entry // divisor for entry in row)] = None
    slacks = range(len(inequalities))
    rows = [row + [0] * len(slacks) for row in equations]
    rows += [[*row, *(int(at == own) for at in slacks)] for own, row in enumerate(inequalities)]
    return rows, count + len(slacks)
