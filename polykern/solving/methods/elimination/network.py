"""An integer program as a network: nodes with a few states each, and terms and rows over some of them."""

from __future__ import annotations

import math
from typing import NamedTuple, TypeAlias

from polykern.core.model import Model, Terms, between, evaluate, names_in
from polykern.core.numbers import Number
from polykern.solving.shape import choice_rows

#: A node, and a number for each of its states.
Factor: TypeAlias = tuple[int, tuple[int, ...]]
#: Coefficients by their factors, which are of different nodes.
Products: TypeAlias = dict[tuple[Factor, ...], int]

#: A variable with more values than this is no node.
MOST_STATES = 2**12


class Check(NamedTuple):
    """A row, the nodes that it holds, and a bound on the size of any sum of its terms."""

    products: Products
    low: Number | None
    high: Number | None
    nodes: frozenset[int]
    reach: int


class Network:
    """A plain minimisation on bounded integers. With ``grouping``, each choice is one node.

    A variable then also lacks the values that a row on it alone rules out.
    """

    def __init__(self, model: Model, grouping: bool = True) -> None:
        self._model = model
        #: The number of states of each node, and each free variable's node with its value in every state.
        self.sizes: list[int] = []
        self.values: dict[str, Factor] = {}
        choices = choice_rows(model) if grouping else []
        for _, terms, low, high in (model.rows[position] for position in choices):
            size = len(terms) + (low != high)
            for state, ((name, _),) in enumerate(terms):
                self.values[name] = len(self.sizes), tuple(int(other == state) for other in range(size))
            self.sizes.append(size)
        own_rows = {
            names[0]: row for row in model.rows if len(names := names_in(row.terms)) == 1 and grouping
        }
        for name, (low, high, _) in model.variables.items():
            if name not in self.values and low != high:
                values = tuple(range(int(low or 0), int(high or 0) + 1))
                if (row := own_rows.get(name)) is not None:  # a spin, say, is never 0
                    values = (
                        tuple(x for x in values if between(evaluate(row.terms, {name: x}), *row[2:]))
                        or values
                    )
                self.values[name] = len(self.sizes), values
                self.sizes.append(len(values))
        self._largest = {name: max(1, *map(abs, values)) for name, (_, values) in self.values.items()}
        self._powers: dict[tuple[str, int], Factor] = {}
        self.objective, self.reach = self._products(model.objective or {}), self._reach(model.objective or {})
        self.checks = []
        for position in sorted(set(range(len(model.rows))).difference(choices)):
            _, terms, low, high = model.rows[position]
            products = self._products(terms)
            nodes = frozenset(node for key in products for node, _ in key)
            self.checks.append(Check(products, low, high, nodes, self._reach(terms)))

    def _products(self, terms: Terms) -> Products:
        products: Products = {}
        for key, value in terms.items():
            for name, exponent in key:
                if (name, exponent) not in self._powers:
                    node, values = self.values[name]
                    self._powers[name, exponent] = node, tuple(each**exponent for each in values)
            factors = tuple(self._powers[factor] for factor in key)
            if len({node for node, _ in factors}) == len(factors):  # two of one choice are never both 1
                products[factors] = products.get(factors, 0) + int(value)  # on -1, 0 and 1, x^3 is x
        return products

    def _reach(self, terms: Terms) -> int:
        largest = self._largest
        return sum(
            abs(int(value)) * math.prod(largest[name] ** n for name, n in key) for key, value in terms.items()
        )

    def neighbours(self) -> list[int]:
        """Return, as a set of bits for each node, the nodes that share a term or a row with it."""
        around = [0] * len(self.sizes)
        scopes = {frozenset(node for node, _ in key) for key in self.objective}
        for scope in scopes.union(check.nodes for check in self.checks):
            bits = sum(1 << node for node in scope)
            for node in scope:
                around[node] |= bits
        return [bits & ~(1 << node) for node, bits in enumerate(around)]

    def point(self, states: dict[int, int]) -> dict[str, Number]:
        """Return the variables' values where the nodes are in these states."""
        fixed = {name: kind.low or 0 for name, kind in self._model.variables.items()}
        return fixed | {name: values[states[node]] for name, (node, values) in self.values.items()}
