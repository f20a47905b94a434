"""Textbook models with a big M on continuous variables that lack a bound, each with its optimum.

The optima come from methods that know nothing of programs: enumeration, and a dynamic program.
"""

import functools
import itertools
import random

from polykern import Program


def job_shop(seed, big, jobs=5, machines=3):
    """Each job visits every machine in its own order; minimise the time at which the last one ends."""
    rng = random.Random(seed)
    routes = [[(m, rng.randint(1, 30)) for m in rng.sample(range(machines), machines)] for _ in range(jobs)]
    p = Program()
    start, first = p.new_variable(min=0, name="start"), p.new_variable(binary=True, name="first")
    end = p.new_variable(min=0, name="end")[0]
    for job, route in enumerate(routes):
        following = [*(start[job, machine] for machine, _ in route[1:]), end]
        for (machine, length), later in zip(route, following):
            p.add_constraint(start[job, machine] + length <= later)
    for machine, (a, b) in itertools.product(range(machines), itertools.combinations(range(jobs), 2)):
        order = first[a, b, machine]
        p.add_constraint(
            start[a, machine] + dict(routes[a])[machine] <= start[b, machine] + big * (1 - order)
        )
        p.add_constraint(start[b, machine] + dict(routes[b])[machine] <= start[a, machine] + big * order)
    p.minimize(end)
    return p, _makespan(tuple(map(tuple, routes)), machines)


@functools.cache
def _makespan(routes, machines):
    """Go through the active schedules (Giffler and Thompson)."""

    @functools.cache
    def best(done, job_free, machine_free):
        ready = [
            (max(job_free[job], machine_free[route[done[job]][0]]), *route[done[job]], job)
            for job, route in enumerate(routes)
            if done[job] < len(route)
        ]
        if not ready:
            return max(job_free)
        soonest, contested = min((begin + length, machine) for begin, machine, length, _ in ready)
        return min(
            best(
                _with(done, job, done[job] + 1),
                _with(job_free, job, begin + length),
                _with(machine_free, machine, begin + length),
            )
            for begin, machine, length, job in ready
            if machine == contested and begin < soonest
        )

    return best((0,) * len(routes), (0,) * len(routes), (0,) * machines)


def _with(values, place, value):
    return (*values[:place], value, *values[place + 1 :])


def lot_sizing(seed, big, periods=12):
    """Meet each period's demand from stock or from a batch, which costs a set-up."""
    rng = random.Random(seed)
    demands, setups = ([rng.randint(*ends) for _ in range(periods)] for ends in ((1, 100), (100, 400)))
    holding = rng.randint(1, 3)
    p = Program()
    made, stock = p.new_variable(min=0, name="made"), p.new_variable(min=0, name="stock")
    runs = p.new_variable(binary=True, name="runs")
    for t, demand in enumerate(demands):
        p.add_constraint(made[t] + (stock[t - 1] if t else 0) - stock[t] == demand)
        p.add_constraint(made[t] <= big * runs[t])
    p.minimize(p.sum(setups[t] * runs[t] + holding * stock[t] for t in range(periods)))
    costs = [0]  # Wagner and Whitin: the least cost of the first periods, by the start of the last batch
    for last in range(1, periods + 1):
        costs.append(
            min(
                costs[s] + setups[s] + holding * sum((t - s) * demands[t] for t in range(s, last))
                for s in range(last)
            )
        )
    return p, costs[-1]


def facility_location(seed, big, depots=6, customers=12):
    """Open depots, at a cost, and ship each customer at least its demand."""
    rng = random.Random(seed)
    openings, demands = (
        [rng.randint(200, 900) for _ in range(depots)],
        [rng.randint(1, 40) for _ in range(customers)],
    )
    rates = [[rng.randint(1, 20) for _ in demands] for _ in openings]
    p = Program()
    ship, opened = p.new_variable(min=0, name="ship"), p.new_variable(binary=True, name="open")
    for customer, demand in enumerate(demands):
        p.add_constraint(p.sum(ship[depot, customer] for depot in range(depots)) >= demand)
    for depot in range(depots):
        p.add_constraint(p.sum(ship[depot, customer] for customer in range(customers)) <= big * opened[depot])
    transport = p.sum(rate * ship[i, j] for i, row in enumerate(rates) for j, rate in enumerate(row))
    p.minimize(transport + p.sum(cost * opened[depot] for depot, cost in enumerate(openings)))
    choices = (c for size in range(1, depots + 1) for c in itertools.combinations(range(depots), size))
    return p, min(
        sum(openings[i] for i in chosen)
        + sum(d * min(rates[i][j] for i in chosen) for j, d in enumerate(demands))
        for chosen in choices
    )


FAMILIES = {"job shop": job_shop, "lot sizing": lot_sizing, "facility location": facility_location}
