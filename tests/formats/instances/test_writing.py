import random
from fractions import Fraction

import networkx as nx
import pytest

from polykern import PolykernError, Program
from polykern.formats.instances.files import read_instance, write_instance
from polykern.problems import BinPacking, HittingSet, Knapsack, MaxCut, SetPacking, SubsetSum, VertexCover
from tests.formats.instances.helpers import SAMPLES, facts

LAYOUTS = {
    "knapsack": ["pisinger", "jooken", "table"],
    "subset-sum": ["numbers", "table"],
    "hitting-set": ["hgr"],
    "set-packing": ["hgr"],
    "max-cut": ["rudy", "dimacs"],
    "vertex-cover": ["dimacs"],
    "bin-packing": ["bpplib", "csp", "numbers", "table"],
}
NAMES = [-3, 0, 1, 2, 10**700, "1", "two  words", 'a"\n\xa0\u2212é', "", (1, ("a", 2)), ()]


def random_instance(problem, rng):
    pool = rng.choice([[1], [0, 1, 2, 3], [5, 100, 234], [-7, Fraction(-1, 3), Fraction(5, 4), 0, 10**700]])
    count, k = rng.randrange(6), rng.randrange(4)
    first, second, (side, other) = (rng.choices(pool, k=length) for length in (count, count, 2))
    names = rng.choice([rng.sample(NAMES, count), rng.sample(range(1, count + 1), count)])
    sets = [rng.sample(names, rng.randint(0, count)) for _ in first]
    graph = rng.choice([nx.Graph, nx.MultiGraph])()
    graph.add_nodes_from(names)
    pairs = [rng.choices(names, k=2) for _ in first]
    if problem == "max-cut":
        graph.add_weighted_edges_from((*pair, weight) for pair, weight in zip(pairs, first))
        return MaxCut(graph, side)
    graph.add_edges_from(pairs)
    nx.set_node_attributes(graph, dict(zip(names, first)), "weight")
    return {
        "knapsack": Knapsack(first, second, side, rng.choice([None, other])),
        "subset-sum": SubsetSum(first, side, rng.choice([None, [abs(int(n)) for n in second]])),
        "hitting-set": HittingSet(sets, dict(zip(names, first)), k, side),
        "set-packing": SetPacking(sets, first, k, side, rng.random() < 0.5),
        "vertex-cover": VertexCover(graph, k, side),
        "bin-packing": BinPacking(map(abs, first), abs(side), k),
    }[problem]


@pytest.mark.parametrize(("problem", "layout"), [(p, layout) for p in LAYOUTS for layout in LAYOUTS[p]])
def test_what_is_written_reads_back_with_no_option(tmp_path, problem, layout):
    rng, path = random.Random(layout), tmp_path / "out"
    for _ in range(70):
        instance = random_instance(problem, rng)
        write_instance(instance, path, layout=layout)
        assert facts(read_instance(problem, path)) == facts(instance), path.read_text()


def test_sizes_that_look_like_item_numbers(tmp_path):
    write_instance(BinPacking([1, 2, 2, 3], 5, 2), tmp_path / "out", layout="csp")
    assert read_instance("bin-packing", tmp_path / "out").sizes == [1, 2, 2, 3]


@pytest.mark.parametrize("target", [None, 11])
def test_a_multi_knapsack_reads_back(read, tmp_path, target):
    program = read("knapsack", SAMPLES["mknap"][1], target=target)
    write_instance(program, tmp_path / "out.gz")
    assert facts(read_instance("knapsack", tmp_path / "out.gz")) == facts(program)


def test_the_written_form_is_fixed(read, tmp_path):
    """Files of the first version must always read."""
    instance = HittingSet([{"a", 7}, set()], {"a": Fraction(1, 2), 7: 3}, 1, 2)
    ours = ["k 1", "budget 2", 'name 1 "a"', "name 2 7", "weight 1 1/2", "weight 2 3"]
    text = "".join(f"c polykern {line}\n" for line in ours) + "p hs 2 2\n1 2\n-\n"
    write_instance(instance, tmp_path / "out.hgr")
    assert (tmp_path / "out.hgr").read_text() == text
    assert facts(read("hitting-set", text)) == facts(instance)
    write_instance(Knapsack([3], [4], 5), tmp_path / "out.CSV")
    assert (tmp_path / "out.CSV").read_text() == "capacity,5\ncount,1\nprofit,weight\n4,3\n"


def test_a_refusal_leaves_the_file_as_it_was(tmp_path):
    program = Program()
    program.minimize(program.new_variable(binary=True)[0])
    (tmp_path / "out").write_text("before")
    for instance, layout, message in [
        (HittingSet([{0.5}], {0.5: 1}, 1, 1), None, "not float"),
        (Knapsack([1], [1], 1), "rudy", "pisinger or jooken or table"),
        (program, None, "polykern.write"),
        ([1, 2], None, "no layout holds a list"),
    ]:
        with pytest.raises(PolykernError, match=message):
            write_instance(instance, tmp_path / "out", layout=layout)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["before"]
