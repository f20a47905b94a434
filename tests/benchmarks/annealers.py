"""Roundings and QUBOs that keep the optimal points, beside plain rounding and dimod's penalties."""

import itertools
import time
from fractions import Fraction

import dimod

import polykern
from polykern.core.model import Model
from tests.benchmarks.annealer_models import knapsack, partition, portfolio, spins, strip, tour
from tests.benchmarks.tools import shown, table

ANNEALER_BITS, READS, SEEDS = 8, 500, 5


def with_penalties(cqm, weight=None):
    return dimod.cqm_to_bqm(cqm, weight)[0]


def biases(bqm):
    return [*bqm.linear.values(), *bqm.quadratic.values()]


def bits(bqm):
    """Return the width of the biases, once they are exact integers."""
    return polykern.to_program(bqm).bits()


def plain_width(p):
    """Return the least width at which plain rounding keeps the optimal points."""
    model, expected = p._model, p.optimal_points()
    terms = {key: n for key, n in model.objective.items() if key}
    for width in itertools.count(1):
        scale = Fraction(2**width - 1) / max(map(abs, terms.values()))
        rounded = {key: round(n * scale) for key, n in terms.items() if round(n * scale)}
        q = polykern.Program._from_model(Model(model.variables, model.rows, rounded))
        try:
            if (
                q.solve().value == q.objective_value(expected[0])
                and q.optimal_points(len(expected)) == expected
            ):
                return width
        except polykern.OutOfReachError:
            continue


def compressed(p, **options):
    start = time.perf_counter()
    c = p.compress(**options)
    seconds = time.perf_counter() - start
    polykern.verify(p, c.program, c.certificate, **options)
    return c.program, f"{seconds:.1f} s"


def roundings():
    yield "Model", "Variables", "Bits", "Plain rounding", '`keep="argmin"`', "Time"
    for name, bqm in (
        ("tour of 4 cities, with penalties", with_penalties(tour(4))),
        ("portfolio, with a penalty", with_penalties(portfolio(14))),
        ("knapsack, with slack bits", with_penalties(knapsack(8, bits=5))),
        ("partition", partition(14)),
        ("partition", partition(24)),
        ("Gaussian spins", spins(14)),
        ("Gaussian spins", spins(40)),
        ("Gaussian spins", spins(60)),
        ("Gaussian spins on a strip", strip(400)),
    ):
        result, seconds = compressed(p := polykern.to_program(bqm), keep="argmin")
        yield shown(name, len(bqm), p.bits(), plain_width(p), result.bits(), seconds)


def qubos():
    yield "Model", "`cqm_to_bqm`", "Sum of costs", "`qubo=True`", "Time", 'With `keep="argmin"`', "Time"
    for name, cqm in (
        *((f"knapsack, {n} items", knapsack(n)) for n in (12, 20, 100)),
        *((f"tour, {n} cities", tour(n)) for n in (6, 20)),
        *((f"portfolio, {n} assets", portfolio(n)) for n in (14, 40)),
    ):
        peers = with_penalties(cqm), with_penalties(cqm, sum(map(abs, biases(cqm.objective))))
        cells = [f"{bits(bqm)} ({len(bqm)})" for bqm in peers]
        for options in ({}, {"keep": "argmin"}):
            result, seconds = compressed(polykern.to_program(cqm), qubo=True, **options)
            cells += [f"{result.bits()} ({len(result.bounds())})", seconds]
        yield shown(name, *cells)


def hits(bqm, lift, p, best):
    """Count the reads that end at an optimum of the program, with the biases cut to the annealer's width."""
    from dwave.samplers import SimulatedAnnealingSampler

    scale = (2 ** (ANNEALER_BITS - 1) - 1) / max(map(abs, biases(bqm)))
    linear, quadratic = (
        {key: round(n * scale) for key, n in each.items()} for each in (bqm.linear, bqm.quadratic)
    )
    reads = SimulatedAnnealingSampler().sample(
        dimod.BQM(linear, quadratic, 0, bqm.vartype), num_reads=READS, seed=1
    )
    count = 0
    for sample, times in reads.aggregate().data(["sample", "num_occurrences"]):
        point = {str(label): int(value) for label, value in lift(sample).items()}
        count += times * (p.is_feasible(point) and p.objective_value(point) == best)
    return count


def annealing():
    yield "Model", "`cqm_to_bqm`", "`qubo=True`", 'With `keep="argmin"`'
    for name, family, size in (
        ("knapsack, 12 items", knapsack, 12),
        ("tour, 5 cities", tour, 5),
        ("portfolio, 14 assets", portfolio, 14),
    ):
        counts = [0, 0, 0]
        for cqm in (family(size, seed) for seed in range(SEEDS)):
            best = (p := polykern.to_program(cqm)).solve().value
            forms = [dimod.cqm_to_bqm(cqm)]
            for keep in ("all", "argmin"):
                bqm, c = polykern.compress(cqm, qubo=True, keep=keep, full_output=True)
                forms.append((bqm, c.lift))
            counts = [count + hits(*form, p, best) for count, form in zip(counts, forms)]
        yield shown(name, *(f"{100 * count / READS / SEEDS:.1f}%" for count in counts))


def run():
    return [table(*rows()) for rows in (roundings, qubos, annealing)]
