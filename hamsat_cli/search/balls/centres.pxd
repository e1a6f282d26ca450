from hamsat_cli.native cimport BytePointer, Words

cdef enum:
    BATCH_WORDS = 8

cdef class Centres:
    cdef Words planes
    cdef int variable_count
    cdef readonly int lane_count

    cdef void next_batch(self) noexcept nogil
    cdef void write_centre(self, int lane, BytePointer out) noexcept nogil
