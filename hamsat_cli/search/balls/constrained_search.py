"""The improved local search for 3-SAT of Dantsin et al. 2002, section 5."""

import cython
from cython.cimports.hamsat_cli.native import IntPointer, Ints
from cython.cimports.hamsat_cli.search.balls.ball_search import NO_LITERAL, BallSearch
from cython.cimports.hamsat_cli.search.balls.subformula import Subformula
from cython.cimports.hamsat_cli.search.meter import (
    CONSTRAINED_1,
    CONSTRAINED_2,
    CONSTRAINED_3,
    DESCENT_STEPS,
    DESCENTS,
    FOUND,
    HALTED,
    NO_MODEL,
    UNDECIDED,
    Outcome,
)

from hamsat_cli.buffers import scratch
from hamsat_cli.cnf.clauses import Clauses


@cython.final
@cython.cclass
class ConstrainedSearch(BallSearch):
    """It may find a model outside the ball, so it answers no exact ball query.

    The tests look ahead by setting literals. Each takes `level`, the first level of the
    subformula that it may save to, and leaves the subformula as it found it. A *certificate*
    is a false clause that shows F to be I-, II- or III-constrained, or -1.
    """

    false_lists: Ints  # A list of false clauses for each of the three tests.

    def __init__(self, clauses: Clauses, formula: Subformula, radius: int, pruned: bool) -> None:
        BallSearch.__init__(self, clauses, formula, radius, pruned)
        self.false_lists = scratch("i", 3 * clauses.count + 1)

    @cython.cfunc
    @cython.nogil
    def examine(self) -> Outcome:
        if self.finds_model_within(2, self.depth):  # Step 1.
            return FOUND
        if self.formula.distance >= self.radius or self.formula.has_empty_clause():  # Steps 2, 3.
            return NO_MODEL
        counter, clause = CONSTRAINED_1, self.first_certificate()  # Step 5.
        if clause < 0:
            counter, clause = CONSTRAINED_2, self.second_certificate(self.depth)  # Step 6.
        if clause < 0:
            counter, clause = CONSTRAINED_3, self.third_certificate(self.depth)  # Step 7.
        if clause < 0:
            return self.descend()  # Step 4.
        self.meter.count(counter, 1)
        for index in range(self.formula.list_literals(clause, cython.address(self.clause[0]))):
            if self.pruned or not self.formula.is_unit(self.clause[index] ^ 1):  # Lemma 8.
                self.add_branch(self.clause[index], NO_LITERAL)
        return UNDECIDED if self.branch_count > self.level_starts[self.depth] else NO_MODEL

    @cython.cfunc
    @cython.nogil
    def finds_model_within(self, flips: cython.int, level: cython.int) -> cython.bint:
        """The test that F is not d-false, for d at most 3."""
        literals = cython.declare(cython.int[4])
        if self.formula.needs_more_than(flips):
            return False
        if self.formula.is_satisfied():
            return self.found() == FOUND
        if self.formula.has_empty_clause():
            return False
        self.formula.save(level)
        clause = self.formula.shortest_false_clause()
        for index in range(self.formula.list_literals(clause, literals)):
            self.formula.assign(literals[index])
            if self.finds_model_within(flips - 1, level + 1):
                return True
            self.formula.restore(level)
        return False

    @cython.cfunc
    @cython.nogil
    def false_list(self, test: cython.int) -> IntPointer:
        return cython.address(self.false_lists[test * self.formula.clause_count])

    @cython.cfunc
    @cython.nogil
    def first_certificate(self) -> cython.int:
        """A short false clause, or a false clause with a literal whose negation is a unit."""
        literals = cython.declare(cython.int[4])
        shortest = self.formula.shortest_false_clause()
        if shortest < 0 or self.formula.list_literals(shortest, literals) < 3:
            return shortest
        false_clauses = self.false_list(0)
        for position in range(self.formula.list_false_clauses(false_clauses)):
            for index in range(self.formula.list_literals(false_clauses[position], literals)):
                if self.formula.is_unit(literals[index] ^ 1):
                    return false_clauses[position]
        return -1

    @cython.cfunc
    @cython.nogil
    def second_certificate(self, level: cython.int) -> cython.int:
        """A false clause with a literal l such that F|l=1 is I-constrained."""
        literals = cython.declare(cython.int[4])
        false_clauses = self.false_list(1)
        self.formula.save(level)
        for position in range(self.formula.list_false_clauses(false_clauses)):
            if self.meter.is_halted():
                break
            for index in range(self.formula.list_literals(false_clauses[position], literals)):
                self.formula.assign(literals[index])
                constrained: cython.bint = self.first_certificate() >= 0
                self.formula.restore(level)
                if constrained:
                    return false_clauses[position]
        return -1

    @cython.cfunc
    @cython.nogil
    def third_certificate(self, level: cython.int) -> cython.int:
        """A false clause such that F|l=1 is II-constrained for each of its literals."""
        literals = cython.declare(cython.int[4])
        false_clauses = self.false_list(2)
        self.formula.save(level)
        for position in range(self.formula.list_false_clauses(false_clauses)):
            if self.meter.is_halted():
                break
            for index in range(self.formula.list_literals(false_clauses[position], literals)):
                self.formula.assign(literals[index])
                constrained = self.is_second_constrained(level + 1)
                self.formula.restore(level)
                if not constrained:
                    break
            else:
                return false_clauses[position]
        return -1

    @cython.cfunc
    @cython.nogil
    def is_second_constrained(self, level: cython.int) -> cython.bint:
        return self.first_certificate() >= 0 or self.second_certificate(level) >= 0

    @cython.cfunc
    @cython.nogil
    def descend(self) -> Outcome:
        """Step 4 says "true"; the induction of Corollary 2 leads to the model.

        Invariant: F is non-trivial, 2-false and not III-constrained. A halted test may have
        missed a certificate, so nothing is concluded after a halt.
        """
        self.meter.count(DESCENTS, not self.meter.is_halted())
        while not self.meter.is_halted():
            if self.finds_model_within(3, self.depth):
                return FOUND
            if not self.set_unconstraining_literal(self.depth):
                break  # Lemma 9 rules this out; the runtime would report it as an error.
            self.meter.count(DESCENT_STEPS, 1)
        return HALTED

    @cython.cfunc
    @cython.nogil
    def set_unconstraining_literal(self, level: cython.int) -> cython.bint:
        literals = cython.declare(cython.int[4])
        self.formula.save(level)
        clause = self.formula.shortest_false_clause()
        for index in range(self.formula.list_literals(clause, literals)):
            self.formula.assign(literals[index])
            if not self.is_second_constrained(level + 1) and self.third_certificate(level + 1) < 0:
                return True
            self.formula.restore(level)
        return False
