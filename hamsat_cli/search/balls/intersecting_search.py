"""The algorithm for Ball-3-SAT of Kutzkov and Scheder 2010, section 2."""

import cython
from cython.cimports.hamsat_cli.native import IntPointer, Ints
from cython.cimports.hamsat_cli.search.balls.ball_search import NO_LITERAL, BallSearch
from cython.cimports.hamsat_cli.search.balls.double_ball import DoubleBall
from cython.cimports.hamsat_cli.search.balls.subformula import Subformula
from cython.cimports.hamsat_cli.search.meter import (
    FOUND,
    LEAVES,
    NO_MODEL,
    UNDECIDED,
    Meter,
    Outcome,
)

from hamsat_cli.buffers import scratch
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.codes.ternary import Tables


@cython.cfunc
@cython.nogil
@cython.inline
def holds(clause: IntPointer, literal: cython.int) -> cython.bint:
    return literal in (clause[0], clause[1], clause[2])


@cython.final
@cython.cclass
class IntersectingSearch(BallSearch):
    """The paper's negative clauses, Neg(F), are the false clauses.

    The tables say which code of which radius s to use for m clauses and a surplus of t. Its words
    are counted through like an odometer, with a wheel for each generator row.
    """

    double_ball: DoubleBall
    negative: Ints
    owners: Ints  # One more than the false clause in which a variable was last seen.
    side: cython.int
    radii: Ints
    first_blocks: Ints
    blocks: Ints
    columns: Ints
    digits: Ints  # The present word: one for each clause.
    row_places: Ints  # For each generator row: where its own digit is,
    row_checks: Ints  # where the check digits of its block start,
    row_columns: Ints  # where in `columns` it says what it adds to them,
    row_lengths: Ints  # and how many they are.
    row_count: cython.int

    def __init__(
        self,
        clauses: Clauses,
        formula: Subformula,
        radius: int,
        pruned: bool,
        alpha: Subformula,
        tables: Tables,
    ) -> None:
        BallSearch.__init__(self, clauses, formula, radius, pruned)
        self.double_ball = DoubleBall(formula, alpha, radius, pruned)
        self.negative = scratch("i", clauses.count)
        self.owners = scratch("i", clauses.variable_count)
        self.side, self.radii, self.first_blocks, self.blocks, self.columns = tables
        self.digits, self.row_places = scratch("i", radius), scratch("i", radius)
        self.row_checks, self.row_columns = scratch("i", radius), scratch("i", radius)
        self.row_lengths = scratch("i", radius)

    def use(self, meter: Meter) -> None:
        self.meter = self.double_ball.meter = meter

    @cython.cfunc
    @cython.nogil
    def branch(self) -> Outcome:
        shortest = self.formula.shortest_false_clause()
        if self.formula.list_literals(shortest, cython.address(self.clause[0])) < 3:
            self.branch_on(shortest)
            return UNDECIDED
        count = self.formula.list_false_clauses(cython.address(self.negative[0]))
        if self.branch_on_intersection(count):
            return UNDECIDED
        surplus = self.radius - self.formula.distance - count
        return NO_MODEL if surplus < 0 else self.search_disjoint(count, surplus)

    @cython.cfunc
    @cython.nogil
    def branch_on_intersection(self, count: cython.int) -> cython.bint:
        literals = cython.declare(cython.int[4])
        for variable in range(self.formula.variable_count):
            self.owners[variable] = 0
        for position in range(count):
            for index in range(self.formula.list_literals(self.negative[position], literals)):
                variable = literals[index] >> 1
                if self.owners[variable]:
                    self.branch_on_pair(self.owners[variable] - 1, literals)
                    return True
                self.owners[variable] = self.negative[position] + 1
        return False

    @cython.cfunc
    @cython.nogil
    def branch_on_pair(self, clause: cython.int, right: IntPointer) -> cython.void:
        """The cheap choices set a shared literal; the expensive ones, one of each clause."""
        left = cython.declare(cython.int[4])
        self.formula.list_literals(clause, left)
        for index in range(3):
            if holds(right, left[index]):
                self.add_branch(left[index], NO_LITERAL)
        if self.formula.distance + 2 > self.radius:
            return
        for index in range(3):
            for other in range(3):
                if not holds(right, left[index]) and not holds(left, right[other]):
                    self.add_branch(left[index], right[other])

    @cython.cfunc
    @cython.nogil
    def search_disjoint(self, count: cython.int, surplus: cython.int) -> Outcome:
        """Lemma 4: double-ball-search from each word of a code that covers the exact colourings."""
        s = self.choose_code(count, surplus)
        self.double_ball.first_level = self.depth + 1
        self.double_ball.begin(cython.address(self.negative[0]), count)
        self.formula.save(self.depth)
        leaves_before = self.meter.counts[cython.cast(cython.int, LEAVES)]
        while True:
            self.paint_word(count)
            outcome = self.double_ball.search(s, surplus)
            self.formula.restore(self.depth)
            if outcome != NO_MODEL or not self.next_word():
                break
        if outcome == FOUND:
            self.double_ball.alpha.write_values(cython.address(self.model[0]))
        if self.meter.counts[cython.cast(cython.int, LEAVES)] > leaves_before:
            self.meter.count(LEAVES, -1)  # Our caller counts this node, which is no leaf.
        return outcome

    @cython.cfunc
    @cython.nogil
    def choose_code(self, length: cython.int, surplus: cython.int) -> cython.int:
        """Start at the word of zeros, and return s. Beyond the tables, the first block is repeated
        as often as it fits."""
        is_tuned: cython.bint = length + surplus < self.side
        repeats = length // self.blocks[0]
        s = self.radii[length * self.side + surplus] if is_tuned else repeats * self.blocks[1]
        left, start = s, 0
        self.row_count = 0
        while start < length:
            block = 0 if left else 4
            if is_tuned:
                block = self.first_blocks[(length - start) * self.side + left]
            self.add_rows(block, start)
            start, left = start + self.blocks[block], left - self.blocks[block + 1]
        return s

    @cython.cfunc
    @cython.nogil
    def add_rows(self, block: cython.int, start: cython.int) -> cython.void:
        length, checks = self.blocks[block], self.blocks[block + 2]
        for place in range(length):
            self.digits[start + place] = 0
        for row in range(length - checks):
            self.row_places[self.row_count] = start + checks + row
            self.row_checks[self.row_count], self.row_lengths[self.row_count] = start, checks
            self.row_columns[self.row_count] = self.blocks[block + 3] + row * checks
            self.row_count += 1

    @cython.cfunc
    @cython.nogil
    def next_word(self) -> cython.bint:
        """The check digits take up the negative of a row's column, so the syndrome stays 0."""
        for row in range(self.row_count):
            for check in range(self.row_lengths[row]):
                place = self.row_checks[row] + check
                column = self.columns[self.row_columns[row] + check]
                self.digits[place] = (self.digits[place] + 2 * column) % 3
            place = self.row_places[row]
            self.digits[place] = (self.digits[place] + 1) % 3
            if self.digits[place]:
                return True
        return False

    @cython.cfunc
    @cython.nogil
    def paint_word(self, length: cython.int) -> cython.void:
        """Digit d stands for the exact colour whose zero is at place d."""
        literals = cython.declare(cython.int[4])
        for position in range(length):
            self.formula.list_literals(self.negative[position], literals)
            self.double_ball.paint(literals[0] >> 1, 1 << self.digits[position])
