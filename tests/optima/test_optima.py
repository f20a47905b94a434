"""Listing optimal points, and keeping exactly those, against enumeration."""

import itertools
import json
import math
import pickle
import random
from fractions import Fraction

import dimod
import pytest

import polykern
from polykern import QQ, Certificate, CertificateError, OutOfReachError, Program, read, verify
from polykern.cli import main
from polykern.core.errors import InputError
from polykern.core.model import Domain, Model, Row
from polykern.optima import listing, penalties
from tests.benchmarks import annealer_models
from tests.oracles import seeds


def value(terms, point):
    return sum(n * math.prod(point[x] ** e for x, e in key) for key, n in (terms or {}).items())


def optima(model):
    """The optimal points, as tuples in order."""
    box = itertools.product(*(range(low, high + 1) for low, high, _ in model.variables.values()))
    points = [dict(zip(model.variables, values)) for values in box]
    for _, terms, low, high in model.rows:
        low, high = -math.inf if low is None else low, math.inf if high is None else high
        points = [point for point in points if low <= value(terms, point) <= high]
    values = [value(model.objective, point) for point in points]
    best = (max if model.maximize else min)(values, default=None)
    return [tuple(point.values()) for point, each in zip(points, values) if each == best]


def small_model(seed, most=5, size=None):
    """Integers, spins and fixed variables; rows of every sense around one point; ties or long numbers."""
    chance, variables, rows = random.Random(seed), {}, []
    for name in "abcde"[: chance.randint(2, most)]:
        variables[name] = Domain(*chance.choice([(0, 1)] * 4 + [(-1, 1), (0, 2), (-2, 2), (1, 1), (3, 4)]))
    point = {name: chance.choice(domain[:2]) for name, domain in variables.items()}
    for name, domain in variables.items():
        rows += [Row(f"{name}_spin", {((name, 2),): 1}, 1, None)] * (domain[:2] == (-1, 1))

    def terms(count, degree, size):
        picks = (chance.choices(list(variables), k=chance.randint(1, degree)) for _ in range(count))
        keys = (tuple(sorted((x, pick.count(x)) for x in set(pick))) for pick in picks)
        return {key: chance.choice([-1, 1]) * chance.randint(1, size) for key in keys}

    for k in range(chance.randint(0, 2)):
        body = terms(3, chance.choice([1, 1, 1, 2]), 3)
        at, room = value(body, point), chance.randint(0, 2)
        rows.append(
            Row(
                f"r{k}",
                body,
                *chance.choice([(at, at), (None, at + room), (at - room, None), (at, at + room)]),
            )
        )
    objective = terms(chance.randint(0, 7), chance.choice([1, 2, 3]), size or chance.choice([3, 50, 10**25]))
    scale = chance.choice([1, Fraction(1, 7)])
    return Model(variables, rows, {key: n * scale for key, n in objective.items()}, chance.random() < 0.5)


def stored(compression):
    return Certificate.from_json(compression.certificate.to_json())


def plain_width(model):
    """The least width at which plain rounding keeps the optimal points."""
    terms, expected = model.objective, optima(model)
    for bits in itertools.count(1):
        scale = Fraction(2**bits - 1) / max(map(abs, terms.values()))
        rounded = {key: round(n * scale) for key, n in terms.items()}
        if optima(Model(model.variables, model.rows, rounded, model.maximize)) == expected:
            return bits


@pytest.mark.parametrize("sweeping", [True, False])
def test_optimal_points(monkeypatch, sweeping):
    monkeypatch.setattr(listing, "_SWEEP_WORK", 10**6 * sweeping)
    for seed in seeds(60):
        model = small_model(seed, 4, size=2)
        found = Program._from_model(model).optimal_points()
        assert [tuple(point.values()) for point in found] == optima(model), seed


def test_optimal_points_of_queens_and_past_the_limit():
    p = Program()
    x, board = p.new_variable(binary=True), list(itertools.product(range(7), repeat=2))
    for line in (lambda i, j: i, lambda i, j: j, lambda i, j: i + j, lambda i, j: i - j):
        for k in {line(*cell) for cell in board}:
            p.add_constraint(sum(x[cell] for cell in board if line(*cell) == k) <= 1)
    p.maximize(sum(x[cell] for cell in board))
    assert len({tuple(point.values()) for point in p.optimal_points(limit=40)}) == 40
    with pytest.raises(OutOfReachError, match="more than 3 optimal"):
        p.optimal_points(limit=3)


def test_optimal_points_without_a_box():
    ring = QQ["x,y"]
    p = Program(ring, bounds=(0, None), real=["y"])
    p.add_constraint("x + 2*y", min=2)
    p.add_constraint("y", max="1/2")
    p.minimize("x + 2*y")
    assert p.optimal_points() == [{"x": 1, "y": Fraction(1, 2)}, {"x": 2, "y": 0}]
    p.minimize("x^2 - 6*x")
    with pytest.raises(OutOfReachError, match="continuous variable y"):
        p.optimal_points()
    p.maximize("x")
    with pytest.raises(OutOfReachError, match="unbounded"):
        p.optimal_points()
    p.add_constraint("x", max=0)
    assert p.optimal_points() == []


def test_argmin_is_no_wider_than_plain_rounding():
    rounded = 0
    for seed in seeds(60):
        model = small_model(seed)
        c = (p := Program._from_model(model)).compress(keep="argmin")
        assert optima(c.program._model) == optima(model), seed
        verify(p, c.program, stored(c), keep="argmin")
        is_flat = not any(
            n > 1 and model.variables[x][:2] in ((0, 1), (1, 1)) for key in model.objective for x, n in key
        )
        if model.objective and is_flat:
            assert c.rows[0].bits_after <= plain_width(model), seed
        rounded += c.keep == "argmin"
    assert rounded > len(seeds(60)) / 10


@pytest.mark.parametrize("options", [{}, {"keep": "argmin"}, {"keep": "optimum"}, {"max_bits": 2}])
@pytest.mark.parametrize("sweeping", [True, False])
def test_qubo_lifts_onto_the_optimal_points(monkeypatch, options, sweeping):
    monkeypatch.setattr(penalties, "_SWEEP_WORK", 10**5 * sweeping)
    for seed in seeds(20 if options or sweeping else 150):
        model = small_model(seed, 4)
        c = (p := Program._from_model(model)).compress(qubo=True, **options)
        qubo = c.program._model
        assert not qubo.rows and set(qubo.variables.values()) <= {(0, 1, True)}
        assert all(sum(n for _, n in key) <= 2 for key in qubo.objective)
        verify(p, c.program, stored(c), qubo=True)
        if len(qubo.variables) <= 10:
            points = [dict(zip(qubo.variables, point)) for point in optima(qubo)]
        else:
            points = c.program.optimal_points(10**5)
        assert sorted({tuple(c.lift(point).values()) for point in points}) == optima(model), seed


def test_objective_bits_choose_the_way_to_round():
    model = polykern.to_program(annealer_models.partition(10))._model
    c = Program._from_model(model).compress(keep="argmin", objective_bits=5)
    scale = Fraction(max(model.objective.values()), max(c.program._model.objective.values()))
    assert c.program.bits() <= 5 < plain_width_of_spins(model) and c.loss == 0
    assert all(
        abs(n / scale - c.program._model.objective.get(key, 0)) < 1 for key, n in model.objective.items()
    )
    assert c.program.optimal_points() == c.original.optimal_points()
    p = Program(QQ["x,y"], bounds=(0, 9))
    p.minimize("x^2 - 10*x + 3*y")
    with pytest.raises(OutOfReachError, match="could not keep the optimal points in 2 bits"):
        p.compress(keep="argmin", objective_bits=2)


def plain_width_of_spins(model):
    points = [dict(zip(model.variables, z)) for z in itertools.product((-1, 1), repeat=len(model.variables))]

    def best(terms):
        values = [value(terms, point) for point in points]
        least = min(values)
        return [k for k, each in enumerate(values) if each == least]

    top, expected = max(model.objective.values()), best(model.objective)
    widths = (
        {key: round(Fraction(n * (2**b - 1), top)) for key, n in model.objective.items()}
        for b in itertools.count(1)
    )
    return next(bits for bits, terms in enumerate(widths, 1) if best(terms) == expected)


def test_out_of_time_keeps_what_is_proved():
    p = polykern.to_program(annealer_models.spins(30))
    c = p.compress(keep="argmin", time_limit=0)
    assert c.keep == "all" and "smallest objective that was proved" in str(c)


def test_verify_refuses_a_weaker_promise_and_every_slip():
    p = polykern.to_program(annealer_models.knapsack(14))
    for options, flag in (({"keep": "argmin"}, "--keep argmin"), ({"qubo": True}, "--qubo")):
        c = p.compress(**options)
        with pytest.raises(CertificateError, match=flag):
            verify(p, c.program, c.certificate, keep="optimum")
        assert pickle.loads(pickle.dumps(c)).lift(s := c.program.solve()) == c.lift(s) == p.solve().point
        slips = [{"point": {}}, {"rule": "other"}]
        if options.get("qubo"):
            slips += [{"multipliers": [[0, -1]]}, {"proof": {"steps": [], "tree": []}}]
        else:
            slips += [
                {"ratios": [1, 1]},
                {"ratios": [0, 2**60]},
                {"ratios": [2**40, 2**41]},
                {"proofs": [{}, {}]},
            ]
        for slip in slips:
            data = json.loads(c.certificate.to_json())
            data["stages"][0] |= slip
            with pytest.raises(CertificateError):
                verify(p, c.program, Certificate(data), **options)


def test_a_tie_that_rounding_makes_is_refused():
    p = Program(QQ["x,y"], bounds=(0, 1))
    p.add_constraint("x + y", max=1)
    p.maximize("101*x + 100*y")
    data = json.loads(p.compress().certificate.to_json()) | {"version": 4, "objective": None}
    sweep = {"steps": [], "tree": [{"sweep": True}]}
    stage = {"rule": "argmin", "point": {"x": 1}, "ratios": [1, 1000], "proofs": [sweep, sweep]}
    for weight, is_right in ((2, True), (1, False)):
        (q := p.copy()).maximize(f"{weight}*x + y")
        data["stages"] = [stage | {"terms": [[[["x", 1]], weight], [[["y", 1]], 1]]}]
        if is_right:
            verify(p, q, Certificate(data), keep="argmin")
        else:
            with pytest.raises(CertificateError, match="does not rule out"):
                verify(p, q, Certificate(data), keep="argmin")


def test_weights_of_known_problems(monkeypatch):
    monkeypatch.setattr(penalties, "_SWEEP_WORK", 0)
    p = Program()
    x = p.new_variable(binary=True)
    for k in range(41):
        p.add_constraint(x[k] + x[(k + 1) % 41] <= 1)
        p.add_constraint(x[k] + x[(k + 2) % 41] <= 1)
    p.maximize(sum(x.values()))
    assert "penalty weights: 2\n" in str(p.compress(qubo=True))
    assert polykern.to_program(annealer_models.knapsack(12)).compress(qubo=True).program.bits() <= 30


def test_what_no_qubo_holds():
    for bounds, real, message in (
        ((0, 1), ["y"], "continuous variable y"),
        ({"x": (0, 1)}, [], "y, which is unbounded"),
    ):
        p = Program(QQ["x,y"], bounds=bounds, real=real)
        p.minimize("x + y^2")
        with pytest.raises(InputError, match=message):
            p.compress(qubo=True)
    p = Program(QQ["x,y"], bounds=(0, 9))
    p.add_constraint("x^2 + y^2", min=3, max=3)
    with pytest.raises(InputError, match="infeasible"):
        p.compress(qubo=True)


def ground_states(model):
    solver = (
        dimod.ExactPolySolver().sample_poly
        if isinstance(model, dimod.BinaryPolynomial)
        else dimod.ExactSolver().sample
    )
    return [
        {label: int(n) for label, n in sample.items()} for sample in solver(model).lowest(0, 1e-9).samples()
    ]


def as_set(samples):
    return {frozenset(sample.items()) for sample in samples}


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_models_of_dimod(vartype):
    chance, labels = random.Random(1), [0, "b", (1, 2), 3, 4]
    cubic = dimod.BinaryPolynomial(
        {key: chance.gauss(0, 1) for k in (1, 3) for key in itertools.combinations(labels, k)}, vartype
    )
    expected = as_set(ground_states(cubic))
    small = polykern.compress(cubic, keep="argmin")
    assert small.vartype is cubic.vartype and as_set(ground_states(small)) == expected
    assert all(bias == int(bias) and abs(bias) < 64 for bias in small.values())
    s = polykern.solve(cubic)
    assert as_set([s.sample]) <= expected and cubic.energy(s.sample) == pytest.approx(float(s.value))
    bqm, c = polykern.compress(cubic, qubo=True, full_output=True)
    assert bqm.vartype is dimod.BINARY and as_set(map(c.lift, ground_states(bqm))) == expected


def test_a_cqm_becomes_a_bqm():
    cqm = annealer_models.tour(3)
    bqm, c = polykern.compress(cqm, qubo=True, keep="argmin", full_output=True)
    tours = [c.lift(sample) for sample in ground_states(bqm)]
    assert len(tours) == 6 and all(map(cqm.check_feasible, tours))


def test_a_qubo_as_a_dict():
    qubo = {(0, 0): -1.25, (1, 1): -1.2, (0, 1): 2.0, (1, 0): 0.7, ("z", "z"): 0}
    small = polykern.compress(qubo, keep="argmin")
    assert as_set(ground_states(dimod.BQM.from_qubo(small))) == as_set(
        ground_states(dimod.BQM.from_qubo(qubo))
    )
    assert polykern.solve(qubo).sample == {0: 1, 1: 0, "z": 0}
    assert 'keep="argmin"' in str(polykern.compress(qubo, keep="optimum", full_output=True)[1])
    with pytest.raises(TypeError, match="pairs of labels"):
        polykern.solve({"a": 1})


def test_commands(tmp_path, capsys):
    source, out, proof = (str(tmp_path / name) for name in ("in.lp", "out.lp", "c.json"))
    polykern.write(p := polykern.to_program(annealer_models.portfolio(9)), source)
    for flags in (["--keep", "argmin"], ["--qubo"]):
        assert main(["compress", source, "-o", out, "--certificate", proof, *flags]) == 0
        assert "signed width" in capsys.readouterr().out
        assert main(["verify", source, out, proof, *flags]) == 0
        assert main(["verify", source, out, proof]) == 1
        assert read(out).optimal_points() == p.optimal_points()
    capsys.readouterr()
    assert main(["solve", source, "--all", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["points"] == p.optimal_points()
    assert main(["solve", source, "--all"]) == 0
    assert "optimal points: 1" in capsys.readouterr().out


@pytest.mark.parametrize("real", [[], ["x", "y"]])
def test_argmin_without_bounds(real):
    p = Program(QQ["x,y"], bounds=(0, None), real=real)
    p.add_constraint("x + y", min=3)
    p.minimize("10001*x + 777*y")
    c = p.compress(keep="argmin")
    verify(p, c.program, stored(c), keep="argmin")
    assert c.program.optimal_points() == [{"x": 0, "y": 3}] and c.program.bits() <= 4


def test_a_cqm_of_floats_gives_a_bqm_that_doubles_hold():
    chance, knapsack = random.Random(0), dimod.CQM()
    knapsack.add_variables("BINARY", range(9))
    knapsack.set_objective((item, -chance.uniform(1, 10)) for item in range(9))
    knapsack.add_constraint_from_iterable([(item, chance.uniform(1, 10)) for item in range(9)], "<=", 21.5)
    tour = annealer_models.tour(4)
    tour.set_objective((u, v, math.sqrt(d)) for u, v, d in list(tour.objective.iter_quadratic()))
    for cqm, options in ((knapsack, {}), (knapsack, {"keep": "argmin", "max_bits": 3}), (tour, {})):
        bqm, c = polykern.compress(cqm, qubo=True, full_output=True, **options)
        assert c.lift(polykern.solve(bqm).sample) in [
            dict(zip(cqm.variables, point.values())) for point in polykern.to_program(cqm).optimal_points()
        ]
