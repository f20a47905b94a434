"""Weighted Vertex Cover: Hitting Set with sets of two, and the half-integral reduction."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any, NamedTuple, Self

from polykern.core.model import Model
from polykern.core.numbers import integers, to_integer
from polykern.problems._arguments import graph_copy, make_weights_exact, optional_number, shown
from polykern.problems._problem import Kernel, Problem, Step, in_order, removal
from polykern.problems.hitting_set import HittingSet


class VertexCover(Problem[list[Hashable]]):
    """Choose at most ``k`` vertices, of total weight at most ``budget``, that meet every edge.

    A solution is a list of vertices. The kernel has at most 2(k+1)² edges and k loops. If ``k`` is
    at least the number of vertices, :func:`half_integral_reduction` is one of the rules.

    Parameters
    ----------
    graph : networkx.Graph or networkx.MultiGraph
        Vertices carry the attribute ``weight``, which may be rational, zero or negative.
        If none does, all weigh 1. The instance keeps a copy with exact weights.
    k : int, optional
    budget : number, optional
        Without it, ``solve`` returns a lightest cover.

    Examples
    --------
    >>> import networkx as nx
    >>> from polykern.problems import VertexCover
    >>> graph = nx.path_graph("abc")
    >>> nx.set_node_attributes(graph, {"a": 1, "b": 5, "c": "3/2"}, "weight")
    >>> VertexCover(graph, k=2, budget=3).solve(), VertexCover(graph, k=1, budget=3).solve()
    (['a', 'c'], None)
    >>> len(VertexCover(nx.petersen_graph()).solve())
    6
    """

    _branches = True

    def __init__(self, graph: Any, k: int | None = None, budget: Any = None) -> None:
        self.graph = _weighted_copy(graph)
        self.k = len(self.graph) if k is None else to_integer(k, "k", 0)
        self.budget = optional_number(budget, "budget")

    def is_solution(self, solution: Any) -> bool:
        """Tell whether these vertices are few and light enough, and meet every edge."""
        return self._hitting_set().is_solution(solution)

    def solution_from(self, point: Any) -> list[Hashable]:
        """Return the vertices chosen at a point of ``program()``; ``take[i]`` is the graph's i-th."""
        return self._hitting_set().solution_from(point)

    def _hitting_set(self) -> HittingSet:
        weights = dict(self.graph.nodes(data="weight"))
        return HittingSet(list(self.graph.edges()), weights, self.k, self.budget)

    def _from_hitting_set(self, problem: HittingSet) -> Self:
        import networkx

        graph, vertices = networkx.Graph(), list(problem.weights)
        graph.add_nodes_from((vertex, {"weight": weight}) for vertex, weight in problem.weights.items())
        graph.add_edges_from((vertices[ends[0]], vertices[ends[-1]]) for ends in problem._numbered_sets())
        return type(self)(graph, problem.k, problem.budget)

    def _summary(self) -> str:
        edges = self.graph.number_of_edges()
        return f"VertexCover with {len(self.graph):,} vertices, {edges:,} edges and k = {shown(self.k)}"

    def _model(self) -> Model:
        return self._hitting_set()._model()

    def _reweighted(self, model: Model) -> Self:
        return self._from_hitting_set(self._hitting_set()._reweighted(model))

    def _trivial(self, answer: bool) -> Self:
        sets = [] if answer else [{0, 1}]
        return self._from_hitting_set(HittingSet(sets, [1, 1] if sets else [], 0, 0))

    def _reduce(self) -> Kernel[Self]:
        problem, steps = self, []
        taken: list[Hashable] = []
        if self.k >= len(self.graph):
            # Under a binding k the lightest cover may have too many vertices, and this rule would be wrong.
            graph, taken, left_out = half_integral_reduction(self.graph)
            steps += removal("in a lightest cover, by the half-integral LP", "vertices", taken)
            steps += removal("outside that cover", "vertices", left_out)
            spent = sum(self.graph.nodes[vertex]["weight"] for vertex in taken)
            budget = None if self.budget is None else self.budget - spent
            if budget is not None and sum(weight for _, weight in graph.nodes(data="weight")) > 2 * budget:
                return self._decided(steps, "the LP's optimum is past the budget", None)
            problem = type(self)(graph, self.k, budget)
        inner, edges = problem._hitting_set()._reduce(), list(problem.graph.edges())
        steps += (_on_graph(step, edges) for step in inner.steps)
        lift = partial(in_order, list(self.graph), taken)
        instance = (
            self._from_hitting_set(inner.instance) if inner.answer is None else self._trivial(inner.answer)
        )
        return Kernel(self, instance, inner.answer, tuple(steps), (*inner._lifts, lift))

    def _search(self, work: int) -> list[Hashable] | None:
        return self._hitting_set()._search(work)


def _on_graph(step: Step, edges: list[Any]) -> Step:
    """Restate a step of Hitting Set for a graph."""
    rule = step.rule.replace("set", "edge")
    if step.kind == "sets":
        positions: Iterable[Any] = step.removed
        return Step(rule, "edges", tuple(edges[index] for index in positions))
    return Step(rule, step.kind and "vertices", step.removed)


def _weighted_copy(graph: Any) -> Any:
    copy = graph_copy(graph)
    make_weights_exact(list(copy.nodes(data=True)), "vertex")
    return copy


class HalfIntegralReduction(NamedTuple):
    """The ``graph`` that is left, and the vertices that were ``taken`` and ``left_out``."""

    graph: Any
    taken: list[Hashable]
    left_out: list[Hashable]


def half_integral_reduction(graph: Any) -> HalfIntegralReduction:
    """Reduce a graph to one whose total weight is at most twice that of its lightest vertex cover.

    Any cover of the result, together with ``taken``, covers the original, and a lightest one gives
    a lightest one. The number of vertices in a cover is not kept. This is the theorem of Nemhauser
    and Trotter; the half-integral optimum of the LP comes from a minimum cut, in exact integers.

    Parameters
    ----------
    graph : networkx.Graph
        As for :class:`VertexCover`.

    Examples
    --------
    >>> import networkx as nx
    >>> from polykern.problems import half_integral_reduction
    >>> reduction = half_integral_reduction(nx.disjoint_union(nx.star_graph(3), nx.cycle_graph(3)))
    >>> reduction.taken, reduction.left_out, list(reduction.graph)
    ([0], [1, 2, 3], [4, 5, 6])
    """
    import networkx

    graph = _weighted_copy(graph)
    vertices = list(graph)
    weights = integers([weight for _, weight in graph.nodes(data="weight")])
    free = {v: index for index, v in enumerate(vertices) if weights[index] > 0 and not graph.has_edge(v, v)}
    # Vertex i has a left copy 2i and a right copy 2i + 1; a minimum cut is a lightest cover of the copies.
    source, sink, uncut = -1, -2, 1 + sum(weights[index] for index in free.values())
    network = networkx.DiGraph()
    network.add_nodes_from([source, sink])
    for vertex, index in free.items():
        network.add_edge(source, 2 * index, capacity=weights[index])
        network.add_edge(2 * index + 1, sink, capacity=weights[index])
        arcs = ((2 * index, 2 * free[other] + 1) for other in graph[vertex] if other in free)
        network.add_edges_from(arcs, capacity=uncut)
    _, (near, _) = networkx.minimum_cut(network, source, sink)
    halves = {vertex: (2 * index not in near) + (2 * index + 1 in near) for vertex, index in free.items()}
    taken = [vertex for vertex in vertices if halves.get(vertex, 2) == 2]
    left_out = [vertex for vertex in vertices if halves.get(vertex) == 0]
    graph.remove_nodes_from(taken + left_out)
    return HalfIntegralReduction(graph, taken, left_out)
