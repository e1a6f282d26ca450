"""Greedy set cover of a binary or ternary cube by balls (Dantsin et al. 2002, Lemma 5)."""

import cython
from cython.cimports.hamsat_cli.native import Bytes, Ints

from hamsat_cli.buffers import IntArray, zeros


@cython.final
@cython.cclass
class GreedyCover:
    """Chooses, again and again, the lowest word whose ball holds most uncovered words.

    The ball around w is {w + offset}. A ternary word is two bit planes of `length` bits: the
    low one marks its ones and the high one its twos.

    Invariant: `gains[w]` is the number of uncovered words in the ball around w.
    """

    length: cython.int
    ternary: cython.bint
    offsets: Ints
    gains: Ints
    covered: Bytes

    def __init__(self, length: int, offsets: IntArray, ternary: bool) -> None:
        self.length = length
        self.ternary = ternary
        self.offsets = offsets
        self.gains = zeros("i", 1 << (self.length << self.ternary))
        self.covered = zeros("B", self.gains.shape[0])
        for word in range(self.gains.shape[0]):
            if word & (word >> self.length) == 0:
                self.gains[word] = self.offsets.shape[0]

    def words(self) -> list[int]:
        chosen = []
        best: cython.int = self.offsets.shape[0]
        while best:  # Gains only fall, so one pass finds every word whose gain is the best.
            next_best: cython.int = 0
            for word in range(self.gains.shape[0]):
                if self.gains[word] == best:
                    chosen.append(word)
                    with cython.nogil:
                        self.cover_ball(word)
                next_best = max(next_best, self.gains[word])
            best = next_best
        return chosen

    @cython.cfunc
    @cython.nogil
    def cover_ball(self, centre: cython.int) -> cython.void:
        for index in range(self.offsets.shape[0]):
            word = self.add(centre, self.offsets[index])
            if not self.covered[word]:
                self.covered[word] = True
                for back in range(self.offsets.shape[0]):
                    self.gains[self.add(word, self.negate(self.offsets[back]))] -= 1

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def add(self, left: cython.int, right: cython.int) -> cython.int:
        if not self.ternary:
            return left ^ right
        crossed = left | self.negate(right)
        return crossed ^ self.negate(crossed) ^ self.negate(left | right)

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def negate(self, word: cython.int) -> cython.int:
        if not self.ternary:
            return word
        return word >> self.length | (word & ((1 << self.length) - 1)) << self.length
