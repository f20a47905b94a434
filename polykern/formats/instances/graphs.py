"""Graphs, hypergraphs, sparse matrices and formulas, in the layouts of DIMACS, PACE, rudy and Biq Mac.

They number their vertices from 1, and have no place for k, a target or some weights. Lines that open
with ``c polykern``, which other programs take for comments, hold those; the prefix may be left out.
"""

from __future__ import annotations

import json
import numbers
import re
import sys
from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import combinations
from typing import Any, TypeAlias

from polykern.core.errors import FormatError
from polykern.core.limits import require
from polykern.core.model import BINARY, Model, Terms, collect
from polykern.core.numbers import Number, format_number, parse_number, shorten
from polykern.formats.instances.source import (
    Line,
    Source,
    declared_count,
    fail,
    joined,
    number_at,
    require_count,
    require_width,
    settings,
)
from polykern.formats.naming import first_names
from polykern.problems import HittingSet, MaxCut, SatReduction, SetPacking, SubsetSum, VertexCover
from polykern.programs.program import Program

_PREFIX = "c polykern "
_SETTINGS = ("k", "target", "budget")
_LISTS = ("name", "weight", "set-weight", "at-most")
_Edge: TypeAlias = tuple[int, int, Number]
# SATLIB closes its files with a percent sign and a zero.
_CLOSING = re.compile(r"^[ \t]*%\s*+0?\s*+\Z", re.MULTILINE)


def _index(cell: str, count: int, what: str, line: int) -> int:
    """Read a number from 1 to ``count``."""
    value = int(cell) if len(cell) < 18 and cell.isdecimal() else 0
    if not 1 <= value <= count:
        fail(f"expected {what} from 1 to {count}, found {shorten(cell)!r}", line)
    return value


class _Records:
    """The ``lines`` of a file without its comments, and what its own lines of ours say."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.lines: list[Line] = []
        self._extra: dict[str, list[Line]] = {}
        for number, text in source.lines():
            cells = list(map(sys.intern, text.split()))
            if not cells[0].isdigit():
                ours = [cell.lower() for cell in cells[:2]] == _PREFIX.split()
                if not ours and cells[0][0] in "cC#%":
                    continue
                cells = cells[2:] if ours else cells
                key = cells[0] = cells[0].lower() if cells else fail("this line is cut off", number)
                if key in _SETTINGS:
                    require_width([Line(number, cells)], key, "value")
                    source.state(key, number_at(cells[1], number), number)
                    continue
                if key in _LISTS:
                    self._extra.setdefault(key, []).append(Line(number, cells))
                    continue
                if ours:
                    fail(f"{shorten(key)!r} is nothing that this version of polykern writes", number)
            self.lines.append(Line(number, cells))

    def head(self, words: Sequence[str], first: str, second: str) -> tuple[int, int, int]:
        """Take the line ``p word n m``; return its number and the two counts. No words mean ``n m``."""
        expected = " ".join([*(["p", words[0]] if words else []), first, second])
        if not self.lines:
            fail(f"the file has no line '{expected}'")
        line = self.lines.pop(0)
        require_width([line], *expected.split())
        if words and (line.cells[0] != "p" or line.cells[1].lower() not in words):
            fail(f"expected '{expected}', found {line}", line.number)
        one, other = (
            declared_count(number_at(cell, line.number), what, line.number)
            for cell, what in zip(line.cells[-2:], (first, second))
        )
        return line.number, one, other

    def take(self, key: str) -> list[Line]:
        """Take the lines that open with a key."""
        return self._extra.pop(key, [])

    def _each_once(self, lines: list[Line], count: int, what: str) -> list[Line]:
        """Sort lines ``key index ...``, of which every index must have one."""
        found: dict[int, Line] = {}
        for line in lines:
            index = _index("".join(line.cells[1:2]), count, "a number", line.number)
            if found.setdefault(index, line) is not line:
                fail(f"number {index} has a second {what}", line.number)
        if len(found) < count:
            missing = next(index for index in range(1, count + 1) if index not in found)
            fail(f"number {missing} has no {what}, though others have one; the file may be cut off")
        return [found[index] for index in range(1, count + 1)]

    def weights(self, lines: list[Line], count: int) -> list[Number]:
        """Read the lines ``key index weight``; without any, all weigh 1."""
        if not lines:
            return [1] * count
        require_width(lines, lines[0].cells[0], "number", "weight")
        return [number_at(line.cells[2], line.number) for line in self._each_once(lines, count, "weight")]

    def names(self, count: int) -> Sequence[Hashable]:
        """Return what the vertices or elements are called: their numbers, unless the file names them."""
        lines = self.take("name")
        if not lines:
            return list(range(1, count + 1))
        names: dict[Hashable, None] = {}
        for line in self._each_once(lines, count, "name"):
            try:
                name = _thawed(json.loads(" ".join(line.cells[2:]), parse_int=parse_number), 0)
            except (json.JSONDecodeError, FormatError, RecursionError):
                fail("a name is an integer, a quoted string or a list of those", line.number)
            if name in names:
                fail("an earlier line gives the same name", line.number)
            names[name] = None
        return list(names)

    def finish(self) -> None:
        """Refuse lines of ours that the problem has no use for."""
        for key, lines in self._extra.items():
            fail(f"a '{key}' line does not apply to {self.source.problem}", lines[0].number)


def _thawed(name: Any, depth: int) -> Hashable:
    require("nesting", depth, "the nesting of a name")
    if isinstance(name, list):
        return tuple(_thawed(part, depth + 1) for part in name)
    if type(name) not in (int, str):
        raise FormatError("no name")
    return name  # type: ignore[no-any-return]


def _spelled(name: Hashable) -> str:
    """Write a vertex or an element as JSON without spaces."""
    if isinstance(name, str):
        return json.dumps(name).replace(" ", r"\u0020")
    if isinstance(name, numbers.Integral):
        return format_number(int(name))
    if isinstance(name, tuple):
        return f"[{','.join(map(_spelled, name))}]"
    raise FormatError(f"a file holds names that are integers, strings or tuples, not {type(name).__name__}")


def _numbering(names: Collection[Hashable]) -> dict[Hashable, int]:
    """Number vertices or elements from 1; those that are so numbered keep their numbers."""
    own: dict[Hashable, int] = {number: number for number in range(1, len(names) + 1)}
    return own if own.keys() == set(names) else dict(zip(names, own.values()))


def _name_lines(numbered: dict[Hashable, int], prefix: str = _PREFIX) -> Iterator[str]:
    """Write the names, unless they are the numbers."""
    if any(name != number for name, number in numbered.items()):
        yield from (f"{prefix}name {number} {_spelled(name)}" for name, number in numbered.items())


def _cover_bounds(source: Source, weights: Sequence[Number]) -> tuple[Any, Number | None]:
    """Return k and the budget of a covering problem; if just one is left out, it does not bind."""
    k, budget = source.value("k"), source.value("budget")
    if budget is None:
        if k is None:
            return None, None
        return k, sum(sorted((weight for weight in weights if weight > 0), reverse=True)[: int(k)])
    if k is None:
        k = min(len(weights), max(0, budget // 1)) if set(weights) == {1} else len(weights)
    return k, budget


def _read_edges(lines: Sequence[Line], count: int) -> list[_Edge]:
    """Read the lines ``u v`` or ``u v weight``, all in one form."""
    weighted = any(len(line.cells) > 2 for line in lines)
    require_width(lines, "vertex", "vertex", *["weight"] * weighted)
    edges = []
    for number, cells in lines:
        u, v = _index(cells[0], count, "a vertex", number), _index(cells[1], count, "a vertex", number)
        edges.append((u, v, number_at(cells[2], number) if weighted else 1))
    return edges


def _graph_problem(
    records: _Records, count: int, edges: list[_Edge], weight_lines: list[Line]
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
        source.notes.append("the graph is taken as it is; with --complement, covers leave its cliques")
    graph = networkx.Graph() if len(pairs) == len(edges) else networkx.MultiGraph()
    if source.problem == "max-cut":
        target = source.value("target")
        if any(weight != 1 for weight in weights):
            source.notes.append("the weights of the vertices play no part in a cut")
        graph.add_nodes_from(names)
        graph.add_weighted_edges_from((names[u - 1], names[v - 1], weight) for u, v, weight in edges)
        return MaxCut(graph, target)
    bounds = _cover_bounds(source, weights)
    if any(weight != 1 for _, _, weight in edges):
        source.notes.append("the weights of the edges play no part in a vertex cover")
    graph.add_nodes_from((name, {"weight": weight}) for name, weight in zip(names, weights))
    graph.add_edges_from((names[u - 1], names[v - 1]) for u, v, _ in edges)
    return VertexCover(graph, *bounds)


def _numbered_edges(instance: MaxCut | VertexCover, numbered: dict[Hashable, int]) -> list[_Edge]:
    """List the edges with the smaller vertex first."""
    edges = instance.graph.edges(data="weight", default=1)
    return [(min(numbered[u], numbered[v]), max(numbered[u], numbered[v]), weight) for u, v, weight in edges]


def read_rudy(source: Source) -> MaxCut | VertexCover:
    """Read a graph of rudy, Biq Mac or Gset: ``vertices edges``, then a line ``u v weight`` for each edge."""
    records = _Records(source)
    line, count, declared = records.head([], "vertices", "edges")
    require_count(declared, len(records.lines), "edges", line)
    return _graph_problem(records, count, _read_edges(records.lines, count), [])


def write_rudy(instance: MaxCut) -> Iterator[str]:
    """Write an instance. The layout has no comments, so the names and the target follow the edges."""
    numbered = _numbering(instance.graph)
    edges = _numbered_edges(instance, numbered)
    yield joined(len(numbered), len(edges))
    yield from (joined(*edge) for edge in edges)
    yield from _name_lines(numbered, "")
    yield from settings(instance, "target")


def read_sparse(source: Source) -> Program:
    """Read a binary quadratic program of Biq Mac: ``n entries``, then lines ``i j q``.

    It minimises x'Qx. Q is symmetric and one triangle is listed, so an entry off the diagonal counts twice.
    """
    records = _Records(source)
    records.finish()
    line, count, declared = records.head([], "variables", "entries")
    require_count(declared, len(records.lines), "entries", line)
    require_width(records.lines, "row", "column", "number")
    names = first_names("x", count)
    terms: Terms = {}
    for number, cells in records.lines:
        key = tuple(sorted({(names[_index(cell, count, "a variable", number) - 1], 1) for cell in cells[:2]}))
        if key in terms:
            fail("this entry or its mirror image came before; the layout lists one triangle, once", number)
        terms[key] = len(key) * number_at(cells[2], number)
    return Program._from_model(Model(dict.fromkeys(names, BINARY), [], collect(terms.items())))


def _is_mirrored(edges: list[_Edge]) -> bool:
    """Tell whether every edge is listed in both directions."""
    forward = Counter(edge for edge in edges if edge[0] < edge[1])
    return bool(forward) and forward == Counter((v, u, weight) for u, v, weight in edges if u > v)


def read_dimacs(source: Source) -> MaxCut | VertexCover:
    """Read ``p edge vertices edges``, lines ``e u v [weight]`` and ``n vertex weight``.

    PACE's graphs differ only in the word after ``p`` and in leaving out the ``e``.
    """
    records = _Records(source)
    words = ["edge", "edges", "col", "td", "tw", "ds", "vc"]
    line, count, declared = records.head(words, "vertices", "edges")
    weight_lines = [each for each in records.lines if each.cells[0] in ("n", "v")]
    others = (each for each in records.lines if each.cells[0] not in ("n", "v"))
    edges = _read_edges([Line(number, cells[cells[0] == "e" :]) for number, cells in others], count)
    once, mirrored = [edge for edge in edges if edge[0] <= edge[1]], _is_mirrored(edges)
    choice = source.option("mirrored")
    if not mirrored or len(once) != declared:
        require_count(declared, len(edges), "edges", line)
        if mirrored and source.problem == "max-cut" and choice is None:
            fail(
                "every edge is listed in both directions; give --mirrored once if the two are one edge, "
                "or --mirrored twice if their weights add up"
            )
    return _graph_problem(records, count, once if mirrored and choice != "twice" else edges, weight_lines)


def write_dimacs(instance: MaxCut | VertexCover) -> Iterator[str]:
    """Write an instance; weights are left out if all are 1."""
    numbered = _numbering(instance.graph)
    edges = _numbered_edges(instance, numbered)
    yield from settings(instance, "k", "budget", "target", prefix=_PREFIX)
    yield from _name_lines(numbered)
    yield joined("p edge", len(numbered), len(edges))
    width = 3 if isinstance(instance, MaxCut) and any(weight != 1 for _, _, weight in edges) else 2
    if isinstance(instance, VertexCover):
        weights = [instance.graph.nodes[vertex]["weight"] for vertex in numbered]
        if set(weights) != {1}:
            yield from (joined("n", *pair) for pair in enumerate(weights, 1))
    yield from (joined("e", *edge[:width]) for edge in edges)


def read_hgr(source: Source) -> HittingSet | SetPacking:
    """Read PACE's ``p hs elements sets``, then a set a line; ``-`` is the empty set."""
    records = _Records(source)
    line, count, declared = records.head(["hs"], "elements", "sets")
    require_count(declared, len(records.lines), "sets", line)
    names = records.names(count)
    sets = [
        frozenset(names[_index(cell, count, "an element", number) - 1] for cell in cells if cells != ["-"])
        for number, cells in records.lines
    ]
    records.lines.clear()
    if source.problem == "hitting-set":
        weights = records.weights(records.take("weight"), count)
        records.finish()
        return HittingSet(sets, dict(zip(names, weights)), *_cover_bounds(source, weights))
    weights, stated = records.weights(records.take("set-weight"), declared), records.take("at-most")
    require_width(stated, "at-most")
    records.finish()
    k: Any = source.value("k")
    target, exact = source.value("target"), not (source.option("at_most") or stated)
    if k is None:
        return (
            SetPacking(sets, weights)
            if target is None
            else SetPacking(sets, weights, declared, target, False)
        )
    if target is None and not exact:
        fail("choosing no set is at most k sets; give --target")
    # Without a target, any k disjoint sets will do.
    return SetPacking(sets, weights, k, sum(sorted(weights)[:k]) if target is None else target, exact)


def write_hgr(instance: HittingSet | SetPacking) -> Iterator[str]:
    """Write an instance; weights are left out if all are 1."""
    yield from settings(instance, "k", "budget", "target", prefix=_PREFIX)
    if isinstance(instance, HittingSet):
        numbered = _numbering(instance.weights)
        key, weights = "weight", [instance.weights[element] for element in numbered]
    else:
        numbered = _numbering(sorted(frozenset().union(*instance.sets), key=_spelled))
        key, weights = "set-weight", instance.weights
        if not instance.exact:
            yield _PREFIX + "at-most"
    yield from _name_lines(numbered)
    if set(weights) != {1}:
        yield from (_PREFIX + joined(key, *pair) for pair in enumerate(weights, 1))
    yield joined("p hs", len(numbered), len(instance.sets))
    for members in instance.sets:
        yield joined(*sorted(numbered[element] for element in members)) or "-"


def read_cnf(source: Source) -> SubsetSum:
    """Read DIMACS CNF, and reduce it to Subset Sum; a clause of more than three literals is split."""
    source.text = _CLOSING.sub("", source.text)
    records = _Records(source)
    records.finish()
    line, count, declared = records.head(["cnf"], "variables", "clauses")
    clauses: list[list[int]] = [[]]
    for number, cells in records.lines:
        for cell in cells:
            if cell == "0":
                clauses.append([])
            else:
                variable = _index(cell.removeprefix("-"), count, "a variable", number)
                clauses[-1].append(-variable if cell[0] == "-" else variable)
    if clauses.pop():
        fail("the last clause does not end in 0; the file may be cut off", records.lines[-1].number)
    require_count(declared, len(clauses), "clauses", line)
    short, variables = [], count
    for clause in clauses:
        literals = list(dict.fromkeys(clause))
        while len(literals) > 3:
            variables += 1
            short.append([literals.pop(), literals.pop(), variables])
            literals.append(-variables)
        short.append(literals)
    if variables > count:
        source.notes.append(
            f"clauses of over three literals were split with {variables - count} new variables"
        )
    return SatReduction(short, variables).instance
