"""The structure of a region that decides which methods suit it, each fact worked out once."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

from polykern.certificates.answers.linear_form import curved_factors, linear_form
from polykern.certificates.switches import switched
from polykern.core.errors import LimitError
from polykern.core.intervals import terms_range
from polykern.core.model import BINARY, Model, Monomial, degree, is_linear, is_variable
from polykern.core.numbers import Number, shorten
from polykern.core.rows import all_terms, continuous_names, open_names

T = TypeVar("T")


def _products(model: Model) -> list[Monomial]:
    return list({key: None for terms in all_terms(model) for key in terms if not is_variable(key)})


class Shape:
    """A plain minimisation, and whether a point is known. ``scale`` turns its objective into the user's."""

    def __init__(self, model: Model, scale: Number = 1) -> None:
        self.model, self.scale, self.has_point = model, scale, False
        self.continuous, self.open = continuous_names(model), open_names(model)
        #: The variables that have more than one value.
        self.free = [name for name, (low, high, _) in model.variables.items() if low is None or low != high]
        self.is_finite = not self.continuous and not self.open
        self.size = sum(map(len, all_terms(model)))
        self.products = _products(model)
        self.degree = max(1, degree(self.products))
        self._facts: dict[Any, Any] = {}

    def fact(self, function: Callable[..., T], *arguments: Any) -> T:
        """Return ``function(model, *arguments)``, which is computed only once."""
        if (key := (function, *arguments)) not in self._facts:
            self._facts[key] = function(self.model, *arguments)
        return self._facts[key]  # type: ignore[no-any-return]

    @property
    def is_lp(self) -> bool:
        """Whether it is a linear program."""
        return not self.products and len(self.continuous) == len(self.free)

    @cached_property
    def plain_products(self) -> list[Monomial]:
        """The products that are no part of an indicator, an exclusion or a gap."""
        return _products(switched(self.model).model) if self.products else []

    @cached_property
    def curved(self) -> list[str]:
        """The variables that keep some product from being written in linear rows."""
        factors = (curved_factors(key, self.model.variables) for key in self.plain_products)
        return [name for names in factors if len(names) > 1 for name in names]

    @cached_property
    def has_big_ms(self) -> bool:
        """Whether linear rows alone can say it all, in the present box."""
        if self.is_finite or not self.products:
            return True
        try:
            return not self.curved and not linear_form(self.model).indicators
        except LimitError:
            return False

    @cached_property
    def may_fall(self) -> bool:
        """Whether the box leaves the objective without a lower bound."""
        return terms_range(self.model.objective or {}, self.model.variables)[0] is None

    def not_integer(self) -> str | None:
        """Say why a method for integer programs cannot take it."""
        if self.continuous:
            return f"takes only integer variables, and {shorten(self.continuous[0])} is continuous"
        return None

    def not_linear(self) -> str | None:
        """Say why a method for linear rows cannot take it."""
        if self.curved:
            name = shorten(self.curved[0])
            return f"takes a product only if all factors but one are bounded integers, and {name} is not one"
        return None


def choice_rows(model: Model) -> list[int]:
    """List the rows by which exactly one, or else at most one, of some 0/1 variables is 1. None overlap."""
    found: list[int] = []
    taken: set[Monomial] = set()
    for position, (_, terms, low, high) in sorted(
        enumerate(model.rows), key=lambda pair: pair[1].low != pair[1].high
    ):
        sign = next(iter(terms.values()))
        is_choice = (high == 1 if sign == 1 else low == -1) and all(value == sign for value in terms.values())
        is_binary = (
            is_choice and is_linear(terms) and all(model.variables[key[0][0]] == BINARY for key in terms)
        )
        if is_binary and taken.isdisjoint(terms):
            found.append(position)
            taken.update(terms)
    return found
