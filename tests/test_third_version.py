"""Pickles of the third version that no other test opens. The files are never rewritten."""

import pickle
from fractions import Fraction
from pathlib import Path

from polykern import check, read_instance, write_instance

STORED = pickle.loads((Path(__file__).parent / "third_version" / "answers.pickle").read_bytes())


def test_a_solution_keeps_its_evidence():
    solution = STORED["solution"]
    assert solution.duals == {"load": Fraction(3, 7)}
    assert check(STORED["program"], solution.certificate).value == solution.value == Fraction(24, 7)
    assert (STORED["conflict"].rows, STORED["conflict"].bounds) == (["far"], [("u", "max")])


def test_orders_and_maps_keep_their_meaning():
    x, y = STORED["invlex"].parent().gens()
    assert STORED["invlex"].lm() == y and STORED["map"](x * y) == y * (x + 1)
    assert STORED["maps"]([y, x])(x) == y


def test_kernels_still_lift_and_reports_open():
    stored = pickle.loads((Path(__file__).parent / "third_version" / "kernels.pickle").read_bytes())
    for kernel in stored["kernels"]:
        assert kernel.original.is_solution(kernel.lift(kernel.instance.solve()))
    assert (stored["row"].bits_before, stored["row"].bits_after) == (17, 4)
    assert stored["functions"] == [read_instance, write_instance]
