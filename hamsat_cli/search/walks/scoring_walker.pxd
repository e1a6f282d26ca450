from hamsat_cli.native cimport Bytes, Ints, Word, Words
from hamsat_cli.search.walks.summing_walker cimport SummingWalker

cdef enum:
    NO_VARIABLE = -1

cdef class ScoringWalker(SummingWalker):
    cdef Ints weights
    cdef long long[::1] scores
    cdef Words flipped_at
    cdef Word clock
    cdef Ints candidates
    cdef int candidate_count
    cdef Bytes listed

    cdef void score_clauses(self, int weight) noexcept nogil
    cdef int best_variable(self) noexcept nogil
    cdef void flip(self, int variable) noexcept nogil

    cdef inline void raise_score(self, int variable, long long amount) noexcept nogil:
        self.scores[variable] += amount
        cdef int is_new = (self.scores[variable] > 0) & (self.listed[variable] == 0)
        self.candidates[self.candidate_count] = variable
        self.candidate_count += is_new
        self.listed[variable] |= is_new

    cdef inline void raise_scores(self, int clause, long long amount) noexcept nogil:
        cdef int index
        for index in range(self.starts[clause], self.starts[clause + 1]):
            self.raise_score(self.literals[index] >> 1, amount)
