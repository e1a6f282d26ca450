"""What a kernel and its caller share while a range of tasks runs."""

import cython
from cython.cimports.hamsat_cli.search.meter import TICKS, Counter


@cython.final
@cython.cclass
class Meter:
    """The kernel counts its work here, and looks here to see whether it should stop:
    because it was asked to, or because its nodes, flips and ticks are past `work_limit`.

    `finished` is the number of whole tasks done. If the last of them found a model, `model`
    holds its values, a byte for each variable. A walk keeps its record in `fewest_false`,
    and each new record raises the limit to `patience` times the flips that it took.
    """

    def __init__(self, work_limit: int = 2**63, patience: int = 0) -> None:
        self.patience = patience
        self.work_limit = work_limit
        self.finished = 0
        self.model: bytes | None = None
        self.fewest_false = 2**31 - 1

    def halt(self) -> None:
        """Ask the kernel to stop; safe from any thread."""
        self.halt_requested = True

    def spend(self, ticks: int) -> bool:
        """Count work that was done outside a kernel. Whether the work may go on."""
        self.count(TICKS, ticks)
        return not self.is_halted()

    def add(self, work: dict[str, int]) -> None:
        """For a runner that is no kernel, like `finish`."""
        index: cython.int
        for name, count in work.items():
            index = _NAMES.index(name)
            self.counts[index] += count

    def finish(self, tasks: int) -> None:
        self.finish_tasks(tasks)

    @property
    def halted(self) -> bool:
        return self.is_halted()

    @property
    def work(self) -> int:
        return self.work_done()

    @property
    def allowance(self) -> int:
        """The work that is left before the limit."""
        return self.work_limit - min(self.work_limit, self.work_done())

    def all_work(self) -> dict[str, int]:
        return _by_name(self.counts)

    def finished_work(self) -> dict[str, int]:
        """The counts without those of an unfinished last task."""
        return _by_name(self.committed)


_NAMES = [counter.name.lower() for counter in Counter]


def _by_name(counts: list[int]) -> dict[str, int]:
    return {name: count for name, count in zip(_NAMES, counts, strict=True) if count}
