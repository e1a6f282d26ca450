"""The main loop of every numbered plan: run it on threads or a cluster until it is settled."""

from collections.abc import Callable
from typing import Protocol

from hamsat_cli.runtime.control import POLL_SECONDS, Control, Progress
from hamsat_cli.runtime.ledger import Ledger
from hamsat_cli.runtime.plan import Plan


class Workers(Protocol):
    def wait(self, seconds: float) -> None:
        """Let the work go on for about that long."""

    def halt(self) -> None:
        """Quickly record what can still be recorded. Nothing is recorded afterwards."""

    def close(self) -> None:
        """Give back what the workers hold, which may take a while."""


def sweep(
    plan: Plan, ledger: Ledger, workers: Workers, control: Control, on_tick: Callable[[], None]
) -> None:
    def progress() -> Progress:
        done = ledger.done
        miss = plan.miss_probability(done)
        text = "" if miss is None else f"miss probability {miss:.3g}"
        total = plan.task_count // plan.grain if miss is not None or plan.is_exhaustive else None
        return Progress(text, done // plan.grain, total, plan.unit)

    control.progress = progress
    try:
        while not ledger.settled and not control.stopped:
            workers.wait(POLL_SECONDS)
            on_tick()
    finally:
        workers.halt()
