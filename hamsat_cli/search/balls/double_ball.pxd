from hamsat_cli.native cimport Bytes, IntPointer, Ints
from hamsat_cli.search.meter cimport Meter, Outcome
from hamsat_cli.search.balls.subformula cimport Subformula

ctypedef struct Call:
    # One recursive call: the literal it aims at, and the change that it makes to alpha.
    int literal, unit, zeros_before, zeros_after, solid_edges, dotted_edges

ctypedef struct Frame:
    int s, t, call_count, next_call
    Call[6] calls

ctypedef Frame* FramePointer

cdef class DoubleBall:
    cdef Subformula known, alpha
    cdef Meter meter
    cdef bint pruned
    cdef int radius, first_level
    cdef Bytes centre, zeros, frame_memory
    cdef Ints members, places
    cdef FramePointer frames

    cdef void begin(self, IntPointer negative_clauses, int count) noexcept nogil
    cdef void paint(self, int unit, int zeros) noexcept nogil
    cdef Outcome search(self, int s, int t) noexcept nogil
    cdef bint assume_colours(self) noexcept nogil
    cdef bint is_hopeless(self) noexcept nogil
    cdef Outcome visit(self, int depth) noexcept nogil
    cdef bint enter_next_call(self, int depth) noexcept nogil
    cdef bint assume_call(self, int depth) noexcept nogil
    cdef void plan_calls(self, FramePointer frame, int literal) noexcept nogil
    cdef void add_call(self, FramePointer frame, int literal, int zeros, int solid, int dotted) noexcept nogil
