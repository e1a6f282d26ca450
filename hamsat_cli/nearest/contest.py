"""One closest-model query: our ball search, raced with RC2."""

from hamsat_cli.buffers import zeros
from hamsat_cli.cnf.assignment import Assignment
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.nearest.maxsat import run_rc2
from hamsat_cli.nearest.parts import PartSearch
from hamsat_cli.runtime.background import Background, pause
from hamsat_cli.runtime.child import Child, CrashError, Send
from hamsat_cli.runtime.control import Control, Progress, StoppedError
from hamsat_cli.search.meter import Meter
from hamsat_cli.search.repair_search import RepairSearch

BALL_SEARCH = "ball-search"
RC2 = "rc2"
_OPENING_NODES = 150
_HEAD_START_SECONDS = 0.005
_ONE_CORE_VISITS = 300_000_000  # Nodes times literals: up to about a second.


class Contest:
    """Holds what is known: `lower_bound`, and the best model within the radius, if any."""

    def __init__(self, clauses: Clauses, target: Assignment, radius: int | None) -> None:
        self.clauses = clauses
        n = clauses.variable_count
        self._radius = n if radius is None else min(radius, n)
        self._target, self._costs = zeros("B", n + 1), zeros("B", n)
        target.project(clauses.variables, self._target, self._costs)
        self._parts = PartSearch(RepairSearch(clauses, self._costs), n)
        self.engine: str | None = None  # Who settled the query, or else found the best model.
        self.lower_bound = 0
        self.distance: int | None = None
        self.values: bytes | None = None
        self.is_refuted = False
        self.nodes = 0

    @property
    def settled(self) -> bool:
        return self.is_refuted or self.lower_bound > self._radius or self.is_optimal

    @property
    def is_optimal(self) -> bool:
        return self.distance == self.lower_bound

    def changed(self, values: bytes) -> list[int]:
        """The listed variables, in the dense numbering, whose values differ from the target."""
        pairs = enumerate(zip(values, self._target, self._costs, strict=False))
        return [variable for variable, (new, old, cost) in pairs if cost and new != old]

    def run(self, threads: int, control: Control) -> None:
        self._parts.aim_at(self._target, self._radius)
        meter = Meter(_OPENING_NODES)  # Most queries end here, before a thread would have started.
        self._hear_ball_search(self._parts.run(meter), meter)
        if self.settled:
            return
        control.progress = self._progress
        if threads > 1:
            self._race(Meter(), True, control)
            return
        # In turn and by counted work, so that the answer repeats.
        self._race(Meter(_ONE_CORE_VISITS // (len(self.clauses.literals) + 100)), False, control)
        if not self.settled:
            self._race(None, True, control)

    def _race(self, meter: Meter | None, with_rc2: bool, control: Control) -> None:
        calls = [Background(self._parts.run, meter)] if meter else []
        children: list[Child] = []
        try:
            if with_rc2 and not any(call.wait(_HEAD_START_SECONDS) for call in calls):
                children.append(self._start_rc2(control))
            while not self.settled and not control.stopped and not any(c.wait() for c in calls):
                pause(calls, children)
                try:
                    for child in children:
                        self._hear_rc2(child)
                except CrashError as crash:
                    if not calls:
                        raise
                    control.listener.warn(f"{crash}; going on without it")
                    children.pop().close()
        except StoppedError:  # The signal reached the child first; what is known still counts.
            pass
        finally:
            for child in children:
                child.close()
            for call in calls:
                call.close()
                self._hear_ball_search(bool(call.result), call.meter)

    def _start_rc2(self, control: Control) -> Child:
        def work(send: Send) -> bool:
            listed = (variable for variable, cost in enumerate(self._costs) if cost)
            wishes = [v + 1 if self._target[v] else -v - 1 for v in listed]
            return run_rc2(self.clauses, wishes, self._radius, send)

        return Child("RC2", work, control)

    def _hear_rc2(self, child: Child) -> None:
        for bound, values in child.messages():
            distance = None if values is None else len(self.changed(values))
            self._learn(RC2, bound, values, distance)
        if child.finished and not child.result:
            self.is_refuted, self.engine = True, RC2

    def _hear_ball_search(self, ended: bool, meter: Meter) -> None:
        self.nodes += meter.work
        if ended and self._parts.is_refuted and not self.settled:
            self.is_refuted, self.engine = True, BALL_SEARCH
        bound = self._parts.lower_bound
        self._learn(BALL_SEARCH, bound, self._parts.values, bound)

    def _learn(self, engine: str, bound: int, values: bytes | None, distance: int | None) -> None:
        if self.settled:
            return
        self.lower_bound = max(self.lower_bound, bound)
        ceiling = self._radius + 1 if self.distance is None else self.distance
        if values is not None and distance is not None and distance < ceiling:
            self.values, self.distance, self.engine = values, distance, engine
        elif self.settled and not self.is_optimal:
            self.engine = engine

    def _progress(self) -> Progress:
        best = "no model yet" if self.distance is None else f"best so far {self.distance}"
        return Progress(
            f"distance at least {max(self.lower_bound, self._parts.lower_bound)}, {best}"
        )
