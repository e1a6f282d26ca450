"""Looking clauses up by their literals, to recognise the constraints that they encode."""

import cython
from cython.cimports.hamsat_cli.native import IntPointer, Word
from cython.cimports.hamsat_cli.search.meter import TICKS, Meter
from cython.cimports.hamsat_cli.structure.clause_table import ABSENT, digest_of

from hamsat_cli.buffers import scratch
from hamsat_cli.cnf.clauses import Clauses


class ClauseTable:
    """It goes by 64-bit digests alone. A collision could only make a certificate fail."""

    def __init__(self, clauses: Clauses, meter: Meter) -> None:
        self.literals, self.starts, self.count = clauses.literals, clauses.starts, clauses.count
        self.meter = meter
        self.digests = scratch("Q", clauses.count)
        self.covered = scratch("B", clauses.count)  # Whether a gathered constraint implies it.
        self.slots = scratch("i", 2 ** (2 * clauses.count + 1).bit_length())  # Numbers plus one.
        mask: Word = self.slots.shape[0] - 1
        with cython.nogil:
            for clause in range(self.count):
                for index in range(self.starts[clause], self.starts[clause + 1]):
                    self.digests[clause] += digest_of(self.literals[index])
                slot = self.digests[clause] & mask
                while self.slots[slot]:
                    slot = (slot + 1) & mask
                self.slots[slot] = clause + 1
            meter.count(TICKS, self.literals.shape[0])

    def find(self, digest: Word) -> cython.int:
        mask: Word = self.slots.shape[0] - 1
        slot = digest & mask
        self.meter.count(TICKS, 2)
        while self.slots[slot] and self.digests[self.slots[slot] - 1] != digest:
            slot = (slot + 1) & mask
        return self.slots[slot] - 1

    def has_subsets(
        self,
        literals: IntPointer,
        count: cython.int,
        size: cython.int,
        digest: Word,
        sign: cython.int,
    ) -> cython.bint:
        """Whether each choice of `size` literals, negated if `sign` is 1, is a clause together
        with the literals that `digest` stands for."""
        if size == 0:
            return self.find(digest) != ABSENT
        for last in range(size - 1, count):
            with_last = digest + digest_of(literals[last] ^ sign)
            if not self.has_subsets(literals, last, size - 1, with_last, sign):
                return False
        return True

    def cover_subsets(
        self, literals: IntPointer, count: cython.int, size: cython.int, digest: Word
    ) -> cython.void:
        if size == 0:
            clause = self.find(digest)
            if clause != ABSENT:
                self.covered[clause] = True
            return
        for last in range(size - 1, count):
            self.cover_subsets(literals, last, size - 1, digest + digest_of(literals[last]))
