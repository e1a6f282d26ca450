"""Running a range of balls."""

import cython
from cython.cimports.hamsat_cli.native import Bytes, Word, Words, lowest_bit
from cython.cimports.hamsat_cli.search.balls.ball_search import BallSearch
from cython.cimports.hamsat_cli.search.balls.centres import BATCH_WORDS, Centres
from cython.cimports.hamsat_cli.search.meter import (
    BALLS,
    FOUND,
    HALTED,
    LEAVES,
    NO_MODEL,
    SIEVED_BALLS,
    Meter,
    Outcome,
)
from cython.cimports.hamsat_cli.search.trials.lanes import LARGEST_SIEVED_RADIUS, LaneKernel

from hamsat_cli.buffers import scratch


@cython.final
@cython.cclass
class BallRunner:
    """Task i searches the ball around centre i. A sieve, if given, first discards the
    centres that have too many disjoint false clauses; each counts as a ball of one leaf."""

    search = cython.declare(BallSearch, visibility="readonly")
    centres: Centres
    sieve: LaneKernel
    sieving: cython.bint
    meter: Meter
    survivors: Words
    centre: Bytes

    def __init__(self, search: BallSearch, centres: Centres, sieve: LaneKernel | None) -> None:
        self.search = search
        self.centres = centres
        self.sieve = sieve
        self.sieving = sieve is not None and search.radius <= LARGEST_SIEVED_RADIUS
        self.survivors = scratch("Q", BATCH_WORDS)
        self.survivors[:] = ~cython.cast(Word, 0)
        self.centre = scratch("B", centres.variable_count)

    def run(self, start: int, count: Word, meter: Meter) -> None:
        self.meter = meter
        self.search.use(meter)
        self.centres.seek(start // self.centres.lane_count)
        lane: cython.int = start % self.centres.lane_count
        outcome: Outcome = NO_MODEL
        with cython.nogil:
            while meter.finished < count and outcome == NO_MODEL and not meter.is_halted():
                end: cython.longlong = lane + count - meter.finished
                outcome = self.run_batch(lane, min(end, self.centres.lane_count))
                self.centres.next_batch()
                lane = 0
        if outcome == FOUND:
            meter.model = self.search.found_values()

    @cython.cfunc
    @cython.nogil
    def run_batch(self, lane: cython.int, end: cython.int) -> Outcome:
        if self.sieving:
            planes = cython.address(self.centres.planes[0])
            self.sieve.sieve(planes, self.search.radius, cython.address(self.survivors[0]))
        while lane < end:
            survivor = self.next_survivor(lane, end)
            if survivor > lane:
                self.discard(survivor - lane)
            if survivor < end:
                self.meter.count(BALLS, 1)
                self.centres.write_centre(survivor, cython.address(self.centre[0]))
                outcome = self.search.search_ball(cython.address(self.centre[0]))
                if outcome != HALTED:
                    self.meter.finish_tasks(1)
                if outcome != NO_MODEL:
                    return outcome
            lane = survivor + 1
        return NO_MODEL

    @cython.cfunc
    @cython.nogil
    def next_survivor(self, lane: cython.int, end: cython.int) -> cython.int:
        while lane < end:
            rest = self.survivors[lane >> 6] >> (lane & 63)
            if rest:
                return min(lane + lowest_bit(rest), end)
            lane = (lane | 63) + 1
        return end

    @cython.cfunc
    @cython.nogil
    def discard(self, count: cython.int) -> cython.void:
        self.meter.count(BALLS, count)
        self.meter.count(SIEVED_BALLS, count)
        self.meter.count(LEAVES, count)
        self.meter.finish_tasks(count)
