"""What each mode of compression does to the public instances with large numbers."""

from fractions import Fraction

from polykern import PolykernError, read, verify
from tests.benchmarks.tools import seconds, shown, table, timed
from tests.shared import large_files

BITS = 20
MODES = ({}, {"keep": "optimum"}, {"objective_bits": BITS}, {"keep": "optimum", "objective_bits": BITS})
#: The files that the page lists.
LISTED = ("kidney_011", "pb_Budapest_2024", "QPLIB_3913", "pedigree9", "mad")


def measure(program, options, optimum):
    """Return the bits of the result, the time, and a cell of the table."""
    try:
        result, elapsed = timed(program.compress, **options)
    except PolykernError as error:
        assert "has no bound" in str(error)
        return program.bits(), 0, "refused"
    verify(program, result.program, result.certificate, keep=result.keep, loss=result.loss)
    text = str(bits := result.program.bits())
    if "objective_bits" in options and program.objective() is not None:
        assert result.rows[0].bits_after <= BITS
    if result.loss:
        share = result.loss / abs(Fraction(optimum or result._findings.best_value))
        text += f", loss {float(share):.1e}".replace("e-0", "e-")
    return bits, elapsed, text


def run():
    rows, shrunk, times = {}, [], []
    for path, optimum in large_files():
        name, program = path.name.split(".")[0], read(path, snap=False)
        value = optimum if isinstance(optimum, Fraction) else None
        bits, elapsed, cells = zip(*(measure(program, mode, value) for mode in MODES))
        rows[name] = shown(name, program.bits(), *cells)
        shrunk.append([4 * after <= 3 * program.bits() for after in bits])
        times.append(elapsed)
    return [
        table(
            ["File", "Before", "default", "`--keep optimum`", f"`--objective-bits {BITS}`", "both"],
            *(rows[name] for name in LISTED),
            [f"**of all {len(rows)}, lose a quarter of their bits**", "", *map(sum, zip(*shrunk))],
            ["**slowest**", "", *(seconds(max(mode)) for mode in zip(*times))],
        )
    ]
