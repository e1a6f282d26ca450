"""Clause weighting: a greedy descent on the weight of the false clauses, which moves weight to
them whenever it is stuck.

Ishtaiwi, Thornton, Sattar and Pham 2005, "Neighbourhood clause weight redistribution in local
search for SAT". The amounts are linear in the giver's weight, as in Chowdhury, Codel and Heule
2023, "A linear weight transfer rule for local search".
"""

import cython
from cython.cimports.hamsat_cli.native import Bytes, Ints, Word, Words
from cython.cimports.hamsat_cli.search.randomness import draw, scale
from cython.cimports.hamsat_cli.search.walks.summing_walker import SummingWalker, share, true_count

from hamsat_cli.buffers import IntArray, scratch
from hamsat_cli.cnf.clauses import Clauses

_FIRST_WEIGHT = cython.declare(cython.const[cython.int], 1000)
_MOST_WEIGHT = cython.declare(cython.const[cython.int], 1 << 29)
_NONE = cython.declare(cython.const[cython.int], -1)
# These bound the cost of one step on a large or dense formula.
_MOST_CANDIDATES = cython.declare(cython.const[cython.int], 200)
_MOST_NEIGHBOURS = cython.declare(cython.const[cython.int], 2000)
_MOST_DRAWS = cython.declare(cython.const[cython.int], 20)


@cython.final
@cython.cclass
class WeightedWalk(SummingWalker):
    """A step is a flip, or a transfer of weight to one false clause.

    Invariants: a variable's score is how much its flip would lower the weight of the false
    clauses. Every variable with a positive score is `listed` among the `candidates`; others are
    dropped from there when they are met.
    """

    weights: Ints
    scores: cython.longlong[::1]
    flipped_at: Words  # Of equal scores, the variable that has rested longest wins.
    clock: Word
    candidates: Ints
    candidate_count: cython.int
    listed: Bytes
    waiting: cython.int  # The false clauses before this place get weight before the next flip.
    rules: Ints  # Triples of thousandths, which the tries take in turn:
    part: cython.int  # of the giver's weight that it gives,
    extra: cython.int  # of the first weight that it adds to that,
    noise: cython.int  # and of the transfers that come from any clause, not from a neighbour.

    def __init__(self, clauses: Clauses, seed: int, steps: int, rules: IntArray) -> None:
        SummingWalker.__init__(self, clauses, seed, steps)
        self.rules = rules
        self.weights = scratch("i", clauses.count)
        self.scores = scratch("q", clauses.variable_count)
        self.flipped_at = scratch("Q", clauses.variable_count)
        self.candidates = scratch("i", clauses.variable_count + 1)
        self.listed = scratch("B", clauses.variable_count)

    def scored(self) -> tuple[bytes, list[int], list[int]]:
        """The values, weights and scores as they stand, to check the invariant with."""
        count = self.variable_count
        return bytes(self.values[:count]), list(self.weights), list(self.scores[:count])

    @cython.cfunc
    @cython.nogil
    def restart(self, number: Word) -> cython.void:
        rule = 3 * (number % cython.cast(Word, self.rules.shape[0] // 3))
        self.part, self.extra = self.rules[rule], self.rules[rule + 1]
        self.noise = self.rules[rule + 2]
        self.weights[:] = _FIRST_WEIGHT
        self.scores[:] = 0
        self.flipped_at[:] = 0
        self.listed[:] = False
        self.candidate_count = self.clock = self.waiting = 0
        for clause in range(self.starts.shape[0] - 1):
            state = self.reset_state(clause)
            if true_count(state) == 0:
                self.add_false(clause)
                self.raise_scores(clause, _FIRST_WEIGHT)
            elif true_count(state) == 1:
                self.scores[state >> 32] -= _FIRST_WEIGHT

    @cython.cfunc
    @cython.nogil
    def walk(self, steps: cython.int) -> cython.int:
        for step in range(steps):
            if self.false_count == 0:
                return step
            if not self.waiting:
                variable = self.best_variable()
                if variable != _NONE:
                    self.flip(variable)
                    continue
                self.waiting = self.false_count
            self.waiting -= 1
            self.transfer_to(self.false_clauses[self.waiting])
        return steps

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def best_variable(self) -> cython.int:
        """Of the newest candidates, the one with the highest positive score."""
        best: cython.int = _NONE
        most: cython.longlong = 0
        place: cython.int = self.candidate_count
        while place > 0 and self.candidate_count - place < _MOST_CANDIDATES:
            place -= 1
            variable = self.candidates[place]
            score = self.scores[variable]
            if score <= 0:
                self.listed[variable] = False
                self.candidate_count -= 1
                self.candidates[place] = self.candidates[self.candidate_count]
            elif score > most or (
                score == most and self.flipped_at[variable] < self.flipped_at[best]
            ):
                best, most = variable, score
        return best

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def transfer_to(self, clause: cython.int) -> cython.void:
        """If no weight can be had, one of the clause's variables is flipped all the same."""
        bits = draw(cython.address(self.random))
        giver: cython.int = _NONE
        if scale(bits, 1000) >= self.noise:
            giver = self.heaviest_neighbour(clause, bits >> 32)
        if giver == _NONE:
            giver = self.random_giver()
        if giver == _NONE or self.weights[clause] > _MOST_WEIGHT:
            start = self.starts[clause]
            place = start + scale(bits >> 32, self.starts[clause + 1] - start)
            self.waiting = 0
            self.flip(self.literals[place] >> 1)
            return
        weight: cython.longlong = self.weights[giver]
        amount = min(weight, 1 + (weight * self.part + _FIRST_WEIGHT * self.extra) // 1000)
        self.weights[giver] -= amount
        self.weights[clause] += amount
        self.raise_scores(clause, amount)
        if true_count(self.states[giver]) == 1:
            self.raise_score(self.states[giver] >> 32, amount)

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def heaviest_neighbour(self, clause: cython.int, bits: Word) -> cython.int:
        """Of the true clauses that share a literal with this one, or of a sample of them."""
        best: cython.int = _NONE
        most: cython.int = 0
        window = 1 + _MOST_NEIGHBOURS // (self.starts[clause + 1] - self.starts[clause])
        for index in range(self.starts[clause], self.starts[clause + 1]):
            literal = self.literals[index]
            first, last = self.firsts[literal], self.firsts[literal + 1]
            if last - first > window:
                first += scale(bits, last - first - window + 1)
                last = first + window
            for place in range(first, last):
                other = self.occurrences[place]
                if self.weights[other] > most and true_count(self.states[other]):
                    best, most = other, self.weights[other]
        return best

    @cython.cfunc
    @cython.nogil
    def random_giver(self) -> cython.int:
        """A true clause, if possible one that has not lost weight."""
        giver: cython.int = _NONE
        for _ in range(_MOST_DRAWS):
            clause = scale(draw(cython.address(self.random)), self.starts.shape[0] - 1)
            if self.weights[clause] and true_count(self.states[clause]):
                giver = clause
                if self.weights[clause] >= _FIRST_WEIGHT:
                    break
        return giver

    @cython.cfunc
    @cython.nogil
    def flip(self, variable: cython.int) -> cython.void:
        self.clock += 1
        self.flipped_at[variable] = self.clock
        literal = 2 * variable + self.values[variable]  # The one that becomes true.
        self.values[variable] ^= 1
        score = self.scores[variable]
        for index in range(self.add_to_states(literal, share(variable), 2)):
            clause = self.critical[index]
            before = self.states[clause] - share(variable)
            if true_count(before):
                self.raise_score(before >> 32, self.weights[clause])
            else:
                self.remove_false(clause)
                for place in range(self.starts[clause], self.starts[clause + 1]):
                    self.scores[self.literals[place] >> 1] -= self.weights[clause]
        for index in range(self.add_to_states(literal ^ 1, -share(variable), 1)):
            clause = self.critical[index]
            if true_count(self.states[clause]):
                self.scores[self.states[clause] >> 32] -= self.weights[clause]
            else:
                self.add_false(clause)
                self.raise_scores(clause, self.weights[clause])
        self.scores[variable] = 0  # Flipping it back would undo just what this flip did.
        self.raise_score(variable, -score)

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def raise_score(self, variable: cython.int, amount: cython.longlong) -> cython.void:
        self.scores[variable] += amount
        is_new: cython.int = (self.scores[variable] > 0) & (self.listed[variable] == 0)
        self.candidates[self.candidate_count] = variable
        self.candidate_count += is_new
        self.listed[variable] |= is_new

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def raise_scores(self, clause: cython.int, amount: cython.longlong) -> cython.void:
        for index in range(self.starts[clause], self.starts[clause + 1]):
            self.raise_score(self.literals[index] >> 1, amount)
