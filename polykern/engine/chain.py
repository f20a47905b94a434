"""Splitting a row into levels: tops, each of which outweighs all that follows, and a rest."""

from __future__ import annotations

from itertools import islice

from polykern.certificates.levels import split_off
from polykern.certificates.question import Question, bits
from polykern.certificates.ranged_forms import Form
from polykern.certificates.steps import Link
from polykern.core.errors import CertificateError, LimitError
from polykern.engine import lattice, levels
from polykern.engine.job import Job

_GAP_TRIES = 6
# Up to this many weights have a near-divisor by chance, with a far larger top than a lattice finds.
_FEW_WEIGHTS = 16


class Chain:
    """The links that are split off a row, top first, each with its top as a question, and the rest."""

    def __init__(self, question: Question, job: Job) -> None:
        self.job = job
        self.rest = Form.of(question)
        self.links: list[tuple[Link, Question]] = []

    def _add(self, link: Link) -> bool:
        # A refused link must leave the rest as it was, and only a gap is a guess.
        rest = Form.of(self.rest.dense()) if "gap" in link else self.rest
        try:
            with self.job.trying():
                top, self.rest = split_off(rest, link, self.job.meter)
        except CertificateError:
            if "gap" not in link:
                raise
            return False
        self.links.append((link, top.question))
        return True

    def add_gap(self, to_beat: int | None = None) -> bool:
        """Split off one link by a lattice; with ``to_beat``, one without a rest that may have fewer bits."""
        try:
            return any(map(self._add, islice(lattice.gap_links(self.rest, self.job, to_beat), _GAP_TRIES)))
        except LimitError:
            return False

    def is_one_gap(self) -> bool:
        """Tell whether a single gap accounts for the whole row."""
        return len(self.links) == 1 and "gap" in self.links[0][0] and not self.rest.weights

    def _is_open(self) -> bool:
        rest = self.rest
        return bool(rest.weights) and levels.is_open(rest.extent(), rest.sides, rest.question.kinds)

    def grow(self, use_lattice: bool, to_the_end: bool) -> None:
        """Split off links, cheapest first.

        Once the cheap ones are used up, the rest is left for a question of its own, unless ``to_the_end``.
        """
        gaps_left = len(self.rest.weights) if use_lattice else 0
        while self._is_open():
            links, doubtful = levels.exact_links(self.rest), False
            if not links and (near := levels.near_link(self.rest)):
                links = [near]
                doubtful = len(self.rest.weights) <= _FEW_WEIGHTS and bits(near["weights"]) > 4
            if not links or doubtful:
                if self.links and not to_the_end:
                    return
                if gaps_left and self.add_gap():
                    gaps_left -= 1
                    continue
            if not links:
                return
            try:
                for link in links:
                    self._add(link)
            except LimitError:
                self.links.clear()
                return
