"""Reading a text as a file, and instances as plain values that can be compared."""

from collections import Counter

from polykern.formats.instances.files import read_instance
from polykern.programs.program import Program


def reader(folder):
    def read(problem, text, name="instance.txt", **options):
        path = folder / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_instance(problem, path, **options)

    return read


def facts(instance):
    if isinstance(instance, Program):
        return {"model": instance._model}
    found = {name: value for name, value in vars(instance).items() if not name.startswith("_")}
    if "graph" in found:
        graph = found.pop("graph")
        found["vertices"] = dict(graph.nodes(data="weight"))
        found["edges"] = Counter((frozenset((u, v)), weight) for u, v, weight in graph.edges(data="weight"))
    return found


#: A small file of each layout: the problem, the text, and the options that it needs.
SAMPLES = {
    "pisinger": ("knapsack", "3 10\n5 4\n6 5\n7 6\n", {}),
    "pisinger-csv": (
        "knapsack",
        "one\nn 1\nc 9\nz 2\ntime 0.00\n1,2,3,1\n-----\n\ntwo\nn 3\nc 10\nz 12\ntime 0.01\n"
        "1,5,4,1\n2,6,5,0\n3,7,6,1\n-----\n",
        {"instance": 2},
    ),
    "jooken": ("knapsack", "3\n0 5 4\n1 6 5\n2 7 6\n10\n", {}),
    "mknap": ("knapsack", "1\n3 2 12\n5 6 7\n4 5\n6\n1 0 1\n10 2\n", {}),
    "table": ("knapsack", "Trip 2024\ncapacity;10\ncount;3\nitem;weight;value\na;4;5,0\nb;5;6\nc;6;7\n", {}),
    "numbers": ("subset-sum", "target 9\ncount 4\n4 -5\n6\n7/2\n", {"layout": "numbers"}),
    "cnf": ("subset-sum", "c two clauses\np cnf 2 2\n1 2 0\n-1\n0\n", {}),
    "hgr": ("hitting-set", "c k 9\np hs 4 3\n1 2\n2 3 4\n4\n", {"k": 2}),
    "dimacs": ("vertex-cover", "p edge 3 2\nn 1 0.5\nn 2 1e+20\nn 3 4\ne 1 2\ne 3 2\n", {"target": 5}),
    "rudy": ("max-cut", "4 3 \n1 2 5\n3 2 -1\n1 3 0\n", {"target": 5}),
    "bpplib": ("bin-packing", "4\n10\n7\n7\n3\n2\n", {"k": 2}),
    "csp": ("bin-packing", "3\n10\n7\t2\n3\t1\n2\t1\n", {"k": 2}),
    "bpa": ("bin-packing", "u4_00\n10 4 48\n7\n7\n3\n2\n", {"k": 2}),
}
