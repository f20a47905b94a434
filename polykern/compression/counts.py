"""Finding the rows that limit how many of another row's variables are non-zero."""

from __future__ import annotations

from collections.abc import Mapping

from polykern.certificates.posing import count_of
from polykern.core.intervals import terms_range
from polykern.core.model import Model, Monomial, Row, Variable

# Of the count rows that hold a row's first variable, this many of the longest are tried.
_CANDIDATES = 8
# Groups are used for a row of more terms than this, if they allow at most one term in so many.
_SHORT, _GROUP_SHARE = 16, 4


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

    def best_for(self, row: Row, box: Mapping[str, Variable]) -> list[int]:
        """Return the tightest one that covers a row, or else several, if they say more than its box."""
        candidates = self._holding.get(next(iter(row.terms), ()), [])[:_CANDIDATES]
        covering = [k for k in candidates if row.terms.keys() <= self._rows[k].terms.keys()]
        chosen = [min(covering, key=self.limits.__getitem__)] if covering else self._groups_for(row)
        if not chosen:
            return []
        # A count widens every range down to 0, so it is of no use where one starts higher.
        least, most = terms_range(dict.fromkeys(row.terms, 1), box)
        return (
            chosen
            if least == 0 and (most is None or sum(map(self.limits.__getitem__, chosen)) < most)
            else []
        )

    def _groups_for(self, row: Row) -> list[int]:
        """Cover a long row by count rows, if those allow only a small part of its terms."""
        chosen: list[int] = []
        covered: set[Monomial] = set()
        room = len(row.terms) // _GROUP_SHARE if len(row.terms) > _SHORT else -1
        for key in row.terms:
            if key not in covered:
                if key not in self._holding or (room := room - self.limits[self._holding[key][0]]) < 0:
                    return []
                chosen.append(self._holding[key][0])
                covered.update(self._rows[chosen[-1]].terms)
        return chosen
