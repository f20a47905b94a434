"""``solve`` beside plain solvers, on the public instances with large numbers."""

import importlib.util
import math
import statistics
import sys
import time
from fractions import Fraction

from polykern import check, read
from tests.benchmarks import peers
from tests.benchmarks.tools import in_fresh_process, shown, table
from tests.shared import large_files

SECONDS, TOLERANCE = 15, 1e-5
OURS = "polykern"
#: The peers whose arithmetic is exact, so that a finished run is a proof.
EXACT = ("CP-SAT", "Exact")


def ours(path):
    start = time.perf_counter()
    program = read(path)
    solution = program.solve(time_limit=SECONDS, snap=False)
    value = None if solution.value is None else str(solution.value)
    seconds = time.perf_counter() - start
    return {"status": solution.status, "value": value, "proved": solution.proved, "seconds": seconds}


def checking_share(path):
    """Return the time of checking an answer's certificate over that of finding it, if there is one."""
    program, start = read(path), time.perf_counter()
    solution = program.solve(time_limit=SECONDS, certificate=True, snap=False)
    found = time.perf_counter()
    if solution.certificate is None:
        return None
    check(program, solution.certificate)
    return (time.perf_counter() - found) / (found - start)


def is_finished(answer):
    return answer["status"] in ("optimal", "infeasible")


def true_optimum(program, published, answers):
    """Return the optimum, or ``None`` for an infeasible model, and the share by which it may be off."""
    own, is_integer = answers[OURS], all(map(program.is_integer, program.bounds()))
    if published == "UNSAT" or (published == "" and own["status"] == "infeasible" and own["proved"]):
        return None, 0
    # A peer's point counts only in an all-integer model, where it was checked exactly.
    values = [
        Fraction(each["value"]) for each in (answers.values() if is_integer else [own]) if each.get("value")
    ]
    best = (max if program.is_maximization() else min)(values, default=0)
    if published != "" and not math.isclose(best, published, rel_tol=TOLERANCE):
        return published, TOLERANCE
    return best, 0 if is_integer else TOLERANCE


def measure(path, published):
    """Return each solver's answer, with a verdict on it if it finished."""
    answers = {OURS: in_fresh_process(ours, str(path))}
    for name in peers.PEERS:
        (answer,) = peers.ask(name, [path], SECONDS)
        answers[name] = {**answer, "proved": name in EXACT and is_finished(answer)}
    optimum, tolerance = true_optimum(read(path), published, answers)
    for answer in filter(is_finished, answers.values()):
        answer["right"] = peers.is_right(answer, optimum, tolerance)
    return answers


def cell(answer):
    if not is_finished(answer):
        return "" if answer["status"] == "refused" else "–"
    if not answer["right"]:
        return "wrong"
    return f"**{answer['seconds']:.1f}**" if answer["proved"] else f"{answer['seconds']:.1f}"


def run():
    if not importlib.util.find_spec("exact"):
        sys.exit("against_peers needs the package exact")
    results, checks = [], []
    for path, published in large_files():
        results.append(answers := measure(path, published))
        shown(path.name.split(".")[0], *map(cell, answers.values()))
        if answers[OURS]["proved"] and (share := in_fresh_process(checking_share, str(path))) is not None:
            checks.append(share)
    rows = []
    for name in (OURS, *peers.PEERS):
        finished = [answers[name] for answers in results if is_finished(answers[name])]
        right = [answer for answer in finished if answer["right"]]
        certified = (
            f"{len(checks)}, checked in {statistics.median(checks):.0%} of the time" if name == OURS else ""
        )
        rows.append(
            [name, len(right), len(finished) - len(right), sum(each["proved"] for each in right), certified]
        )
    return [table([f"Of {len(results)} files", "Right", "Wrong", "Proved", "With a certificate"], *rows)]
