"""``scipy.optimize.milp``, with an exact answer."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from polykern.bridges.arrays import read_arrays
from polykern.bridges.doubles import nearest_double
from polykern.core.errors import InputError, InputTypeError
from polykern.core.numbers import Number, to_number
from polykern.core.optional import optional
from polykern.programs.solution import Solution

__all__ = ["milp"]

_OPTIONS = ("disp", "mip_rel_gap", "node_limit", "presolve", "time_limit")
_STATUSES = {"optimal": 0, "infeasible": 2, "unbounded": 3}
_TIME_LIMIT, _OTHER = 1, 4
_MESSAGES = {
    0: "Optimization terminated successfully.",
    1: "Time limit reached.",
    2: "The problem is infeasible.",
    3: "The problem is unbounded.",
    4: "The problem was not decided.",
}


def _checked(options: Any) -> dict[str, Any]:
    """Return the options that are set; refuse one that we cannot honour."""
    if not isinstance(options, Mapping | None):
        raise InputTypeError(f"options must be a dict, not {type(options).__name__}")
    given = {name: value for name, value in (options or {}).items() if value is not None}
    for name in given:
        if name not in _OPTIONS:
            raise InputError(f"options: {name!r} is not one of {', '.join(_OPTIONS)}")
    if "node_limit" in given:
        raise InputError("options: node_limit cannot be honoured, as no nodes are counted; use time_limit")
    if not given.get("presolve", True):
        raise InputError("options: presolve=False cannot be honoured, as bounds are always inferred first")
    if to_number(given.get("mip_rel_gap", 0), "options: mip_rel_gap") < 0:
        raise InputError("options: mip_rel_gap must not be negative")
    return given


def _status(solution: Solution) -> int:
    return _STATUSES.get(solution.status, _TIME_LIMIT if "time limit" in solution.reason else _OTHER)


def _gap(value: Number | None, bound: Number | None) -> float | None:
    if value is None or bound is None:
        return None
    if value == bound:
        return 0.0
    return nearest_double(abs(Fraction(value - bound, value))) if value else math.inf


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Any = None,
    **keywords: Any,
) -> Any:
    """Minimise ``c @ x`` as ``scipy.optimize.milp`` does, but by :meth:`Program.solve`.

    Parameters
    ----------
    c, integrality, bounds, constraints
        As in SciPy; :func:`from_milp` says how to give numbers that no double holds.
    options : dict, optional
        ``time_limit``, ``disp`` (print the answer) and ``mip_rel_gap`` (always met: the search goes on to a
        gap of 0). ``node_limit``, ``presolve=False`` and options of HiGHS are refused.
    **keywords
        Those of :meth:`Program.solve`.

    Returns
    -------
    scipy.optimize.OptimizeResult
        SciPy's fields and status codes, and the exact :class:`Solution` as ``solution``. ``x``, ``fun``
        and ``mip_dual_bound`` are the doubles nearest to its numbers. ``mip_node_count`` is ``None``.

    Examples
    --------
    >>> result = milp([-3, -2], integrality=1, bounds=(0, 1), constraints=([10**30, 1], None, 10**30))
    >>> result.status, result.x.tolist(), result.fun, result.solution.proved
    (0, [1.0, 0.0], -3.0, True)
    """
    import numpy as np

    optimize = optional("scipy.optimize", "scipy", "polykern.milp")
    given = _checked(options)
    if "time_limit" in given:
        if "time_limit" in keywords:
            raise InputError("time_limit is given twice: in options, and as a keyword")
        keywords["time_limit"] = given["time_limit"]
    program = read_arrays(c, integrality, bounds, constraints, allow_empty=True)
    solution = program.solve(**keywords)
    status, value, bound = _status(solution), solution.value, solution.bound
    message = _MESSAGES[status] + (f" ({solution.reason})" if solution.reason else "")
    if given.get("disp"):
        print(solution)
    return optimize.OptimizeResult(
        status=status,
        success=status == 0,
        message=message,
        x=None if value is None else np.array([nearest_double(solution[name]) for name in program.bounds()]),
        fun=None if value is None else nearest_double(value),
        mip_node_count=None,
        mip_dual_bound=None if bound is None else nearest_double(bound),
        mip_gap=_gap(value, bound),
        solution=solution,
    )
