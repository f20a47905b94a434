"""Running a proof: a list of steps, each of which turns a question into an answer to it."""

from __future__ import annotations

from polykern.certificates import coordinates, exhaustion, levels, rules
from polykern.certificates.fields import Meter, demand, typed
from polykern.certificates.question import Question, bits, dot
from polykern.certificates.steps import Factor, Proof, Search, Step, read_step, weights_by_column
from polykern.core.limits import require, require_bits

# A gcd is charged by the square of its length, unless the numbers are long and this many steps find it.
_LONG_BITS, _EUCLID_STEPS = 100_000, 100


class Checker:
    """Runs proofs about one row. Whatever a step returns answers the question that it was given."""

    def __init__(self, question: Question) -> None:
        # Passes over a long row are free, so that the limit need not grow with the row.
        self.meter = Meter(allowance=500 * _length(question))
        self._depth = 0

    def run(self, question: Question, proof: Proof) -> Question:
        """Apply the steps of a proof in turn. Nothing about the proof is trusted, not even its types."""
        self._depth += 1
        try:
            require("nesting", self._depth, "the nesting of a proof")
            for step in typed(proof, list, "a proof"):
                self.meter.spend(8 * _length(question) + 40)
                answer = self._apply(question, read_step(step, question))
                size = bits(answer.weights + answer.sides)
                if size > 2 * bits(question.weights + question.sides):
                    require_bits(size, "a number that a proof builds")
                question = answer
            return question
        finally:
            self._depth -= 1

    def _apply(self, question: Question, step: Step) -> Question:
        if step["rule"] == "reduce":
            if not _has_short_gcd(question.weights):
                self.meter.spend(1, bits(question.weights), bits(question.weights))
            return rules.reduced(question)
        if step["rule"] == "cap":
            return rules.capped(question, step["sign"])
        if step["rule"] == "levels":
            return levels.recombined(question, step, self.run, self.meter)
        if step["rule"] == "factor":
            return self._factored(question, step)
        if step["rule"] == "merge":
            parts, factors = coordinates.equal_parts(question)
            return self._in_parts(question, parts, factors, step["proof"])
        if step["rule"] == "shift":
            return self._shifted(question, step["proof"])
        if step["rule"] == "homogenize":
            return self._homogenized(question, step["proof"])
        return self._searched(question, step)

    def _factored(self, question: Question, step: Factor) -> Question:
        parts, factors = [weights_by_column(part) for part in step["parts"]], step["factors"]
        for part in parts:
            self.meter.spend(4 * len(part), bits(part.values()), bits(factors))
        total = coordinates.combination(parts, factors, len(question.weights))
        demand(tuple(total) == question.weights, "the parts do not add up to the row")
        return self._in_parts(question, parts, factors, step["proof"])

    def _in_parts(
        self, question: Question, parts: list[dict[int, int]], factors: list[int], proof: Proof
    ) -> Question:
        answer = self.run(coordinates.in_parts(question, parts, factors), proof)
        for part in parts:
            self.meter.spend(len(part), bits(part.values()), bits(answer.weights[:1]))
        weights = coordinates.combination(parts, answer.weights, len(question.weights))
        return question.answered(weights, answer.sides)

    def _shifted(self, question: Question, proof: Proof) -> Question:
        moved, offsets = coordinates.shifted(question)
        answer = self.run(moved, proof)
        self.meter.spend(len(offsets), bits(offsets), bits(question.weights + answer.weights))
        back = dot(answer.weights, offsets)
        return question.answered(answer.weights, (side + back for side in answer.sides))

    def _homogenized(self, question: Question, proof: Proof) -> Question:
        # The zero vector is a test vector there, so the answer's own side is 0.
        numbers, width = self.run(coordinates.homogenized(question), proof).weights, len(question.weights)
        return question.answered(numbers[:width], numbers[width:])

    def _searched(self, question: Question, step: Search) -> Question:
        answer = question.answered(step["weights"], step["sides"])
        searched = question if step["norm"] else question._replace(norm=None)
        if step["rule"] == "sums":
            searched = searched._replace(region=None)
        agrees = {"search": exhaustion.agrees_on_box, "points": exhaustion.agrees_on_points}.get(
            step["rule"], exhaustion.agrees_on_lists
        )
        demand(agrees(searched, answer, self.meter), "the new numbers treat some point differently")
        return answer


def _has_short_gcd(numbers: tuple[int, ...]) -> bool:
    """Tell whether Euclid's algorithm needs few short quotients, as on small multiples of a number."""
    divisor = 0
    for number in map(abs, numbers) if bits(numbers) > _LONG_BITS else ():
        for _ in range(_EUCLID_STEPS):
            if not number or not divisor:
                break
            if abs(divisor.bit_length() - number.bit_length()) > _EUCLID_STEPS:
                return False
            divisor, number = number, divisor % number
        else:
            return False
        divisor = divisor or number
    return divisor > 0


def _length(question: Question) -> int:
    """Return the work of one pass over a question."""
    return len(question.weights) + sum(map(int.bit_length, question.weights + question.sides)) // 1024
