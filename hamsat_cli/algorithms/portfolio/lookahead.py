"""`lookahead` on any number of threads. One that runs out of work takes over the largest branch
that another has waiting."""

import math
import threading
from collections.abc import Sequence

from hamsat_cli.algorithms.portfolio.turn import Turn, Verdict
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.proofs.steps import closing_step
from hamsat_cli.runtime.plan import Counts, add_counts
from hamsat_cli.search.lookahead.tree_search import TreeSearch
from hamsat_cli.search.meter import Meter

Subtree = tuple[list[int], list[int], float]  # The arguments of `TreeSearch.enter`.

_SLICE_TICKS = 500_000  # Between two looks at the other threads,
_SHORT_SLICE_TICKS = 10_000  # and while one of them waits.
_FEWEST_PROBES = 12
_MOST_PROBES = 200
_MOST_STRETCH = 5
_DEEPEST_PROBE = 100
_GOLDEN_RATIO = 0x9E3779B97F4A7C15  # Of 2^64: the top bits of its multiples spread evenly.


def run(turn: Turn) -> Verdict:
    return _Crew(turn).run()


def forecast(clauses: Clauses, sample: Meter) -> float:
    return probe(TreeSearch(clauses), [], sample.allowance)


def probe(search: TreeSearch, cube: Sequence[int], ticks: int) -> float:
    """The ticks that the cube's tree would take, from walks down it in which a node at depth d
    stands for 2^d (Knuth 1975, "Estimating the efficiency of backtrack programs"). Few walks
    nearly always give too little, so the sample may take longer than `ticks` to get enough."""
    total, finished, sample = 0.0, 0, Meter(_MOST_STRETCH * ticks)
    while finished < _MOST_PROBES and (finished < _FEWEST_PROBES or sample.work < ticks):
        path = (finished + 1) * _GOLDEN_RATIO % 2**64
        estimate = _walk_down(search, cube, path, sample)
        if estimate is None:
            break
        total, finished = total + estimate, finished + 1
    return total / finished if finished else math.inf


def _walk_down(search: TreeSearch, cube: Sequence[int], path: int, sample: Meter) -> float | None:
    search.enter(cube)
    estimate = 0.0
    for depth in range(_DEEPEST_PROBE):
        before = sample.work
        outcome = search.descend(sample)
        estimate += (sample.work - before) * 2.0**depth
        if outcome is not None:
            break
        if sample.halted:
            return None
        if path >> (63 - depth % 64) & 1:
            search.swap_decision()
        search.split()
    return estimate


class _Crew:
    """Invariant: each open branch is with one thread or in `_waiting`, and `_open` counts them."""

    def __init__(self, turn: Turn) -> None:
        self._turn = turn
        self._changed = threading.Condition()
        self._waiting: list[Subtree] = [([], [], 1.0)]
        self._open = 1
        self._idle = 0
        self._slices: set[Meter] = set()
        self._splits: list[list[int]] = []  # The cubes that were split, parents first.
        self._helpers: list[threading.Thread] = []
        self._closed_share = 0.0
        self._work: Counts = {}
        self._model: bytes | None = None
        self._error: BaseException | None = None

    def run(self) -> Verdict:
        self._work_until_done()
        for helper in self._helpers:
            helper.join()
        if self._error:
            raise self._error
        if self._model is not None:
            return Verdict(True, self._model, self._work)
        if self._open:
            return Verdict(None, None, self._work)
        if draft := self._turn.draft:
            draft.write(b"".join(map(closing_step, reversed(self._splits))))
        return Verdict(False, None, self._work)

    @property
    def _is_done(self) -> bool:
        is_stopped = self._turn.meter.halted or self._error is not None
        return is_stopped or not self._open or self._model is not None

    def _work_until_done(self) -> None:
        try:
            search = TreeSearch(self._turn.clauses, self._turn.draft is not None)
            while subtree := self._take():
                search.enter(*subtree)
                self._search(search)
        except BaseException as error:
            self._error = error
        with self._changed:
            self._changed.notify_all()

    def _take(self) -> Subtree | None:
        with self._changed:
            self._idle += 1
            while not self._waiting and not self._is_done:
                for meter in self._slices:
                    meter.halt()
                self._changed.wait()
            self._idle -= 1
            return None if self._is_done else self._waiting.pop()

    def _search(self, search: TreeSearch) -> None:
        outcome = None
        while outcome is None and not self._is_done:
            with self._changed:
                self._hire()
                self._share(search)
                meter = Meter(_SHORT_SLICE_TICKS if self._is_wanted else _SLICE_TICKS)
                self._slices.add(meter)
            outcome = search.run(meter)
            if self._turn.draft:  # Before a branch is given away, whose lines rest on these.
                self._turn.draft.write(search.take_proof())
            with self._changed:
                self._slices.remove(meter)
                self._record(search, meter, outcome)

    @property
    def _is_wanted(self) -> bool:
        return self._idle > len(self._waiting)

    def _hire(self) -> None:
        """One at a time, so that a small tree starts few threads."""
        if len(self._helpers) + 1 < self._turn.threads and not self._idle:
            helper = threading.Thread(target=self._work_until_done, daemon=True)
            try:
                helper.start()
            except RuntimeError:
                self._turn.threads = len(self._helpers) + 1
            else:
                self._helpers.append(helper)

    def _share(self, search: TreeSearch) -> None:
        while self._is_wanted and (subtree := search.split()):
            self._waiting.append(subtree)
            self._open += 1
            if self._turn.draft:
                self._splits.append(subtree[0][:-1])
            self._changed.notify()

    def _record(self, search: TreeSearch, meter: Meter, outcome: bool | None) -> None:
        self._work = add_counts(self._work, meter.all_work())
        self._turn.meter.spend(meter.work)
        self._closed_share += search.closed_share
        search.closed_share = 0
        self._turn.status = f"{self._closed_share:.1%} of its tree"
        if outcome:
            self._model = search.values()
        elif outcome is not None:
            self._open -= 1
