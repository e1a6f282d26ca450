"""Greedy set cover of the cube by balls (Dantsin et al. 2002, Lemma 5)."""

import cython
from cython.cimports.hamsat_cli.native import Bytes, Ints

from hamsat_cli.buffers import IntArray, zeros


@cython.final
@cython.cclass
class GreedyCover:
    """Chooses, again and again, the lowest word whose ball holds most uncovered words.

    The ball around w is {w ^ offset}.

    Invariant: `gains[w]` is the number of uncovered words in the ball around w.
    """

    offsets: Ints
    gains: Ints
    covered: Bytes

    def __init__(self, length: int, offsets: IntArray) -> None:
        self.offsets = offsets
        self.gains = zeros("i", 2**length)
        self.gains[:] = self.offsets.shape[0]
        self.covered = zeros("B", self.gains.shape[0])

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
            word = centre ^ self.offsets[index]
            if not self.covered[word]:
                self.covered[word] = True
                for back in range(self.offsets.shape[0]):
                    self.gains[word ^ self.offsets[back]] -= 1
