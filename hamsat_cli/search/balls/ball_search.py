"""Depth-first search of one Hamming ball.

This is Search of Dantsin et al. 2002, section 2, with the shortest false clause that
Ball-Checking takes in Dantsin, Hirsch and Wolpert 2003. The other ball searches change only
how a node is examined and what it branches on.
"""

import cython
from cython.cimports.hamsat_cli.native import BytePointer
from cython.cimports.hamsat_cli.search.balls.ball_search import NO_LITERAL
from cython.cimports.hamsat_cli.search.balls.subformula import Subformula
from cython.cimports.hamsat_cli.search.meter import (
    FOUND,
    HALTED,
    LEAVES,
    NO_MODEL,
    NODES,
    UNDECIDED,
    Meter,
    Outcome,
)

from hamsat_cli.buffers import scratch
from hamsat_cli.cnf.clauses import Clauses


class BallSearch:
    """The recursion runs on an explicit stack, since radii reach tens of thousands.

    A branch sets one or two literals. The node at level d owns the branches from
    `level_starts[d]` to `level_starts[d + 1]`, and takes `next_branches[d]` next.

    Pruning only cuts: it propagates units, bounds the distance from below by disjoint false
    clauses, and fixes the literals of failed branches to false. `met_radius` tells whether the
    radius cut anything; if not, NO_MODEL holds for the whole cube.
    """

    def __init__(self, clauses: Clauses, formula: Subformula, radius: int, pruned: bool) -> None:
        self.formula = formula
        self.radius = radius
        self.pruned = pruned
        levels = self.formula.level_count
        # No clause is branched on twice along a path.
        room = min(len(clauses.literals), levels * clauses.width) + 5 * levels
        self.first_literals = scratch("i", room, is_stack=True)
        self.second_literals = scratch("i", room, is_stack=True)
        self.level_starts = scratch("i", levels)
        self.next_branches = scratch("i", levels)
        self.clause = scratch("i", clauses.width + 1)
        self.model = scratch("B", clauses.variable_count)

    def use(self, meter: Meter) -> None:
        self.meter = meter

    def found_values(self) -> bytes:
        return cython.cast(cython.p_char, cython.address(self.model[0]))[
            : self.formula.variable_count
        ]

    def path(self) -> list[tuple[int, int]]:
        """Where a halted search stood: for each level, the branches finished and in all."""
        starts = self.level_starts
        return [
            (self.next_branches[level] - starts[level] - 1, starts[level + 1] - starts[level])
            for level in range(self.depth)
        ]

    def search_ball(self, centre: BytePointer) -> Outcome:
        self.formula.start(centre)
        return self.search()

    def search(self) -> Outcome:
        self.depth = 0
        self.met_radius = False
        while not self.meter.is_halted():
            self.meter.count(NODES, 1)
            self.branch_count = self.level_starts[self.depth]
            outcome = self.visit()
            if outcome == UNDECIDED:
                self.formula.save(self.depth)
                self.next_branches[self.depth] = self.level_starts[self.depth]
                self.depth += 1
                self.level_starts[self.depth] = self.branch_count
            elif outcome == NO_MODEL:
                self.meter.count(LEAVES, 1)
            else:
                self.meter.count(LEAVES, outcome == FOUND)
                return outcome
            while self.depth and not self.enter_next_branch():
                self.depth -= 1
            if self.depth == 0:
                return NO_MODEL
        return HALTED

    def enter_next_branch(self) -> cython.bint:
        level = self.depth - 1
        while self.next_branches[level] < self.level_starts[level + 1]:
            index = self.next_branches[level]
            self.next_branches[level] += 1
            first, second = self.first_literals[index], self.second_literals[index]
            if index > self.level_starts[level]:
                self.formula.restore(level)
                if self.pruned and self.first_literals[index - 1] != first:
                    # No model in the ball has the literal whose branches have all failed.
                    if not self.formula.assign(self.first_literals[index - 1] ^ 1):
                        return False
                    if not self.propagate():
                        return False
                    if index + 1 < self.level_starts[level + 1]:
                        self.formula.save(level)
            if self.formula.assign(first) and (second == NO_LITERAL or self.formula.assign(second)):
                return True
        return False

    def propagate(self) -> cython.bint:
        if self.formula.propagate(self.radius):
            return True
        self.met_radius |= self.formula.distance > self.radius
        return False

    def visit(self) -> Outcome:
        if self.pruned:
            if not self.propagate():
                return NO_MODEL
            if self.formula.needs_more_than(self.radius - self.formula.distance):
                self.met_radius = True
                return NO_MODEL
        return self.examine()

    def examine(self) -> Outcome:
        """Steps 1 to 4. Pruning has already made the tests of steps 2 and 3."""
        if self.formula.distance <= self.radius and self.formula.is_satisfied():
            return self.found()
        if not self.pruned and (
            self.formula.distance >= self.radius or self.formula.has_empty_clause()
        ):
            return NO_MODEL
        return self.branch()

    def branch(self) -> Outcome:
        self.branch_on(self.formula.shortest_false_clause())
        return UNDECIDED

    def branch_on(self, clause: cython.int) -> cython.void:
        """Lemma 1: a model in the ball makes some literal of this false clause true."""
        for index in range(self.formula.list_literals(clause, cython.address(self.clause[0]))):
            self.add_branch(self.clause[index], NO_LITERAL)

    def add_branch(self, first: cython.int, second: cython.int) -> cython.void:
        self.first_literals[self.branch_count] = first
        self.second_literals[self.branch_count] = second
        self.branch_count += 1

    def found(self) -> Outcome:
        self.formula.write_values(cython.address(self.model[0]))
        return FOUND
