"""The small ball kernel: sets of clauses as bit vectors, and a short copy for each node."""

import cython
from cython.cimports.hamsat_cli.native import (
    CHUNK_WORDS,
    BytePointer,
    Bytes,
    Chunk,
    ChunkPointer,
    IntPointer,
    Ints,
    Word,
    WordPointer,
    Words,
    bit_of,
    first_bit,
    lowest_bit,
    no_clauses,
    occupied_words,
)
from cython.cimports.hamsat_cli.search.balls.clause_sets import (
    BLIND_WRITES,
    Assigned,
    AssignedPointer,
    at_least,
    count_down,
    count_up,
    list_bits,
)
from cython.cimports.hamsat_cli.search.balls.subformula import Subformula

from hamsat_cli.buffers import scratch
from hamsat_cli.cnf.clauses import Clauses


@cython.final
@cython.cclass
class BitSubformula(Subformula):
    """For at most 128 variables. Clauses lie in `chunks` vectors, and each chunk has a row:

    - [0]: the open clauses, which no assigned literal satisfies;
    - [1 : 1 + planes]: each open clause's length, one bit of it in each plane;
    - [1 + planes :]: its support, the number of its literals that the centre makes true.

    A clause is false if it is open and has no support.
    """

    chunks: cython.int
    planes: cython.int
    row_size: cython.int
    state_size: cython.int
    memory: list[Words]
    rows: ChunkPointer
    saved_rows: ChunkPointer  # A state for each level, and the blank one after them.
    occurrences: ChunkPointer  # The clauses of each literal.
    longer: ChunkPointer
    listed: Ints
    assigned: Assigned
    saved_assigned: AssignedPointer
    clause_masks: Words  # For each clause its variables, and then its negated ones.
    centre: Bytes

    def __init__(self, clauses: Clauses) -> None:
        Subformula.__init__(self, clauses)
        self.chunks = max(1, (self.clause_count + 64 * CHUNK_WORDS - 1) // (64 * CHUNK_WORDS))
        self.planes = max(2, clauses.width.bit_length())
        self.row_size = 1 + 2 * self.planes
        self.state_size = self.chunks * self.row_size
        self.memory = []
        self.rows = self.allocate(self.state_size)
        self.saved_rows = self.allocate(self.state_size * (self.level_count + 1))
        self.occurrences = self.allocate(2 * self.variable_count * self.chunks)
        self.longer = self.allocate(self.chunks)
        self.listed = scratch("i", self.clause_count + BLIND_WRITES)
        self.saved_assigned = cython.cast(AssignedPointer, self.allocate(3 * self.level_count))
        self.clause_masks = scratch("Q", 4 * self.clause_count)
        self.centre = scratch("B", self.variable_count)
        for clause in range(self.clause_count):
            self.add_clause(clause)
        for literal in range(2 * self.variable_count):
            for chunk in range(self.chunks):
                count_up(self.row(chunk) + 1, self.planes, self.clauses_of(literal, chunk))
        self.copy_rows(self.saved_rows + self.level_count * self.state_size, self.rows)

    @cython.cfunc
    @cython.exceptval(check=True)
    def allocate(self, vectors: cython.int) -> ChunkPointer:
        words: Words = scratch("Q", vectors * CHUNK_WORDS)
        self.memory.append(words)
        return cython.cast(ChunkPointer, cython.address(words[0]))

    @cython.cfunc
    @cython.nogil
    def add_clause(self, clause: cython.int) -> cython.void:
        open_clauses = cython.cast(WordPointer, self.row(clause // (64 * CHUNK_WORDS)))
        open_clauses[(clause >> 6) % CHUNK_WORDS] |= bit_of(clause)
        for index in range(self.starts[clause], self.starts[clause + 1]):
            literal = self.literals[index]
            words = cython.cast(WordPointer, self.occurrences + literal * self.chunks)
            words[clause >> 6] |= bit_of(clause)
            self.clause_masks[4 * clause + (literal >> 7)] |= bit_of(literal >> 1)
            if literal & 1:
                self.clause_masks[4 * clause + 2 + (literal >> 7)] |= bit_of(literal >> 1)

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def row(self, chunk: cython.int) -> ChunkPointer:
        return self.rows + chunk * self.row_size

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def clauses_of(self, literal: cython.int, chunk: cython.int) -> Chunk:
        return self.occurrences[literal * self.chunks + chunk]

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def supporter(self, variable: cython.int) -> cython.int:
        """The variable's literal that the centre makes true."""
        return 2 * variable + 1 - self.centre[variable]

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def is_assigned(self, variable: cython.int) -> cython.int:
        return self.assigned.variables[variable >> 6] >> (variable & 63) & 1

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def value(self, variable: cython.int) -> cython.int:
        return self.centre[variable] ^ (self.assigned.flipped[variable >> 6] >> (variable & 63) & 1)

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def false_clauses(self, chunk: cython.int) -> Chunk:
        row = self.row(chunk)
        return row[0] & ~at_least(row + 1 + self.planes, self.planes, 0)

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def of_length(self, chunk: cython.int, length: cython.int) -> Chunk:
        row = self.row(chunk)
        result: Chunk = row[0]
        for plane in range(self.planes):
            result &= row[1 + plane] if length >> plane & 1 else ~row[1 + plane]
        return result

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def copy_rows(self, target: ChunkPointer, source: ChunkPointer) -> cython.void:
        for index in range(self.state_size):
            target[index] = source[index]

    @cython.cfunc
    @cython.nogil
    def start(self, centre: BytePointer) -> cython.void:
        self.copy_rows(self.rows, self.saved_rows + self.level_count * self.state_size)
        for half in range(2):
            self.assigned.variables[half] = self.assigned.flipped[half] = 0
        self.distance = 0
        for variable in range(self.variable_count):
            self.centre[variable] = centre[variable]
            for chunk in range(self.chunks):
                support = self.row(chunk) + 1 + self.planes
                count_up(support, self.planes, self.clauses_of(self.supporter(variable), chunk))

    @cython.cfunc
    @cython.nogil
    def move_centre(self, variable: cython.int) -> cython.void:
        self.centre[variable] ^= 1
        for chunk in range(self.chunks):
            support = self.row(chunk) + 1 + self.planes
            count_down(support, self.planes, self.clauses_of(self.supporter(variable) ^ 1, chunk))
            count_up(support, self.planes, self.clauses_of(self.supporter(variable), chunk))

    @cython.cfunc
    @cython.nogil
    def save(self, level: cython.int) -> cython.void:
        self.copy_rows(self.saved_rows + level * self.state_size, self.rows)
        self.assigned.distance = self.distance
        self.saved_assigned[level] = self.assigned

    @cython.cfunc
    @cython.nogil
    def restore(self, level: cython.int) -> cython.void:
        self.copy_rows(self.rows, self.saved_rows + level * self.state_size)
        self.assigned = self.saved_assigned[level]
        self.distance = self.assigned.distance

    @cython.cfunc
    @cython.nogil
    def assign(self, literal: cython.int) -> cython.bint:
        if self.is_assigned(literal >> 1):
            return self.value(literal >> 1) != literal & 1
        self.set_true(self.rows, literal, self.chunks, self.planes)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def set_true(
        self, rows: ChunkPointer, literal: cython.int, chunks: cython.int, planes: cython.int
    ) -> cython.void:
        variable = literal >> 1
        supporter = self.supporter(variable)
        flipped: Word = literal != supporter
        self.assigned.variables[variable >> 6] |= bit_of(variable)
        self.assigned.flipped[variable >> 6] |= flipped << (variable & 63)
        self.distance += flipped
        for chunk in range(chunks):
            row, occurrences = rows + chunk * (1 + 2 * planes), self.occurrences + chunk
            row[0] &= ~occurrences[literal * chunks]
            count_down(row + 1, planes, occurrences[(literal ^ 1) * chunks])
            count_down(row + 1 + planes, planes, occurrences[supporter * chunks])

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def first_literal(self, clause: cython.Py_ssize_t) -> cython.int:
        """The lowest unassigned literal of a clause that has one."""
        masks = cython.address(self.clause_masks[4 * clause])
        half: cython.int = 0
        if self.variable_count > 64:
            half = masks[0] & ~self.assigned.variables[0] == 0
        bit = lowest_bit(masks[half] & ~self.assigned.variables[half])
        return 128 * half + 2 * bit + (masks[2 + half] >> bit & 1)

    @cython.cfunc
    @cython.nogil
    def propagate(self, radius: cython.int) -> cython.bint:
        """Constants let the compiler unroll, and keep a single row in registers."""
        row = cython.declare(Chunk[5])
        if self.planes > 2:
            return self.propagate_rows(self.rows, radius, self.chunks, self.planes)
        if self.chunks > 1:
            return self.propagate_rows(self.rows, radius, self.chunks, 2)
        rows = self.rows
        row[0], row[1], row[2], row[3], row[4] = rows[0], rows[1], rows[2], rows[3], rows[4]
        consistent = self.propagate_rows(row, radius, 1, 2)
        rows[0], rows[1], rows[2], rows[3], rows[4] = row[0], row[1], row[2], row[3], row[4]
        return consistent

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def propagate_rows(
        self, rows: ChunkPointer, radius: cython.int, chunks: cython.int, planes: cython.int
    ) -> cython.bint:
        while self.distance <= radius:
            unit = -1
            for chunk in range(chunks):
                row = rows + chunk * (1 + 2 * planes)
                short: Chunk = row[0] & ~at_least(row + 1, planes, 1)
                if occupied_words(short):
                    if occupied_words(short & ~row[1]):
                        return False
                    unit = 64 * CHUNK_WORDS * chunk + first_bit(short)
            if unit < 0:
                return True
            self.set_true(rows, self.first_literal(unit), chunks, planes)
        return False

    @cython.cfunc
    @cython.nogil
    def is_refuted(self, literal: cython.int) -> cython.bint:
        return self.is_assigned(literal >> 1) and self.value(literal >> 1) == literal & 1

    @cython.cfunc
    @cython.nogil
    def is_unit(self, literal: cython.int) -> cython.bint:
        found: Chunk = no_clauses()
        for chunk in range(self.chunks):
            found |= self.of_length(chunk, 1) & self.clauses_of(literal, chunk)
        return occupied_words(found)

    @cython.cfunc
    @cython.nogil
    def is_satisfied(self) -> cython.bint:
        found: Chunk = no_clauses()
        for chunk in range(self.chunks):
            found |= self.false_clauses(chunk)
        return not occupied_words(found)

    @cython.cfunc
    @cython.nogil
    def has_empty_clause(self) -> cython.bint:
        found: Chunk = no_clauses()
        for chunk in range(self.chunks):
            found |= self.of_length(chunk, 0)
        return occupied_words(found)

    @cython.cfunc
    @cython.nogil
    def needs_more_than(self, flips: cython.int) -> cython.bint:
        listed = cython.address(self.listed[0])
        count: cython.Py_ssize_t = 0
        for chunk in range(self.chunks):
            row = self.row(chunk)
            false: Chunk = self.false_clauses(chunk)
            longer: Chunk = at_least(row + 1, self.planes, 2) | row[1] & row[2]
            count += list_bits(false & ~longer & (row[1] | row[2]), chunk, listed + count)
            self.longer[chunk] = false & longer
        for chunk in range(self.chunks):
            count += list_bits(self.longer[chunk], chunk, listed + count)
        if count <= flips:
            return False
        if self.variable_count <= 64:
            return self.count_disjoint(count, False) > flips
        return self.count_disjoint(count, True) > flips

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def count_disjoint(self, count: cython.int, both_halves: cython.bint) -> cython.int:
        low: Word = 0  # The variables of the clauses picked so far.
        high: Word = 0
        picked: cython.int = 0
        for index in range(count):
            masks = cython.address(self.clause_masks[4 * cython.cast(Word, self.listed[index])])
            shared: Word = masks[0] & low | (masks[1] & high if both_halves else 0)
            take: Word = -cython.cast(Word, shared == 0)
            low |= masks[0] & ~self.assigned.variables[0] & take
            high |= masks[1] & ~self.assigned.variables[1] & take
            picked -= take
        return picked

    @cython.cfunc
    @cython.nogil
    def shortest_false_clause(self) -> cython.int:
        for length in range(1 << self.planes):
            for chunk in range(self.chunks):
                found: Chunk = self.false_clauses(chunk) & self.of_length(chunk, length)
                if occupied_words(found):
                    return 64 * CHUNK_WORDS * chunk + first_bit(found)
        return -1

    @cython.cfunc
    @cython.nogil
    def list_false_clauses(self, out: IntPointer) -> cython.int:
        count: cython.Py_ssize_t = 0
        for chunk in range(self.chunks):
            count += list_bits(self.false_clauses(chunk), chunk, cython.address(self.listed[count]))
        for index in range(count):
            out[index] = self.listed[index]
        return count

    @cython.cfunc
    @cython.nogil
    def list_literals(self, clause: cython.int, out: IntPointer) -> cython.int:
        count: cython.Py_ssize_t = 0
        for index in range(self.starts[clause], self.starts[clause + 1]):
            out[count] = self.literals[index]
            count += 1 - self.is_assigned(self.literals[index] >> 1)
        return count

    @cython.cfunc
    @cython.nogil
    def write_values(self, out: BytePointer) -> cython.void:
        for variable in range(self.variable_count):
            out[variable] = self.value(variable)
