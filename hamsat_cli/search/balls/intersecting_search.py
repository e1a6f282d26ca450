"""The algorithm for Ball-3-SAT of Kutzkov and Scheder 2010, section 2."""

from typing import Any

import cython
from cython.cimports.hamsat_cli.native import IntPointer, Ints
from cython.cimports.hamsat_cli.search.balls.ball_search import NO_LITERAL, BallSearch
from cython.cimports.hamsat_cli.search.balls.double_ball import DoubleBall
from cython.cimports.hamsat_cli.search.meter import (
    FOUND,
    LEAVES,
    NO_MODEL,
    UNDECIDED,
    Outcome,
)

from hamsat_cli.buffers import scratch


@cython.cfunc
@cython.nogil
@cython.inline
def holds(clause: IntPointer, literal: cython.int) -> cython.bint:
    return literal in (clause[0], clause[1], clause[2])


@cython.final
@cython.cclass
class IntersectingSearch(BallSearch):
    """The paper's negative clauses, Neg(F), are the false clauses.

    `codes` is a TernaryCodes: it says which code of which radius s to use for m clauses and a
    surplus of t.
    """

    double_ball: DoubleBall
    negative: Ints
    owners: Ints  # One more than the false clause in which a variable was last seen.
    side: cython.int
    radii: Ints
    first_blocks: Ints
    blocks: Ints
    words: Ints
    chosen_blocks: Ints
    chosen_words: Ints

    def __init__(
        self, clauses: Any, formula: Any, radius: int, pruned: bool, alpha: Any, codes: Any
    ) -> None:
        BallSearch.__init__(self, clauses, formula, radius, pruned)
        self.double_ball = DoubleBall(formula, alpha, radius, pruned)
        self.negative = scratch("i", clauses.count)
        self.owners = scratch("i", clauses.variable_count)
        self.side, self.radii, self.first_blocks, self.blocks, self.words = codes
        self.chosen_blocks = scratch("i", radius)
        self.chosen_words = scratch("i", radius)

    def use(self, meter: Any) -> None:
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
        for index in range(3):
            for other in range(3):
                if not holds(right, left[index]) and not holds(left, right[other]):
                    self.add_branch(left[index], right[other])

    @cython.cfunc
    @cython.nogil
    def search_disjoint(self, count: cython.int, surplus: cython.int) -> Outcome:
        """Lemma 4: double-ball-search from each word of a code that covers the exact colourings."""
        s = self.radii[count * self.side + surplus] if count + surplus < self.side else 0
        block_count = self.choose_blocks(count, s)
        self.double_ball.first_level = self.depth + 1
        self.double_ball.begin(cython.address(self.negative[0]), count)
        self.formula.save(self.depth)
        leaves_before = self.meter.counts[cython.cast(cython.int, LEAVES)]
        while True:
            self.paint_word(block_count)
            outcome = self.double_ball.search(s, surplus)
            self.formula.restore(self.depth)
            if outcome != NO_MODEL or not self.next_word(block_count):
                break
        if outcome == FOUND:
            self.double_ball.alpha.write_values(cython.address(self.model[0]))
        if self.meter.counts[cython.cast(cython.int, LEAVES)] > leaves_before:
            self.meter.count(LEAVES, -1)  # Our caller counts this node, which is no leaf.
        return outcome

    @cython.cfunc
    @cython.nogil
    def choose_blocks(self, length: cython.int, s: cython.int) -> cython.int:
        count: cython.Py_ssize_t = 0
        while length:
            block = self.first_blocks[length * self.side + s] if s else 0
            self.chosen_blocks[count] = block
            self.chosen_words[count] = self.blocks[block + 2]
            length -= self.blocks[block]
            s -= self.blocks[block + 1]
            count += 1
        return count

    @cython.cfunc
    @cython.nogil
    def next_word(self, block_count: cython.int) -> cython.bint:
        for place in range(block_count):
            self.chosen_words[place] += 1
            if self.chosen_words[place] < self.blocks[self.chosen_blocks[place] + 3]:
                return True
            self.chosen_words[place] = self.blocks[self.chosen_blocks[place] + 2]
        return False

    @cython.cfunc
    @cython.nogil
    def paint_word(self, block_count: cython.int) -> cython.void:
        """Digit d stands for the exact colour whose zero is at place d."""
        literals = cython.declare(cython.int[4])
        position: cython.Py_ssize_t = 0
        for place in range(block_count):
            length = self.blocks[self.chosen_blocks[place]]
            word = self.words[self.chosen_words[place]]
            for bit in range(length):
                digit = (word >> bit & 1) + 2 * (word >> (length + bit) & 1)
                self.formula.list_literals(self.negative[position], literals)
                self.double_ball.paint(literals[0] >> 1, 1 << digit)
                position += 1
