"""The order in which the methods are tried, and how their results compose."""

from __future__ import annotations

from collections.abc import Collection
from itertools import islice

from polykern.certificates import rules
from polykern.certificates.forms import Form
from polykern.certificates.levels import Top, split_off
from polykern.certificates.question import Question, bits
from polykern.certificates.substitution import equal_parts, homogenized, in_parts, shifted
from polykern.core.bulk import in_bulk
from polykern.core.errors import CertificateError, LimitError
from polykern.engine import exact, lattice, levels, textbook
from polykern.engine.effort import FAST, Effort
from polykern.engine.hidden import hidden_parts
from polykern.engine.job import Job, Result, Step, size, smaller
from polykern.engine.listing import is_listable
from polykern.engine.oracles import is_order

# Below this depth of questions within questions, a chain of links goes on without asking further ones.
_DEEPEST = 8
# Up to this length a lattice finds hidden numbers by itself.
_SHORT = 16
_GAP_TRIES = 6
# A column farther from 0 than this is moved there first, since the methods measure errors from 0.
_NEAR = 2


def compress(question: Question, effort: Effort, start: Result | None = None) -> Result:
    """Run the methods of one effort; ``start`` is the result of a lower one."""
    job = Job(question, effort)
    if start is not None and exact.cost(start.answer, effort) is not None:
        # The checker must afford the earlier steps too.
        job.meter.spent = start.checking
        best = exact.improved(question, start, job)
    else:
        with in_bulk(len(question.weights) > 1000):
            best = _shrunk(question, job, 0, effort != FAST)
        if start is not None and start.size() < best.size():
            best = start._replace(bound=best.bound)
    finite = all(column.is_finite() for column in question.columns)
    if finite and question.weights and textbook.exceeds_theorem(question, bits(best.answer.weights)):
        best = smaller(best, job.extend(Result(question, []), textbook.textbook_step(question), "textbook"))
    return best._replace(
        work=job.work + job.meter.spent // 8 * (job.meter.spent > 0), checking=job.meter.spent
    )


def may_improve(question: Question, fast: Result, effort: Effort) -> int | None:
    """Estimate the work of going on from a fast result with more effort; ``None`` if that cannot help."""
    if effort == FAST or _is_tiny(fast.answer):
        return None
    if (cost := exact.cost(fast.answer, effort)) is not None:
        return cost
    finite = {abs(weight) for weight, column in zip(question.weights, question.columns) if column.is_finite()}
    has_parts = not {"levels", "hidden numbers", "lattice"}.isdisjoint(fast.methods)
    hopeful = 1 < len(finite) <= lattice.LONGEST or _wants_large_sample(finite)
    return 3 * fast.work + 300_000 if has_parts or hopeful or is_listable(question) else None


def _wants_large_sample(weights: Collection[int]) -> bool:
    return len(weights) > lattice.LONGEST and bits(weights) > 64


def answer(question: Question, effort: Effort) -> Result:
    """Return the smallest answer that we find to one question; it is never larger than the fast one."""
    fast = compress(question, FAST)
    return fast if may_improve(question, fast, effort) is None else compress(question, effort, fast)


def by_textbook(question: Question, step: Step | None = None) -> Result:
    """Return the answer of the 1987 algorithm, however large; ``step`` is its decomposition, if at hand."""
    proof = [step or textbook.textbook_step(question)]
    return Result(Job(question, FAST).run(question, proof), proof, ("textbook",))


def keeping_signs(question: Question, effort: Effort, strict: bool) -> Result:
    """Return an answer in which no weight changes sign; with ``strict``, none becomes zero either."""
    best = answer(question, effort)
    if all(old * new >= strict for old, new in zip(question.weights, best.answer.weights) if old):
        return best
    inner = answer(homogenized(question), effort)
    numbers, width = inner.answer.weights, len(question.weights)
    step = {"rule": "homogenize", "proof": inner.proof}
    return Result(question.answered(numbers[:width], numbers[width:]), [step], inner.methods)


def _is_tiny(question: Question) -> bool:
    return bits(question.weights) <= 1


def _shrunk(question: Question, job: Job, depth: int, oracle: bool) -> Result:
    """Try every method; ``oracle`` lets this question, or else those within it, use the oracle and LP."""
    best = _by_rules(Result(question, []), job)
    # One LP on the whole beats several on its parts.
    inner = oracle and exact.cost(best.answer, job.effort) is None
    if not _is_tiny(best.answer):
        best = _by_structure(best, job, depth, inner)
    return exact.improved(question, best, job) if oracle else best


def _by_rules(best: Result, job: Job) -> Result:
    """Reduce and cap, for as long as that helps."""
    for _ in range(8):
        if rules.reduced(best.answer) != best.answer:
            best = job.extend(best, {"rule": "reduce"}, "gcd") or best
        start = best
        # An order has its side in the middle, at least one weight away from either end.
        for sign in () if _is_tiny(best.answer) or is_order(best.answer) else (1, -1):
            if (capped := rules.capped(best.answer, sign)) is not best.answer and size(capped) < best.size():
                best = job.extend(best, {"rule": "cap", "sign": sign}, "cap") or best
        if best is start:
            break
    if best.answer.norm == 1 and not any(best.answer.sides):
        signs = [(weight > 0) - (weight < 0) for weight in best.answer.weights]
        best = smaller(
            best,
            job.extend(best, {"rule": "search", "weights": signs, "sides": [*best.answer.sides]}, "signs"),
        )
    return best


def _by_structure(start: Result, job: Job, depth: int, oracle: bool) -> Result:
    question = start.answer
    job.spend(20 * len(question.weights))
    if any((low or 0) > _NEAR or (high or 0) < -_NEAR for low, high, _ in question.columns):
        return smaller(start, _through(start, {"rule": "shift"}, shifted(question)[0], job, depth, oracle))
    parts, factors = equal_parts(question)
    if len(parts) < len(question.weights) and depth < 2 * _DEEPEST:
        merged = in_parts(question, parts, factors)
        return smaller(start, _through(start, {"rule": "merge"}, merged, job, depth, oracle))
    best, hidden = start, None
    if len(parts) > _SHORT and bits(question.weights) > 16 and depth < _DEEPEST:
        thorough = job.effort != FAST and _wants_large_sample(factors)
        job.spend(500_000 if thorough else 10_000)
        hidden = hidden_parts(question.weights, thorough)
    if hidden:
        forms = [{"columns": list(part), "weights": list(part.values())} for part in hidden[0]]
        step = {"rule": "factor", "parts": forms, "factors": hidden[1]}
        best = smaller(
            best, _through(start, step, in_parts(question, *hidden), job, depth, oracle, "hidden numbers")
        )
    chain = _Chain(question, job, depth, oracle)
    chain.grow(use_lattice=not hidden)
    best = smaller(best, chain.result(start))
    if best is start:
        return best
    if not chain.is_one_gap():
        # Stacked levels keep ties apart that no test vector tells apart, so one gap may do better. It is
        # cheap to find in the row as given if the levels were chance, and in their stack if they were not.
        for source in (start, best):
            chain = _Chain(source.answer, job, depth, oracle)
            if chain.add_gap(to_beat=bits(best.answer.weights)):
                best = smaller(best, chain.result(source))
                break
    if best.answer.support() != question.support() and depth < _DEEPEST and not _is_tiny(best.answer):
        return _by_structure(best, job, depth + 1, oracle)
    return best


def _through(
    start: Result, step: Step, question: Question, job: Job, depth: int, oracle: bool, *methods: str
) -> Result | None:
    """Answer the question that a step asks in other coordinates."""
    inner = _shrunk(question, job, depth + 1, oracle)
    result = job.extend(start, {**step, "proof": job.proof_of(question, inner)}, *methods, *inner.methods)
    return result and _by_rules(result, job)


class _Chain:
    """The links that are split off a row, top first, and the rest."""

    def __init__(self, question: Question, job: Job, depth: int, oracle: bool) -> None:
        self.job, self.depth, self.oracle = job, depth, oracle
        self.rest = Form.of(question)
        self.links: list[tuple[Step, Top]] = []

    def _add(self, link: Step) -> bool:
        # A refused link must leave the rest as it was, and only a gap is a guess.
        rest = Form.of(self.rest.dense()) if "gap" in link else self.rest
        try:
            top, self.rest = split_off(rest, link, self.job.meter)
        except CertificateError:
            if "gap" not in link:
                raise
            return False
        self.links.append((link, top))
        return True

    def add_gap(self, to_beat: int | None = None) -> bool:
        """Split off one link by a lattice; with ``to_beat``, one without a rest that may have fewer bits."""
        try:
            return any(map(self._add, islice(lattice.gap_links(self.rest, self.job, to_beat), _GAP_TRIES)))
        except LimitError:
            return False

    def is_one_gap(self) -> bool:
        return len(self.links) == 1 and "gap" in self.links[0][0] and not self.rest.weights

    def _is_open(self) -> bool:
        rest = self.rest
        return bool(rest.weights) and levels.is_open(rest.extent(), rest.sides, rest.question.kinds)

    def grow(self, use_lattice: bool) -> None:
        """Split off links, cheapest first, and leave a rest that is worth a question of its own."""
        gaps, most = 0, len(self.rest.weights)
        while self._is_open():
            links = levels.exact_links(self.rest)
            near = None if links else levels.near_link(self.rest)
            # A few weights have a near-divisor by chance, with a far larger top than a lattice finds.
            doubtful = near and len(self.rest.weights) <= _SHORT and bits(near["weights"]) > 4
            if not links and (not near or doubtful):
                if self.links and self.depth < _DEEPEST:
                    return
                if use_lattice and gaps < most and self.add_gap():
                    gaps += 1
                    continue
            try:
                if not [self._add(link) for link in (*links, near) if link]:
                    return
            except LimitError:
                self.links.clear()
                return

    def result(self, start: Result) -> Result | None:
        """Answer each top and the rest, and stack them."""
        if not self.links:
            return None
        job, links, methods = self.job, [], []
        for link, (_, question) in self.links:
            inner = Result(question, [])
            if "gap" in link or self.depth >= _DEEPEST:
                inner = exact.improved(question, _by_rules(inner, job), job) if self.oracle else inner
            elif not _is_tiny(question):
                inner = _shrunk(question, job, self.depth + 1, self.oracle)
            links.append({**link, "proof": job.proof_of(question, inner)} if inner.proof else link)
            methods += ["lattice" if "gap" in link else "levels", *inner.methods]
        question = self.rest.dense()
        if self.depth < _DEEPEST:
            inner = _shrunk(question, job, self.depth + 1, self.oracle)
        else:
            inner = _by_rules(Result(question, []), job)
        step = {"rule": "levels", "links": links, "proof": job.proof_of(question, inner)}
        result = job.extend(start, step, *methods, *inner.methods)
        return result and _by_rules(result, job)
