"""The arguments of a problem, the shape of a solution, and the pieces of a problem's program."""

from __future__ import annotations

import operator
import reprlib
from bisect import bisect_right
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence, Set
from itertools import accumulate
from typing import Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.model import BINARY, Domain, Model, Row, Terms, cleared, objective_row
from polykern.core.numbers import Number, format_number, shorten, to_integer, to_number
from polykern.core.runtime import in_bulk


def shown(value: object) -> str:
    """Write a number, an element or a vertex for a message."""
    return shorten(format_number(value)) if isinstance(value, Number) else reprlib.repr(value)


def as_list(values: Any, what: str) -> list[Any]:
    """Return the entries of an argument whose order matters."""
    if isinstance(values, dict) and values.keys() == set(range(len(values))):
        return [values[position] for position in range(len(values))]
    # Views such as graph.edges are sets and mappings too, but have an order.
    view = isinstance(values, Set) and not isinstance(values, set | frozenset)
    if view or not isinstance(values, str | bytes | Mapping | Set):
        try:
            entries = iter(values)
        except TypeError:
            pass
        else:
            return list(entries)
    raise InputTypeError(f"{what}: expected a list, not {type(values).__name__}")


def number_list(values: Any, what: str) -> list[Number]:
    """Return a list of exact numbers."""
    return [
        value if type(value) is int else to_number(value, f"{what}[{index}]")
        for index, value in enumerate(as_list(values, what))
    ]


def require_length(values: list[Any], what: str, others: list[Any], other: str) -> None:
    """Refuse two lists that should be of one length and are not."""
    if len(values) != len(others):
        raise InputError(f"{what} has length {len(values)}, but {other} has length {len(others)}")


def set_list(sets: Any) -> list[frozenset[Hashable]]:
    """Return the argument ``sets`` as a list of frozen sets."""
    entries = as_list(sets, "sets")
    family: list[frozenset[Hashable]] = []
    try:
        with in_bulk():
            for members in entries:
                family.append(frozenset(members))
    except TypeError:
        raise InputTypeError(
            f"sets[{len(family)}]: expected a collection of hashable elements, not {shown(members)}"
        ) from None
    return family


def graph_copy(graph: Any) -> Any:
    """Return a copy of an undirected networkx graph that may be changed."""
    import networkx

    if not isinstance(graph, networkx.Graph):
        raise InputTypeError(f"graph: expected a networkx graph, not {type(graph).__name__}")
    if graph.is_directed():
        raise InputError("graph is directed; pass networkx.MultiGraph(graph) or graph.to_undirected()")
    return graph.copy()


def make_weights_exact(parts: list[tuple[Any, dict[str, Any]]], kind: str) -> None:
    """Give each ``(vertex or edge, attributes)`` an exact weight: 1 if none of them has a weight."""
    weighted = any("weight" in attributes for _, attributes in parts)
    for part, attributes in parts:
        if not weighted:
            attributes["weight"] = 1
        elif "weight" not in attributes:
            raise InputError(f"graph: {kind} {shown(part)} has no weight, though others have one")
        elif type(attributes["weight"]) is not int:
            attributes["weight"] = to_number(attributes["weight"], f"graph: weight of {kind} {shown(part)}")


def chosen_indices(solution: Any, count: int) -> list[int] | None:
    """Return distinct positions below ``count``, or ``None`` if ``solution`` is something else."""
    if isinstance(solution, Mapping) or not isinstance(solution, Iterable):
        return None
    entries = list(solution)
    try:
        indices = [operator.index(entry) for entry in entries if not isinstance(entry, bool)]
    except TypeError:
        return None
    valid = len(set(indices)) == len(entries) and all(0 <= index < count for index in indices)
    return indices if valid else None


def chosen_members(solution: Any, known: Container[Hashable]) -> set[Hashable] | None:
    """Return distinct members of ``known``, or ``None`` if ``solution`` is something else."""
    if isinstance(solution, Mapping) or not isinstance(solution, Iterable):
        return None
    entries = list(solution)
    try:
        members = set(entries)
    except TypeError:
        return None
    return members if len(members) == len(entries) and all(member in known for member in members) else None


def require_type(value: object, kind: type, what: str) -> None:
    """Refuse an argument of another class."""
    if not isinstance(value, kind):
        raise InputTypeError(f"{what}: expected a {kind.__name__}, not {type(value).__name__}")


def family(name: str, count: int) -> list[str]:
    """Return the names of ``count`` variables."""
    return [f"{name}[{index}]" for index in range(count)]


def binaries(names: Iterable[str]) -> dict[str, Domain]:
    """Declare 0/1 variables."""
    return dict.fromkeys(names, BINARY)


def weighted_sum(names: Iterable[str], weights: Iterable[Number]) -> Terms:
    """Return the sum of distinct variables, each times its weight."""
    return {((name, 1),): weight for name, weight in zip(names, weights) if weight}


def count_row(name: str, names: Iterable[str], low: int | None, high: int | None) -> Row:
    """Return a row that bounds the plain sum of variables."""
    return Row(name, {((variable, 1),): 1 for variable in names}, low, high)


def numbers_of(row: Row, names: Iterable[str]) -> tuple[list[Number], Any, Any]:
    """Return a linear row's coefficients and its two sides, denominators cleared."""
    whole = cleared(row)
    return [whole.terms.get(((name, 1),), 0) for name in names], whole.low, whole.high


def with_goal(rows: list[Row], names: Sequence[str], goal: Row, maximize: bool) -> Model:
    """Return a 0/1 program whose first row is ``goal``; if that has no side, it is the objective."""
    if goal.low is None and goal.high is None:
        return Model(binaries(names), rows, goal.terms, maximize=maximize)
    return Model(binaries(names), [goal, *rows])


def goal_of(model: Model, names: Iterable[str]) -> tuple[list[Number], Any, Any]:
    """Return the weights and the sides of what :func:`with_goal` was given, denominators cleared."""
    return numbers_of(model.rows[0] if model.objective is None else objective_row(model.objective), names)


def optional_number(value: Any, name: str) -> Number | None:
    """Return an exact number, or ``None`` for none."""
    return None if value is None else to_number(value, name)


def most_that_fit(sizes: Iterable[Number], capacity: Number) -> int:
    """Return the largest number of non-negative sizes that fit together."""
    return bisect_right(list(accumulate(sorted(sizes))), capacity)


def integers_at(point: Any, names: Iterable[str]) -> list[int]:
    """Read variables from a solver's result or from a mapping."""
    try:
        return [to_integer(point[name], name) for name in names]
    except KeyError as error:
        raise InputError(f"point has no value for {error}") from None


def ones_at(point: Any, name: str, count: int) -> list[int]:
    """Return the positions at which a family of 0/1 variables is 1."""
    return [index for index, value in enumerate(integers_at(point, family(name, count))) if value]
