"""From a polynomial system to its solutions, and from a polynomial on a box to its smallest equivalent."""

import itertools

from polykern import GF, QQ, ideal, jacobian

R, (x, y, m) = QQ["x,y,m"].objgens()

# Where on the circle is x^3 + y^3 stationary? There its gradient is m times the circle's.
height, circle = x**3 + y**3, x**2 + y**2 - 1
system = ideal(circle, *((height - m * circle).derivative(v) for v in (x, y)))
print("dimension:", system.dimension(), " complex solutions:", system.vector_space_dimension())

# Eliminating m leaves the points where the two gradients are parallel.
curve_points = system.elimination_ideal(m)
assert curve_points == ideal(circle, jacobian([height, circle], [x, y]).det())
print("x is a root of", system.elimination_ideal([y, m]).gen().factor())

print("rational solutions:")
for point in system.variety():
    print("  ", ", ".join(f"{v} = {value}" for v, value in point.items()), " height", height(point))

print("real solutions, each proved to be the only one in its box:")
for box in system.real_solutions(width="1e-8"):
    print("  ", ", ".join(f"{v} near {low:.7f}" for v, (low, _) in box.items() if v != m))

print("solutions modulo 7:", len(system.change_ring(R.change_ring(GF(7))).variety()))

# On a box, a polynomial first loses its high powers, and then its large coefficients.
f = (10**20 * x + 3**41 * y - m / 7) ** 3
ranges = {x: (0, 1), y: (-1, 1), m: (0, 1)}
form = f.normal_form(ranges)
small = form.compress(ranges, effort="max")
print(f"{f.number_of_terms()} terms with a leading coefficient of {f.lc().bit_length()} bits", end=" ")
print(f"order the box as\n   {small}\ndoes")

points = list(itertools.product(*(range(low, high + 1) for low, high in ranges.values())))
assert all(f(point) == form(point) for point in points)
assert small.is_equivalent(f, ranges) and sorted(points, key=f) == sorted(points, key=small)
