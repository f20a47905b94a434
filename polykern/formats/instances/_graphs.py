"""From numbered edges to Max Cut or Vertex Cover, and back."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import combinations
from typing import TypeAlias

from polykern.core.limits import require
from polykern.core.numbers import Number
from polykern.formats.instances._records import Records, cover_bounds
from polykern.formats.instances._source import Line
from polykern.problems import MaxCut, VertexCover

Edge: TypeAlias = tuple[int, int, Number]


def read_edges(records: Records, lines: Sequence[Line], count: int) -> list[Edge]:
    """Read the lines ``u v`` or ``u v weight``, all in one form."""
    weighted = any(len(line.cells) > 2 for line in lines)
    records.source.require_width(lines, "vertex", "vertex", *["weight"] * weighted)
    return [
        (
            records.index(cells[0], count, "a vertex", number),
            records.index(cells[1], count, "a vertex", number),
            records.source.number(cells[2], number) if weighted else 1,
        )
        for number, cells in lines
    ]


def instance_of(
    records: Records, count: int, edges: list[Edge], weight_lines: list[Line]
) -> MaxCut | VertexCover:
    """Return the problem on these edges; ``weight_lines`` are those of the vertices."""
    import networkx

    source, names = records.source, records.names(count)
    weights = records.weights(weight_lines + records.take("weight"), count)
    records.finish()
    pairs = {(min(u, v), max(u, v)) for u, v, _ in edges}
    if source.problem == "vertex-cover" and source.option("complement"):
        require("declared", count * (count - 1) // 2 - len(pairs), "the number of edges of the complement")
        edges = [(*pair, 1) for pair in combinations(range(1, count + 1), 2) if pair not in pairs]
        pairs = {(u, v) for u, v, _ in edges}
    elif source.problem == "vertex-cover" and source.extension in ("clq", "wclq"):
        source.notes.append(
            "the graph is taken as it is; its cliques are what covers leave under --complement"
        )
    graph = networkx.Graph() if len(pairs) == len(edges) else networkx.MultiGraph()
    if source.problem == "max-cut":
        target = source.required("target")
        if any(weight != 1 for weight in weights):
            source.notes.append("the weights of the vertices play no part in a cut")
        graph.add_nodes_from(names)
        graph.add_weighted_edges_from((names[u - 1], names[v - 1], weight) for u, v, weight in edges)
        return MaxCut(graph, target)
    bounds = cover_bounds(source, weights)
    if any(weight != 1 for _, _, weight in edges):
        source.notes.append("the weights of the edges play no part in a vertex cover")
    graph.add_nodes_from((name, {"weight": weight}) for name, weight in zip(names, weights))
    graph.add_edges_from((names[u - 1], names[v - 1]) for u, v, _ in edges)
    return VertexCover(graph, *bounds)


def numbered_edges(instance: MaxCut | VertexCover, numbered: dict[Hashable, int]) -> list[Edge]:
    """List the edges with the smaller end first."""
    edges = instance.graph.edges(data="weight", default=1)
    return [(min(numbered[u], numbered[v]), max(numbered[u], numbered[v]), weight) for u, v, weight in edges]
