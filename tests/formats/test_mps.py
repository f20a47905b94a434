from fractions import Fraction

import pytest

from polykern.core.errors import FormatError
from tests.formats.models import parsed, plain, rows_of, written

FIXED = """\
NAME          TWO WORDS
ROWS
 N  THE COST
 L  ROW 1
COLUMNS
    MARK 1    'MARKER'                 'INTORG'
    COL A     THE COST           1.5   ROW 1            2.D+1
    MARK 2    'MARKER'                 'INTEND'
    COL B     ROW 1               -1   $ a comment
RHS
              ROW 1                4
BOUNDS
 UP           COL A                9
 MI           COL B
ENDATA
"""


def mps(rest="", kind="G", head="", columns=" x obj 1 r 1\n y r 1"):
    return parsed(f"NAME\n{head}\nROWS\n N obj\n {kind} r\nCOLUMNS\n{columns}\n{rest}\nENDATA", "mps")


@pytest.mark.parametrize("format", ["mps", "fixed-mps"])
def test_fixed_columns_and_names_with_spaces(format):
    program = parsed(FIXED, format)
    assert program.bounds() == {"COL A": (0, 9), "COL B": (None, None)}
    assert rows_of(program) == [("ROW 1", "20*COL A - COL B", None, 4)]
    with pytest.raises(FormatError, match="f:14: 'XX' is no type of bound"):
        parsed(FIXED.replace("MI           COL B", "XX           COL B"), format)


@pytest.mark.parametrize(
    ("kind", "width", "sides"),
    [
        ("G", 3, (5, 8)),
        ("G", -3, (5, 8)),
        ("L", 3, (2, 5)),
        ("L", -3, (2, 5)),
        ("E", 3, (5, 8)),
        ("E", -3, (2, 5)),
        ("E", 0, (5, 5)),
        ("E", "-inf", (None, 5)),
    ],
)
def test_ranges(kind, width, sides):
    assert rows_of(mps(f"RHS\n B r 5\nRANGES\n r {width}", kind)) == [("r", "x + y", *sides)]


@pytest.mark.parametrize(
    ("lines", "continuous", "marked"),
    [
        ([], (0, None, False), (0, 1)),
        (["LO B x 0"], (0, None, False), (0, None)),
        (["LO x 2"], (2, None, False), (2, None)),
        (["UP B x 4.5"], (0, Fraction(9, 2), False), (0, 4)),
        (["UP B x -2"], (None, -2, False), (None, -2)),
        (["UP B x -2", "LO B x -5"], (-5, -2, False), (-5, -2)),
        (["UP B x 0"], (0, 0, False), (0, 0)),
        (["FX B x 3"], (3, 3, False), (3, 3)),
        (["FR B x"], (None, None, False), (None, None)),
        (["MI x"], (None, None, False), (None, None)),
        (["PL B x"], (0, None, False), (0, None)),
        (["BV B x 1.0"], (0, 1, True), (0, 1)),
        (["bv x 1"], (0, 1, True), (0, 1)),
        (["LI B x 2"], (2, None, True), (2, None)),
        (["UI B x 7", "LO B x -Infinity"], (None, 7, True), (None, 7)),
    ],
)
@pytest.mark.filterwarnings("ignore:.*only an upper bound")
def test_bounds(lines, continuous, marked):
    rest = "\n ".join(["BOUNDS", *lines])
    assert mps(rest)._model.variables["x"] == continuous
    columns = " M 'MARKER' 'INTORG'\n x r 1\n M 'MARKER' 'INTEND'"
    assert mps(rest, columns=columns)._model.variables["x"] == (*marked, True)


@pytest.mark.parametrize(
    ("rest", "objective", "row"),
    [
        ("RHS\n B obj 7", "x - 7", "x + y"),
        ("QUADOBJ\n x x 2\n x y 6", "x^2 + 6*x*y + x", "x + y"),
        ("QUADOBJ\n x x 1\n x x 1\n x y 2\n x y 3\n y x 1", "x^2 + 6*x*y + x", "x + y"),
        ("QMATRIX\n x y 2\n x y 4\n y x 6", "6*x*y + x", "x + y"),
        ("QSECTION obj\n x x 2\n y x 6", "x^2 + 6*x*y + x", "x + y"),
        ("QMATRIX\n x x 2\n x y 6\n y x 6", "x^2 + 6*x*y + x", "x + y"),
        ("QCMATRIX r\n x x 2\n x y 6\n y x 6", "x", "2*x^2 + 12*x*y + x + y"),
    ],
)
def test_constants_and_quadratic_sections(rest, objective, row):
    program = mps(rest)
    assert (str(program.objective()), rows_of(program)[0][1]) == (objective, row)


@pytest.mark.parametrize("head", ["OBJSENSE MAX", "OBJSENSE\n    MAXIMIZE", "objsense\nmax"])
def test_sense(head):
    assert mps(head=head).is_maximization()


@pytest.mark.parametrize(
    ("head", "maximize"),
    [
        ("*SENSE:Maximize", True),
        (" * sense: max", True),
        ("*SENSE:Minimize", False),
        ("*SENSE:Maximize\nOBJSENSE MIN", False),
        ("OBJSENSE\n MIN\n*SENSE:Maximize", False),
        ("OBJSENSE\n MAX", True),
        ("OBJSENSE MAX", True),
        ("* in what sense: maximize", False),
    ],
)
def test_the_sense_before_the_name(head, maximize):
    text = f"{head}\nNAME a model\nROWS\n N obj\nCOLUMNS\n x obj 1\nENDATA"
    assert parsed(text, "mps").is_maximization() == maximize


def test_the_first_free_row_is_the_objective_unless_one_is_named():
    assert (str(mps(kind="N").objective()), rows_of(mps(kind="N"))) == ("x", [])
    assert str(mps(kind="N", head="OBJNAME\n r").objective()) == "x + y"


def test_zeros_may_repeat_as_in_the_files_of_scip():
    assert rows_of(mps(columns=" x r 0 r 3\n x r 0")) == [("r", "3*x", 0, None)]


def test_columns_named_like_sections():
    program = mps("RHS\nRHS r 2", columns="RHS r 1\nOBJSENSE r 1\nSOS r 1")
    assert rows_of(program) == [("r", "RHS + OBJSENSE + SOS", 2, None)]


def test_fixed_numbers_fit_their_field_or_are_refused():
    program = mps(columns=" x obj 125e20 r -0.0000000000025\n y r .12345678901")
    assert plain(parsed(written(program, "fixed-mps"), "fixed-mps")) == plain(program)
    with pytest.raises(FormatError, match="12 characters, not 1234567890123"):
        written(mps(columns=" x r 1234567890123"), "fixed-mps")


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"kind": "X"}, "f:5: expected N, L, G or E"),
        ({"kind": "G r\n L"}, "f:6: there are two rows named 'r'"),
        ({"columns": " x q 1"}, "f:7: there is no row 'q'"),
        ({"columns": " x r 1 r 2"}, "f:7: column x has two entries in row r"),
        ({"columns": " x r 1,5"}, "f:7: '1,5' is not a number"),
        ({"columns": " x r 1 obj"}, "f:7: expected a column, then"),
        ({"rest": "RHS\n A r 1\n B obj 2"}, "f:11: several RHS vectors are not supported"),
        ({"rest": "BOUNDS\n UP B x"}, "f:10: "),
        ({"rest": "QMATRIX\n x y 1"}, "f:11: .*not symmetric"),
        ({"rest": "BOUND"}, "f:9: expected a section"),
        ({"rest": "ENDATA\nBOUNDS"}, "f:10: expected no section after ENDATA"),
        ({"rest": "ENDATA\nNAME q\nQMATRIX\n x x 2"}, "f:11: expected no section after ENDATA"),
        ({"head": "OBJSENSE\n UP"}, "f:3: expected MIN or MAX"),
    ],
)
def test_refusals(parts, message):
    with pytest.raises(FormatError, match=f"^{message}"):
        mps(**parts)
