"""The walk of Schöning and of Papadimitriou: flip a random variable of a false clause."""

import cython
from cython.cimports.hamsat_cli.native import Ints, Word
from cython.cimports.hamsat_cli.search.randomness import draw, scale
from cython.cimports.hamsat_cli.search.walks.walker import Walker

from hamsat_cli.buffers import scratch
from hamsat_cli.cnf.clauses import Clauses


@cython.final
@cython.cclass
class UniformWalk(Walker):
    true_counts: Ints

    def __init__(self, clauses: Clauses, seed: int, steps: int) -> None:
        Walker.__init__(self, clauses, seed, steps, False)
        self.true_counts = scratch("i", clauses.count)

    @cython.cfunc
    @cython.nogil
    def restart(self, number: Word) -> cython.void:
        for clause in range(self.starts.shape[0] - 1):
            self.true_counts[clause] = self.count_true(clause)
            if self.true_counts[clause] == 0:
                self.add_false(clause)

    @cython.cfunc
    @cython.nogil
    def walk(self, steps: cython.int) -> cython.int:
        for step in range(steps):
            if self.false_count == 0:
                return step
            bits = draw(cython.address(self.random))
            clause = self.false_clauses[scale(bits, self.false_count)]
            place = scale(bits >> 32, self.starts[clause + 1] - self.starts[clause])
            self.make_true(self.literals[self.starts[clause] + place])
        return steps

    @cython.cfunc
    @cython.nogil
    def make_true(self, literal: cython.int) -> cython.void:
        self.values[literal >> 1] ^= 1
        for index in range(self.firsts[literal], self.firsts[literal + 1]):
            clause = self.occurrences[index]
            self.true_counts[clause] += 1
            if self.true_counts[clause] == 1:
                self.remove_false(clause)
        for index in range(self.firsts[literal ^ 1], self.firsts[(literal ^ 1) + 1]):
            clause = self.occurrences[index]
            self.true_counts[clause] -= 1
            if self.true_counts[clause] == 0:
                self.add_false(clause)
