"""Normal forms of monomials: a binomial is the rule that replaces its lead by its tail."""

from __future__ import annotations

import numpy as np

from polykern.toric import whole_arrays
from polykern.toric.budget import Budget
from polykern.toric.dividing_vectors import Divisors
from polykern.toric.whole_arrays import Array

# After so many steps, a monomial looks for a rule that fits it many times.
_PLAIN_STEPS = 6


class Rules:
    """Binomials, each as its lead and its tail, by which many monomials are reduced at once."""

    def __init__(self, basis: Array, budget: Budget) -> None:
        self._leads, self._steps = basis[:, 0], basis[:, 0] - basis[:, 1]
        self._divisors, self._budget = Divisors(self._leads, budget), budget
        self._largest = whole_arrays.largest(basis)
        budget.spend(30 + whole_arrays.weight(basis) // 300)

    def normal_forms(self, monomials: Array, stop_at_leads: bool = False) -> Array:
        """Reduce monomials as far as they go; or else only until they are leads themselves.

        A rule is applied as often as it fits. Two rules may still take turns in small steps, so a monomial
        that goes on for long seeks its rule for its exponents shifted right: further after each success,
        and less far after a failure. So huge exponents fall by a share at each step.
        """
        result, places, rounds = monomials.copy(), np.arange(len(monomials)), 0
        shifts = np.zeros(len(monomials), np.int64)
        while len(places):
            rounds += 1
            is_long = rounds > _PLAIN_STEPS
            rules = self._divisors.first(monomials >> shifts[:, None] if is_long else monomials)
            (fitting,) = np.nonzero(rules >= 0)
            moved, has_moved = self._applied(monomials[fitting], rules[fitting], stop_at_leads)
            monomials = monomials.astype(np.result_type(monomials, moved))
            result = result.astype(np.result_type(result, moved), copy=False)
            monomials[fitting] = result[places[fitting]] = moved
            goes_on = shifts > 0
            goes_on[fitting] = has_moved
            if is_long:
                shifts = np.where(rules >= 0, shifts + 1, shifts - 1 - shifts // 8)
            monomials, places, shifts = monomials[goes_on], places[goes_on], shifts[goes_on]
        return whole_arrays.narrowed(result)

    def _applied(self, monomials: Array, rules: Array, stop_at_leads: bool) -> tuple[Array, Array]:
        """Apply to each monomial its rule; tell also whether that changed it."""
        reach = whole_arrays.largest(monomials)
        kind = whole_arrays.type_for((reach + 2) * (self._largest + 1))
        monomials, steps = monomials.astype(kind), self._steps[rules].astype(kind)
        spare = monomials - self._leads[rules].astype(kind)
        self._budget.spend(80 + whole_arrays.weight(monomials) // 80)
        times = np.where(steps > 0, spare // np.maximum(steps, 1), reach).min(axis=1, keepdims=True)
        is_last = (spare == times * steps).all(axis=1, keepdims=True) if stop_at_leads else np.False_
        times = times + ~is_last
        return whole_arrays.narrowed(monomials - times * steps), times[:, 0] > 0
