"""The default: a schedule of our own kernels and python-sat's CDCL engines.

Budgets count flips, nodes and conflicts, so on one core a seed repeats exactly.
"""

from __future__ import annotations

import math
from itertools import count
from typing import TYPE_CHECKING

from hamsat_cli.algorithms.job import Job
from hamsat_cli.algorithms.portfolio.profile import (
    dpll_nodes,
    flips,
    is_beyond_cdcl,
    looks_random,
    visits,
)
from hamsat_cli.algorithms.portfolio.walk import Walk
from hamsat_cli.search.meter import Meter

if TYPE_CHECKING:
    from hamsat_cli.algorithms.portfolio.race import Race

_PATIENCE = 3  # A walk shows promise until it has gone 3 times as far as to its last record.
_LARGE_LITERALS = 300_000
_FIRST_CONFLICTS = 100_000  # Of Kissat's first turn on one core.
_FEW_FALSE = 10
_DENSE_VISITS = 40
_MOST_DPLL_VARIABLES = 1000
_OVERESTIMATE = 4  # A sample sees the first subtrees, which are the largest.
_DAY = 86_400_000  # In milliseconds.


def solve(job: Job) -> None:
    walk = Walk(job.clauses, job.options.seed)
    if job.options.proof is None and (_walk_briefly(job, walk) or _search_briefly(job)):
        return
    from hamsat_cli.algorithms.portfolio.race import Race

    with Race(job) as race:
        if job.clauses.has_empty_clause:  # Nothing to walk on, but a proof to write.
            race.start_engine(race.engines[0])
            race.wait()
        elif not _walk_ahead(race, walk):
            (_take_turns if job.threads == 1 else _side_by_side)(race, walk)


def _walk_briefly(job: Job, walk: Walk) -> bool:
    if job.clauses.has_empty_clause:
        return False
    meter = Meter(flips(job.clauses, milliseconds=4))
    walk.runner().run(0, walk.task_count, meter)
    job.add_work(meter.all_work())
    if meter.model is not None:
        job.satisfy("walk", meter.model)
    return meter.model is not None


def _search_briefly(job: Job) -> bool:
    """One ball of radius n is the whole cube."""
    from hamsat_cli.search.balls.ball_runner import BallRunner
    from hamsat_cli.search.balls.ball_search import BallSearch
    from hamsat_cli.search.balls.centres import Centres
    from hamsat_cli.search.balls.kernels import new_subformula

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
    if len(clauses.literals) < _LARGE_LITERALS or not looks_random(clauses):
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
        if is_beyond_cdcl(walk.clauses):
            race.start_walk(walk, Meter())
        else:
            race.start_engine(second)
        race.wait()


def _take_turns(race: Race, walk: Walk) -> None:
    """On one core. Kissat cannot be resumed, so only random formulas get more than one turn."""
    repeat = looks_random(walk.clauses) and race.job.options.proof is None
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
    models much sooner, first gets an eighth of the forecast."""
    clauses = walk.clauses
    is_small = clauses.variable_count <= _MOST_DPLL_VARIABLES
    if not (is_small and looks_random(clauses)) or race.job.options.proof is not None:
        return False
    if race.run_walk(walk, Meter(flips(clauses, milliseconds=30))):
        return True
    from hamsat_cli.algorithms.portfolio.dpll import Dpll
    from hamsat_cli.runtime.sample import estimate_by_work

    dpll, most_nodes = Dpll(clauses), dpll_nodes(clauses, milliseconds)
    log_nodes = estimate_by_work(dpll, dpll_nodes(clauses, milliseconds=30)).log_work
    if log_nodes > math.log10(_OVERESTIMATE * most_nodes):
        return False
    forecast = math.ceil(milliseconds * 10**log_nodes / (_OVERESTIMATE * most_nodes))
    if race.run_walk(walk, Meter(flips(clauses, forecast // 8))):
        return True
    return race.run_dpll(dpll, Meter(min(dpll_nodes(clauses, 16 * forecast), most_nodes)))


def _walk_while_promising(race: Race, walk: Walk, milliseconds: int) -> bool:
    """Walks do well where variables are in many clauses and few clauses stay false. Circuits
    also get down to a few false clauses, but they are sparse, and walks never finish them."""
    clauses = walk.clauses
    if not looks_random(clauses):
        # No patience here: on a large circuit the walk sets records for minutes, in vain.
        audition = Meter(flips(clauses, milliseconds=40))
        if race.run_walk(walk, audition):
            return True
        if audition.fewest_false > _FEW_FALSE or visits(clauses) < _DENSE_VISITS:
            return False
    return race.run_walk(walk, Meter(flips(clauses, milliseconds), _PATIENCE))
