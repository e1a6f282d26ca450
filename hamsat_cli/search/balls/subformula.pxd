from hamsat_cli.native cimport BytePointer, Bytes, IntPointer, Ints

cdef class Subformula:
    cdef Ints literals, starts
    cdef readonly int variable_count, clause_count, level_count
    cdef int distance

    cdef void start(self, BytePointer centre) noexcept nogil
    cdef void move_centre(self, int variable) noexcept nogil
    cdef void save(self, int level) noexcept nogil
    cdef void restore(self, int level) noexcept nogil
    cdef bint assign(self, int literal) noexcept nogil
    cdef bint propagate(self, int radius) noexcept nogil

    cdef bint is_refuted(self, int literal) noexcept nogil
    cdef bint is_unit(self, int literal) noexcept nogil
    cdef bint is_satisfied(self) noexcept nogil
    cdef bint has_empty_clause(self) noexcept nogil
    cdef bint needs_more_than(self, int flips) noexcept nogil
    cdef int shortest_false_clause(self) noexcept nogil
    cdef int list_false_clauses(self, IntPointer out) noexcept nogil
    cdef int list_literals(self, int clause, IntPointer out) noexcept nogil
    cdef void write_values(self, BytePointer out) noexcept nogil
