"""The search of one ball in Dantsin, Hirsch and Wolpert 2003, sections 3 and 4."""

import cython
from cython.cimports.hamsat_cli.native import BytePointer, Ints
from cython.cimports.hamsat_cli.search.balls.ball_search import BallSearch
from cython.cimports.hamsat_cli.search.balls.subformula import Subformula
from cython.cimports.hamsat_cli.search.meter import (
    FULL_BALLS,
    HALTED,
    LEAVES,
    NO_MODEL,
    NODES,
    Outcome,
)

from hamsat_cli.buffers import IntArray, scratch
from hamsat_cli.cnf.clauses import Clauses


@cython.final
@cython.cclass
class ThresholdSearch(BallSearch):
    """Step 2(b): Full-Ball-Checking if a long clause could be branched on, else Ball-Checking."""

    threshold: cython.int
    long_clauses: Ints
    subset: Ints
    enumerating: cython.bint

    def __init__(
        self, clauses: Clauses, formula: Subformula, radius: int, pruned: bool, threshold: int
    ) -> None:
        BallSearch.__init__(self, clauses, formula, radius, pruned)
        self.threshold = threshold
        lengths = clauses.lengths() if clauses.width >= threshold else ()
        long_clauses = [clause for clause, length in enumerate(lengths) if length >= threshold]
        self.long_clauses = IntArray("i", long_clauses)
        self.subset = scratch("i", radius)

    def path(self) -> list[tuple[int, int]]:
        return [] if self.enumerating else BallSearch.path(self)

    @cython.cfunc
    @cython.nogil
    def search_ball(self, centre: BytePointer) -> Outcome:
        self.formula.start(centre)
        self.enumerating = self.has_long_false_clause(centre)
        return self.full_ball_checking() if self.enumerating else self.search()

    @cython.cfunc
    @cython.nogil
    def has_long_false_clause(self, centre: BytePointer) -> cython.bint:
        """Whether a clause has at least l false literals and at most R true ones."""
        for position in range(self.long_clauses.shape[0]):
            clause = self.long_clauses[position]
            start, end = self.formula.starts[clause], self.formula.starts[clause + 1]
            true_count = 0
            for index in range(start, end):
                literal = self.formula.literals[index]
                true_count += centre[literal >> 1] ^ (literal & 1)
            if end - start - true_count >= self.threshold and true_count <= self.radius:
                return True
        return False

    @cython.cfunc
    @cython.nogil
    def full_ball_checking(self) -> Outcome:
        """Try every point of the ball, nearest first."""
        self.meter.count(FULL_BALLS, 1)
        for size in range(self.radius + 1):
            self.fill_subset(0, size, 0)
            while True:
                if self.meter.is_halted():
                    return HALTED
                self.meter.count(NODES, 1)
                self.meter.count(LEAVES, 1)
                if self.formula.is_satisfied():
                    return self.found()
                if not self.next_subset(size):
                    break
        return NO_MODEL

    @cython.cfunc
    @cython.nogil
    def fill_subset(self, place: cython.int, size: cython.int, variable: cython.int) -> cython.void:
        """Flip consecutive variables, as the subset's members from `place` on."""
        for offset in range(size - place):
            self.subset[place + offset] = variable + offset
            self.formula.move_centre(variable + offset)

    @cython.cfunc
    @cython.nogil
    def next_subset(self, size: cython.int) -> cython.bint:
        """Move to the next subset in lexicographic order; after the last, back to the centre."""
        for place in range(size - 1, -1, -1):
            self.formula.move_centre(self.subset[place])
            if self.subset[place] + size - place < self.formula.variable_count:
                self.fill_subset(place, size, self.subset[place] + 1)
                return True
        return False
