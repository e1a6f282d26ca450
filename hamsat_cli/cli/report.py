"""Everything that a solving command prints: `c`, `s` and `v` lines, or one JSON object."""

from __future__ import annotations

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from hamsat_cli import __version__
from hamsat_cli.algorithms.result import Result
from hamsat_cli.cli import process
from hamsat_cli.runtime.control import Control, Listener, Progress
from hamsat_cli.text import power_of_ten, printable

if TYPE_CHECKING:
    from hamsat_cli.cli.progress import ProgressLine

_EXIT_CODES = {
    "SATISFIABLE": 10,
    "UNSATISFIABLE": 20,
    "UNKNOWN": 0,
    "OPTIMUM FOUND": 30,
    "NONE WITHIN RADIUS": 21,
}
_DETAILS = ("nodes", "sieved_balls", "constrained_", "descent_", "restarts", "decisions", "propag")
_PROGRESS_DELAY = 0.5
_LONGEST_INTEGER = 4000  # Digits; Python's own JSON reader refuses more than 4300.
_MODEL_PIECE = 1 << 16


class Report(Listener):
    """Takes its four options out of a command's `given` options."""

    def __init__(self, given: dict[str, Any], time_limit: float | None, started: float) -> None:
        self._with_model = not given.pop("no_model")
        self._verbose = given.pop("verbose")
        self._as_json = given.pop("as_json")
        quiet = given.pop("quiet")
        self.wants_notes = not quiet and not self._as_json
        self.control = Control(time_limit, self, started)
        self._draws = not quiet and os.isatty(2)
        self._line: ProgressLine | None = None
        self._heading = [f"hamsat {__version__}"]
        self._lock = threading.Lock()
        self._closed = False

    def note(self, text: str) -> None:
        with self._lock:
            if not self._closed:
                self._erase()
                self._comment([text])

    def warn(self, text: str) -> None:
        with self._lock:
            self._erase()
            process.complain("warning", text)

    def tick(self, progress: Callable[[], Progress]) -> None:
        elapsed = time.monotonic() - self.control.started
        if self._draws and elapsed >= _PROGRESS_DELAY:
            from hamsat_cli.cli.progress import ProgressLine

            with self._lock:
                self._line = self._line or ProgressLine()
                self._line.show(progress(), elapsed)

    def watch(self, run: Callable[[], Any]) -> Any:
        """Do the run with signals caught; after it, nothing but the answer is printed."""
        try:
            with process.stopping_on_signals(self.control):
                return run()
        finally:
            self._closed = True
            if self._line:
                with self._lock:
                    self._erase()

    def answer(
        self, result: Result, notes: Iterable[str] = (), cost: int | None = None, **keys: Any
    ) -> int:
        """Print the result and return the exit code. `keys` are further JSON keys."""
        if self._as_json:
            self._write_json(result, keys)
        else:
            self._comment([*notes, *self._statistics(result)])
            process.write(f"o {cost}\n" * (cost is not None) + f"s {result.status}\n")
            if result.assignment and self._with_model:
                for piece in result.assignment.v_lines(result.variable_count):
                    process.write(piece)
        unfinished = result.status == "UNKNOWN" or (
            cost is not None and result.status == "SATISFIABLE"
        )
        if self.control.signal and unfinished:
            process.die_by(self.control.signal)
        return _EXIT_CODES[result.status]

    def _erase(self) -> None:
        if self._line:
            self._line.erase()

    def _comment(self, lines: list[str]) -> None:
        if self.wants_notes:
            lines, self._heading = self._heading + lines, []
            process.write("".join(f"c {printable(line)}\n" for line in lines))

    def _statistics(self, result: Result) -> Iterable[str]:
        if result.engine:
            yield f"engine: {result.engine}"
        for name, count in list(result.statistics.items()):
            if name != "seconds" and (self._verbose or not name.startswith(_DETAILS)):
                yield f"{name.replace('_', ' ')}: {count}"
        yield f"seconds: {result.statistics['seconds']:.3f}"
        if self._verbose and self.wants_notes:
            yield from self._process_statistics()
        if result.miss_probability is not None:
            yield f"miss probability: {result.miss_probability:.6g}"
        if self.control.signal:
            yield f"stopped by {signal.Signals(self.control.signal).name}"
        elif self.control.stopped and result.status == "UNKNOWN":
            yield "stopped by the time limit"

    def _process_statistics(self) -> Iterable[str]:
        from hamsat_cli.search.simd import chosen_build

        yield f"total seconds: {time.monotonic() - self.control.started:.3f}"
        yield f"cpu seconds: {sum(os.times()[:4]):.2f}"
        yield f"vector build: {chosen_build()}"

    def _write_json(self, result: Result, keys: dict[str, Any]) -> None:
        """The model and the bound are written by hand: either can be too large for `json`."""
        import json

        names = ("status", "algorithm", "engine", "seed", "parameters", "miss_probability")
        fields = {name: getattr(result, name) for name in (*names, "statistics")} | keys
        bound = _json_number(result.worst_case_leaves)
        process.write(f'{json.dumps(fields)[:-1]}, "worst_case_leaves": {bound}, "model": ')
        if result.assignment is None or not self._with_model:
            process.write("null}\n")
            return
        process.write("[")
        for first in range(1, result.variable_count + 1, _MODEL_PIECE):
            last = min(first + _MODEL_PIECE - 1, result.variable_count)
            process.write(", " * (first > 1) + str(result.assignment.literals(first, last))[1:-1])
        process.write("]}\n")


def _json_number(count: int | None) -> str:
    if count is None:
        return "null"
    digits = math.log10(count)
    return str(count) if digits < _LONGEST_INTEGER else power_of_ten(digits + 1e-6, 6)
