"""Compressing a program row by row: pose each row, answer each shape once, and write the certificate."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from polykern.certificates import Certificate
from polykern.certificates.posing import count_of, pose
from polykern.certificates.question import Question
from polykern.certificates.replay import Answers, replay
from polykern.certificates.rules import reduced
from polykern.compression import inference as bounds
from polykern.compression import splitting
from polykern.compression.outcome import Outcome
from polykern.compression.scheduling import answer_all
from polykern.compression.solver_limits import TOLERANCE_BITS
from polykern.core.bulk import in_bulk
from polykern.core.errors import LimitError
from polykern.core.intervals import terms_range
from polykern.core.model import (
    Model,
    Row,
    Variable,
    is_smaller,
    names_in,
    objective_row,
    row_bits,
    row_size,
    unit_bits,
)
from polykern.core.numbers import to_integer
from polykern.engine.effort import effort_named
from polykern.engine.job import Result
from polykern.engine.pipeline import keeping_signs
from polykern.programs.compression import Compression
from polykern.programs.program import Program

# A row with equal coefficients and a side below this many of them is not worth turning into bounds.
_PLAIN_SIDE = 1024


class _Counts:
    """The rows that limit how many of some variables are non-zero."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.limits = {
            k: c for k, row in enumerate(model.rows) if (c := count_of(row, model.variables)) is not None
        }
        self.rows_of: dict[Any, list[int]] = {}
        for position in sorted(self.limits, key=lambda k: (-len(model.rows[k].terms), self.limits[k])):
            for key in model.rows[position].terms:
                self.rows_of.setdefault(key, []).append(position)

    def best_for(self, row: Row, box: Mapping[str, Variable]) -> int | None:
        """Return the position of the tightest one that covers a row, if it says more than the bounds do."""
        candidates = self.rows_of.get(next(iter(row.terms), None), [])[:8]
        covering = [k for k in candidates if row.terms.keys() <= self.model.rows[k].terms.keys()]
        if (position := min(covering, key=self.limits.__getitem__, default=None)) is None:
            return None
        # A count widens every range down to 0, so it is of no use where one starts higher.
        least, most = terms_range(dict.fromkeys(row.terms, 1), box)
        return position if least == 0 and (most is None or self.limits[position] < most) else None


def _is_plain(row: Row) -> bool:
    largest, side, total = row_size(row)
    return total == largest * len(row.terms) and side < _PLAIN_SIDE * max(1, largest)


@in_bulk()
def _posed(model: Model, positions: Iterable[int | None], box: Mapping[str, Variable]) -> list[Outcome]:
    """Pose the rows at some positions; ``None`` stands for the objective."""
    counts, outcomes = _Counts(model), []
    for position in positions:
        row = objective_row(model.objective or {}) if position is None else model.rows[position]
        plain = _is_plain(row)
        outcome = Outcome(position, row, model.variables if plain else box)
        if not plain and any(box[name] != model.variables[name] for name in names_in(row.terms)):
            outcome.entry["inferred"] = True
        if not plain and position not in counts.limits and (counter := counts.best_for(row, box)) is not None:
            outcome.entry["count"] = counter
        try:
            if position is None or row.low is not None or row.high is not None:
                outcome.posed = pose(row, outcome.box, counts.limits.get(outcome.entry.get("count", -1)))
        except LimitError as error:
            outcome.obstacle = str(error)
        outcomes.append(outcome)
    return outcomes


def _improves(new: Row, outcome: Outcome, model: Model) -> bool:
    """Tell whether a row is smaller, or as small and rid of a scale or a constant that defeats tolerances."""
    old = outcome.row
    if is_smaller(new, old):
        return True
    constant = (model.objective or {}).get((), 0) if outcome.position is None else 0
    hidden = max(unit_bits(old), constant.numerator.bit_length())
    return row_bits(new) <= TOLERANCE_BITS < hidden and row_size(new) == row_size(old)


def _questions(outcomes: list[Outcome]) -> list[Question]:
    return list(dict.fromkeys(outcome.posed.question for outcome in outcomes if outcome.posed))


@in_bulk()
def _certified(
    model: Model, outcomes: list[Outcome], results: Mapping[Question, Result]
) -> tuple[dict[str, Any], Answers]:
    """Adopt the results that are improvements; return the certificate's proofs, and their checked answers."""
    proofs: list[Any] = []
    places: dict[tuple[Question, bool], int] = {}
    answers: Answers = {}
    for outcome in outcomes:
        if (posed := outcome.posed) is None:
            outcome.entry.clear()
            continue
        outcome.result = best = results[posed.question]
        # Small coefficients can cost a large side, where a variable is far from 0.
        for fallback in (False, True) if best.proof else (False,):
            result = Result(reduced(posed.question), [{"rule": "reduce"}], ("gcd",)) if fallback else best
            if _improves(new := posed.row(outcome.row.name, result.answer), outcome, model):
                place = places.setdefault((posed.question, fallback), len(proofs))
                proofs += [result.proof] * (place == len(proofs))
                answers[posed.question, place] = result.answer
                outcome.entry["proof"], outcome.new, outcome.result = (
                    place,
                    new,
                    result._replace(bound=best.bound),
                )
                break
        else:
            outcome.entry.clear()
    return {"bounds": [], "proofs": proofs}, answers


def _entries(outcomes: list[Outcome]) -> dict[str, Any]:
    rows = [{"row": outcome.position, **outcome.entry} for outcome in outcomes if outcome.entry]
    goals = [outcome.entry for outcome in outcomes if outcome.entry and outcome.position is None]
    return {"rows": [row for row in rows if row["row"] is not None], "objective": goals[0] if goals else None}


def compress_program(
    program: Program,
    effort: str,
    max_bits: int | None,
    binary_carries: bool,
    executor: Executor | None,
    progress: bool | None,
) -> Compression:
    """Compress every row and the objective; see :meth:`Program.compress`."""
    level, model = effort_named(effort), program._model
    max_bits = None if max_bits is None else to_integer(max_bits, "max_bits", 2)
    inference = bounds.infer(model)
    outcomes = _posed(
        model, [*[None] * (model.objective is not None), *range(len(model.rows))], inference.box
    )
    questions = _questions(outcomes)
    results, unreached = answer_all(questions, level, executor, progress)
    data, answers = _certified(model, outcomes, dict(zip(questions, results)))
    starved = {questions[position] for position in unreached}
    for outcome in outcomes:
        outcome.starved = bool(starved) and outcome.posed is not None and outcome.posed.question in starved

    large = [
        o
        for o in outcomes
        if max_bits and o.position is not None and o.new.terms and row_bits(o.new) > max_bits
    ]
    resting = [o.row for o in outcomes if "inferred" in o.entry] + [o.new for o in large]
    steps = bounds.steps_for(model, inference, (name for row in resting for name in names_in(row.terms)))
    data["bounds"] = [{"row": position, "variables": names} for position, names in steps]
    if max_bits is not None:
        splitting.plan_digits(large, inference.box, max_bits, bool(binary_carries))
    data.update(_entries(outcomes))
    result = Program._from_model(replay(model, data, answers), program)
    return Compression(
        program.copy(), result, Certificate(data), [o.report(effort) for o in outcomes], max_bits
    )


def compress_rows(
    program: Program,
    rows: Iterable[int],
    *,
    objective: bool = False,
    effort: str = "default",
    strict: bool = False,
) -> Compression:
    """Compress only the rows at some positions, and perhaps the objective, as the weights of a problem.

    Every row keeps its place and its sides, and no bound changes. No coefficient changes sign; with
    ``strict``, none becomes zero either.
    """
    level, model = effort_named(effort), program._model
    outcomes = _posed(model, [*[None] * (objective and model.objective is not None), *rows], model.variables)
    results = {question: keeping_signs(question, level, strict) for question in _questions(outcomes)}
    for outcome in outcomes:
        if strict and outcome.posed and not _keeps_terms(outcome, results[outcome.posed.question]):
            outcome.posed = None
    data, answers = _certified(model, outcomes, results)
    data.update(_entries(outcomes))
    result = replay(model, data, answers)
    result.rows = list(model.rows)
    for outcome in outcomes:
        if outcome.position is not None:
            result.rows[outcome.position] = _with_sides_of(outcome.row, outcome.new, model)
    reports = [outcome.report(effort) for outcome in outcomes]
    return Compression(program.copy(), Program._from_model(result, program), Certificate(data), reports, None)


def _keeps_terms(outcome: Outcome, result: Result) -> bool:
    """Tell whether a result is an improvement that keeps every term."""
    assert outcome.posed is not None
    new = outcome.posed.row("", result.answer)
    return len(new.terms) == len(outcome.row.terms) and is_smaller(new, outcome.row)


def _with_sides_of(old: Row, new: Row, model: Model) -> Row:
    """Give a row the sides that the old one has; one that always holds goes to the end of its range."""
    least, most = terms_range(new.terms, model.variables)
    if not new.terms and new.low == 1 and old.low is None:
        return new._replace(low=None, high=-1)
    low = new.low if new.low is not None or old.low is None else least
    high = new.high if new.high is not None or old.high is None else most
    return new._replace(low=low, high=high)
