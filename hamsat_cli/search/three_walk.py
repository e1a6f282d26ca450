"""The focused walk for clauses of exactly three literals, with almost no branch to mispredict.

A literal has few clauses, so counting its breaks afresh costs less than caching them.
"""

from typing import Any

import cython
from cython.cimports.hamsat_cli.native import BytePointer, Bytes, IntPointer, Ints, Word, prefetch
from cython.cimports.hamsat_cli.search.randomness import draw, scale
from cython.cimports.hamsat_cli.search.walker import MOST_BREAKS, Walker

from hamsat_cli.buffers import scratch

# Each literal has a row of one cache line: its first _SLOTS clauses, padded with dummy
# clauses, and the range of its other clauses in `occurrences`.
_ROW = cython.declare(cython.const[cython.int], 16)
_SLOTS = cython.declare(cython.const[cython.int], 12)
_DUMMY_COUNT = cython.declare(cython.const[cython.int], 8)  # Never near 0 or 1.


def build_rows(clauses: Any) -> Any:
    firsts: Ints = clauses.occurrences[0]
    occurrences: Ints = clauses.occurrences[1]
    dummies: cython.int = clauses.count
    memory = scratch("i", 2 * clauses.variable_count * _ROW)
    rows: Ints = memory
    with cython.nogil:
        for literal in range(firsts.shape[0] - 1):
            start, end = firsts[literal], firsts[literal + 1]
            for slot in range(_SLOTS):
                clause = occurrences[start + slot] if start + slot < end else dummies + slot
                rows[literal * _ROW + slot] = clause
            rows[literal * _ROW + _SLOTS] = start + _SLOTS
            rows[literal * _ROW + _SLOTS + 1] = end
    return memory


@cython.final
@cython.cclass
class ThreeWalk(Walker):
    rows: Ints
    true_counts: Bytes
    weights: Ints  # By break count.
    repaired: Ints

    def __init__(self, clauses: Any, seed: int, steps: int, weights: Any, rows: Any) -> None:
        Walker.__init__(self, clauses, seed, steps, True)
        self.rows = rows
        self.weights = weights
        self.true_counts = scratch("B", clauses.count + _ROW)
        self.repaired = scratch("i", _SLOTS + 1)

    @cython.cfunc
    @cython.nogil
    def restart(self, number: Word) -> cython.void:
        self.true_counts[:] = _DUMMY_COUNT
        for clause in range(self.starts.shape[0] - 1):
            self.true_counts[clause] = self.count_true(clause)
            if self.true_counts[clause] == 0:
                self.add_false(clause)

    @cython.cfunc
    @cython.nogil
    def walk(self, steps: cython.int) -> cython.int:
        counts = cython.address(self.true_counts[0])
        rows = cython.address(self.rows[0])
        random = self.random
        step: cython.Py_ssize_t = 0
        while step < steps and self.false_count:
            bits = draw(cython.address(random))
            clause = self.false_clauses[scale(bits, self.false_count)]
            literals = cython.address(self.literals[3 * clause])
            for place in range(3):
                prefetch(rows + literals[place] * cython.cast(cython.long, _ROW))
            first = self.weight(counts, self.row(literals[0] ^ 1))
            second = first + self.weight(counts, self.row(literals[1] ^ 1))
            point = scale(bits >> 32, second + self.weight(counts, self.row(literals[2] ^ 1)))
            literal: cython.int = literals[(point >= first) + (point >= second)]
            self.values[literal >> 1] ^= 1
            self.lose_literal(counts, self.row(literal ^ 1))
            self.gain_literal(counts, self.row(literal))
            dummies = counts + self.starts.shape[0] - 1
            for slot in range(_ROW):
                dummies[slot] = _DUMMY_COUNT
            step += 1
        self.random = random
        return step

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def row(self, literal: cython.long) -> IntPointer:
        return cython.address(self.rows[literal * _ROW])

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def weight(self, counts: BytePointer, row: IntPointer) -> cython.int:
        """The weight of making a true literal false, by how many clauses that would break."""
        breaks: cython.int = 0
        for slot in range(_SLOTS):
            breaks += counts[row[slot]] == 1
        for index in range(row[_SLOTS], row[_SLOTS + 1]):
            breaks += counts[self.occurrences[index]] == 1
        return self.weights[min(breaks, MOST_BREAKS)]

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def lose_literal(self, counts: BytePointer, row: IntPointer) -> cython.void:
        false_clauses = cython.address(self.false_clauses[0])
        end: cython.long = self.false_count
        for slot in range(_SLOTS):
            clause = false_clauses[end] = row[slot]
            counts[clause] -= 1
            end += counts[clause] == 0
        for place in range(self.false_count, end):
            self.places[false_clauses[place]] = place
        self.false_count = end
        for index in range(row[_SLOTS], row[_SLOTS + 1]):
            clause = self.occurrences[index]
            counts[clause] -= 1
            if counts[clause] == 0:
                self.add_false(clause)

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def gain_literal(self, counts: BytePointer, row: IntPointer) -> cython.void:
        repaired = cython.address(self.repaired[0])
        end: cython.Py_ssize_t = 0
        for slot in range(_SLOTS):
            clause = repaired[end] = row[slot]
            end += counts[clause] == 0
            counts[clause] += 1
        for place in range(end):
            self.remove_false(repaired[place])
        for index in range(row[_SLOTS], row[_SLOTS + 1]):
            clause = self.occurrences[index]
            counts[clause] += 1
            if counts[clause] == 1:
                self.remove_false(clause)
