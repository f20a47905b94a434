"""Toric ideals beside Singular, Markov and Graver bases beside 4ti2, and costs for every right-hand side."""

import random
import shutil
import subprocess

from polykern import (
    QQ,
    OutOfReachError,
    PolynomialRing,
    ToricIdeal,
    compress_costs,
    frank_tardos,
    graver_basis,
    markov_basis,
)
from tests.benchmarks.groebner import processor_time
from tests.benchmarks.tools import in_fresh_process, peak_megabytes, seconds, table, timed
from tests.toric.peer import HAS_4TI2, by_4ti2, line_sums, random_matrix, up_to_sign

PATIENCE = 30
MATRICES = {
    "random 3×7, entries up to 7": random_matrix(random.Random(1), 3, 7, 0, 7),
    "(1223 1224 3674 6119 8569)": [[1223, 1224, 3674, 6119, 8569]],
    "(12223 12224 36674 61119 85569)": [[12223, 12224, 36674, 61119, 85569]],
    "(1 2 … 9)": [list(range(1, 10))],
    "transport, 4×4": line_sums(4, 4),
    "transport, 5×5": line_sums(5, 5),
    "transport, 8×8": line_sums(8, 8),
    "3×3×3 tables": line_sums(3, 3, 3),
    "3×3×4 tables": line_sums(3, 3, 4),
    "4×4×4 tables": line_sums(4, 4, 4),
    "(1 1 10³⁰)": [[1, 1, 10**30]],
}
ELIMINATED = ["random 3×7, entries up to 7", "(1223 1224 3674 6119 8569)"]
GRAVER = ["(1 2 … 9)", "transport, 4×4", "transport, 5×5", "3×3×3 tables"]
MARKOV = ["(12223 12224 36674 61119 85569)", "3×3×3 tables", "3×3×4 tables"]
REFUSED = [("Graver", "transport, 8×8"), ("Graver", "(1 1 10³⁰)"), ("Markov", "4×4×4 tables")]
BASES = {"Graver": graver_basis, "Markov": markov_basis}


def best(job, *arguments):
    """Return a job's result and the least time of three runs, with that of its child processes."""
    times = []
    for _ in range(3):
        start, result = processor_time(), job(*arguments)
        times.append(processor_time() - start)
    return result, min(times)


def singulars(graph, parameters):
    """Return the size of Singular's elimination ideal and its time, or ``None`` if it does not finish."""
    script = f"""
        system("--ticks-per-sec", 1000);
        ring r = 0, ({", ".join(graph.ring().variable_names())}), dp;
        ideal given = {", ".join(map(str, graph.gens()))};
        int start = timer; ideal found = eliminate(given, {"*".join(map(str, parameters))}); timer - start;
        size(found); quit;
    """
    try:
        run = subprocess.run(
            ["Singular", "-q"], input=script, text=True, capture_output=True, timeout=PATIENCE
        )
    except subprocess.TimeoutExpired:
        return None
    milliseconds, size = map(int, run.stdout.split())
    return size, milliseconds / 1000


def ideal_row(name):
    A = MATRICES[name]
    height, width = len(A), len(A[0])
    ring = PolynomialRing(QQ, [f"t{i}" for i in range(height)] + [f"z{j}" for j in range(width)])
    parameters, variables = ring.gens()[:height], ring.gens()[height:]
    graph = ring.ideal([z - ring.monomial(*column, *[0] * width) for z, column in zip(variables, zip(*A))])
    toric, own = best(ToricIdeal, A)
    eliminated, by_elimination = best(graph.elimination_ideal, parameters)
    peer = "not installed"
    if shutil.which("Singular"):
        found = singulars(graph, parameters)
        assert found is None or found[0] == eliminated.ngens()
        peer = f"over {PATIENCE} s" if found is None else seconds(found[1])
    return name, toric.ngens(), seconds(own), eliminated.ngens(), seconds(by_elimination), peer


def basis_row(kind, name):
    found, own = best(BASES[kind], MATRICES[name])
    if not HAS_4TI2:
        return kind, name, f"{len(found):,}", seconds(own), "not installed", ""
    theirs, peer = best(by_4ti2, kind.lower(), MATRICES[name])
    assert up_to_sign(theirs) == up_to_sign(found)
    return kind, name, f"{len(found):,}", seconds(own), seconds(peer), f"{own / peer:.1f}"


def costs_row(name):
    A, results, times = MATRICES[name], [], []
    norm = max(sum(map(abs, g)) for g in graver_basis(A))
    for seed in range(9):
        rng = random.Random(seed)
        costs = [rng.getrandbits(256) for _ in A[0]]
        small, time = timed(compress_costs, A, costs)
        results.append((max(map(abs, small)), small.lower_bound))
        times.append(time)
    bits = sorted(largest.bit_length() for largest, _ in results)
    theorem = max(map(abs, frank_tardos(costs, norm + 1, effort="fast"))).bit_length()
    proved = sum(largest == bound for largest, bound in results)
    return name, theorem, f"{bits[4]} ({bits[0]} to {bits[-1]})", f"{proved} of 9", seconds(sorted(times)[4])


def refusal(kind, name):
    start = processor_time()
    try:
        BASES[kind](MATRICES[name])
    except OutOfReachError:
        return kind, name, seconds(processor_time() - start), f"{peak_megabytes():.0f} MB"
    raise AssertionError(f"the {kind} basis of {name} is within reach")


def run():
    ideals = ("A", "Generators", "`ToricIdeal`", "Gröbner basis", "`elimination_ideal`", "Singular")
    bases = [*(basis_row("Graver", name) for name in GRAVER), *(basis_row("Markov", name) for name in MARKOV)]
    costs = ("A", "Bits by `frank_tardos`, fast", "Bits by `compress_costs`", "Proved smallest", "Time")
    refusals = [in_fresh_process(refusal, *case) for case in REFUSED]
    return [
        table(ideals, *map(ideal_row, ELIMINATED)),
        table(("Basis", "A", "Vectors", "polykern", "4ti2", "Ratio"), *bases),
        table(costs, *map(costs_row, GRAVER)),
        table(("Basis", "A", "Refused after", "Peak memory"), *refusals),
    ]
