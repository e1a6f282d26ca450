"""Running a range of independent random trials."""

import cython
from cython.cimports.hamsat_cli.native import Word
from cython.cimports.hamsat_cli.search.meter import FOUND, HALTED, NO_MODEL, Meter, Outcome
from cython.cimports.hamsat_cli.search.randomness import stream

from hamsat_cli.buffers import scratch


class TrialRunner:
    """Task i draws from stream i under the seed, and depends on nothing before it."""

    def __init__(self, variable_count: int, seed: int) -> None:
        self.variable_count = variable_count
        self.seed = seed
        self.values = scratch("B", variable_count + 1)

    def run(self, start: int, count: Word, meter: Meter) -> None:
        self.meter = meter
        first: Word = start % 2**64
        outcome: Outcome = NO_MODEL
        with cython.nogil:
            while meter.finished < count and outcome == NO_MODEL and not meter.is_halted():
                self.random = stream(self.seed, first + meter.finished)
                outcome = self.run_task(first + meter.finished)
                if outcome != HALTED:
                    meter.finish_tasks(1)
        if outcome == FOUND:
            meter.model = bytes(self.values[: self.variable_count])

    def run_task(self, number: Word) -> Outcome:
        """Run one task; on FOUND, the model is in `values`."""
