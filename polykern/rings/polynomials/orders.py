"""Term orders: FLINT's three, two more by name, weighted ones, orders by a matrix, and blocks of those."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from flint import fmpz_mat

from polykern.core.errors import InputError
from polykern.core.numbers import format_number, shorten, to_integer

#: The orders in which FLINT keeps terms.
NATIVE = ("degrevlex", "deglex", "lex")
#: The orders that a name alone describes, on any number of variables.
_NAMED = (*NATIVE, "invlex", "degneglex")
_WEIGHTED = ("wdegrevlex", "wdeglex")
_LOCAL = ("neglex", "negdegrevlex", "negdeglex", "negwdegrevlex", "negwdeglex")
_BLOCK = r"\s*(\w+)\s*\(([-\d\s,]+)\)\s*"
#: Where a weight is 0, the order that takes the ties of a weighted one, so that no variable is less than 1.
_TIES = {"degrevlex": "degrevlex", "deglex": "lex"}


class Block(NamedTuple):
    """Consecutive variables under a named order, whose degree counts them with these weights.

    A block with the name ``"M"`` compares the rows of its square ``matrix`` in turn.
    """

    name: str
    weights: tuple[int, ...]
    matrix: tuple[tuple[int, ...], ...] = ()

    def is_named(self) -> bool:
        return not self.matrix and all(weight == 1 for weight in self.weights)

    def text(self) -> str:
        if self.matrix:
            return f"M({','.join(format_number(entry) for row in self.matrix for entry in row)})"
        if self.is_named():
            return f"{self.name}({len(self.weights)})"
        return f"w{self.name}({','.join(map(format_number, self.weights))})"

    def rows(self) -> list[list[int]]:
        """List the linear forms that the order compares in turn. None has a negative entry."""
        count = len(self.weights)
        if self.matrix:
            return _without_negatives(self.matrix)
        if 0 in self.weights:
            return [list(self.weights), *Block(_TIES[self.name], (1,) * count).rows()]
        if self.name == "degrevlex":
            return [[*self.weights[:kept], *[0] * (count - kept)] for kept in range(count, 0, -1)]
        units = [[int(i == j) for j in range(count)] for i in range(count)]
        if self.name == "degneglex":
            return [[0] * dropped + [1] * (count - dropped) for dropped in range(count)]
        if self.name == "invlex":
            return units[::-1]
        return units if self.name == "lex" else [list(self.weights), *units[:-1]]

    def restricted(self, positions: Sequence[int]) -> Block:
        """Return the order on some of its variables."""
        if self.matrix:
            return _matrix_block([[row[at] for at in positions] for row in self.matrix])
        weights = tuple(self.weights[at] for at in positions)
        if 0 in self.weights and 0 not in weights:
            # Without a weight of 0, the ties would go elsewhere.
            return _matrix_block([[row[at] for at in positions] for row in self.rows()])
        return Block(self.name, weights)

    def sort_key(self, pairs: list[tuple[int, int]]) -> list[Any]:
        """Return what sorts monomials, given as ascending ``(position, exponent)`` pairs."""
        if self.matrix:
            return [sum(row[at] * n for at, n in pairs) for row in self.matrix]
        degree = 0 if self.name in ("lex", "invlex") else sum(self.weights[at] * n for at, n in pairs)
        return (
            [degree, *_native_key(_TIES[self.name], pairs)]
            if 0 in self.weights
            else [degree, _tie_break(self.name, pairs)]
        )


def _without_negatives(matrix: Sequence[Sequence[int]]) -> list[list[int]]:
    """Add multiples of earlier rows to each, which changes no comparison."""
    rows, earlier = [], [0] * len(matrix)
    for row in matrix:
        times = max((-(entry // above) for entry, above in zip(row, earlier) if entry < 0), default=0)
        rows.append([entry + times * above for entry, above in zip(row, earlier)])
        if not all(earlier):
            earlier = [above + entry for above, entry in zip(earlier, rows[-1])]
    return rows


def _matrix_block(rows: list[list[int]]) -> Block:
    """Return the order of some rows, whose ties go to degrevlex, as a square matrix."""
    count = len(rows[0])
    rows = rows + Block("degrevlex", (1,) * count).rows()
    for position, column in enumerate(zip(*rows)):
        if next(filter(None, column)) < 0:
            raise InputError(
                f"column {position} of a term order's matrix starts with a negative entry, which makes its "
                "variable less than 1; a Gröbner basis needs a well-order"
            )
    # A row that depends on the earlier ones is 0 wherever they are, and so never decides.
    echelon = fmpz_mat(rows).transpose().rref()[0].tolist()
    deciding = (next(at for at, entry in enumerate(line) if entry) for line in echelon)
    return Block("M", (1,) * count, tuple(tuple(rows[at]) for at in deciding))


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | set)


def _from_matrix(given: Any) -> Block:
    """Read a matrix of any library, a list of rows, or the entries of a square matrix row by row."""
    rows = list(given.tolist() if hasattr(given, "tolist") else given)
    if not any(map(_is_list, rows)):
        count = math.isqrt(len(rows))
        if not rows or count**2 != len(rows):
            raise InputError(f"{len(rows)} entries do not fill the square matrix of a term order")
        rows = [rows[at : at + count] for at in range(0, len(rows), count)]
    rows = [[to_integer(x, "an entry of a term order") for x in row] if _is_list(row) else [] for row in rows]
    if len(set(map(len, rows))) > 1 or not rows[0]:
        raise InputError("the rows of a term order's matrix must be lists of one length")
    return _matrix_block(rows)


def _block(name: Any, size: Any) -> Block:
    if _is_list(name) or hasattr(name, "tolist"):
        return _from_matrix(name)
    if name in _LOCAL:
        raise InputError(
            f"{name} is a local term order, in which a variable is less than 1: none is supported"
        )
    if name in _NAMED:
        return Block(name, (1,) * to_integer(size, "the number of variables of a term order", 0))
    if name not in _WEIGHTED:
        names = ", ".join(_NAMED + _WEIGHTED)
        raise InputError(
            f"the term order must be one of {names}, a matrix or blocks, not {shorten(repr(name))}"
        )
    if not isinstance(size, Iterable):
        raise InputError(f'the term order {name} needs weights, as in TermOrder("{name}", (1, 2))')
    return Block(name[1:], tuple(to_integer(weight, "a weight of a term order", 0) for weight in size))


def _parsed(text: str) -> list[Block]:
    blocks = []
    for name, inside in re.findall(_BLOCK, text):
        numbers = inside.split(",")
        if name in ("M", "m"):
            blocks.append(_from_matrix(numbers))
        else:
            blocks.append(_block(name, numbers if name in _WEIGHTED else inside))
    return blocks


class TermOrder(str):
    """A term order. It is also the string that names it, and a ring takes either.

    A sum of orders is a block order: the first decides on its variables, and ties go to the next.

    Parameters
    ----------
    name
        ``"degrevlex"``, ``"deglex"``, ``"lex"``, ``"invlex"``, ``"degneglex"``, ``"wdegrevlex"`` or
        ``"wdeglex"``; blocks, written as ``"lex(1),degrevlex(2)"``; or an integer matrix, also written as
        ``"M(1,3,1,0)"``. Its rows weigh the exponents in turn, and the ties that they leave go to degrevlex.
        No column may start with a negative entry.
    n
        The number of variables; for the two weighted orders, an integer weight for each. If one is 0,
        ties go to degrevlex or to lex.

    Examples
    --------
    >>> TermOrder("lex", 1) + TermOrder("wdegrevlex", (2, 3))
    'lex(1),wdegrevlex(2,3)'
    >>> TermOrder([[1, 3], [0, -1]])
    'M(1,3,0,-1)'
    """

    _blocks: tuple[Block, ...]

    def __new__(cls, name: Any = "lex", n: Any = 0) -> TermOrder:
        if isinstance(name, TermOrder) and not n:
            return name
        if isinstance(name, str) and re.fullmatch(f"{_BLOCK}(,{_BLOCK})*", name):
            return cls._of(_parsed(name))
        return cls._of([_block(name, n)])

    @classmethod
    def _of(cls, blocks: Sequence[Block]) -> TermOrder:
        is_named = len(blocks) == 1 and blocks[0].is_named()
        order = str.__new__(cls, blocks[0].name if is_named else ",".join(block.text() for block in blocks))
        order._blocks = tuple(blocks)
        return order

    def __add__(self, other: str) -> str:
        if not isinstance(other, TermOrder):
            return str(self) + other
        if not self._size() or not other._size():
            raise InputError('each block needs its number of variables, as in TermOrder("lex", 2)')
        return self._of(self._blocks + other._blocks)

    def _size(self) -> int:
        return sum(len(block.weights) for block in self._blocks)

    def __reduce__(self) -> tuple[Any, ...]:
        return TermOrder, (",".join(block.text() for block in self._blocks),)


def order_on(order: Any, count: int) -> TermOrder:
    """Return the order that a ring's argument describes, on so many variables."""
    given = TermOrder(order)
    if given in _NAMED:
        return TermOrder(str(given), count)
    if given._size() != count:
        raise InputError(f"the term order {shorten(given)} is for {given._size()} variables, not {count}")
    return given


def extended(order: TermOrder, count: int) -> TermOrder:
    """Return the order with more variables, which come last: in their own block if it has no name."""
    if order in _NAMED:
        return TermOrder(str(order), order._size() + count)
    return TermOrder(order + TermOrder("degrevlex", count))


def restricted(order: TermOrder, positions: Sequence[int]) -> TermOrder:
    """Return the order on the variables at some positions, which ascend."""
    if order in _NAMED:
        return TermOrder(str(order), len(positions))
    blocks, start = [], 0
    for block in order._blocks:
        end = start + len(block.weights)
        if kept := [at - start for at in positions if start <= at < end]:
            blocks.append(block.restricted(kept))
        start = end
    return TermOrder._of(blocks or [Block("lex", ())])


def weights(order: TermOrder) -> list[int]:
    """List the degrees of the variables: a block's weights, or its matrix's first row if that has no 0."""
    rows = (b.matrix[0] if b.matrix and all(b.matrix[0]) else b.weights for b in order._blocks)
    return [weight for row in rows for weight in row]


def weight_rows(order: TermOrder) -> list[list[int]]:
    """List the linear forms in the exponents that the order compares in turn. None has a negative entry."""
    rows, before, size = [], 0, order._size()
    for block in order._blocks:
        after = size - before - len(block.weights)
        rows += [[0] * before + row + [0] * after for row in block.rows()]
        before += len(block.weights)
    return rows


def _tie_break(name: str, pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    if name == "degrevlex":
        return [(-position, -exponent) for position, exponent in reversed(pairs)]
    if name == "invlex":
        return pairs[::-1]
    if name == "degneglex":
        return [(position, -exponent) for position, exponent in pairs]
    return [(-position, exponent) for position, exponent in pairs]


def _native_key(name: str, pairs: list[tuple[int, int]]) -> tuple[Any, ...]:
    return 0 if name == "lex" else sum(exponent for _, exponent in pairs), _tie_break(name, pairs)


def sort_key(order: TermOrder, pairs: list[tuple[int, int]]) -> tuple[Any, ...]:
    """Return what sorts monomials, given as ascending ``(position, exponent)`` pairs, in the order."""
    if order in NATIVE:
        return _native_key(order, pairs)
    key: list[Any] = []
    start = 0
    for block in order._blocks:
        end = start + len(block.weights)
        key += block.sort_key([(at - start, exponent) for at, exponent in pairs if start <= at < end])
        start = end
    return tuple(key)
