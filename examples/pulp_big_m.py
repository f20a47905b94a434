"""A PuLP model with a big M, which a floating-point solver gets wrong, and two ways to the right answer."""

import pulp

import polykern

demands = [60, 100, 14, 20, 90, 35, 70, 8]
weeks = range(len(demands))

problem = pulp.LpProblem("lot_sizing")
made = problem.add_variable_dicts("made", weeks, 0)
stock = problem.add_variable_dicts("stock", weeks, 0)
runs = problem.add_variable_dicts("runs", weeks, cat="Binary")
problem += pulp.lpSum(300 * runs[week] + 2 * stock[week] for week in weeks)
for week in weeks:
    problem += made[week] + stock.get(week - 1, 0) - stock[week] == demands[week], f"balance_{week}"
    problem += made[week] <= 1e9 * runs[week], f"setup_{week}"


def show(title: str) -> None:
    batches = [week for week in weeks if made[week].value() > 0.5]
    paid = [week for week in weeks if runs[week].value() > 0.5]
    print(f"{title}: cost {pulp.value(problem.objective):.0f}, batches in weeks {batches}, paid for {paid}")


problem.solve(pulp.HiGHS(msg=False))
show("HiGHS")

polykern.solve(problem)
show("polykern")

small, compression = polykern.compress(problem, keep="optimum", full_output=True)
small.solve(pulp.HiGHS(msg=False))
for variable in problem.variables():
    variable.varValue = small.variablesDict()[variable.name].value()
show("HiGHS, on the compressed model")
print(f"\n{compression}")
