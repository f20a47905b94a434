from fractions import Fraction

import pytest

from polykern.core.errors import FormatError
from tests.formats.models import parsed, rows_of, written


def lp(rows="", rest="", objective="x", format="lp"):
    return parsed(f"Minimize\n {objective}\nSubject To\n {rows}\n{rest}\nEnd", format)


@pytest.mark.parametrize(
    ("objective", "meaning"),
    [
        ("obj: 2x + [ 4 x^2 + 3 x * y ] / 2 - 7", "2*x^2 + 3/2*x*y + 2*x - 7"),
        ("- [ x ^ 2 - 2 x y ]/2", "-1/2*x^2 + x*y"),
        ("0.1 x + 1/3 y + 2 / 3 y + 10^20 z + 1.5e1 x", "151/10*x + y + 100000000000000000000*z"),
        ("2 * x**2 * y + - 3 x[0,-1] + 2 e1", "2*x^2*y - 3*x[0,-1] + 2*e1"),
        ("0 x", "0"),
        ("obj:", "None"),
    ],
)
def test_objectives(objective, meaning):
    assert str(lp(objective=objective).objective()) == meaning


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("r: [ x^2 + 2 x * y ] + 1 =< 4", [("r", "x^2 + 2*x*y", None, 3)]),
        ("x < 4\n -x\n + y > -1", [("c1", "x", None, 4), ("c2", "-x + y", -1, None)]),
        ("1: -2 <= x + 1 <= 5 b : x = 1", [("1", "x", -3, 4), ("b", "x", 1, 1)]),
        ("r: 5 >= x\n r: -inf <= x <= 2", [("r", "x", None, 5), ("r", "x", None, 2)]),
        ("a: 0 >= 1\n b: >= -1\n c: x >= -infinity", [("a", "0", 1, None), ("b", "0", -1, None)]),
        ("max: x >= 1\n end: bin + x\n >= 2", [("max", "x", 1, None), ("end", "x + bin", 2, None)]),
        ("x ≥ 1\nLazy Constraints\n x ≤ 2", [("c1", "x", 1, None), ("c2", "x", None, 2)]),
        (
            "Lazy Constraints 3\n x <= 2\nlazy constraints 2 x <= 6",
            [("c1", "x", None, 2), ("c2", "2*x", None, 6)],
        ),
    ],
)
def test_rows(text, rows):
    assert rows_of(lp(text)) == rows


@pytest.mark.parametrize(
    ("rest", "bounds", "integer"),
    [
        ("", (0, None), False),
        ("General\n x", (0, None), True),
        ("BOUNDS\n x <= 4", (0, 4), False),
        ("bound\n x FREE\nintegers x", (None, None), True),
        ("Bounds\n -Inf <= x <= -2", (None, -2), False),
        ("Bounds\n 3 >= x\n x <= 2e30", (0, 2 * 10**30), False),
        ("Bounds\n x = 2.5", (Fraction(5, 2), Fraction(5, 2)), False),
        ("Bounds\n -1.5 <= x <= 2.5\nGen\n x", (-1, 2), True),
        ("Bounds\n -5 <= x <= 5\nBin\n x\nsemi\n", (0, 1), True),
        ("Binaries\n x\nBounds\n x >= 1", (1, 1), True),
    ],
)
def test_bounds(rest, bounds, integer):
    program = lp(rest=rest)
    assert (program.bounds(), program.is_integer("x")) == ({"x": bounds}, integer)


def test_variables_named_like_keywords():
    program = lp("r: x + bin + end >= 1", "Generals\n bin\n end")
    assert [program.is_integer(name) for name in ("x", "bin", "end")] == [False, True, True]


def test_a_product_spans_lines_only_in_pip():
    assert str(lp(objective="x^2\n y", format="pip").objective()) == "x^2*y"
    with pytest.raises(FormatError, match="f:3: expected a sign"):
        lp(objective="x^2\n y")


def test_fractions_are_written_exactly():
    program = lp("r: 1/3 x + 0.5 y <= 1\n s: 0.125 x >= 1e-3", "Bounds\n x <= 2/3", objective="1/7 x")
    lines = [line.strip() for line in written(program, "lp").splitlines() if line[0] == " "]
    assert lines == [
        "obj: +1 Fraction",
        "r: +2 x +3 y <= 6",
        "s: +0.125 x >= 0.001",
        "Fraction_definition: -1 x +7 Fraction = 0",
        "x_bound: +3 x <= 2",
        "0 <= x <= 1",
        "y >= 0",
        "Fraction free",
    ]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"objective": "[ x^2 ]"}, "f:2: expected '/ 2'"),
        ({"objective": "2 x + 3 y z"}, "f:2: 'y' and 'z' stand side by side"),
        ({"objective": "x * y z"}, "f:2: 'y' and 'z' stand side by side"),
        ({"objective": "[ x^2 y^2 ] / 2"}, "f:2: 'x' and 'y' stand side by side"),
        ({"objective": "[ red wine * y ] / 2"}, "f:2: 'red' and 'wine' stand side by side"),
        ({"objective": "x +"}, "f:2: expected a term"),
        ({"objective": "1,5 x"}, "f:2: expected a sign"),
        ({"objective": "2 (x + y)"}, "f:2: parentheses"),
        ({"objective": "x + x/2"}, "f:2: x/2 may be a name or a quotient"),
        ({"objective": "x^-1"}, "f:2: expected an exponent"),
        ({"objective": "x^0.5"}, "f:2: fractional exponents"),
        ({"objective": "inf x"}, "f:2: expected a variable"),
        ({"objective": "nan x"}, "f:2: expected a variable"),
        ({"rows": "a: x + y\n b: x >= 1"}, "f:4: expected a sign or a relation"),
        ({"rows": "x <= 2 y\n + z >= 3"}, "f:4: expected the end of the line"),
        ({"rows": "x >= inf"}, r"f:4: no value is >= \+infinity"),
        ({"rows": "r: 1 <= x >= 0"}, "f:4: a range needs"),
        ({"rows": "1 <= x\n - y <= 0"}, "f:4: this may be one range or two rows"),
        ({"rest": "Bounds\n x\n y >= 1"}, "f:6: expected a relation or 'free'"),
        ({"rest": "Generals\n x\nBinarys\n y"}, "f:7: .*is it the keyword Binary"),
        ({"rest": "General Constraints\n g: y = ABS ( x )"}, "f:5: general constraints are not supported"),
        ({"rest": "Bounds:\n x >= -1"}, "f:5: 'Bounds:' may be a keyword or a row"),
        ({"rest": "Maximize\n x"}, "f:5: several objectives"),
        ({"rest": "End\nGenerals\n x"}, "f:6: expected no row or section after End"),
        ({"rest": "End\n r: x >= 1"}, "f:6: expected no row or section after End"),
    ],
)
def test_refusals(parts, message):
    with pytest.raises(FormatError, match=f"^{message}"):
        lp(**parts)


def test_what_cplex_would_misread_is_not_written():
    text = written(lp("e1: e1x + energy >= 1", "SOS\n S1:: e2:1 energy:2", objective="obj:"), "lp")
    assert " obj: +0 _e2\n" in text and " e1: +1 _e1x +1 energy >= 1\n" in text


def test_the_stump_of_a_name_is_no_end():
    with pytest.raises(FormatError, match="cut off"):
        parsed("Minimize\n x\nSubject To\n a: x >= 1\n end", "lp")
    assert len(parsed("Minimize\n x\n Subject To\n a: x >= 1\n End", "lp").constraints()) == 1


def test_other_dialects_are_named():
    with pytest.raises(FormatError, match=r"f:1: .*lp_solve"):
        parsed("max: 3x + 2y;\nc1: x + y <= 4;", "lp")
