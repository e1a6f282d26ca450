"""Everything that an algorithm is given, and the only two ways for it to answer."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from hamsat_cli.algorithms.options import Options
from hamsat_cli.algorithms.result import SATISFIABLE, UNSATISFIABLE, Result
from hamsat_cli.cnf.check import checked_model
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.cnf.formula import Formula
from hamsat_cli.runtime.control import Control, usable_cores


class Job(NamedTuple):
    formula: Formula
    clauses: Clauses
    options: Options
    control: Control
    result: Result

    @property
    def threads(self) -> int:
        return self.options.threads or usable_cores()

    def add_work(self, counts: dict[str, int]) -> None:
        statistics = self.result.statistics
        statistics |= {name: statistics.get(name, 0) + count for name, count in counts.items()}

    def satisfy(self, engine: str, values: bytes) -> None:
        model = checked_model(self.formula, self.clauses, values)
        self.result.conclude(SATISFIABLE, engine=engine, assignment=model)

    def refute(self, engine: str) -> None:
        self.result.conclude(UNSATISFIABLE, engine=engine)


@contextmanager
def timed(result: Result) -> Iterator[None]:
    """Count the time inside as search time."""
    started = time.perf_counter()
    try:
        yield
    finally:
        seconds = result.statistics["seconds"] + time.perf_counter() - started
        result.statistics["seconds"] = round(seconds, 6)
