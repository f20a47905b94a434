"""Families of variables that grow on first use, and points as users give them."""

from __future__ import annotations

import copy
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from typing import Any, Protocol

from polykern.core.errors import InputError, InputTypeError
from polykern.core.model import Domain
from polykern.core.numbers import Number, shorten, to_number
from polykern.rings import Polynomial, PolynomialRing
from polykern.rings.polynomials.names import name_of


def exact_point(given: Any, needed: Collection[str]) -> dict[str, Number]:
    """Return exact values by name, from a mapping or a solution that has one for every needed variable.

    Further names are allowed: a point of a program with digit rows also holds its carries.
    """
    values = given if isinstance(given, Mapping) else getattr(given, "point", None)
    if not isinstance(values, Mapping):
        raise InputTypeError(f"a point maps variables or their names to numbers; got {type(given).__name__}")
    point = {name_of(key): to_number(value, f"the value of {name_of(key)}") for key, value in values.items()}
    if len(point) < len(values):
        raise InputError("the point names one variable twice")
    for name in needed:
        if name not in point:
            raise InputError(f"the point has no value for {name}")
    return point


class _Owner(Protocol):
    """The program that a family adds its variables to."""

    def _declare(self, name: str, domain: Domain) -> str: ...

    def _growing_ring(self) -> PolynomialRing: ...


class _NoIndexError(InputError, IndexError):
    """A family with fixed indices has no such variable."""


class VariableFamily:
    """Variables indexed by any hashable keys; ``Program.new_variable`` makes one.

    Examples
    --------
    >>> from polykern import Program
    >>> flow = Program().new_variable(integer=True, min=0, name="flow")
    >>> flow["a", "b"] + 2*flow[7], flow.keys()
    (flow[a,b] + 2*flow[7], [('a', 'b'), 7])
    """

    #: Whether its keys were given at the start, so that it cannot grow. Older pickles lack this.
    _is_closed = False

    def __init__(
        self, program: _Owner, name: str, domain: Domain, indices: Iterable[Hashable] | None = None
    ) -> None:
        self._program, self._name, self._kind = program, name, domain
        self._members: dict[Hashable, str] = {}
        if indices is not None:
            for key in indices:
                self[key]
            self._is_closed = True

    def __getitem__(self, key: Hashable) -> Polynomial:
        name = self._members.get(key)
        if name is None:
            if self._is_closed:
                raise _NoIndexError(f"{shorten(repr(key))} is not among the indices of {self._name}")
            name = self._members[key] = self._program._declare(f"{self._name}[{_label(key)}]", self._kind)
        return self._program._growing_ring()._from_terms({((name, 1),): 1})

    def _in(self, program: _Owner) -> VariableFamily:
        """Return the same family in a copy of its program."""
        family = copy.copy(self)
        family._program, family._members = program, dict(self._members)
        return family

    def keys(self) -> list[Hashable]:
        """List the keys used so far."""
        return list(self._members)

    def values(self) -> list[Polynomial]:
        """List the variables made so far."""
        return [self[key] for key in self._members]

    def items(self) -> list[tuple[Hashable, Polynomial]]:
        """List the ``(key, variable)`` pairs."""
        return list(zip(self.keys(), self.values()))

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.keys())

    def __contains__(self, key: Hashable) -> bool:
        return key in self._members

    def __len__(self) -> int:
        return len(self._members)

    def __repr__(self) -> str:
        return f"Family {self._name} of {len(self)} variables"


def _label(key: Any) -> str:
    """Write a key the same way on every run."""
    if isinstance(key, frozenset):
        return ",".join(sorted(map(_label, key)))
    return ",".join(map(_label, key)) if isinstance(key, tuple) else str(key)
