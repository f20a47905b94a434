import io
import itertools
import json
import subprocess
import sys
from pathlib import Path

import pytest

from polykern.cli import main
from polykern.formats.files import read
from polykern.formats.instances.files import read_instance
from tests.formats.instances.helpers import SAMPLES, reader

U = 10**30
SETS = "p hs 4 4\n1 2\n2 3\n3 4\n4 1\n"
WEIGHTS = list(enumerate([3 * U, 2 * U + 1, 3 * U + 1, 5 * U], 1))
#: The problem, the file, and the flags that make its answer yes and no.
CASES = [
    ("knapsack", f"3 {8 * U}\n{U} {3 * U}\n{2 * U} {4 * U + 1}\n{3 * U} {5 * U}\n", [], 4 * U, 4 * U + 1),
    ("subset-sum", f"{3 * U} {4 * U + 1} {5 * U} {7 * U + 2}", [], 9 * U + 1, 9 * U + 2),
    ("hitting-set", SETS + "".join(f"weight {v} {w}\n" for v, w in WEIGHTS), ["-k", 2], 6 * U + 1, 6 * U),
    (
        "set-packing",
        SETS + "".join(f"set-weight {v} {w}\n" for v, w in WEIGHTS),
        ["-k", 2],
        7 * U + 1,
        7 * U + 2,
    ),
    ("max-cut", f"5 3\n2 3 {U}\n3 5 {U + 1}\n2 5 {U + 2}\n", [], 2 * U + 3, 2 * U + 4),
    (
        "vertex-cover",
        SETS.replace("hs", "edge") + "".join(f"n {v} {w}\n" for v, w in WEIGHTS),
        ["-k", 2],
        6 * U + 1,
        6 * U,
    ),
]


@pytest.fixture
def kernel(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(problem, text, *arguments):
        (tmp_path / "in").write_text(text)
        return main(["kernel", problem, "in", *map(str, arguments)]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(("problem", "text", "flags", "yes", "no"), CASES, ids=[case[0] for case in CASES])
def test_the_written_kernel_is_small_and_has_the_same_answer(kernel, problem, text, flags, yes, no):
    for target, answer in ((yes, True), (no, False)):
        status, out, _ = kernel(problem, text, *flags, "--target", target, "-o", "out", "--json")
        report = json.loads(out)
        assert status == 0 and report["answer"] in (answer, None)
        assert report["kernel"]["bits"] < 8 < 100 < report["original"]["bits"]
        assert (read_instance(problem, "out").solve() is not None) == answer


def test_bin_packing_keeps_its_layout_and_k(kernel, tmp_path):
    text = f"3\n{10 * U}\n{4 * U + 1} 2\n{4 * U} 2\n1 50\n"
    status, out, _ = kernel("bin-packing", text, "-k", 2, "-o", "out")
    assert status == 0 and "layout csp" in out and "removed 50 of the items" in out
    small = read_instance("bin-packing", "out")
    assert (len(small.sizes), small.k) == (4, 2) and 2 * max(small.sizes) <= small.capacity < 3 * min(
        small.sizes
    )
    assert len((tmp_path / "out").read_text().splitlines()[2].split()) == 2


def test_an_instance_that_the_rules_decide_gives_its_solution(kernel):
    report = json.loads(kernel("knapsack", "3 9\n1 4\n1 10\n1 5\n", "--json")[1])
    assert (report["answer"], report["solution"], report["steps"][0]["removed"]) == (True, [0, 2], [1])


@pytest.mark.parametrize("output", ["out", "out.opb"])
def test_a_multi_knapsack_keeps_its_feasible_points(kernel, output):
    text = f"1\n3 2 0\n5 6 7\n{4 * U} {5 * U} {6 * U + 1}\n{U} 0 {U}\n{10 * U} {2 * U}\n"
    assert kernel("knapsack", text, "-o", output)[0] == 0
    small = read(output) if "." in output else read_instance("knapsack", output)
    assert small.bits() < 5
    for a, b, c in itertools.product((0, 1), repeat=3):
        assert small.is_feasible({"x1": a, "x2": b, "x3": c}) == (not c or not (a or b))


def test_the_kernel_as_a_program(kernel):
    assert kernel("knapsack", CASES[0][1], "-o", "out.lp")[0] == 0
    program = read("out.lp")
    assert program.is_maximization() and len(program.bounds()) == 3 and program.bits() < 5


def test_standard_input_and_output(read_back, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.StringIO(CASES[0][1]))
    assert main(["kernel", "knapsack", "-", "-o", "-", "--json"]) == 0
    out, err = capsys.readouterr()
    assert read_back("knapsack", out).solve() == [0, 2] and json.loads(err)["layout"] == "pisinger"


@pytest.fixture
def read_back(tmp_path):
    return reader(tmp_path)


def test_the_input_is_overwritten_only_by_force(kernel, tmp_path):
    text = CASES[0][1]
    (tmp_path / "link").symlink_to("in")
    for name in ("in", "./in", "link"):
        status, _, err = kernel("knapsack", text, "-o", name)
        assert status == 2 and "--force" in err and (tmp_path / "in").read_text() == text
    with open(tmp_path / "in") as stream:
        command = [sys.executable, "-m", "polykern", "kernel", "knapsack", "-", "-o", str(tmp_path / "in")]
        done = subprocess.run(command, stdin=stream, capture_output=True, cwd=Path(__file__).parents[2])
    assert done.returncode == 2 and b"--force" in done.stderr
    assert kernel("knapsack", text, "-o", "in", "--force")[0] == 0
    assert read_instance("knapsack", "in").capacity < 10


@pytest.mark.parametrize(
    ("problem", "text", "flags", "message"),
    [
        ("knapsack", "2 5\n1 1\n1 x\n", [], "in:3: 'x' is not a number"),
        ("knapsack", SAMPLES["pisinger-csv"][1], [], "--instance"),
        ("hitting-set", SETS, ["-k", "-1"], "k must be at least 0"),
        ("hitting-set", SETS, ["-k", "1", "--limit", "declared=3"], "declared=3"),
    ],
)
def test_bad_input_is_one_line_and_leaves_the_output_alone(kernel, tmp_path, problem, text, flags, message):
    (tmp_path / "out").write_text("before")
    status, out, err = kernel(problem, text, *flags, "-o", "out")
    assert (status, out, len(err.splitlines())) == (2, "", 1) and message in err
    assert (tmp_path / "out").read_text() == "before" and len(list(tmp_path.iterdir())) == 2
