"""Seeded models of the kinds that go to annealers, as dimod's constrained and binary quadratic models."""

import itertools
import math
import random

import dimod


def knapsack(count, seed=0, bits=20):
    chance, model = random.Random(seed), dimod.CQM()
    weights, profits = ([chance.randrange(2 ** (bits - 1), 2**bits) for _ in range(count)] for _ in range(2))
    model.add_variables("BINARY", range(count))
    model.set_objective((item, -profit) for item, profit in enumerate(profits))
    model.add_constraint_from_iterable(enumerate(weights), "<=", sum(weights) // 2, "capacity")
    return model


def tour(count, seed=0):
    """Cities in a square of side 1,000; the variable (c, t) puts city c at step t."""
    chance, model, steps = random.Random(seed), dimod.CQM(), range(count)
    cities = [(chance.randrange(1000), chance.randrange(1000)) for _ in steps]
    model.add_variables("BINARY", itertools.product(steps, steps))
    model.set_objective(
        ((a, t), (b, (t + 1) % count), round(math.dist(cities[a], cities[b])))
        for a, b in itertools.permutations(steps, 2)
        for t in steps
    )
    for k in steps:
        model.add_constraint_from_iterable((((k, t), 1) for t in steps), "==", 1, f"city{k}")
        model.add_constraint_from_iterable((((c, k), 1) for c in steps), "==", 1, f"step{k}")
    return model


def portfolio(count, seed=0):
    """A third of the assets, at the least variance less return, under three factors."""
    chance, model = random.Random(seed), dimod.CQM()
    loads = [[chance.gauss(0, 0.1) for _ in range(3)] for _ in range(count)]
    model.add_variables("BINARY", range(count))
    risks = {pair: sum(a * b for a, b in zip(*map(loads.__getitem__, pair))) for pair in _pairs(count)}
    own = [(k, sum(a * a for a in loads[k]) - chance.uniform(0, 0.1)) for k in range(count)]
    model.set_objective([*own, *((*pair, 2 * risk) for pair, risk in risks.items())])
    model.add_constraint_from_iterable(((k, 1) for k in range(count)), "==", count // 3, "assets")
    return model


def partition(count, seed=0, bits=20):
    chance = random.Random(seed)
    sizes = [chance.randrange(1, 2**bits) for _ in range(count)]
    return dimod.BQM({}, {(i, j): 2 * sizes[i] * sizes[j] for i, j in _pairs(count)}, 0, "SPIN")


def spins(count, seed=0):
    """The Sherrington-Kirkpatrick glass."""
    chance = random.Random(seed)
    return dimod.BQM({}, {pair: chance.gauss(0, 1) for pair in _pairs(count)}, 0, "SPIN")


def strip(count, seed=0, width=5):
    """The Edwards-Anderson glass on a strip of the square lattice."""
    chance = random.Random(seed)
    edges = [(i, j) for i, j in _pairs(count) if j - i == width or (j - i == 1 and j % width)]
    return dimod.BQM({}, {edge: chance.gauss(0, 1) for edge in edges}, 0, "SPIN")


def _pairs(count):
    return itertools.combinations(range(count), 2)
