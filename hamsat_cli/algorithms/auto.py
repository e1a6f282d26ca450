"""The default: a schedule of our own kernels and python-sat's CDCL engines.

Budgets count flips, nodes and conflicts, so on one core a seed repeats exactly.
"""

from __future__ import annotations

import math
from itertools import count
from typing import TYPE_CHECKING

from hamsat_cli.algorithms.job import Job
from hamsat_cli.algorithms.walk import Walk
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.search.meter import Meter

if TYPE_CHECKING:
    from hamsat_cli.algorithms.race import Race

_PATIENCE = 3  # A walk shows promise until it has gone 3 times as far as to its last record.
_LARGE_LITERALS = 300_000
_FIRST_CONFLICTS = 300_000  # Of Kissat's first turn on one core.
_FEW_FALSE = 10
_DENSE_VISITS = 40
_MOST_DPLL_VARIABLES = 1000
_DAY = 86_400_000  # In milliseconds.


def solve(job: Job) -> None:
    walk = Walk(job.clauses, job.options.seed)
    if job.options.proof is None and (_walk_briefly(job, walk) or _search_briefly(job)):
        return
    from hamsat_cli.algorithms.race import Race

    with Race(job) as race:
        if job.clauses.has_empty_clause:  # Nothing to walk on, but a proof to write.
            race.start_engine(race.engines[0])
            race.wait()
        elif not _walk_ahead(race, walk):
            (_take_turns if job.threads == 1 else _side_by_side)(race, walk)


def _walk_briefly(job: Job, walk: Walk) -> bool:
    if job.clauses.has_empty_clause:
        return False
    meter = Meter(_flips(job.clauses, milliseconds=4))
    walk.runner().run(0, walk.task_count, meter)
    job.add_work(meter.all_work())
    if meter.model is not None:
        job.satisfy("walk", meter.model)
    return meter.model is not None


def _search_briefly(job: Job) -> bool:
    """One ball of radius n is the whole cube."""
    from hamsat_cli.search.ball_runner import BallRunner
    from hamsat_cli.search.ball_search import BallSearch
    from hamsat_cli.search.centres import Centres
    from hamsat_cli.search.kernels import new_subformula

    clauses, n = job.clauses, job.clauses.variable_count
    meter = Meter(1 + 5_000_000 // (len(clauses.literals) + 100))
    search = BallSearch(clauses, new_subformula(clauses), n, True)
    BallRunner(search, Centres(n, 1), None).run(0, 1, meter)
    job.add_work({"nodes": meter.work})
    if meter.model is not None:
        job.satisfy("ball-search", meter.model)
    elif meter.finished:
        job.refute("ball-search")
    return meter.finished > 0


def _walk_ahead(race: Race, walk: Walk) -> bool:
    """On a large random formula CDCL would only take memory, so it waits for the walk to stall."""
    clauses = race.job.clauses
    if not _looks_random(clauses) or len(clauses.literals) < _LARGE_LITERALS:
        return False
    return race.run_walk(walk, Meter(10 * clauses.variable_count, _PATIENCE))


def _side_by_side(race: Race, walk: Walk) -> None:
    """The first engine keeps its core. The walk gives its own to the next when promise fades."""
    first, second, *others = race.engines
    race.start_engine(first)
    spare_cores = race.job.threads - 2
    for engine in others[:spare_cores]:
        race.start_engine(engine)
    for _ in range(spare_cores - len(others)):
        race.start_walk(walk, Meter())
    if _walk_then_dpll(race, walk, milliseconds=_DAY):
        return
    if not _walk_while_promising(race, walk, milliseconds=8000):
        if _is_beyond_cdcl(walk.clauses):
            race.start_walk(walk, Meter())
        else:
            race.start_engine(second)
        race.wait()


def _take_turns(race: Race, walk: Walk) -> None:
    """On one core. Kissat cannot be resumed, so only random formulas get more than one turn."""
    repeat = _looks_random(walk.clauses) and race.job.options.proof is None
    for turn in count():
        if _walk_then_dpll(race, walk, milliseconds=5000 * 4**turn):
            return
        if _walk_while_promising(race, walk, milliseconds=1000 * 4**turn):
            return
        conflicts = _FIRST_CONFLICTS * 4**turn
        race.start_engine(race.engines[0], conflicts if repeat and conflicts < 2**31 else None)
        if race.wait():
            return


def _walk_then_dpll(race: Race, walk: Walk, milliseconds: int) -> bool:
    """If a sample of its tree says that DPLL can finish in that time. The walk, which finds
    models much sooner, first gets a thirtieth of the forecast."""
    clauses = walk.clauses
    is_small = clauses.variable_count <= _MOST_DPLL_VARIABLES
    if not (_looks_random(clauses) and is_small) or race.job.options.proof is not None:
        return False
    if race.run_walk(walk, Meter(_flips(clauses, milliseconds=30))):
        return True
    from hamsat_cli.algorithms.dpll import Dpll
    from hamsat_cli.runtime.sample import estimate_by_work

    dpll, pace = Dpll(clauses), _nodes_in_a_millisecond(clauses)
    log_forecast = estimate_by_work(dpll, math.ceil(20 * pace)).log_work - math.log10(pace)
    if log_forecast > math.log10(milliseconds):
        return False
    forecast = math.ceil(10**log_forecast)
    if race.run_walk(walk, Meter(_flips(clauses, forecast // 30))):
        return True
    return race.run_dpll(dpll, Meter(math.ceil(min(4 * forecast, milliseconds) * pace)))


def _walk_while_promising(race: Race, walk: Walk, milliseconds: int) -> bool:
    """Walks do well where variables are in many clauses and few clauses stay false. Circuits
    also get down to a few false clauses, but they are sparse, and walks never finish them."""
    clauses = walk.clauses
    if not _looks_random(clauses):
        # No patience here: on a large circuit the walk sets records for minutes, in vain.
        audition = Meter(_flips(clauses, milliseconds=40))
        if race.run_walk(walk, audition):
            return True
        if audition.fewest_false > _FEW_FALSE or _visits(clauses) < _DENSE_VISITS:
            return False
    return race.run_walk(walk, Meter(_flips(clauses, milliseconds), _PATIENCE))


def _looks_random(clauses: Clauses) -> bool:
    return clauses.is_uniform and clauses.width >= 3


def _is_beyond_cdcl(clauses: Clauses) -> bool:
    """CDCL gives out on random formulas at some hundreds of variables; the wider, the sooner."""
    return _looks_random(clauses) and clauses.variable_count * clauses.width**2 > 5000


def _visits(clauses: Clauses) -> int:
    """The clauses of an average variable, which a flip has to visit."""
    return len(clauses.literals) // max(clauses.variable_count, 1)


def _flips(clauses: Clauses, milliseconds: int) -> int:
    """About as many flips as a core makes in that time."""
    return min(milliseconds * 500_000 // (_visits(clauses) + 30), 2**60)


def _nodes_in_a_millisecond(clauses: Clauses) -> float:
    return 1_000_000 / (len(clauses.literals) + 15_000)
