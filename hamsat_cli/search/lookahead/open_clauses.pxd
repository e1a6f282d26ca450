cimport cython

from hamsat_cli.native cimport Bytes, IntPointer, Ints, Words
from hamsat_cli.search.meter cimport Meter

cdef enum:
    LONGEST = 16  # Of the clauses that are copied.
    WIDE = 17  # The class of longer ones, which are listed by number.
    CLASSES = 18
    # The states of a literal. Their sum over a clause says all about it.
    FREE = 0
    FALSE = 1
    TRUE = 32

@cython.final
cdef class OpenClauses:
    cdef Ints literals, starts, firsts, occurrences
    cdef int variable_count, longest
    cdef Bytes states
    cdef Ints trail
    cdef int trail_size
    cdef Ints arena, counts
    cdef Py_ssize_t[CLASSES + 1] offsets
    cdef IntPointer[CLASSES] tails
    cdef int slot, slot_count
    cdef Meter meter

    cdef bint assign(self, int literal) noexcept nogil
    cdef void unassign(self, int trail_size) noexcept nogil
    cdef bint reduce(self, int source, int target) noexcept nogil
    cdef bint sift(self, int source, int target) noexcept nogil
    cdef bint sift_wide(self, IntPointer numbers, int count) noexcept nogil
    cdef bint file_clause(self, int clause) noexcept nogil
    cdef void open_slot(self, int slot) noexcept nogil
    cdef void close_slot(self) noexcept nogil
    cdef bint propagate(self, int start) noexcept nogil
    cdef int first_free_literal(self) noexcept nogil

    cdef inline IntPointer rows(self, int slot, int length) noexcept nogil:
        return &self.arena[slot * self.offsets[<int> CLASSES] + self.offsets[length]]

    cdef inline int count(self, int slot, int length) noexcept nogil:
        return self.counts[slot * CLASSES + length]
