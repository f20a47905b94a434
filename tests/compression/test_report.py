import re

import matplotlib
import pytest

from polykern import QQ, Program

matplotlib.use("Agg")
AWKWARD = r"cost_{$1}^2 \ <b>&%#"


def compression(count):
    program = Program()
    x = program.new_variable(integer=True, min=0, max=1000, name=AWKWARD)
    for k in range(1, count + 1):
        program.add_constraint(10**k * (k * x[k] + (k + 1) * x[0]) <= 10**k * 100 * k, name=f"{AWKWARD}{k}")
    return program.compress("fast")


def test_a_long_report_shows_the_rows_that_remain_largest():
    result = compression(50)
    assert len(result.report().splitlines()) == len(str(result).splitlines()) + 19
    short = result.report(3)
    assert (
        "47 more rows" in short
        and max(result.rows, key=lambda row: (row.bits_after, row.bits_before)).name in short
    )


def test_names_stay_names_in_latex():
    result = compression(2)
    for formula in (result._repr_latex_(), result.program._repr_latex_()):
        bare = re.sub(r"\\.", "", formula[2:-2])
        assert not set(bare) & set("$%#<>") and bare.count("{") == bare.count("}")
        assert r"cost\_\{\$1\}" in formula


@pytest.mark.parametrize("count", [0, 3, 60])
def test_the_plot_holds_every_row_and_the_limits(count):
    result = compression(count)
    figure = result.plot()
    figure.canvas.draw()
    (axes,) = figure.axes
    assert [line.get_ydata()[0] for line in axes.lines] == [62, 53, 20]
    drawn = (
        [bar.get_height() for bar in axes.patches]
        if count < 60
        else [h for p in axes.patches for h in p.get_data()[0]]
    )
    assert sorted(drawn) == sorted(bits for row in result.rows for bits in (row.bits_before, row.bits_after))


def test_a_row_of_any_size_prints():
    program = Program(QQ["x,y"], real=["x", "y"])
    program.add_constraint("(10^5000 + 1)*x + 3*y", max=1)
    assert f"largest=1{'0' * 4999}1, lower_bound=None" in repr(program.compress().rows[0])
