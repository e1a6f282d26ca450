"""The ball search as `nearest` uses it: a growing radius, for some of the false clauses."""

import cython
from cython.cimports.hamsat_cli.native import Ints, Text
from cython.cimports.hamsat_cli.search.balls.ball_search import BallSearch
from cython.cimports.hamsat_cli.search.balls.counted_subformula import (
    FLIPPED,
    UNASSIGNED,
    CountedSubformula,
)
from cython.cimports.hamsat_cli.search.meter import FOUND, HALTED, Outcome

from hamsat_cli.buffers import scratch
from hamsat_cli.cnf.clauses import Clauses

MOST_COST = 1 << 29  # Of all variables together.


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

    def __init__(self, clauses: Clauses) -> None:
        self.counted = CountedSubformula(clauses)
        BallSearch.__init__(self, clauses, self.counted, 0, True)
        self.flips = scratch("i", clauses.variable_count)
        self.faults = []

    def aim_at(self, target: Text, listed: Text, weights: dict[int, int], fixed: list[int]) -> None:
        """A listed variable costs its weight, or 1. `fixed` holds literals of `Clauses`."""
        formula = self.counted
        variable: cython.int
        self.centre_on(target)
        for variable in range(formula.variable_count):
            formula.costs[variable] = listed[variable]
        for variable, weight in weights.items():
            formula.costs[variable] *= weight
        formula.highest_cost = max(weights.values(), default=1)
        self.is_refuted = False
        for literal in fixed:
            self.is_refuted |= not formula.assign(literal)
        with cython.nogil:
            self.is_refuted |= not self.propagate()
            count = formula.list_false_clauses(cython.address(formula.listed[0]))
            for index in range(count):
                self.mute(formula.listed[index])
        self.root_distance, self.root_size = formula.distance, formula.trail_size
        self.faults = [formula.listed[index] for index in range(count)]

    def centre_on(self, values: Text) -> None:
        """Forget the last query."""
        clause: cython.int
        for clause in self.faults:
            self.unmute(clause)
        self.faults, self.radius, self.counted.most_support = [], MOST_COST, 1
        self.model[: values.shape[0]] = values
        with cython.nogil:
            self.counted.start(cython.address(self.model[0]))

    def switch_off(self, values: Text, is_held: Text, candidates: list[int]) -> bool:
        """From a model, make each candidate false that can be while the held variables stay as they
        are. False if the meter halts first. Either way `found_values` gives a model."""
        formula = self.counted
        variable: cython.int
        self.centre_on(values)
        for variable in range(formula.variable_count):
            if is_held[variable]:
                formula.assign(2 * variable + 1 - values[variable])
        outcome: Outcome = FOUND
        for variable in candidates:
            self.propagate()
            if formula.states[variable] == UNASSIGNED and outcome != HALTED:
                with cython.nogil:
                    outcome = self.try_without(variable)
        formula.write_values(cython.address(self.model[0]))
        return outcome != HALTED

    @cython.cfunc
    @cython.nogil
    def try_without(self, variable: cython.int) -> Outcome:
        """The centre stays a model. The variable is then held, false or because it is needed."""
        self.root_size = self.counted.trail_size
        self.counted.assign(2 * variable + 1)
        outcome = self.search()
        self.counted.undo_to(self.root_size)
        for index in range(self.flip_count if outcome == FOUND else 0):
            self.counted.move_centre(self.flips[index])
        self.counted.assign(2 * variable + (outcome == FOUND))
        return outcome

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

    def least_cost(self, variables: list[int]) -> int:
        variable: cython.int
        return min([self.counted.costs[variable] for variable in variables], default=0)

    @property
    def is_weighted(self) -> bool:
        return self.counted.highest_cost > 1

    def repair(self, faults: list[int], radius: cython.int) -> tuple[bool | None, int, list[int]]:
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
