cimport cython

from hamsat_cli.native cimport Bytes, IntPointer, Ints, Word, Words
from hamsat_cli.search.meter cimport Meter
from hamsat_cli.search.randomness cimport mix

cdef enum:
    ABSENT = -1

cdef inline Word digest_of(int literal) noexcept nogil:
    """A clause's digest is the sum of these, so it does not depend on the literals' order."""
    return mix(literal + 1)

@cython.final
cdef class ClauseTable:
    cdef Ints literals, starts
    cdef Words digests
    cdef Ints slots
    cdef Bytes covered
    cdef int count
    cdef Meter meter

    cdef int find(self, Word digest) noexcept nogil
    cdef bint has_subsets(self, IntPointer literals, int count, int size, Word digest, int sign) noexcept nogil
    cdef void cover_subsets(self, IntPointer literals, int count, int size, Word digest) noexcept nogil
