import random
from decimal import Decimal
from fractions import Fraction

import pytest

from polykern import PolykernError, frank_tardos
from tests.oracles import KINDS, ball, hidden, levels, seeds, sign, signed, unrelated

WAYS = [{"method": "textbook"}, {"effort": "fast"}, {"effort": "default"}, {"effort": "max"}]


def signs(weights, vectors):
    return [sign(sum(w * b for w, b in zip(weights, vector))) for vector in vectors]


@pytest.mark.parametrize("kind", KINDS)
def test_every_sign_is_kept_and_more_effort_is_no_larger(kind):
    for seed in seeds(6):
        rng = random.Random(seed)
        length, norm = rng.choice([(1, 5), (2, 30), (3, 9), (4, 5), (5, 1), (6, 3), (9, 2)])
        weights, vectors = signed(rng, kind, length), ball(length, norm)
        results = [frank_tardos(weights, norm + 1, **way) for way in WAYS]
        for result in results:
            assert all(type(entry) is int for entry in result)
            assert signs(result, vectors) == signs(weights, vectors), seed
        textbook, fast, default, best = (max(map(abs, result)) for result in results)
        assert (
            best
            <= default
            <= fast
            <= textbook
            <= 2 ** (4 * length**3) * (norm + 1) ** (length * (length + 2))
        )


@pytest.mark.parametrize("way", WAYS)
def test_the_corners_of_the_theorem(way):
    assert frank_tardos([], 5, **way) == []
    assert frank_tardos([0, 0], 5, **way) == [0, 0]
    assert frank_tardos([10**40, -7], 1, **way) == [0, 0]
    assert frank_tardos([Fraction(-3, 7)], 10**50, **way) == [-1]


def test_the_default_is_no_larger_where_the_textbook_is_at_its_best():
    for seed in seeds(3):
        weights = levels(random.Random(seed), 12, 300)
        assert max(frank_tardos(weights, 13)) <= max(frank_tardos(weights, 13, "textbook"))


def test_with_unit_vectors_alone_the_signs_are_enough():
    weights = signed(random.Random(0), unrelated, 400)
    assert frank_tardos(weights, 2, effort="fast") == [sign(weight) for weight in weights]


def test_a_huge_norm_keeps_the_sign_of_every_convergent():
    a, b = 3**400, 2**633
    v = frank_tardos([a, b], 10**20)
    assert max(v).bit_length() < 72
    x, y, (p, q), (r, s) = a, b, (0, 1), (1, 0)
    while r + s < 10**20:
        assert sign(v[0] * s - v[1] * r) == sign(a * s - b * r)
        x, y, (p, q), (r, s) = y, x % y, (r, s), (x // y * r + p, x // y * s + q)


def test_long_vectors_shrink_and_keep_sampled_signs():
    rng = random.Random(1)
    weights = hidden(rng, 300, 2000)
    result = frank_tardos(weights, 7)
    assert max(result).bit_length() < 24
    vectors = [
        [(i in plus) - (i in minus) for i in range(300)]
        for plus, minus in ((rng.sample(range(300), 3), rng.sample(range(300), 3)) for _ in range(500))
    ]
    assert signs(result, vectors) == signs(weights, vectors)


def test_every_kind_of_number_is_exact():
    assert frank_tardos([0.1, "1/5", Decimal("0.3")], 100) == [1, 2, 3]


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (([1], 0), {}, "N must be at least 1"),
        (([1], 2.5), {}, "N must be an integer"),
        (([1, float("nan")], 3), {}, r"w\[1\]"),
        (("123", 3), {}, "sequence"),
        (([1], 3), {"method": "magic"}, "method"),
        (([1], 3), {"effort": "huge"}, "effort"),
    ],
)
def test_bad_arguments_are_named(arguments, options, cause):
    with pytest.raises(PolykernError, match=cause):
        frank_tardos(*arguments, **options)
