"""The general ball kernel: counters for each clause, kept up through occurrence lists."""

import cython
from cython.cimports.hamsat_cli.native import BytePointer, IntPointer, bit_of, lowest_bit
from cython.cimports.hamsat_cli.search.balls.counted_subformula import FLIPPED, KEPT, UNASSIGNED
from cython.cimports.hamsat_cli.search.balls.subformula import Subformula
from cython.cimports.libc.string import memcpy

from hamsat_cli.buffers import scratch
from hamsat_cli.cnf.clauses import Clauses


@cython.final
@cython.cclass
class CountedSubformula(Subformula):
    """Invariants, for each clause:

    - `true_counts` is its number of true literals under `values`;
    - `lengths` is its number of literals that are not assigned false;
    - it is in the bit set `false_words` if it has no true literal. `false_summary` marks the
      words that are not zero, so the set is listed quickly and in an order without history.

    Flipping a variable adds its entry of `costs` to the distance. `involved` lists the
    variables that are not free and were flipped or stood in a lower bound.

    A new unit clause is propagated if it has at most `most_support` true literals.
    """

    def __init__(self, clauses: Clauses) -> None:
        Subformula.__init__(self, clauses)
        variables, count = self.variable_count, self.clause_count
        self.firsts, self.occurrences = clauses.occurrences
        self.costs = scratch("i", variables)
        self.costs[:] = 1
        self.highest_cost = 1
        self.values = scratch("B", variables)
        self.states = scratch("B", variables)
        self.true_counts = scratch("i", count)
        self.lengths = scratch("i", count)
        self.false_words = scratch("Q", (count >> 6) + 1)
        self.false_summary = scratch("Q", (count >> 12) + 1)
        self.trail = scratch("i", variables)
        self.trail_marks = scratch("i", self.level_count)
        self.units = scratch("i", count + 1)
        self.input_units = scratch("i", 2 * variables + 1)
        self.most_support = 1
        self.listed = scratch("i", count)
        self.claimed = scratch("i", variables)
        self.is_claimed = scratch("B", variables)
        self.involved = scratch("i", variables)
        self.is_involved = scratch("B", variables)
        with cython.nogil:
            for clause in range(count):  # All variables start out false.
                length = self.lengths[clause] = self.starts[clause + 1] - self.starts[clause]
                self.empty_count += length == 0
                self.input_units[self.input_unit_count] = clause
                self.input_unit_count += length == 1
                self.true_counts[clause] = 1
                for index in range(self.starts[clause], self.starts[clause + 1]):
                    self.true_counts[clause] += self.literals[index] & 1
                self.remove_true_literal(clause)

    def add_true_literal(self, clause: cython.int) -> cython.void:
        self.true_counts[clause] += 1
        if self.true_counts[clause] == 1:
            self.false_count -= 1
            self.false_words[clause >> 6] &= ~bit_of(clause)
            if not self.false_words[clause >> 6]:
                self.false_summary[clause >> 12] &= ~bit_of(clause >> 6)

    def remove_true_literal(self, clause: cython.int) -> cython.void:
        self.true_counts[clause] -= 1
        if self.true_counts[clause] == 0:
            self.false_count += 1
            self.false_words[clause >> 6] |= bit_of(clause)
            self.false_summary[clause >> 12] |= bit_of(clause >> 6)

    def start(self, centre: BytePointer) -> cython.void:
        self.undo_to(0)
        for variable in range(self.variable_count):
            if self.values[variable] != centre[variable]:
                self.move_centre(variable)
        for index in range(self.input_unit_count):
            self.units[index] = self.input_units[index]
        self.unit_count = self.input_unit_count

    def move_centre(self, variable: cython.int) -> cython.void:
        rising = 2 * variable + self.values[variable]
        self.values[variable] ^= 1
        for index in range(self.firsts[rising], self.firsts[rising + 1]):
            self.add_true_literal(self.occurrences[index])
        for index in range(self.firsts[rising ^ 1], self.firsts[(rising ^ 1) + 1]):
            self.remove_true_literal(self.occurrences[index])

    def save(self, level: cython.int) -> cython.void:
        self.trail_marks[level] = self.trail_size

    def restore(self, level: cython.int) -> cython.void:
        self.undo_to(self.trail_marks[level])

    def undo_to(self, size: cython.int) -> cython.void:
        self.unit_count = 0
        while self.trail_size > size:
            self.trail_size -= 1
            falsified = self.trail[self.trail_size] ^ 1
            variable = falsified >> 1
            for index in range(self.firsts[falsified], self.firsts[falsified + 1]):
                clause = self.occurrences[index]
                self.empty_count -= self.lengths[clause] == 0
                self.lengths[clause] += 1
            if self.states[variable] == FLIPPED:
                self.move_centre(variable)
                self.distance -= self.costs[variable]
            self.states[variable] = UNASSIGNED

    def assign(self, literal: cython.int) -> cython.bint:
        variable = literal >> 1
        is_false: cython.bint = self.values[variable] == literal & 1
        if self.states[variable] != UNASSIGNED:
            return not is_false
        self.states[variable] = FLIPPED if is_false else KEPT
        self.trail[self.trail_size] = literal
        self.trail_size += 1
        if is_false:
            self.move_centre(variable)
            self.distance += self.costs[variable]
            self.involve(variable)
        for index in range(self.firsts[literal ^ 1], self.firsts[(literal ^ 1) + 1]):
            clause = self.occurrences[index]
            length = self.lengths[clause] = self.lengths[clause] - 1
            self.empty_count += length == 0
            self.units[self.unit_count] = clause
            self.unit_count += (length == 1) & (self.true_counts[clause] <= self.most_support)
        return True

    def involve(self, variable: cython.int) -> cython.void:
        if self.costs[variable] and not self.is_involved[variable]:
            self.is_involved[variable] = True
            self.involved[self.involved_count] = variable
            self.involved_count += 1

    def propagate(self, radius: cython.int) -> cython.bint:
        while self.empty_count == 0 and self.distance <= radius:
            if self.unit_count == 0:
                return True
            self.unit_count -= 1
            clause = self.units[self.unit_count]
            for index in range(self.starts[clause], self.starts[clause + 1]):
                if self.assign(self.literals[index]):
                    break
        return False

    def is_refuted(self, literal: cython.int) -> cython.bint:
        return self.states[literal >> 1] != UNASSIGNED and self.values[literal >> 1] == literal & 1

    def is_unit(self, literal: cython.int) -> cython.bint:
        for index in range(self.firsts[literal], self.firsts[literal + 1]):
            if self.lengths[self.occurrences[index]] == 1:
                return True
        return False

    def is_satisfied(self) -> cython.bint:
        return self.false_count == 0

    def has_empty_clause(self) -> cython.bint:
        return self.empty_count > 0

    def needs_more_than(self, flips: cython.int) -> cython.bint:
        if self.false_count * self.highest_cost <= flips:
            return False
        count = self.list_false_clauses(cython.address(self.listed[0]))
        self.claimed_count = 0
        for index in range(2 * count):
            clause = self.listed[index if index < count else index - count]
            if (self.lengths[clause] <= 2) == (index < count):
                flips -= self.claim(clause)
                if flips < 0:
                    break
        for index in range(self.claimed_count):
            self.is_claimed[self.claimed[index]] = False
            if flips < 0:
                self.involve(self.claimed[index])
        return flips < 0

    def claim(self, clause: cython.int) -> cython.int:
        """Claim the clause's variables, unless one is taken or free. Return the least cost."""
        least: cython.int = 0
        for index in range(self.starts[clause], self.starts[clause + 1]):
            variable = self.literals[index] >> 1
            if self.states[variable] == UNASSIGNED:
                if self.is_claimed[variable] or not self.costs[variable]:
                    return 0
                least = min(least, self.costs[variable]) if least else self.costs[variable]
        for index in range(self.starts[clause], self.starts[clause + 1]):
            variable = self.literals[index] >> 1
            if self.states[variable] == UNASSIGNED:
                self.is_claimed[variable] = True
                self.claimed[self.claimed_count] = variable
                self.claimed_count += 1
        return least

    def shortest_false_clause(self) -> cython.int:
        shortest: cython.int = -1
        for index in range(self.list_false_clauses(cython.address(self.listed[0]))):
            clause = self.listed[index]
            if shortest < 0 or self.lengths[clause] < self.lengths[shortest]:
                shortest = clause
        return shortest

    def list_false_clauses(self, out: IntPointer) -> cython.int:
        count: cython.Py_ssize_t = 0
        for group in range(self.false_summary.shape[0]):
            occupied = self.false_summary[group]
            while occupied:
                position = 64 * group + lowest_bit(occupied)
                occupied &= occupied - 1
                word = self.false_words[position]
                while word:
                    out[count] = 64 * position + lowest_bit(word)
                    count += 1
                    word &= word - 1
        return count

    def list_literals(self, clause: cython.int, out: IntPointer) -> cython.int:
        count: cython.Py_ssize_t = 0
        for index in range(self.starts[clause], self.starts[clause + 1]):
            out[count] = self.literals[index]
            count += self.states[self.literals[index] >> 1] == UNASSIGNED
        return count

    def write_values(self, out: BytePointer) -> cython.void:
        memcpy(out, cython.address(self.values[0]), self.variable_count)
