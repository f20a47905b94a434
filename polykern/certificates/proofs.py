"""A proof is a list of steps, each of which turns a question into an answer to it."""

from __future__ import annotations

from typing import Any

from polykern.certificates import levels, rules, search, substitution
from polykern.certificates.fields import Meter, demand, integer, integers, sparse, typed
from polykern.certificates.question import Question, bits, dot
from polykern.core.errors import CertificateError
from polykern.core.limits import require, require_bits


class Checker:
    """Runs proofs about one row. Whatever a step returns answers the question that it was given."""

    def __init__(self, question: Question) -> None:
        # Passes over a long row are free, so that the limit need not grow with the row.
        self.meter = Meter(allowance=500 * _length(question))
        self._depth = 0

    def run(self, question: Question, proof: Any) -> Question:
        """Apply the steps of a proof in turn."""
        self._depth += 1
        try:
            require("nesting", self._depth, "the nesting of a proof")
            for step in typed(proof, list, "a proof"):
                self.meter.spend(8 * _length(question) + 40)
                answer = self._apply(question, typed(step, dict, "a step"))
                size = bits(answer.weights + answer.sides)
                if size > 2 * bits(question.weights + question.sides):
                    require_bits(size, "a number that a proof builds")
                question = answer
            return question
        finally:
            self._depth -= 1

    def _apply(self, question: Question, step: dict[str, Any]) -> Question:
        rule, width = step.get("rule"), len(question.weights)
        if rule == "reduce":
            self.meter.spend(1, bits(question.weights), bits(question.weights))
            return rules.reduced(question)
        if rule == "cap":
            sign = integer(step.get("sign"), "sign")
            demand(sign in (1, -1), "the sign of a cap is neither 1 nor -1")
            return rules.capped(question, sign)
        if rule == "levels":
            return levels.recombined(question, step, self.run, self.meter)
        if rule == "merge":
            return self._through(question, *substitution.equal_parts(question), step)
        if rule == "factor":
            parts = [sparse(part, width) for part in typed(step.get("parts"), list, "parts")]
            factors = integers(step.get("factors"), "factors", len(parts))
            for part in parts:
                self.meter.spend(4 * len(part), bits(part.values()), bits(factors))
            same = tuple(substitution.combination(parts, factors, width)) == question.weights
            demand(same, "the parts do not add up to the row")
            return self._through(question, parts, factors, step)
        if rule == "shift":
            moved, offsets = substitution.shifted(question)
            answer = self.run(moved, step.get("proof"))
            self.meter.spend(width, bits(offsets), bits(question.weights + answer.weights))
            return question.answered(
                answer.weights, (side + dot(answer.weights, offsets) for side in answer.sides)
            )
        if rule == "homogenize":
            # The zero vector is a test vector there, so the answer's own side is 0.
            numbers = self.run(substitution.homogenized(question), step.get("proof")).weights
            return question.answered(numbers[:width], numbers[width:])
        if rule in ("search", "points"):
            weights = integers(step.get("weights"), "weights", width)
            answer = question.answered(weights, integers(step.get("sides"), "sides", len(question.sides)))
            agrees = search.agrees_on_box if rule == "search" else search.agrees_on_points
            searched = (
                question if typed(step.get("norm", True), bool, "norm") else question._replace(norm=None)
            )
            demand(agrees(searched, answer, self.meter), "the new numbers treat some point differently")
            return answer
        raise CertificateError("a step names no known rule")

    def _through(
        self, question: Question, parts: list[dict[int, int]], factors: list[int], step: dict[str, Any]
    ) -> Question:
        answer = self.run(substitution.in_parts(question, parts, factors), step.get("proof"))
        for part in parts:
            self.meter.spend(len(part), bits(part.values()), bits(answer.weights[:1]))
        weights = substitution.combination(parts, answer.weights, len(question.weights))
        return question.answered(weights, answer.sides)


def _length(question: Question) -> int:
    """Return the work of one pass over a question."""
    return len(question.weights) + sum(map(int.bit_length, question.weights + question.sides)) // 1024
