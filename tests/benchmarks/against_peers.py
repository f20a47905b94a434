"""``solve`` beside plain solvers, on the public instances with large numbers."""

import importlib.util
import math
import shutil
import statistics
import time
from fractions import Fraction

from polykern import check, read
from tests.benchmarks import peers
from tests.benchmarks.tools import in_fresh_process, table
from tests.shared import DATA, large_files

SECONDS, QUICK, TOLERANCE = 15, 5, 1e-5
OURS = "polykern"
#: The peers whose arithmetic is exact, so that a finished run is a proof.
EXACT = ("CP-SAT", "exact SCIP", "Exact")


def ours(path, proof_time, solver=None):
    start = time.perf_counter()
    program = read(path)
    solution = program.solve(solver, SECONDS, proof_time=proof_time, snap=False, tolerance=0)
    value = None if solution.value is None else str(solution.value)
    seconds = time.perf_counter() - start
    return {"status": solution.status, "value": value, "proved": solution.proved, "seconds": seconds}


def checking_share(path):
    """Return the time of checking an answer's certificate over that of finding it, if there is one."""
    program, start = read(path), time.perf_counter()
    solution = program.solve(time_limit=SECONDS, certificate=True, snap=False, tolerance=0)
    found = time.perf_counter()
    if solution.certificate is None:
        return None
    check(program, solution.certificate)
    return (time.perf_counter() - found) / (found - start)


def is_finished(equivalent):
    return equivalent["status"] in ("optimal", "infeasible")


def true_optimum(program, published, equivalents):
    """Return the optimum, or ``None`` for an infeasible model, and the share by which it may be off."""
    own, is_integer = equivalents[OURS], all(map(program.is_integer, program.bounds()))
    if published == "UNSAT" or (published == "" and own["status"] == "infeasible" and own["proved"]):
        return None, 0
    # A peer's point counts only in an all-integer model, where it was checked exactly.
    values = [
        Fraction(each["value"])
        for each in (equivalents.values() if is_integer else [own])
        if each.get("value")
    ]
    best = (max if program.is_maximization() else min)(values, default=0)
    if published != "" and not math.isclose(best, published, rel_tol=TOLERANCE):
        return published, TOLERANCE
    return best, 0 if is_integer else TOLERANCE


def measure(path, published):
    """Return each solver's answer, with a verdict on it if it finished."""
    equivalents = {OURS: in_fresh_process(ours, str(path), None)}
    for name in peers.PEERS:
        (equivalent,) = peers.ask(name, [path], SECONDS)
        equivalents[name] = {**equivalent, "proved": name in EXACT and is_finished(equivalent)}
    optimum, tolerance = true_optimum(read(path), published, equivalents)
    for equivalent in filter(is_finished, equivalents.values()):
        equivalent["right"] = peers.is_right(equivalent, optimum, tolerance)
    return equivalents


def cell(equivalent):
    if not is_finished(equivalent):
        return "" if equivalent["status"] == "refused" else "–"
    if not equivalent["right"]:
        return "wrong"
    return f"**{equivalent['seconds']:.1f}**" if equivalent["proved"] else f"{equivalent['seconds']:.1f}"


def fastest(equivalents, names):
    return min(
        (equivalents[name]["seconds"] for name in names if equivalents[name].get("right")), default=math.inf
    )


def totals(results):
    tests = {
        "Right": lambda equivalent: equivalent.get("right", False),
        "Proved": lambda equivalent: equivalent.get("right", False) and equivalent["proved"],
        "Wrong": lambda equivalent: not equivalent.get("right", True),
    }
    return [
        [f"**{label}**", *(sum(test(each[name]) for each in results) for name in (OURS, *peers.PEERS))]
        for label, test in tests.items()
    ]


def run():
    title = "## Beside other solvers\n\n"
    if not (DATA.is_dir() and shutil.which("scip") and importlib.util.find_spec("exact")):
        return title + "Not run: it needs the public instances, the program `scip` and the package `exact`.\n"
    results, shares, named, checks = {}, [], [], []
    for path, published in large_files():
        name = path.name.split(".")[0]
        results[name] = equivalents = measure(path, published)
        print(name, *map(cell, equivalents.values()), sep=" | ", flush=True)
        if (plain := fastest(equivalents, ("HiGHS", "CP-SAT"))) < math.inf:
            unproved = in_fresh_process(ours, str(path), 0)
            shares.append(unproved["seconds"] / (1.3 * plain + 0.5) if is_finished(unproved) else math.inf)
            print(f"without a proof: {shares[-1]:.2f} of the goal", flush=True)
        if (plain := fastest(equivalents, ["HiGHS"])) < math.inf:
            unproved = in_fresh_process(ours, str(path), 0, "highs")
            named.append(unproved["seconds"] / (1.3 * plain + 0.5) if is_finished(unproved) else math.inf)
            print(f"HiGHS by name: {named[-1]:.2f} of the goal", flush=True)
        if equivalents[OURS]["proved"] and (share := in_fresh_process(checking_share, str(path))) is not None:
            checks.append(share)
            print(f"checking: {share:.2f} of solving", flush=True)
    quick = [name for name, equivalents in results.items() if fastest(equivalents, peers.PEERS) < QUICK]
    missed = [f"`{name}`" for name in quick if not results[name][OURS].get("right")]
    rows = [[name, *map(cell, equivalents.values())] for name, equivalents in results.items()]
    return (
        f"{title}Seconds by the clock to the right answer, with a limit of {SECONDS} s and one thread, in a "
        "new process each. Bold is a claim in exact arithmetic, – is unfinished, and an empty cell is a "
        "model that the solver does not take. HiGHS runs without a gap. In an all-integer model, an answer "
        "is wrong if its point breaks a row or any solver has a better one. In any model it must be within "
        "10⁻⁵ of the published value or, without one, agree with polykern's exact answer. A peer's time "
        "includes importing it, and polykern's includes reading the file. polykern has exact SCIP at hand. "
        "Exact is the pseudo-Boolean solver of that name.\n\n"
        + table(["File", OURS, *peers.PEERS], *rows, *totals(list(results.values())))
        + f"\n\nSome peer finishes {len(quick)} files rightly in under {QUICK} s, and polykern finishes "
        + (f"all but {', '.join(missed)}" if missed else "them all")
        + f". Plain HiGHS or CP-SAT finishes {len(shares)} rightly. On those, the goal for `proof_time=0` is "
        "1.3 times the faster one's time plus half a second; in the median, polykern takes "
        f'{statistics.median(shares):.2f} of that. With `solver="highs"` and against HiGHS alone it takes '
        f"{statistics.median(named):.2f}, and is within the goal on "
        f"{sum(each <= 1 for each in named)} of {len(named)}.\n\n"
        f"With `certificate=True`, {len(checks)} of the proved files get a certificate in "
        f"that time. Checking it "
        f"takes {statistics.median(checks):.2f} of the time of solving in the median, and "
        f"at most {max(checks):.2f}.\n"
    )
