"""``solve`` against the published answers of the public all-integer instances."""

import csv
import re
import time
from fractions import Fraction

from polykern import OutOfReachError, Program, Solution, read, read_instance
from polykern.problems import Knapsack
from tests.benchmarks.tools import shown, table
from tests.shared import DATA, data_files

SECONDS = 15
MODEL_FOLDERS = ("opb", "lp", "mps", "qplib", "wcnf")
DECISIONS = ("hitting_set", "maxcut", "binpacking")


def reported_answer(path):
    """Return the answer that a model of reports/ gives in its first line."""
    match = re.search(r"Optimum (\d+)", path.read_text().splitlines()[0])
    return match[1] if match else "SAT"


def _subject(path, answer):
    """Return a file's program or problem; a graph or a packing is asked to reach the published value."""
    folder = path.parent.name
    if folder in MODEL_FOLDERS:
        return read(path)
    number = re.search(r"\d+|$", answer)[0]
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
        path, answer = DATA / entry["file"], entry["published answer"]
        if answer and ".facts" not in path.suffixes:
            program = _subject(path, answer)
            if path.parent.name in DECISIONS:
                yield f"{entry['file']}, reaching {answer.removeprefix('<= ')}", program, "SAT"
            elif not isinstance(program, Program) or all(map(program.is_integer, program.bounds())):
                yield entry["file"], program, re.search(r"UNSAT|SAT|-?\d+(\.\d+)?", answer)[0]


def agrees(solution, answer, maximize):
    """Tell whether a solution is the published answer, or unproved with no better point than that."""
    if answer in ("SAT", "UNSAT"):
        possible = ("optimal", "feasible") if answer == "SAT" else ("infeasible",)
        return solution.status in (*possible, "unknown")
    if solution.value is None:
        return solution.status == "unknown"
    excess = round(Fraction(solution.value), len(answer.partition(".")[2])) - Fraction(answer)
    return excess == 0 or (solution.status == "feasible" and (excess < 0) == maximize)


def run():
    verdicts = []
    for name, subject, answer in instances():
        program = subject if isinstance(subject, Program) else subject.program()
        start, solution = time.perf_counter(), solved(subject)
        shown(name, answer, solution.status, solution.value, f"{time.perf_counter() - start:.1f} s")
        is_open = solution.status in ("feasible", "unknown")
        is_right = agrees(solution, answer, program.is_maximization())
        verdicts.append("Another answer" if not is_right else "Unfinished" if is_open else "That answer")
    head = ["That answer", "Unfinished", "Another answer"]
    return [table(["Files", *head], [len(verdicts), *map(verdicts.count, head)])]
