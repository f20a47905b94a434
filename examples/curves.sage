# Where does a sphere meet a cone? Run with: polykern run examples/curves.sage
R.<x,y,z> = QQ[]
sphere = x^2 + y^2 + z^2 - 2
cone = x^2 + y^2 - z^2

for circle in R.ideal(sphere, cone).minimal_associated_primes():
    print("component:", circle.gens())

# A cylinder of half the width touches the unit sphere from inside, along a curve with one double point.
curve = R.ideal(x^2 + y^2 + z^2 - 1, (x - 1/2)^2 + y^2 - 1/4)
print("irreducible:", curve.is_prime())
print("its shadow:", curve.elimination_ideal(x).0)

# Its rational points at some heights.
for height in [0, 1/5 .. 1]:
    print(height, [(point[x], point[y]) for point in (curve + (z - height)).variety()])
