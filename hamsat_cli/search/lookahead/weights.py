"""How much each literal matters, for clauses of any length.

These are the recursive weights of Mijnders, de Wilde and Heule 2010, "Symbiosis of search and
heuristics for random 3-SAT", refined once at each look and handed down the tree. They only guide
the search, so no answer depends on them.
"""

import cython
from cython.cimports.hamsat_cli.native import FloatPointer, IntPointer
from cython.cimports.hamsat_cli.search.lookahead.open_clauses import OpenClauses
from cython.cimports.hamsat_cli.search.meter import TICKS

from hamsat_cli.buffers import scratch

_MEAN_WEIGHT = cython.declare(cython.const[cython.float], 0.12)  # So short clauses count most.
_LEAST_WEIGHT = cython.declare(cython.const[cython.float], 0.02)
_MOST_WEIGHT = cython.declare(cython.const[cython.float], 0.4)
_BISECTIONS = cython.declare(cython.const[cython.int], 6)


class Weights:
    """A literal's weight is how likely it is to end up false, in proportion to the *demand* for
    its negation. The demand for a literal is the sum, over its open clauses, of the product of the
    other literals' weights. There is a row of weights for each slot of the clauses.
    """

    def __init__(self, clauses: OpenClauses) -> None:
        self.clauses = clauses
        literal_count = 2 * clauses.variable_count
        self.rows = scratch("f", clauses.slot_count * literal_count, is_stack=True)
        self.rows[:literal_count] = _MEAN_WEIGHT
        self.demands = scratch("f", literal_count)  # By clauses of three or more literals.
        self.binary_demands = scratch("f", literal_count)
        self.active = scratch("i", clauses.variable_count + 1)  # Variables of open clauses.
        self.scores = scratch("f", clauses.variable_count)  # By place in `active`.

    def refine(self, source: cython.int) -> cython.void:
        """From the source slot's weights to those of the clauses' slot."""
        literal_count: cython.long = 2 * self.clauses.variable_count
        before = cython.address(self.rows[source * literal_count])
        self.current = after = cython.address(self.rows[self.clauses.slot * literal_count])
        self.sum_demands(before)
        total = self.list_active(before)
        scale = _MEAN_WEIGHT * 2 * self.active_count / max(total, 1e-30)
        for literal in range(0, literal_count, 2):
            for_true = self.demands[literal] + self.binary_demands[literal]
            for_false = self.demands[literal + 1] + self.binary_demands[literal + 1]
            after[literal] = min(for_false * scale + _LEAST_WEIGHT, _MOST_WEIGHT)
            after[literal + 1] = min(for_true * scale + _LEAST_WEIGHT, _MOST_WEIGHT)
        self.clauses.meter.count(TICKS, literal_count // 2)

    def sum_demands(self, weights: FloatPointer) -> cython.void:
        """Each sum still has its own literal's weight as a factor."""
        slot, demands = self.clauses.slot, cython.address(self.demands[0])
        binary_demands = cython.address(self.binary_demands[0])
        for literal in range(2 * self.clauses.variable_count):
            demands[literal] = binary_demands[literal] = 0
        for length in range(2, self.clauses.longest + 1):
            row, count = self.clauses.rows(slot, length), self.clauses.count(slot, length)
            self.clauses.meter.count(TICKS, count * length // 4)
            if length == 2:  # A constant length unrolls the loops.
                add_demands(row, count, 2, weights, binary_demands)
            elif length == 3:
                add_demands(row, count, 3, weights, demands)
            elif length == 4:
                add_demands(row, count, 4, weights, demands)
            elif length == 5:
                add_demands(row, count, 5, weights, demands)
            else:
                add_demands(row, count, length, weights, demands)

    def list_active(self, weights: FloatPointer) -> cython.float:
        """Finish the demands, and return their sum."""
        demands, binary = cython.address(self.demands[0]), cython.address(self.binary_demands[0])
        for literal in range(2 * self.clauses.variable_count):
            demands[literal] /= weights[literal]
            binary[literal] /= weights[literal]
        total: cython.float = 0
        count: cython.int = 0
        for variable in range(self.clauses.variable_count):
            literal = 2 * variable
            both = (demands[literal] + binary[literal]) + (
                demands[literal + 1] + binary[literal + 1]
            )
            self.active[count] = variable
            count += both > 0
            total += both
        self.active_count = count
        return total

    def select(self, chosen: IntPointer, most: cython.int) -> cython.int:
        """About the best `most` active variables, by the product of their literals' weights."""
        scores, count = cython.address(self.scores[0]), self.active_count
        low: cython.float = 0
        high: cython.float = 0
        for place in range(count):
            literal = 2 * self.active[place]
            scores[place] = self.current[literal] * self.current[literal + 1]
            high = max(high, scores[place])
        for _ in range(_BISECTIONS if count > most else 0):
            middle: cython.float = (3 * low + high) / 4
            above: cython.int = 0
            for place in range(count):
                above += scores[place] > middle
            low, high = (middle, high) if above > most else (low, middle)
        taken: cython.int = 0
        for place in range(count):
            chosen[taken] = self.active[place]
            taken += scores[place] > high
        for place in range(count):
            chosen[taken] = self.active[place]
            taken += (scores[place] > low) & (scores[place] <= high) & (taken < most)
        return taken


@cython.cfunc
@cython.nogil
@cython.inline
def add_demands(
    row: IntPointer,
    count: cython.int,
    length: cython.long,
    weights: FloatPointer,
    demands: FloatPointer,
) -> cython.void:
    for _ in range(count):
        product = weights[row[0]]
        for index in range(1, length):
            product *= weights[row[index]]
        for index in range(length):
            demands[row[index]] += product
        row += length
