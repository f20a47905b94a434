"""Long rows, many rows, and more workers."""

import random
import time
from concurrent.futures import ProcessPoolExecutor

from polykern import QQ, PolynomialRing, Program, verify
from tests import oracles
from tests.benchmarks.tools import in_fresh_process, one_row, peak_megabytes, seconds, table, timed

LONG = {"three levels": "levels", "unrelated": "unrelated", "near multiples of one unit": "near_multiples"}


def long_row(kind, count):
    program = one_row(getattr(oracles, kind)(random.Random(0), count, 900))
    one_row([10**9, 3**20, 7]).compress()  # loads the engine
    result, time = timed(program.compress)
    checking = timed(verify, program, result.program, result.certificate)[1]
    return program.bits(), result.program.bits(), time, checking, peak_megabytes()


def long_rows():
    for name, kind in LONG.items():
        tenth = in_fresh_process(long_row, kind, 10_000)[2]
        before, after, time, checking, peak = in_fresh_process(long_row, kind, 100_000)
        times = map(seconds, (time, tenth, checking))
        yield f"100,000 terms, {name}", f"{before} → {after}", *times, f"{peak:.0f} MB"


def knapsack_rows(rows, length, bits=128):
    rng, ring = random.Random(0), PolynomialRing(QQ, max(rows, 2 * length), "x")
    program, gens = Program(ring, bounds=(0, 1)), ring.gens()
    for _ in range(rows):
        weights = oracles.unrelated(rng, length, bits)
        program.add_constraint(
            ring.sum(w * x for w, x in zip(weights, rng.sample(gens, length))), max=sum(weights) // 2
        )
    return program


def many_rows(count=5000, length=5):
    program, tenth = knapsack_rows(count, length), timed(knapsack_rows(count // 10, length).compress)[1]
    result, time = timed(program.compress)
    checking = timed(verify, program, result.program, result.certificate)[1]
    bits = f"{program.bits()} → {result.program.bits()}"
    return f"{count:,} rows of {length} terms", bits, *map(seconds, (time, tenth, checking)), ""


def workers():
    program, times, texts = knapsack_rows(64, 26, 256), [], []
    for count in (1, 2):
        start = time.perf_counter()
        with ProcessPoolExecutor(count) as pool:
            result = program.compress(executor=pool)
        times.append(time.perf_counter() - start)
        texts.append((str(result.program), result.certificate.to_json()))
    assert texts[0] == texts[1]
    return "64 rows of 26 terms, one worker and two", "", ", ".join(map(seconds, times)), "", "", ""


def run():
    head = ("Program", "Bits", "`compress`", "At a tenth of the size", "`verify`", "Peak")
    return [table(head, *long_rows(), many_rows(), workers())]
