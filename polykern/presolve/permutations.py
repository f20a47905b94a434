"""Moves that keep a permutation one: exchanges in an assignment, and insertions in a linear ordering.

An assignment has each 0/1 variable in two set-partitioning rows. An ordering has a variable for each pair of
items, and rows on three of them that forbid a cycle. A move is a list of variables to flip.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Mapping

import numpy as np

from polykern.core.model import BINARY, Model, degree, is_linear
from polykern.lp.equations import Array
from polykern.lp.highs import shift_for, to_float

# The objective is held as a dense matrix, and all moves are rated at once.
_MOST_VARIABLES, _MOST_ENTRIES = 3000, 10_000_000
_Moves = Callable[[Array], Array]


def _exchanges(model: Model, columns: Mapping[str, int]) -> _Moves | None:
    """Return the moves that give a variable the 1 of its two rows, and mend the rows that lose theirs."""
    holders, none = defaultdict[int, list[int]](list), len(columns)
    for position, (_, terms, low, high) in enumerate(model.rows):
        if low == high and is_linear(terms) and {*terms.values()} == {low}:
            for key in terms:
                holders[columns[key[0][0]]].append(position)
    pairs = [(column, *rows) for column, rows in holders.items() if len(rows) == 2]
    if not pairs or len(model.rows) > _MOST_VARIABLES:
        return None
    (variables, first, second), crossing = np.array(pairs).T, np.full((len(model.rows),) * 2, none)
    crossing[first, second] = crossing[second, first] = variables

    def moves(x: Array) -> Array:
        partner, on = np.zeros(len(crossing), int), x[variables] > 0
        partner[first[on]], partner[second[on]] = second[on], first[on]
        one, other = first[~on], second[~on]
        ends = [(one, other), (one, partner[one]), (other, partner[other]), (partner[one], partner[other])]
        found = np.column_stack([crossing[each] for each in ends])
        return found[(found < none).all(axis=1)]

    return moves


def _insertions(model: Model, columns: Mapping[str, int]) -> _Moves | None:
    """Return the moves that take one item past another: they also flip its pairs with all items between."""
    forbidden, thirds = (
        defaultdict[frozenset[int], list[dict[int, int]]](list),
        defaultdict[int, dict[int, int]](dict),
    )
    for _, terms, low, high in model.rows:
        if len(terms) == 3 and is_linear(terms) and {*terms.values()} <= {1, -1}:
            for sign, side in ((1, high), (-1, low)):
                corner = {columns[key[0][0]]: int(sign * value > 0) for key, value in terms.items()}
                if side is not None and sign * side == sum(corner.values()) - 1:
                    forbidden[frozenset(corner)].append(corner)
    cycles = {triple: corners[0] for triple, corners in forbidden.items() if len(corners) == 2}
    for triple in cycles:
        for one, other, third in itertools.permutations(triple):
            thirds[one][other] = third
    width, none = max(map(len, thirds.values()), default=0) // 2 + 1, len(columns)
    if not cycles or 2 * len(thirds) * width**2 > _MOST_ENTRIES:
        return None
    entries = []
    for pair, around in thirds.items():
        for start in next(iter(around.items())):
            # The pairs that share the moving item: each with its triple's third, and the triple's cycle.
            star = [start, *(each for each in around if each in thirds[start] and each != around[start])]
            row = [(pair, pair, pair, 0, 0)]
            for each in star[: width - 1]:
                cycle = cycles[frozenset((pair, each, around[each]))]
                row.append(
                    (each, pair, around[each], cycle[each] ^ cycle[pair], cycle[around[each]] ^ cycle[pair])
                )
            entries.append(row + [(none, pair, pair, 0, 0)] * (width - len(row)))
    flipped, own, third, first_parity, second_parity = np.array(entries).transpose(2, 0, 1)

    def moves(x: Array) -> Array:
        bits = np.append(x, 0).astype(int)
        is_between = (bits[flipped] ^ bits[own] != first_parity) & (bits[third] ^ bits[own] != second_parity)
        return np.where(is_between | (flipped == own), flipped, none)

    return moves


class PermutationSearch:
    """Iterated descent on a quadratic objective, by moves that keep a permutation one."""

    def __init__(self, model: Model, columns: Mapping[str, int], moves: _Moves) -> None:
        goal, self._moves = model.objective or {}, moves
        shift, count = shift_for(goal, model.variables), len(columns)
        self._slopes, self._hessian = np.zeros(count + 1), np.zeros((count + 1, count + 1))
        for key, value in goal.items():
            i, j = columns[key[0][0]], columns[key[-1][0]]
            if i == j:
                self._slopes[i] = to_float(value, shift)
            else:
                self._hessian[i, j] = self._hessian[j, i] = to_float(value, shift)
        #: About the microseconds of all descents.
        self.work = 0

    def descent(self, start: Array, kicks: int, chance: np.random.Generator) -> Array:
        """Return the local optimum that is reached after some random moves."""
        x, self.work = np.append(start, 0.0), self.work + 300 + len(start) ** 2 // 100
        for step in range(kicks + len(x)):
            if not len(moves := self._moves(x[:-1])):
                break
            signs, gradient = (1 - 2 * x)[moves], self._slopes + self._hessian @ x
            if step < kicks:
                best = chance.integers(len(moves))
            else:
                curved = np.einsum("kab,kb->ka", self._hessian[moves[:, :, None], moves[:, None, :]], signs)
                changes = (signs * (gradient[moves] + curved / 2)).sum(axis=1)
                self.work += 100 + moves.size * moves.shape[1] // 100 + len(x) ** 2 // 3000
                if not changes[best := changes.argmin()] < -1e-9:
                    break
            x[moves[best]] += signs[best]
            x[-1] = 0
        return x[:-1]


def permutation_search(model: Model, columns: Mapping[str, int]) -> PermutationSearch | None:
    """Return the search of a normalized 0/1 model that has an assignment or an ordering."""
    is_binary = all(model.variables[name] == BINARY for name in columns)
    if not is_binary or len(columns) > _MOST_VARIABLES or degree(model.objective or {}) not in (1, 2):
        return None
    moves = _exchanges(model, columns) or _insertions(model, columns)
    return moves and PermutationSearch(model, columns, moves)
