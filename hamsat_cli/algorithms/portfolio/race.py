"""Our kernels on threads and CDCL engines in child processes, until one of them answers."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from hamsat_cli.algorithms import registry
from hamsat_cli.algorithms.job import Job
from hamsat_cli.algorithms.portfolio.pysat_solvers import run_engine
from hamsat_cli.algorithms.registry import Engine
from hamsat_cli.runtime.background import Background, pause
from hamsat_cli.runtime.child import Child, CrashError
from hamsat_cli.runtime.control import Progress
from hamsat_cli.runtime.plan import Plan
from hamsat_cli.search.meter import Meter

if TYPE_CHECKING:
    from hamsat_cli.proofs.file import Proof

_WALK, _DPLL = "walk", "dpll"
_TRIES_PER_WALK = 5 << 32  # Each walk starts this far after the last, so none repeats another.


class Race:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.engines = registry.engines(with_proof=job.options.proof is not None)
        self._kernels: dict[Background, str] = {}  # With the names of their engines.
        self._walks_started = 0
        self._children: dict[Child, Engine] = {}
        self._proof: Proof | None = None

    def __enter__(self) -> Race:
        options = self.job.options
        if options.proof:
            from hamsat_cli.proofs.file import Proof

            self._proof = Proof(options.proof, self.job.clauses, options.binary)
        self.job.control.progress = self._progress
        return self

    def __exit__(self, *_: object) -> None:
        for kernel in self._kernels:
            kernel.meter.halt()
        for child in self._children:
            child.close()
        for kernel in self._kernels:
            kernel.close()
            self.job.add_work(kernel.meter.all_work())
        if self._proof:
            self._proof.close()

    def start_walk(self, plan: Plan, meter: Meter) -> Background:
        self._walks_started += 1
        first = self._walks_started * _TRIES_PER_WALK
        walk = Background(lambda _: plan.runner().run(first, _TRIES_PER_WALK - 1, meter), meter)
        self._kernels[walk] = _WALK
        return walk

    def run_walk(self, plan: Plan, meter: Meter) -> bool:
        """Whether any racer answers before this walk gives up."""
        walk = self.start_walk(plan, meter)
        return self.wait(until=lambda: walk not in self._kernels)

    def run_dpll(self, plan: Plan, meter: Meter) -> bool:
        """Whether any racer answers before this search runs out of nodes."""
        search = Background(lambda _: plan.runner().run(0, 1, meter), meter)
        self._kernels[search] = _DPLL
        return self.wait(until=lambda: search not in self._kernels)

    def start_engine(self, engine: Engine, conflicts: int | None = None) -> None:
        pipe = self._proof.connect() if self._proof and engine == self.engines[0] else None
        clauses = self.job.clauses
        try:
            child = Child(
                engine.name,
                lambda _: run_engine(engine, clauses, conflicts, pipe),
                self.job.control,
            )
        finally:
            if pipe is not None:
                os.close(pipe)
        self._children[child] = engine

    def wait(self, until: Callable[[], bool] = lambda: False) -> bool:
        """Whether there is an answer; False if the condition holds or every racer has ended."""
        while not (self._collect_kernels() or self._collect_engines()):
            self.job.control.check()
            if until() or not (self._kernels or self._children):
                return False
            pause(list(self._kernels), list(self._children))
        return True

    def _collect_kernels(self) -> bool:
        for kernel in [kernel for kernel in self._kernels if kernel.wait()]:
            name, meter = self._kernels.pop(kernel), kernel.meter
            self.job.add_work(meter.all_work())
            if meter.model is not None:
                self.job.satisfy(name, meter.model)
                return True
            if name == _DPLL and meter.finished:
                self.job.refute(name)
                return True
        return False

    def _collect_engines(self) -> bool:
        if self._proof:
            self._proof.check()
        for child, engine in list(self._children.items()):
            try:
                if not child.poll():
                    continue
            except CrashError as crash:
                if len(self._children) == 1 or (self._proof and engine == self.engines[0]):
                    raise
                self.job.control.listener.warn(f"{crash}; going on without it")
            child.close()
            del self._children[child]
            if child.finished and self._take_verdict(engine, *child.result):
                return True
        return False

    def _take_verdict(
        self, engine: Engine, satisfiable: bool | None, values: bytes, work: dict[str, int]
    ) -> bool:
        self.job.add_work(work)
        if satisfiable:
            self.job.satisfy(engine.name, values)
            return True
        if satisfiable is None or (self._proof and engine != self.engines[0]):
            return False
        if self._proof:
            self._proof.finish()
        self.job.refute(engine.name)
        return True

    def _progress(self) -> Progress:
        names = [engine.name for engine in list(self._children.values())]
        kernels = dict(self._kernels)
        if _DPLL in kernels.values():
            names.insert(0, _DPLL)
        if walks := [kernel for kernel, name in kernels.items() if name == _WALK]:
            fewest = min(self.job.clauses.count, *(walk.meter.fewest_false for walk in walks))
            names.insert(0, f"walk (best: {fewest} false)")
        return Progress(f"running {', '.join(names)}")
