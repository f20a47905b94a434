"""Sets of homomorphisms and weighted Hilbert series, against enumeration."""

import itertools
import pickle

import pytest
import sympy

from polykern import AA, GF, QQ, ZZ, End, Hom, NumberField, PolykernError, QQbar, QuotientRing, Zmod


@pytest.mark.parametrize(("small", "large"), [(4, 16), (4, 8), (8, 8), (9, 81), (4, 9), (4, 2)])
def test_hom_lists_the_maps_between_finite_fields(small, large):
    source, target = GF(small, "a"), GF(large, "b")
    maps = Hom(source, target)
    fits = any(small**k == large for k in range(1, 5))
    assert len(maps) == len(set(maps.list())) == (source.degree() if fits else 0)
    for h in maps:
        assert h in maps and h == maps(h.im_gens()) and h(1) == 1
        assert all(h(a * b + a) == h(a) * h(b) + h(a) for a, b in itertools.product(source, repeat=2))
    assert pickle.loads(pickle.dumps(maps)) == maps


def test_hom_of_number_fields_and_polynomial_rings():
    field, t = NumberField(QQ["x"]("x^4 - 2"), "a"), QQ["t"].gen()
    assert [len(each) for each in (End(field), Hom(field, AA), Hom(field, QQbar), Hom(field, QQ))] == [
        2,
        2,
        4,
        0,
    ]
    curves = Hom(QQ["x,y"], QQ["t"])
    assert curves([t, t**2])("x*y") == t**3
    for call, cause in [
        (curves.list, "are listed"),
        (lambda: Hom(ZZ, QQ), "supported from"),
        (lambda: End(field)([1]), "relations"),
        (lambda: Hom(GF(5)["x"], QQ["t"])([t]), "characteristic 5"),
    ]:
        with pytest.raises(PolykernError, match=cause):
            call()


def test_a_subalgebra_certificate_and_a_quotient_ring():
    x, y = QQ["x,y"].gens()
    assert (x**3 + y**3).in_subalgebra([x + y, x * y], certificate="e") == QQ["e0,e1"]("e0^3 - 3*e0*e1")
    assert x.in_subalgebra([x + y, x * y], certificate="e") is False
    assert QuotientRing(QQ["x"], "x^2 + 1", "i").gen() ** 2 == -1
    assert QQ["a,b"]["x"].variable_names_recursive(2) == ("b", "x")


@pytest.mark.parametrize(
    ("generators", "weights"),
    [
        (["x^3 - y^2", "x*z - y*x^2"], (2, 3, 5)),
        (["x^2*y", "y^3*z", "x*z^2"], (3, 1, 2)),
        (["x*y - z", "x^4 - z*y*x + y^4"], (1, 1, 2)),
        ([], (1, 2, 2)),
        (["1"], (1, 2, 3)),
    ],
)
def test_a_weighted_series_counts_the_dimensions_of_the_quotient(generators, weights):
    ring = QQ["x,y,z"]
    ideal, top = ring.ideal(generators), 12
    series = ideal.hilbert_series(grading=weights)
    counts = series.numerator() * series.denominator().change_ring(QQ).inverse_series_trunc(top)
    monomials = [ring.monomial(*e) for e in itertools.product(range(top), repeat=3) if sum(e) < top]
    degrees = {m: m.weighted_degree(weights) for m in monomials}
    for degree in range(top):
        columns = [m for m in monomials if degrees[m] == degree]
        multiples = [
            m * f
            for f in ideal.gens()
            for m in monomials
            if degrees[m] == degree - f.weighted_degree(weights)
        ]
        rank = sympy.Matrix([[int(f[m]) for m in columns] for f in multiples]).rank()
        assert counts[degree] == len(columns) - rank


def test_a_grading_is_checked():
    ideal = QQ["x,y"].ideal("x^2 - y^2")
    assert ideal.hilbert_series([1, 1]) == ideal.hilbert_series()
    for grading, cause in [((1, 2), "homogeneous"), ((1,), "2 degrees"), ((0, 0), "at least 1")]:
        with pytest.raises(PolykernError, match=cause):
            ideal.hilbert_numerator(grading)


@pytest.mark.parametrize("degrees", [(2, 2, 2, 2), (2, 3, 3, 4), (2,) * 6])
def test_the_degree_of_semi_regularity_is_where_random_forms_leave_no_monomial(degrees):
    ring = GF(32003)["x,y,z"]
    forms = [ring.random_element(d, 99, seed=at) for at, d in enumerate(degrees)]
    ideal = ring.ideal([f.homogeneous_components()[f.degree()] for f in forms])
    assert ideal.degree_of_semi_regularity() == ideal.normal_basis()[0].degree() + 1
    with pytest.raises(PolykernError, match="more generators"):
        ring.ideal(forms[:3]).degree_of_semi_regularity()


def test_mapped_coefficients_stay_in_a_base_ring_that_holds_them():
    f = GF(9, "a")["x"]("a*x + 1")
    assert f.map_coefficients(lambda c: c.norm()).parent() is f.parent()
    h = Hom(f.base_ring(), GF(81, "b"))[0]
    assert f.map_coefficients(h).list() == [1, *h.im_gens()]
    assert Zmod(6)["x"]("5*x").map_coefficients(GF(3)).base_ring() is GF(3)
