"""Running any algorithm that is a numbered sequence of tasks."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

from hamsat_cli.algorithms import forecast
from hamsat_cli.algorithms.job import Job, timed
from hamsat_cli.algorithms.options import AUTO
from hamsat_cli.algorithms.registry import Algorithm
from hamsat_cli.errors import OptionError
from hamsat_cli.runtime.ledger import Ledger
from hamsat_cli.runtime.plan import Plan
from hamsat_cli.runtime.sweep import Workers, sweep
from hamsat_cli.runtime.threads import Threads
from hamsat_cli.text import readable_count, readable_time

if TYPE_CHECKING:
    from hamsat_cli.runtime.checkpoint import Checkpoint

_LONG_RUN_SECONDS = 60
_NO_RADIUS = "-a auto, or a ball search with -R auto"


def solve(job: Job, algorithm: Algorithm) -> None:
    start_workers = _choose_workers(job)
    checkpoint = _open_checkpoint(job)
    plan = _make_plan(job, algorithm, checkpoint)
    ledger = checkpoint.resume(plan) if checkpoint else Ledger(plan.task_count)
    result = job.result
    result.parameters, result.worst_case_leaves = plan.parameters, plan.worst_case_leaves
    result.statistics |= dict.fromkeys(plan.counters, 0)
    if job.clauses.has_empty_clause:
        job.control.listener.note("the formula has the empty clause")
        job.refute(algorithm.name)
        return
    result.engine, result.miss_probability = algorithm.name, plan.miss_probability(ledger.done)
    if job.control.listener.wants_notes:
        _announce(job, algorithm, plan, ledger)

    def record(final: bool = False) -> None:
        result.statistics = result.statistics | ledger.counts()
        result.miss_probability = plan.miss_probability(ledger.done)
        if checkpoint and (final or checkpoint.due):
            checkpoint.save(ledger)

    with ExitStack() as cleanup:  # Leaving a cluster is slow, so the answer comes first.
        try:
            if not ledger.settled and not job.control.stopped:
                with timed(result):
                    workers = cleanup.enter_context(closing(start_workers(plan, ledger)))
                    sweep(plan, ledger, workers, job.control, record)
        finally:
            record(final=True)
        _conclude(job, plan, ledger)


def _conclude(job: Job, plan: Plan, ledger: Ledger) -> None:
    name = job.result.algorithm
    if ledger.winner and ledger.winner.model is not None:
        job.satisfy(name, ledger.winner.model)
    elif ledger.settled and plan.code is not None:
        job.refute(name)
    elif ledger.settled and job.options.monte_carlo:
        job.control.listener.note("no model was found; this UNSATISFIABLE is not a proof")
        job.refute(name)


def _choose_workers(job: Job) -> Callable[[Plan, Ledger], Workers]:
    address = job.options.cluster
    if address is None:
        return lambda plan, ledger: Threads(plan, ledger, job.threads)
    try:
        from hamsat_cli.runtime.cluster import Cluster
    except ImportError:
        raise OptionError(
            "--cluster needs Dask: install the extra, with pip install '.[cluster]' in the checkout"
        ) from None
    return lambda plan, ledger: Cluster(plan, ledger, address, job.threads, job.control.listener)


def _open_checkpoint(job: Job) -> Checkpoint | None:
    options = job.options
    if options.checkpoint is None:
        return None
    from hamsat_cli.runtime.checkpoint import Checkpoint

    return Checkpoint(
        options.checkpoint, job.clauses.fingerprint(), options.algorithm, options.seed
    )


def _make_plan(job: Job, algorithm: Algorithm, checkpoint: Checkpoint | None) -> Plan:
    options = job.options
    if options.radius == AUTO:
        radius = checkpoint.radius if checkpoint else None
        if radius is None:
            radius = forecast.cheapest_radius(algorithm, job.clauses, options, job.control.check)
        options = options._replace(radius=radius)
    plan: Plan = algorithm.module.plan(job.clauses, options)
    if checkpoint and (code := checkpoint.code(plan)):
        plan.use_code(code)
    return plan


def _announce(job: Job, algorithm: Algorithm, plan: Plan, ledger: Ledger) -> None:
    note = job.control.listener.note
    for name, value in plan.parameters.items():
        if value is not None and value is not False:
            note(f"{name}: {'yes' if value is True else value}")
    if not algorithm.from_paper:
        return
    if plan.code:
        note(f"code: {plan.code}")
    note(f"planned {plan.unit}: {readable_count(plan.task_count)}")
    if plan.worst_case_leaves is not None:
        note(f"worst-case leaves: {readable_count(plan.worst_case_leaves)}")
    if ledger.done:
        note(f"resumed with {ledger.done} {plan.unit} done")
    if not ledger.settled:
        log_seconds = forecast.log_seconds(plan, job.threads, 0.03)
        log_seconds += math.log10(plan.task_count - ledger.done) - math.log10(plan.task_count)
        if log_seconds > math.log10(_LONG_RUN_SECONDS):
            advice = "-R auto or -a auto" if "radius" in algorithm.options else _NO_RADIUS
            note(f"forecast: about {readable_time(log_seconds)} if no model turns up; try {advice}")
