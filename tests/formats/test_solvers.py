"""HiGHS and SCIP, by their own readers, get the model that we wrote."""

import importlib.util
import json
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

from polykern.formats.files import read, write
from tests.formats.models import random_program, table
from tests.formats.test_fuzz import CASES
from tests.shared import DATA, needs_data

needs_scip = pytest.mark.skipif(not importlib.util.find_spec("pyscipopt"), reason="SCIP is not installed")


def ask(solver, paths):
    command = [sys.executable, "-P", Path(__file__).with_name("other_readers.py"), solver]
    done = subprocess.run(
        command, input=json.dumps(list(map(str, paths))), capture_output=True, text=True, check=True
    )
    return json.loads(done.stdout.splitlines()[-1])


def through(solver, programs, format, folder):
    """Give each program with the solver's view of its file, and the file's names by the program's."""
    paths = [folder / f"{seed}.{format.removeprefix('fixed-')}" for seed in range(len(programs))]
    for program, path in zip(programs, paths):
        write(program, path, format)
    for program, path, seen in zip(programs, paths, ask(solver, paths)):
        assert seen is not None, path.read_text()
        names = {}
        for label, piece in re.findall(r"polykern variable (\S+) \+?= (.*)", path.read_text()):
            names[label] = names.get(label, "") + json.loads(piece)
        seen["variables"] = {names.get(label, label): tuple(rest) for label, *rest in seen["variables"]}
        yield program, seen, path.read_text()


def declarations(program, infinity):
    return {
        name: (
            -infinity if low is None else float(low),
            infinity if high is None else float(high),
            program.is_integer(name),
        )
        for name, (low, high) in program.bounds().items()
    }


def highs_table(seen, box):
    result, names = {}, sorted(seen["variables"].keys() - {"Constant"})
    for values in box:
        x = [values[names.index(name)] if name in names else 1 for name in seen["variables"]]
        totals = [
            sum(a * x[j] for i, j, a in seen["matrix"] if i == row) for row in range(len(seen["sides"]))
        ]
        if all(low - 1e-9 <= total <= high + 1e-9 for total, (low, high) in zip(totals, seen["sides"])):
            square = sum(q * x[i] * x[j] / (1 + (i == j)) for i, j, q in seen["hessian"])
            result[values] = seen["constant"] + square + sum(c * v for c, v in zip(seen["costs"], x))
    return result


@pytest.mark.parametrize("format", ["lp", "mps", "fixed-mps"])
def test_highs_gets_the_same_points_and_values(format, tmp_path):
    programs = [
        random_program(random.Random(seed), format, bounded=True, linear_rows=True, least=1) for seed in CASES
    ]
    for program, seen, text in through("highs", programs, format, tmp_path):
        box = program.copy()
        box._model.rows = []
        constant = {"Constant": (1, 1, False)} if () in (program._model.objective or {}) else {}
        assert seen["variables"] == declarations(program, None) | constant, text
        assert seen["maximize"] == (program.is_maximization() and format == "lp"), text
        sign = -1 if "objective negated" in text else 1
        assert highs_table(seen, table(box)) == pytest.approx(
            {x: float(sign * v) for x, v in table(program).items()}
        ), text


@needs_scip
@pytest.mark.parametrize("format", ["opb", "wbo", "lp", "pip", "mps", "fixed-mps"])
def test_scip_finds_the_same_optimum(format, tmp_path):
    # SCIP's presolving gets some pseudo-Boolean rows with products wrong, so OPB has them in objectives only.
    options = {"bounded": True, "least": 1, "linear_rows": format in ("opb", "wbo")}
    programs = [random_program(random.Random(seed), format, **options) for seed in CASES[::4]]
    for program, seen, text in through("scip", programs, format, tmp_path):
        best = (max if program.is_maximization() else min)(table(program).values(), default=None)
        assert seen["status"] == ("infeasible" if best is None else "optimal"), text
        if not re.search("polykern objective (negated|offset)", text):
            assert seen["value"] == (None if best is None else pytest.approx(float(best), abs=1e-4)), text


@pytest.mark.parametrize(
    ("solver", "infinity"), [("highs", float("inf")), pytest.param("scip", 1e20, marks=needs_scip)]
)
@pytest.mark.parametrize("format", ["lp", "mps"])
def test_open_and_continuous_bounds(solver, infinity, format, tmp_path):
    programs = [random_program(random.Random(seed), format, least=3) for seed in CASES[::4]]
    for program in programs:
        program._model.rows, program._model.objective, program._model.maximize = [], None, False
    for program, seen, text in through(solver, programs, format, tmp_path):
        if "polykern bound" not in text:
            assert seen["variables"] == declarations(program, infinity), text


@needs_data
@needs_scip
def test_published_optima_survive_conversion(tmp_path):
    published = {
        "mps/p0033.mps": 3089,
        "mps/flugpl.mps": 1201500,
        "lp/issue-2585.lp": -175.91,
        "opb/p0291.opb": 7609041,
        "wcnf/auctions_wt-cat_sched_60_70_0003.txt.wcnf": 61169,
    }
    paths = [tmp_path / f"{position}.{'mps' if position > 1 else 'lp'}" for position in range(len(published))]
    for name, path in zip(published, paths):
        write(read(DATA / name), path)
    assert [seen["value"] for seen in ask("scip", paths)] == pytest.approx(list(published.values()), rel=1e-6)
