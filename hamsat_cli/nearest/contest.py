"""One closest-model query: our ball search, raced with RC2."""

import re
import time
from collections.abc import Callable

from hamsat_cli.buffers import zeros
from hamsat_cli.cnf.assignment import Assignment
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.nearest.maxsat import CADICAL_NAME, RC2_NAME, find_any_model, run_rc2
from hamsat_cli.nearest.parts import PartSearch
from hamsat_cli.runtime.background import Background, pause
from hamsat_cli.runtime.child import Child, CrashError
from hamsat_cli.runtime.control import Control, Progress, StoppedError
from hamsat_cli.search.balls.repair_search import RepairSearch
from hamsat_cli.search.meter import Meter

BALL_SEARCH = "ball-search"
_HEAD_START_SECONDS = 0.005
_FALL_BACK_SECONDS = 0.5
_OPENING_MILLISECONDS = 20
_FEWEST_NODES = 150
_VISITS_IN_A_MILLISECOND = 300_000  # Nodes times literals, if every node touched every clause.

Start = tuple[float, Callable[[Control], Child]]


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
        parts = values, self._target, self._costs
        new, old, listed = (int.from_bytes(part, "little") for part in parts)
        differing = ((new ^ old) & listed).to_bytes(len(values), "little")
        return [match.start() for match in re.finditer(b"\1", differing)]

    def run(self, threads: int, control: Control) -> None:
        self._parts.aim_at(self._target, self._radius)
        meter = self._meter(_OPENING_MILLISECONDS)  # Most queries end here, and need no thread.
        self._hear_ball_search(self._parts.run(meter, brief=True), meter)
        if self.settled:
            return
        control.progress = self._progress
        if threads > 1:
            patience = min(_FALL_BACK_SECONDS, (control.deadline - time.monotonic()) / 4)
            starts: list[Start] = [
                (_HEAD_START_SECONDS, self._start_rc2),
                (patience, self._start_fall_back),
            ]
            self._race(Meter(), starts, control)
            return
        # In turn and by counted work, so that the answer repeats.
        self._race(self._meter(milliseconds=1000), [], control)
        self._race(None, [(0, self._start_fall_back)], control)
        self._race(None, [(0, self._start_rc2)], control)

    def _meter(self, milliseconds: int) -> Meter:
        """A budget of nodes that take at most about that long."""
        nodes = milliseconds * _VISITS_IN_A_MILLISECOND // (len(self.clauses.literals) + 100)
        return Meter(max(nodes, _FEWEST_NODES))

    def _race(self, meter: Meter | None, starts: list[Start], control: Control) -> None:
        """Run the ball search, given a meter, and start each child after its delay."""
        began = time.monotonic()
        calls = [Background(self._parts.run, meter)] if meter else []
        children: list[Child] = []
        try:
            while (calls or starts or children) and not self.settled and not control.stopped:
                if starts and time.monotonic() - began >= starts[0][0]:
                    children.append(starts.pop(0)[1](control))
                pause(calls, children)
                if any(call.wait() for call in calls):
                    break
                for child in list(children):
                    if not self._hear_child(child, bool(calls), control):
                        children.remove(child)
                        child.close()
        except StoppedError:  # The signal reached a child first; what is known still counts.
            pass
        finally:
            for child in children:
                child.close()
            for call in calls:
                call.close()
                self._hear_ball_search(bool(call.result), call.meter)

    def _wishes(self) -> list[int]:
        listed = (variable for variable, cost in enumerate(self._costs) if cost)
        return [variable + 1 if self._target[variable] else -variable - 1 for variable in listed]

    def _start_rc2(self, control: Control) -> Child:
        return Child(
            RC2_NAME,
            lambda send: run_rc2(self.clauses, self._wishes(), self._radius, send),
            control,
            ["pysat.examples.rc2"],
        )

    def _start_fall_back(self, control: Control) -> Child:
        return Child(
            CADICAL_NAME,
            lambda send: find_any_model(self.clauses, self._wishes(), send),
            control,
            [
                "pysat.examples.rc2",
                "hamsat_cli.search.walks.three_walk",
                "hamsat_cli.search.walks.cached_walk",
                "mmap",
            ],
        )

    def _hear_child(self, child: Child, dispensable: bool, control: Control) -> bool:
        """Whether it is still at work."""
        try:
            for engine, bound, values in child.messages():
                distance = None if values is None else len(self.changed(values))
                self._learn(engine, bound, values, distance)
        except CrashError as crash:
            if not dispensable:
                raise
            control.listener.warn(f"{crash}; going on without it")
            return False
        if child.finished and not child.result:
            self.is_refuted, self.engine = True, child.name
        return not child.finished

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
