"""Finding the row that limits how many of another row's variables are non-zero."""

from __future__ import annotations

from collections.abc import Mapping

from polykern.certificates.posing import count_of
from polykern.core.intervals import terms_range
from polykern.core.model import Model, Monomial, Row, Variable

# Of the count rows that hold a row's first variable, this many of the longest are tried.
_CANDIDATES = 8


class Counts:
    """The count rows of a program: those that say that some non-negative integers add up to at most k."""

    def __init__(self, model: Model) -> None:
        self._rows = model.rows
        #: The k of each count row, by its position.
        self.limits: dict[int, int] = {}
        for position, row in enumerate(model.rows):
            if (limit := count_of(row, model.variables)) is not None:
                self.limits[position] = limit
        self._holding: dict[Monomial, list[int]] = {}
        for position in sorted(self.limits, key=lambda k: (-len(model.rows[k].terms), self.limits[k])):
            for key in model.rows[position].terms:
                self._holding.setdefault(key, []).append(position)

    def best_for(self, row: Row, box: Mapping[str, Variable]) -> int | None:
        """Return the position of the tightest one that covers a row, if it says more than the bounds do."""
        candidates = self._holding.get(next(iter(row.terms), ()), [])[:_CANDIDATES]
        covering = [k for k in candidates if row.terms.keys() <= self._rows[k].terms.keys()]
        if not covering:
            return None
        position = min(covering, key=self.limits.__getitem__)
        # A count widens every range down to 0, so it is of no use where one starts higher.
        least, most = terms_range(dict.fromkeys(row.terms, 1), box)
        return position if least == 0 and (most is None or self.limits[position] < most) else None
