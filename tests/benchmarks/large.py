"""What each mode of compression does to the public instances with large numbers."""

import random
from fractions import Fraction

from polykern import QQ, PolykernError, PolynomialRing, Program, read, verify
from tests.benchmarks.tools import in_fresh_process, peak_megabytes, seconds, table, timed
from tests.shared import DATA, large_files

BITS = 20
MODES = ({}, {"keep": "optimum"}, {"objective_bits": BITS}, {"keep": "optimum", "objective_bits": BITS})


def cell(program, options, optimum):
    try:
        result, elapsed = timed(program.compress, **options)
    except PolykernError as error:
        assert "has no bound" in str(error)
        return "unbounded"
    verify(program, result.program, result.certificate, keep=result.keep, loss=result.loss)
    text = str(result.program.bits())
    if "objective_bits" in options and program.objective() is not None:
        assert result.rows[0].bits_after <= BITS
    if result.loss:
        share = result.loss / abs(Fraction(optimum or result._findings.best_value))
        text += f", loss {float(share):.1e}".replace("e-0", "e-")
    return f"{text} ({seconds(elapsed)})"


def growth(terms):
    """Fit an objective on one item from each group of ten; return the time and the memory that it takes."""
    before, rng, ring = peak_megabytes(), random.Random(0), PolynomialRing(QQ, terms, "x")
    program, gens = Program(ring, bounds=(0, 1)), ring.gens()
    program.minimize(ring.sum(rng.getrandbits(60) * x for x in gens))
    for start in range(0, terms, 10):
        program.add_constraint(ring.sum(gens[start : start + 10]) == 1)
    return timed(program.compress, objective_bits=BITS)[1], peak_megabytes() - before


def run():
    title = "## Public instances with large numbers\n\n"
    if not DATA.is_dir():
        return title + "Not run: the public instances are not here.\n"
    rows = []
    for path, optimum in large_files():
        program = read(path)
        value = optimum if isinstance(optimum, Fraction) else None
        rows.append(
            [path.name.split(".")[0], program.bits(), *(cell(program, mode, value) for mode in MODES)]
        )
    (time, memory), (more_time, more_memory) = (
        in_fresh_process(growth, terms) for terms in (10_000, 100_000)
    )
    return (
        f"{title}Bits of the largest number in the whole program, and the time; each result is verified. "
        f"With `objective_bits={BITS}` every objective has at most {BITS} bits, so more are those of a "
        "row, which `max_bits` would split. The loss is a share of the published optimum or, where there "
        "is none, of the best value that the search found. *Unbounded* is the error that names a "
        "variable without a bound.\n\n"
        + table(
            ["File", "Before", "default", "`--keep optimum`", f"`--objective-bits {BITS}`", "both"], *rows
        )
        + f"\n\nFitting 10,000 unrelated 60-bit terms in groups of ten takes {seconds(time)} and "
        f"{memory:.0f} MB. Ten times the terms take {more_time / time:.1f} times the time and "
        f"{more_memory / memory:.1f} times the memory (goal: at most 15).\n"
    )
