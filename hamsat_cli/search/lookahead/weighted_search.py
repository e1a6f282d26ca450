"""DPLL for random formulas: a ball search of the whole cube that branches on a variable.

It takes the variable whose two literals both weigh most, by recursive weights adapted from
Mijnders, de Wilde and Heule 2010, "Symbiosis of search and heuristics for random 3-SAT". Weights
only choose; both values are always searched, so no answer depends on them.
"""

from typing import Any

import cython
from cython.cimports.hamsat_cli.native import IntPointer, Ints
from cython.cimports.hamsat_cli.search.balls.ball_search import NO_LITERAL, BallSearch
from cython.cimports.hamsat_cli.search.balls.counted_subformula import UNASSIGNED, CountedSubformula
from cython.cimports.hamsat_cli.search.meter import UNDECIDED, Outcome

from hamsat_cli.buffers import scratch

MEAN_WEIGHT = cython.declare(cython.double, 0.18)  # So a clause counts 5 times a longer one.
LEAST_WEIGHT = cython.declare(cython.double, 0.01)


@cython.final
@cython.cclass
class WeightedSearch(BallSearch):
    """A literal's weight is how likely it is to end up false: 1 if it is, 0 if it is true, and
    else in proportion to the *demand* for its negation. The demand for a literal is the sum,
    over its clauses, of the product of the other literals' weights.

    The node at depth d refines its parent's weights, row d, once, into row d + 1. The clauses
    that its parent left unsatisfied are the first `open_counts[d]` of `open_clauses`.
    """

    counted: CountedSubformula
    weights: cython.double[:, ::1]
    demands: cython.double[::1]
    open_clauses: Ints
    open_counts: Ints

    def __init__(self, clauses: Any) -> None:
        self.counted = CountedSubformula(clauses)
        unlimited = clauses.variable_count + clauses.count  # Above any distance plus lower bound.
        BallSearch.__init__(self, clauses, self.counted, unlimited, True)
        levels, literals = self.counted.level_count, 2 * clauses.variable_count + 1
        rows = scratch("d", levels * literals, is_stack=True)
        self.weights = rows.cast("B").cast("d", (levels, literals))
        self.weights[0, :] = MEAN_WEIGHT
        self.demands = scratch("d", literals)
        self.open_counts = scratch("i", levels)
        self.open_counts[0] = clauses.count
        self.open_clauses = scratch("i", clauses.count)
        for clause in range(self.counted.clause_count):
            self.open_clauses[clause] = clause

    @cython.cfunc
    @cython.nogil
    def branch(self) -> Outcome:
        weights = cython.address(self.weights[self.depth + 1, 0])
        self.inherit(weights)
        self.sum_demands(weights)
        self.refine(weights)
        literal = self.best_literal(weights)
        self.add_branch(literal, NO_LITERAL)
        self.add_branch(literal ^ 1, NO_LITERAL)
        return UNDECIDED

    @cython.cfunc
    @cython.nogil
    def is_free(self, literal: cython.Py_ssize_t) -> cython.bint:
        return self.counted.states[literal >> 1] == UNASSIGNED

    @cython.cfunc
    @cython.nogil
    def inherit(self, weights: cython.p_double) -> cython.void:
        for literal in range(2 * self.counted.variable_count):
            weights[literal] = self.weights[self.depth, literal]
            self.demands[literal] = 0
        for index in range(self.counted.trail_size):
            weights[self.counted.trail[index]] = 0
            weights[self.counted.trail[index] ^ 1] = 1

    @cython.cfunc
    @cython.nogil
    def sum_demands(self, weights: cython.p_double) -> cython.void:
        """Each sum still has its own literal's weight as a factor. Satisfied clauses move back."""
        literals = cython.address(self.counted.literals[0])
        starts = cython.address(self.counted.starts[0])
        still_open: cython.Py_ssize_t = 0
        for position in range(self.open_counts[self.depth]):
            clause = self.open_clauses[position]
            first, length = literals + starts[clause], starts[clause + 1] - starts[clause]
            if length == 3:  # A constant length unrolls the loops.
                product = self.add_demand(first, 3, weights)
            else:
                product = self.add_demand(first, length, weights)
            self.open_clauses[position] = self.open_clauses[still_open]
            self.open_clauses[still_open] = clause
            still_open += product > 0
        self.open_counts[self.depth + 1] = still_open

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def add_demand(
        self, literals: IntPointer, length: cython.int, weights: cython.p_double
    ) -> cython.double:
        product: cython.double = 1
        for index in range(length):
            product *= weights[literals[index]]
        for index in range(length):
            self.demands[literals[index]] += product
        return product

    @cython.cfunc
    @cython.nogil
    def refine(self, weights: cython.p_double) -> cython.void:
        total: cython.double = 0
        for literal in range(2 * self.counted.variable_count):
            self.demands[literal] /= max(weights[literal], LEAST_WEIGHT)
            total += self.demands[literal] * self.is_free(literal)
        scale = MEAN_WEIGHT * 2 * (self.counted.variable_count - self.counted.trail_size) / total
        for literal in range(2 * self.counted.variable_count):
            weights[literal] = self.demands[literal ^ 1] * scale + LEAST_WEIGHT

    @cython.cfunc
    @cython.nogil
    def best_literal(self, weights: cython.p_double) -> cython.int:
        """Of the best free variable, the literal that is likelier true. A false clause that is
        not empty has a free variable."""
        best: cython.int = NO_LITERAL
        most: cython.double = 0
        for variable in range(self.counted.variable_count):
            score = weights[2 * variable] * weights[2 * variable + 1]
            if (score > most or best == NO_LITERAL) and self.is_free(2 * variable):
                best, most = 2 * variable, score
        return best + (weights[best] > weights[best + 1])
