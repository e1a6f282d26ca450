"""The default: a schedule of our own kernels and python-sat's CDCL engines.

Budgets count flips, nodes and conflicts, so on one core a seed repeats exactly.
"""

from __future__ import annotations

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
_FIRST_CONFLICTS = 50_000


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
    race.start_walk(walk, Meter(20 * clauses.variable_count, _PATIENCE))
    return race.wait()


def _side_by_side(race: Race, walk: Walk) -> None:
    """The first engine keeps its core. The walk gives its own to the next when promise fades."""
    clauses = race.job.clauses
    first, *others = race.engines
    race.start_engine(first)
    share = _flips(clauses, milliseconds=30_000 if _looks_random(clauses) else 300)
    trial = race.start_walk(walk, Meter(share, _PATIENCE))
    for _ in range(race.job.threads - 2):
        if len(others) > 1:
            race.start_engine(others.pop())
        else:
            race.start_walk(walk, Meter())
    if race.wait(until=lambda: trial not in race.walks):
        return
    if _is_beyond_cdcl(clauses):
        race.start_walk(walk, Meter())
    else:
        race.start_engine(others[0])
    race.wait()


def _take_turns(race: Race, walk: Walk) -> None:
    """On one core. Kissat cannot be resumed, so only random formulas get more than one turn."""
    clauses = race.job.clauses
    repeat = _looks_random(clauses) and race.job.options.proof is None
    for turn in count():
        share = _flips(clauses, milliseconds=1000 * 4**turn if repeat else 100)
        race.start_walk(walk, Meter(share, _PATIENCE))
        if race.wait():
            return
        conflicts = _FIRST_CONFLICTS * 4**turn
        race.start_engine(race.engines[0], conflicts if repeat and conflicts < 2**31 else None)
        if race.wait():
            return


def _looks_random(clauses: Clauses) -> bool:
    return clauses.shortest == clauses.width >= 3


def _is_beyond_cdcl(clauses: Clauses) -> bool:
    return _looks_random(clauses) and clauses.variable_count * clauses.width**2 > 6000


def _flips(clauses: Clauses, milliseconds: int) -> int:
    """About as many flips as a core makes in that time; a flip visits its variable's clauses."""
    visits = len(clauses.literals) // max(clauses.variable_count, 1)
    return milliseconds * 500_000 // (visits + 30)
