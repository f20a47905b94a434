"""Sums of squares against enumeration, and their checker against slips and damaged certificates."""

import copy
import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest

from polykern import Certificate, CertificateError, LimitError, Program, check
from polykern.certificates.answers.presolve import first_presolved
from polykern.certificates.answers.squares import SpinForm, SquaresChecker
from polykern.certificates.answers.statuses import leaf_bounds
from polykern.core import worker
from polykern.core.model import BINARY, Domain, Model, Row, is_feasible
from polykern.presolve.local_search import TabuSearch
from polykern.problems import MaxCut
from polykern.solving import tree
from polykern.solving.method import Bound, Budget, Proof
from polykern.solving.methods.squares import relaxation, search
from tests.oracles import seeds
from tests.solving.random_programs import feasible_points, value


def quadratic_model(seed, count=None):
    """Dense, with equations, knapsacks, quadratic rows, small ranges, ties and 80-bit numbers."""
    rng = random.Random(seed)
    variables = {f"x{k}": BINARY for k in range(count or rng.randint(2, 8))}
    for name in rng.sample(list(variables), rng.choice([0, 0, 1, 2])):
        variables[name] = Domain(low := rng.randint(-3, 1), low + rng.randint(2, 5))
    planted = {name: rng.randint(*domain[:2]) for name, domain in variables.items()}

    def terms(degree):
        bits = rng.choice([1, 2, 8, 80])
        unit = rng.choice([1, 1, 2**80])
        keys = [((name, 1),) for name in variables]
        pairs = itertools.combinations_with_replacement(sorted(variables), 2) if degree == 2 else ()
        keys += [((a, 2),) if a == b else ((a, 1), (b, 1)) for a, b in pairs]
        numbers = (unit * rng.randint(-(2**bits), 2**bits) + rng.randint(-1, 1) * (unit > 1) for _ in keys)
        return {key: n for key, n in zip(keys, numbers) if n}

    rows = []
    for number in range(rng.choice([0, 1, 1, 2, 3])):
        body = terms(rng.choice([1, 1, 1, 2]))
        at = value(body, planted) + rng.choice([0, 0, 0, 1, -1])
        rows.append(Row(f"c{number}", body, *rng.choice([(at, at), (None, at), (at, None), (at, at + 1)])))
    return Model(variables, rows, terms(2), rng.random() < 0.5)


def optimum(model):
    values = [value(model.objective, point) for point in feasible_points(model)]
    return (max if model.maximize else min)(values, default=None)


def searched(model, monkeypatch):
    """Run the search in this process; return the normalized model and all that it reports."""
    presolved, findings = first_presolved(model), []
    monkeypatch.setattr(worker, "_send", lambda _, finding: findings.append(finding))
    search.SquaresSearch(presolved.model).resume(Budget(seconds=20))
    return presolved, findings


def test_every_program_is_proved_with_a_certificate():
    by_squares = 0
    for seed in seeds(50):
        p = Program._from_model(model := quadratic_model(seed))
        s = p.solve(None if seed % 5 == 0 else "squares", certificate=True)
        assert s.proved and s.value == optimum(model), seed
        assert check(p, Certificate.from_json(s.certificate.to_json())).value == s.value
        by_squares += "excluded" in s.certificate._data["answer"]["proof"]
    assert by_squares > len(seeds(50)) / 2


@pytest.mark.parametrize("threads", [1, 2])
def test_a_graph_that_needs_a_tree(threads, monkeypatch):
    graph = nx.gnp_random_graph(18, 0.5, seed=3)
    nx.set_edge_attributes(graph, 9, "weight")
    graph.edges[next(iter(graph.edges))]["weight"] = 10
    cuts = np.arange(1 << 17)
    best = sum(w * ((cuts >> u ^ cuts >> v) & 1) for u, v, w in graph.edges(data="weight")).max()
    monkeypatch.setattr(relaxation, "_CUTS_A_SPIN", 0)
    monkeypatch.setattr(worker, "_send", lambda _, finding: findings.append(finding))
    findings, presolved = [], first_presolved(MaxCut(graph).program()._model)
    assert search.SquaresSearch(presolved.model).resume(Budget(threads=threads))
    assert len(findings[-1].data["tree"]) > 1 and min(leaf_bounds(presolved, findings[-1].data)) == -best


def test_an_unfinished_run_has_the_bound_of_the_root(monkeypatch):
    graph, findings = nx.gnp_random_graph(60, 0.5, seed=1), []
    monkeypatch.setattr(worker, "_send", lambda _, finding: findings.append(finding))
    presolved = first_presolved(MaxCut(graph).program()._model)
    assert not search.SquaresSearch(presolved.model).resume(Budget(work=0.01))
    (proof,) = (each for each in findings if isinstance(each, Proof))
    eigenvalue_bound = 60 * max(nx.laplacian_spectrum(graph)) / 4
    assert graph.number_of_edges() / 2 < -min(leaf_bounds(presolved, proof.data)) < eigenvalue_bound


def test_no_leaf_bounds_a_part_above_its_best_point(monkeypatch):
    """Any numbers in a leaf give a true bound, or are refused."""
    for seed in seeds(12):
        rng, model = random.Random(seed), quadratic_model(seed, 6)
        if first_presolved(model).model is None:
            continue
        presolved, findings = searched(model, monkeypatch)
        form, data = (
            SpinForm(presolved.model),
            [each for each in findings if isinstance(each, Proof)][-1].data,
        )
        every = [(1, *rest) for rest in itertools.product((1, -1), repeat=form.count - 1)]
        points = {spins: form.point(spins) for spins in every}
        values = {
            z: value(presolved.model.objective, x)
            for z, x in points.items()
            if is_feasible(presolved.model, x)
        }
        for leaf in [entry for entry in data["tree"] if isinstance(entry, dict)][:4] * 10:
            leaf, checker = copy.deepcopy(leaf), SquaresChecker(SpinForm(presolved.model), data["excluded"])
            for field in ("sums", "products"):
                words = leaf.get(field, "").replace(",", " , ").split()
                if words and words[place := rng.randrange(len(words))] != ",":
                    words[place] = str(
                        rng.choice([int(words[place]) + 1, -int(words[place]), 0, rng.randrange(30)])
                    )
                    leaf[field] = " ".join(words)
            try:
                for _ in range(rng.randrange(3)):
                    checker.enter(rng.choice(checker.parts([rng.randrange(form.count) for _ in "ij"])))
                bound = checker.bound(leaf)
            except (CertificateError, LimitError):
                continue
            inside = (
                n for z, n in values.items() if all(z[i] == s * z[k] for i, (k, s) in enumerate(checker.ties))
            )
            assert bound <= min(inside, default=math.inf), seed


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("sums", "5 2 4"),
        ("sums", "-5 2 4 6"),
        ("sums", "5 2 4 600"),
        ("sums", "5 x 4 6"),
        ("products", "-1 0 1 2"),
        ("products", "1 0 1 900"),
        ("products", "1 99999999999 1 2"),
        ("products", "1 0 7 1"),
        ("products", "1 0 1 7"),
        ("weight", -1),
    ],
)
def test_a_term_that_may_be_negative_is_refused(field, text):
    x, y, z = (((name, 1),) for name in "xyz")
    model = Model(dict.fromkeys("xyz", BINARY), [Row("r", {x + y: 1, y + z: 1}, 1, None)], {x + z: 1})
    with pytest.raises((CertificateError, LimitError)):
        SquaresChecker(SpinForm(model), []).bound({"unit": 1, field: text})


def claims_too_much(monkeypatch):
    cutoff = search.SquaresSearch._cutoff
    monkeypatch.setattr(search.SquaresSearch, "_cutoff", lambda self: cutoff(self) - self.size)


def forgets_a_branch(monkeypatch):
    tie = search.SquaresSearch._tie
    monkeypatch.setattr(search.SquaresSearch, "_tie", lambda *arguments: tie(*arguments)[:1])
    monkeypatch.setattr(search.SquaresSearch, "_round", lambda *_: False)


@pytest.mark.parametrize("is_kept", [True, False])
@pytest.mark.parametrize("plant", [claims_too_much, forgets_a_branch])
def test_a_slip_proves_nothing_false(plant, is_kept, monkeypatch):
    plant(monkeypatch)
    if not is_kept:
        monkeypatch.setattr(tree, "_MOST_NUMBERS", 0)
    missed = 0
    for seed in range(8):
        model = quadratic_model(seed, 7)
        model.maximize = False
        if first_presolved(model).model is None or (best := optimum(model)) is None:
            continue
        presolved, findings = searched(model, monkeypatch)
        bounds = [min(leaf_bounds(presolved, each.data)) for each in findings if isinstance(each, Proof)]
        if plant is claims_too_much:
            bounds += [presolved.cost_bound(each.bound) for each in findings if isinstance(each, Bound)]
        assert max(bounds) <= best
        missed += max(bounds) < best
    assert missed, "the slip must matter"


def permutation_model(kind, size, rng):
    """Return a quadratic assignment or ordering, and the point of each permutation."""
    pairs = (
        itertools.product(range(size), repeat=2)
        if kind == "assignment"
        else itertools.combinations(range(size), 2)
    )
    key = {pair: (f"x{pair[0]}_{pair[1]}", 1) for pair in pairs}
    if kind == "assignment":
        lines = [[(i, j)[::way] for j in range(size)] for i in range(size) for way in (1, -1)]
        rows = [Row("r", {(key[each],): 1 for each in line}, 1, 1) for line in lines]
        points = [{key[i, j][0]: int(p[i] == j) for i, j in key} for p in itertools.permutations(range(size))]
    else:
        triples = itertools.combinations(range(size), 3)
        rows = [Row("r", {(key[a, b],): 1, (key[b, c],): 1, (key[a, c],): -1}, 0, 1) for a, b, c in triples]
        points = [
            {key[i, j][0]: int(p[i] < p[j]) for i, j in key} for p in itertools.permutations(range(size))
        ]
    goal = {
        (one, other): rng.randint(1, 9) * rng.choice([1, -1])
        for one, other in itertools.combinations(key.values(), 2)
    }
    return Model({name: BINARY for name, _ in key.values()}, rows, goal), points


@pytest.mark.parametrize(("kind", "count"), [("assignment", 10), ("ordering", 16)])
def test_moves_keep_permutations(kind, count):
    model, points = permutation_model(kind, 5, random.Random(0))
    tabu, feasible = TabuSearch(model, None, 0), {tuple(point.values()) for point in points}
    for start in list(feasible)[::7]:
        x, reached = np.array([*start, 0]), set()
        for move in tabu._permutations._moves(x[:-1]):
            reached.add(tuple(x ^ np.isin(np.arange(len(x)), move))[:-1])
        assert reached <= feasible and len(reached) == count
    while tabu.work() < 50_000:
        tabu.advance()
    assert value(model.objective, tabu.point()) == min(value(model.objective, point) for point in points)
