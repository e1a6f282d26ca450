"""python-sat's CDCL solvers. All of this is for child processes: they cannot be interrupted."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from random import Random
from typing import TYPE_CHECKING

from hamsat_cli.algorithms.portfolio.turn import Turn, Verdict
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.errors import HamsatError

if TYPE_CHECKING:
    from pysat.solvers import Solver

MODULES = ("pysat.solvers",)  # What a child needs.
KISSAT = "kissat404"
CADICAL = "cadical300"
# Further copies of CaDiCaL in one race take these in turn.
_VARIANTS: tuple[dict[str, int], ...] = (
    {},
    {"stabilize": 0},
    {"stabilizeonly": 1},
    {"phase": 0},
    {"elim": 0},
)
_MOST_CONFLICTS = 2**31 - 1
_BLOCKS = 64
_undying: list[object] = []  # Freeing a large solver takes time, and the process is about to end.


def kissat(turn: Turn) -> Verdict:
    return _solve(turn, *new_solver(KISSAT, turn.clauses, seed=turn.seed + turn.copy))


def cadical(turn: Turn) -> Verdict:
    seed, settings = turn.seed + turn.copy, _VARIANTS[turn.copy % len(_VARIANTS)]
    settings = settings | {"seed": seed % 2_000_000_000}
    return _solve(turn, *new_solver(CADICAL, turn.clauses, turn.proof_pipe, seed, settings))


def new_solver(
    name: str,
    clauses: Clauses,
    proof_pipe: int | None = None,
    seed: int = 0,
    settings: dict[str, int] | None = None,
) -> tuple[Solver, Callable[[], None]]:
    """A solver with the clauses in it, and the call that flushes its binary DRAT to the pipe."""
    from pysat.solvers import Solver

    ignore_environment()
    solver = Solver(name=name)
    _undying.append(solver)
    if settings:
        solver.configure(settings)
    flush = (lambda: None) if proof_pipe is None else _stream_proof(name, solver, proof_pipe)
    add_clause = solver.solver.add_clause
    for clause in _shuffled(clauses, seed) if seed else clauses.signed():
        add_clause(clause)
    return solver, flush


def ignore_environment() -> None:
    """The solvers read options from these variables, and some change the format of a proof."""
    for variable in [name for name in os.environ if name.startswith(("CADICAL_", "KISSAT_"))]:
        del os.environ[variable]


def values_of(model: Iterable[int], clauses: Clauses) -> bytes:
    """python-sat's models stop at the highest variable it saw, or go on to its helpers."""
    values = bytearray(clauses.variable_count)
    for literal in model:
        if 0 < literal <= len(values):
            values[literal - 1] = 1
    return bytes(values)


def _stream_proof(name: str, solver: Solver, pipe: int) -> Callable[[], None]:
    """python-sat's own `with_proof` hands the proof back only as a list in memory, so this uses
    its private parts. pyproject.toml allows only versions that are known to have them."""
    import pysat
    import pysolvers

    try:
        flush, file = pysolvers.flushpr, os.fdopen(os.dup(pipe), "wb")
        stream = getattr(pysolvers, f"{name}_tracepr")(solver.solver.cadical, file)
        if stream is None:
            raise TypeError
    except (AttributeError, TypeError):
        raise HamsatError(
            f"python-sat {pysat.__version__} cannot stream a proof as hamsat expects; "
            "reinstall hamsat, to get a version that can"
        ) from None
    _undying.append(file)
    return lambda: flush(stream)


def _shuffled(clauses: Clauses, seed: int) -> Iterator[list[int]]:
    """Kissat takes no seed, but its search follows the order of the clauses. Whole blocks are
    moved, because neighbours belong together in most encodings."""
    source = Random(seed)
    cuts = sorted(source.randint(0, clauses.count) for _ in range(_BLOCKS))
    blocks = list(zip([0, *cuts], [*cuts, clauses.count], strict=True))
    source.shuffle(blocks)
    for start, stop in blocks:
        yield from clauses.signed(start, stop)


def _solve(turn: Turn, solver: Solver, flush_proof: Callable[[], None]) -> Verdict:
    if turn.meter.allowance <= _MOST_CONFLICTS:
        solver.conf_budget(max(1, turn.meter.allowance))
        satisfiable = solver.solve_limited()  # `solve` would return False for "unknown".
    else:
        satisfiable = solver.solve()
    flush_proof()
    values = values_of(solver.get_model() or (), turn.clauses) if satisfiable else None
    try:
        work = {name: int(count) for name, count in solver.accum_stats().items()}
    except NotImplementedError:
        work = {}
    return Verdict(satisfiable, values, work)
