"""Indicators, ordered sets and semi-integer variables, from a file through compression and back."""

import itertools
import random

import pytest

from polykern import read, verify, write
from tests import oracles

NAMES = ["a", "b", "c", "d"]


def model(rng):
    """Return an LP file with huge numbers, and a test of its conditions by their definitions."""
    weights, costs = oracles.unrelated(rng, 4, 80), oracles.unrelated(rng, 4, 80)
    side, on = sum(rng.randint(0, 2) * weight for weight in weights) + rng.randint(0, 1), rng.randint(0, 1)
    load, gain = (
        " + ".join(f"{n} {name}" for n, name in zip(numbers, NAMES)) for numbers in (weights, costs)
    )
    text = f"""Maximize
 {gain} {"+" if on else "-"} {rng.getrandbits(82)} s
Subject To
 load: s = {on} -> {load} <= {side}
Bounds
 a <= 3
 b <= 3
 c <= 3
 2 <= d <= 4
Generals
 a b c d
Binaries
 s
Semi-Continuous
 d
SOS
 one: S1:: a:1 b:2
End
"""

    def allows(point):
        fits = sum(weight * point[name] for weight, name in zip(weights, NAMES)) <= side
        return (fits or point["s"] != on) and not (point["a"] and point["b"]) and point["d"] != 1

    return text, allows


@pytest.mark.parametrize(("seed", "suffix"), list(itertools.product(oracles.seeds(6), ["lp", "mps"])))
def test_conditions_shrink_and_keep_their_spelling(seed, suffix, tmp_path):
    text, allows = model(random.Random(seed))
    (tmp_path / "large.lp").write_text(text)
    program, small = read(tmp_path / "large.lp"), tmp_path / f"small.{suffix}"
    result = program.compress()
    write(result.program, small)
    smaller = read(small)
    verify(program, smaller, result.certificate)
    candidates = oracles.points({"a": (0, 3), "b": (0, 3), "c": (0, 3), "d": (0, 4), "s": (0, 1)})
    feasible, order = oracles.meaning(smaller, candidates)
    assert feasible == list(filter(allows, candidates))
    assert order == oracles.meaning(program, candidates)[1]
    assert smaller.bits() <= 16
    spellings = ["->", "S1::", "Semi-"] if suffix == "lp" else ["INDICATORS", "S1", " S"]
    assert all(word in small.read_text() for word in spellings)
    assert program.solve().value == max(oracles.value(program.objective(), point) for point in feasible)
