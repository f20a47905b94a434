"""The checker of answers accepts what is true, refuses what is damaged, and catches slips in a search."""

import copy
import json
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from polykern import QQ, Certificate, CertificateError, Program, check, read, verify, write
from polykern.cli import main
from polykern.core import worker
from polykern.core.model import Model
from polykern.solving import schedule
from polykern.solving.methods import branching, linear_programs
from polykern.solving.methods.branching import nodes, tree
from tests.oracles import seeds
from tests.solving.hard_programs import hard_answer, hard_model
from tests.solving.test_solving import market_split, only, program, x, y, z

STORED = Path(__file__).resolve().parents[1] / "third_version" / "answers"


def knapsack(seed, count=7):
    rng, p = random.Random(seed), Program()
    take = p.new_variable(integer=True, min=0, max=2)
    for _ in range(2):
        p.add_constraint(p.sum(rng.randint(3, 19) * take[k] for k in range(count)) <= 45)
    p.maximize(p.sum(rng.randint(1, 9) * take[k] for k in range(count)))
    return p


def leaves_of(value, path=()):
    """Yield the path of every part of some JSON."""
    yield path
    for key, part in (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    ):
        yield from leaves_of(part, (*path, key))


def damaged(data, rng):
    data = copy.deepcopy(data)
    *path, last = rng.choice(list(leaves_of(data["answer"], ("answer",))))
    parent = data
    for key in path:
        parent = parent[key]
    old = parent[last]
    near = [old + 1, old - 1, -old, 0] * 3 if type(old) is int else []
    if rng.random() < 0.2:
        del parent[last]
    else:
        parent[last] = rng.choice(
            [*near, None, "1/0", "x", [], {}, 10**30, -1, 0.5, True, "infeasible", "optimal", [[]]]
        )
    return data


def test_a_damaged_certificate_is_refused_or_still_true():
    refused = 0
    for path in sorted(STORED.glob("*.json")):
        p, data = read(path.with_suffix(".pip")), json.loads(path.read_text())
        truth = check(p, Certificate(data))
        for seed in seeds(60):
            try:
                s = check(p, Certificate.from_json(json.dumps(damaged(data, random.Random(seed)))))
            except CertificateError as refusal:
                assert "\n" not in str(refusal)
                refused += 1
            else:
                assert (s.status, s.value) == (truth.status, truth.value), (path.name, seed)
    assert refused > 200


def test_a_certificate_proves_nothing_false_of_another_program():
    refused = 0
    for seed in seeds(60):
        model, rng = hard_model(seed), random.Random(seed)
        certificate = Program._from_model(model).solve(certificate=True, snap=False, tolerance=0).certificate
        for place, row in enumerate(model.rows):
            step = rng.choice([-1, 1]) * rng.choice([1, max(map(abs, row.terms.values()))])
            moved = row._replace(low=row.low and row.low + step, high=row.high and row.high + step)
            other = Model(
                model.variables,
                [*model.rows[:place], moved, *model.rows[place + 1 :]],
                model.objective,
                model.maximize,
            )
            try:
                s = check(Program._from_model(other), certificate)
            except CertificateError:
                refused += 1
            else:
                assert (s.status, s.value) == hard_answer(other), seed
    assert refused > 20


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda path: path.stem)
def test_a_stored_certificate_checks(path):
    source = path.with_suffix(".pip")
    s = check(read(source), Certificate.load(path))
    assert f"{s.status} {s.value}" in source.read_text().splitlines()[0]


def prunes_a_unit_early(monkeypatch):
    closed = tree._Tree._is_closed
    monkeypatch.setattr(
        tree._Tree,
        "_is_closed",
        lambda self, node, found=None: closed(self, node, found) or node.floor + 1 >= self.proof.best,
    )


def takes_the_wrong_end(monkeypatch):
    bound = nodes.Relaxed._bound

    def slipped(self, factors, unit):
        ranges = self.lp.ranges
        self.lp.ranges = [ends[::-1] for ends in ranges]
        try:
            return bound(self, factors, unit)
        finally:
            self.lp.ranges = ranges

    monkeypatch.setattr(nodes.Relaxed, "_bound", slipped)


def skips_a_value(monkeypatch):
    branch = tree._Tree._branch

    def slipped(self, ranges, column, below, upwards):
        high = (ranges.get(column) or self.relaxed.root[column])[1]
        return branch(self, ranges, column, below + (upwards and below + 1 < high), upwards)

    monkeypatch.setattr(tree._Tree, "_branch", slipped)


def forgets_a_branch(monkeypatch):
    split = tree._Tree._split_fractional
    monkeypatch.setattr(tree._Tree, "_split_fractional", lambda *arguments: split(*arguments)[1:])


@pytest.mark.parametrize("plant", [prunes_a_unit_early, takes_the_wrong_end, skips_a_value, forgets_a_branch])
def test_a_slip_in_the_tree_is_never_called_proved(plant, monkeypatch):
    programs = [knapsack(seed) for seed in range(25)]
    optima = [max(map(p.objective_value, p.feasible_points())) for p in programs]

    def here(self, function, *arguments, clock, listen=None):
        """Run in this process, where the slip is."""
        monkeypatch.setattr(worker, "_send", lambda kind, content: listen(content))
        return function(*arguments)

    only(monkeypatch, branching, linear_programs)
    monkeypatch.setattr(type(schedule.OWN_PROCESS), "call", here)
    monkeypatch.setattr(schedule.narrowing, "narrow", lambda *_: None)
    plant(monkeypatch)
    answers = [(p.solve(), optimum) for p, optimum in zip(programs, optima)]
    assert all(s.value == optimum for s, optimum in answers if s.proved)
    assert all(s.bound is None or s.bound >= optimum for s, optimum in answers)
    assert any(s.value != optimum for s, optimum in answers), "the slip must matter"


def test_a_trusted_search_is_named_and_gives_way_on_request():
    p = knapsack(0)
    trusted, checked = p.solve("cpsat"), p.solve("cpsat", certificate=True)
    assert (trusted.certificate, trusted.trusted) == (
        None,
        "CP-SAT",
    ) and "trusted: the search of CP-SAT" in str(trusted)
    assert checked.trusted == "" and check(p, checked.certificate).value == trusted.value


def test_the_two_kinds_of_certificate_point_to_each_other():
    p = knapsack(0)
    with pytest.raises(CertificateError, match="polykern verify"):
        check(p, p.compress().certificate)
    with pytest.raises(CertificateError, match="polykern check"):
        verify(p, p, p.solve(certificate=True).certificate)
    with pytest.raises(TypeError, match="certificate=True"):
        check(p, None)


def test_the_commands_and_no_solver_in_the_checker(tmp_path, capsys):
    model, other, proof = (str(tmp_path / name) for name in ("a.lp", "b.lp", "c.json"))
    write(program((0, 9), 3 * x + 7 * y + z <= 8, maximize=x + 3 * y, real=[x]), model)
    write(program((0, 9), 3 * x + 7 * y + z <= 9, maximize=x + 3 * y, real=[x]), other)
    assert main(["solve", model, "--certificate", proof]) == 0
    assert (
        main(["check", other, proof]) == 1
        and "does not prove its answer for this program" in capsys.readouterr().err
    )
    script = "import sys; sys.modules.update(highspy=None, ortools=None); import polykern.cli as c; c.main()"
    printed = subprocess.check_output([sys.executable, "-c", script, "check", model, proof], text=True)
    assert printed == "checked: optimal\nvalue: 10/3\n"


def test_the_command_says_when_there_is_no_certificate(tmp_path, capsys):
    write(market_split(), tmp_path / "hard.lp")
    assert (
        main(
            [
                "solve",
                str(tmp_path / "hard.lp"),
                "--time-limit",
                "0.3",
                "--certificate",
                str(tmp_path / "c.json"),
            ]
        )
        == 1
    )
    assert "no certificate was written" in capsys.readouterr().err and not (tmp_path / "c.json").exists()


def test_shadow_prices_are_the_slopes_of_the_optimum():
    ring, step = QQ["a,b,c,d"], Fraction(1, 10**9)
    for seed in seeds(15):
        rng = random.Random(seed)
        rows = [
            (sum(Fraction(rng.randint(1, 999), 7) * gen for gen in ring.gens()), rng.randint(300, 999))
            for _ in range(3)
        ]
        goal, sense = sum(rng.randint(1, 999) * gen for gen in ring.gens()), rng.choice([1, -1])

        def solved(row=None, variable=None, rows=rows, goal=goal, sense=sense):
            bounds = {name: (step * (name == variable), None) for name in "abcd"}
            p = Program(ring, bounds=bounds, real=ring.gens())
            p.add_constraint(sum(ring.gens()) >= -5, name="idle")
            for k, (body, side) in enumerate(rows):
                p.add_constraint(-body >= -side + step * (k == row), name=f"r{k}")
            p.maximize(goal) if sense > 0 else p.minimize(3 - goal)
            return p.solve()

        s = solved()
        assert s.duals == {"idle": 0} | {f"r{k}": (solved(row=k).value - s.value) / step for k in range(3)}, (
            seed
        )
        assert s.reduced_costs == {name: (solved(variable=name).value - s.value) / step for name in "abcd"}, (
            seed
        )
