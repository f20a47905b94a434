"""A knapsack with 20-bit numbers, as a QUBO for an annealer with few bits of range."""

import random

from polykern import Program, verify

chance = random.Random(1)
knapsack = Program()
take = knapsack.new_variable(binary=True, name="take")
weights = [chance.randrange(2**19, 2**20) for _ in range(10)]
knapsack.add_constraint(sum(w * take[item] for item, w in enumerate(weights)) <= sum(weights) // 2)
knapsack.maximize(sum(chance.randrange(2**19, 2**20) * take[item] for item in range(10)))

result = knapsack.compress(qubo=True, keep="argmin")
verify(knapsack, result.program, result.certificate, qubo=True)
print(result)

# Whatever ground state the annealer returns, it lifts to a best choice of items.
for ground_state in result.program.optimal_points():
    choice = result.lift(ground_state)
    print([name for name, value in choice.items() if value], knapsack.objective_value(choice))
print("the optimum is", knapsack.solve().value)
