"""One engine at work, on a thread or in a child process."""

import os
from collections.abc import Sequence

from hamsat_cli.algorithms.portfolio.engines import Engine, Role
from hamsat_cli.algorithms.portfolio.pysat_solvers import MODULES
from hamsat_cli.algorithms.portfolio.turn import Turn, Verdict
from hamsat_cli.runtime import background
from hamsat_cli.runtime.background import Background
from hamsat_cli.runtime.child import Child
from hamsat_cli.runtime.plan import Counts


class Racer:
    def __init__(self, engine: Engine, turn: Turn) -> None:
        self.engine = engine
        self.turn = turn
        self.wants_more = False  # It gave up for want of budget.

    def verdict(self) -> Verdict | None:
        """None while it runs. Never waits."""
        raise NotImplementedError

    def close(self) -> Counts:
        """End it, and return the work that it is known to have done."""
        raise NotImplementedError

    def status(self) -> str:
        words = self.turn.status
        if (fewest := self.turn.meter.fewest_false) <= self.turn.clauses.count:
            words = f"best: {fewest} false"
        return f"{self.engine.name} ({words})" if words else self.engine.name


class ThreadRacer(Racer):
    def __init__(self, engine: Engine, turn: Turn) -> None:
        super().__init__(engine, turn)
        run = engine.load()
        # Reasoning may be inside an import or a library, and an answer should not wait for that.
        may_linger = engine.role is Role.REASONING
        self.call = Background(lambda _: run(turn), turn.meter, may_linger)

    def verdict(self) -> Verdict | None:
        return self.call.result if self.call.wait() else None

    def close(self) -> Counts:
        self.call.close()
        return self.call.result.work if self.call.result else {}


class ProcessRacer(Racer):
    def __init__(self, engine: Engine, turn: Turn) -> None:
        super().__init__(engine, turn)
        run = engine.load()
        turn.proof_pipe = turn.draft.connect() if turn.draft else None
        pipes = [] if turn.proof_pipe is None else [turn.proof_pipe]
        try:
            self.child = Child(
                engine.name, lambda _: tuple(run(turn)), turn.control, MODULES, pipes
            )
        finally:
            for pipe in pipes:
                os.close(pipe)

    def verdict(self) -> Verdict | None:
        return Verdict(*self.child.result) if self.child.poll() else None

    def close(self) -> Counts:
        self.child.close()
        return Verdict(*self.child.result).work if self.child.finished else {}


def start(engine: Engine, turn: Turn) -> Racer:
    return (ProcessRacer if engine.needs_process else ThreadRacer)(engine, turn)


def pause(racers: Sequence[Racer]) -> None:
    """Wait a moment, or less if a racer has news."""
    calls = [racer.call for racer in racers if isinstance(racer, ThreadRacer)]
    children = [racer.child for racer in racers if isinstance(racer, ProcessRacer)]
    background.pause(calls[::-1], children)
