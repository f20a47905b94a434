"""Checking the arguments of a problem and the shape of a solution."""

from __future__ import annotations

import operator
import reprlib
from collections.abc import Container, Hashable, Iterable, Mapping, Set
from typing import Any

from polykern.core.bulk import in_bulk
from polykern.core.errors import InputError, InputTypeError
from polykern.core.numbers import Number, format_number, shorten, to_number


def shown(value: object) -> str:
    """Write a number, an element or a vertex for a message."""
    return shorten(format_number(value)) if isinstance(value, Number) else reprlib.repr(value)


def listed(values: Any, what: str) -> list[Any]:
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
        for index, value in enumerate(listed(values, what))
    ]


def require_length(values: list[Any], what: str, others: list[Any], other: str) -> None:
    """Refuse two lists that should be of one length and are not."""
    if len(values) != len(others):
        raise InputError(f"{what} has length {len(values)}, but {other} has length {len(others)}")


def set_list(sets: Any) -> list[frozenset[Hashable]]:
    """Return the argument ``sets`` as a list of frozen sets."""
    entries = listed(sets, "sets")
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
