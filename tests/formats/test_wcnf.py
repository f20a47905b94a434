import itertools
import pickle
import random

import pytest

from polykern.core.errors import FormatError
from polykern.formats.files import read
from polykern.programs.checking import verify
from tests.formats.models import parsed, plain, table, written
from tests.shared import DATA, needs_data


def costs(text, size):
    """Evaluate the form of 2022 clause by clause."""
    clauses, result = [line.split()[:-1] for line in text.splitlines() if line[0] != "c"], {}
    for point in itertools.product((0, 1), repeat=size):
        failed = [
            w for w, *literals in clauses if all(point[abs(n) - 1] != (n > 0) for n in map(int, literals))
        ]
        if "h" not in failed:
            result[point] = sum(map(int, failed))
    return result


def formula(rng, size=5):
    lines = [f"1 {size} 0"]
    for _ in range(rng.randint(0, 9)):
        literals = [
            rng.choice([-1, 1]) * rng.randint(1, size) for _ in range(rng.choice([0, 1, 2, 2, 3, 3, 4, 6]))
        ]
        weight = "h" if literals and rng.random() < 0.3 else rng.choice([0, 1, 5, 2**70, 2**70 + 3])
        lines.append(" ".join(map(str, [weight, *literals, 0])))
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(40))
def test_costs_are_kept_in_both_directions(seed):
    text = formula(random.Random(seed))
    old = f"p wcnf 5 {len(text.splitlines())} {2**80}\n" + text.replace("h", str(2**80))
    program = parsed(text, "wcnf")
    assert table(program) == table(parsed(old, "wcnf")) == costs(text, 5)
    assert costs(written(program, "wcnf"), 5) == costs(text, 5)


@pytest.mark.parametrize("seed", range(40))
def test_compressed_costs_keep_their_order_and_verify(seed):
    text = formula(random.Random(seed))
    program = parsed(text, "wcnf")
    compression = program.compress("fast")
    result = written(compression.program, "wcnf")
    verify(program, parsed(result, "wcnf"), compression.certificate)
    before, after = costs(text, 5), costs(result, 5)
    assert before.keys() == after.keys()
    assert all((before[a] < before[b]) == (after[a] < after[b]) for a in before for b in before)


def test_without_a_top_every_clause_is_soft():
    assert table(parsed("p wcnf 2 2\n9 1 0\n0.5 -1 0", "wcnf")) == {
        (0, 0): 9,
        (0, 1): 9,
        (1, 0): 0.5,
        (1, 1): 0.5,
    }


def test_a_long_soft_clause_gets_a_variable_that_it_determines():
    program = parsed(f"7 {' '.join(map(str, range(1, 41)))} -41 0", "wcnf")
    assert (len(program.bounds()), str(program.objective())) == (42, "7*x42")
    for ones, fails in ((["x41"], 1), ([], 0), (["x41", "x17"], 0)):
        point = {name: int(name in ones) for name in program.bounds()}
        assert [x for x in (0, 1) if program.is_feasible({**point, "x42": x})] == [fails]
    assert plain(parsed(written(program, "wcnf"), "wcnf")) == plain(program)


def test_a_pickle_holds_only_plain_terms():
    assert b"formats" not in pickle.dumps(parsed("3 1 2 0", "wcnf"))


@needs_data
def test_clauses_are_found_again_from_their_polynomial():
    path = DATA / "wcnf" / "ram_k3_n10.ra1.wcnf"
    lines = written(parsed(written(read(path), "opb"), "opb"), "wcnf").splitlines()
    assert sorted(lines[1:]) == sorted(line.strip() for line in path.read_text().splitlines()[1:])


def test_a_row_is_written_exactly_when_it_is_a_clause():
    outcomes = set()
    for a, b, c, side in itertools.product((-2, 1, 3), (-1, 2), (0, 1, 3), range(-3, 6)):
        for fixed in ("", "x3 = 1", "x3 = 0"):
            text = f"min\n\nst\n {a} x1 + {b} x2 + {c} x3 >= {side}\nbounds\n {fixed}\nbin\n x1 x2 x3\nend"
            program = parsed(text, "lp")
            program._model.variables = dict(sorted(program._model.variables.items()))
            box = program.copy()
            box._model.rows = []
            cut = table(box).keys() - table(program).keys()
            is_subcube = not cut or len(cut) == len(list(itertools.product(*map(set, zip(*cut)))))
            outcomes.add(is_subcube)
            if is_subcube:
                assert costs(written(program, "wcnf"), 3) == table(program)
            else:
                with pytest.raises(FormatError, match="only clauses, and row c1 is none"):
                    written(program, "wcnf")
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("h 1 2 0\n3 1 20", "f:2: the clause is cut off"),
        ("h 1 0 2 0", "f:1: a line holds one clause"),
        ("h 1 x 0", "f:1: the number of a variable must be a whole number"),
        ("c\n-3 1 0", "f:2: the weight of a clause cannot be negative"),
        ("p wcnf 2 2 9\n9 1 0", "f:2: .*declares 2 clauses and holds 1"),
        ("p wcnf 2 1 9\n9 3 0", "f:2: variable 3 is past the 2"),
        ("p cnf 2 1\n1 2 0", "f:1: expected 'p wcnf"),
        ("h 1 0\np wcnf 1 1 2", "f:2: the p line must come once"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(FormatError, match=f"^{message}"):
        parsed(text, "wcnf")
