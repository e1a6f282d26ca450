"""Colour refinement: splitting vertices into cells until no cell can be told apart by its edges.

Only the smaller parts of a cell need to split others again (Hopcroft 1971, "An n log n algorithm
for minimizing states in a finite automaton").
"""

import cython
from cython.cimports.hamsat_cli.native import Word, sort_words
from cython.cimports.hamsat_cli.search.meter import TICKS, Meter
from cython.cimports.hamsat_cli.search.randomness import mix

from hamsat_cli.buffers import IntArray, scratch

_NEGATION_WEIGHT = cython.declare(cython.const[cython.int], 1 << 29)


class Partition:
    """A cell is a stretch of `order`, and is known by where it starts.

    Invariant: the cells' places and `trace` depend on the graph's shape alone, never on how its
    vertices are numbered. So a symmetry maps each cell onto the cell in the same place.
    """

    def __init__(
        self, firsts: IntArray, neighbours: IntArray, literal_count: int, meter: Meter
    ) -> None:
        self.firsts, self.neighbours, self.meter = firsts, neighbours, meter
        self.vertex_count, self.literal_count = len(firsts) - 1, literal_count
        count = len(firsts)
        self.order, self.places = scratch("i", count), scratch("i", count)
        self.cells, self.sizes = scratch("i", count), scratch("i", count)
        self.weights, self.hits = scratch("i", count), scratch("i", count)
        self.touched, self.touched_cells = scratch("i", count), scratch("Q", count)
        self.queue, self.is_queued = scratch("i", count), scratch("B", count)
        self.split_cells, self.split_parents = scratch("i", count), scratch("i", count)
        self.keys = scratch("Q", count)
        with cython.nogil:
            for vertex in range(self.vertex_count):
                self.order[vertex] = self.places[vertex] = vertex
            self.sizes[0] = self.vertex_count
            if self.literal_count < self.vertex_count:
                self.cut(0, self.literal_count)
                self.enqueue(self.literal_count)
            self.enqueue(0)
            self.refine()
            self.split_count = 0

    def individualise(self, vertex: cython.int) -> cython.void:
        """Give the vertex a cell of its own, and refine."""
        cell = self.cells[vertex]
        last = cell + self.sizes[cell] - 1
        self.trace = 0
        self.move(vertex, last)
        self.cut(cell, last)
        self.enqueue(last)
        self.refine()

    def undo(self, split_count: cython.int) -> cython.void:
        while self.split_count > split_count:
            self.split_count -= 1
            cell, parent = self.split_cells[self.split_count], self.split_parents[self.split_count]
            self.sizes[parent] += self.sizes[cell]
            for place in range(cell, cell + self.sizes[cell]):
                self.cells[self.order[place]] = parent

    def refine(self) -> cython.void:
        while self.queue_size:
            self.queue_size -= 1
            splitter = self.queue[self.queue_size]
            self.is_queued[splitter] = False
            touched_count = self.weigh_neighbours(splitter)
            cell_count: cython.int = 0
            for index in range(touched_count):  # Touched vertices gather at the end of their cell.
                cell = self.cells[self.touched[index]]
                self.touched_cells[cell_count] = cell
                cell_count += self.hits[cell] == 0
                self.hits[cell] += 1
                self.move(self.touched[index], cell + self.sizes[cell] - self.hits[cell])
            sort_words(cython.address(self.touched_cells[0]), cell_count)
            for index in range(cell_count):
                self.split_touched(self.touched_cells[index])
            for index in range(touched_count):
                self.weights[self.touched[index]] = 0
            self.meter.count(TICKS, 2 + touched_count + 4 * cell_count)

    def weigh_neighbours(self, splitter: cython.int) -> cython.int:
        """Count each vertex's edges into the cell, and return how many are `touched`."""
        count: cython.int = 0
        for place in range(splitter, splitter + self.sizes[splitter]):
            vertex = self.order[place]
            weight = _NEGATION_WEIGHT if vertex < self.literal_count else 1
            for index in range(self.firsts[vertex], self.firsts[vertex + 1]):
                neighbour = self.neighbours[index]
                if self.sizes[self.cells[neighbour]] > 1:
                    self.touched[count] = neighbour
                    count += self.weights[neighbour] == 0
                    self.weights[neighbour] += weight
                weight = 1
            self.meter.count(TICKS, (self.firsts[vertex + 1] - self.firsts[vertex]) // 2)
        return count

    def split_touched(self, cell: cython.int) -> cython.void:
        """By weight, from the back, so that untouched vertices keep their cell at no cost."""
        stop = cell + self.sizes[cell]
        start = stop - self.hits[cell]
        self.hits[cell] = 0
        self.sort_by_weight(start, stop)
        first_split = self.split_count
        for place in range(stop - 1, max(start, cell + 1) - 1, -1):
            weight = self.weights[self.order[place]]
            if weight != self.weights[self.order[place - 1]]:
                self.cut(cell, place)
                self.trace = mix(self.trace + (cython.cast(Word, place) << 32) + weight)
        largest = cell
        for split in range(first_split, self.split_count):
            if self.sizes[self.split_cells[split]] > self.sizes[largest]:
                largest = self.split_cells[split]
        if self.is_queued[cell]:
            largest = cell
        elif largest != cell:
            self.enqueue(cell)
        for split in range(first_split, self.split_count):
            if self.split_cells[split] != largest:
                self.enqueue(self.split_cells[split])

    def sort_by_weight(self, start: cython.int, stop: cython.int) -> cython.void:
        is_even: cython.bint = True
        for place in range(start, stop):
            vertex = self.order[place]
            self.keys[place] = cython.cast(Word, self.weights[vertex]) << 32 | vertex
            is_even &= self.weights[vertex] == self.weights[self.order[start]]
        if not is_even:
            sort_words(cython.address(self.keys[start]), stop - start)
            self.meter.count(TICKS, 6 * (stop - start))
            for place in range(start, stop):
                self.order[place] = self.keys[place] & 0x7FFFFFFF
                self.places[self.order[place]] = place

    def cut(self, cell: cython.int, start: cython.int) -> cython.void:
        """The cell's vertices from `start` on become a new cell."""
        self.sizes[start] = cell + self.sizes[cell] - start
        self.sizes[cell] = start - cell
        for place in range(start, start + self.sizes[start]):
            self.cells[self.order[place]] = start
        self.split_cells[self.split_count], self.split_parents[self.split_count] = start, cell
        self.split_count += 1

    def move(self, vertex: cython.int, place: cython.int) -> cython.void:
        other = self.order[place]
        self.order[self.places[vertex]], self.places[other] = other, self.places[vertex]
        self.order[place], self.places[vertex] = vertex, place

    def enqueue(self, cell: cython.int) -> cython.void:
        self.is_queued[cell] = True
        self.queue[self.queue_size] = cell
        self.queue_size += 1
