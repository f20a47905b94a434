"""Weighted Max Cut, parameterized by the weight of the cut."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from polykern.core.model import Model, Row, Terms, collect, monomial
from polykern.core.numbers import Number, entry_type, integers
from polykern.presolve.local_search import improved
from polykern.problems import _arguments
from polykern.problems._arguments import chosen_members, graph_copy, make_weights_exact
from polykern.problems._problem import Kernel, Problem, Step, in_order, removal
from polykern.programs.program import Program

if TYPE_CHECKING:
    from polykern.rings import Polynomial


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
    target : number, optional
        Without it, ``solve`` returns a maximum cut.

    Examples
    --------
    >>> import networkx as nx
    >>> from polykern.problems import MaxCut
    >>> MaxCut(nx.cycle_graph(5), 5).solve() is None
    True
    >>> nx.cut_size(nx.petersen_graph(), MaxCut(nx.petersen_graph()).solve())
    12
    >>> MaxCut(nx.complete_graph(100), 2000).kernel().answer
    True
    """

    _strict = True

    def __init__(self, graph: Any, target: Any = None) -> None:
        self.graph = graph_copy(graph)
        make_weights_exact([((u, v), attributes) for u, v, attributes in self.graph.edges(data=True)], "edge")
        self.target = _arguments.optional_number(target, "target")

    def is_solution(self, solution: Any) -> bool:
        """Tell whether the edges that leave these vertices reach the target."""
        side = chosen_members(solution, self.graph)
        edges = self.graph.edges(data="weight")
        return side is not None and (
            self.target is None or sum(w for u, v, w in edges if (u in side) != (v in side)) >= self.target
        )

    def solution_from(self, point: Any) -> list[Hashable]:
        """Return the vertices chosen at a point of ``program()``; ``side[i]`` is the graph's i-th."""
        return self._vertices(_arguments.ones_at(point, "side", len(self.graph)))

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
        return PolynomialRing(QQ, len(names), names)._from_terms(cut_polynomial(self._edges(), names))

    def _cut_model(self) -> Model:
        names = _arguments.family("side", len(self.graph))
        return Model(_arguments.binaries(names), [], cut_polynomial(self._edges(), names), maximize=True)

    def _search(self, work: int) -> list[Hashable] | None:
        """Weigh every cut of a small graph. In a larger one, a tabu search may reach the target."""
        edges, count = self._edges(), len(self.graph)
        weights = integers(list(edges.values()))
        entry, size = entry_type(sum(map(abs, weights)))
        if size * len(edges) << count <= work:
            cuts = np.arange(1 << count - 1)
            totals = sum(w * ((cuts >> u ^ cuts >> v) & 1).astype(entry) for (u, v), w in zip(edges, weights))
            best = int(np.argmax(totals))
            side = self._vertices(place for place in range(count) if best >> place & 1)
            return side if self.is_solution(side) else None
        if self.target is not None:
            model = self._cut_model()
            side = self.solution_from(improved(model, dict.fromkeys(model.variables, 0)))
            if self.is_solution(side):
                return side
        raise self._out_of_reach()

    def _solved_as_program(self, seconds: float) -> list[Hashable] | None:
        if seconds > 0:
            answer = Program._from_model(self._cut_model()).solve(time_limit=seconds, snap=False, tolerance=0)
            is_reached = answer.value is not None and self.is_solution(self.solution_from(answer))
            if is_reached and (answer.proved or self.target is not None):
                return self.solution_from(answer)
            if self.target is not None and answer.bound is not None and answer.bound < self.target:
                return None
        raise self._out_of_reach()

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

    def _with_edges(self, edges: dict[tuple[int, int], Number], target: Number | None) -> Self:
        import networkx

        graph, vertices = networkx.Graph(), list(self.graph)
        graph.add_nodes_from(vertices[end] for end in sorted({end for ends in edges for end in ends}))
        graph.add_weighted_edges_from((vertices[u], vertices[v], weight) for (u, v), weight in edges.items())
        return type(self)(graph, target)

    def _summary(self) -> str:
        return f"MaxCut with {len(self.graph):,} vertices and {self.graph.number_of_edges():,} edges"

    def _model(self) -> Model:
        return self._cut_model() if self.target is None else self._weights_model()

    def _weights_model(self) -> Model:
        edges = self._edges()
        sides, cuts = _arguments.family("side", len(self.graph)), _arguments.family("cut", len(edges))
        goal, rows = Row("target", _arguments.weighted_sum(cuts, edges.values()), self.target, None), []
        for cut, (u, v) in zip(cuts, edges):
            # Together these say that cut is 1 exactly if the two sides differ.
            links = [(1, -1, -1, 0), (-1, 1, -1, 0), (-1, -1, 1, 0), (1, 1, 1, 2)]
            for number, (*signs, high) in enumerate(links):
                terms = _arguments.weighted_sum((cut, sides[u], sides[v]), signs)
                rows.append(Row(f"link[{u},{v},{number}]", terms, None, high))
        return _arguments.with_goal(rows, sides + cuts, goal, maximize=True)

    def _reweighted(self, model: Model) -> Self:
        edges = self._edges()
        weights, target, _ = _arguments.goal_of(model, _arguments.family("cut", len(edges)))
        return self._with_edges(dict(zip(edges, weights)), target)

    def _trivial(self, answer: bool) -> Self:
        import networkx

        return type(self)(networkx.path_graph(2), 1 if answer else 2)

    def _reduce(self) -> Kernel[Self]:
        if self.target is not None and self.target <= 0:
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
        if self.target is None and not edges:
            return self._decided(steps, "no edge is left", [])
        if self.target is not None and sum(edges.values()) >= 2 * self.target:
            side = greedy_cut(len(vertices), dict(zip(edges, integers(list(edges.values())))))
            return self._decided(steps, "the greedy cut has half the total weight", self._vertices(side))
        if self.target is not None and sum(weight for weight in edges.values() if weight > 0) < self.target:
            return self._decided(steps, "all edges together miss the target", None)
        instance = self._with_edges(edges, self.target)
        return Kernel(self, instance, None, steps, (partial(in_order, list(instance.graph), ()),))


def greedy_cut(count: int, edges: Mapping[tuple[int, int], int]) -> list[int]:
    """Return a cut with at least half the total weight, whatever the signs of the weights."""
    side: set[int] = set()
    earlier: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for (u, v), weight in edges.items():
        earlier[v].append((u, weight))
    for vertex, around in enumerate(earlier):
        if sum(-weight if other in side else weight for other, weight in around) > 0:
            side.add(vertex)
    return sorted(side)


def cut_polynomial(edges: Mapping[tuple[int, int], Number], names: Sequence[str]) -> Terms:
    """Return the weight of a cut, in one 0/1 variable for each vertex."""
    return collect(
        (monomial((names[end], 1) for end in ends), factor * weight)
        for (u, v), weight in edges.items()
        for ends, factor in (((u,), 1), ((v,), 1), ((u, v), -2))
    )
