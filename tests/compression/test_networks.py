"""The bounds that networks give, against enumeration and against a modeller's own M."""

import itertools
import json
import random

import pytest

from polykern import QQ, Certificate, CertificateError, PolynomialRing, Program, verify
from polykern.certificates.replay import replay
from polykern.presolve.propagation import Propagation
from tests.certificates.mutation import mutated
from tests.compression.test_keeping_less import checked
from tests.oracles import seeds

TOP = 5


def near_network(rng):
    """Return costs and rows on four integers and a switch: a network, often with a flaw."""
    rows = [
        [[0] * 5, *rng.choice([(b, b), (b, b), (b, None), (None, b), (b, b + 2)])]
        for b in rng.choices([-2, -1, 0, 1, 2], k=3)
    ]
    for arc in range(4):
        for node, sign in zip(rng.sample(range(4), 2), (1, -1)):
            if node < 3:
                rows[node][0][arc] = sign * rng.choice([1] * 20 + [-1, 2])
    rows[0][0][4] = rng.choice([0, 0, 2, -1])
    if rng.random() < 0.3:
        rows.append([[rng.choice([0, 1, 1, -1]) for _ in range(5)], None, rng.randint(-1, 6)])
    return [rng.choice([0, 1, 2, 3, 3, 3, -1]) for _ in range(5)], [row for row in rows if any(row[0])]


def test_every_optimal_point_stays_in_the_box():
    used = 0
    for seed in seeds(250):
        rng, ring = random.Random(seed), PolynomialRing(QQ, 5, "x")
        (costs, rows), sense = near_network(rng), rng.choice([1, -1])
        box = [(low := rng.choice([0, 0, 0, 1, -1]), low + TOP) for _ in range(4)] + [(0, 1)]
        program = Program(ring, bounds=dict(zip(ring.gens(), box)))
        for weights, low, high in rows:
            factor = rng.choice([1, 1, -3])
            low, high = (
                None if side is None else factor * side for side in (low, high)[:: 1 if factor > 0 else -1]
            )
            program.add_constraint(
                factor * ring.sum(w * x for w, x in zip(weights, ring.gens())), min=low, max=high
            )
        (program.minimize if sense > 0 else program.maximize)(
            sense * ring.sum(c * x for c, x in zip(costs, ring.gens()))
        )
        propagation = Propagation(program._model, only_optimal=True)
        if propagation.box == Propagation(program._model).box:
            continue
        points = itertools.product(*(range(low, high + 1) for low, high in box))
        values = {
            point: sum(map(int.__mul__, costs, point))
            for point in points
            if all(
                (low is None or low <= total) and (high is None or total <= high)
                for weights, low, high in rows
                for total in [sum(map(int.__mul__, weights, point))]
            )
        }
        best = min(values.values(), default=None)
        for point in (point for point, value in values.items() if value == best):
            used += 1
            assert not propagation.infeasible, seed
            assert all(low <= x <= high for x, (low, high, _) in zip(point, propagation.box.values())), seed
    assert used > 15


def lot_sizing(demands, holding=1, **kind):
    p = Program()
    made, stock = (p.new_variable(min=0, name=name, **kind) for name in ("made", "stock"))
    runs = p.new_variable(binary=True, name="runs")
    for t, demand in enumerate(demands):
        p.add_constraint((stock[t - 1] if t else 0) + made[t] - stock[t] == demand)
        p.add_constraint(made[t] <= 10**9 * runs[t], name=f"switch{t}")
    p.minimize(sum(5000 * runs[t] + holding * stock[t] for t in range(len(demands))))
    return p


def big_ms(result):
    rows = [row for row in result.program._model.rows if row.name.startswith("switch")]
    return [max(map(abs, row.terms.values())) for row in rows]


@pytest.mark.parametrize("kind", [{}, {"integer": True}])
def test_a_lot_is_at_most_the_demand_to_come(kind):
    result = checked(lot_sizing([0, 30, 50, 20], **kind), keep="optimum", effort="fast")
    assert big_ms(result) == [100, 100, 70, 20] and "version 3" in repr(result.certificate)


def test_free_stock_gives_no_bound():
    assert set(big_ms(checked(lot_sizing([0, 30, 50], holding=0), keep="optimum"))) == {10**9}


def test_a_start_with_a_cycle_may_be_cut_off():
    program = lot_sizing([0, 30])
    made, stock, runs = ([name for name in program.bounds() if name.startswith(stem)][-1] for stem in "msr")
    start = dict.fromkeys(program.bounds(), 0) | {made: 90, stock: 60, runs: 1}
    result = checked(program, keep="optimum", start=start)
    assert big_ms(result) == [30, 30] and not result.program.is_feasible(start)


def test_a_network_needs_the_weaker_promise_and_version_3():
    program = lot_sizing([0, 30, 50])
    result = program.compress(keep="optimum")
    data = json.loads(result.certificate.to_json())
    with pytest.raises(CertificateError, match="more than its version"):
        verify(program, result.program, Certificate({**data, "version": 2}), keep="optimum")
    del data["point"]
    data["bounds"] = [step for step in data["bounds"] if "arcs" in step]
    with pytest.raises(CertificateError, match="only the optimal points"):
        verify(program, result.program, Certificate(data))


def test_a_changed_certificate_is_refused_or_keeps_the_optimum():
    program = lot_sizing([0, 30, 50])
    data = json.loads(program.compress(keep="optimum").certificate.to_json())
    best, refused = program.solve().point, 0
    for seed in seeds(150):
        try:
            proved = replay(program._model, mutated(random.Random(seed), data))
        except CertificateError:
            refused += 1
        else:
            assert all(
                low <= best[name] and (high is None or best[name] <= high)
                for name, (low, high, _) in proved.variables.items()
            )
    assert refused > 50
