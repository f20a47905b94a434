"""Term orders: FLINT's three, their weighted forms, and blocks of those."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from polykern.core.errors import InputError
from polykern.core.numbers import shorten, to_integer

#: The orders in which FLINT keeps terms.
NATIVE = ("degrevlex", "deglex", "lex")
_WEIGHTED = ("wdegrevlex", "wdeglex")
_BLOCK = r"\s*(\w+)\s*\(([\d\s,]+)\)\s*"


class Block(NamedTuple):
    """Consecutive variables under one of FLINT's orders, whose degree counts them with these weights."""

    name: str
    weights: tuple[int, ...]

    def is_weighted(self) -> bool:
        return any(weight != 1 for weight in self.weights)

    def text(self) -> str:
        if self.is_weighted():
            return f"w{self.name}({','.join(map(str, self.weights))})"
        return f"{self.name}({len(self.weights)})"

    def rows(self) -> list[list[int]]:
        """List the linear forms that the order compares in turn. None has a negative entry."""
        count = len(self.weights)
        if self.name == "degrevlex":
            return [[*self.weights[:kept], *[0] * (count - kept)] for kept in range(count, 0, -1)]
        units = [[int(i == j) for j in range(count)] for i in range(count)]
        return units if self.name == "lex" else [list(self.weights), *units[:-1]]


def _block(name: Any, size: Any) -> Block:
    if name in NATIVE:
        return Block(name, (1,) * to_integer(size, "the number of variables of a term order", 0))
    if name not in _WEIGHTED:
        names = ", ".join(NATIVE + _WEIGHTED)
        raise InputError(f"the term order must be one of {names}, or blocks, not {shorten(repr(name))}")
    if not isinstance(size, Iterable):
        raise InputError(f'the term order {name} needs weights, as in TermOrder("{name}", (1, 2))')
    return Block(name[1:], tuple(to_integer(weight, "a weight of a term order", 1) for weight in size))


def _parsed(text: str) -> list[Block]:
    blocks = []
    for name, inside in re.findall(_BLOCK, text):
        numbers = inside.split(",")
        blocks.append(_block(name, numbers if name in _WEIGHTED else inside))
    return blocks


class TermOrder(str):
    """A term order. It is also the string that names it, and a ring takes either.

    A sum of orders is a block order: the first decides on its variables, and ties go to the next.

    Parameters
    ----------
    name
        ``"degrevlex"``, ``"deglex"``, ``"lex"``, ``"wdegrevlex"`` or ``"wdeglex"``; or blocks, written as
        ``"lex(1),degrevlex(2)"``.
    n
        The number of variables; for the two weighted orders, a positive integer weight for each.

    Examples
    --------
    >>> TermOrder("lex", 1) + TermOrder("wdegrevlex", (2, 3))
    'lex(1),wdegrevlex(2,3)'
    """

    _blocks: tuple[Block, ...]

    def __new__(cls, name: str = "lex", n: Any = 0) -> TermOrder:
        if isinstance(name, TermOrder) and not n:
            return name
        if isinstance(name, str) and re.fullmatch(f"{_BLOCK}(,{_BLOCK})*", name):
            return cls._of(_parsed(name))
        return cls._of([_block(name, n)])

    @classmethod
    def _of(cls, blocks: Sequence[Block]) -> TermOrder:
        is_native = len(blocks) == 1 and not blocks[0].is_weighted()
        order = str.__new__(cls, blocks[0].name if is_native else ",".join(block.text() for block in blocks))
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
    if given in NATIVE:
        return TermOrder(str(given), count)
    if given._size() != count:
        raise InputError(f"the term order {shorten(given)} is for {given._size()} variables, not {count}")
    return given


def restricted(order: TermOrder, positions: Sequence[int]) -> TermOrder:
    """Return the order on the variables at some positions, which ascend."""
    if order in NATIVE:
        return TermOrder(str(order), len(positions))
    blocks, start = [], 0
    for name, weights in order._blocks:
        kept = tuple(weights[at - start] for at in positions if start <= at < start + len(weights))
        if kept:
            blocks.append(Block(name, kept))
        start += len(weights)
    return TermOrder._of(blocks or [Block("lex", ())])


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
    return [(-position, exponent) for position, exponent in pairs]


def sort_key(order: TermOrder, pairs: list[tuple[int, int]]) -> tuple[Any, ...]:
    """Return what sorts monomials, given as ascending ``(position, exponent)`` pairs, in the order."""
    if order in NATIVE:
        return 0 if order == "lex" else sum(exponent for _, exponent in pairs), _tie_break(order, pairs)
    key: list[Any] = []
    starts = itertools.accumulate((len(block.weights) for block in order._blocks), initial=0)
    for (name, weights), start in zip(order._blocks, starts):
        own = [(at - start, exponent) for at, exponent in pairs if start <= at < start + len(weights)]
        key += [0 if name == "lex" else sum(weights[at] * n for at, n in own), _tie_break(name, own)]
    return tuple(key)
