"""The clauses that an assignment leaves open, copied without their false literals.

Lookahead sweeps over all open clauses many times at each node. A tight copy, sorted by length,
lets it do so without a branch.
"""

import cython
from cython.cimports.hamsat_cli.native import IntPointer
from cython.cimports.hamsat_cli.search.lookahead.open_clauses import (
    CLASSES,
    FALSE,
    FREE,
    LONGEST,
    TRUE,
    WIDE,
)
from cython.cimports.hamsat_cli.search.meter import TICKS, Meter

from hamsat_cli.buffers import scratch
from hamsat_cli.cnf.clauses import Clauses

_ARENA_NUMBERS = 1 << 24


class OpenClauses:
    """A *slot* holds one copy; slot 0 is the input. A slot stays valid as a source for as long as
    the literals that were assigned when it was made stay assigned."""

    def __init__(self, clauses: Clauses) -> None:
        self.literals, self.starts = clauses.literals, clauses.starts
        self.firsts, self.occurrences = clauses.occurrences
        self.variable_count, self.longest = clauses.variable_count, min(clauses.width, LONGEST)
        self.states = scratch("B", 2 * self.variable_count)
        self.trail = scratch("i", self.variable_count)
        self.meter = Meter()
        at_least = [0] * CLASSES
        for clause in range(self.starts.shape[0] - 1):
            at_least[min(self.starts[clause + 1] - self.starts[clause], WIDE)] += 1
        for length in range(LONGEST, 0, -1):
            at_least[length] += at_least[length + 1]
        for length in range(CLASSES):  # A row may be written past its end.
            room = at_least[length] * (1 if length == WIDE else length) + LONGEST + 1
            self.offsets[length + 1] = self.offsets[length] + room
        affordable = _ARENA_NUMBERS // (self.offsets[CLASSES] + 2 * self.variable_count)
        self.slot_count = max(3, min(self.variable_count + 2, affordable))
        self.arena = scratch("i", self.slot_count * self.offsets[CLASSES], is_stack=True)
        self.counts = scratch("i", self.slot_count * CLASSES)
        self.open_slot(0)
        for clause in range(self.starts.shape[0] - 1):
            self.file_clause(clause)
        self.close_slot()

    def assign(self, literal: cython.int) -> cython.bint:
        """Make the literal true; False if it is false."""
        if self.states[literal] == FREE:
            self.states[literal], self.states[literal ^ 1] = TRUE, FALSE
            self.trail[self.trail_size] = literal
            self.trail_size += 1
        return self.states[literal] == TRUE

    def unassign(self, trail_size: cython.int) -> cython.void:
        for index in range(trail_size, self.trail_size):
            self.states[self.trail[index]] = self.states[self.trail[index] ^ 1] = FREE
        self.trail_size = trail_size

    def reduce(self, source: cython.int, target: cython.int) -> cython.bint:
        """Propagate units and fill the target slot, which may be the source. False on a conflict,
        and the target is then void."""
        while self.sift(source, target):
            if not self.count(target, 1):
                return True
            start, source = self.trail_size, target
            for index in range(self.count(target, 1)):
                if not self.assign(self.rows(target, 1)[index]):
                    return False
            if not self.propagate(start):
                return False
        return False

    def sift(self, source: cython.int, target: cython.int) -> cython.bint:
        """Short classes go first, so that in place no row is written before it has been read."""
        self.open_slot(target)
        for length in range(1, self.longest + 1):
            row, count = self.rows(source, length), self.count(source, length)
            self.meter.count(TICKS, count * length // 2)
            if length == 2:  # A constant length unrolls the loops.
                is_consistent = sift_class(self, row, count, 2)
            elif length == 3:
                is_consistent = sift_class(self, row, count, 3)
            elif length == 4:
                is_consistent = sift_class(self, row, count, 4)
            elif length == 5:
                is_consistent = sift_class(self, row, count, 5)
            else:
                is_consistent = sift_class(self, row, count, length)
            if not is_consistent:
                return False
        is_consistent = self.sift_wide(self.rows(source, WIDE), self.count(source, WIDE))
        self.close_slot()
        return is_consistent

    def sift_wide(self, numbers: IntPointer, count: cython.int) -> cython.bint:
        for index in range(count):  # noqa: SIM110
            if not self.file_clause(numbers[index]):
                return False
        return True

    def file_clause(self, clause: cython.int) -> cython.bint:
        """Add a clause of the input to the slot, unless it is true. False if it is false."""
        length: cython.int = 0
        self.meter.count(TICKS, (self.starts[clause + 1] - self.starts[clause]) // 2)
        for index in range(self.starts[clause], self.starts[clause + 1]):
            if self.states[self.literals[index]] == TRUE:
                return True
            length += self.states[self.literals[index]] == FREE
        if length > LONGEST:
            self.tails[WIDE][0] = clause
            self.tails[WIDE] += 1
            return True
        for index in range(self.starts[clause], self.starts[clause + 1]):
            self.tails[length][0] = self.literals[index]
            self.tails[length] += self.states[self.literals[index]] == FREE
        return length > 0

    def open_slot(self, slot: cython.int) -> cython.void:
        self.slot = slot
        for length in range(CLASSES):
            self.tails[length] = self.rows(slot, length)

    def close_slot(self) -> cython.void:
        first = self.slot * CLASSES
        for length in range(1, self.longest + 1):
            numbers: cython.uint = self.tails[length] - self.rows(self.slot, length)
            self.counts[first + length] = numbers // length
        self.counts[first + WIDE] = self.tails[WIDE] - self.rows(self.slot, WIDE)

    def propagate(self, start: cython.int) -> cython.bint:
        """By the input's occurrence lists: a sweep for each link of a chain would be quadratic."""
        while start < self.trail_size:
            false = self.trail[start] ^ 1
            start += 1
            self.meter.count(TICKS, 2 * (self.firsts[false + 1] - self.firsts[false]))
            for place in range(self.firsts[false], self.firsts[false + 1]):
                clause = self.occurrences[place]
                open_count: cython.int = 0
                unit = false
                for index in range(self.starts[clause], self.starts[clause + 1]):
                    if self.states[self.literals[index]] != FALSE:
                        open_count, unit = open_count + 1, self.literals[index]
                        if open_count > 1:
                            break
                if open_count <= 1 and not self.assign(unit):
                    return False
        return True

    def first_free_literal(self) -> cython.int:
        """Of a wide open clause; -1 if there is none."""
        if self.count(self.slot, WIDE):
            clause = self.rows(self.slot, WIDE)[0]
            for index in range(self.starts[clause], self.starts[clause + 1]):
                if self.states[self.literals[index]] == FREE:
                    return self.literals[index]
        return -1


@cython.cfunc
@cython.nogil
@cython.inline
def sift_class(
    clauses: OpenClauses, row: IntPointer, count: cython.int, length: cython.long
) -> cython.bint:
    """A true clause goes to class 0, whose tail never moves."""
    states, tails = cython.address(clauses.states[0]), cython.address(clauses.tails[0])
    has_conflict: cython.int = False
    for _ in range(count):
        total: cython.long = 0
        for index in range(length):
            total += states[row[index]]
        has_conflict |= total == length
        new_length = max(length - total, 0)
        tail = tails[new_length]
        tails[new_length] = tail + new_length
        for index in range(length):
            literal = tail[0] = row[index]
            tail += ~states[literal] & FALSE
        row += length
    return not has_conflict
