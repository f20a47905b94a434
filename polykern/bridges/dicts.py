"""A QUBO as a dict ``{(u, v): bias}``, and what dimod's models share with it: labels, and terms by them."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from typing import Any

from polykern.bridges.bridge import Bridge, ModelChanges
from polykern.core.conditions import hole_row
from polykern.core.errors import InputTypeError
from polykern.core.intervals import without_binary_powers
from polykern.core.model import Terms, collect, monomial, primed
from polykern.core.numbers import shorten, to_number


def _without_numpy(label: Any) -> Any:
    """Put Python's numbers and strings in place of NumPy's, which are the same labels."""
    if isinstance(label, tuple):
        return tuple(map(_without_numpy, label))
    return label.item() if type(label).__module__ == "numpy" else label


def names_of(labels: list[Hashable]) -> dict[Hashable, str]:
    """Return a name for each label: a string is its own, and any other is written out."""
    taken = {label for label in labels if isinstance(label, str)}
    names = {}
    for label in labels:
        is_name = isinstance(label, str) and label != ""
        names[label] = str(label) if is_name else primed(str(_without_numpy(label)) or "''", taken)
        taken.add(names[label])
    return names


class LabelledBridge(Bridge):
    """A model whose variables have any hashable labels. A spin is an integer from -1 to 1 that is not 0."""

    holds_bounds = keeps_values = False

    @abstractmethod
    def as_qubo(self, names: Iterable[str], objective: Terms) -> Any:
        """Return the library's model for a QUBO."""

    def add_spin(self, name: str) -> None:
        """Add a spin, whose biases stay as they are."""
        self.add_variable(name, -1, 1, True)
        self.add_condition(f"{name}:spin", [hole_row(name, name, -1, 1)])

    def terms_of(self, entries: Iterable[tuple[Any, ...]], what: str) -> Terms:
        """Return the terms of entries that have some labels, and then a bias."""
        return collect(
            (monomial((self.labels[label], 1) for label in labels), to_number(bias, what))
            for *labels, bias in entries
        )

    @cached_property
    def _labels_by_name(self) -> dict[str, Hashable]:
        return {name: label for label, name in self.labels.items()}

    def labelled(self, names: Iterable[str]) -> dict[str, Hashable]:
        """Return the label of each name. A new variable is known by its name."""
        return {name: self._labels_by_name.get(name, name) for name in names}

    def entries_of(self, terms: Terms) -> Iterator[tuple[Any, ...]]:
        """Give terms as entries."""
        labels = self.labelled(name for key in terms for name, _ in key)
        for key, value in terms.items():
            yield (*(labels[name] for name, exponent in key for _ in range(exponent)), value)


class DictBridge(LabelledBridge):
    """0/1 variables, and a bias for each tuple of labels. The bias of one variable is at ``(u, u)``."""

    holds_doubles = False

    def __init__(self, source: Any) -> None:
        super().__init__(source)
        for key in source:
            if not isinstance(key, tuple | frozenset):
                raise InputTypeError(
                    f"a QUBO's keys are pairs of labels, such as (u, u); got {shorten(repr(key))}"
                )
        self.labels = names_of(list(dict.fromkeys(label for key in source for label in key)))
        for name in self.labels.values():
            self.add_variable(name, 0, 1, True)
        terms = self.terms_of(((*key, bias) for key, bias in source.items()), "a bias")
        self.model.objective = without_binary_powers(terms, self.model.variables)

    def rebuilt(self, changes: ModelChanges) -> Any:
        return (
            dict(self.source)
            if changes.objective is None
            else self.as_qubo(self.model.variables, changes.objective)
        )

    def as_qubo(self, names: Iterable[str], objective: Terms) -> Any:
        qubo: dict[Any, Any] = {(label, label): 0 for label in self.labelled(names).values()}
        for *labels, bias in self.entries_of(objective):
            qubo[tuple(labels * 2 if len(labels) == 1 else labels)] = bias
        return qubo
