"""Looking ahead on many literals at once: unit propagation, bit-sliced over the literals tried."""

import cython
from cython.cimports.hamsat_cli.native import (
    PROBE_WORDS,
    Probes,
    ProbesPointer,
    Word,
    WordPointer,
    bit_of,
    lowest_bit,
    no_probes,
)
from cython.cimports.hamsat_cli.search.lookahead.open_clauses import FREE, OpenClauses
from cython.cimports.hamsat_cli.search.lookahead.weights import Weights
from cython.cimports.hamsat_cli.search.meter import TICKS

from hamsat_cli.buffers import scratch

_SWEEPS = cython.declare(cython.const[cython.int], 2)


class Prober:
    """Lanes 2i and 2i + 1 try the two literals of `variables[i]`. For each literal, `falsity` has
    the lanes in which unit propagation has made it false.

    A fixed number of sweeps over the short clauses may miss consequences, but finds no wrong one.
    """

    def __init__(self, clauses: OpenClauses, weights: Weights) -> None:
        self.clauses, self.weights = clauses, weights
        self.falsity = scratch("Q", (2 * clauses.variable_count + 1) * PROBE_WORDS)
        self.saved = scratch("Q", self.falsity.shape[0])
        self.variables = scratch("i", 32 * PROBE_WORDS + 1)
        self.effects = scratch("f", 64 * PROBE_WORDS)

    def probe(self) -> cython.void:
        variables = cython.address(self.variables[0])
        self.variable_count = self.weights.select(variables, 32 * PROBE_WORDS)
        falsity = cython.cast(ProbesPointer, cython.address(self.falsity[0]))
        for literal in range(2 * self.clauses.variable_count):
            falsity[literal] = no_probes()
        for lane in range(2 * self.variable_count):
            self.falsity[(self.literal_of(lane) ^ 1) * PROBE_WORDS + (lane >> 6)] = bit_of(lane)
        self.propagate()

    def go_on(self, trail_size: cython.int) -> cython.void:
        """After literals were assigned: they hold in every lane."""
        falsity = cython.cast(ProbesPointer, cython.address(self.falsity[0]))
        for index in range(trail_size, self.clauses.trail_size):
            falsity[self.clauses.trail[index] ^ 1] = ~no_probes()
        self.propagate()

    def save(self) -> cython.void:
        for index in range(self.falsity.shape[0]):
            self.saved[index] = self.falsity[index]

    def restore(self) -> cython.void:
        for index in range(self.falsity.shape[0]):
            self.falsity[index] = self.saved[index]
        self.clauses.meter.count(TICKS, self.clauses.variable_count // 2)

    def propagate(self) -> cython.void:
        """Binary clauses are the cheapest to sweep, and imply the most."""
        for _ in range(_SWEEPS):
            sweep(self, 2)
            sweep(self, 2)
            sweep(self, 3)
            sweep(self, 4)
        sweep(self, 2)
        self.find_failed()

    def find_failed(self) -> cython.void:
        falsity = cython.cast(ProbesPointer, cython.address(self.falsity[0]))
        failed = falsity + 2 * self.clauses.variable_count
        both = no_probes()
        for variable in range(self.clauses.variable_count):
            both |= falsity[2 * variable] & falsity[2 * variable + 1]
        failed[0] = both
        self.clauses.meter.count(TICKS, self.clauses.variable_count // 2)
        for word in range(PROBE_WORDS):
            self.failed[word] = cython.cast(WordPointer, failed)[word]

    def follow(self, lane: cython.int) -> cython.bint:
        """Assign what the lane has found; False on a conflict."""
        for place in range(self.weights.active_count):
            literal = 2 * self.weights.active[place]
            positive = self.false_lanes(literal + 1, lane >> 6) & bit_of(lane)
            negative = self.false_lanes(literal, lane >> 6) & bit_of(lane)
            if (positive | negative) and not self.clauses.assign(literal + (negative != 0)):
                return False
        self.clauses.meter.count(TICKS, self.weights.active_count // 3)
        return True

    def measure(self) -> cython.void:
        """A lane's effect is the weight of the clauses that it shortens."""
        self.effects[:] = 0
        for place in range(2 * self.weights.active_count):
            literal = 2 * self.weights.active[place >> 1] + (place & 1)
            demand = self.weights.demands[literal]
            for word in range(PROBE_WORDS if self.clauses.states[literal] == FREE else 0):
                lanes: Word = self.false_lanes(literal, word)
                while lanes:
                    self.effects[64 * word + lowest_bit(lanes)] += demand
                    lanes &= lanes - 1
        self.clauses.meter.count(TICKS, 4 * self.weights.active_count)

    def best_lane(self) -> cython.int:
        """Of the free variable whose two lanes both have most effect, the lane with more; -1 if
        none is free."""
        self.measure()
        best: cython.int = -1
        most: cython.float = -1
        for lane in range(0, 2 * self.variable_count, 2):
            one, other = self.effects[lane], self.effects[lane + 1]
            score = 1024 * one * other + one + other
            if score > most and self.clauses.states[self.literal_of(lane)] == FREE:
                best, most = lane + (other > one), score
        return best


@cython.cfunc
@cython.nogil
@cython.inline
def sweep(prober: Prober, length: cython.long) -> cython.void:
    """Where all other literals of a clause are false, a literal's negation is."""
    falsity = cython.cast(ProbesPointer, cython.address(prober.falsity[0]))
    row = prober.clauses.rows(prober.clauses.slot, length)
    count = prober.clauses.count(prober.clauses.slot, length)
    prober.clauses.meter.count(TICKS, count * length // 6)
    literals = cython.declare(cython.long[4])
    lanes = cython.declare(Probes[4])
    for _ in range(count):
        for index in range(length):
            literals[index] = row[index]
            lanes[index] = falsity[literals[index]]
        for index in range(length):
            others = ~no_probes()
            for other in range(length):
                if other != index:
                    others &= lanes[other]
            falsity[literals[index] ^ 1] |= others
        row += length
