cimport cython

from hamsat_cli.native cimport PROBE_WORDS, Floats, Ints, ProbesPointer, Word, Words
from hamsat_cli.search.lookahead.open_clauses cimport OpenClauses
from hamsat_cli.search.lookahead.weights cimport Weights

@cython.final
cdef class Prober:
    cdef OpenClauses clauses
    cdef Weights weights
    cdef Words falsity, saved
    cdef Ints variables
    cdef int variable_count
    cdef Word[PROBE_WORDS] failed
    cdef Floats effects

    cdef void probe(self) noexcept nogil
    cdef void go_on(self, int trail_size) noexcept nogil
    cdef void propagate(self) noexcept nogil
    cdef void save(self) noexcept nogil
    cdef void restore(self) noexcept nogil
    cdef void find_failed(self) noexcept nogil
    cdef bint follow(self, int lane) noexcept nogil
    cdef void measure(self) noexcept nogil
    cdef int best_lane(self) noexcept nogil

    cdef inline int literal_of(self, int lane) noexcept nogil:
        return 2 * self.variables[lane >> 1] + (lane & 1)

    cdef inline Word false_lanes(self, Py_ssize_t literal, int word) noexcept nogil:
        return self.falsity[literal * PROBE_WORDS + word]
