"""Bounds from sums of rows, where single rows give none. A floating-point LP proposes the multipliers."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable

from polykern.certificates.combinations import Multiple
from polykern.core.model import Model, Row, Terms
from polykern.core.rows import is_closed
from polykern.reasoning.big_m import USEFUL_BIG_M, big_m_of
from polykern.reasoning.inference import Inference
from polykern.reasoning.lp.floating import FloatingLP
from polykern.reasoning.solver_limits import is_wide

# Work for all the linear programs of one model.
_WORK = 3_000_000
_Listener = Callable[[list[Multiple]], object] | None


def tighten_by_sums(inference: Inference, wanted: Iterable[str], listen: _Listener = None) -> None:
    """Bound the wanted variables that are still wide; with a cutoff, fix variables by their reduced costs.

    ``listen`` gets each sum that gained.
    """
    wanted = [name for name in wanted if is_wide(inference.box[name])]
    if inference.infeasible or (not wanted and inference.cutoff is None):
        return
    # Some releases of highspy cannot be loaded once OR-Tools has loaded its own HiGHS.
    with contextlib.suppress(ImportError):
        search = _Search(inference, listen)
        if inference.cutoff is not None:
            search.by_reduced_costs(inference.cutoff)
        search.bound_together(wanted)
        for name in wanted:
            for sign in (1, -1):
                search.bound_alone(name, sign)


class _Search:
    def __init__(self, inference: Inference, listen: _Listener) -> None:
        self.inference, self._listen, box = inference, listen, inference.box
        rows = [
            row
            if big_m_of(row, box) < USEFUL_BIG_M or position == inference.cutoff
            else Row(row.name, {}, None, None)
            for position, row in enumerate(inference.rows)
        ]
        self.program = FloatingLP(Model(dict(box), rows), _WORK // 2)

    def _gains(self, multiples: list[Multiple]) -> bool:
        gained = self.inference.combine(multiples)
        if gained and self._listen is not None:
            self._listen(multiples)
        return bool(gained)

    def _minimize(self, terms: Terms, also: list[Multiple]) -> None:
        """Minimise terms, and take the bounds that the multipliers prove."""
        program, box = self.program, self.inference.box
        if program.work > _WORK or program.minimize(terms) != "optimal":
            return
        gained = self._gains([*program.multiples(), *also])
        # A variable without a bound must cancel exactly.
        is_open = not all(map(is_closed, box.values()))
        if not gained and is_open and (exact := program.exact_multiples()) is not None:
            self._gains([*exact, *also])
        program.work += 20 * len(box) + 100 * program.step_work
        for column, kind in enumerate(box.values()):
            if program.ranges[column] != kind[:2]:
                program.confine(column, kind.low, kind.high)

    def by_reduced_costs(self, cutoff: int) -> None:
        row = self.inference.rows[cutoff]
        sign = 1 if row.low is None else -1
        self._minimize({key: sign * value for key, value in row.terms.items()}, [Multiple(cutoff, sign)])

    def bound_together(self, names: list[str]) -> None:
        """Bound at once the variables that lack one bound, by how far they can move away from the other."""
        box = self.inference.box
        terms: Terms = {
            ((name, 1),): 1 if box[name].low is None else -1
            for name in names
            if (box[name].low is None) != (box[name].high is None)
        }
        if len(terms) > 1:
            self._minimize(terms, [])

    def bound_alone(self, name: str, sign: int) -> None:
        """Bound one variable from below (``sign`` 1) or from above, if that end is far out."""
        low, high, _ = kind = self.inference.box[name]
        if is_wide(kind._replace(high=0) if sign > 0 else kind._replace(low=0)) and (
            low is None or low != high
        ):
            self._minimize({((name, 1),): sign}, [])
