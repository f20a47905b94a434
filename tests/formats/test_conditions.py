"""Indicators, ordered sets, semi-continuous variables and soft rows, held against their definitions."""

import itertools
import random
import re
from fractions import Fraction

import pytest

from polykern.core.errors import FormatError, LimitError
from polykern.core.limits import limits
from polykern.core.model import Domain, scaled
from polykern.formats.files import write
from polykern.programs.checking import verify
from tests.formats.models import parsed, plain, rows_of, table, written
from tests.formats.test_fuzz import CASES
from tests.formats.test_lp import lp
from tests.formats.test_mps import mps
from tests.formats.test_solvers import needs_scip, through
from tests.formats.test_tools import ask

RELATIONS = {"<=": int.__le__, ">=": int.__ge__, "=": int.__eq__}
SPELLING_FORMATS = ["lp", "mps", "fixed-mps"]
HOLDS_A_PRODUCT = re.compile(r"\+ \[|QCMATRIX")


def random_comparison(rng, names):
    """Return a linear row as text, and as a test of a point."""
    terms = {name: rng.choice([-3, -1, 1, 2]) for name in rng.sample(names, rng.randint(1, 3))}
    symbol, side = rng.choice(["<=", "<=", ">=", ">=", "="]), rng.randint(-1, 3)
    text = " ".join(f"{value:+} {name}" for name, value in terms.items()) + f" {symbol} {side}"
    return text, lambda point: RELATIONS[symbol](sum(c * point[name] for name, c in terms.items()), side)


def random_conditions(rng):
    """Return an LP file with every kind of condition, and its feasible points by their definitions."""
    names, rows, sets, tests = ["a", "b", "w", "x", "y", "z"], [], [], []
    ranges = {"a": (0, 1), "b": (0, 1), "w": (-1, 1), "x": (0, 2), "y": (rng.randint(0, 3), 3), "z": (2, 3)}
    semis = rng.sample("yz", rng.randint(0, 2))
    for _ in range(rng.randint(0, 2)):
        switch, on, (text, holds) = rng.choice("ab"), rng.randint(0, 1), random_comparison(rng, names)
        rows.append(f"{switch} = {on} -> {text}")
        tests.append(lambda point, switch=switch, on=on, holds=holds: point[switch] != on or holds(point))
    for _ in range(rng.randint(0, 2)):
        width, members = rng.randint(1, 2), rng.sample(names, rng.randint(1, 5))
        listed = rng.sample(list(enumerate(members)), len(members))
        sets.append(f"s: S{width}:: " + " ".join(f"{name}:{place - 1.5}" for place, name in listed))

        def is_narrow(point, width=width, members=members):
            places = [place for place, name in enumerate(members) if point[name]]
            return not places or places[-1] - places[0] < width

        tests.append(is_narrow)
    goal = " ".join(f"{rng.randint(-4, 9):+} {name}" for name in names)
    bounds = [f"{low} <= {name} <= {high}" for name, (low, high) in ranges.items()]
    parts = ["max", goal, "st", *rows, "bounds", *bounds, "gen", *names, "semis", *semis, "sos", *sets, "end"]
    domains = [{*range(low, high + 1), 0 if name in semis else low} for name, (low, high) in ranges.items()]
    points = itertools.product(*domains)
    return "\n".join(parts), {x for x in points if all(test(dict(zip(names, x))) for test in tests)}


def test_conditions_mean_their_definitions_and_keep_their_spelling():
    for seed in CASES:
        text, points = random_conditions(random.Random(seed))
        program = parsed(text, "lp")
        assert table(program).keys() == points, text
        for format in SPELLING_FORMATS:
            again = written(program, format)
            assert not HOLDS_A_PRODUCT.search(again), again
            assert plain(parsed(again, format)) == plain(program), again


def disturbed(rng):
    """Return a program whose conditions are scaled, moved, renamed and thinned, within tighter bounds."""
    program = parsed(random_conditions(rng)[0], "lp")
    model = program._model
    for _ in range(rng.randint(1, 3) if model.rows else 0):
        row = model.rows.pop(rng.randrange(len(model.rows)))
        row = rng.choice([row, row._replace(name="r s"), scaled(row, rng.choice([-1, 5, Fraction(2, 3)]))])
        model.rows.insert(rng.randint(0, len(model.rows)), row)
    if model.rows and rng.random() < 0.3:
        del model.rows[rng.randrange(len(model.rows))]
    for name in rng.sample(list(model.variables), 2):
        low, high, _ = model.variables[name]
        model.variables[name] = Domain(*sorted(rng.randint(low, high) for _ in range(2)))
    return program


@pytest.mark.parametrize("format", SPELLING_FORMATS)
def test_disturbed_conditions_come_back_and_need_no_notes(format):
    for seed in CASES:
        program = disturbed(random.Random(seed))
        text = written(program, format)
        if all(program.bounds()[name][1] > 1 for name in "yz"):  # a semi-integer one is no indicator variable
            assert not HOLDS_A_PRODUCT.search(text), text
        assert plain(parsed(text, format)) == plain(program), text
        bare = re.sub(r"(?m)^. polykern (?!objective negated).*\n", "", text)
        assert table(parsed(bare, format)) == table(program), text


@needs_scip
@pytest.mark.parametrize("format", ["lp", "mps"])
def test_scip_reads_the_conditions_that_we_write(format, tmp_path):
    programs = [disturbed(random.Random(seed)) for seed in CASES[::2]]
    for program, seen, text in through("scip", programs, format, tmp_path):
        best = max(table(program).values(), default=None)
        assert seen["value"] == (best and pytest.approx(best if format == "lp" else -best)), text


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_highs_reads_the_semi_variables_that_we_write(format, tmp_path):
    rest = "Bounds\n 2 <= x <= 8\n y >= 2\n 1.5 <= z <= 4\nGenerals\n x\nSemis\n x y z"
    write(lp("x <= 3.5\n y <= 1\n z <= 2.5", rest, "- x - y - z"), tmp_path / f"a.{format}")
    assert ask("highspy", [], [tmp_path / f"a.{format}"], tmp_path)["optima"] == [pytest.approx(-5.5)]


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_compressed_conditions_verify_as_written(format):
    for seed in CASES[::4]:
        program = parsed(random_conditions(random.Random(seed))[0], "lp")
        compression = program.compress("fast")
        verify(program, parsed(written(compression.program, format), format), compression.certificate)


def test_what_lp_is_written():
    text = """Maximize
 obj: +1 x
Such That
 on: b = 1 -> +1 x +2.5 y <= 3
 off: b = 0 -> +1 y = 0
 none: b = 1 -> +1 z = 0
Bounds
 2 <= x <= 8
 y >= 0.5
 z >= 0
 0 <= b <= 1
Generals
 x
Binaries
 b
Semi-Continuous
 x y
SOS
 one: S1:: z:1 x:2 y:3
 two: S2:: y:1 b:2 z:3 x:4
 pair: S1:: b:1 z:2
End
"""
    assert written(parsed(text, "lp"), "lp") == text
    assert written(parsed(written(parsed(text, "lp"), "mps"), "mps"), "lp") == text


@pytest.mark.parametrize(
    "row",
    ["[ b * x ] <= 5", "[ x^2 ] >= 4", "3 x + [ x^2 ] >= 0", "-1/3 y + [ y^2 ] >= 0", "-2 x + [ x^2 ] >= 0"],
)
@pytest.mark.parametrize("format", ["lp", "mps"])
def test_what_has_no_exact_spelling_stays_a_product(row, format):
    program = lp(row, "Bounds\n -9 <= x <= 0\nBinaries\n b")
    assert HOLDS_A_PRODUCT.search(written(program, format))
    assert plain(parsed(written(program, format), format)) == plain(program)


@pytest.mark.parametrize(
    ("bounds", "kind", "row"),
    [
        ("2 <= x <= 5", (0, 5), ("x^2 - 2*x", 0, None)),
        ("x >= 0.5", (0, None), ("x^2 - 1/2*x", 0, None)),
        ("-5 <= x <= -2", (-5, 0), ("x^2 + 2*x", 0, None)),
        ("-1 <= x <= 5", (-1, 5), None),
        ("5 <= x <= 3", (0, 0), None),
    ],
)
def test_semi_continuous_ranges(bounds, kind, row):
    program = lp(rest=f"Semi-Continuous\n x\nBounds\n {bounds}")
    assert (program.bounds()["x"], program.is_integer("x")) == (kind, False)
    assert rows_of(program) == ([("x:semi", *row)] if row else [])


@pytest.mark.parametrize(
    ("lines", "kind"),
    [
        (" SC B x 5\n LO B x 2", (0, 5, False)),
        (" LO B x 2\n SI B x 5", (0, 5, True)),
        (" LI B x 2\n SC B x 1e+30", (0, None, True)),
    ],
)
def test_semi_continuous_bounds_of_mps(lines, kind):
    program = mps(f"BOUNDS\n{lines}")
    assert (program._model.variables["x"], rows_of(program)[-1]) == (kind, ("x:semi", "x^2 - 2*x", 0, None))


@pytest.mark.parametrize(
    "rest",
    [
        "SOS\n set2: S2:: x:1 y:2 z:3",
        "SOS\n set2: S2 ::  y : 2  z : 3.5  x : -1",
        "sos\nS1:: \n x: 1\nS2:: \n x: 1\n y: 2\n z: 3",
        "SOS\n\nset2: S2::\n  z:1\n  y:2\n  x:3\n",
    ],
)
def test_sets_as_tools_write_them_in_lp(rest):
    assert rows_of(lp(rest=rest)) == [("set2:sos", "x*z", 0, 0)]


@pytest.mark.parametrize(
    "rest",
    [
        "SOS\n S2 set1\n    y 2\n    x 1\n    z 3",
        "SOS\n S2 SOS set1 7\n    x:1\n    y:2\n    z:3",
        "SOS\n S2\n    x\n    y\n    z",
        "SETS\n S2 set1 1\n    set1 z 1\n    set1 y 2\n    set1 x 3",
    ],
)
def test_sets_as_tools_write_them_in_mps(rest):
    assert rows_of(mps(rest, columns=" x r 1\n y r 1\n z r 1"))[1:] == [("set1:sos", "x*z", 0, 0)]


def test_a_set_between_markers():
    columns = (
        " w r 1\n S2 s 'MARKER' 'SOSORG'\n x r 1\n x obj 1\n y r 1\n z r 1\n s 'MARKER' 'SOSEND'\n v r 1"
    )
    assert rows_of(mps(columns=columns))[1:] == [("s:sos", "x*z", 0, 0)]


def test_an_indicator_on_a_range():
    program = mps("RHS\n B r 1\nRANGES\n B r 1\nBOUNDS\n BV B y\n UI B x 4\nINDICATORS\n IF r y 0")
    assert table(program).keys() == {(1, 0), (2, 0), *((x, 1) for x in range(5))}


def test_the_pairs_of_all_sets_are_limited():
    sets = "SOS\n S1:: a:1 b:2 c:3 d:4\n S2:: a:1 b:2 c:3 d:4"
    with limits(terms=9):
        assert len(lp(rest=sets).constraints()) == 9
    with (
        limits(terms=8),
        pytest.raises(LimitError, match=r"^f:7: .* of 4 members, is past the limit terms=8"),
    ):
        lp(rest=sets)


@pytest.mark.parametrize(
    ("reader", "parts", "message"),
    [
        (
            lp,
            {"rows": "r: b = 1 -> x >= 2"},
            "f:4: the variable of an indicator must be binary, and b is not",
        ),
        (lp, {"rows": "r: b = 2 -> x >= 2"}, "f:4: the variable of an indicator is compared with 0 or 1"),
        (lp, {"rows": "r: b >= 1 -> x >= 2"}, "f:4: expected a variable, = and 0 or 1"),
        (lp, {"rows": "r: a + b = 1 -> x >= 2"}, "f:4: expected a variable, = and 0 or 1"),
        (lp, {"rows": "r: b = 1 <-> x >= 2"}, "f:4: equivalences"),
        (lp, {"rest": "SOS\n s: S3:: x:1"}, "f:6: expected S1 or S2"),
        (lp, {"rest": "SOS\n x:1"}, "f:6: expected S1 or S2 to open a set"),
        (lp, {"rest": "SOS\n s: S1:: x y"}, "f:6: expected a set"),
        (lp, {"rest": "SOS\n s: S1:: x:1 x:2"}, "f:6: set s lists x twice"),
        (lp, {"rest": "SOS\n s: S2:: x:1 y:1 z:2"}, "f:6: set s has no order"),
        (mps, {"rest": "SOS\n S1 s\n q 1"}, "f:11: there is no column 'q'"),
        (mps, {"rest": "INDICATORS\n IF r x 1"}, "f:10: the variable of an indicator must be binary"),
        (mps, {"rest": "INDICATORS\n IF obj x 1"}, "f:10: row obj is no constraint"),
        (mps, {"rest": "INDICATORS\n IF r x 1\n IF r y 1"}, "f:11: .* has an indicator already"),
        (mps, {"rest": "INDICATORS\n IF r x"}, "f:10: expected IF, a row"),
    ],
)
def test_refusals(reader, parts, message):
    with pytest.raises(FormatError, match=f"^{message}"):
        reader(**parts)


def random_wbo(rng):
    """Return a WBO file, and the cost of each of its feasible points by the definition."""
    names = ["x1", "x2", "x3", "x4"]
    rows = [(rng.choice([0, 1, 3, 8]), *random_comparison(rng, names)) for _ in range(rng.randint(1, 5))]
    if rng.random() < 0.3:
        rows.append((2, "+2 x1 ~x2 +1 x3 >= 2", lambda point: point["x1"] and not point["x2"]))
    top = rng.choice([None, 4, 9, 99])
    lines = [f"[{weight}] {text} ;" if weight else f"{text} ;" for weight, text, _ in rows]
    costs = {}
    for values in itertools.product((0, 1), repeat=4):
        failed = [weight for weight, _, holds in rows if not holds(dict(zip(names, values)))]
        if all(failed) and (top is None or sum(failed) < top):
            costs[values] = sum(failed)
    return "\n".join([f"* #variable= 4 #constraint= {len(rows)}", f"soft: {top or ''} ;", *lines]), costs


def test_soft_rows_mean_their_definition_and_keep_their_spelling():
    for seed in CASES:
        text, costs = random_wbo(random.Random(seed))
        program, least = parsed(text, "wbo"), {}
        for point, value in table(program).items():
            least[point[-4:]] = min(value, least.get(point[-4:], value))
        assert least == costs, text
        again = written(program, "wbo")
        assert again.startswith("* #variable= 4 ") and not re.search(
            "polykern (?!factor|objective zero)", again
        ), again
        assert plain(parsed(again, "wbo")) == plain(program), text


def test_compressed_soft_rows_verify_as_written():
    for seed in CASES[::2]:
        program = parsed(random_wbo(random.Random(seed))[0], "wbo")
        compression = program.compress("fast")
        result = parsed(written(compression.program, "wbo"), "wbo")
        assert plain(result) == plain(compression.program), seed
        verify(program, result, compression.certificate)


def test_what_wbo_is_written():
    lines = ["soft: 6 ;", "[2] +1 x1 +2 x2 >= 3 ;", "+1 x1 +1 x2 >= 1 ;", "[5] -1 x1 >= 0 ;"]
    head, *rest = written(parsed("\n".join(lines), "wbo"), "wbo").splitlines()
    assert rest == lines
    assert (
        head == "* #variable= 2 #constraint= 3 #equal= 0 intsize= 3 #soft= 2 mincost= 2 maxcost= 5 sumcost= 7"
    )


def test_the_variable_of_a_soft_row_takes_no_name_of_the_file():
    assert list(parsed("soft: ;\n[1] +1 soft1 +1 y >= 2;", "wbo").bounds()) == ["soft1", "y", "soft2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("soft: ;\n[-1] +1 x1 >= 1;", "f:2: the weight of a soft row cannot be negative"),
        ("soft: ;\n[1 +1 x1 >= 1;", "f:2: expected ']'"),
        ("soft: x1;", "f:1: expected the top cost"),
        ("soft: ;\nmin: +1 x1;", "f:2: several objectives"),
        ("min: +1 x1;\n[1] +1 x1 >= 1;", "f:2: soft rows beside an objective"),
    ],
)
def test_refusals_of_wbo(text, message):
    with pytest.raises(FormatError, match=f"^{message}"):
        parsed(text, "wbo")
