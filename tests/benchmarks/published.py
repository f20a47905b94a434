"""``solve`` against the published answers of the public all-integer instances."""

import csv
import re
import time
from fractions import Fraction

from polykern import OutOfReachError, Program, Solution, read, read_instance
from polykern.problems import Knapsack
from tests.benchmarks.tools import table
from tests.shared import DATA, data_files

SECONDS = 15
MODEL_FOLDERS = ("opb", "lp", "mps", "qplib", "wcnf")
DECISIONS = ("hitting_set", "maxcut", "binpacking")


def reported_answer(path):
    """Return the answer that a model of reports/ gives in its first line."""
    match = re.search(r"Optimum (\d+)", path.read_text().splitlines()[0])
    return match[1] if match else "SAT"


def _subject(path, equivalent):
    """Return a file's program or problem; a graph or a packing is asked to reach the published value."""
    folder = path.parent.name
    if folder in MODEL_FOLDERS:
        return read(path)
    number = re.search(r"\d+|$", equivalent)[0]
    problem, options = {
        "knapsack": ("knapsack", {"instance": 1}),
        "cnf": ("subset-sum", {}),
        "hitting_set": ("hitting-set", {"k": number}),
        "maxcut": ("max-cut", {"target": number}),
        "binpacking": ("bin-packing", {"k": int(number or 1) - 1}),
    }[folder]
    instance = read_instance(problem, path, **options)
    # Its own `solve` may answer no, since k bins are too few; the program asks for k + 1.
    return instance.program() if folder == "binpacking" else instance


def solved(subject):
    """Solve as a user would: a problem by its own ``solve``, whose solution is then checked."""
    if isinstance(subject, Program):
        return subject.solve(time_limit=SECONDS)
    try:
        found = subject.solve(time_limit=SECONDS)
    except OutOfReachError:
        return Solution("unknown")
    if found is None:
        return Solution("infeasible")
    assert subject.is_solution(found)
    profit = sum(subject.profits[item] for item in found) if isinstance(subject, Knapsack) else 0
    return Solution("optimal", profit)


def instances():
    """Yield the name, the subject and the published answer; of a file of several instances, the first."""
    for path in data_files("reports"):
        yield f"reports/{path.name}", read(path), reported_answer(path)
    with open(DATA / "MANIFEST.tsv", encoding="utf-8", newline="") as manifest:
        entries = list(csv.DictReader(manifest, delimiter="\t"))
    for entry in entries:
        path, equivalent = DATA / entry["file"], entry["published answer"]
        if equivalent and ".facts" not in path.suffixes:
            program = _subject(path, equivalent)
            if path.parent.name in DECISIONS:
                yield f"{entry['file']}, reaching {equivalent.removeprefix('<= ')}", program, "SAT"
            elif not isinstance(program, Program) or all(map(program.is_integer, program.bounds())):
                yield entry["file"], program, re.search(r"UNSAT|SAT|-?\d+(\.\d+)?", equivalent)[0]


def agrees(solution, equivalent, maximize):
    """Tell whether a solution is the published answer, or unknown with no better point than that."""
    if equivalent in ("SAT", "UNSAT"):
        possible = ("optimal" if equivalent == "SAT" else "infeasible", "unknown")
        return solution.status in possible and (equivalent == "SAT" or solution.point is None)
    if solution.value is None:
        return solution.status == "unknown"
    excess = round(Fraction(solution.value), len(equivalent.partition(".")[2])) - Fraction(equivalent)
    return excess == 0 or (solution.status == "unknown" and (excess < 0) == maximize)


def run():
    title = "## Published answers\n\n"
    if not DATA.is_dir():
        return title + "Not run: the public instances are not here.\n"
    rows, wrong = [], []
    for name, subject, equivalent in instances():
        program = subject if isinstance(subject, Program) else subject.program()
        start = time.perf_counter()
        solution = solved(subject)
        seconds = time.perf_counter() - start
        value = solution.value if program.objective() is not None else None
        shown = "" if value is None else str(value if isinstance(value, int) else float(value))
        rows.append([name, program.bits(), equivalent, solution.status, shown, f"{seconds:.1f} s"])
        wrong += [name] * (not agrees(solution, equivalent, program.is_maximization()))
    assert not wrong, f"solve contradicts the published answer of {wrong}"
    unknown = sum(row[3] == "unknown" for row in rows)
    return (
        f"{title}`solve(time_limit={SECONDS})` on every public file that has only integer "
        "variables and a published answer; an instance of a problem, but for Bin Packing, goes through "
        "that problem's own `solve`. A formula goes through its reduction to Subset Sum, and a graph or "
        f"a packing is asked whether it reaches the published value. Of {len(rows)}, "
        f"{len(rows) - unknown} give that answer, {unknown} are unknown at the time limit, and none gives "
        "another.\n\n"
        f"{table(['file', 'bits', 'published', 'status', 'value', 'time'], *rows)}\n"
    )
