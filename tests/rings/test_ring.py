import pickle
from fractions import Fraction

import flint
import pytest

from polykern import QQ, ZZ, PolykernError, PolynomialRing


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        (("x, y",), ("x", "y")),
        ((["x", "a b"],), ("x", "a b")),
        ((3, "x"), ("x0", "x1", "x2")),
        (("x", 2), ("x0", "x1")),
        ((1, "x"), ("x",)),
        ((3, "xyz"), ("x", "y", "z")),
        ((2, "x,y"), ("x", "y")),
    ],
)
def test_names_as_in_sage(arguments, names):
    ring = PolynomialRing(QQ, *arguments)
    assert ring.variable_names() == names and ring is pickle.loads(pickle.dumps(ring))
    assert (ring is QQ[names]) == (len(names) > 1)


def test_rings_differ_by_base_and_order():
    assert len({QQ["x"], ZZ["x"], PolynomialRing(QQ, 1, "x"), ZZ["x"].change_ring(QQ)}) == 3
    assert QQ["x,y"] is not PolynomialRing(QQ, "x,y", order="lex")
    assert QQ["x"].term_order() == "degrevlex"


def test_conversion_goes_by_name():
    ring = QQ["x,y"]
    b, a = flint.fmpq_mpoly_ctx.get(("y", "x")).gens()
    for value in (QQ["y,z,x"]("x^2 + y/2"), a**2 + b / 2, {(2, 0): 1, (0, 1): "1/2", (5, 5): 0}):
        assert ring(value).dict() == {(2, 0): 1, (0, 1): Fraction(1, 2)}
    assert 3 in ring and ZZ["y"].gen() in ring and QQ["t"].gen() not in ring and 0.5 not in ZZ["x"]


def test_inject_variables(capsys):
    scope = {"QQ": QQ}
    exec("def define(): QQ['a,b'].inject_variables()\ndefine()", scope)
    assert str(scope["a"] * scope["b"]) == "a*b" and capsys.readouterr().out == "Defining a, b\n"


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: QQ["x,x"], "twice"),
        (lambda: QQ["x y"], "commas"),
        (lambda: PolynomialRing(QQ, 3), "give the variables"),
        (lambda: PolynomialRing(QQ, 3, "x,y"), "3 variables"),
        (lambda: PolynomialRing(int, "x"), "QQ or ZZ"),
        (lambda: PolynomialRing(QQ, "x", order="neglex"), "term order"),
        (lambda: QQ["x"].gen(1), "no generator 1"),
        (lambda: QQ["x,y"](QQ["t"].gen()), "no variable t"),
        (lambda: QQ["x"]({(1, 2): 1}), "expected 1 exponents"),
        (lambda: QQ["x"]({-1: 1}), "at least 0"),
        (lambda: QQ["x"](None), "NoneType"),
        (lambda: ZZ["x"]("x/2"), "not in ZZ"),
    ],
)
def test_errors(attempt, message):
    with pytest.raises(PolykernError, match=message):
        attempt()
