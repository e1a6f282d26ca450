"""The ball search as `nearest` uses it: a growing radius, for some of the false clauses."""

from typing import Any

import cython
from cython.cimports.hamsat_cli.native import Bytes, Ints
from cython.cimports.hamsat_cli.search.balls.ball_search import BallSearch
from cython.cimports.hamsat_cli.search.balls.counted_subformula import (
    FLIPPED,
    CountedSubformula,
)
from cython.cimports.hamsat_cli.search.meter import FOUND, HALTED, Outcome

from hamsat_cli.buffers import scratch


@cython.final
@cython.cclass
class RepairSearch(BallSearch):
    """The *root* is the target after unit propagation. The clauses that it leaves false, the
    *faults*, are muted by two phantom true literals. They are then neither branched on nor
    propagated, so a search can attend to just some of them.
    """

    root_distance = cython.declare(cython.int, visibility="readonly")
    is_refuted = cython.declare(cython.bint, visibility="readonly")
    faults = cython.declare(list, visibility="readonly")
    counted: CountedSubformula
    root_size: cython.int
    flips: Ints
    flip_count: cython.int

    def __init__(self, clauses: Any, costs: Any) -> None:
        self.counted = CountedSubformula(clauses, costs)
        BallSearch.__init__(self, clauses, self.counted, clauses.variable_count, True)
        self.flips = scratch("i", clauses.variable_count)

    def aim_at(self, target: Bytes) -> None:
        """Call once. `target` has a byte to spare at its end."""
        formula = self.counted
        with cython.nogil:
            formula.start(cython.address(target[0]))
            self.is_refuted = not self.propagate()
            count = formula.list_false_clauses(cython.address(formula.listed[0]))
            for index in range(count):
                self.mute(formula.listed[index])
        self.root_distance, self.root_size = formula.distance, formula.trail_size
        self.faults = [formula.listed[index] for index in range(count)]

    @cython.cfunc
    @cython.nogil
    def mute(self, clause: cython.int) -> cython.void:
        self.counted.add_true_literal(clause)
        self.counted.add_true_literal(clause)

    @cython.cfunc
    @cython.nogil
    def unmute(self, clause: cython.int) -> cython.void:
        self.counted.remove_true_literal(clause)
        self.counted.remove_true_literal(clause)

    def propagate_only_flips(self, only: cython.bint) -> None:
        """Units that keep a value are most of a node's cost, and pay only in long searches."""
        self.counted.most_support = not only

    def variables_of(self, clause: cython.int) -> list[int]:
        count = self.formula.list_literals(clause, cython.address(self.clause[0]))
        return [self.clause[index] >> 1 for index in range(count)]

    def cost_of(self, variables: list[int]) -> int:
        return sum([self.counted.costs[variable] for variable in variables])

    def repair(self, faults: list[int], radius: cython.int) -> tuple[Any, int, list[int]]:
        """Mend these faults, and whatever that breaks, within a radius around the root.

        Returns (True, the distance, the variables flipped), or (None, 0, []) after a halt, or
        (False, a lower bound or -1 for no model at all, the variables that the bound rests on).
        """
        formula = self.counted
        clause: cython.int
        for index in range(formula.involved_count):
            formula.is_involved[formula.involved[index]] = False
        formula.involved_count = 0
        for clause in faults:
            self.unmute(clause)
        self.radius = self.root_distance + radius
        with cython.nogil:
            outcome = self.search()
            distance = formula.distance - self.root_distance
            formula.undo_to(self.root_size)
        for clause in faults:
            self.mute(clause)
        if outcome == HALTED:
            return None, 0, []
        if outcome == FOUND:
            return True, distance, [self.flips[index] for index in range(self.flip_count)]
        involved = [formula.involved[index] for index in range(formula.involved_count)]
        return False, radius + 1 if self.met_radius else -1, involved

    @cython.cfunc
    @cython.nogil
    def found(self) -> Outcome:
        self.flip_count = 0
        for index in range(self.root_size, self.counted.trail_size):
            if self.counted.states[self.counted.trail[index] >> 1] == FLIPPED:
                self.flips[self.flip_count] = self.counted.trail[index] >> 1
                self.flip_count += 1
        return FOUND

    def combine(self, flips: list[int]) -> list[list[int]]:
        """Flip all these at once. Returns the variables of each clause that is then false;
        if there is none, `found_values` gives the model."""
        formula = self.counted
        variable: cython.int
        clause: cython.int
        for clause in self.faults:
            self.unmute(clause)
        for variable in flips:
            if formula.states[variable] != FLIPPED:
                formula.assign(2 * variable + formula.values[variable])
        count = formula.list_false_clauses(cython.address(formula.listed[0]))
        formula.write_values(cython.address(self.model[0]))
        formula.undo_to(self.root_size)
        for clause in self.faults:
            self.mute(clause)
        return [self.variables_of(formula.listed[index]) for index in range(count)]
