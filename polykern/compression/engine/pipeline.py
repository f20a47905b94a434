"""Shrinking the weights of one subproblem: the order in which the methods run, and `frank_tardos`.

First the exact rules, then structure (equal weights, hidden numbers and levels), then the oracle and LP. Each
part that structure splits off is a subproblem of its own, and goes through the same order.
"""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import Any

from polykern.certificates.levels import Form, split_off
from polykern.certificates.steps import (
    CoordinateStep,
    EnumerationStep,
    FactorStep,
    Level,
    LevelsStep,
    RowStep,
    SparseForm,
)
from polykern.certificates.subproblem import (
    SIGN,
    Column,
    Subproblem,
    bits,
    equal_parts,
    homogenized,
    in_parts,
    reduced,
    saturated,
    shifted,
)
from polykern.compression.engine import lattice, levels, short_rows, textbook
from polykern.compression.engine.integer_matrices import hidden_parts
from polykern.compression.engine.job import (
    CHECKS_IN_A_UNIT,
    FAST,
    SHORT_LATTICES,
    Effort,
    Job,
    Result,
    effort_named,
    size,
    smaller,
)
from polykern.compression.engine.oracles import is_order
from polykern.compression.engine.short_rows import is_listable
from polykern.core.errors import CertificateError, InputError, InputTypeError, LimitError
from polykern.core.limits import limits
from polykern.core.numbers import integers, to_integer, to_number
from polykern.core.runtime import in_bulk

_GAP_TRIES = 6
# Up to this many weights have a near-divisor by chance, with a far larger leading form than a lattice finds.
_FEW_WEIGHTS = 16


class Decomposition:
    """A row's lexicographic decomposition so far: its levels, the highest first, and the remainder."""

    def __init__(self, subproblem: Subproblem, job: Job) -> None:
        self.job = job
        self.remainder = Form.of(subproblem)
        self.links: list[tuple[Level, Subproblem]] = []

    def _add(self, level: Level) -> bool:
        # A refused level must leave the remainder as it was, and only a lattice gap is a guess.
        remainder = Form.of(self.remainder.dense()) if "gap" in level else self.remainder
        try:
            with self.job.trying():
                leading, self.remainder = split_off(remainder, level, self.job.meter)
        except CertificateError:
            if "gap" not in level:
                raise
            return False
        self.links.append((level, leading.subproblem))
        return True

    def add_gap(self, to_beat: int | None = None) -> bool:
        """Split off one level by a lattice; with ``to_beat``, one of fewer bits that leaves no remainder."""
        try:
            proposals = lattice.lattice_levels(self.remainder, self.job, to_beat)
            return any(map(self._add, islice(proposals, _GAP_TRIES)))
        except LimitError:
            return False

    def is_one_gap(self) -> bool:
        """Tell whether a single lattice approximation accounts for the whole row."""
        return len(self.links) == 1 and "gap" in self.links[0][0] and not self.remainder.weights

    def _is_open(self) -> bool:
        remainder = self.remainder
        sides, senses = remainder.sides, remainder.subproblem.senses
        return bool(remainder.weights) and levels.is_open(remainder.extent(), sides, senses)

    def grow(self, use_lattice: bool, to_the_end: bool) -> None:
        """Split off levels, cheapest first.

        Once the cheap ones are used up, the remainder is left as a new subproblem, unless ``to_the_end``.
        """
        gaps_left = len(self.remainder.weights) if use_lattice else 0
        while self._is_open():
            links, doubtful = levels.exact_levels(self.remainder), False
            if not links and (near := levels.near_level(self.remainder)):
                links = [near]
                doubtful = len(self.remainder.weights) <= _FEW_WEIGHTS and bits(near["weights"]) > 4
            if not links or doubtful:
                if self.links and not to_the_end:
                    return
                if gaps_left and self.add_gap():
                    gaps_left -= 1
                    continue
            if not links:
                return
            try:
                for level in links:
                    self._add(level)
            except LimitError:
                self.links.clear()
                return


# Below this depth of nested subproblems, a decomposition goes on to its end without opening further ones.
_DEEPEST = 8
# Up to this length a lattice finds hidden numbers by itself.
_SHORT = 16
# A column farther from 0 than this is moved there first, since the methods measure errors from 0.
_NEAR = 2
# From this length on, even a gcd is first held against the checker's limit.
_HUGE_BITS = 1_000_000
# A limit is worth naming only where the weights are longer than this.
_WORD_BITS = 64


def compress_subproblem(subproblem: Subproblem, effort: Effort, start: Result | None = None) -> Result:
    """Run the methods of one effort; ``start`` is the result of a lower one."""
    job, best = Job(subproblem, effort), None
    if start is not None and short_rows.cost(start.equivalent, effort) is not None:
        # The checker must afford the earlier steps too.
        job.meter.spent = start.checking
        best = short_rows.shrunk_by_oracle(subproblem, start, job)
        if best.equivalent == start.equivalent and first_effort(subproblem, effort) is SHORT_LATTICES:
            best = None  # the lattice that was left out may yet help
    if best is None:
        with in_bulk(len(subproblem.weights) > 1000):
            best = _shrunk(subproblem, job, depth=0, oracle=effort.has_oracle)
        if start is not None and start.size() < best.size():
            best = start._replace(bound=best.bound)
    checking = job.meter.spent
    best = best._replace(work=job.work.spent + max(0, checking) // CHECKS_IN_A_UNIT, checking=checking)
    if job.limit_met and bits(best.equivalent.weights) > _WORD_BITS:
        best = best._replace(obstacle=f"a step was left out, since {job.limit_met}")
    return _within_theorem(subproblem, best)


def _within_theorem(subproblem: Subproblem, best: Result) -> Result:
    """Fall back on the textbook method if a result is past the theorem's bound, or say why that fails."""
    finite = all(column.is_finite() for column in subproblem.columns)
    reached = bits(best.equivalent.weights)
    if not (finite and subproblem.weights and textbook.exceeds_theorem(subproblem, reached)):
        return best
    try:
        return smaller(best, by_textbook(subproblem)._replace(work=best.work))
    except LimitError as error:
        return best._replace(obstacle=f"above the bound of Frank and Tardos, since {error}")


def first_effort(subproblem: Subproblem, effort: Effort) -> Effort:
    """Return the effort to begin with: the fast one, but without a long lattice where listing does better."""
    return SHORT_LATTICES if is_long(subproblem) and short_rows.is_listed(subproblem, effort) else FAST


def is_long(subproblem: Subproblem) -> bool:
    """Tell whether a row has so many distinct weights that a lattice on them may take long."""
    weights, longest = subproblem.weights, SHORT_LATTICES.longest
    return len(weights) > longest and len(set(map(abs, weights))) > longest


def may_improve(subproblem: Subproblem, fast: Result, effort: Effort) -> int | None:
    """Estimate the work of going on from a fast result with more effort; ``None`` if that cannot help."""
    if not effort.has_oracle or _is_tiny(fast.equivalent):
        return None
    if (cost := short_rows.cost(fast.equivalent, effort)) is not None:
        return cost
    finite = {abs(w) for w, column in zip(subproblem.weights, subproblem.columns) if column.is_finite()}
    has_parts = not {"levels", "hidden numbers", "lattice"}.isdisjoint(fast.methods)
    suits_lattice = 1 < len(finite) <= FAST.longest or _wants_large_sample(finite)
    return 3 * fast.work + 300_000 if has_parts or suits_lattice or is_listable(subproblem) else None


def _wants_large_sample(weights: Collection[int]) -> bool:
    return len(weights) > FAST.longest and bits(weights) > 64


def equivalent(subproblem: Subproblem, effort: Effort) -> Result:
    """Return the smallest equivalent weights that we find; they are never larger than the fast ones."""
    fast = compress_subproblem(subproblem, first_effort(subproblem, effort))
    return (
        fast
        if may_improve(subproblem, fast, effort) is None
        else compress_subproblem(subproblem, effort, fast)
    )


def uncertified_equivalent(subproblem: Subproblem, effort: Effort) -> Result:
    """Return :func:`equivalent` for a caller who gets no certificate, so with no limit on checking."""
    best = equivalent(subproblem, effort)
    if not best.obstacle:
        return best
    with limits(checker_work=sys.maxsize, digits=sys.maxsize):
        return _within_theorem(subproblem, best._replace(obstacle=""))


def by_rules(subproblem: Subproblem) -> Result:
    """Return the result of the exact rules alone."""
    return _by_rules(Result(subproblem, []), Job(subproblem, FAST))


def by_textbook(subproblem: Subproblem, step: RowStep | None = None) -> Result:
    """Return the result of the 1987 algorithm, however large; ``step`` is its decomposition, if at hand."""
    proof = [step or textbook.textbook_step(subproblem)]
    job = Job(subproblem, FAST)
    return Result(job.run(subproblem, proof), proof, ("textbook",), checking=job.meter.spent)


def keeping_signs(subproblem: Subproblem, effort: Effort, strict: bool) -> Result:
    """Return equivalent weights of which none changes sign; with ``strict``, none becomes zero either."""
    best = equivalent(subproblem, effort)
    pairs = ((old, new) for old, new in zip(subproblem.weights, best.equivalent.weights) if old)
    if all((new > 0) == (old > 0) if new else not strict for old, new in pairs):
        return best
    inner = equivalent(homogenized(subproblem), effort)
    numbers, width = inner.equivalent.weights, len(subproblem.weights)
    step = CoordinateStep(rule="homogenize", proof=inner.proof)
    signed = subproblem.with_numbers(numbers[:width], numbers[width:])
    return Result(signed, [step], inner.methods, obstacle=inner.obstacle)


def _is_tiny(subproblem: Subproblem) -> bool:
    """Tell whether every weight is 0, 1 or -1 already."""
    return bits(subproblem.weights) <= 1


def _shrunk(subproblem: Subproblem, job: Job, depth: int, oracle: bool) -> Result:
    """Try every method; ``oracle`` lets this subproblem, or else those within it, use the oracle and LP."""
    best = _by_rules(Result(subproblem, []), job)
    # One LP on the whole beats several on its parts.
    inner = oracle and short_rows.cost(best.equivalent, job.effort) is None
    if not _is_tiny(best.equivalent):
        best = _by_structure(best, job, depth, inner)
    return short_rows.shrunk_by_oracle(subproblem, best, job) if oracle else best


def _by_rules(best: Result, job: Job) -> Result:
    """Reduce and cap, for as long as that helps."""
    for _ in range(8):
        if bits(best.equivalent.weights) > _HUGE_BITS or reduced(best.equivalent) != best.equivalent:
            divided = job.extend(best, {"rule": "reduce"}, "gcd")
            best = divided if divided and divided.equivalent != best.equivalent else best
        start = best
        # An order has its side in the middle, at least one weight away from either end.
        for sign in () if _is_tiny(best.equivalent) or is_order(best.equivalent) else (1, -1):
            capped = saturated(best.equivalent, sign)
            if capped is not best.equivalent and size(capped) < best.size():
                best = job.extend(best, {"rule": "cap", "sign": sign}, "cap") or best
        if best is start:
            break
    if best.equivalent.norm == 1 and not any(best.equivalent.sides):
        signs = [(weight > 0) - (weight < 0) for weight in best.equivalent.weights]
        step = EnumerationStep(rule="search", weights=signs, sides=[*best.equivalent.sides])
        best = smaller(best, job.extend(best, step, "signs"))
    return best


def _by_structure(start: Result, job: Job, depth: int, oracle: bool) -> Result:
    """Look for parts of the row that can be shrunk one by one."""
    subproblem = start.equivalent
    job.work.add(20 * len(subproblem.weights))
    if any((low or 0) > _NEAR or (high or 0) < -_NEAR for low, high, _ in subproblem.columns):
        step = CoordinateStep(rule="shift", proof=[])
        return smaller(start, _through(start, step, shifted(subproblem)[0], job, depth, oracle))
    parts, factors = equal_parts(subproblem)
    if len(parts) < len(subproblem.weights) and depth < 2 * _DEEPEST:
        step = CoordinateStep(rule="merge", proof=[])
        return smaller(start, _through(start, step, in_parts(subproblem, parts, factors), job, depth, oracle))

    best, hidden = start, None
    if len(parts) > _SHORT and bits(subproblem.weights) > 16 and depth < _DEEPEST:
        thorough = job.effort.has_oracle and _wants_large_sample(factors)
        job.work.add(500_000 if thorough else 10_000)
        hidden = hidden_parts(subproblem.weights, thorough)
    if hidden:
        forms = [SparseForm(columns=list(part), weights=list(part.values())) for part in hidden[0]]
        factor = FactorStep(rule="factor", parts=forms, factors=hidden[1], proof=[])
        inner = in_parts(subproblem, *hidden)
        best = smaller(best, _through(start, factor, inner, job, depth, oracle, "hidden numbers"))

    split = Decomposition(subproblem, job)
    split.grow(use_lattice=not hidden, to_the_end=depth >= _DEEPEST)
    best = smaller(best, _stacked(start, split, depth, oracle))
    if best is start:
        return best
    if not split.is_one_gap():
        best = _by_one_gap(start, best, job, depth, oracle)
    lost_columns = best.equivalent.support() != subproblem.support()
    if lost_columns and depth < _DEEPEST and not _is_tiny(best.equivalent):
        return _by_structure(best, job, depth + 1, oracle)
    return best


def _by_one_gap(start: Result, best: Result, job: Job, depth: int, oracle: bool) -> Result:
    """Try one lattice approximation in place of the decomposition, which may keep needless tie-breaks.

    It is cheap to find in the row as given if the levels were chance, and in their stack if they were not.
    """
    for source in (start, best):
        split = Decomposition(source.equivalent, job)
        if split.add_gap(to_beat=bits(best.equivalent.weights)):
            return smaller(best, _stacked(source, split, depth, oracle))
    return best


def _through(
    start: Result,
    step: CoordinateStep | FactorStep,
    subproblem: Subproblem,
    job: Job,
    depth: int,
    oracle: bool,
    *methods: str,
) -> Result | None:
    """Shrink the subproblem that a step states in other coordinates, and enter that proof in the step."""
    inner = _shrunk(subproblem, job, depth + 1, oracle)
    step["proof"] = job.proof_of(subproblem, inner)
    result = job.extend(start, step, *methods, *inner.methods)
    return result and _by_rules(result, job)


def _stacked(start: Result, split: Decomposition, depth: int, oracle: bool) -> Result | None:
    """Shrink each leading form of a decomposition and its remainder, and stack the results."""
    if not split.links:
        return None
    job, links, methods = split.job, [], []
    for level, leading in split.links:
        inner = Result(leading, [])
        if "gap" in level or depth >= _DEEPEST:
            if oracle:
                inner = short_rows.shrunk_by_oracle(leading, _by_rules(inner, job), job)
        elif not _is_tiny(leading):
            inner = _shrunk(leading, job, depth + 1, oracle)
        if inner.proof:
            level["proof"] = job.proof_of(leading, inner)
        links.append(level)
        methods += ["lattice" if "gap" in level else "levels", *inner.methods]
    remainder = split.remainder.dense()
    if depth < _DEEPEST:
        inner = _shrunk(remainder, job, depth + 1, oracle)
    else:
        inner = _by_rules(Result(remainder, []), job)
    step = LevelsStep(rule="levels", links=links, proof=job.proof_of(remainder, inner))
    result = job.extend(start, step, *methods, *inner.methods)
    return result and _by_rules(result, job)


# The textbook can win by a bit or two on a few levels. It is tried up to these lengths, by effort, and bits.
_TEXTBOOK_LENGTH, _TEXTBOOK_BITS = {"fast": 12, "default": 48, "max": 64}, 20_000


def frank_tardos(w: Iterable[Any], N: int, method: str = "best", *, effort: str = "default") -> list[int]:
    """Return small integers ``v`` with sign(v.b) = sign(w.b) for all integer ``b`` with ``|b|_1 <= N - 1``.

    For ``r`` weights, no entry is above 2^(4r^3) N^(r(r+2)).

    Parameters
    ----------
    w
        Rational weights.
    N
        A positive integer.
    method : {"best", "textbook"}
        The smallest result of all methods, or the 1987 algorithm, unimproved.
    effort : {"fast", "default", "max"}
        Exact rules and lattices; also the exact oracle and LP; or the true minimum where it is within reach.

    Examples
    --------
    >>> frank_tardos([10**30, 10**30 + 1, "-1/3"], 3)
    [2, 3, -1]

    References
    ----------
    A. Frank and E. Tardos, "An application of simultaneous Diophantine approximation in combinatorial
    optimization", Combinatorica 7 (1987), 49-65.
    """
    if getattr(w, "is_Matrix", False):
        w = list(w)
    if isinstance(w, str | bytes | Mapping | set | frozenset) or not isinstance(w, Iterable):
        raise InputTypeError(f"w must be a sequence of numbers, not {type(w).__name__}")
    if method not in ("best", "textbook"):
        raise InputError(f"method must be 'best' or 'textbook', not {method!r}")
    level, norm = effort_named(effort), to_integer(N, "N", 1) - 1
    numbers = [to_number(weight, f"w[{index}]") for index, weight in enumerate(w)]
    if not norm or not any(numbers):
        return [0] * len(numbers)
    weights = tuple(integers(numbers))
    subproblem = Subproblem(weights, (0,), (SIGN,), (Column(-norm, norm),) * len(weights), norm)
    if method == "textbook":
        return list(by_textbook(subproblem).equivalent.weights)
    best = uncertified_equivalent(subproblem, level)
    length = len(subproblem.support())
    work = bits(weights) + length * norm.bit_length()
    affordable = length <= _TEXTBOOK_LENGTH[effort] and work <= _TEXTBOOK_BITS
    if affordable and (step := textbook.step_within(subproblem, bits(best.equivalent.weights) + 1)):
        best = smaller(best, by_textbook(subproblem, step))
    return list(best.equivalent.weights)
