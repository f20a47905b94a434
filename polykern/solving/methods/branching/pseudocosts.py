"""Choosing the variable to branch on, by how much branching on it has raised the bound so far."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

# A variable is tried out until it has been seen this often in each direction; so many are tried at one node.
_RELIABLE, _TRIALS = 2, 8
_LEAST_GAIN = 1e-6


class Pseudocosts:
    """For each column and direction (0 is down), the mean gain in the bound for a whole unit of change."""

    def __init__(self, columns: int) -> None:
        self._sums, self._counts = np.zeros((2, columns)), np.zeros((2, columns))

    def record(self, column: int, upwards: bool, distance: float, gain: float) -> None:
        """Note what moving a column by some distance gained."""
        self._sums[int(upwards), column] += max(0.0, gain) / max(distance, _LEAST_GAIN)
        self._counts[int(upwards), column] += 1

    def choose(self, columns: Any, parts: Any, gain_of: Callable[[int, bool], float]) -> int:
        """Return the best of some columns with these fractional parts; ``gain_of`` tries one branch out."""
        for place in np.argsort(-self._scores(columns, parts), kind="stable")[:_TRIALS].tolist():
            column = int(columns[place])
            for upwards, distance in ((False, parts[place]), (True, 1 - parts[place])):
                if self._counts[int(upwards), column] < _RELIABLE and len(columns) > 1:
                    self.record(column, upwards, distance, gain_of(column, upwards))
        return int(columns[np.argmax(self._scores(columns, parts))])

    def _scores(self, columns: Any, parts: Any) -> Any:
        counts = self._counts[:, columns]
        usual = (self._sums.sum() + 1) / (self._counts.sum() + 1)
        means = np.where(counts > 0, self._sums[:, columns] / np.maximum(counts, 1), usual)
        least = _LEAST_GAIN * usual
        return np.maximum(means[0] * parts, least) * np.maximum(means[1] * (1 - parts), least)
