import gzip
import itertools
from fractions import Fraction

import pytest

from polykern import FormatError, LimitError, PolykernError, limits
from tests.formats.instances.helpers import SAMPLES, facts

KNAPSACK = {"weights": [4, 5, 6], "profits": [5, 6, 7], "capacity": 10, "target": None}
BINS = {"sizes": [7, 7, 3, 2], "capacity": 10, "k": 2}
EXPECTED = {
    **dict.fromkeys(["pisinger", "pisinger-csv", "jooken", "table"], KNAPSACK),
    **dict.fromkeys(["bpplib", "csp", "bpa"], BINS),
    "numbers": {"numbers": [4, -5, 6, Fraction(7, 2)], "target": 9, "multiplicities": None},
    "cnf": {"numbers": [1010, 1001, 110, 100, 10, 10, 1, 1], "target": 1133, "multiplicities": None},
    "hgr": {"sets": [{1, 2}, {2, 3, 4}, {4}], "weights": {1: 1, 2: 1, 3: 1, 4: 1}, "k": 2, "budget": 2},
    "dimacs": {
        "vertices": {1: Fraction(1, 2), 2: 10**20, 3: 4},
        "edges": {(frozenset({1, 2}), None): 1, (frozenset({2, 3}), None): 1},
        "k": 3,
        "budget": 5,
    },
    "rudy": {
        "vertices": dict.fromkeys([1, 2, 3, 4]),
        "edges": {(frozenset({1, 2}), 5): 1, (frozenset({2, 3}), -1): 1, (frozenset({1, 3}), 0): 1},
        "target": 5,
    },
}
SAVED = [
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.replace("\n", "\r"),
    lambda text: text.replace(" ", "\t"),
    lambda text: text.replace(" ", "\xa0").encode("cp1252"),
    lambda text: text.replace("-", "\u2212"),
    lambda text: "\n" + text.replace("\n", "  \n\n").rstrip(),
    str.upper,
    lambda text: gzip.compress(text.encode()),
]


@pytest.mark.parametrize("layout", EXPECTED)
def test_each_layout_is_told_and_read_however_it_was_saved(read, layout):
    problem, text, options = SAMPLES[layout]
    assert facts(read(problem, text, **{**options, "layout": layout})) == EXPECTED[layout]
    for save in (str, *SAVED):
        assert facts(read(problem, save(text), **options)) == EXPECTED[layout]


@pytest.mark.parametrize("layout", SAMPLES)
def test_a_file_that_is_cut_off_anywhere_is_refused(read, layout):
    problem, text, options = SAMPLES[layout]
    last = max(text.rstrip("-\n").rfind(separator) for separator in " \t\n,;")
    for end in range(last + 2):
        with pytest.raises(FormatError):
            read(problem, text[:end], **options)


def test_a_multi_knapsack_is_a_program(read):
    problem, text, _ = SAMPLES["mknap"]
    program, decision = read(problem, text), read(problem, text, target=11)
    assert program.is_maximization() and decision.objective() is None
    for a, b, c in itertools.product((0, 1), repeat=3):
        point, profit = {"x1": a, "x2": b, "x3": c}, 5 * a + 6 * b + 7 * c
        fits = 4 * a + 5 * b + 6 * c <= 10 and a + c <= 2
        assert (program.is_feasible(point), program.objective_value(point)) == (fits, profit)
        assert decision.is_feasible(point) == (fits and profit >= 11)
    assert facts(read(problem, text[2:], layout="mknap")) == facts(program)
    assert read(problem, "1\n3 3 0\n1 2 3\n1 1 1\n2 2 2\n3 3 3\n4 5 6\n").bits() == 3


def test_pisingers_columns_and_solution_line(read):
    assert facts(read("knapsack", "3 10\n5 4\n6 5\n7 6\n1 0 1\n")) == KNAPSACK
    assert facts(read("knapsack", "3 10\n4 5\n5 6\n6 7\n", columns="weight,profit")) == KNAPSACK
    assert facts(read("knapsack", "n;capacity\n3;10\nweight;value\n4;5\n5;6\n6;7\n")) == KNAPSACK


def test_several_bin_packing_instances(read):
    text = " 2\n u1\n 9 1 1\n5\n u4\n 10 4 2\n7\n7\n3\n2\n"
    assert facts(read("bin-packing", text, k=2, instance=2)) == BINS


def test_what_is_left_out_does_not_bind(read):
    text = "weight 1 5\nweight 2 -1\nweight 3 7\nweight 4 2\np hs 4 1\n1 2\n"
    assert read("hitting-set", text, k=2).budget == 12
    assert read("hitting-set", text, target=1).k == 4
    assert read("hitting-set", SAMPLES["hgr"][1], target="2.5").k == 2
    packing = read("set-packing", SAMPLES["hgr"][1], k=2)
    assert (packing.target, packing.exact, packing.solve()) == (2, True, [0, 2])
    assert not read("set-packing", SAMPLES["hgr"][1], k=2, target=1, at_most=True).exact


def test_without_k_and_target_a_problem_optimises(read):
    assert read("max-cut", SAMPLES["rudy"][1]).program().is_maximization()
    assert read("hitting-set", SAMPLES["hgr"][1]).program().solve().value == 2
    assert read("set-packing", SAMPLES["hgr"][1], target=2).solve() == [0, 2]


def test_edges_in_both_directions(read):
    edges = "e 1 2 3\ne 2 1 3\n"
    for head, options, total in [(1, {}, 3), (2, {"mirrored": "once"}, 3), (2, {"mirrored": "twice"}, 6)]:
        assert read("max-cut", f"p edge 2 {head}\n{edges}", target=1, **options).graph.size("weight") == total
    with pytest.raises(FormatError, match="--mirrored"):
        read("max-cut", f"p edge 2 2\n{edges}", target=1)


def test_the_complement_of_a_pace_graph(read):
    assert list(read("vertex-cover", "p td 3 2\n1 2\n3 2\n", k=1, complement=True).graph.edges) == [(1, 3)]


@pytest.mark.parametrize(
    ("units", "satisfiable"), [("-1 0 -2 0 -3 0 -4 0 -5 0", False), ("-1 0 -2 0 -3 0 -5 0", True)]
)
def test_a_long_clause_keeps_its_answer(read, units, satisfiable):
    problem = read("subset-sum", f"p cnf 5 {1 + units.count(' 0')}\n1 2 3 4 5 0\n{units}\n%\n0\n")
    assert (problem.solve() is not None) == satisfiable


@pytest.mark.parametrize(
    ("problem", "text", "options", "message"),
    [
        ("knapsack", "", {}, "no numbers"),
        ("knapsack", "id weight profit\n1\n0 4 5\n9\n", {}, "profit before the weight"),
        ("knapsack", "2 10\n5 4\n6 x\n", {}, ":3: 'x' is not a number"),
        ("knapsack", "1 10\n5 4\n6 5\n", {}, ":1: there is too much"),
        ("knapsack", "3 10\n5 4\n6 5\n7 6\n1 0", {}, "too much"),
        ("knapsack", "2\n10\n5 4\n6 5\n", {}, "--layout"),
        ("knapsack", SAMPLES["pisinger"][1], {"k": 2}, "-k does not apply"),
        ("knapsack", SAMPLES["pisinger"][1], {"capacity": 2}, "--layout table"),
        ("knapsack", SAMPLES["pisinger"][1], {"instance": 2}, "holds 1 instance;"),
        ("knapsack", SAMPLES["pisinger-csv"][1], {}, "--instance 1 to 2"),
        ("knapsack", SAMPLES["pisinger-csv"][1][:-15], {"instance": 1}, "cut off"),
        ("knapsack", SAMPLES["mknap"][1] + "4\n", {}, ":8: there are numbers after"),
        ("knapsack", "1 1\n1 1\n", {"layout": "rudy"}, "layout for knapsack must be one of"),
        ("knapsack", "1 1\n1 1\n", {"target": "a"}, "target: 'a' is not a number"),
        ("sudoku", "1", {}, "problem must be one of"),
        ("subset-sum", "1 2 3", {}, "--target"),
        ("subset-sum", "target 1\ntarget 2\n3\n", {}, ":2: the target differs"),
        ("subset-sum", "k 1\ntarget 2\n3\n", {}, ":1: a 'k' line does not apply"),
        ("subset-sum", SAMPLES["cnf"][1], {"target": 1}, "--target does not apply"),
        ("subset-sum", "p cnf 2 1\n1 3 0\n", {}, ":2: expected a variable from 1 to 2"),
        ("hitting-set", SAMPLES["hgr"][1], {"k": -1}, "k must be at least 0"),
        ("hitting-set", "p hs 2 1\n0 1\n", {"k": 1}, ":2: expected an element from 1 to 2"),
        ("hitting-set", "p ds 2 1\n1 2\n", {"k": 1}, "expected 'p hs elements sets'"),
        ("hitting-set", "c polykern set-weight 1 2\np hs 2 1\n1 2\n", {"k": 1}, ":1: a 'set-weight' line"),
        ("hitting-set", "c polykern colour 1\np hs 2 1\n1 2\n", {"k": 1}, "'colour'"),
        ("hitting-set", "name 1 5\nname 2 5\np hs 2 1\n1 2\n", {"k": 1}, "same name"),
        ("set-packing", SAMPLES["hgr"][1], {"k": 1, "at_most": True}, "--target"),
        ("vertex-cover", "p edge 2 1\ne 1 2\nn 1 5\n", {"k": 1}, "number 2 has no weight"),
        ("vertex-cover", "p edge 1 0\nn 1 5\nn 1 6\n", {"k": 1}, ":3: number 1 has a second weight"),
        ("max-cut", SAMPLES["rudy"][1], {"target": 1, "complement": True}, "--complement does not apply"),
        ("bin-packing", SAMPLES["bpa"][1], {}, "number of bins; give it with -k"),
        ("bin-packing", "7\n7\n3\n", {"k": 1}, "--capacity"),
        ("bin-packing", SAMPLES["bpplib"][1], {"k": 1, "capacity": 10}, "--layout numbers"),
        ("bin-packing", "3\n10\n1 5\n2 6\n3 7\n", {"k": 1}, "--layout csp"),
        ("bin-packing", "1\n10\n5 1.5\n", {"k": 1}, ":3: a demand must be a whole number"),
    ],
)
def test_errors_name_the_cause(read, problem, text, options, message):
    with pytest.raises(PolykernError, match=message):
        read(problem, text, **options)


@pytest.mark.parametrize(
    ("problem", "text", "options"),
    [
        ("knapsack", "99999999999 5\n1 1\n", {}),
        ("knapsack", "1 5\n1 1e99999999999\n", {}),
        ("knapsack", "1\n99999999999 2 0\n1 1\n1 1 1 1\n", {}),
        ("subset-sum", "p cnf 1000000 0\n", {}),
        ("hitting-set", "p hs 99999999999 0\n", {"k": 1}),
        ("max-cut", "99999999999 0\n", {"target": 1}),
        ("vertex-cover", "p edge 100000 0\n", {"k": 1, "complement": True}),
        ("bin-packing", "1\n10\n5 99999999999\n", {"k": 1}),
    ],
)
def test_declared_counts_obey_the_limits(read, problem, text, options):
    with pytest.raises(LimitError, match=r"instance\.txt.*--limit"):
        read(problem, text, **options)


def test_the_limit_is_adjustable(read):
    with limits(declared=2), pytest.raises(LimitError, match=":1: the number of items"):
        read("knapsack", SAMPLES["pisinger"][1])
