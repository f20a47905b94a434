import random
from fractions import Fraction

import pytest

from polykern.core.model import Model, Row, Variable
from polykern.reasoning.lp.deciding import decide
from tests.reasoning.lp.evidence import check, linear, random_program


@pytest.mark.parametrize("noise", [0, Fraction(1, 10**11), Fraction(1, 10**40)])
@pytest.mark.parametrize(("columns", "rows"), [(4, 5), (14, 20)])
def test_every_verdict_carries_its_proof(columns, rows, noise):
    seen = set()
    for seed in range(60):
        model = random_program(random.Random(seed), columns, rows, noise)
        check(model, verdict := decide(model))
        seen.add(verdict.status)
    assert seen == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("rows", [0, 20])
def test_empty_ranges(rows):
    others = [Row("c", linear(x=1), None, 9)] * rows
    model = Model({"x": Variable(0, None, False)}, [*others, Row("empty", linear(x=1), 2, 1)])
    check(model, decide(model))
    verdict = decide(Model({"x": Variable(1, 0, False)}, others))
    assert (verdict.status, verdict.multiples) == ("infeasible", [])
