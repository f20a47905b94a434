"""Pickles of every public class of the algebra still open. The files are never rewritten."""

import pickle
from fractions import Fraction
from pathlib import Path

import polykern
from polykern import GF, QQ, ZZ, matrix, vector


def test_what_the_second_release_pickled_opens_whole():
    stored = pickle.loads((Path(__file__).parent / "released_algebra.pickle").read_bytes())
    ring = QQ["x,y"]
    x, y = ring.gens()
    quotient = ring.quotient([x**2 - 2, y**2 - 3], "a,b")
    expected = {
        "QQ": QQ,
        "ZZ": ZZ,
        "field": GF(7),
        "large_field": GF(2**89 - 1),
        "residue": GF(7)(3),
        "integer": 3,
        "fraction": Fraction(1, 3),
        "ring": ring,
        "order": "lex(1),wdegrevlex(1,2)",
        "polynomial": x**2 / 3 + y,
        "modular": GF(7)["t"]("3*t + 1"),
        "constraint": x + y < 3,
        "unequal": True,
        "factorization": (2 * x**2 - 2).factor(),
        "ideal": ring.ideal(x**2 - 1, y - x),
        "basis": [y**2 - 1, x - y],
        "function": x / (x + y),
        "fraction_field": ring.fraction_field(),
        "quotient_ring": quotient,
        "coset": quotient.gen() + 1,
        "collected": (x**2 * y + x + 3).polynomial(x),
        "matrix": matrix([[1, 2, 3], [4, 5, 6]]),
        "polynomial_matrix": matrix([[x, y], [1, x]]),
        "modular_matrix": matrix(GF(7), [[1, 2], [3, 4]]),
        "vector": vector([x, 1]),
        "span": matrix([[1, 2, 3], [4, 5, 6]]).right_kernel(),
    }
    for named in stored.pop("classes") + stored.pop("functions"):
        assert named is getattr(polykern, named.__name__)
    assert stored == expected
    assert stored["coset"] ** 2 == 2 * stored["coset"] + 1 and stored["fraction_field"]("1/x") * x == 1
    assert stored["collected"].list() == [3, 1, y]
