"""Random linear programs, and a check of a verdict's evidence in plain fractions."""

from collections import Counter
from fractions import Fraction

from polykern.core.model import Domain, Model, Row


def linear(**coefficients):
    return {((name, 1),): value for name, value in coefficients.items() if value}


def random_program(rng, columns, rows, noise=0):
    """Its numbers are small, so that ties are common, but for ``noise``, which breaks the ties."""

    def blurred(value):
        return value and value + noise * rng.randint(-2, 2)

    names = [f"x{k}" for k in range(columns)]
    kinds = {name: Domain(rng.choice([None, 0, -2]), rng.choice([None, 0, 3]), False) for name in names}
    inner = {name: rng.choice([0, low or 0, high or 0]) for name, (low, high, _) in kinds.items()}
    spoiled = rng.choice([0, 0, 0.2])

    def terms(count):
        choices = [-2, -1, 1, 3, Fraction(1, 3)]
        return linear(
            **{name: blurred(rng.choice(choices)) for name in rng.sample(names, min(count, columns))}
        )

    made = []
    for k in range(rows):
        body = terms(rng.randint(0, 4))
        middle = blurred(at(body, inner)) + (rng.random() < spoiled)
        ends = rng.choice([(0, None), (None, 1), (None, 0), (0, 0), (-1, 2), (None, None)])
        made.append(Row(f"c{k}", body, *(None if end is None else middle + end for end in ends)))
    return Model(kinds, made, {**terms(rng.randint(0, columns)), (): 7})


def at(terms, point):
    return sum(value * (point.get(key[0][0], 0) if key else 1) for key, value in terms.items())


def ranges(model, point):
    yield from ((point.get(name, 0), low, high) for name, (low, high, _) in model.variables.items())
    yield from ((at(terms, point), low, high) for _, terms, low, high in model.rows)


def bound(model, terms, multiples):
    total = Counter(terms)
    for position, factor, _ in multiples:
        row = model.rows[position]
        total.update({key: factor * value for key, value in row.terms.items()})
        total[()] -= factor * (row.high if factor > 0 else row.low)
    return sum(
        value * (model.variables[key[0][0]][value < 0] if key else 1) for key, value in total.items() if value
    )


def check(model, verdict):
    """Fail unless the evidence proves the status."""
    goal = model.objective or {}
    if verdict.point is not None:
        assert list(verdict.point) == list(model.variables)
        for value, low, high in ranges(model, verdict.point):
            assert (low is None or low <= value) and (high is None or value <= high)
    if verdict.status == "optimal":
        assert bound(model, goal, verdict.multiples) == verdict.bound == at(goal, verdict.point)
    elif verdict.status == "infeasible":
        assert bound(model, {}, verdict.multiples) > 0
    elif verdict.status == "unknown":
        assert verdict.bound is None or bound(model, goal, verdict.multiples) == verdict.bound
    else:
        assert verdict.status == "unbounded" and verdict.point is not None
        assert at(goal, verdict.ray) < goal.get((), 0)
        for rate, low, high in ranges(model, verdict.ray):
            assert (low is None or rate >= 0) and (high is None or rate <= 0)
