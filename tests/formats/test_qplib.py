import pytest

from polykern.core.errors import FormatError
from polykern.formats.files import read
from tests.formats.models import parsed, rows_of
from tests.shared import DATA, needs_data

GENERAL = """\
% every section
sample
QGQ
Maximize
3 variables
2 constraints
2
1 1 4
2 1 6  free text
1 default cost
1
3 0
-7 constant
1
2 3 2 10
2
1 1 1
2 2 0.5
1e6 infinity
-1e6
1
2 1
8
1
2 2e6
-5 lower bounds
0
1e6 upper bounds
1
2 9
0 types
2
2 1
3 2
0
0
0
0
0
0
1
3 switch
1
1 cap
"""


def test_every_section():
    program = parsed(GENERAL, "qplib")
    assert program.is_maximization()
    assert str(program.objective()) == "2*x1^2 + 3*x1*x2 + x1 + x2 - 7"
    assert rows_of(program) == [("cap", "x1", None, 8), ("c2", "5*x2*switch + 1/2*x2", 1, None)]
    assert program._model.variables == {"x1": (-5, None, False), "x2": (-5, 9, True), "switch": (0, 1, True)}


@pytest.mark.parametrize("ending", ["", "0\n"])
def test_sections_that_a_type_leaves_out(ending):
    program = parsed("q\nQBN\nminimize\n2\n1\n2 1 -2\n0\n0\n0\n1e30\n0\n0\n0\n0\n0\n" + ending, "qplib")
    assert (str(program.objective()), program.bounds()) == ("-x1*x2", {"x1": (0, 1), "x2": (0, 1)})


@needs_data
def test_products_are_halved_as_the_published_value_needs():
    program = read(DATA / "qplib" / "QPLIB_0067.qplib")
    point, weights = dict.fromkeys(program.bounds(), 1), program._model.rows[0].terms
    while not program.is_feasible(point):
        now = program.objective_value(point)
        losses = {
            x: (program.objective_value({**point, x: 0}) - now) / weights[((x, 1),)]
            for x in point
            if point[x]
        }
        point[min(losses, key=losses.get)] = 0
    assert -110942 <= program.objective_value(point) < -110942 * 0.95


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("QGQ", "QXQ", "f:3: expected the type"),
        ("Maximize", "best", "f:4: expected minimize or maximize"),
        ("1 1 4", "1 4 4", "f:8: the index 4 is not between 1 and 3"),
        ("1 1 4", "0 1 4", "f:8: the index 0 is not between 1 and 3"),
        ("2\n1 1 4\n2 1 6  free text", "1\n1 1 4\n2 1 6", "f:9: expected the default"),
        ("3 2\n0", "3 5\n0", "f:34: expected 0 .continuous."),
        ("1\n3 switch", "2\n2 x1\n3 x1", "f:43: two variables are named 'x1'"),
        ("1 cap\n", "", "f:43: the file is cut off"),
        ("1 cap\n", "1 cap\n2 more\n", "f:45: expected the end of the file"),
    ],
)
def test_refusals(old, new, message):
    with pytest.raises(FormatError, match=f"^{message}"):
        parsed(GENERAL.replace(old, new), "qplib")
