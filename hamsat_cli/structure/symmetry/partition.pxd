cimport cython

from hamsat_cli.native cimport Bytes, Ints, Word, Words
from hamsat_cli.search.meter cimport Meter

@cython.final
cdef class Partition:
    cdef Ints firsts, neighbours
    cdef int vertex_count, literal_count
    cdef Ints order, places, sizes
    cdef readonly Ints cells
    cdef Ints weights, touched, hits
    cdef Words touched_cells, keys
    cdef Ints queue
    cdef Bytes is_queued
    cdef int queue_size
    cdef Ints split_cells, split_parents
    cdef int split_count
    cdef Word trace
    cdef Meter meter

    cdef void individualise(self, int vertex) noexcept nogil
    cdef void undo(self, int split_count) noexcept nogil
    cdef void refine(self) noexcept nogil
    cdef int weigh_neighbours(self, int splitter) noexcept nogil
    cdef void split_touched(self, int cell) noexcept nogil
    cdef void sort_by_weight(self, int start, int stop) noexcept nogil
    cdef void cut(self, int cell, int start) noexcept nogil
    cdef void move(self, int vertex, int place) noexcept nogil
    cdef void enqueue(self, int cell) noexcept nogil
