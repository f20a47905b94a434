"""Instance files as programs: their optima are those of the problems' definitions."""

import itertools
import json
import random

import pytest

from polykern import FormatError, FormatWarning, read
from polykern.cli import main
from tests.formats.instances.helpers import SAMPLES
from tests.formats.models import parsed, table
from tests.shared import DATA, needs_data

POINTS = list(itertools.product((0, 1), repeat=5))


def optimum(program):
    return (max if program.is_maximization() else min)(table(program).values())


@pytest.mark.parametrize("seed", range(5))
def test_graphs_matrices_and_set_systems(seed):
    rng = random.Random(seed)
    pairs = rng.sample(list(itertools.combinations_with_replacement(range(5), 2)), 7)
    entries = [(*rng.sample(pair, 2), rng.randint(-9, 9)) for pair in pairs]
    text = "5 7\n" + "".join(f"{i + 1} {j + 1} {w}\n" for i, j, w in entries)
    assert optimum(parsed(text, "mc")) == max(sum(w for i, j, w in entries if x[i] != x[j]) for x in POINTS)
    matrix = {pair: w for i, j, w in entries for pair in ((i, j), (j, i))}
    assert table(parsed(text, "sparse")) == {
        x: sum(w * x[i] * x[j] for (i, j), w in matrix.items()) for x in POINTS
    }
    assert not parsed(text, "sparse").is_maximization()
    cover = min(sum(x) for x in POINTS if all(x[i] or x[j] for i, j in pairs))
    with pytest.warns(FormatWarning, match="weights of the edges play no part"):
        assert optimum(parsed(text, "vertex-cover")) == cover
    text = "p hs 5 7\n" + "".join(f"{i + 1} {j + 1}\n" for i, j in pairs)
    assert optimum(parsed(text, "hgr")) == cover
    packings = (each for size in range(6) for each in itertools.combinations(map(set, pairs), size))
    disjoint = (each for each in packings if sum(map(len, each)) == len(set().union(*each)))
    assert optimum(parsed(text, "set-packing")) == max(map(len, disjoint))


@pytest.mark.parametrize("format", ["pisinger", "jooken", "mknap"])
def test_knapsacks(format):
    assert (
        optimum(parsed(SAMPLES[format][1], format)) == optimum(parsed(SAMPLES[format][1], "knapsack")) == 12
    )


def test_a_stated_target_is_passed_over_where_there_is_an_optimum():
    with pytest.warns(FormatWarning, match="the target of line 5 is passed over"):
        assert optimum(parsed(SAMPLES["rudy"][1] + "target 99\n", "rudy")) == 5
    assert parsed("target 9\n4\n6\n", "subset-sum").solve().status == "infeasible"


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("sparse", "2 2\n1 2 5\n2 1 5\n", "f:3: this entry or its mirror image came before"),
        ("sparse", "2 2\n1 2 5\n", "f:1: the file is cut off"),
        ("sparse", "2 1\n1 3 5\n", "f:2: expected a variable from 1 to 2"),
        ("sparse", "2 1\n1 2\n", "f:2: expected 'row column number'"),
        ("bpplib", SAMPLES["bpplib"][1], "with -k; polykern kernel bin-packing takes that flag"),
    ],
)
def test_refusals(format, text, message):
    with pytest.raises(FormatError, match=message):
        parsed(text, format)


@pytest.mark.parametrize(("name", "layout", "best"), [("g.mc", "rudy", "5"), ("s.hgr", "hgr", "2")])
def test_solve_and_check_take_a_file_by_its_extension(name, layout, best, tmp_path, capsys):
    (tmp_path / name).write_text(SAMPLES[layout][1])
    paths = [str(tmp_path / name), str(tmp_path / "proof.json")]
    assert main(["solve", paths[0], "--certificate", paths[1], "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == best
    assert main(["check", *paths]) == 0
    kernel = ["kernel", SAMPLES[layout][0], paths[0], "--target", best, "-o", str(tmp_path / f"k{name}")]
    assert main(kernel) == 0 and "polykern variable" not in (tmp_path / f"k{name}").read_text()


@needs_data
def test_the_graphs_of_biq_mac():
    for path in (DATA / "quadratic").glob("*_60.*.mc"):
        program, (size, _, *numbers) = read(path), map(int, path.read_text().split())
        sides = random.Random(path.name).choices((0, 1), k=size)
        edges = zip(numbers[::3], numbers[1::3], numbers[2::3])
        cut = sum(weight for u, v, weight in edges if sides[u - 1] != sides[v - 1])
        assert program.objective_value(dict(zip(program.bounds(), sides))) == cut
