"""The work on one subproblem: what each effort may spend, the results so far, and their checker."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from polykern.certificates.proofs import Checker
from polykern.certificates.steps import RowProof, RowStep
from polykern.certificates.subproblem import Subproblem
from polykern.core.clock import Work
from polykern.core.errors import CertificateError, InputError, LimitError
from polykern.core.numbers import shorten


class Effort(NamedTuple):
    """The reach of each method on one row, and the budgets."""

    #: Enumeration nodes that a lattice gap may cost the checker; more of them give smaller numbers.
    nodes: int
    #: Scales tried in each doubling when a lattice rounds the row.
    scales: int
    #: The longest row on which a lattice looks for structure when the numbers are too short for a sure gain.
    speculative_length: int
    #: The least dimension in which a basis is reduced beyond LLL.
    flattened: int
    #: The size of the oracle's tables.
    table: int
    #: Whether to branch for the true minimum.
    branch: bool
    row_work: int
    program_work: int
    #: The most test vectors that are listed one by one.
    listed: int = 0
    #: The work for the lattices of a program's long rows, before any oracle runs.
    lattice_work: int = 40_000_000
    #: The longest row that gets a lattice. Checking a gap takes the fifth power of the length or so; at this
    #: length, half of what the checker allows.
    longest: int = 128

    @property
    def has_oracle(self) -> bool:
        """Whether it goes past the exact rules and lattices."""
        return self.table > 0


FAST = Effort(400, 24, 32, 64, 0, False, 0, 0)
#: For a long row past the program's budget, and for one whose test vectors can be listed instead.
SHORT_LATTICES = FAST._replace(longest=24)
_EFFORTS = {
    "fast": FAST,
    "default": Effort(60_000, 400, 64, 32, 700_000, False, 8_000_000, 25_000_000, 600_000),
    "max": Effort(400_000, 2000, 128, 32, 1_500_000, True, 40_000_000, 600_000_000, 600_000, 600_000_000),
}
EFFORT_NAMES = tuple(_EFFORTS)


def effort_named(name: Any) -> Effort:
    """Return the effort of this name."""
    if not isinstance(name, str) or name not in _EFFORTS:
        raise InputError(f"effort must be 'fast', 'default' or 'max', not {shorten(repr(name))}")
    return _EFFORTS[name]


#: The checker's operations in one unit of work.
CHECKS_IN_A_UNIT = 8


class Result(NamedTuple):
    """Equivalent weights, with the proof that leads to them from the subproblem."""

    equivalent: Subproblem
    proof: RowProof
    methods: tuple[str, ...] = ()
    #: Proved: no equivalent weights have a smaller largest one.
    bound: int | None = None
    #: The work that went into it.
    work: int = 0
    #: The most that its proof can cost the checker.
    checking: int = 0
    #: The limit that kept it large, or past the bound of Frank and Tardos's theorem, if one did.
    obstacle: str = ""

    def size(self) -> tuple[int, int, int]:
        """Return what is to be made small: the largest weight, then the largest side, then the sum."""
        return size(self.equivalent)


def size(subproblem: Subproblem) -> tuple[int, int, int]:
    """Return the largest weight, the largest side and the sum of the weights, by size."""
    weights = list(map(abs, subproblem.weights))
    return max(weights, default=0), max(map(abs, subproblem.sides)), sum(weights)


def smaller(first: Result, second: Result | None) -> Result:
    """Return the smaller result, and the first if they tie."""
    return second if second is not None and second.size() < first.size() else first


class Job(Checker):
    """A checker that remembers the proofs it has run, so that a step built from them costs little."""

    def __init__(self, subproblem: Subproblem, effort: Effort) -> None:
        super().__init__(subproblem)
        self.effort, self.work = effort, Work(effort.row_work)
        #: The message of the last limit that refused a guess.
        self.limit_met = ""
        self._known: dict[int, tuple[Subproblem, Result]] = {}

    def run(self, subproblem: Subproblem, proof: RowProof) -> Subproblem:
        known = self._known.get(id(proof))
        return known[1].equivalent if known and known[0] == subproblem else super().run(subproblem, proof)

    def proof_of(self, subproblem: Subproblem, result: Result) -> RowProof:
        """Return a result's proof, for use inside a step."""
        self._known[id(result.proof)] = (subproblem, result)
        return result.proof

    @contextmanager
    def trying(self) -> Iterator[None]:
        """Run a guess. A refused one is in no proof, so its cost counts as ours and not the checker's."""
        spent, proved = self.meter.spent, len(self.meter.proved)
        try:
            yield
        except (CertificateError, LimitError) as error:
            if isinstance(error, LimitError):
                self.limit_met = str(error)
            self.work.add((self.meter.spent - spent) // CHECKS_IN_A_UNIT)
            self.meter.spent = spent
            del self.meter.proved[proved:]
            raise

    def extend(self, start: Result, step: RowStep, *methods: str) -> Result | None:
        """Return the result of one more step, or ``None`` if the checker refuses the guess."""
        try:
            with self.trying():
                equivalent = self.run(start.equivalent, [step])
        except (CertificateError, LimitError):
            return None
        return Result(equivalent, [*start.proof, step], tuple(dict.fromkeys(start.methods + methods)))
