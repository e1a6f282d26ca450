"""The search of one ball in Moser and Scheder 2011."""

import cython
from cython.cimports.hamsat_cli.native import BytePointer, Bytes, IntPointer, Ints
from cython.cimports.hamsat_cli.search.balls.ball_search import NO_LITERAL, BallSearch
from cython.cimports.hamsat_cli.search.balls.subformula import Subformula
from cython.cimports.hamsat_cli.search.meter import (
    CODE_STEPS,
    HALTED,
    LEAVES,
    NO_MODEL,
    NODES,
    SUBSET_STEPS,
    UNDECIDED,
    Outcome,
)

from hamsat_cli.buffers import IntArray, scratch
from hamsat_cli.cnf.clauses import Clauses
from hamsat_cli.codes.inner import InnerCode


@cython.final
@cython.cclass
class CodeSearch(BallSearch):
    """A step by the inner code moves the centre and fixes nothing: a variable may flip back.

    Invariant: if the ball holds a model, then on some path of words it stays within the radius that
    is left. The word that agrees with it in all but e places comes t - e closer and e further.

    Each level keeps its t clauses, and its word as remainders and quotients by the code's prime.
    """

    width: cython.int  # k
    length: cython.int  # t
    step: cython.int  # t - 2e
    prime: cython.int
    checks: cython.int
    rows: Ints
    pays: Bytes  # At `pay_starts[g]` + r: whether F(g, r) < k^r. Past a row's end it is.
    pay_starts: Ints
    centre: Bytes
    false_clauses: Ints  # The first `group_size` are G.
    group_size: cython.int
    is_taken: Bytes
    level: cython.int
    groups: Ints
    remainders: Ints
    quotients: Ints

    def __init__(
        self,
        clauses: Clauses,
        formula: Subformula,
        radius: int,
        pruned: bool,
        inner: InnerCode,
        pays: list[list[bool]],
    ) -> None:
        BallSearch.__init__(self, clauses, formula, radius, pruned)
        self.width, self.prime, self.length, self.checks, _ = inner
        self.step = inner.step
        is_used = inner.length <= radius
        self.rows = IntArray("i", [d for row in (inner.rows() if is_used else ()) for d in row])
        self.pays = bytearray([pay for row in pays for pay in row])
        self.pay_starts = scratch("i", len(pays) + 1)
        for count in range(self.pay_starts.shape[0] - 1):
            self.pay_starts[count + 1] = self.pay_starts[count] + len(pays[count])
        room = (radius // inner.step + 1) * inner.length * is_used
        self.groups, self.remainders = scratch("i", room), scratch("i", room)
        self.quotients = scratch("i", room)
        self.centre = scratch("B", clauses.variable_count + 1)
        self.is_taken = scratch("B", clauses.variable_count)
        self.false_clauses = scratch("i", clauses.count)

    def path(self) -> list[tuple[int, int]]:
        return [] if self.level else BallSearch.path(self)

    @cython.cfunc
    @cython.nogil
    def search_ball(self, centre: BytePointer) -> Outcome:
        for variable in range(self.formula.variable_count):
            self.centre[variable] = centre[variable]
        self.formula.start(centre)
        self.level = 0
        while not self.meter.is_halted():
            outcome = self.visit_centre(self.radius - self.level * self.step)
            if outcome == UNDECIDED:
                self.level += 1
                self.flip_word()
            elif outcome != NO_MODEL or not self.next_centre():
                return outcome
        return HALTED

    @cython.cfunc
    @cython.nogil
    def visit_centre(self, radius: cython.int) -> Outcome:
        """UNDECIDED if there are many disjoint clauses, which are then on the next level."""
        count = self.collect_group()
        if count > radius or (self.pruned and self.formula.needs_more_than(radius)):
            self.meter.count(NODES, 1)
            self.meter.count(LEAVES, 1)
            return NO_MODEL
        if count < self.length:
            return self.search_few(count, radius)
        self.meter.count(NODES, 1)
        self.meter.count(CODE_STEPS, 1)
        for place in range(self.length):
            index = self.level * self.length + place
            self.groups[index] = self.false_clauses[place]
            self.remainders[index] = self.quotients[index] = 0
        return UNDECIDED

    @cython.cfunc
    @cython.nogil
    def collect_group(self) -> cython.int:
        """A maximal set of disjoint false clauses of exactly k literals."""
        count: cython.int = 0
        for index in range(self.formula.list_false_clauses(cython.address(self.false_clauses[0]))):
            clause = self.false_clauses[index]
            if self.is_available(clause):
                self.mark(clause, True)
                self.false_clauses[count] = clause
                count += 1
        for index in range(count):
            self.mark(self.false_clauses[index], False)
        return count

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def literals_of(self, clause: cython.int) -> IntPointer:
        return cython.address(self.formula.literals[self.formula.starts[clause]])

    @cython.cfunc
    @cython.nogil
    def is_available(self, clause: cython.int) -> cython.bint:
        if self.formula.starts[clause + 1] - self.formula.starts[clause] != self.width:
            return False
        taken: cython.int = 0
        for place in range(self.width):
            taken |= self.is_taken[self.literals_of(clause)[place] >> 1]
        return not taken

    @cython.cfunc
    @cython.nogil
    def mark(self, clause: cython.int, is_taken: cython.bint) -> cython.void:
        for place in range(self.width):
            self.is_taken[self.literals_of(clause)[place] >> 1] = is_taken

    @cython.cfunc
    @cython.nogil
    def search_few(self, count: cython.int, radius: cython.int) -> Outcome:
        index = self.pay_starts[count] + radius
        pays: cython.bint = index >= self.pay_starts[count + 1] or self.pays[index]
        self.group_size = count if pays else 0
        self.meter.count(SUBSET_STEPS, self.group_size > 0)
        whole_radius, self.radius = self.radius, radius
        outcome = self.search()
        self.radius = whole_radius
        if self.level:
            self.formula.start(cython.address(self.centre[0]))
        return outcome

    @cython.cfunc
    @cython.nogil
    def branch(self) -> Outcome:
        """Flip or keep the next variable of G, so that each of its clauses can still get a flip.
        When all are set, this is Search."""
        literal: cython.int = NO_LITERAL
        others_false: cython.int = 0
        may_keep: cython.bint = True
        for index in range(self.group_size):
            clause = self.false_clauses[index]
            is_false: cython.bint = not self.has_flip(clause)
            free = self.formula.list_literals(clause, cython.address(self.clause[0]))
            if free and literal == NO_LITERAL:
                literal, may_keep = self.clause[0], free > 1 or not is_false
            else:
                others_false += is_false
        if literal == NO_LITERAL:
            return BallSearch.branch(self)
        may_flip: cython.bint = self.formula.distance + 1 + others_false <= self.radius
        if may_flip:
            self.add_branch(literal, NO_LITERAL)
        if may_keep:
            self.add_branch(literal ^ 1, NO_LITERAL)
        return UNDECIDED if may_flip or may_keep else NO_MODEL

    @cython.cfunc
    @cython.nogil
    def has_flip(self, clause: cython.int) -> cython.bint:
        flips: cython.int = 0
        for place in range(self.width):
            flips += self.formula.is_refuted(self.literals_of(clause)[place] ^ 1)
        return flips > 0

    @cython.cfunc
    @cython.nogil
    def next_centre(self) -> cython.bint:
        while self.level:
            self.flip_word()
            if self.next_word():
                self.flip_word()
                return True
            self.level -= 1
        return False

    @cython.cfunc
    @cython.nogil
    def flip_word(self) -> cython.void:
        """Literal w_i of the i-th clause; a second call takes that back."""
        for index in range((self.level - 1) * self.length, self.level * self.length):
            digit = self.remainders[index] + self.prime * self.quotients[index]
            variable = self.literals_of(self.groups[index])[digit] >> 1
            self.formula.move_centre(variable)
            self.centre[variable] ^= 1

    @cython.cfunc
    @cython.nogil
    def next_word(self) -> cython.bint:
        """An odometer: first the generator rows, then all quotients but the last."""
        first = (self.level - 1) * self.length
        remainders = cython.address(self.remainders[first])
        for place in range(self.checks, self.length):
            for check in range(self.checks):
                added = self.rows[(place - self.checks) * self.checks + check]
                remainders[check] = (remainders[check] + added) % self.prime
            remainders[place] = (remainders[place] + 1) % self.prime
            if remainders[place]:
                return True
        quotients, last = cython.address(self.quotients[first]), self.length - 1
        modulus = self.width // self.prime
        for place in range(last):
            quotients[place] = (quotients[place] + 1) % modulus
            quotients[last] = (quotients[last] + modulus - 1) % modulus
            if quotients[place]:
                return True
        return False
