"""The order in which the methods are tried, and how their results compose.

First the exact rules, then structure (equal weights, hidden numbers, levels and lattice gaps), then the
oracle and LP. Each part that structure splits off is a question of its own, and goes through the same order.
"""

from __future__ import annotations

import sys
from collections.abc import Collection

from polykern.certificates import rules
from polykern.certificates.coordinates import equal_parts, homogenized, in_parts, shifted
from polykern.certificates.question import Question, bits
from polykern.certificates.steps import Factor, Levels, SparseForm, Step, Substitute
from polykern.core.bulk import in_bulk
from polykern.core.errors import LimitError
from polykern.core.limits import limits
from polykern.engine import short_rows, textbook
from polykern.engine.chain import Chain
from polykern.engine.effort import FAST, SHORT_LATTICES, Effort
from polykern.engine.hidden import hidden_parts
from polykern.engine.job import CHECKS_IN_A_UNIT, Job, Result, size, smaller
from polykern.engine.listing import is_listable
from polykern.engine.oracles import is_order

# Below this depth of questions within questions, a chain of links goes on without asking further ones.
_DEEPEST = 8
# Up to this length a lattice finds hidden numbers by itself.
_SHORT = 16
# A column farther from 0 than this is moved there first, since the methods measure errors from 0.
_NEAR = 2
# From this length on, even a gcd is first held against the checker's limit.
_HUGE_BITS = 1_000_000
# A limit is worth naming only where the answer is longer than this.
_WORD_BITS = 64


def compress(question: Question, effort: Effort, start: Result | None = None) -> Result:
    """Run the methods of one effort; ``start`` is the result of a lower one."""
    job, best = Job(question, effort), None
    if start is not None and short_rows.cost(start.answer, effort) is not None:
        # The checker must afford the earlier steps too.
        job.meter.spent = start.checking
        best = short_rows.improved(question, start, job)
        if best.answer == start.answer and first_effort(question, effort) is SHORT_LATTICES:
            best = None  # the lattice that was left out may yet help
    if best is None:
        with in_bulk(len(question.weights) > 1000):
            best = _shrunk(question, job, depth=0, oracle=effort.has_oracle)
        if start is not None and start.size() < best.size():
            best = start._replace(bound=best.bound)
    checking = job.meter.spent
    best = best._replace(work=job.work + max(0, checking) // CHECKS_IN_A_UNIT, checking=checking)
    if job.limit_met and bits(best.answer.weights) > _WORD_BITS:
        best = best._replace(obstacle=f"a step was left out, since {job.limit_met}")
    return _within_theorem(question, best)


def _within_theorem(question: Question, best: Result) -> Result:
    """Fall back on the textbook method if a result is past the theorem's bound, or say why that fails."""
    finite = all(column.is_finite() for column in question.columns)
    if not (finite and question.weights and textbook.exceeds_theorem(question, bits(best.answer.weights))):
        return best
    try:
        return smaller(best, by_textbook(question)._replace(work=best.work))
    except LimitError as error:
        return best._replace(obstacle=f"above the bound of Frank and Tardos, since {error}")


def first_effort(question: Question, effort: Effort) -> Effort:
    """Return the effort to begin with: the fast one, but without a long lattice where listing does better."""
    return SHORT_LATTICES if is_long(question) and short_rows.is_listed(question, effort) else FAST


def is_long(question: Question) -> bool:
    """Tell whether a row has so many distinct weights that a lattice on them may take long."""
    return (
        len(question.weights) > SHORT_LATTICES.longest
        and len(set(map(abs, question.weights))) > SHORT_LATTICES.longest
    )


def may_improve(question: Question, fast: Result, effort: Effort) -> int | None:
    """Estimate the work of going on from a fast result with more effort; ``None`` if that cannot help."""
    if not effort.has_oracle or _is_tiny(fast.answer):
        return None
    if (cost := short_rows.cost(fast.answer, effort)) is not None:
        return cost
    finite = {abs(weight) for weight, column in zip(question.weights, question.columns) if column.is_finite()}
    has_parts = not {"levels", "hidden numbers", "lattice"}.isdisjoint(fast.methods)
    suits_lattice = 1 < len(finite) <= FAST.longest or _wants_large_sample(finite)
    return 3 * fast.work + 300_000 if has_parts or suits_lattice or is_listable(question) else None


def _wants_large_sample(weights: Collection[int]) -> bool:
    return len(weights) > FAST.longest and bits(weights) > 64


def answer(question: Question, effort: Effort) -> Result:
    """Return the smallest answer that we find to one question; it is never larger than the fast one."""
    fast = compress(question, first_effort(question, effort))
    return fast if may_improve(question, fast, effort) is None else compress(question, effort, fast)


def uncertified_answer(question: Question, effort: Effort) -> Result:
    """Return :func:`answer` for a caller who gets no certificate, so with no limit on checking."""
    best = answer(question, effort)
    if not best.obstacle:
        return best
    with limits(checker_work=sys.maxsize, digits=sys.maxsize):
        return _within_theorem(question, best._replace(obstacle=""))


def by_rules(question: Question) -> Result:
    """Return the answer of the exact rules alone."""
    return _by_rules(Result(question, []), Job(question, FAST))


def by_textbook(question: Question, step: Step | None = None) -> Result:
    """Return the answer of the 1987 algorithm, however large; ``step`` is its decomposition, if at hand."""
    proof = [step or textbook.textbook_step(question)]
    job = Job(question, FAST)
    return Result(job.run(question, proof), proof, ("textbook",), checking=job.meter.spent)


def keeping_signs(question: Question, effort: Effort, strict: bool) -> Result:
    """Return an answer in which no weight changes sign; with ``strict``, none becomes zero either."""
    best = answer(question, effort)
    pairs = ((old, new) for old, new in zip(question.weights, best.answer.weights) if old)
    if all((new > 0) == (old > 0) if new else not strict for old, new in pairs):
        return best
    inner = answer(homogenized(question), effort)
    numbers, width = inner.answer.weights, len(question.weights)
    step = Substitute(rule="homogenize", proof=inner.proof)
    return Result(
        question.answered(numbers[:width], numbers[width:]), [step], inner.methods, obstacle=inner.obstacle
    )


def _is_tiny(question: Question) -> bool:
    """Tell whether every weight is 0, 1 or -1 already."""
    return bits(question.weights) <= 1


def _shrunk(question: Question, job: Job, depth: int, oracle: bool) -> Result:
    """Try every method; ``oracle`` lets this question, or else those within it, use the oracle and LP."""
    best = _by_rules(Result(question, []), job)
    # One LP on the whole beats several on its parts.
    inner = oracle and short_rows.cost(best.answer, job.effort) is None
    if not _is_tiny(best.answer):
        best = _by_structure(best, job, depth, inner)
    return short_rows.improved(question, best, job) if oracle else best


def _by_rules(best: Result, job: Job) -> Result:
    """Reduce and cap, for as long as that helps."""
    for _ in range(8):
        if bits(best.answer.weights) > _HUGE_BITS or rules.reduced(best.answer) != best.answer:
            reduced = job.extend(best, {"rule": "reduce"}, "gcd")
            best = reduced if reduced and reduced.answer != best.answer else best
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
    """Look for parts of the row that can be answered one by one."""
    question = start.answer
    job.spend(20 * len(question.weights))
    if any((low or 0) > _NEAR or (high or 0) < -_NEAR for low, high, _ in question.columns):
        step = Substitute(rule="shift", proof=[])
        return smaller(start, _through(start, step, shifted(question)[0], job, depth, oracle))
    parts, factors = equal_parts(question)
    if len(parts) < len(question.weights) and depth < 2 * _DEEPEST:
        step = Substitute(rule="merge", proof=[])
        return smaller(start, _through(start, step, in_parts(question, parts, factors), job, depth, oracle))

    best, hidden = start, None
    if len(parts) > _SHORT and bits(question.weights) > 16 and depth < _DEEPEST:
        thorough = job.effort.has_oracle and _wants_large_sample(factors)
        job.spend(500_000 if thorough else 10_000)
        hidden = hidden_parts(question.weights, thorough)
    if hidden:
        forms = [SparseForm(columns=list(part), weights=list(part.values())) for part in hidden[0]]
        factor = Factor(rule="factor", parts=forms, factors=hidden[1], proof=[])
        inner = in_parts(question, *hidden)
        best = smaller(best, _through(start, factor, inner, job, depth, oracle, "hidden numbers"))

    chain = Chain(question, job)
    chain.grow(use_lattice=not hidden, to_the_end=depth >= _DEEPEST)
    best = smaller(best, _stacked(start, chain, depth, oracle))
    if best is start:
        return best
    if not chain.is_one_gap():
        best = _by_one_gap(start, best, job, depth, oracle)
    if best.answer.support() != question.support() and depth < _DEEPEST and not _is_tiny(best.answer):
        return _by_structure(best, job, depth + 1, oracle)
    return best


def _by_one_gap(start: Result, best: Result, job: Job, depth: int, oracle: bool) -> Result:
    """Try to beat stacked levels, which keep ties apart that no test vector tells apart, by a single gap.

    It is cheap to find in the row as given if the levels were chance, and in their stack if they were not.
    """
    for source in (start, best):
        chain = Chain(source.answer, job)
        if chain.add_gap(to_beat=bits(best.answer.weights)):
            return smaller(best, _stacked(source, chain, depth, oracle))
    return best


def _through(
    start: Result,
    step: Substitute | Factor,
    question: Question,
    job: Job,
    depth: int,
    oracle: bool,
    *methods: str,
) -> Result | None:
    """Answer the question that a step asks in other coordinates, and enter that proof in the step."""
    inner = _shrunk(question, job, depth + 1, oracle)
    step["proof"] = job.proof_of(question, inner)
    result = job.extend(start, step, *methods, *inner.methods)
    return result and _by_rules(result, job)


def _stacked(start: Result, chain: Chain, depth: int, oracle: bool) -> Result | None:
    """Answer each top of a chain and its rest, and stack the answers."""
    if not chain.links:
        return None
    job, links, methods = chain.job, [], []
    for link, top in chain.links:
        inner = Result(top, [])
        if "gap" in link or depth >= _DEEPEST:
            if oracle:
                inner = short_rows.improved(top, _by_rules(inner, job), job)
        elif not _is_tiny(top):
            inner = _shrunk(top, job, depth + 1, oracle)
        if inner.proof:
            link["proof"] = job.proof_of(top, inner)
        links.append(link)
        methods += ["lattice" if "gap" in link else "levels", *inner.methods]
    rest = chain.rest.dense()
    inner = _shrunk(rest, job, depth + 1, oracle) if depth < _DEEPEST else _by_rules(Result(rest, []), job)
    step = Levels(rule="levels", links=links, proof=job.proof_of(rest, inner))
    result = job.extend(start, step, *methods, *inner.methods)
    return result and _by_rules(result, job)
