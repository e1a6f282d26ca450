cimport cython

from hamsat_cli.native cimport FloatPointer, Floats, Ints
from hamsat_cli.search.lookahead.open_clauses cimport OpenClauses

@cython.final
cdef class Weights:
    cdef OpenClauses clauses
    cdef Floats rows, demands, binary_demands, scores
    cdef FloatPointer current
    cdef Ints active
    cdef int active_count

    cdef void refine(self, int source) noexcept nogil
    cdef void sum_demands(self, FloatPointer weights) noexcept nogil
    cdef float list_active(self, FloatPointer weights) noexcept nogil
    cdef int select(self, int* chosen, int most) noexcept nogil
