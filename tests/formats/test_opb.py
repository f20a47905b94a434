import itertools
from fractions import Fraction

import pytest

from polykern.core.errors import FormatError
from tests.formats.models import parsed, rows_of, table, written


def test_products_and_negations_by_enumeration():
    program = parsed("max: -1 x1 2 ~x2 3 x1 ~x1;\n+3 ~x1 x2 ~x3 -2 x3 x3 +1 ~x2 >= 0;", "opb")
    points = itertools.product((0, 1), repeat=3)
    expected = {
        (a, b, c): 2 - a - 2 * b for a, b, c in points if 3 * (1 - a) * b * (1 - c) - 2 * c + 1 - b >= 0
    }
    assert table(program) == expected
    assert program.is_maximization()


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("+2 x1 -3 x2 >= -1 ;", ("2*x1 - 3*x2", -1, None)),
        ("2x1 - 3*x2\n* a comment\n<=1; * another", ("2*x1 - 3*x2", None, 1)),
        ("2 x1 > 1;", ("2*x1", 2, None)),
        ("0.5 x1 < 1;", ("1/2*x1", None, Fraction(1, 2))),
        ("1 y[2] +1e3 y_3 == 1;", ("y[2] + 1000*y_3", 1, 1)),
        ("0 x1 >= 1;", ("0", 1, None)),
    ],
)
def test_spellings(text, row):
    assert rows_of(parsed(text, "opb")) == [("c1", *row)]


def test_the_header_declares_unused_variables():
    assert list(parsed("* #variable= 3 #constraint= 1\n+1 x2 >= 1;", "opb").bounds()) == ["x1", "x2", "x3"]
    assert list(parsed("+1 x10 +1 x2 >= 1;", "opb").bounds()) == ["x2", "x10"]


def test_what_is_written_is_strict_opb():
    text = "max\n 3 a - 2 b + 2\nst\n r: 1 <= 0.5 a + b <= 2\nbounds\n a = 1\nbinary\n a b\nend"
    lines = written(parsed(text, "lp"), "opb").splitlines()
    assert lines[0] == "* #variable= 2 #constraint= 3 #equal= 0 intsize= 4"
    assert [line for line in lines if line[0] != "*"] == [
        "max: +3 x1 +2 ~x2 ;",
        "+1 x1 +2 x2 >= 2 ;",
        "-1 x1 -2 x2 >= -4 ;",
        "+1 x1 >= 1 ;",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("+1 x1 >= 1\n+1 x2 >= 1;", "f:1: expected ';'"),
        ("+1 x1 >= 1;\n+1 x2 >= 1", "f:2: the file is cut off"),
        ("* #variable= 1 #constraint= 2\n+1 x1 >= 1;", "f:2: .*declares 2 constraints and holds 1"),
        ("\n* #variable= many\n", "f:2: the number of variables must be a whole number"),
        ("* nothing\n", "f:1: the file holds only comments"),
        ("\n\n+ x1 >= 1;", "f:3: expected a coefficient, found 'x1'"),
        ("1 000 x1 >= 1;", "f:1: expected a variable after the coefficient"),
        ("min: 1,5 x1;", "f:1: expected a variable after the coefficient, found ','"),
        ("+1 x1 >= x2;", "f:1: expected a number as the right side"),
        ("\n1/0 x1 >= 1;", "f:2: .*divides by zero"),
        ("min: 1 x1;\nmax: 1 x1;", "f:2: several objectives are not supported"),
        ("+1 x1 != 1;", "f:1: constraints with != are not supported"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(FormatError, match=f"^{message}"):
        parsed(text, "opb")
