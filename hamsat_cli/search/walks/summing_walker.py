"""What the walks for clauses of any width share: knowing which flip would break each clause."""

import cython
from cython.cimports.hamsat_cli.native import Word
from cython.cimports.hamsat_cli.search.walks.summing_walker import share
from cython.cimports.hamsat_cli.search.walks.walker import Walker

from hamsat_cli.buffers import scratch
from hamsat_cli.cnf.clauses import Clauses


class SummingWalker(Walker):
    """A clause's state is the number of its true literals and, in the high half, the sum of
    their variables. With one true literal, that sum is the variable whose flip would break it.

    Most clauses of a flipped variable change nothing else. A first pass without branches
    updates the states and collects the few that do in `critical`; a second pass deals with those.
    """

    def __init__(self, clauses: Clauses, seed: int, steps: int) -> None:
        Walker.__init__(self, clauses, seed, steps, True)
        self.states = scratch("Q", clauses.count)
        self.critical = scratch("i", clauses.count + 1)

    def reset_state(self, clause: cython.int) -> Word:
        state: Word = 0
        for index in range(self.starts[clause], self.starts[clause + 1]):
            literal = self.literals[index]
            state += share(literal >> 1) * (self.values[literal >> 1] ^ (literal & 1))
        self.states[clause] = state
        return state
