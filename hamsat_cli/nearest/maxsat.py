"""What `nearest` asks of python-sat, in child processes: RC2, and which fixed choices clash."""

from hamsat_cli.algorithms.engines import values_of
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.runtime.child import Send


class _BeyondRadiusError(Exception):
    pass


def run_rc2(clauses: Clauses, wishes: list[int], radius: int, send: Send) -> bool:
    """Sends (lower bound, values or None) as they improve; returns whether there is a model.

    RC2 has no model until it is done, so a plain CDCL call aimed at the target comes first.
    """
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    class ReportingRC2(RC2):
        def process_core(self) -> None:
            super().process_core()
            send((self.cost, None))
            if self.cost > radius:
                raise _BeyondRadiusError

    problem = WCNF()
    problem.hard, problem.nv = list(clauses.signed()), clauses.variable_count
    problem.soft, problem.wght = [[literal] for literal in wishes], [1] * len(wishes)
    solver = ReportingRC2(problem)
    solver.oracle.set_phases(wishes)
    if not solver.oracle.solve():
        return False
    send((0, values_of(solver.oracle.get_model() or (), clauses)))
    try:
        model = solver.compute() if wishes else None
    except _BeyondRadiusError:
        return True
    if model is not None:
        send((solver.cost, values_of(model, clauses)))
    return True


def find_clash(clauses: Clauses, choices: list[int]) -> list[int]:
    """Choices that cannot hold together, none of them needless; empty if there is no model even
    without them. All of them together must be known to fail."""
    from pysat.solvers import Solver

    solver = Solver(name="cadical195")
    for clause in clauses.signed():
        solver.add_clause(clause)
    clash = choices
    for choice in choices:
        rest = [other for other in clash if other != choice]
        if len(rest) < len(clash) and not solver.solve(assumptions=rest):
            core = set(solver.get_core() or ())
            clash = [other for other in rest if other in core]
    return clash
