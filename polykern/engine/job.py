"""The state of the work on one row: results so far, the checker that admits them, and the budget."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from polykern.certificates.proofs import Checker
from polykern.certificates.question import Question
from polykern.certificates.steps import Proof, Step
from polykern.core.errors import CertificateError, LimitError
from polykern.engine.effort import Effort

#: The checker's operations in one unit of work.
CHECKS_IN_A_UNIT = 8


class Result(NamedTuple):
    """An answer, with the proof that leads to it from the question."""

    answer: Question
    proof: Proof
    methods: tuple[str, ...] = ()
    #: Proved: no answer has a smaller largest weight.
    bound: int | None = None
    #: The work that went into it.
    work: int = 0
    #: The most that its proof can cost the checker.
    checking: int = 0
    #: The limit that kept it large, or past the bound of Frank and Tardos's theorem, if one did.
    obstacle: str = ""

    def size(self) -> tuple[int, int, int]:
        """Return what is to be made small: the largest weight, then the largest side, then the sum."""
        return size(self.answer)


def size(question: Question) -> tuple[int, int, int]:
    """Return the largest weight, the largest side and the sum of the weights, by size."""
    weights = list(map(abs, question.weights))
    return max(weights, default=0), max(map(abs, question.sides)), sum(weights)


def smaller(first: Result, second: Result | None) -> Result:
    """Return the smaller result, and the first if they tie."""
    return second if second is not None and second.size() < first.size() else first


class Job(Checker):
    """A checker that remembers the proofs it has run, so that a step built from them costs little."""

    def __init__(self, question: Question, effort: Effort) -> None:
        super().__init__(question)
        self.effort, self.work = effort, 0
        #: The message of the last limit that refused a guess.
        self.limit_met = ""
        self._known: dict[int, tuple[Question, Result]] = {}

    def run(self, question: Question, proof: Proof) -> Question:
        known = self._known.get(id(proof))
        return known[1].answer if known and known[0] == question else super().run(question, proof)

    def proof_of(self, question: Question, result: Result) -> Proof:
        """Return a result's proof, for use inside a step."""
        self._known[id(result.proof)] = (question, result)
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
            self.work += (self.meter.spent - spent) // CHECKS_IN_A_UNIT
            self.meter.spent = spent
            del self.meter.proved[proved:]
            raise

    def extend(self, start: Result, step: Step, *methods: str) -> Result | None:
        """Return the result of one more step, or ``None`` if the checker refuses the guess."""
        try:
            with self.trying():
                answer = self.run(start.answer, [step])
        except (CertificateError, LimitError):
            return None
        return Result(answer, [*start.proof, step], tuple(dict.fromkeys(start.methods + methods)))

    def spend(self, work: float) -> bool:
        """Count work; tell whether the row's budget still holds."""
        self.work += int(work)
        return self.work < self.effort.row_work
