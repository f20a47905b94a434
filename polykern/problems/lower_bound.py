"""The two constructions behind the lower bound on kernels for Subset Sum."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from polykern.core.clock import Work
from polykern.core.errors import InputError, InputTypeError, OutOfReachError
from polykern.core.limits import require
from polykern.core.numbers import integers, to_integer
from polykern.problems._arguments import as_list, require_type, shown
from polykern.problems._problem import DEFAULT_WORK
from polykern.problems.subset_sum import Selection, SubsetSum, SumList, SumTable, counts_by


class SatReduction:
    """Gurari's reduction from 3-SAT to Subset Sum, with 2n + 2m numbers for n variables and m clauses.

    Each number has one decimal digit for each variable and each clause. Items 2i − 2 and 2i − 1 stand
    for variable i being true and false; two items for each clause follow, which fill its digit up to 3.

    Parameters
    ----------
    clauses : list of lists of int
        Up to three literals each, as in DIMACS: ``3`` is the third variable and ``-3`` its negation.
    variables : int, optional
        The number of variables; by default the largest that occurs.

    Attributes
    ----------
    instance : SubsetSum
        It has a solution exactly if the formula is satisfiable.

    Examples
    --------
    >>> from polykern.problems import SatReduction
    >>> reduction = SatReduction([[1, 2], [-1]])
    >>> reduction.instance.numbers, reduction.instance.target
    ([1010, 1001, 110, 100, 10, 10, 1, 1], 1133)
    >>> reduction.assignment(reduction.instance.solve())
    {1: False, 2: True}
    """

    def __init__(self, clauses: Iterable[Iterable[int]], variables: int | None = None) -> None:
        self.clauses = [_literals(c, f"clauses[{i}]") for i, c in enumerate(as_list(clauses, "clauses"))]
        if long := [index for index, clause in enumerate(self.clauses) if len(clause) > 3]:
            raise InputError(
                f"clauses[{long[0]}] has {len(self.clauses[long[0]])} literals; 3-SAT allows three"
            )
        used = max((abs(literal) for clause in self.clauses for literal in clause), default=0)
        self.variables = used if variables is None else to_integer(variables, "variables", used)
        digits = self.variables + len(self.clauses)
        require("digits", digits, "a number with one digit for each variable and clause")
        require("polynomial_bytes", digits * digits // 2, "the size of the Subset Sum instance")
        units = [10**place for place in reversed(range(digits))]
        numbers = [unit for unit in units for _ in range(2)]
        for clause, unit in zip(self.clauses, units[self.variables :]):
            for literal in clause:
                numbers[_item(literal)] += unit
        self.instance = SubsetSum(numbers, sum(units) + 2 * sum(units[self.variables :]))

    def subset(self, assignment: Mapping[int, bool] | Iterable[int]) -> list[int]:
        """Turn a satisfying assignment, ``{variable: value}`` or its true literals, into a solution."""
        if isinstance(assignment, Mapping):
            values = assignment.items()
            assignment = [to_integer(v, "assignment", 1) * (1 if true else -1) for v, true in values]
        literals = set(_literals(assignment, "assignment"))
        if sorted(map(abs, literals)) != list(range(1, self.variables + 1)):
            raise InputError(f"assignment must give one value to each variable from 1 to {self.variables}")
        items = sorted(map(_item, literals))
        for index, clause in enumerate(self.clauses):
            true = len(literals.intersection(clause))
            if not true:
                raise InputError(f"assignment does not satisfy clauses[{index}]")
            first = 2 * (self.variables + index)
            items += range(first, first + 3 - true)
        return items

    def assignment(self, subset: Iterable[int]) -> dict[int, bool]:
        """Turn a solution of ``instance`` into a satisfying assignment, ``{variable: value}``."""
        items = list(subset) if isinstance(subset, Iterable) else None
        if items is None or not self.instance.is_solution(items):
            raise InputError("subset does not solve the Subset Sum instance")
        chosen = set(items)
        return {variable: _item(variable) in chosen for variable in range(1, self.variables + 1)}


def _item(literal: int) -> int:
    return 2 * abs(literal) - 1 - (literal > 0)


def _literals(values: Any, what: str) -> list[int]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputTypeError(f"{what}: expected a list of literals, not {shown(values)}")
    literals = list(dict.fromkeys(to_integer(value, what) for value in values))
    if 0 in literals:
        raise InputError(f"{what} holds 0, which is no literal; variables are numbered from 1")
    return literals


def heavy_light(problem: SubsetSum, *, bits: int | None = None, work: int = DEFAULT_WORK) -> Selection | None:
    """Solve Subset Sum by trying all subsets of the heavy numbers against a table of the light ones.

    An instance of s bits in all has at most √s numbers of more than √s bits, so the time is
    2^O(√s). A kernel of O(n^(2−ε)) bits would thus solve Subset Sum, and 3-SAT, in subexponential time.

    Parameters
    ----------
    problem : SubsetSum
    bits : int, optional
        A number is heavy if it has more bits than this, once the numbers are coprime integers.
        By default the threshold that needs the least work.
    work : int
        The steps allowed, as in ``solve``.

    Examples
    --------
    >>> from polykern.problems import SubsetSum, heavy_light
    >>> heavy_light(SubsetSum([3, 10**30, 5, 2 * 10**30, 9], 2 * 10**30 + 12))
    [0, 3, 4]
    """
    require_type(problem, SubsetSum, "problem")
    threshold = None if bits is None else to_integer(bits, "bits", 0)
    work = to_integer(work, "work", 1)

    def method(values: list[int], target: int, _: int) -> list[int] | None:
        steps = Work(work)
        light = (
            _cheapest_split(values) if threshold is None else sum(v.bit_length() <= threshold for v in values)
        )
        table, heavy = SumTable(values[:light], target, steps), SumList(values, target, target, steps)
        for position in reversed(range(light, len(values))):
            heavy.add(position)
        for total in map(int, heavy.sums):
            if target - total in table:
                return heavy.positions(total) + (table.find(target - total, target - total) or [])
        return None

    *numbers, target = integers([*problem.numbers, problem.target])
    try:
        counts = counts_by(method, numbers, problem._counts(), target, target, work)
    except OutOfReachError:
        raise OutOfReachError(
            "this instance is past the reach of heavy_light(); use program().solve(), or raise work"
        ) from None
    return None if counts is None else problem._selection(counts)


def _cheapest_split(values: list[int]) -> int:
    """Return how many of the increasing numbers to call light, so that table and subsets are both few."""
    sizes = [0, *(value.bit_length() for value in values)]
    costs = [max(size + math.log2(light + 1), len(values) - light) for light, size in enumerate(sizes)]
    return costs.index(min(costs))
