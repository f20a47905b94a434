"""Weighted Max Cut, parameterized by the weight of the cut."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from polykern.core.model import Model, Row
from polykern.core.numbers import Number, integers, to_number
from polykern.problems import _linear
from polykern.problems._arguments import chosen_members, graph_copy, make_weights_exact
from polykern.problems._kernel import Kernel, Step, in_order, removal
from polykern.problems._problem import Problem
from polykern.problems.searches.heavy_cuts import cut_polynomial, greedy_cut, heavy_cut

if TYPE_CHECKING:
    from polykern.rings import Polynomial

__all__ = ["MaxCut"]


class MaxCut(Problem[list[Hashable]]):
    """Choose vertices so that the edges with exactly one chosen end weigh at least ``target``.

    A solution is the list of the vertices on one side. If all weights are at least 1, the kernel
    has fewer than 2·target edges, and its weights are again at least 1. Other weights are
    compressed too, but the number of edges then has no such bound.

    Parameters
    ----------
    graph : networkx.Graph or networkx.MultiGraph
        Edges carry the attribute ``weight``. If none does, all weigh 1. Loops and parallel edges
        are allowed. The instance keeps a copy with exact weights.
    target : number

    Examples
    --------
    >>> import networkx as nx
    >>> from polykern.problems import MaxCut
    >>> MaxCut(nx.cycle_graph(5), 5).solve() is None
    True
    >>> MaxCut(nx.complete_graph(100), 2000).kernel().answer
    True
    """

    _strict = True

    def __init__(self, graph: Any, target: Any) -> None:
        self.graph = graph_copy(graph)
        make_weights_exact([((u, v), attributes) for u, v, attributes in self.graph.edges(data=True)], "edge")
        self.target = to_number(target, "target")

    def is_solution(self, solution: Any) -> bool:
        """Tell whether the edges that leave these vertices reach the target."""
        side = chosen_members(solution, self.graph)
        edges = self.graph.edges(data="weight")
        return side is not None and bool(
            sum(w for u, v, w in edges if (u in side) != (v in side)) >= self.target
        )

    def solution_from(self, point: Any) -> list[Hashable]:
        """Return the vertices chosen at a point of ``program()``; ``side[i]`` is the graph's i-th."""
        return self._vertices(_linear.ones_at(point, "side", len(self.graph)))

    def polynomial(self) -> Polynomial:
        """Return the weight of a cut as a quadratic polynomial in 0/1 variables, one for each vertex.

        Examples
        --------
        >>> import networkx as nx
        >>> from polykern.problems import MaxCut
        >>> MaxCut(nx.path_graph(2), 1).polynomial()
        -2*x0*x1 + x0 + x1
        """
        from polykern.rings import QQ, PolynomialRing

        names = [f"x{index}" for index in range(len(self.graph))]
        return PolynomialRing(QQ, names)._from_terms(cut_polynomial(self._edges()))

    def _vertices(self, positions: Iterable[int]) -> list[Hashable]:
        vertices = list(self.graph)
        return [vertices[position] for position in positions]

    def _edges(self) -> dict[tuple[int, int], Number]:
        """Return the total weight between each two positions, the smaller first; loops are left out."""
        position = {vertex: index for index, vertex in enumerate(self.graph)}
        edges: dict[tuple[int, int], Number] = {}
        for u, v, weight in self.graph.edges(data="weight"):
            first, second = sorted((position[u], position[v]))
            if first != second:
                edges[first, second] = edges.get((first, second), 0) + weight
        return dict(sorted(edges.items()))

    def _with_edges(self, edges: dict[tuple[int, int], Number], target: Number) -> Self:
        import networkx

        graph, vertices = networkx.Graph(), list(self.graph)
        graph.add_nodes_from(vertices[end] for end in sorted({end for ends in edges for end in ends}))
        graph.add_weighted_edges_from((vertices[u], vertices[v], weight) for (u, v), weight in edges.items())
        return type(self)(graph, target)

    def _summary(self) -> str:
        return f"MaxCut with {len(self.graph):,} vertices and {self.graph.number_of_edges():,} edges"

    def _model(self) -> Model:
        edges = self._edges()
        sides, cuts = _linear.family("side", len(self.graph)), _linear.family("cut", len(edges))
        rows = [Row("target", _linear.weighted_sum(cuts, edges.values()), self.target, None)]
        for cut, (u, v) in zip(cuts, edges):
            # Together these say that cut is 1 exactly if the two sides differ.
            for number, (*signs, high) in enumerate(
                [(1, -1, -1, 0), (-1, 1, -1, 0), (-1, -1, 1, 0), (1, 1, 1, 2)]
            ):
                terms = _linear.weighted_sum((cut, sides[u], sides[v]), signs)
                rows.append(Row(f"link[{u},{v},{number}]", terms, None, high))
        return Model(_linear.binaries(sides + cuts), rows)

    def _reweighted(self, model: Model) -> Self:
        edges = self._edges()
        weights, target, _ = _linear.numbers_of(model.rows[0], _linear.family("cut", len(edges)))
        return self._with_edges(dict(zip(edges, weights)), target)

    def _trivial(self, answer: bool) -> Self:
        import networkx

        return type(self)(networkx.path_graph(2), 1 if answer else 2)

    def _reduce(self) -> Kernel[Self]:
        if self.target <= 0:
            return self._decided([], "the empty cut reaches the target", [])
        graph, merged, vertices = self.graph, self._edges(), list(self.graph)
        edges = {ends: weight for ends, weight in merged.items() if weight}
        pairs = [(vertices[u], vertices[v]) for u, v in merged]
        extra = (pair for pair in pairs for _ in range(graph.number_of_edges(*pair) - 1))
        touched = {end for ends in edges for end in ends}
        steps: tuple[Step, ...] = (
            *removal("a loop is never cut", "edges", ((u, v) for u, v in graph.edges() if u == v)),
            *removal("merged with a parallel edge", "edges", extra),
            *removal("weighs nothing", "edges", (pair for pair, w in zip(pairs, merged.values()) if not w)),
            *removal("isolated", "vertices", (v for index, v in enumerate(vertices) if index not in touched)),
        )
        if sum(edges.values()) >= 2 * self.target:
            side = greedy_cut(len(vertices), dict(zip(edges, integers(list(edges.values())))))
            return self._decided(steps, "the greedy cut has half the total weight", self._vertices(side))
        if sum(weight for weight in edges.values() if weight > 0) < self.target:
            return self._decided(steps, "all edges together miss the target", None)
        instance = self._with_edges(edges, self.target)
        return Kernel(self, instance, None, steps, (partial(in_order, list(instance.graph), ()),))

    def _search(self, work: int) -> list[Hashable] | None:
        edges = self._edges()
        *weights, target = integers([*edges.values(), self.target])
        side = heavy_cut(len(self.graph), dict(zip(edges, weights)), target, work)
        return None if side is None else self._vertices(side)
