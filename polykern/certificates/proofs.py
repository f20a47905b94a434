"""Running the proof for one row: steps that each replace its weights by equivalent ones."""

from __future__ import annotations

from polykern.certificates import enumeration, levels
from polykern.certificates.fields import Meter, demand, typed
from polykern.certificates.steps import (
    EnumerationStep,
    FactorStep,
    RowProof,
    RowStep,
    read_step,
    weights_by_column,
)
from polykern.certificates.subproblem import (
    Subproblem,
    bits,
    combination,
    dot,
    equal_parts,
    homogenized,
    in_parts,
    reduced,
    saturated,
    shifted,
)
from polykern.core.limits import require, require_bits

# A gcd is charged by the square of its length, unless the numbers are long and this many steps find it.
_LONG_BITS, _EUCLID_STEPS = 100_000, 100


class Checker:
    """Runs proofs about one row. Whatever a step returns is equivalent to what it was given."""

    def __init__(self, subproblem: Subproblem) -> None:
        # Passes over a long row are free, so that the limit need not grow with the row.
        self.meter = Meter(allowance=500 * _length(subproblem))
        self._depth = 0

    def run(self, subproblem: Subproblem, proof: RowProof) -> Subproblem:
        """Apply the steps of a proof in turn. Nothing about the proof is trusted, not even its types."""
        self._depth += 1
        try:
            require("nesting", self._depth, "the nesting of a proof")
            for step in typed(proof, list, "a proof"):
                self.meter.spend(8 * _length(subproblem) + 40)
                equivalent = self._apply(subproblem, read_step(step, subproblem))
                size = bits(equivalent.weights + equivalent.sides)
                if size > 2 * bits(subproblem.weights + subproblem.sides):
                    require_bits(size, "a number that a proof builds")
                subproblem = equivalent
            return subproblem
        finally:
            self._depth -= 1

    def _apply(self, subproblem: Subproblem, step: RowStep) -> Subproblem:
        if step["rule"] == "reduce":
            if not _has_short_gcd(subproblem.weights):
                self.meter.spend(1, bits(subproblem.weights), bits(subproblem.weights))
            return reduced(subproblem)
        if step["rule"] == "cap":
            return saturated(subproblem, step["sign"])
        if step["rule"] == "levels":
            return levels.recombined(subproblem, step, self.run, self.meter)
        if step["rule"] == "factor":
            return self._factored(subproblem, step)
        if step["rule"] == "merge":
            parts, factors = equal_parts(subproblem)
            return self._in_parts(subproblem, parts, factors, step["proof"])
        if step["rule"] == "shift":
            return self._shifted(subproblem, step["proof"])
        if step["rule"] == "homogenize":
            return self._homogenized(subproblem, step["proof"])
        return self._searched(subproblem, step)

    def _factored(self, subproblem: Subproblem, step: FactorStep) -> Subproblem:
        parts, factors = [weights_by_column(part) for part in step["parts"]], step["factors"]
        for part in parts:
            self.meter.spend(4 * len(part), bits(part.values()), bits(factors))
        total = combination(parts, factors, len(subproblem.weights))
        demand(tuple(total) == subproblem.weights, "the parts do not add up to the row")
        return self._in_parts(subproblem, parts, factors, step["proof"])

    def _in_parts(
        self, subproblem: Subproblem, parts: list[dict[int, int]], factors: list[int], proof: RowProof
    ) -> Subproblem:
        equivalent = self.run(in_parts(subproblem, parts, factors), proof)
        for part in parts:
            self.meter.spend(len(part), bits(part.values()), bits(equivalent.weights[:1]))
        weights = combination(parts, equivalent.weights, len(subproblem.weights))
        return subproblem.with_numbers(weights, equivalent.sides)

    def _shifted(self, subproblem: Subproblem, proof: RowProof) -> Subproblem:
        moved, offsets = shifted(subproblem)
        equivalent = self.run(moved, proof)
        self.meter.spend(len(offsets), bits(offsets), bits(subproblem.weights + equivalent.weights))
        back = dot(equivalent.weights, offsets)
        return subproblem.with_numbers(equivalent.weights, (side + back for side in equivalent.sides))

    def _homogenized(self, subproblem: Subproblem, proof: RowProof) -> Subproblem:
        # The zero vector is a test vector there, so the result's own side is 0.
        numbers, width = self.run(homogenized(subproblem), proof).weights, len(subproblem.weights)
        return subproblem.with_numbers(numbers[:width], numbers[width:])

    def _searched(self, subproblem: Subproblem, step: EnumerationStep) -> Subproblem:
        equivalent = subproblem.with_numbers(step["weights"], step["sides"])
        searched = subproblem if step["norm"] else subproblem._replace(norm=None)
        if step["rule"] == "sums":
            searched = searched._replace(feasible=None)
        tests = {"search": enumeration.agrees_on_box, "points": enumeration.agrees_on_points}
        agrees = tests.get(step["rule"], enumeration.agrees_on_lists)
        demand(agrees(searched, equivalent, self.meter), "the new numbers treat some point differently")
        return equivalent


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


def _length(subproblem: Subproblem) -> int:
    """Return the work of one pass over a subproblem."""
    return len(subproblem.weights) + sum(map(int.bit_length, subproblem.weights + subproblem.sides)) // 1024
