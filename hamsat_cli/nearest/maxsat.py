"""What `nearest` asks of python-sat, in child processes.

A message is the engine's name, a lower bound on the distance, and a model's values or None.
"""

from typing import Any

from hamsat_cli.algorithms.portfolio.pysat_solvers import values_of
from hamsat_cli.algorithms.portfolio.walk import Walk
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.runtime.child import Send
from hamsat_cli.search.meter import Meter

RC2_NAME = "rc2"
CADICAL_NAME = "cadical"
_FIRST_CONFLICTS = 2000
_WALK_FLIPS = 2_000_000
# Under RC2, CaDiCaL finds hard cores several times sooner than Glucose, the default, but each call
# costs it more for each wish.
_MOST_WISHES_FOR_CADICAL = 500


class _BeyondRadiusError(Exception):
    pass


def run_rc2(clauses: Clauses, wishes: list[int], radius: int, send: Send) -> bool:
    """Sends the lower bound as it rises, and last the closest model; False if there is none."""
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    class ReportingRC2(RC2):
        def process_core(self) -> None:
            super().process_core()
            send((RC2_NAME, self.cost, None))
            if self.cost > radius:
                raise _BeyondRadiusError

    problem = WCNF()
    problem.hard, problem.nv = list(clauses.signed()), clauses.variable_count
    problem.soft, problem.wght = [[literal] for literal in wishes], [1] * len(wishes)
    oracle = "cadical153" if len(wishes) <= _MOST_WISHES_FOR_CADICAL else "glucose3"
    solver = ReportingRC2(problem, solver=oracle)
    try:
        model = solver.compute()
    except _BeyondRadiusError:
        return True
    if model is not None:
        send((RC2_NAME, solver.cost, values_of(model, clauses)))
    return model is not None


def find_any_model(clauses: Clauses, wishes: list[int], send: Send) -> bool:
    """Sends a model to fall back on, since neither search has one until it is done.

    CDCL that is aimed at the target gives the closer ones, and the walk is quick where CDCL is not.
    """
    solver = _cadical(clauses)
    solver.set_phases(wishes)
    solver.conf_budget(_FIRST_CONFLICTS)
    satisfiable = solver.solve_limited()
    if satisfiable is None:
        walk, meter = Walk(clauses, 0), Meter(_WALK_FLIPS)
        walk.runner().run(0, walk.task_count, meter)
        if meter.model is not None:
            send(("walk", 0, meter.model))
            return True
        satisfiable = solver.solve()
    if satisfiable:
        send((CADICAL_NAME, 0, values_of(solver.get_model() or (), clauses)))
    return satisfiable


def find_clash(clauses: Clauses, choices: list[int]) -> list[int]:
    """Choices that cannot hold together, none of them needless; empty if there is no model even
    without them. All of them together must be known to fail."""
    solver = _cadical(clauses)
    clash = choices
    for choice in choices:
        rest = [other for other in clash if other != choice]
        if len(rest) < len(clash) and not solver.solve(assumptions=rest):
            core = set(solver.get_core() or ())
            clash = [other for other in rest if other in core]
    return clash


def _cadical(clauses: Clauses) -> Any:
    from pysat.solvers import Solver

    solver = Solver(name="cadical195")
    solver.configure({"lucky": 0})  # Its lucky guesses would ignore the phases.
    for clause in clauses.signed():
        solver.add_clause(clause)
    return solver
