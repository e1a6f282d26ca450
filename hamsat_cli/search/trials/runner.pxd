from hamsat_cli.native cimport Bytes, Word
from hamsat_cli.search.meter cimport Meter, Outcome

cdef class TrialRunner:
    cdef Meter meter
    cdef Bytes values
    cdef int variable_count
    cdef Word seed, random

    cdef Outcome run_task(self, Word number) noexcept nogil
