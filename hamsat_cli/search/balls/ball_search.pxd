from hamsat_cli.native cimport BytePointer, Bytes, Ints
from hamsat_cli.search.meter cimport Meter, Outcome
from hamsat_cli.search.balls.subformula cimport Subformula

cdef enum:
    NO_LITERAL = -1

cdef class BallSearch:
    cdef Subformula formula
    cdef Meter meter
    cdef bint pruned, met_radius
    cdef int radius, depth, branch_count
    cdef Ints first_literals, second_literals, level_starts, next_branches, clause
    cdef Bytes model

    cdef Outcome search_ball(self, BytePointer centre) noexcept nogil
    cdef Outcome search(self) noexcept nogil
    cdef bint enter_next_branch(self) noexcept nogil
    cdef bint propagate(self) noexcept nogil
    cdef Outcome visit(self) noexcept nogil
    cdef Outcome examine(self) noexcept nogil
    cdef Outcome branch(self) noexcept nogil
    cdef void branch_on(self, int clause) noexcept nogil
    cdef void add_branch(self, int first, int second) noexcept nogil
    cdef Outcome found(self) noexcept nogil
