"""Round trips with the real tools: we read their exports, and they read our files, to the same optimum."""

import importlib.util
import itertools
import json
import random
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from polykern import FormatError, Program, read, write
from polykern.core.model import Domain, Model, Row
from tests.formats.test_fuzz import CASES

#: The formats that each tool reads. Pyomo has no reader, and the LP of OR-Tools' reader is another language.
READS = {
    "pulp": ["mps"],
    "pyomo": [],
    "dimod": ["lp"],
    "ortools": ["mps"],
    "highspy": ["lp", "mps"],
    "pyscipopt": ["lp", "mps", "pip"],
    "glpsol": ["lp", "mps"],
}
ODD_NAMES = ["take[tent]", "x(1,2)", "flow_a.b", "e1x", "Constant_", "RHS1"]
#: Some tools write these as they are, into files that no reader can be sure of.
BROKEN_NAMES = ["ship_2024-01-01", "red wine", "x[New York]", "a-b"]
REACH = 3
GRID = [Fraction(halves, 2) for halves in range(-2 * REACH, 2 * REACH + 1)]


def needs(tool):
    found = shutil.which(tool) if tool in ("glpsol", "cbc") else importlib.util.find_spec(tool)
    return pytest.mark.skipif(not found, reason=f"{tool} is not installed")


def ask(tool, models, paths, folder):
    command = [sys.executable, "-P", Path(__file__).with_name("other_tools.py")]
    request = json.dumps([tool, models, list(map(str, paths)), str(folder)])
    done = subprocess.run(command, input=request, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads((folder / "answer.json").read_text())


def random_model(seed):
    """Return a model whose points lie within REACH. Its last variable may be continuous."""
    rng = random.Random(seed)
    names = rng.sample(ODD_NAMES, 4)
    if seed % 4 == 3:
        names[:2] = rng.sample(BROKEN_NAMES, 2)
    ranges = [(None, None), (None, -1), (None, 2), (-2, None), (1, None), (0, None), (-3, -1), (0, 1), (2, 2)]
    variables = [[name, *rng.choice(ranges), name != names[-1]] for name in names]
    if seed % 5 == 0:
        variables = [[name, 0, 1, True] for name in names]
    inside = [next(end for end in (low, high, 0) if end is not None) for _, low, high, _ in variables]
    rows = [[[2 if i == j else 0 for j in range(4)], -2 * REACH, 2 * REACH - 1] for i in range(4)]
    for below, above in rng.sample([(2, 3), (None, 1), (1, None), (0, 0)], 2):
        coefficients = [*rng.choices([-2, -1, 1, 3], k=3), 0]
        at = sum(a * x for a, x in zip(coefficients, inside))
        rows.append(
            [coefficients, None if below is None else at - below, None if above is None else at + above]
        )
    costs, constant = rng.choices([-3, -1.5, 1, 2.25], k=4), rng.choice([-7, 0.5, 11])
    return {
        "variables": variables,
        "rows": rows,
        "costs": costs,
        "constant": constant,
        "maximize": seed % 3 == 0,
    }


def program_of(model):
    keys = [((name, 1),) for name, *_ in model["variables"]]

    def terms(coefficients):
        return {key: Fraction(value) for key, value in zip(keys, coefficients) if value}

    variables = {name: Domain(*rest) for name, *rest in model["variables"]}
    rows = [
        Row(f"row {n}", terms(coefficients), *ends) for n, (coefficients, *ends) in enumerate(model["rows"])
    ]
    objective = terms(model["costs"]) | {(): Fraction(model["constant"])}
    return Program._from_model(Model(variables, rows, objective, model["maximize"]))


def is_between(number, low, high):
    return (low is None or low <= number) and (high is None or number <= high)


def optimum(model):
    """Enumerate the integer variables; the last variable shares no row with them."""
    domains = [
        [x for x in GRID if is_between(x, low, high) and x < REACH and (x.denominator == 1 or not integer)]
        for _, low, high, integer in model["variables"]
    ]
    domains = [
        *([int(x) for x in domain] for domain in domains[:-1]),
        [float(domains[-1][i]) for i in (0, -1)],
    ]
    values = [
        model["constant"] + sum(c * x for c, x in zip(model["costs"], point))
        for point in itertools.product(*domains)
        if all(
            is_between(sum(a * x for a, x in zip(row, point)), low, high) for row, low, high in model["rows"]
        )
    ]
    return max(values) if model["maximize"] else min(values)


MODELS = [random_model(seed) for seed in range(len(CASES) // 10)]


def our_files(tool, folder):
    """Write the models in each format that the tool reads; give the files with their optima."""
    for (number, model), format in itertools.product(enumerate(MODELS), READS[tool]):
        write(program_of(model), folder / f"ours{number}.{format}")
        sign = -1 if format == "mps" and model["maximize"] else 1
        yield folder / f"ours{number}.{format}", sign * optimum(model)


@pytest.mark.filterwarnings("ignore::polykern.formats.doubts.FormatWarning")
@pytest.mark.parametrize("tool", [pytest.param(tool, marks=needs(tool)) for tool in READS])
def test_round_trips(tool, tmp_path):
    ours = dict(our_files(tool, tmp_path))
    answer = ask(tool, MODELS, ours, tmp_path)
    assert dict(zip(ours, answer["optima"])) == pytest.approx(ours)
    for model, paths in zip(MODELS, answer["exports"], strict=True):
        expected = -optimum(model) if tool == "dimod" and model["maximize"] else optimum(model)
        for path in paths:
            try:
                program = read(path)
            except FormatError:
                assert model["variables"][0][0] in BROKEN_NAMES, Path(path).read_text()
                assert not path.endswith("mps"), Path(path).read_text()
            else:
                assert program.solve(effort="fast").value == Fraction(expected), Path(path).read_text()


@pytest.mark.parametrize("tool", [pytest.param(tool, marks=needs(tool)) for tool in READS if READS[tool]])
def test_a_program_without_rows_or_objective(tool, tmp_path):
    program = Program._from_model(Model({"x": Domain(2, 5), "y": Domain(None, 1, False)}))
    paths = [tmp_path / f"ours.{format}" for format in READS[tool]]
    for path in paths:
        write(program, path)
    assert ask(tool, [], paths, tmp_path)["optima"] == [0] * len(paths)
