"""What a CDCL child process does."""

import os
from collections.abc import Iterable

from hamsat_cli.algorithms.registry import Engine
from hamsat_cli.cnf.clauses import Clauses

Verdict = tuple[bool | None, bytes | None, dict[str, int]]  # Satisfiable, values, statistics.

_undying: list[object] = []  # Freeing a large solver takes time, and the process is about to end.


def run_engine(
    engine: Engine, clauses: Clauses, conflicts: int | None, proof_pipe: int | None
) -> Verdict:
    import pysolvers
    from pysat.solvers import Solver

    solver = Solver(name=engine.solver)
    _undying.append(solver)
    if proof_pipe is not None:
        # python-sat's own `with_proof` hands the proof back only as a list in memory.
        pipe = os.fdopen(os.dup(proof_pipe), "wb")
        stream = getattr(pysolvers, f"{engine.solver}_tracepr")(solver.solver.cadical, pipe)
    for clause in clauses.signed():
        solver.add_clause(clause)
    if conflicts is not None:
        solver.conf_budget(conflicts)
    satisfiable = solver.solve() if conflicts is None else solver.solve_limited()
    if proof_pipe is not None:
        pysolvers.flushpr(stream)
    values = values_of(solver.get_model() or (), clauses) if satisfiable else None
    try:
        statistics = {name: int(count) for name, count in solver.accum_stats().items()}
    except NotImplementedError:
        statistics = {}
    return satisfiable, values, statistics


def values_of(model: Iterable[int], clauses: Clauses) -> bytes:
    """python-sat's models stop at the highest variable it saw, or go on to its helpers."""
    values = bytearray(clauses.variable_count)
    for literal in model:
        if 0 < literal <= len(values):
            values[literal - 1] = 1
    return bytes(values)
