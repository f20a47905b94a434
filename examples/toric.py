"""From a matrix to its toric ideal, to optimal points for any demand, and to costs of a few bits."""

from polykern import ToricIdeal, compress_costs, graver_basis, matrix

# Two depots ship to three shops: a column for each route, and a row for each depot and each shop.
routes = [(depot, shop) for depot in "AB" for shop in "xyz"]
A = matrix([[int(place in route) for route in routes] for place in "ABxyz"])
costs = [4 * 10**30 + 7, 9 * 10**30, 2 * 10**30 + 1, 6 * 10**30, 3 * 10**30 + 5, 4 * 10**30 + 2]

ideal = ToricIdeal(A, [depot + shop for depot, shop in routes])
print("The toric ideal:", ideal.gens())
print("The Graver basis:", graver_basis(A))

small = compress_costs(A, costs)
print(f"Costs with the same optimal plans: {small}; none have all entries under {small.lower_bound}")

for amounts in ([5, 7, 3, 4, 5], [10**20, 2, 1, 10**20 - 1, 2], [5, 7, 3, 4, 6]):
    plan = ideal.minimize(costs, amounts)
    assert plan == ideal.minimize(small, amounts)
    print(f"Supplies and demands {amounts}: {'no plan' if plan is None else plan}")
