"""A closest-model query as MaxSAT, in a process of its own.

    python maxsat_peers.py rc2|cp-sat FORMULA TARGET

For each line of TARGET, it prints the distance and the seconds of loading and of search.
"""

import sys
import time


def with_rc2(clauses: list[list[int]], target: list[int]) -> tuple[int, float, float]:
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    problem = WCNF()
    problem.extend(clauses)
    problem.extend([[literal] for literal in target], weights=[1] * len(target))
    started = time.perf_counter()
    solver = RC2(problem)
    loaded = time.perf_counter()
    solver.compute()
    return solver.cost, loaded - started, time.perf_counter() - loaded


def with_cp_sat(clauses: list[list[int]], target: list[int]) -> tuple[int, float, float]:
    from importlib import import_module

    cp_model = import_module("ortools.sat.python.cp_model")
    started = time.perf_counter()
    model = cp_model.CpModel()
    literals = {}
    for variable in {abs(literal) for clause in [*clauses, target] for literal in clause}:
        literals[variable] = model.new_bool_var("")
        literals[-variable] = ~literals[variable]
    for clause in clauses:
        model.add_bool_or([literals[literal] for literal in clause])
    model.minimize(sum(literals[-literal] for literal in target))
    loaded = time.perf_counter()
    solver = cp_model.CpSolver()
    if solver.solve(model) != cp_model.OPTIMAL:
        sys.exit("no optimum")
    return round(solver.objective_value), loaded - started, time.perf_counter() - loaded


def main(peer: str, formula_path: str, target_path: str) -> None:
    with open(formula_path) as formula, open(target_path) as target:
        clauses = [list(map(int, line.split()[:-1])) for line in formula if line[0] not in "cp"]
        for line in target:
            literals = [literal for literal in map(int, line.split()) if literal]
            print(*(with_rc2 if peer == "rc2" else with_cp_sat)(clauses, literals))


if __name__ == "__main__":
    main(*sys.argv[1:])
