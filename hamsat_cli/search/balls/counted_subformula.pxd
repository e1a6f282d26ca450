from hamsat_cli.native cimport BytePointer, Bytes, IntPointer, Ints, Words
from hamsat_cli.search.balls.subformula cimport Subformula

cdef enum:
    UNASSIGNED
    KEPT
    FLIPPED

cdef class CountedSubformula(Subformula):
    cdef Ints firsts, occurrences
    cdef Bytes values, states
    cdef Ints costs
    cdef long highest_cost
    cdef Ints true_counts, lengths
    cdef Words false_words, false_summary
    cdef int false_count, empty_count
    cdef Ints trail, trail_marks, units, input_units
    cdef int trail_size, unit_count, input_unit_count, most_support
    cdef Ints listed, claimed
    cdef Bytes is_claimed, is_involved
    cdef Ints involved
    cdef int involved_count, claimed_count

    cdef void add_true_literal(self, int clause) noexcept nogil
    cdef void remove_true_literal(self, int clause) noexcept nogil
    cdef void undo_to(self, int size) noexcept nogil
    cdef void involve(self, int variable) noexcept nogil
    cdef int claim(self, int clause) noexcept nogil
