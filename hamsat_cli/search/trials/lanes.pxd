from hamsat_cli.native cimport IntPointer, Word, WordPointer

cdef enum:
    TRIALS_PER_ORDER = 8192
    PARTS = 4  # The vectors of trials in one pass of PPZ.
    STATE_PARTS = 2 * PARTS
    LARGEST_SIEVED_RADIUS = 15
    END_OF_LIST = -1

# Fields of a clause's record: a link, a count, two literals, and `count` more of them.
cdef enum:
    NEXT
    EXTRA_COUNT
    LITERALS

ctypedef struct Schedule:
    # One order of the variables. `heads[x]` starts the list of records of the clauses whose
    # last literal in that order is x; a record holds the other literals. The literal
    # 2n pads short records and is always false.
    int free_count
    IntPointer order, heads, records

ctypedef Schedule* SchedulePointer

cdef class LaneKernel:
    cdef void draw_centres(self, Word key, WordPointer planes, int variable_count) noexcept nogil
    cdef void sieve(self, WordPointer planes, int radius, WordPointer survivors) noexcept nogil
    cdef int pass_lanes(self) noexcept nogil
    cdef int run_ppz(self, SchedulePointer schedule, Word key, int first_lane) noexcept nogil
    cdef bint value(self, int variable, int lane) noexcept nogil
