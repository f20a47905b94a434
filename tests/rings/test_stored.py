"""Pickles of every public class of the algebra still open. The files are never rewritten."""

import pickle
from fractions import Fraction
from pathlib import Path

import polykern
from polykern import GF, QQ, ZZ, matrix, vector
from polykern.rings import (
    AA,
    CC,
    RR,
    BooleanPolynomialRing,
    ComplexField,
    Frac,
    NumberField,
    QQbar,
    RealField,
    Zmod,
    factor,
    sqrt,
)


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


def new_objects():
    t, (a, b) = QQ["t"].gen(), QQ["a,b"].gens()
    field, finite = NumberField(t**3 - 2, "c", embedding=1), GF(9, "g")
    tower = field.extension(field["y"]("y^2 - c"), "d")
    basis = Frac(a.parent())["x,y"].ideal("a*x^2 - y", "x*y - b").groebner_basis()
    return {
        "rings": [
            QQbar,
            AA,
            RR,
            RealField(100),
            ComplexField(),
            Zmod(15),
            finite,
            field,
            tower,
            a.parent()["x"],
        ],
        "algebraic": [sqrt(2), -sqrt(2), sqrt(-3) + 1, QQbar(5), *(t**5 - t - 1).roots(QQbar)],
        "rounded": [RR(sqrt(2)), CC(sqrt(-2))],
        "elements": [Zmod(15)(7), finite.gen() + 1, field.gen() ** 2 / 3, tower.gen() + 1],
        "polynomials": [ring["x"]([ring.gen(), 1]) for ring in (QQbar, Zmod(15), finite, field, a.parent())],
        "basis": basis,
        "ideals": [basis.ideal(), ZZ["x"].ideal(2, "x"), BooleanPolynomialRing("p,q").ideal("p*q + 1")],
        "solutions": QQ["x,y"].ideal("x^2 - 2", "y^2 + x").variety(QQbar),
        "matrices": [
            matrix([[sqrt(2), 1]]),
            matrix(Zmod(15), [[1, 2]]),
            vector([a / b, finite.characteristic()]),
        ],
        "map": a.parent().hom([t, t**2]),
        "factors": factor(-12),
    }


def test_the_objects_of_the_further_base_rings_open_whole():
    stored = pickle.loads((Path(__file__).parents[1] / "third_version" / "base_rings.pickle").read_bytes())
    assert stored == new_objects()
    assert stored["algebraic"][1] < 0 and stored["algebraic"][1] ** 2 == 2 and stored["elements"][0] ** 2 == 4
    assert stored["solutions"][0]["x"] == -sqrt(2) and stored["basis"].is_groebner()
