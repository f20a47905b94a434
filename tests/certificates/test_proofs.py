"""Whatever the checker returns must answer the question, however the proof was come by."""

import itertools
import random

import pytest

from polykern import CertificateError, LimitError, limits
from polykern.certificates.proofs import Checker
from polykern.certificates.subproblem import Column, Subproblem
from polykern.compression.engine.job import effort_named
from polykern.compression.engine.pipeline import by_textbook, equivalent, keeping_signs
from tests import oracles
from tests.certificates.mutation import mutated
from tests.oracles import KINDS, seeds, sign

KEPT = {"<=": lambda d: d <= 0, ">=": lambda d: d >= 0, "==": lambda d: d == 0, "sign": sign}
SHAPES = [("<=",), (">=",), ("==",), (">=", "<="), ("sign",)]


def check(subproblem, proof):
    return Checker(subproblem).run(subproblem, proof)


def vectors_of(subproblem):
    box = itertools.product(*(range(low, high + 1) for low, high, _ in subproblem.columns))
    return [b for b in box if subproblem.norm is None or sum(map(abs, b)) <= subproblem.norm]


def verdicts(subproblem, vectors):
    sums = [sum(w * x for w, x in zip(subproblem.weights, b)) for b in vectors]
    return [
        KEPT[kind](total - side) for kind, side in zip(subproblem.senses, subproblem.sides) for total in sums
    ]


def random_question(rng, kind):
    ranges = rng.choice(
        [[(0, 1)] * 9, [(-1, 1)] * 6, [(-2, 3), (0, 5), (0, 1), (-1, 1)], [(3, 9), (-8, -2), (1, 4)]]
    )
    norm = rng.choice([None, None, 3]) if all(low <= 0 <= high for low, high in ranges) else None
    weights, kinds = oracles.signed(rng, kind, len(ranges)), rng.choice(SHAPES)
    subproblem = Subproblem(tuple(weights), (), kinds, tuple(Column(*ends) for ends in ranges), norm)
    picks = (rng.choice(vectors_of(subproblem)) for _ in kinds)
    return subproblem._replace(
        sides=tuple(sorted(sum(w * x for w, x in zip(weights, b)) + rng.choice([0, 0, 1]) for b in picks))
    )


def proofs_for(subproblem):
    fast, default = effort_named("fast"), effort_named("default")
    results = (
        equivalent(subproblem, fast),
        equivalent(subproblem, default),
        by_textbook(subproblem),
        keeping_signs(subproblem, fast, True),
    )
    return [(result.proof, result.equivalent) for result in results]


@pytest.mark.parametrize("kind", KINDS[:-1])
def test_a_changed_proof_or_question_never_gives_a_wrong_answer(kind):
    refused = accepted = 0
    for seed in seeds(5):
        rng = random.Random(seed)
        subproblem = random_question(rng, kind)
        vectors = vectors_of(subproblem)
        for proof, result in proofs_for(subproblem):
            assert check(subproblem, proof) == result
            assert verdicts(result, vectors) == verdicts(subproblem, vectors), seed
            for turn in range(16):
                asked, given = subproblem, mutated(rng, proof)
                if turn % 4 == 0:
                    numbers = [
                        n + rng.choice([0, 0, 1, -1]) * (n >> rng.randint(0, 30)) for n in subproblem.weights
                    ]
                    asked, given = subproblem._replace(weights=tuple(numbers)), proof
                try:
                    claimed = check(asked, given)
                except (CertificateError, LimitError):
                    refused += 1
                else:
                    accepted += 1
                    assert verdicts(claimed, vectors) == verdicts(asked, vectors), (seed, given)
    assert refused and accepted


def gap_proof():
    weights = tuple(oracles.unrelated(random.Random(3), 12, 200))
    subproblem = Subproblem(weights, (0,), ("sign",), (Column(-1, 1),) * 12)
    proof = equivalent(subproblem, effort_named("fast")).proof
    return subproblem, proof, proof[0]["links"][0]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda link: link["gap"]["basis"].append(link["gap"]["basis"].pop(0)), "short vector"),
        (lambda link: link["gap"]["basis"].__setitem__(5, [2 * x for x in link["gap"]["basis"][5]]), "span"),
        (lambda link: link["gap"]["basis"].__setitem__(5, link["gap"]["basis"][4]), "span"),
        (lambda link: link["gap"].update(radius=link["gap"]["radius"] << 12), "short vector"),
        (lambda link: link["gap"].update(radius=0), "strays"),
        (lambda link: link["gap"].update(ties=5), "changes the ties"),
        (lambda link: link["weights"].__setitem__(0, link["weights"][0] + 50), "leading form strays"),
    ],
)
def test_each_part_of_a_gap_is_checked(change, complaint):
    subproblem, proof, link = gap_proof()
    check(subproblem, proof)
    change(link)
    with pytest.raises(CertificateError, match=complaint):
        check(subproblem, proof)


def test_a_continuous_variable_cannot_be_treated_as_an_integer():
    subproblem = Subproblem((10, 1), (15,), ("<=",), (Column(0, 3, False), Column(0, 1)))
    link = {"columns": [0], "weights": [1], "sides": [1], "unit": 10}
    for step in ({"rule": "levels", "links": [link]}, {"rule": "search", "weights": [1, 0], "sides": [1]}):
        with pytest.raises(CertificateError, match=r"continuous|unbounded"):
            check(subproblem, [step])
    even = subproblem._replace(weights=(10, 2))
    assert check(even, [{"rule": "reduce"}]) == even


def test_the_work_that_a_proof_can_demand_is_limited():
    weights = tuple(oracles.unrelated(random.Random(0), 90, 100))
    subproblem = Subproblem(weights, (sum(weights) // 2,), ("<=",), (Column(0, 1),) * 90)
    search = [{"rule": "search", "weights": list(weights), "sides": list(subproblem.sides)}]
    nested = []
    for _ in range(500):
        nested = [{"rule": "merge", "proof": nested}]
    with limits(checker_work=200_000):
        for proof, limit in (
            (search, "checker_work"),
            ([{"rule": "reduce"}] * 10_000, "checker_work"),
            (nested, "nesting"),
        ):
            with pytest.raises(LimitError, match=limit):
                check(subproblem, proof)
