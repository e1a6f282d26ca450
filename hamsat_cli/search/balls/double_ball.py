"""double-ball-search of Kutzkov and Scheder 2010, section 2.1.

As in the paper, values are relative to the centre of the ball, which is all ones: a *zero* is
a flipped variable. A *unit* is a negative clause, named by its first variable, or one variable
of V'. Its colour is the set of its zeros, as bits by place: the paper's 011 is 0b001.
"""

import cython
from cython.cimports.hamsat_cli.native import IntPointer
from cython.cimports.hamsat_cli.search.balls.double_ball import Call, Frame, FramePointer
from cython.cimports.hamsat_cli.search.balls.subformula import Subformula
from cython.cimports.hamsat_cli.search.meter import (
    DOUBLE_BALLS,
    FOUND,
    HALTED,
    LEAVES,
    NO_MODEL,
    NODES,
    UNDECIDED,
    Meter,
    Outcome,
)

from hamsat_cli.buffers import scratch

_ALL_ZEROS = cython.declare(cython.int, 0b111)
_IN_NO_CLAUSE = cython.declare(cython.int, -1)


@cython.cfunc
@cython.nogil
@cython.inline
def along_solid_edge(zeros: cython.int) -> cython.int:
    """011 -> 101 -> 110 -> 011."""
    return (zeros << 1 | zeros >> 2) & _ALL_ZEROS


@cython.final
@cython.cclass
class DoubleBall:
    """`alpha` has nothing assigned, and its centre is the paper's alpha.

    `known` is the subformula F. With pruning it also learns what each call assumes about the
    model sought (this literal is true, the earlier ones are not), and cuts hopeless calls.
    """

    def __init__(self, known: Subformula, alpha: Subformula, radius: int, pruned: bool) -> None:
        self.known = known
        self.alpha = alpha
        self.radius = radius
        self.pruned = pruned
        self.meter = Meter()
        self.first_level = 0  # The levels of `known` below it belong to our caller.
        variables = self.known.variable_count
        self.centre = scratch("B", variables)
        self.zeros = scratch("B", variables)
        self.members = scratch("i", 3 * variables)  # Each unit's variables.
        self.places = scratch("i", variables)  # 4 * unit + place, or _IN_NO_CLAUSE.
        # Each call spends s or t, and s + t is at most the radius.
        self.frame_memory = scratch("B", (radius + 2) * cython.sizeof(Frame))
        self.frames = cython.cast(FramePointer, cython.address(self.frame_memory[0]))

    def begin(self, negative_clauses: IntPointer, count: cython.int) -> cython.void:
        literals = cython.declare(cython.int[4])
        self.known.write_values(cython.address(self.centre[0]))
        self.alpha.start(cython.address(self.centre[0]))
        for variable in range(self.known.variable_count):
            self.zeros[variable] = 0
            self.members[3 * variable] = variable
            self.places[variable] = _IN_NO_CLAUSE
        for position in range(count):
            self.known.list_literals(negative_clauses[position], literals)
            unit = literals[0] >> 1
            for place in range(3):
                self.members[3 * unit + place] = literals[place] >> 1
                self.places[literals[place] >> 1] = 4 * unit + place

    def paint(self, unit: cython.int, zeros: cython.int) -> cython.void:
        for place in range(3):
            if (self.zeros[unit] ^ zeros) >> place & 1:
                self.alpha.move_centre(self.members[3 * unit + place])
        self.zeros[unit] = zeros

    def assume_colours(self) -> cython.bint:
        """With s = 0 only dotted edges are left, so the model has every zero of alpha."""
        for unit in range(self.known.variable_count):
            if self.zeros[unit]:
                variable = self.members[3 * unit + (self.zeros[unit] >> 1)]
                if not self.known.assign(2 * variable + self.centre[variable]):
                    return False
        return True

    def search(self, s: cython.int, t: cython.int) -> Outcome:
        """Search from the present exact alpha. Without a model, alpha is left as it was."""
        self.meter.count(DOUBLE_BALLS, 1)
        if self.pruned and s == 0 and not self.assume_colours():
            return NO_MODEL
        depth: cython.Py_ssize_t = 0
        self.frames[0].s, self.frames[0].t = s, t
        while not self.meter.is_halted():
            self.meter.count(NODES, 1)
            outcome = self.visit(depth)
            self.meter.count(LEAVES, outcome != UNDECIDED)
            if outcome == FOUND:
                return FOUND
            depth += outcome == UNDECIDED
            while depth and not self.enter_next_call(depth - 1):
                depth -= 1
            if depth == 0:
                return NO_MODEL
        return HALTED

    def is_hopeless(self) -> cython.bint:
        if not self.known.propagate(self.radius):
            return True
        return self.known.needs_more_than(self.radius - self.known.distance)

    def visit(self, depth: cython.int) -> Outcome:
        literals = cython.declare(cython.int[4])
        frame = self.frames + depth
        if self.alpha.is_satisfied():
            return FOUND
        if self.pruned:
            if self.is_hopeless():
                return NO_MODEL
            self.known.save(self.first_level + depth)
        frame.call_count = frame.next_call = 0
        for index in range(self.alpha.list_literals(self.alpha.shortest_false_clause(), literals)):
            if not self.known.is_refuted(literals[index]):
                self.plan_calls(frame, literals[index])
        return UNDECIDED if frame.call_count else NO_MODEL

    def plan_calls(self, frame: FramePointer, literal: cython.int) -> cython.void:
        """The calls that may make a false literal true."""
        variable = literal >> 1
        if self.places[variable] == _IN_NO_CLAUSE:
            if not self.zeros[variable]:  # Case 1.2. Case 1.1 gives up.
                self.add_call(frame, literal, 1, 0, 1)
            return
        zeros = self.zeros[self.places[variable] >> 2]
        own = 1 << (self.places[variable] & 3)
        if zeros & (zeros - 1):  # Case 2.1: a dirty colour.
            if not zeros & own:  # A dotted edge only adds zeros.
                self.add_call(frame, literal, _ALL_ZEROS, 0, 1)
        elif own == zeros:  # Case 2.2: x.
            self.add_call(frame, literal, along_solid_edge(zeros), 1, 0)
        elif own == along_solid_edge(zeros):  # Case 2.3: not y.
            self.add_call(frame, literal, own, 1, 0)
            self.add_call(frame, literal, _ALL_ZEROS, 0, 2)
        else:  # Case 2.4: not z.
            self.add_call(frame, literal, own, 2, 0)
            self.add_call(frame, literal, own | zeros, 0, 1)

    def add_call(
        self,
        frame: FramePointer,
        literal: cython.int,
        zeros: cython.int,
        solid: cython.int,
        dotted: cython.int,
    ) -> cython.void:
        if solid > frame.s or dotted > frame.t:  # The paper makes this call, only to fail.
            return
        place = self.places[literal >> 1]
        unit = literal >> 1 if place == _IN_NO_CLAUSE else place >> 2
        frame.calls[frame.call_count] = Call(literal, unit, self.zeros[unit], zeros, solid, dotted)
        frame.call_count += 1

    def enter_next_call(self, depth: cython.int) -> cython.bint:
        frame = self.frames + depth
        while True:
            if frame.next_call:
                last = frame.calls[frame.next_call - 1]
                self.paint(last.unit, last.zeros_before)
            if frame.next_call == frame.call_count:
                return False
            call = frame.calls[frame.next_call]
            frame.next_call += 1
            if self.pruned and not self.assume_call(depth):
                continue
            self.paint(call.unit, call.zeros_after)
            frame[1].s, frame[1].t = frame.s - call.solid_edges, frame.t - call.dotted_edges
            return True

    def assume_call(self, depth: cython.int) -> cython.bint:
        """Some call for the first literal that the model makes true comes closer to it."""
        frame = self.frames + depth
        literal = frame.calls[frame.next_call - 1].literal
        self.known.restore(self.first_level + depth)
        for index in range(frame.next_call):
            earlier = frame.calls[index].literal
            if not self.known.assign(earlier if earlier == literal else earlier ^ 1):
                return False
        return True
