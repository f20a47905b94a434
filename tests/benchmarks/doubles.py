"""How often snapping changes a random double or restores a fraction, and what the warning costs."""

import random
import time
from fractions import Fraction

from polykern import read
from polykern.core.model import Model, Row, term_count
from polykern.core.numbers import to_number
from polykern.programs.snapping import snapped, suspects
from tests.shared import data_files

DRAWS = 400_000


def in_rows(rows):
    return Model(
        {}, [Row("r", {((f"x{k}", 1),): to_number(c) for k, c in enumerate(r)}, None, 1) for r in rows]
    )


def false_snaps(rng):
    def shares():
        row = [rng.random() for _ in range(20)]
        return [x / sum(row) for x in row]

    kinds = {
        "uniform from 0 to 1": lambda: [rng.random() for _ in range(20)],
        "from 10⁻⁹ to 10⁹": lambda: [10 ** rng.uniform(-9, 9) for _ in range(20)],
        "divided by their sum": shares,
    }
    for name, draw in kinds.items():
        changed = len(snapped(in_rows(draw() for _ in range(DRAWS // 20)))[1])
        yield f"| {name} | {changed} of {DRAWS:,} |"


def restored_rows(rng):
    for digits in (4, 6, 8, 9):
        rows = [[rng.randrange(1, 10**digits // 10) for _ in range(20)] for _ in range(200)]
        model = snapped(in_rows([weight / sum(row) for weight in row] for row in rows))[0]
        whole = sum(
            list(new.terms.values()) == [Fraction(weight, sum(row)) for weight in row]
            for row, new in zip(rows, model.rows)
        )
        yield f"| 10^{digits} | {whole} of 200 |"


def warning_costs():
    reading = looking = terms = 0
    warned, paths = [], [path for path in data_files("large", "netlib") if path.suffix == ".gz"]
    for path in paths:
        start = time.process_time()
        model = read(path, assume="infinite")._model
        middle = time.process_time()
        warned += [path.name.partition(".")[0]] if suspects(model) else []
        reading, looking = reading + middle - start, looking + time.process_time() - middle
        terms += term_count(model)
    return (
        f"On {len(paths)} public models with {terms:,} terms, looking for such numbers took "
        f"{looking / reading:.1%} of the time of reading them. It warned of: {', '.join(warned) or 'none'}."
    )


def run():
    rng = random.Random(0)
    return "\n".join(
        [
            "## Numbers that went through doubles\n",
            "Random doubles, in rows of 20, that `snap` changes:\n",
            "| Doubles | Changed |\n|---|---|",
            *false_snaps(rng),
            "\nRows of 20 random integers, each divided by their sum, that come back whole:\n",
            "| The sum is about | Rows |\n|---|---|",
            *restored_rows(rng),
            "",
            warning_costs(),
        ]
    )
