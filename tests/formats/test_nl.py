import gzip
import random
import re
import warnings
from fractions import Fraction

import pytest

from polykern import FormatError, FormatWarning, LimitError, limits, read, write
from polykern.cli import main
from tests.formats.models import parsed, plain, rows_of, value, written
from tests.formats.test_fuzz import CASES

pytestmark = pytest.mark.filterwarnings("error::polykern.formats.doubts.FormatWarning")


def nl(body="n0", more="", header=None, sides="1 9", objective="O0 0|v0"):
    """Write a file of three variables and one row; a bar is a line break."""
    lines = [
        "g3 1 1 0",
        "3 1 1 0 0",
        "1 1",
        "0 0",
        "3 3 3",
        "0 0 0 1",
        "0 0 0 0 0",
        "0 0",
        "0 0",
        "0 0 0 0 0",
    ]
    for number, line in (header or {}).items():
        lines[number - 1] = line
    segments = [more, "C0", body, objective, "r", sides, "b|0 -2 5|2 0|3"]
    return "|".join([*lines, *filter(None, segments), ""]).replace("|", "\n")


def random_pyomo_model(rng, pyomo):
    """Return a model, and for its objective and each row a function that gives its exact value at a point."""
    model, size = pyomo.ConcreteModel(), rng.randint(4, 9)
    domains = [rng.choice([pyomo.Reals, pyomo.Integers, pyomo.Binary]) for _ in range(size)]
    bounds = [rng.choice([(None, None), (-3, None), (None, 4), (-1, 7), (1, 1)]) for _ in range(size)]
    model.x = pyomo.Var(range(size), domain=lambda _, i: domains[i], bounds=lambda _, i: bounds[i])
    model.x[0].value = 1
    model.priority = pyomo.Suffix(direction=pyomo.Suffix.EXPORT, datatype=pyomo.Suffix.INT)
    model.priority[model.x[0]] = 3
    model.shared, shared = pyomo.Expression(pyomo.Any), []

    def tree(depth, indices):
        if not depth or rng.random() < 0.15:
            i, c = rng.choice(indices), Fraction(rng.randint(-9, 9) or 1, rng.choice([1, 1, 4]))
            leaf = float(c) * model.x[i] + 1, lambda x: c * x[i] + 1
            return rng.choice(shared) if shared and rng.random() < 0.15 else leaf
        (a, f), (b, g) = tree(depth - 1, indices), tree(depth - 1, indices)
        return rng.choice(
            [
                (a + b, lambda x: f(x) + g(x)),
                (a - b / 8, lambda x: f(x) - g(x) / 8),
                (a * b, lambda x: f(x) * g(x)),
                (-(a**2) + b, lambda x: g(x) - f(x) ** 2),
            ]
        )

    def expression():
        nonlinear, f = tree(rng.randint(0, 2), rng.sample(range(size), 2))
        i = rng.randrange(size)
        return nonlinear + 3 * model.x[i], lambda x: f(x) + 3 * x[i]

    for number in range(rng.randint(0, 2)):
        model.shared[number], f = tree(1, range(size))
        shared.append((model.shared[number], f))
    body, objective = expression()
    model.goal = pyomo.Objective(expr=body, sense=rng.choice([pyomo.minimize, pyomo.maximize]))
    model.rows, rows = pyomo.ConstraintList(), {}
    for number in range(1, rng.randint(1, 5)):
        (body, f), (low, high) = expression(), rng.choice([(None, 4), (-2.5, None), (-1, 6), (2, 2)])
        model.rows.add((low, body, high))
        rows[f"rows[{number}]"] = f, low, high
    return model, objective, rows


def test_what_pyomo_writes_means_what_was_built(tmp_path):
    pyomo, path = pytest.importorskip("pyomo.environ"), tmp_path / "a.nl"
    for seed in CASES:
        rng = random.Random(seed)
        built, objective, rows = random_pyomo_model(rng, pyomo)
        built.write(str(path), io_options={"symbolic_solver_labels": True})
        model = read(path, snap=False)._model
        x = [Fraction(rng.randint(-50, 50), 7) for _ in built.x]
        point = {f"x[{i}]": each for i, each in enumerate(x)}
        for name, domain in model.variables.items():
            variable = built.find_component(name)
            assert domain == (*variable.bounds, variable.is_integer()), seed
        assert (value(model.objective, point), model.maximize) == (
            objective(x),
            not built.goal.is_minimizing(),
        )
        assert sorted(row.name for row in model.rows) == sorted(rows), seed
        for name, terms, *sides in model.rows:
            f, *built_sides = rows[name]
            slacks = [None if side is None else value(terms, point) - side for side in sides]
            assert slacks == [None if side is None else f(x) - Fraction(side) for side in built_sides], seed


def test_the_sets_of_pyomo(tmp_path):
    pyomo = pytest.importorskip("pyomo.environ")
    model = pyomo.ConcreteModel()
    model.x, model.y = pyomo.Var(range(3), bounds=(0, 4)), pyomo.Var(range(2), bounds=(0, 1))
    model.goal = pyomo.Objective(expr=sum(model.x.values()) + sum(model.y.values()), sense=pyomo.maximize)
    model.two = pyomo.SOSConstraint(var=model.x, sos=2, weights={0: 2, 1: 1, 2: 3})
    model.one = pyomo.SOSConstraint(var=model.y, sos=1)
    model.write(str(tmp_path / "a.nl"), io_options={"symbolic_solver_labels": True})
    assert sorted(row[1] for row in rows_of(read(tmp_path / "a.nl"))) == ["x[1]*x[2]", "y[0]*y[1]"]


@pytest.mark.parametrize(
    ("body", "more", "meaning"),
    [
        ("o54 #sum|3|v0|o16|v1|o2|n.5|v2", "", "x1 - x2 + 1/2*x3"),
        ("o1|o77|v0|o76|v1|s3", "", "-x2^3 + x1^2"),
        ("o3|v0|o5|l2|o16|n2", "", "4*x1"),
        ("o0|o54|0|o5|v1|o0|n.5|n1.5", "", "x2^2"),
        ("o1|v4|v3", "V3 1 0|1 2|o2|v0|v0|V4 0 0|o0|v3|v3", "x1^2 + 2*x2"),
        ("v0", "J0 2|0 1|2 -1e1|x1|0 3|d1|0 1|k2|1|1|S0 1 priority|0 5", "2*x1 - 10*x3"),
        ("o0|v0|" * 3000 + "v1", "", "3000*x1 + x2"),
    ],
    ids=range(7),
)
def test_expressions(body, more, meaning):
    assert rows_of(parsed(nl(body, more), "nl")) == [("c1", meaning, None, 9)]


@pytest.mark.parametrize(
    ("nonlinear", "discrete", "integers"),
    [
        ("0 0 0", "1 1 0 0 0", [False, True, True]),
        ("2 3 1", "0 0 1 0 1", [True, False, True]),
        ("2 1 1", "0 0 0 1 0", [False, True, False]),
        ("0 2 0", "0 0 0 0 1", [False, True, False]),
    ],
)
def test_the_order_tells_the_integer_variables(nonlinear, discrete, integers):
    program = parsed(nl(header={5: nonlinear, 7: discrete}), "nl")
    assert list(map(program.is_integer, ["x1", "x2", "x3"])) == integers
    assert program.bounds()["x2"] == ((0, 1) if discrete[0] == "1" else (0, None))


def test_several_objectives_are_ranked():
    with pytest.warns(FormatWarning, match="ranked in their order"):
        model = parsed(nl(header={2: "3 1 2"}, objective="O0 1|v0|O1 0|v1"), "nl")._model
    assert (model.maximize, model.later_objectives) == (True, ({(("x2", 1),): -1},))


def test_what_is_passed_over_is_said(tmp_path):
    with pytest.warns(FormatWarning, match="f:11: the suffix colour is passed over"):
        parsed(nl(more="S5 1 colour|0 2.5"), "nl")
    with pytest.warns(FormatWarning, match="read as infinite"):
        assert rows_of(parsed(nl("v0", sides="1 1e+30"), "nl")) == []
    (tmp_path / "a.nl.gz").write_bytes(gzip.compress(nl("v1").encode()))
    (tmp_path / "a.row").write_text("load\ncost\n")
    (tmp_path / "a.col").write_text("of\nanother\nmodel\naltogether\n")
    with pytest.warns(FormatWarning, match=r"a\.col is passed over"):
        assert rows_of(read(tmp_path / "a.nl.gz")) == [("load", "x2", None, 9)]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"header": {1: "b3 1 1 0"}}, "binary .nl files"),
        ({"header": {1: "Minimize"}}, "f:1: expected g"),
        ({"body": "o44|v0"}, "f:12: the operator exp is not supported"),
        ({"body": "o99|v0"}, "the operator o99"),
        ({"body": "o5|v0|n.5"}, "fractional exponents"),
        ({"body": "o5|n2|v0"}, "variable and fractional exponents"),
        ({"body": "o3|n1|v0"}, "divisions by variables"),
        ({"body": "o3|v0|n0"}, "divides by zero"),
        ({"body": "v3"}, "an index below 3"),
        ({"sides": "5 1 2"}, "complementarity"),
        ({"more": "F0 1 -1 gamma"}, "imported functions"),
        ({"more": "L0|n1"}, "logical constraints"),
        ({"more": "S0 1 sos|0 1"}, "the suffix sos is not supported"),
        ({"more": "S2 1 objpriority|0 1"}, "the suffix objpriority"),
        ({"more": "C0|n1"}, "C0 comes twice"),
        ({"header": {7: "2 2 0 0 0"}}, "not clear which are integers"),
        ({"header": {5: "1 1 0", 7: "0 0 0 1 0"}, "body": "o77|v1"}, "not clear which are integers"),
        ({"header": {5: "1 2 0", 7: "0 0 0 0 1"}, "objective": "O0 0|o2|v1|v2"}, "not clear which"),
    ],
)
def test_refusals(parts, message):
    with pytest.raises(FormatError, match=message):
        parsed(nl(**parts), "nl")


@pytest.mark.parametrize(
    ("body", "limit"),
    [
        ("o5|o54|3|v0|v1|v2|n999", "terms"),
        ("o5|v0|n1e9", "exponent"),
        ("o77|" * 40 + "v0", "exponent"),
        ("o77|" * 40 + "n3", "digits"),
    ],
    ids=range(4),
)
def test_limits(body, limit):
    with limits(terms=1000), pytest.raises(LimitError, match=rf"^f:\d+: .* past the limit {limit}="):
        parsed(nl(body), "nl")


WHOLE = nl("o2|v0|v3", "V3 1 0|1 2|n1", {8: "2 1"}) + "k2\n1\n2\nJ0 2\n0 1\n1 1\nG0 1\n2 1\n"


def test_a_cut_off_file_is_refused():
    for size in range(len(WHOLE) - 1):
        with pytest.raises(FormatError):
            parsed(WHOLE[:size], "nl")


def test_a_damaged_file_gives_a_sound_program_or_one_line():
    outcomes = set()
    for seed in range(4 * len(CASES)):
        rng, words = random.Random(seed), re.split(r"(\s)", WHOLE)
        others = ["", "-1", "9", "o54", "o5", "n", "S0 1 sosno\n", "x", "inf", "\n"]
        for _ in range(rng.randint(1, 2)):
            words[rng.randrange(len(words))] = rng.choice(rng.choice([words, others]))
        try:
            with warnings.catch_warnings(action="ignore", category=FormatWarning):
                program = parsed("".join(words), "nl")
        except (FormatError, LimitError) as error:
            outcomes.add(bool(re.fullmatch(r"f:(\d+:)? [^\n]+", str(error))) and "refused")
        else:
            outcomes.add(plain(parsed(written(program, "pip"), "pip")) == plain(program) and "read")
    assert outcomes == {"read", "refused"}


def test_it_is_compressed_but_not_written(tmp_path):
    paths = [str(tmp_path / name) for name in ("a.nl", "b.pip", "proof.json")]
    (tmp_path / "a.nl").write_text(WHOLE)
    assert main(["compress", paths[0], "-o", paths[1], "--certificate", paths[2]]) == 0
    assert main(["verify", *paths]) == 0
    with pytest.raises(FormatError, match="the format nl is only read; write one of opb, lp"):
        write(read(paths[0]), tmp_path / "b.nl")
