"""Files in the spelling of other tools. The first line of each states the right result."""

import json
import warnings
from pathlib import Path

import pytest

from polykern import FormatError, read, read_instance
from polykern.cli import main
from polykern.formats.doubts import FormatWarning
from tests.formats.test_tools import ask, needs

EXPORTS = Path(__file__).with_name("exports")
#: The optimum or the status, and a part of the warning if there is one.
ANSWERS = {
    "constant-for-gurobi.lp": ("12", None),
    "empty-domain.lp": ("infeasible", "no value between its bounds 3 and 2"),
    "gurobi-lazy-level.lp": ("6", None),
    "gurobi-lazy-level.mps": ("-6", None),
    "infinite-side.lp": ("unbounded", "--assume finite"),
    "lo-then-pl-for-pulp.lp": ("2", None),
    "mip-1e30-bound.mps": ("unbounded", "--assume finite"),
    "mip-bound-then-free.lp": ("-2", "--assume drop-upper"),
    "name-taken.lp": ("42", None),
    "no-objective-for-glpk.lp": ("0", None),
    "ortools-unused-column.mps": ("-5", "'y' is in BOUNDS but not in COLUMNS"),
    "pulp-objsense-first.mps": ("15", None),
    "pulp-sense-comment.mps": ("15", None),
    "scip-obj-scale.opb": ("11", None),
    "scip-square-twice.mps": ("-2", None),
    "space-in-free-mps-name.mps": ("-5", "a name holds a space"),
    "text-after-endata.mps": ("-5", None),
}
REFUSALS = {
    "forgotten-plus.lp": "5: 'b' and 'c' stand side by side",
    "gurobi-hyphen-names.lp": "3: 'ship_2024-01-01' may be one name or a difference; .* --assume hyphen",
    "juxtaposed-names.lp": "3: 'red' and 'wine' stand side by side: .* a name holds a space",
}


def solved(capsys, path, *flags):
    """Return the command line's optimum or status, and its lines on standard error."""
    assert main(["solve", str(path), "--json", *flags]) == 0
    out, err = capsys.readouterr()
    answer = json.loads(out)
    return answer["value"] if answer["status"] == "optimal" else answer["status"], err.splitlines()


def test_every_file_has_a_test():
    assert {path.name for path in EXPORTS.iterdir()} == {*ANSWERS, *REFUSALS, "line-break-in-cell.csv"}


@pytest.mark.parametrize("name", ANSWERS)
def test_answers(name, capsys):
    (answer, warning), (found, lines) = ANSWERS[name], solved(capsys, EXPORTS / name)
    assert found == answer
    if warning is None:
        assert lines == []
    else:
        (line,) = lines
        assert line.startswith(f"polykern: warning: {EXPORTS / name}:") and warning in line


@pytest.mark.parametrize("name", REFUSALS)
def test_refusals(name):
    with pytest.raises(FormatError, match=f"{name}:{REFUSALS[name]}"):
        read(EXPORTS / name)


@pytest.mark.parametrize(
    ("name", "reading", "answer"),
    [
        ("gurobi-hyphen-names.lp", "hyphen", "24"),
        ("mip-1e30-bound.mps", "finite", str(-(10**30))),
        ("mip-1e30-bound.mps", "infinite", "unbounded"),
        ("mip-bound-then-free.lp", "drop-upper", "9"),
        ("scip-obj-scale.opb", "unscaled", "-4"),
    ],
)
def test_the_reading_that_is_asked_for_comes_without_a_warning(name, reading, answer, capsys):
    assert solved(capsys, EXPORTS / name, "--assume", reading) == (answer, [])


def test_a_laziness_level_is_no_coefficient(tmp_path, capsys):
    (tmp_path / "a.lp").write_text((EXPORTS / "gurobi-lazy-level.lp").read_text().replace(" d: x", " x"))
    assert solved(capsys, tmp_path / "a.lp") == ("6", [])


def test_an_unnamed_row_has_a_dual_of_its_own():
    assert read(EXPORTS / "name-taken.lp").solve().duals == {"c2": 3, "c2_2": 5}


def test_a_cell_of_two_lines():
    knapsack = read_instance("knapsack", EXPORTS / "line-break-in-cell.csv", capacity=10)
    assert (list(knapsack.weights), list(knapsack.profits)) == ([6, 3, 2], [30, 12, 8])


@pytest.mark.parametrize("name", ANSWERS)
def test_each_is_compressed_and_verified(name, tmp_path, capsys):
    files = [str(EXPORTS / name), str(tmp_path / name), str(tmp_path / "proof.json")]
    assert main(["compress", files[0], "-o", files[1], "--certificate", files[2]]) == 0
    assert main(["verify", *files]) == 0
    with warnings.catch_warnings(action="error", category=FormatWarning):
        assert read(files[1]).is_maximization() == ("max" in (EXPORTS / name).read_text().lower())


@pytest.mark.parametrize(
    ("name", "suffix", "tool", "optimum"),
    [
        pytest.param(name, suffix, tool, optimum, marks=needs(tool))
        for name, suffix, tool, optimum in [
            ("constant-for-gurobi.lp", "lp", "gurobipy", 12),
            ("constant-for-gurobi.lp", "lp", "glpsol", 12),
            ("constant-for-gurobi.lp", "lp", "highspy", 12),
            ("lo-then-pl-for-pulp.lp", "mps", "pulp", 2),
            ("no-objective-for-glpk.lp", "lp", "glpsol", 0),
        ]
    ],
)
def test_others_read_what_compress_writes(name, suffix, tool, optimum, tmp_path):
    path = str(tmp_path / f"out.{suffix}")
    assert main(["compress", str(EXPORTS / name), "-o", path]) == 0
    assert ask(tool, [], [path], tmp_path)["optima"] == [optimum]
